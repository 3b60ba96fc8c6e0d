"""Typed formulas and models: text → a tree → terms → a program. No text is ever run as Python."""
