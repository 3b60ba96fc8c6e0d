"""What the app teaches: lessons, comparisons, pitfalls, terms and the verdict's words."""
