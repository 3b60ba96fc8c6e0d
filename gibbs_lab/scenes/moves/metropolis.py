"""A Metropolis–Hastings move: the densities, then the proposal, then the verdict."""

from dataclasses import replace

import numpy as np

from gibbs_lab.scenes.moves.block_view import BlockView
from gibbs_lab.scenes.moves.curves import conditional_curve, conditional_mark, step_mark
from gibbs_lab.scenes.parts.sentences import Part, clause, from_log, number_list, step, words
from gibbs_lab.scenes.schema import Clause, Decision, Mark, Outline, Step, Storyboard
from samplers.blocks import PartBlock
from samplers.distributions.base import Weighted
from samplers.distributions.fitted import FittedStudent
from samplers.support.arrays import Array
from samplers.support.scales import LINEAR, LOG
from samplers.updates.independence import Independence
from samplers.updates.mala import MALA
from samplers.updates.metropolized import Metropolized
from samplers.updates.random_walk import RandomWalk

_OUTLINE_SDS = 2.0
_CIRCLE = np.array([np.cos(angles := np.linspace(0, 2 * np.pi, 81)), np.sin(angles)])


def metropolis_storyboard(view: BlockView) -> Storyboard:
    if view.is_vector:
        return _vector(view)
    accepted, proposal, symbol = view["accepted"], view["proposal"], view.symbol
    proposed = view["proposed"] if "proposed" in view.record else np.ones(len(accepted), bool)
    rejected = proposed & ~accepted
    inside = view.block.inside(proposal) if view.block.inside else np.ones(len(accepted), bool)
    decision = decision_of(view, when=proposed & inside)
    odds = words("acceptance probability {}", from_log(decision.log_chance))
    hopeless = view["probability"] == 0
    clauses = [
        clause(0, "From {} = {}, {}", symbol, view.said(view["current"]), _proposer(view)),
        clause(1, " proposed {}", view.said(proposal), when=proposed),
        clause(1, " has no other value to propose.", when=~proposed),
        clause(1, "; {}", odds, when=proposed & inside & ~hopeless),
        clause(1, "; acceptance probability practically 0", when=proposed & inside & hopeless),
        clause(1, ", outside the support", when=~inside),
        clause(2, ", random number {}", view["uniform"], when=proposed & inside),
        clause(2, ": accepted.", when=accepted),
        clause(2, ": rejected, so {} stays.", symbol, when=rejected),
    ]
    marks = [
        *_densities(view),
        *view.dot("proposal", "proposed", 1, proposal, when=proposed),
        *view.dot("rejected", "rejected", 2, proposal, when=rejected),
    ]
    steps = [
        step("start from the old value", 0, "{}", view.said(view["current"])),
        step(f"propose: {_rule(view)[0]}", 1, "{}", view.said(proposal)),
        step(f"chance = {_rule(view)[1]}, at most 1", 1, "{}", from_log(decision.log_chance)),
        *verdict_steps(view, 2),
    ]
    return Storyboard(3, clauses, marks, decision, steps)


def verdict_steps(view: BlockView, stage: int) -> list[Step]:
    uniform, accepted, value = view["uniform"], view["accepted"], view.said(view["value"])
    outcomes = [
        clause(0, "{} < chance: move", uniform, when=accepted),
        clause(0, "{} > chance: stay", uniform, when=~accepted),
    ]
    return [
        Step("move if a random number is under the chance", stage, outcomes),
        step("record the value, moved or not", stage, "{}", value),
    ]


def _rule(view: BlockView) -> tuple[str, str]:
    """How the update proposes, and its ratio."""
    match view.record.update:
        case RandomWalk(log_scale=True):
            return "new = old × exp(a normal step)", "g(new) new / (g(old) old)"
        case RandomWalk():
            return "new = old + a normal step", "g(new) / g(old)"
        case Independence():
            return "new from q, whatever old is", "g(new) q(old) / (g(old) q(new))"
        case MALA():
            return "new = old + drift uphill + a normal step", "g(new) q(back) / (g(old) q(there))"
        case Metropolized():
            return "new from g, but not old", "(1 − g(old)) / (1 − g(new))"
    return "either neighbour", "g(new) / g(old)"


def decision_of(view: BlockView, when: Array) -> Decision:
    decision = Decision(np.log(view["probability"]), view["uniform"], view["accepted"], when)
    # Metropolized Gibbs compares the chances of leaving, which are no heights.
    if not (compares := getattr(view.record.update, "compares", "")):
        return decision
    old = np.rint(255 * np.exp(-np.fmax(view["log_ratio"], 0))).astype(np.uint8)
    return replace(decision, compares=compares, old=old)


