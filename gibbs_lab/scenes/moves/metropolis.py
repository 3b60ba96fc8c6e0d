"""A Metropolis–Hastings move: the densities, then the proposal, then the verdict."""

import numpy as np

from gibbs_lab.scenes.encoding import Json
from gibbs_lab.scenes.moves.block_view import BlockView
from gibbs_lab.scenes.moves.curves import conditional_curve, conditional_mark, step_mark
from gibbs_lab.scenes.parts.sentences import Part, clause, number, number_list, words
from samplers.distributions.base import Weighted
from samplers.distributions.fitted import FittedStudent
from samplers.support.scales import LINEAR, LOG
from samplers.updates.independence import Independence
from samplers.updates.random_walk import RandomWalk

_OUTLINE_SDS = 2.0
_CIRCLE = np.array([np.cos(angles := np.linspace(0, 2 * np.pi, 81)), np.sin(angles)])


def metropolis_storyboard(view: BlockView) -> Json:
    if view.is_vector:
        return {"stages": 2, "clauses": _vector_clauses(view), "marks": []}
    accepted, proposal, symbol = view["accepted"], view["proposal"], view.symbol
    proposed = view["proposed"] if "proposed" in view.record else np.ones(len(accepted), bool)
    rejected = proposed & ~accepted
    inside = view.block.inside(proposal) if view.block.inside else np.ones(len(accepted), bool)
    # As logs, because single precision would round the smallest probabilities to 0.
    odds = words("acceptance probability {}", number(np.log(view["probability"]), logged=True))
    clauses = [
        clause(0, "From {} = {}, {}", symbol, view.said(view["current"]), _proposer(view)),
        clause(1, " proposed {}", view.said(proposal), when=proposed),
        clause(1, " has no other value to propose.", when=~proposed),
        clause(1, "; {}", odds, when=proposed & inside),
        clause(1, ", outside the support", when=~inside),
        clause(2, ", u = {}", view["uniform"], when=proposed & inside),
        clause(2, ": accepted.", when=accepted),
        clause(2, ": rejected, so {} stays.", symbol, when=rejected),
    ]
    marks = [
        *_densities(view),
        *view.dot("proposal", 1, proposal, when=proposed),
        *view.dot("rejected", 2, proposal, when=rejected),
    ]
    return {"stages": 3, "clauses": clauses, "marks": marks}


def _proposer(view: BlockView) -> list[Part]:
    update = view.record.update
    if not isinstance(update, RandomWalk):
        independent = isinstance(update, Independence)
        return ["the independence sampler" if independent else "Metropolized Gibbs"]
    where = " in its log" if update.log_scale else ""
    if view.variable.stored is not LINEAR:
        where = " in its logit"
    return words("a random step{} (sd {})", where, update.scale)


def _densities(view: BlockView) -> list[Json]:
    update, line = view.record.update, view.line
    if view.is_pair:
        return _proposal_outline(view)
    if line is None:
        return []
    if isinstance(update, RandomWalk):
        return [
            conditional_mark(view, line, LOG if update.log_scale else LINEAR),
            step_mark(line, view["current"], update.scale, update.log_scale),
        ]
    if isinstance(update, Independence):
        proposal = conditional_curve(view, line, None, proposal=True)
        return [conditional_mark(view, line), proposal.mark(line, "proposal")]
    return [conditional_mark(view, line)]


def _proposal_outline(view: BlockView) -> list[Json]:
    """In two dimensions, the line that lies two sds out from the proposal's centre."""
    update, conditional = view.record.update, view.conditional(slice(1))
    axes_are_its_own = all(
        set(view.model.quantity(axis.key).variables) <= set(view.block.variables)
        for axis in view.axes
    )
    if not axes_are_its_own:
        return []
    if isinstance(update, RandomWalk):
        x, y = _OUTLINE_SDS * update.scale * _CIRCLE
    elif isinstance(conditional, Weighted) and isinstance(conditional.proposal, FittedStudent):
        x, y = view.in_plane(conditional.proposal.from_standard(_OUTLINE_SDS * _CIRCLE.T))
    else:
        return []
    outline = {"x": x, "y": y, "relative": isinstance(update, RandomWalk)}
    mark = {"kind": "outline", "style": "proposal", "stage": 0, "axis": "x", "from": 0}
    return [{**mark, "outline": outline}]


def _vector_clauses(view: BlockView) -> list[Json]:
    accepted, proposed = (counts[:, 0] for counts in view.record.proposal_counts())
    if not view.can_be_listed:
        return [
            clause(
                0, "Given {}, proposed {} new values of {}", view.given(), proposed, view.symbol
            ),
            clause(1, ": {} accepted.", accepted),
        ]
    change = words(
        "{} = {} in place of {}",
        view.symbol,
        view.said(view["proposal"]),
        view.said(view["current"]),
    )
    chances = number_list(view["probability"]) | {"digits": 2}
    odds = words(", acceptance probabilities ({})", chances) if view.variable.shape[0] <= 4 else []
    return [
        clause(0, "Proposed {}{}", change, odds),
        clause(1, ": {} accepted, {} rejected.", accepted, proposed - accepted),
    ]
