"""Exact answers to hold a chain against: closed forms and quadrature, never simulation."""
