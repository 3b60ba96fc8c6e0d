"""Models in BUGS: statements → arrays and factors → a graph → a plan of blocks."""
