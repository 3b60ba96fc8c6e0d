"""Storyboards: how each kind of update is shown and told, from the first chain's record."""
