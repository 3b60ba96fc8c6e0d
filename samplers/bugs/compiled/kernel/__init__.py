"""The numba functions that play a tape. Only `loading` imports them, since numba is large.

They take pointers, which cost far less to pass than arrays. `check_indices` has checked every index
on the tape, and those that come from a model's values are checked here.
"""
