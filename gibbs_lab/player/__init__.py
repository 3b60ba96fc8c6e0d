"""The browser side, and `bundle.py`, which packs it."""
