"""Servers, browsers and the last release, for the tests and the benchmarks."""
