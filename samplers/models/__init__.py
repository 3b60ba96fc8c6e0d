"""One file a model: its variables, full conditionals, starts and exact answers."""
