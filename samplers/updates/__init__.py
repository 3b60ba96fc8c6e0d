"""Ways to move one block. Each is pure: the state and the random generator are arguments."""