def _proposer(view: BlockView) -> list[Part]:
    update = view.record.update
    if isinstance(update, MALA):
        drifted = view.said(view["centre"])
        return words("a drift uphill to {} and a random step (sd {})", drifted, update.step)
    if isinstance(update, Independence):
        return [getattr(view.model, "proposer", "the independence sampler")]
    if not isinstance(update, RandomWalk):
        return ["Metropolized Gibbs" if isinstance(update, Metropolized) else "a coin toss"]
    where = " in its log" if update.log_scale else ""
    if view.variable.stored is not LINEAR:
        where = " in its logit"
    return words("a random step{} (sd {})", where, update.scale)


def _densities(view: BlockView) -> list[Mark]:
    update, line = view.record.update, view.line
    if view.is_pair:
        return _proposal_outline(view)
    if line is None:
        return []
    on = None
    if isinstance(update, RandomWalk):
        on = LOG if update.log_scale else LINEAR
        proposal = step_mark(line, view["current"], update.scale, update.log_scale)
    elif isinstance(update, MALA):
        proposal = step_mark(line, view["centre"], update.step, log_scale=False)
    elif isinstance(update, Independence):
        proposal = conditional_curve(view, line, None, proposal=True).mark(line, "proposal")
    else:
        return [conditional_mark(view, line)]
    return [conditional_mark(view, line, on), replace(proposal, same_area=True)]


def _proposal_outline(view: BlockView) -> list[Mark]:
    """In two dimensions, the line that lies two sds out from the proposal's centre."""
    update, conditional = view.record.update, view.conditional(slice(1))
    axes_are_its_own = all(
        set(view.model.quantity(axis.key).variables) <= set(view.block.variables)
        for axis in view.axes
    )
    if not axes_are_its_own:
        return []
    if isinstance(update, MALA):
        x, y = view.in_plane(view["centre"])
        radius = _OUTLINE_SDS * update.step
        rim = Outline(radius * _CIRCLE[0], radius * _CIRCLE[1], relative=True)
        return [
            Mark("arrow", "conditional", "drift", "x", 0, x, cross=y),
            Mark("outline", "proposal", "proposal, 2 sds out", "x", 0, x, cross=y, outline=rim),
        ]
    if isinstance(update, RandomWalk):
        x, y = _OUTLINE_SDS * update.scale * _CIRCLE
    elif isinstance(conditional, Weighted) and isinstance(conditional.proposal, FittedStudent):
        x, y = view.in_plane(conditional.proposal.from_standard(_OUTLINE_SDS * _CIRCLE.T))
    else:
        return []
    outline = Outline(x, y, relative=isinstance(update, RandomWalk))
    return [Mark("outline", "proposal", "proposal, 2 sds out", "x", 0, 0, outline=outline)]


def _vector(view: BlockView) -> Storyboard:
    accepted, proposed = (counts[:, 0] for counts in view.record.proposal_counts())
    steps = [
        step(f"for each, propose: {_rule(view)[0]}", 0, "{} proposed", proposed),
        step(f"accept each with chance {_rule(view)[1]}", 1, "{} accepted", accepted),
    ]
    on = LOG if getattr(view.record.update, "log_scale", False) else None
    marks = [conditional_mark(view, line, on) for line in view.lines if view.block.narrowed]
    return Storyboard(2, _vector_clauses(view, accepted, proposed), marks, steps=steps)


def _vector_clauses(view: BlockView, accepted: Array, proposed: Array) -> list[Clause]:
    if not view.can_be_listed or isinstance(view.block, PartBlock):
        lead = words("Given {}, proposed", given) if (given := view.given()) else words("Proposed")
        return [
            clause(0, "{} {} new values of {}", lead, proposed, view.symbol),
            clause(1, ": {} accepted.", accepted),
        ]
    change = words(
        "{} = {} in place of {}",
        view.symbol,
        view.said(view["proposal"]),
        view.said(view["current"]),
    )
    chances = replace(number_list(view["probability"]), digits=2)
    odds = words(", acceptance probabilities ({})", chances) if view.variable.shape[0] <= 4 else []
    return [
        clause(0, "Proposed {}{}", change, odds),
        clause(1, ": {} accepted, {} rejected.", accepted, proposed - accepted),
    ]
