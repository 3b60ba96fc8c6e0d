"""A model's factors, and which unknown nodes each of their rows depends on.

A node is a row of an unknown factor: one number, or one vector or matrix. The evidence
is the rows that conditionals must include: those of data, and of each node that `needs_mcmc`.
"""

import sys
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from samplers.bugs.graph.arrays import MOST_LINKS, too_many_links
from samplers.bugs.graph.factors import Factor, check_distribution, factors_of, limits_of
from samplers.bugs.graph.unrolling import Unroller, cycle_error
from samplers.bugs.reading.data import Data
from samplers.bugs.reading.statements import NO_BOUNDS, ParsedModel
from samplers.formulas.arithmetic import row_ops
from samplers.formulas.arithmetic.ranges import Range, Ranges
from samplers.formulas.arithmetic.terms import Term, in_order, sum_of
from samplers.formulas.errors import LanguageError, Place
from samplers.formulas.families.family import RandomMatrix
from samplers.support.arrays import Array
from samplers.support.late_import import late_import
from samplers.support.pauses import SETTING_UP, pause

MOST_UNKNOWNS = 20_000
# Operations in the joint density and the formulas.
MOST_TERMS = 20_000
# Numbers that those operations work out.
MOST_WORK = 1_000_000


@dataclass(frozen=True, eq=False)
class LinkedFactor:
    """A factor and its links in the graph. `nodes` numbers its own rows, if they are unknown.

    `parents` and `bounding` are sparse, rows × nodes: the nodes in a row's parameters, and those in
    its bounds.
    """

    factor: Factor
    nodes: Array
    parents: Any
    bounding: Any


class Evidence(NamedTuple):
    """Which nodes each row of the evidence contains: one sparse matrix, stored both ways."""

    by_row: Any
    by_node: Any
    # The row at which each entry of `Graph.evidence_by_factor` ends.
    ends: Array


