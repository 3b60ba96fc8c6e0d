"""The sidebar's controls, and their place in the link."""
