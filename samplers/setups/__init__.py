"""The plumbing of each model: its arguments and their checks, its variables and its starts."""
