"""Terms: typed expressions as arithmetic on arrays, to be rewritten, differentiated and run."""
