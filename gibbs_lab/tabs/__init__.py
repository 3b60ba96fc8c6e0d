"""What stands below the player."""
