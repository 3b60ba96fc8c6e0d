"""A stretch move: the partner and the line through both, then the stretch, then the outcome."""

from dataclasses import replace

import numpy as np

from gibbs_lab.scenes.moves.parts.block_view import BlockView
from gibbs_lab.scenes.moves.parts.metropolis import MetropolisStory, outcome_clauses
from gibbs_lab.scenes.parts.sentences import Part, clause, step
from gibbs_lab.scenes.schema import Clause, Decision, Mark, Storyboard
from samplers.support.arrays import Array
from samplers.updates.stretch import Stretch, StretchMove


class StretchStory(MetropolisStory[Stretch], of=Stretch):
    name = "a stretch move of every walker"
    description = (
        "the stretch move. The chains are *walkers*, in two halves. Each walker $x$ picks a "
        "partner $w$ from the other half and proposes $w + z(x - w)$, where the stretch $z$ has a "
        r"density that goes as $1/\sqrt z$ from $1/2$ to $2$. In $d$ dimensions it accepts with "
        r"probability $\min\{1,\, z^{d-1} g(\text{new})/g(\text{old})\}$: the factor $z^{d-1}$ "
        "allows for there being more room farther from the partner. Walkers depend on each other, "
        "so their error is that of their average at each iteration, and they have no R-hat."
    )
    proposal_rule = "new = partner + z × (old − partner)"
    ratio = "zᵈ⁻¹ g(new) / g(old), in d dimensions"
    compares = "density × stretch"

    def opening(self, view: BlockView) -> str:
        return "Walker 1 picks a partner at random"

    def clauses(
        self, view: BlockView, decision: Decision, heights: tuple[list[Part], Array] | None = None
    ) -> list[Clause]:
        moves, tested = view.moves(StretchMove), decision.when
        proposal = moves.stretch, view.said(moves.proposal)
        lead = " From the density there and the stretch, the" if view.is_pair else " The"
        return [
            clause(0, "{}: walker {}.", self.opening(view), moves.partner + 1),
            clause(
                1, " A random stretch multiplies their distance by {}, and proposes {}.", *proposal
            ),
            *outcome_clauses(moves, decision, lead, "so it stays"),
            clause(2, " That value is impossible: rejected, so it stays.", when=~tested),
            clause(2, " The others move likewise."),
        ]

    def storyboard(self, view: BlockView) -> Storyboard:
        board = super().storyboard(view)
        if view.is_vector:
            return board
        moves, reach = view.moves(StretchMove), self.update.reach
        partner = view.dot("exact", "partner", 0, moves.pivot, when=np.ones(len(moves.pivot), bool))
        line = []
        if view.is_pair:
            near, far = (
                moves.pivot + z * (moves.current - moves.pivot) for z in (1 / reach, reach)
            )
            line = [
                _segment(view, "muted", "", near, moves.pivot),
                _segment(view, "proposal", "possible proposals", far, near),
            ]
        elif board.decision:
            board.decision.compares = "density"
        board.steps[1:1] = [
            step("pick a partner from the other half", 0, "walker {}", moves.partner + 1),
            step(f"draw a stretch z, from {1 / reach:.3g} to {reach:g}", 1, "{}", moves.stretch),
        ]
        return replace(board, marks=[*line, *partner, *board.marks])


def _segment(view: BlockView, style: str, name: str, start: Array, end: Array) -> Mark:
    """A straight line for each move, between two values of the block."""
    x, y = np.stack((view.in_plane(start), view.in_plane(end)), axis=-1).reshape(2, -1)
    return Mark("path", style, name, "x", 0, x, cross=y, offsets=np.arange(0, len(x) + 1, 2))
