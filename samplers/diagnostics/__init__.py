"""What a run's draws say, and whether to believe them."""
