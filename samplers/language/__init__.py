"""Typed formulas: text → a tree → terms → a program. No text is ever run as Python."""
