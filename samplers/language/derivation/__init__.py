"""Each full conditional of a model in BUGS as formulas, the way a textbook derives it."""
