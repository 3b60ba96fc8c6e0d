"""Answers found without the package's own mathematics, and checks that the tests share."""