class Graph:
    """A model compiled with its data: its arrays, its factors, and the links between its nodes."""

    def __init__(self, parsed: ParsedModel, data: Data) -> None:
        for statement in parsed.statements:
            if statement.distribution:
                check_distribution(statement)
        unroller = Unroller(parsed, data)
        self.parsed, self.data, self.compiler = parsed, data, unroller.compiler
        self.arrays, self.unrolled = self.compiler.arrays, unroller.unrolled
        drawn = [one for one in self.unrolled if one.statement.distribution]
        factors = [factor for one in drawn for factor in factors_of(one, self.compiler)]
        nodes = self._number_nodes(factors)
        # The names whose values are held as `edge_codes`. Planning decides which.
        self.coded: frozenset[str] = frozenset()
        self.ranges = Ranges(self.supports)
        self._links: dict[Term, Any] = {}
        self._links_left = MOST_LINKS
        self._check_size(factors)
        factors = [factor.changed(self.ranges.tightened) for factor in factors]
        self.factors = [self._link(factor, own) for factor, own in zip(factors, nodes, strict=True)]
        self.unknown_factors = [linked for linked in self.factors if not linked.factor.is_observed]

    def _number_nodes(self, factors: list[Factor]) -> list[Array]:
        """Number each factor's nodes, and fill `node_of` and `supports` for each name's slots."""
        sizes = {n: a.unknown.size for n, a in self.arrays.items() if a.unknown}
        if sum(sizes.values()) > MOST_UNKNOWNS:
            largest = max(factors, key=lambda f: len(f.elements) * (not f.is_observed))
            reason = (
                f"The model has {sum(sizes.values()):,} unknowns. The limit is {MOST_UNKNOWNS:,}."
            )
            raise LanguageError(reason, largest.statement.place)
        self.node_of = {name: np.zeros(size, np.intp) for name, size in sizes.items()}
        self.supports: dict[str, Range] = {
            n: (np.full(s, -np.inf), np.full(s, np.inf)) for n, s in sizes.items()
        }
        self.count, numbers = 0, []
        for factor in factors:
            numbers.append(self.count + np.arange(0 if factor.is_observed else len(factor.rows)))
            self.count += len(numbers[-1])
            if not factor.is_observed:
                name, slots = factor.array.name, factor.array.slot[factor.elements]
                self.node_of[name][slots] = np.repeat(numbers[-1], factor.counts)
                for ends, own, tighter in zip(
                    self.supports[name],
                    zip(factor.ends, (factor.low, factor.high), strict=True),
                    (np.fmax, np.fmin),
                    strict=True,
                ):
                    for end in (end for end in own if end.is_constant):
                        ends[slots] = tighter(
                            ends[slots],
                            np.repeat(np.broadcast_to(end.detail, len(factor.rows)), factor.counts),
                        )
                if isinstance(factor.family, RandomMatrix):
                    diagonal = factor.whole_elements[:, :: factor.dimension + 1]
                    self.supports[name][0][factor.array.slot[diagonal]] = 0
        return numbers

    def _check_size(self, factors: list[Factor]) -> None:
        formulas = [term for array in self.arrays.values() for term in array.terms]
        terms = in_order([*formulas, *(factor.log_density for factor in factors)])
        self.work = _work_of(terms)
        if len(terms) > MOST_TERMS or self.work > MOST_WORK:
            raise LanguageError(
                f"The model takes {len(terms):,} operations on {self.work:,} numbers. The limits "
                f"are {MOST_TERMS:,} and {MOST_WORK:,}: use fewer rows, or simpler formulas.",
                max(factors, key=lambda factor: len(factor.rows)).statement.place,
            )

    def _link(self, factor: Factor, nodes: Array) -> LinkedFactor:
        size, place = len(factor.rows), factor.statement.place

        def union(terms: list[Term]) -> Any:
            found = [self.links(term, place) for term in terms if term.inputs]
            self._spend(sum(one.nnz * size for one in found if one.shape[0] < size), place)
            widened = [_widened(one, size) for one in found] or [self._none(size)]
            return sum(widened[1:], widened[0])

        given = [
            p.reduced("add") if isinstance(p, row_ops.Vectors) else p for p in factor.parameters
        ]
        bounds = [factor.low, factor.high]
        # Truncation renormalises, which makes its bounds parameters. Nothing renormalises dflat.
        only_bound = factor.statement.truncation == NO_BOUNDS or not factor.family.is_proper
        return LinkedFactor(factor, nodes, union(given + bounds * (not only_bound)), union(bounds))

    def _none(self, size: int) -> Any:
        return row_ops.incidence(np.zeros(size, int), np.zeros(0, int), self.count)

    def links(self, term: Term, place: Place) -> Any:
        """A sparse matrix of a term's rows × the nodes that each depends on."""
        for part in in_order([term], lambda part: part not in self._links and bool(part.inputs)):
            if part not in self._links and (part.inputs or part is term):
                pause(SETTING_UP)
                self._links[part] = self._links_by_rule(part, place)
        return self._links[term]

    def links_of_a_result(self, term: Term) -> Any:
        """As `links`, once the model is built: nothing is kept, or counted towards the limit."""
        scratch = copy(self)
        scratch._links, scratch._links_left = dict(self._links), sys.maxsize
        return scratch.links(term, self.parsed.statements[0].place)

    def _spend(self, links: float, place: Place) -> None:
        self._links_left -= int(links)
        if self._links_left < 0:
            raise too_many_links(place)

    def _links_by_rule(self, term: Term, place: Place) -> Any:
        if not term.inputs:
            return self._none(1)
        if term.operation == "input":
            return row_ops.incidence(np.ones(term.size, int), self.node_of[term.detail], self.count)
        given = [self._links[a] if a.inputs else None for a in term.arguments]
        first, size = given[0], term.arguments[0].size
        if term.operation == "join":
            parts = [
                self._none(n) if one is None else _widened(one, n)
                for one, n in zip(given, term.detail.sizes, strict=True)
            ]
            return late_import("scipy.sparse").vstack(parts, format="csr")
        if term.operation in ("inverse", "logdet") and first is not None:
            # Each result depends on its whole matrix.
            areas = np.full(size // term.detail.key**2, term.detail.key**2)
            each = row_ops.incidence(areas, np.arange(size), size) @ _widened(first, size)
            self._spend(each.nnz * term.size // len(areas), place)
            return each[np.arange(term.size) * len(areas) // term.size]
        if term.detail and term.operation != "*" and first is not None:
            if term.operation == "sort" and size * term.detail.key > self._links_left:
                raise too_many_links(place)
            mixing = _mixing(term)
            self._spend((mixing @ np.diff(_widened(first, size).indptr)).sum(), place)
            given[0] = mixing @ _widened(first, size)
        found = [one for one in given if one is not None]
        rows = max(one.shape[0] for one in found)
        if len(found) > 1:
            self._spend(sum(one.nnz * rows // one.shape[0] for one in found), place)
        return sum((_widened(one, rows) for one in found[1:]), _widened(found[0], rows))

    @cached_property
    def parents(self) -> Any:
        """A sparse matrix of nodes × their parents."""
        return late_import("scipy.sparse").vstack(
            [linked.parents for linked in self.unknown_factors], format="csr"
        )

    def factor_of(self, node: int) -> tuple[LinkedFactor, int]:
        """The factor that defines a node, and the node's row in it."""
        linked = next(linked for linked in self.unknown_factors if node <= linked.nodes[-1])
        return linked, node - int(linked.nodes[0])

    @cached_property
    def levels(self) -> Array:
        """For each node, the length of its longest line of ancestors."""
        parents, children = self.parents, self.parents.T.tocsr()
        waiting, levels = np.diff(parents.indptr).tolist(), [0] * self.count
        ready = [node for node, count in enumerate(waiting) if not count]
        for node in ready:
            for child in children.indices[
                children.indptr[node] : children.indptr[node + 1]
            ].tolist():
                waiting[child] -= 1
                levels[child] = max(levels[child], levels[node] + 1)
                if not waiting[child]:
                    ready.append(child)
        if len(ready) < self.count:
            node = int(np.argmax(waiting))
            path: dict[int, int] = {}
            while node not in path:
                path[node] = len(path)
                node = next(int(parent) for parent in parents[[node]].indices if waiting[parent])
            cycle = [self.factor_of(one) for one in [*list(path)[path[node] :], node]]
            raise cycle_error(
                [linked.factor.key(row) for linked, row in reversed(cycle)],
                cycle[0][0].factor.statement,
            )
        return np.array(levels)

    @cached_property
    def needs_mcmc(self) -> Array:
        """Whether each node needs MCMC. The others can be drawn from their priors, in order.

        One does if it is above data, or is at or above a node that is censored or cannot be drawn.
        """
        needs_mcmc = np.zeros(self.count, bool)
        for linked in self.factors:
            factor = linked.factor
            cannot_be_drawn = not factor.family.is_proper or (
                factor.is_whole and bool(factor.statement.bounds)
            )
            if factor.has_data or factor.statement.censoring != NO_BOUNDS or cannot_be_drawn:
                needs_mcmc[
                    np.concatenate((linked.nodes, linked.parents.indices, linked.bounding.indices))
                ] = True
        parents = self.parents
        for node in np.argsort(-self.levels).tolist():
            if needs_mcmc[node]:
                needs_mcmc[parents.indices[parents.indptr[node] : parents.indptr[node + 1]]] = True
        return needs_mcmc

    @cached_property
    def evidence_by_factor(self) -> list[tuple[LinkedFactor, Array, Any]]:
        """Each factor with rows in the evidence, those rows, and a matrix of them × their nodes."""
        found = []
        for linked in self.factors:
            size = len(linked.factor.rows)
            held = linked.parents + linked.bounding if linked.bounding.nnz else linked.parents
            rows = np.arange(size)
            if linked.nodes.size:
                held = held + row_ops.incidence(np.ones(size, int), linked.nodes, self.count)
                rows = np.flatnonzero(self.needs_mcmc[linked.nodes])
            if rows.size:
                found.append((linked, rows, (held if rows.size == size else held[rows]).tocsc()))
        return found

    @cached_property
    def evidence(self) -> Evidence:
        """The matrices of `evidence_by_factor`, stacked into one."""
        held = [self._none(0), *(held for _, _, held in self.evidence_by_factor)]
        whole = late_import("scipy.sparse").vstack(held, format="csr")
        return Evidence(whole, whole.tocsc(), np.cumsum([one.shape[0] for one in held[1:]]))

    @cached_property
    def work_per_row(self) -> Array:
        """For each entry of `evidence_by_factor`, the numbers that one row works out."""
        factors = [linked.factor for linked, _, _ in self.evidence_by_factor]
        return np.array([_work_of(in_order([f.log_density])) / len(f.rows) for f in factors])

    def log_joint(self, name: str | None = None) -> Term:
        """The log density of the evidence. With a `name`, only statements that contain it count."""
        return sum_of(
            row_ops.reduced("add", row_ops.take(logs, rows), np.array([len(rows)]))
            for linked, rows, _ in self.evidence_by_factor
            for logs in [linked.factor.log_density]
            if name is None or name in logs.inputs
        )

    def rows_holding(self, nodes: Array) -> Array:
        """The rows of the `evidence` that contain any of these nodes."""
        by_node = self.evidence.by_node
        firsts = by_node.indptr[nodes]
        rows = by_node.indices[row_ops.index_ranges(firsts, by_node.indptr[nodes + 1] - firsts)]
        return np.flatnonzero(np.bincount(rows))

    @property
    def has_proper_priors(self) -> bool:
        """Whether every prior is proper, which makes the posterior proper too."""
        factors = [linked.factor for linked in self.unknown_factors]
        return all(factor.family.is_proper or self.is_bounded(factor) for factor in factors)

    @cached_property
    def has_matrices(self) -> bool:
        """Whether any of its distributions is multivariate."""
        return any(linked.factor.whole for linked in self.factors)

    def is_bounded(self, factor: Factor) -> bool:
        """Whether a factor's value is bounded on both sides."""
        return not any(end.is_constant and np.isinf(end.detail).any() for end in limits_of(factor))


def _work_of(terms: list[Term]) -> int:
    return sum(term.size for term in terms if term.arguments)


def _widened(links: Any, size: int) -> Any:
    return links if links.shape[0] == size else links[np.zeros(size, np.intp)]


def _mixing(term: Term) -> Any:
    """A sparse matrix of a term's rows × the rows of its first argument that go into each."""
    detail, size = term.detail, term.arguments[0].size
    if term.operation == "pick":
        return detail.reach
    if term.operation == "take":
        return row_ops.incidence(np.ones(term.size, int), detail.rows, size)
    if term.operation == "sort":
        lengths = np.full(size, detail.key)
        return row_ops.incidence(
            lengths, row_ops.index_ranges(np.arange(size) // detail.key * detail.key, lengths), size
        )
    return row_ops.incidence(detail.counts, np.arange(size), size)
