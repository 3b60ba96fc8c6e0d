"""Reads a term that is quadratic in a vector x as Bᵀx − xᵀPx/2, plus a constant.

B and P are terms too. They are built from the entries that can differ from 0, so a row that holds
two of x's elements costs four numbers, however long x is.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from samplers.formulas.arithmetic.derivatives import LINEAR
from samplers.formulas.arithmetic.row_ops import index_ranges, join, reduced, scattered, take
from samplers.formulas.arithmetic.terms import (
    ONE,
    ZERO,
    Term,
    apply,
    in_order,
    substituted,
    sum_of,
    term_of,
)
from samplers.support.arrays import Array, owners_of
from samplers.support.late_import import late_import

# The most slopes of one term, and the most products of two slopes that are not known numbers.
MOST_ENTRIES = 3_000_000
_PRODUCTS = ("*", "weighted")
_HIGHER = 3


class TooManyEntries(Exception):
    """Raised if B and P would take over `MOST_ENTRIES` numbers to work out."""


class _Entries(NamedTuple):
    """A sparse matrix: row k of `values` stands at (`rows[k]`, `columns[k]`). Repeats add up."""

    rows: Array
    columns: Array
    values: Term


class _Weight(NamedTuple):
    """What a term's rows are multiplied by. Kept apart, `shared` lets sums of data be folded."""

    shared: Term
    each: Term

    def times(self, other: Term) -> "_Weight":
        shared = self.shared
        while other.size > 1 and other.operation in ("neg", "*", "/") and not other.detail:
            first, last = other.arguments[0], other.arguments[-1]
            if other.operation == "neg":
                shared, other = -shared, first
            elif last.size == 1:
                shared, other = other.rebuilt(shared, last), first
            elif first.size == 1 and not first.is_always(1):
                shared, other = shared * first, other.rebuilt(ONE, last)
            else:
                break
        if other.size == 1:
            return _Weight(shared * other, self.each)
        return _Weight(shared, self.each * other)


_NONE = _Entries(np.zeros(0, int), np.zeros(0, int), ZERO)


def _taken(entries: _Entries, which: Array) -> _Entries:
    if not len(which):
        return _NONE
    return _Entries(entries.rows[which], entries.columns[which], take(entries.values, which))


def _total(parts: Sequence[_Entries]) -> _Entries:
    """The sum of some matrices, with each place once and in order, and no known zeros."""
    if not (parts := [part for part in parts if len(part.rows)]):
        return _NONE
    rows, columns = (np.concatenate([part[axis] for part in parts]) for axis in (0, 1))
    values = join([part.values for part in parts], [len(part.rows) for part in parts])
    order = np.argsort(places := rows * (columns.max() + 1) + columns, kind="stable")
    firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
    sums = reduced("add", take(values, order), np.diff(firsts, append=len(order)))
    found = _Entries(rows[order[firsts]], columns[order[firsts]], sums)
    if sums.is_constant:
        return _taken(found, np.flatnonzero(np.broadcast_to(sums.detail, len(firsts))))
    return found


def _of_rows(entries: _Entries, wanted: Array) -> _Entries:
    """The matrix whose row i is row `wanted[i]` of this one, which must be in order."""
    first, end = (entries.rows.searchsorted(wanted, side) for side in ("left", "right"))
    if (end - first).sum() > MOST_ENTRIES:
        raise TooManyEntries
    return _taken(entries, index_ranges(first, end - first))._replace(rows=owners_of(end - first))


def _at(term: Term, rows: Array) -> Term:
    return take(term, rows) if len(rows) else ZERO


def _degrees(term: Term, name: str) -> dict[Term, int]:
    """The degree in the input `name` of each part of a term, or `_HIGHER`."""
    found: dict[Term, int] = {}
    for part in in_order([term], lambda part: name in part.inputs):
        operation, given = part.operation, [found.get(one, 0) for one in part.arguments]
        if name not in part.inputs or operation == "input":
            degree = int(name in part.inputs)
        elif operation in (*_PRODUCTS, "square"):
            degree = given[0] + given[-1]
        elif operation in LINEAR or (operation == "ifelse" and not given[0]):
            degree = max(given)
        elif (operation == "/" and not given[1]) or (operation == "pick" and given == [1, 0]):
            degree = given[0]
        else:
            degree = _HIGHER
        found[part] = min(degree, _HIGHER)
    return found


