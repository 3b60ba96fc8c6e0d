"""The scene of a model in BUGS."""
