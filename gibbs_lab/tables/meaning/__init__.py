"""A table to a data set."""
