"""From the graph to blocks: which nodes move together, and what their conditional is."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from samplers.bugs.graph.factors import Factor, at_most, limits_of
from samplers.bugs.graph.graph import Graph, LinkedFactor
from samplers.bugs.planning import matrix_sums
from samplers.bugs.planning.conjugacy import FREE, Child, conjugacy_of, conjugate_parameters
from samplers.formulas.arithmetic import row_ops
from samplers.formulas.arithmetic.coded_inputs import reading_codes
from samplers.formulas.arithmetic.program import PRODUCTS_PER_NUMBER, Program
from samplers.formulas.arithmetic.terms import (
    Term,
    apply,
    input_called,
    substituted,
    sum_of,
    term_of,
)
from samplers.formulas.errors import LanguageError
from samplers.formulas.families.conjugacy import BETA, GAMMA, NORMAL, WISHART, Conjugacy
from samplers.formulas.families.family import (
    Count,
    CountVector,
    Enumerated,
    Multivariate,
    SimplexVector,
)
from samplers.support.arrays import Array, owners_of
from samplers.support.pauses import SETTING_UP, pause

MOST_BLOCKS = 300
# Numbers worked out in one iteration of one chain, and in planning it.
MOST_ITERATION_WORK = 40_000_000
# Unknowns that are updated together move apart only in the pilot runs, so may cost this times more.
_ONLY_IN_PILOT_RUNS = 4
# In that estimate, the overhead of a NumPy call counts as this many numbers,
_WORK_OF_A_CALL = 100
# and a slice move as this many evaluations of the density.
_EVALUATIONS_OF_A_SLICE = 8
# In planning, following this many links costs about as much as a number does.
_LINKS_PER_NUMBER = 8
# A count with at most this many values is enumerated.
_FEW_VALUES = 120
# With smaller shapes, over one draw in a million may round to 0, or to 1.
_LEAST_PLAIN_SHAPES = (0.02, 0.4)


@dataclass(eq=False)
class Plan:
    """How to sample one block: nodes of one statement that can all move at once.

    `prior` has just their rows. `own` is the same with the block's value as the input `FREE`, as it
    is in the `children`. `is_forward` nodes have no evidence below them, and are drawn last. `kind`
    is how the block is sampled, and `reason` why it is not conjugate. A multivariate node that
    takes slice steps has a plan for each of its unknown elements, whose number is `place`.
    """

    graph: Graph
    prior: Factor
    own: Factor
    nodes: Array
    children: list[Child]
    is_forward: bool
    kind: str = "slice"
    conjugacy: Conjugacy | None = None
    reason: str = ""
    place: int | None = None

    @property
    def name(self) -> str:
        return self.prior.array.name

    @cached_property
    def slots(self) -> Array:
        return np.asarray(self.prior.array.slot[self.prior.elements])

    @cached_property
    def support(self) -> tuple[Array, Array]:
        low, high = (ends[self.slots] for ends in self.graph.supports[self.name])
        return (np.ceil(low), np.floor(high)) if self.prior.is_whole else (low, high)

    @cached_property
    def candidates(self) -> Array:
        """The values to enumerate: (values, 1) for one node, or (values, 1, nodes)."""
        low, high = self.support
        values = low + np.arange((high - low).max() + 1)[:, None, None]
        return np.asarray(values[..., 0] if len(low) == 1 else values)

    @cached_property
    def log_density(self) -> Program:
        """The log density of each node's full conditional, up to a constant."""
        parts = [row_ops.totals(c.factor.log_density, c.counts, FREE) for c in self._factors]
        return self._program([sum_of([*parts, self._within_support])], [FREE])

    @cached_property
    def impossibilities(self) -> Program:
        """For each node, how many of the rows that hold it have no finite log density."""
        wrong = [1 - apply("<", apply("abs", c.factor.log_density), np.inf) for c in self._factors]
        counts = [
            row_ops.reduced("add", one, c.counts)
            for one, c in zip(wrong, self._factors, strict=True)
        ]
        return self._program([sum_of([*counts, -self._within_support])], [FREE])

    @property
    def _factors(self) -> list[Child]:
        return [Child(self.own, np.ones(len(self.nodes), int)), *self.children]

    @property
    def _within_support(self) -> Term:
        """0 inside the support and −∞ outside. The factors were simplified to omit this check."""
        x, (low, high) = self.own.value, self.support
        return row_ops.reduced("add", at_most(low, x) + at_most(x, high), self.prior.counts)

    @cached_property
    def parameters(self) -> Program:
        """The parameters of the conjugate conditional, or else of the prior; then any bounds."""
        bounds = limits_of(self.prior) if self.prior.statement.bounds else ()
        return self._program([*self._parameter_terms, *bounds], [])

    @property
    def _parameter_terms(self) -> list[Term]:
        if self.conjugacy:
            return conjugate_parameters(self.conjugacy, self.prior, self.children)
        if isinstance(self.prior.family, Multivariate):
            return matrix_sums.draw_parameters(self.prior)
        return [p.flat() if isinstance(p, row_ops.Vectors) else p for p in self.prior.parameters]

    def _program(self, terms: list[Term], free: list[str]) -> Program:
        pause(SETTING_UP)
        coded = self.graph.coded | ({FREE} if self.name in self.graph.coded else set())
        return Program(reading_codes(terms, coded), free)

    @cached_property
    def edge_shapes(self) -> list[Term]:
        """The shapes that set how much of its mass lies near 0, and near 1 if it is a beta.

        They are the conditional's if that is conjugate, and else the prior's. Only gamma, beta and
        Dirichlet nodes have any.
        """
        claim = self.prior.family.as_prior
        if claim is None or claim.conjugacy is NORMAL or claim.only_with or self.prior.whole:
            return []
        shapes = self._parameter_terms
        if claim.sums and not self.conjugacy:
            shapes = [term_of(one) for one in claim.sums(*shapes)]
        return shapes[: 2 if claim.conjugacy is BETA else 1]

    @cached_property
    def edge_shape_values(self) -> Program:
        return self._program(self.edge_shapes, [])

    @cached_property
    def held_at_zero(self) -> Array:
        """The columns of a Dirichlet whose shape is always 0."""
        if not isinstance(self.prior.family, SimplexVector):
            return np.zeros(0, int)
        (shapes,) = (p.flat() for p in self.prior.parameters if isinstance(p, row_ops.Vectors))
        return np.flatnonzero(self.graph.ranges.of(shapes)[1] + np.zeros(len(self.slots)) == 0)

    @property
    def fixed(self) -> Array:
        """The columns that cannot move: those held at 0, and any that they leave alone at 1."""
        is_free, counts = ~np.isin(np.arange(len(self.slots)), self.held_at_zero), self.prior.counts
        free = np.repeat(np.add.reduceat(is_free, row_ops.starts_of(counts), dtype=int), counts)
        return np.flatnonzero(~is_free | ((free == 1) & (np.repeat(counts, counts) > 1)))

    @property
    def reaches_an_edge(self) -> bool:
        """Whether its values may come too near 0 or 1 for a double."""
        ranges = [self.graph.ranges.of(shape) for shape in self.edge_shapes]
        if isinstance(self.prior.family, SimplexVector):
            # Counts only add to the prior's shapes. An element is a beta, of it and all the others.
            (shapes,) = (p for p in self.prior.parameters if isinstance(p, row_ops.Vectors))
            own, counts = self.graph.ranges.of(shapes.flat()), self.prior.counts
            low, high = (np.maximum(end, 0) + np.zeros(len(self.slots)) for end in own)
            others = np.repeat(np.add.reduceat(low, row_ops.starts_of(counts)), counts) - low
            ranges = [(low, high), (others, others + (low < high))]
        return any(
            ((low < least) & (high > 0)).any()
            for (low, high), least in zip(ranges, _LEAST_PLAIN_SHAPES, strict=False)
        )

    @property
    def work(self) -> int:
        """About how many numbers a move works out, for one chain."""
        if self.kind != "slice" and not is_enumerable(self):
            factorising = len(self.nodes) * (self.prior.dimension**3 // PRODUCTS_PER_NUMBER)
            return (
                factorising + self.parameters.work + _WORK_OF_A_CALL * (len(self.parameters) + 10)
            )
        numbers, calls = self.log_density.work, _WORK_OF_A_CALL * (len(self.log_density) + 10)
        if self.kind != "slice":
            return len(self.candidates) * numbers + calls
        return (
            _EVALUATIONS_OF_A_SLICE * (numbers + calls) * max(int(self.prior.counts.max()) - 1, 1)
        )

    @cached_property
    def neighbours(self) -> Array:
        """The other nodes that its conditional depends on."""
        linked, _ = self.graph.factor_of(int(self.nodes[0]))
        found = [(linked.parents + linked.bounding)[self.nodes - linked.nodes[0]].indices]
        evidence = self.graph.evidence.by_row
        holds = np.zeros(evidence.shape[0], bool)
        holds[self.graph.rows_holding(self.nodes)] = True
        found.append(np.flatnonzero(holds @ evidence))
        return np.setdiff1d(np.concatenate(found), self.nodes)


def plans_of(graph: Graph, together: Collection[str] = ()) -> list[Plan]:
    """Plan every block: first those to scan, then the forward ones, parents before children.

    The plans of the names in `together` will be replaced after the pilot runs.
    """

    def cost(plan: Plan) -> tuple[int, Factor]:
        return plan.work // (_ONLY_IN_PILOT_RUNS if plan.name in together else 1), plan.prior

    groups = [
        (p, nodes, False) for p in graph.unknown_factors for nodes in _independent_sets(graph, p)
    ]
    forward = [
        (linked, nodes[graph.levels[nodes] == level], True)
        for linked in graph.unknown_factors
        for nodes in [linked.nodes[~graph.needs_mcmc[linked.nodes]]]
        for level in np.unique(graph.levels[nodes])
    ]
    groups += sorted(forward, key=lambda group: graph.levels[group[1][0]])
    if len(groups) > MOST_BLOCKS:
        raise _too_many_blocks(
            max(graph.unknown_factors, key=lambda p: sum(g[0] is p for g in groups))
        )
    to_plan = [(_work_to_plan(graph, *group[1:]), group[0].factor) for group in groups]
    is_large = _checked_work("Setting up the sampler", to_plan) > MOST_ITERATION_WORK // 20
    plans, so_far = [], []
    for group in groups:
        for plan in by_element(_plan(graph, *group)):
            plans.append(plan)
            if len(plans) > MOST_BLOCKS:
                raise _too_many_blocks(group[0])
            if is_large or plan.place is not None:
                # Asked of a copy: a plan keeps its programs, and those depend on `graph.coded`.
                so_far.append(cost(replace(plan)))
                _checked_work("One iteration", so_far)
    graph.coded = frozenset(plan.name for plan in plans if plan.reaches_an_edge)
    _checked_work("One iteration", [cost(plan) for plan in plans])
    return plans


def _work_to_plan(graph: Graph, nodes: Array, is_forward: bool) -> int:
    """About how much work it is to plan some nodes, which rewrites every row that holds them."""
    if is_forward:
        return 0
    rows, evidence = graph.rows_holding(nodes), graph.evidence
    numbers = graph.work_per_row[np.searchsorted(evidence.ends, rows, side="right")]
    links = evidence.by_row.indptr[rows + 1] - evidence.by_row.indptr[rows]
    return int(numbers.sum() + links.sum() / _LINKS_PER_NUMBER)


def _checked_work(task: str, blocks: list[tuple[int, Factor]]) -> int:
    """The work of a task, given each block's work and prior. Too much of it is refused."""
    if (work := sum(own for own, _ in blocks)) > MOST_ITERATION_WORK:
        _, dearest = max(blocks, key=lambda block: block[0])
        reason = (
            f"{task} would work out over {MOST_ITERATION_WORK:,} numbers, which is the limit. "
            f"The most are for {dearest.array.name}: use fewer rows, fewer unknowns in each row, "
            "or fewer possible values."
        )
        raise LanguageError(reason, dearest.statement.place)
    return work


def _too_many_blocks(linked: LinkedFactor) -> LanguageError:
    reason = (
        f"The elements of {linked.factor.array.name} depend on each other, so they must move one "
        f"at a time, and the model would have over {MOST_BLOCKS} blocks. Use fewer of them."
    )
    return LanguageError(reason, linked.factor.statement.place)


def _independent_sets(graph: Graph, linked: LinkedFactor) -> Iterator[Array]:
    """Split a factor's nodes into sets that share no row of evidence, by greedy graph colouring."""
    nodes = linked.nodes[graph.needs_mcmc[linked.nodes]]
    if nodes.size < 2:
        yield from [nodes] * nodes.size
        return
    held = graph.evidence.by_row[graph.rows_holding(nodes)][:, nodes]
    # Those with no children are drawn from their prior, so they go apart from the others.
    colours = -1 * (np.bincount(held.indices, minlength=len(nodes)) == 1)
    if (most := np.diff(held.indptr).max()) > MOST_BLOCKS:
        raise _too_many_blocks(linked)
    if most > 1:
        # The colours in each row, as bits: colour c is bit c + 1.
        taken = np.zeros(held.shape[0], object)
        by_node = held.tocsc()
        for node, rows in enumerate(np.split(by_node.indices, by_node.indptr[1:-1])):
            near = np.bitwise_or.reduce(taken[rows]) | int(colours[node] >= 0)
            lowest_free = ~near & (near + 1)
            colours[node] = lowest_free.bit_length() - 2
            taken[rows] |= lowest_free
    for colour in np.unique(colours):
        yield nodes[colours == colour]


def _plan(
    graph: Graph, linked: LinkedFactor, nodes: Array, is_forward: bool, place: int | None = None
) -> Plan:
    pause(SETTING_UP)
    prior = linked.factor.of_rows(nodes - linked.nodes[0])
    if place is not None:
        chosen = prior.elements.reshape(len(nodes), -1)[:, place, None]
        prior = prior.of_elements(prior.whole_elements == chosen)
    array, free = prior.array, input_called(FREE, len(prior.elements))
    if array.shape:
        size = len(graph.node_of[array.name])
        free = apply("column", free) if free.size == 1 else free
        free = row_ops.scattered(
            free, array.slot[prior.elements], size, input_called(array.name, size)
        )

    def freed(factor: Factor) -> Factor:
        return factor.changed(lambda term: substituted(term, {array.name: free}))

    children = []
    near = np.unique(np.searchsorted(graph.evidence.ends, graph.rows_holding(nodes), side="right"))
    for other, rows, held in () if is_forward else (graph.evidence_by_factor[at] for at in near):
        own = held[:, nodes]
        rows, owners = rows[own.indices], owners_of(np.diff(own.indptr))
        below = other.nodes[rows] != nodes[owners] if other is linked else np.ones(len(rows), bool)
        if below.any():
            counts = np.bincount(owners[below], minlength=len(nodes))
            children.append(Child(freed(other.factor.of_rows(rows[below])), counts))
    plan = Plan(graph, prior, freed(prior), nodes, children, is_forward, place=place)
    if place is None:
        _choose_sampler(plan)
    return plan


def by_element(plan: Plan) -> Iterator[Plan]:
    """The plan itself; or, for multivariate nodes that take slice steps, one for each element."""
    if plan.kind != "slice" or not plan.prior.whole or plan.place is not None:
        yield plan
        return
    linked, _ = plan.graph.factor_of(int(plan.nodes[0]))
    if plan.prior.counts[0] > MOST_BLOCKS:
        raise _too_many_blocks(linked)
    for place in range(plan.prior.counts[0]):
        yield replace(_plan(plan.graph, linked, plan.nodes, False, place), reason=plan.reason)


def plan_of_one(plan: Plan, place: int) -> Plan:
    """The plan for just one of a plan's nodes."""
    linked, _ = plan.graph.factor_of(int(plan.nodes[0]))
    alone = _plan(plan.graph, linked, plan.nodes[place : place + 1], plan.is_forward, plan.place)
    return replace(alone, kind="slice", conjugacy=None) if plan.kind == "slice" else alone


def is_enumerable(plan: Plan) -> bool:
    """Whether its conditional can be worked out at every possible value."""
    if isinstance(plan.prior.family, Count):
        return bool((plan.support[1] - plan.support[0]).max() < _FEW_VALUES)
    return isinstance(plan.prior.family, Enumerated)


def _choose_sampler(plan: Plan) -> None:
    """Set a plan's `kind`, and its `conjugacy` or `reason`."""
    prior = plan.prior
    if not plan.children and not prior.family.is_proper and not plan.graph.is_bounded(prior):
        reason = (
            f"{prior.key(0)} has a flat prior and no data below it, so it has no distribution. "
            "Give it a proper prior."
        )
        raise LanguageError(reason, prior.statement.place)
    if not (plan.children or prior.has_data) and (
        is_enumerable(plan) or not (prior.is_whole and prior.statement.bounds)
    ):
        plan.kind = "prior"
    elif isinstance(prior.family, CountVector):
        reason = "A vector from dmulti with data below it must be observed. Write it as binomials."
        raise LanguageError(reason, prior.statement.place)
    elif is_enumerable(plan):
        plan.kind = "enumerate"
    elif prior.is_whole:
        plan.reason = "it is a whole number with too many possible values to list"
    elif isinstance(found := conjugacy_of(prior, plan.children), str):
        plan.reason = found
    elif found in (GAMMA, WISHART) and (other := _child_with_no_multiple(plan)):
        plan.reason = f"the precision matrix of {other} is not just a multiple of it"
    else:
        plan.kind, plan.conjugacy = found.name, found


def _child_with_no_multiple(plan: Plan) -> str:
    """The name of a multivariate child whose precision is no multiple of the node, if any."""
    for child in plan.children:
        given = plan.graph, plan.prior, child.factor, child.counts, FREE
        if child.factor.whole and not matrix_sums.is_whole_multiple(*given):
            return child.factor.array.name
    return ""
