"""What the matrices of a model must be: square, small enough, symmetric and positive definite."""

import math
from collections.abc import Sequence

import numpy as np

from samplers.bugs.graph.arrays import Rows
from samplers.formulas.arithmetic.matrix_ops import MOST_DIMENSIONS, checked_cholesky, is_symmetric
from samplers.formulas.errors import LanguageError, Place
from samplers.support.arrays import Array


def _check_dimension(lengths: Array, place: Place) -> None:
    if lengths.max(initial=0) > MOST_DIMENSIONS:
        reason = (
            f"{place.words} has {lengths.max():,} dimensions. The limit for a multivariate node or "
            f"a matrix is {MOST_DIMENSIONS}."
        )
        raise LanguageError(reason, place)


def shape_in_words(extent: Sequence[Array], row: int) -> str:
    """The shape of an expression in one row of its statement, such as "is 2 × 3"."""
    if len(extent) > 1:
        return f"is {' × '.join(str(length[row]) for length in extent)}"
    return f"is a vector of {extent[0][row]:,}" if extent else "is one number"


def check_vector(user: str, extent: Sequence[Array], place: Place) -> None:
    """Refuse the left side of a random vector if it is a matrix, or is too long."""
    if (wrong := np.sum(np.array(extent) > 1, axis=0) > 1).any():
        found = f"{place.words} {shape_in_words(extent, int(wrong.argmax()))}"
        raise LanguageError(f"{user} gives a vector, but {found}. Use a loop over its rows.", place)
    _check_dimension(np.max(extent, axis=0), place)


def square_sizes(user: str, extent: Sequence[Array], rows: Rows, place: Place) -> Array:
    """For each row, the number of rows in a matrix that `user` needs to be square."""
    ones = np.ones(len(rows), np.int64)
    sizes = extent[0] if len(extent) == 2 else ones
    if (wrong := (np.prod([ones, *extent], axis=0) != sizes**2) | (sizes == 0)).any():
        row = int(wrong.argmax())
        found = f"{place.words} {shape_in_words(extent, row)}{rows.describe(row)}"
        raise LanguageError(f"{user} needs a square matrix, but {found}. Check its indices.", place)
    _check_dimension(sizes, place)
    return sizes


@np.errstate(all="ignore")
def fault_of(values: Array, size: int, count: int) -> tuple[int, str] | None:
    """The first of `count` matrices that is not symmetric and positive definite, and its fault."""
    matrices = np.broadcast_to(np.ravel(values), count * size**2).reshape(count, size, size)
    if not (wrong := np.isnan(checked_cholesky(matrices)).any(axis=(1, 2))).any():
        return None
    matrix = matrices[first := int(wrong.argmax())]
    if is_symmetric(matrix):
        return first, "is not positive definite"
    i, j = np.unravel_index(np.nanargmax(np.abs(matrix - matrix.T)), matrix.shape)
    return first, f"is not symmetric: its elements [{i + 1},{j + 1}] and [{j + 1},{i + 1}] differ"


def not_a_valid_matrix(user: str, fault: str, place: Place) -> LanguageError:
    reason = f"{user} needs a symmetric, positive definite matrix, but {place.words} {fault}."
    return LanguageError(reason, place)


def upper_triangle(size: int) -> Array:
    """For each element of a symmetric matrix, its place among those on or above the diagonal."""
    places = np.zeros((size, size), np.intp)
    places[np.triu_indices(size)] = np.arange(math.comb(size + 1, 2))
    return np.maximum(places, places.T).ravel()
