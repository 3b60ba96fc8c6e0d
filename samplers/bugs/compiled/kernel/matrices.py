"""Factorises and inverts a square matrix in place. It has `size` rows, from the cell `first` on."""

import math
from typing import Any

from samplers.bugs.compiled.kernel.machine import inner


@inner
def factorise(values: Any, first: int, size: int) -> None:
    """Leave the lower Cholesky factor, or NaN if the matrix is not positive definite."""
    for row in range(size):
        own = first + row * size
        for column in range(row + 1):
            other, rest = first + column * size, values[own + column]
            for k in range(column):
                rest -= values[own + k] * values[other + k]
            if column == row and not rest > 0:
                for cell in range(first, first + size * size):
                    values[cell] = math.nan
                return
            values[own + column] = (
                rest / values[other + column] if column < row else math.sqrt(rest)
            )
        for column in range(row + 1, size):
            values[own + column] = 0


@inner
def invert(values: Any, first: int, size: int) -> None:
    """Leave the inverse, by Gauss–Jordan steps. With no pivoting, it is for triangular matrices."""
    for step in range(size):
        pivots = first + step * size
        scale, values[pivots + step] = 1 / values[pivots + step], 1
        for column in range(size):
            values[pivots + column] *= scale
        for row in range(size):
            own = first + row * size
            if row != step and values[own + step] != 0:
                factor, values[own + step] = values[own + step], 0
                for column in range(size):
                    values[own + column] -= factor * values[pivots + column]
