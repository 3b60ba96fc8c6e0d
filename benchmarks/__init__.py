"""Measures the app against its targets. Run `python -m benchmarks --help`."""