def is_quadratic(term: Term, name: str) -> bool:
    """Whether a term's form shows that it is at most quadratic in the input `name`."""
    return _degrees(term, name)[term] < _HIGHER


class _Reader:
    """Finds the slopes of the linear parts from the bottom up, and then weights from the top."""

    def __init__(self, term: Term, name: str) -> None:
        self._name, self._degrees = name, _degrees(term, name)
        self._slopes: dict[Term, _Entries] = {}
        for part in (part for part, degree in self._degrees.items() if degree == 1):
            self._slopes[part] = self._slopes_by_rule(part)
        # The parts of the gradient at 0, as one row, and of the matrix of second derivatives.
        self.gradient: list[_Entries] = []
        self.hessian: list[_Entries] = []
        weights: dict[Term, list[_Weight]] = defaultdict(list, {term: [_Weight(ONE, ONE)]})
        for part in reversed(self._degrees):
            if not (self._degrees[part] and (given := weights.get(part))):
                continue
            weight = _Weight(ONE, sum_of(a * b for a, b in given)) if given[1:] else given[0]
            if self._degrees[part] == 1:
                self._add_linear(self._slopes[part], weight)
            elif part.operation in (*_PRODUCTS, "square") and all(
                self._degrees[one] == 1 for one in part.arguments
            ):
                self._add_product(part, weight)
            else:
                for argument, own in self._passed_down(part, weight):
                    weights[argument].append(own)

    def _broadcast(self, term: Term, size: int) -> _Entries:
        """The slopes of a term that stands for `size` rows."""
        slopes = self._slopes.get(term, _NONE)
        return slopes if term.size == size else _of_rows(slopes, np.zeros(size, int))

    def _slopes_by_rule(self, term: Term) -> _Entries:
        operation, arguments = term.operation, term.arguments
        if operation == "input":
            return _Entries(np.arange(term.size), np.arange(term.size), ONE)
        if operation == "take":
            return _of_rows(self._slopes[arguments[0]], term.detail.rows)
        if operation == "add":
            slopes = self._slopes[arguments[0]]
            return _total([slopes._replace(rows=owners_of(term.detail.counts)[slopes.rows])])
        if operation == "join":
            sizes = term.detail.sizes
            parts = zip(
                map(self._broadcast, arguments, sizes), np.cumsum(sizes) - sizes, strict=True
            )
            return _total([one._replace(rows=one.rows + first) for one, first in parts])
        if operation == "pick":
            reach, slopes = term.detail.reach, self._slopes[arguments[0]]
            pairs, columns, values = _of_rows(slopes, reach.indices)
            if not len(pairs):
                return _NONE
            rows = owners_of(np.diff(reach.indptr))[pairs]
            is_picked = apply("==", take(arguments[1], rows), reach.indices[pairs])
            return _total([_Entries(rows, columns, apply("ifelse", is_picked, values, 0))])
        # What is left works row by row, and is linear in each argument that holds the vector.
        found = []
        for place in (n for n, one in enumerate(arguments) if self._degrees[one]):
            rows, columns, values = self._broadcast(arguments[place], term.size)
            is_factor = operation in (*_PRODUCTS, "/")
            others = [
                _at(one, rows) if is_factor or (operation == "ifelse" and not n) else ZERO
                for n, one in enumerate(arguments)
            ]
            others[place] = values
            found.append(_Entries(rows, columns, term.rebuilt(*others)))
        return _total(found)

    def _passed_down(self, term: Term, weight: _Weight) -> Iterator[tuple[Term, _Weight]]:
        """The weight of each argument of a quadratic term, which is linear in those arguments."""
        operation, arguments, (shared, each) = term.operation, term.arguments, weight
        first, last = arguments[0], arguments[-1]
        if operation == "add":
            yield first, _Weight(shared, take(each, owners_of(term.detail.counts)))
        elif operation == "take":
            counts = np.bincount(term.detail.rows, minlength=first.size)
            in_turn = take(each, np.argsort(term.detail.rows, kind="stable"))
            yield first, _Weight(shared, reduced("add", in_turn, counts))
        elif operation == "join":
            ends = np.cumsum(term.detail.sizes)
            for one, size, end in zip(arguments, term.detail.sizes, ends, strict=True):
                own = _Weight(shared, take(each, np.arange(end - size, end)))
                yield one, _summed_for(one, own, size)
        else:
            for place, one in enumerate(arguments):
                if self._degrees[one]:
                    if operation in _PRODUCTS:
                        factor = first if place else last
                    elif operation == "/":
                        factor = 1 / last
                    else:
                        units = [term_of(n == place) for n in range(len(arguments))]
                        factor = term.rebuilt(
                            *[first, *units[1:]] if operation == "ifelse" else units
                        )
                    yield one, _summed_for(one, weight.times(factor), term.size)

    def _add_linear(self, slopes: _Entries, weight: _Weight) -> None:
        rows, columns, values = slopes
        sums = _total([_Entries(0 * rows, columns, values * _at(weight.each, rows))])
        self.gradient.append(sums._replace(values=weight.shared * sums.values))

    def _add_product(self, term: Term, weight: _Weight) -> None:
        """Add the derivatives of the product of two linear terms."""
        first, second = term.arguments[0], term.arguments[-1]
        left, right = (self._broadcast(one, term.size) for one in (first, second))
        sides = [(left, second)] if first is second else [(left, second), (right, first)]
        for slopes, other in sides:
            at_zero = substituted(other, {self._name: ZERO})
            shared = weight.shared * (2 / len(sides))
            self._add_linear(slopes, _Weight(shared, weight.each * at_zero))
        rows, columns, sums = _weighted_products(left, weight.each, right)
        values = weight.shared * sums
        self.hessian += [_Entries(rows, columns, values), _Entries(columns, rows, values)]


