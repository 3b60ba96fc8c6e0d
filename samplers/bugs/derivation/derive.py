"""Derives each unknown's full conditional: the factors that contain it, and their closed form."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from samplers.bugs.derivation import closed_forms
from samplers.bugs.derivation.budget import Budget
from samplers.bugs.derivation.case_splitting import CaseSplitter
from samplers.bugs.derivation.checking import agreement
from samplers.bugs.derivation.conditional import Derivation
from samplers.bugs.derivation.densities import FactorCase, all_rows, density
from samplers.bugs.derivation.inlining import dependent_formulas
from samplers.bugs.derivation.known_tests import KnownTests
from samplers.bugs.derivation.matrix_forms import MatrixInliner, tidied
from samplers.bugs.graph.arrays import Rows
from samplers.bugs.graph.graph import Graph
from samplers.bugs.planning.plans import Plan
from samplers.bugs.reading.statements import Statement
from samplers.formulas import algebra
from samplers.formulas.algebra import NoShortFormula, is_a, replaced
from samplers.formulas.families import FAMILIES
from samplers.formulas.families.family import Multivariate
from samplers.formulas.syntax import Call, Name, Node, Number, parts_of, walk
from samplers.support.arrays import State

_MOST_SEPARATE_ROWS = 12
# A conditional with more cases than this shows its other children whole.
_MOST_CASES = 40
# Numbers worked out for all of a model's conditionals: a few seconds. The rest are plain products.
_MOST_WORK = 200_000_000
# Inlining and splitting a child counts as this many.
_WORK_OF_A_CHILD = 300_000


def joint_factors(graph: Graph) -> list[Node]:
    """The joint density, as one product for each statement with a distribution."""
    drawn = [one.statement for one in graph.unrolled if one.statement.distribution]
    drawn.sort(key=lambda statement: len(statement.loops))
    return [tidied(all_rows(one, _letters_for(one, graph)).product, graph) for one in drawn]


def derivations(plans: Sequence[Plan], states: State) -> Iterator[Derivation]:
    """A derivation for each statement and way of sampling it, or for each of a few elements.

    Each is checked against the joint density near the `states`, which lie along the first axis.
    """
    alike: dict[object, list[Plan]] = {}
    for plan in plans:
        prior, way = plan.prior, (plan.kind, plan.reason, plan.is_forward)
        # The plans for a vector's later elements have the same rows as that for its first.
        if not plan.place:
            alike.setdefault((prior.statement, prior.has_data, prior.dimension, way), []).append(
                plan
            )
    budget = Budget(_MOST_WORK)
    for group in alike.values():
        for made in _unchecked(group, budget):
            named = [[replaced(*made.closed_form)]] if made.parameters else []
            # A forward node has no part in the joint density, and its one factor is as typed.
            product_agrees, named_agrees = (
                (True, True) if made.plan.is_forward else agreement(made, named, states, budget)
            )
            if not product_agrees:
                yield _plain_product(group, made)
            else:
                yield made if named_agrees else replace(made, parameters=())


def _letters_for(statement: Statement, graph: Graph, *taken: str) -> dict[Node, Node]:
    return MatrixInliner(graph, statement.name, set(), taken).letters_for(statement)


def _unchecked(group: Sequence[Plan], budget: Budget) -> Iterator[Derivation]:
    letters = _letters_for(group[0].prior.statement, group[0].graph)
    own = [plan.prior.rows for plan in group]
    origin = np.concatenate([rows.origin for rows in own])
    variables = {
        algebra.variable_of(letters[Name(v)]): np.concatenate([rows.variables[v] for rows in own])
        for v in own[0].variables
    }
    rows = Rows(variables, origin).at(np.argsort(origin))
    made = _derive(group, rows, letters, budget)
    if not (
        variables and len(rows) <= _MOST_SEPARATE_ROWS and (len(rows) == 1 or _names_elements(made))
    ):
        yield made
        return
    for row in range(len(rows)):
        values: dict[Node, Node] = {
            Name(v): Number(int(at[row]))
            for v, at in zip(own[0].variables, rows.variables.values(), strict=True)
        }
        yield _derive(group, Rows({}, rows.origin[row : row + 1]), values, budget)


def _names_elements(made: Derivation) -> bool:
    """Whether elements are named by number, as in beta[1] + beta[2]*x, and so differ in formula."""
    return any(
        is_a(part, "==")
        and isinstance(parts_of(part)[0], Number)
        and parts_of(part)[1] in made.target.indices
        for factor in made.factors
        for part in walk(factor)
    )


def children_of(group: Sequence[Plan]) -> list[Statement]:
    return list(dict.fromkeys(child.factor.statement for one in group for child in one.children))


def _plain_product(group: Sequence[Plan], made: Derivation) -> Derivation:
    """The same conditional as the product of the whole statements that contain the node."""
    graph = made.plan.graph
    factors = [
        tidied(evidence(one, _letters_for(one, graph, *made.rows.variables), graph).product, graph)
        for one in dict.fromkeys([made.plan.prior.statement, *children_of(group)])
    ]
    return Derivation(made.plan, made.target, made.rows, in_order(factors), is_minimal=False)


def in_order(factors: Sequence[Node]) -> tuple[Node, ...]:
    """The factors with single densities first, so that none seems to be inside a product."""
    return tuple(
        sorted(factors, key=lambda factor: is_a(factor, "Π") and len(parts_of(factor)) > 2)
    )


def _derive(
    group: Sequence[Plan], rows: Rows, own_letters: dict[Node, Node], budget: Budget
) -> Derivation:
    """Derive a conditional, with the loop variables of its statement replaced by `own_letters`."""
    plan = group[0]
    graph, statement = plan.graph, plan.prior.statement
    new_inliner = partial(MatrixInliner, graph, plan.name, dependent_formulas(graph, plan.name))
    written = replaced(statement.target, own_letters)
    assert isinstance(written, Name)
    target, known = (
        Name(plan.name, new_inliner(()).indices(written)),
        KnownTests(graph, rows, budget),
    )
    prior = _with_own_value(replaced(density(statement), own_letters))
    splitter, factors, is_minimal = CaseSplitter(graph, target, known), [prior], True
    cases: list[FactorCase] = []
    for child in children_of(group):
        inliner = new_inliner(rows.variables)
        letters = inliner.letters_for(child)
        whole = evidence(child, letters, graph)
        # The node's own row is its prior, and is no child.
        same_row = (Call("==", (letters[v], own)) for v, own in own_letters.items())
        other_rows = [algebra.opposite(algebra.all_of(same_row))] if child is statement else []
        try:
            budget.spend(_WORK_OF_A_CHILD)
            if len(cases) >= _MOST_CASES:
                raise NoShortFormula
            found = splitter.cases(whole.where(written_out(whole.tree, inliner), *other_rows))
        except NoShortFormula:
            found, is_minimal = [whole.where(whole.tree, *other_rows)], False
        cases += found
        factors += [known.without_floors(case.product) for case in found]
    parameters: Sequence[Node] = ()
    with suppress(NoShortFormula):
        if is_minimal and plan.kind == "dirichlet":
            inliner = new_inliner([*rows.variables, *algebra.letters_in(*factors)])
            parameters = [closed_forms.dirichlet_shapes(prior, cases, inliner)]
        elif is_minimal and plan.conjugacy and not plan.prior.has_data:
            parameters = closed_forms.parameters(plan, target, prior, cases)
    parameters = tuple(tidied(known.without_floors(one), graph) for one in parameters)
    written, *factors = (tidied(tree, graph) for tree in (written, *factors))
    assert isinstance(written, Name)
    return Derivation(plan, written, rows, in_order(factors), is_minimal, parameters)


def _with_own_value(prior: Node) -> Node:
    assert isinstance(prior, Call)
    first, *others = prior.arguments
    first = _with_own_value(first) if is_a(prior, "T", "C") else Call("own", (first,))
    return Call(prior.function, (first, *others))


def evidence(statement: Statement, letters: dict[Node, Node], graph: Graph) -> FactorCase:
    """One case for all of a statement's rows that conditionals include."""
    unknown = [p.nodes for p in graph.unknown_factors if p.factor.statement is statement]
    if not unknown or (needs_mcmc := graph.needs_mcmc[np.concatenate(unknown)]).all():
        return all_rows(statement, letters)
    word = "informed" if needs_mcmc.any() else "observed"
    return all_rows(statement, letters, Call(word, (statement.target,)))


def written_out(node: Node, inliner: MatrixInliner) -> Node:
    """A child's density, with the formulas in its parameters and bounds inlined."""
    assert isinstance(node, Call)
    first, *others = node.arguments
    if is_a(node, "T", "C"):
        return Call(node.function, (written_out(first, inliner), *map(inliner.scalar, others)))
    family = FAMILIES[node.function]
    of_array = inliner.whole if isinstance(family, Multivariate) else inliner.vector
    given = [
        (of_array if name.endswith("]") else inliner.scalar)(argument)
        for name, argument in zip(family.parameters, others, strict=True)
    ]
    return Call(node.function, (Call("other", (first,)), *given))
