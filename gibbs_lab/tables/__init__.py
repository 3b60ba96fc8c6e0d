"""A visitor's table, a stage at a time: `cells`, then `framing`, then `meaning`."""