def _summed_for(argument: Term, weight: _Weight, size: int) -> _Weight:
    """The weight of an argument that may have been broadcast to `size` rows."""
    if argument.size == size:
        return weight
    return _Weight(weight.shared, reduced("add", weight.each, np.array([size])))


def _weighted_products(left: _Entries, weights: Term, right: _Entries) -> _Entries:
    """leftᵀ diag(weights) right."""
    if not (len(left.rows) and len(right.rows)):
        return _NONE
    weighted = left.values * take(weights, left.rows)
    if weighted.is_constant and right.values.is_constant:
        shape = (
            max(left.rows[-1], right.rows[-1]) + 1,
            max(left.columns.max(), right.columns.max()) + 1,
        )
        first, second = (
            late_import("scipy.sparse").csr_array((values.detail + 0 * one.rows, one[:2]), shape)
            for one, values in ((left, weighted), (right, right.values))
        )
        product = (first.T @ second).tocoo()
        return _Entries(product.row, product.col, term_of(product.data)) if product.nnz else _NONE
    pairs, columns, values = _of_rows(right, left.rows)
    return _total([_Entries(left.columns[pairs], columns, _at(weighted, pairs) * values)])


def quadratic_form(term: Term, name: str, size: int) -> tuple[Term, Term]:
    """B and P, for a term of one row that `is_quadratic` in an input of `size` rows.

    P has size² rows, one row of the matrix after another.
    """
    read = _Reader(term, name)

    def dense(parts: list[_Entries], length: int) -> Term:
        rows, columns, values = _total(parts)
        return scattered(values, rows * size + columns, length, ZERO) if len(rows) else ZERO

    negated = [part._replace(values=-part.values) for part in read.hessian]
    return dense(read.gradient, size), dense(negated, size**2)
