"""A draw from the full conditional: first the conditional, then the draw."""

import numpy as np

from gibbs_lab.scenes.moves.block_view import BlockView
from gibbs_lab.scenes.moves.curves import conditional_mark
from gibbs_lab.scenes.parts.sentences import clause, from_log, listed, words
from gibbs_lab.scenes.schema import Clause, Mark, Storyboard
from samplers.distributions.base import Distribution
from samplers.distributions.continuous import GaussianPair, RootInverseGamma
from samplers.distributions.slices import LogHeight, Uniform

_RANGE = "drawn from"


def exact_storyboard(view: BlockView) -> Storyboard:
    if view.is_vector:
        clauses, marks = _vector_clauses(view), _curve(view)
    elif isinstance(conditional := view.conditional(), LogHeight):
        clauses, marks = _height(view, conditional)
    elif isinstance(conditional, Uniform):
        clauses, marks = _slice(view, conditional)
    else:
        clauses, marks = _named(view, conditional), _curve(view)
    return Storyboard(2, clauses, marks)


def _named(view: BlockView, conditional: Distribution) -> list[Clause]:
    given, symbol = view.given(), view.symbol
    drawn = words("{} = {}", symbol, view.said(view["value"]))
    lead = words("Given {}, the", given) if given else words("The")
    law = words(conditional.notation, *conditional.parameters())
    if isinstance(conditional, RootInverseGamma):
        symbol += "²"
        drawn = words("{} = {}, so {}", symbol, view["value"] ** 2, drawn)
    told = clause(0, "{} conditional of {} is {}", lead, symbol, law)
    if isinstance(conditional, GaussianPair):
        told = clause(0, "The pair {} is one block, drawn from its joint distribution", symbol)
    if isinstance(conditional, GaussianPair) and given:
        first, second = (words("N({}, {}²)", mean, conditional.sd) for mean in conditional.mean.T)
        told = clause(0, "Given {}, the two come from {} and {}", given, first, second)
    return [told, clause(1, ": drew {}.", drawn)]


def _curve(view: BlockView) -> list[Mark]:
    return [conditional_mark(view, view.line)] if view.line else []


def _vector_clauses(view: BlockView) -> list[Clause]:
    size = view.variable.shape[0]
    told = clause(0, "Given {}, each {}ᵢ has its own conditional", view.given(), view.symbol)
    if view.can_be_listed:
        return [told, clause(1, ": drew {} = {}.", view.symbol, view.said(view["value"]))]
    seen = listed(
        words("{} = {}", view.model.quantity(axis.key).symbol, view.after(axis.key))
        for axis in view.moved_axes
    )
    result = words(", so that {}", seen) if seen else []
    return [told, clause(1, ": drew all {} in one block{}.", f"{size:,}", result)]


def _height(view: BlockView, conditional: LogHeight) -> tuple[list[Clause], list[Mark]]:
    top = from_log(conditional.log_top)
    curve = "f" + view.symbol[1:]
    clauses = [
        clause(0, "At {} the curve {} has height {}", view.given(), curve, top),
        clause(1, ": drew {} = {}, uniformly below it.", view.symbol, from_log(view["value"])),
    ]
    return clauses, [Mark("span", "conditional", _RANGE, "y", 0, 0, np.exp(conditional.log_top))]


def _slice(view: BlockView, conditional: Uniform) -> tuple[list[Clause], list[Mark]]:
    low, high = conditional.low, conditional.high
    name = "the slices overlap" if len(view.block.given) > 1 else "the slice runs"
    clauses = [
        clause(0, "At {}, {} from {} to {}", view.given(), name, low, high),
        clause(1, ": drew {} = {}, uniformly along it.", view.symbol, view["value"]),
    ]
    return clauses, [
        view.line.mark("span", "conditional", _RANGE, 0, low, high)
    ] if view.line else []
