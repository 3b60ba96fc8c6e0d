"""A compiled loop for long runs of a model in BUGS.

One iteration of the NumPy loop is run on stand-ins for arrays, which write down its arithmetic as
a tape of numbers. One fixed numba function then plays any tape, so no model is ever compiled.
"""
