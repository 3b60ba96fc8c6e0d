"""Argument checks and numerical helpers."""
