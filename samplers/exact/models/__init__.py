"""The exact answers of each model."""
