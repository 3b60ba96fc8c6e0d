"""One file a model: its blocks and their full conditionals."""
