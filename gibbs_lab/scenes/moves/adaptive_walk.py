"""A move of the adaptive walk: a Metropolis move whose proposal changes as it learns."""

from dataclasses import replace

import numpy as np

from gibbs_lab.scenes.moves.parts.block_view import BlockView, Line
from gibbs_lab.scenes.moves.parts.curves import conditional_mark, step_mark
from gibbs_lab.scenes.moves.parts.metropolis import PROPOSAL_RIM, MetropolisStory, proposal_outline
from gibbs_lab.scenes.parts.sentences import Part, clause, step, words
from gibbs_lab.scenes.schema import Clause, Decision, Mark, Outline, Storyboard
from samplers.support.arrays import Array
from samplers.updates.adaptive_walk import LEARNING_MOVES, AdaptiveMove, AdaptiveWalk


class AdaptiveWalkStory(MetropolisStory[AdaptiveWalk], of=AdaptiveWalk):
    name = "an adaptive walk"
    description = (
        r"an adaptive walk. In $d$ dimensions it proposes from $N(\text{old},\, 2.38^2 C / d)$, "
        "where $C$ is the covariance of the chain's own past draws, and accepts as a random walk "
        "does. It learns $C$ in ever longer rounds, and shrinks its steps while few are accepted. "
        "A proposal that followed the latest draws for ever would change the target, so the "
        f"learning stops after {LEARNING_MOVES:,} moves."
    )
    proposal_rule = "new = old + a learnt normal step"
    ratio = "g(new) / g(old)"
    compares = "density"

    def opening(self, view: BlockView) -> str:
        return "Try a random step"

    def curves(self, view: BlockView, line: Line) -> list[Mark]:
        moves = view.moves(AdaptiveMove)
        proposal = step_mark(line, moves.current, moves.root.ravel(), log_scale=False)
        return [conditional_mark(view, line), replace(proposal, same_area=True)]

    def outline(self, view: BlockView) -> list[Mark]:
        return [proposal_outline(_ellipse(view.moves(AdaptiveMove)))]

    def clauses(
        self, view: BlockView, decision: Decision, heights: tuple[list[Part], Array] | None = None
    ) -> list[Clause]:
        made = np.arange(len(view.record))
        learnt = (
            words("the shape of the ellipse")
            if view.is_pair
            else words("a step size of {}", view.moves(AdaptiveMove).root.ravel())
        )
        accepted = view.moves(AdaptiveMove).accepted.reshape(len(made), -1).any(axis=1)
        has_moved = np.cumsum(accepted) > accepted
        is_learning = (made > 0) & (made < LEARNING_MOVES)
        return [
            clause(0, "The chain has learnt nothing yet. ", when=made == 0),
            clause(0, "The past draws give {}. ", learnt, when=is_learning & has_moved),
            clause(0, "The chain has not moved yet. ", when=is_learning & ~has_moved),
            clause(0, "The learning has stopped. ", when=made >= LEARNING_MOVES),
            *super().clauses(view, decision, heights),
        ]

    def storyboard(self, view: BlockView) -> Storyboard:
        board = super().storyboard(view)
        if view.is_vector:
            return board
        moves, count = view.moves(AdaptiveMove), np.arange(1, len(view.record) + 1)
        text = f"refit the step to past draws, until move {LEARNING_MOVES:,}"
        board.steps.append(step(text, 2, "{}", count))
        # At speed the chain jumps about, so its proposal is shown in the middle of the draws.
        shown = []
        if view.line:
            shown = [step_mark(view.line, moves.centre, moves.root.ravel(), log_scale=False)]
        elif any(mark.outline for mark in board.marks):
            shown = [proposal_outline(_ellipse(moves), *view.in_plane(moves.centre))]
        return replace(board, lasting=[replace(mark, name="learnt proposal") for mark in shown])


def _ellipse(moves: AdaptiveMove) -> Outline:
    x, y = PROPOSAL_RIM
    wide, _, slant, tall = moves.root.reshape(-1, 4).T
    return Outline(x, y, relative=True, stretch=[wide, slant, tall])
