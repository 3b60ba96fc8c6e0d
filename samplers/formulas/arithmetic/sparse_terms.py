"""Sparse matrices whose entries are the rows of a term, with the operators of matrix algebra."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from samplers.formulas.arithmetic import matrix_ops
from samplers.formulas.arithmetic.row_ops import Vectors, index_ranges, reduced, scattered, take
from samplers.formulas.arithmetic.terms import ZERO, Term, term_of
from samplers.support.arrays import Array, owners_of
from samplers.support.late_import import late_import

MOST_PRODUCTS = 3_000_000


class TooManyProducts(Exception):
    """Raised for a matrix product that would take over `MOST_PRODUCTS` multiplications a move."""


@dataclass(frozen=True)
class SparseMatrix:
    """A matrix with the rows of `values` at these `rows` and `columns`, and 0 elsewhere.

    One such matrix holds all the rows of a statement, so a product also adds up over them.
    """

    values: Term
    rows: Array
    columns: Array
    # The square matrices on its diagonal, if it was made from them.
    blocks: Vectors | None = None

    @classmethod
    def block_diagonal(cls, blocks: Vectors) -> "SparseMatrix":
        size = matrix_ops.size_of(blocks)
        block, down, across = np.indices((len(blocks.which), size, size)).reshape(3, -1)
        return cls(blocks.flat(), block * size + down, block * size + across, blocks)

    @classmethod
    def diagonal(cls, values: Term, size: int) -> "SparseMatrix":
        return cls(values, np.arange(size), np.arange(size))

    @property
    def T(self) -> "SparseMatrix":
        return SparseMatrix(self.values, self.columns, self.rows)

    def inverse(self) -> "SparseMatrix":
        assert self.blocks
        return self.block_diagonal(matrix_ops.inverse(self.blocks))

    def log(self) -> "SparseMatrix":
        return SparseMatrix(self.values.log(), self.rows, self.columns)

    def __sub__(self, other: "SparseMatrix") -> "SparseMatrix":
        assert np.array_equal((self.rows, self.columns), (other.rows, other.columns))
        return SparseMatrix(self.values - other.values, self.rows, self.columns)

    def __truediv__(self, number: float) -> "SparseMatrix":
        return SparseMatrix(self.values / number, self.rows, self.columns)

    def __matmul__(self, other: "SparseMatrix") -> "SparseMatrix":
        # With the shared factors outside, as in τ XᵀX, what is left is often known from the data.
        (scale, first), (other_scale, second) = self._unscaled(), other._unscaled()
        if first.values.is_constant and second.values.is_constant:
            made = first._times_known(second)
        else:
            made = first._times(second)
        return replace(made, values=scale * other_scale * made.values)

    def _unscaled(self) -> tuple[Term, "SparseMatrix"]:
        scale, rest = matrix_ops.scale_and_rest(self.values)
        return scale, SparseMatrix(rest, self.rows, self.columns)

    def _entries(self) -> Array:
        """The entries that are not always 0."""
        return np.flatnonzero(matrix_ops.may_be_nonzero(self.values, len(self.rows)))

    def _times_known(self, other: "SparseMatrix") -> "SparseMatrix":
        ends = (self.rows, self.columns, other.rows, other.columns)
        size = 1 + max(int(at.max(initial=0)) for at in ends)

        def numbers(matrix: SparseMatrix) -> Any:
            parts = matrix.values.detail + np.zeros(len(matrix.rows)), (matrix.rows, matrix.columns)
            return late_import("scipy.sparse").csr_array(parts, shape=(size, size))

        made = (numbers(self) @ numbers(other)).tocoo()
        return SparseMatrix(
            term_of(made.data) if made.nnz else ZERO, *np.array(made.coords, np.intp)
        )

    def _times(self, other: "SparseMatrix") -> "SparseMatrix":
        left, right = self._entries(), other._entries()
        right = right[np.argsort(other.rows[right], kind="stable")]
        firsts, ends = (
            other.rows[right].searchsorted(self.columns[left], side) for side in ("left", "right")
        )
        if (ends - firsts).sum() > MOST_PRODUCTS:
            raise TooManyProducts
        left, right = left[owners_of(ends - firsts)], right[index_ranges(firsts, ends - firsts)]
        if not left.size:
            return SparseMatrix(ZERO, left, right)
        width = other.columns.max() + 1
        places = self.rows[left] * width + other.columns[right]
        order, (distinct, counts) = np.argsort(places, kind="stable"), np.unique_counts(places)
        products = take(self.values, left[order]) * take(other.values, right[order])
        return SparseMatrix(reduced("add", products, counts), *np.divmod(distinct, width))

    def flat(self, height: int, width: int) -> Term:
        """Its `height` rows end to end, of each just the block of `width` columns that it uses."""
        if not self.rows.size:
            return ZERO
        places = self.rows * width + self.columns % width
        return scattered(self.values, places, height * width, ZERO)
