"""A random walk that learns its proposal from its own past (Haario, Saksman and Tamminen 2001)."""

from dataclasses import dataclass

import numpy as np

from samplers.blocks import Block, UpdateWithMemory
from samplers.distributions.base import Distribution
from samplers.support import arguments
from samplers.support.arrays import Array, State
from samplers.updates.metropolis import MetropolisMove, decide, dimensions_of, straight_refusal

# On a normal target, the best step is this many sds over the root of the dimension.
BEST_STEP = 2.38
# It learns in rounds, each longer than the last, and after so many moves it stops for good.
_FIRST_ROUND, _GROWTH = 20, 1.25
LEARNING_MOVES = 10_000
# Following the latest draws bends the target a little. So after these moves, the proposal changes
# within a round only if one of its sds is off by this factor.
_EAGER_MOVES, _FAR_OFF = 120, 1.5
# The last round's covariance still counts as this many draws when a round ends.
_CARRIED_DRAWS = 2
# While less than this share of the proposals is accepted, the steps are shrunk.
_LEAST_ACCEPTANCE = 0.15
# How far one move changes the log of that shrinkage: this over the round's length, up to a limit.
_GAIN, _MOST_GAIN = 60, 2.0
# A sound chain holds this much in reserve, so that a few rejections in a row shrink nothing.
_RESERVE = 3.0
# Added to each variance, as shares of itself and of its value's square. They keep the proposal from
# being flat, and from being lost in rounding.
_OF_VARIANCE, _OF_SQUARE = 1e-12, 1e-28
_LEAST_VARIANCE, _MOST_VARIANCE = 1e-280, 1e280


@dataclass(slots=True)
class AdaptiveMove(MetropolisMove):
    """A step of `root` times standard normals. `centre` is the mean of the draws it learnt from.

    `root` is (chains, parts, d, d), for the parts of the block that are decided one by one.
    """

    root: Array
    centre: Array


class LearntShape:
    """What each chain has learnt of each part's covariance. Points are (chains, parts, d).

    During a round, the covariance of that round's draws takes over from the one before. So a far
    start or a poor first step is forgotten.
    """

    def __init__(self, start: Array, scale: float) -> None:
        self._unit = np.eye(start.shape[-1])
        self._widening = BEST_STEP**2 / start.shape[-1]
        first = np.clip(scale * scale, _LEAST_VARIANCE, _MOST_VARIANCE) * self._unit
        self._covariance = first + np.zeros((*start.shape, 1))
        self._log_size = np.full(start.shape[:2], _RESERVE)
        self.root, self.mean, self.moves = np.sqrt(self._covariance), start.copy(), 0
        self._begin_round(_FIRST_ROUND)

    def _begin_round(self, length: int) -> None:
        self._length, self._count = length, 0
        self._earlier, self._scatter = self._covariance, np.zeros(self._covariance.shape)
        self._log_size = np.maximum(self._log_size, 0)

    def learn(self, draw: Array, accepted: Array) -> None:
        """Take in a move's outcome, and work out the next proposal."""
        if self.moves == LEARNING_MOVES:
            return
        self.moves += 1
        self._count += 1
        count, length = self._count, self._length
        away = draw - self.mean
        self.mean = self.mean + away / count if count > 1 else draw.copy()
        self._scatter += self._widening * (1 - 1 / count) * away[..., None] * away[..., None, :]
        gain = min(_GAIN / length, _MOST_GAIN)
        self._log_size = np.minimum(
            self._log_size + gain * (accepted - _LEAST_ACCEPTANCE), _RESERVE
        )
        shrinkage = np.exp(2 * np.minimum(self._log_size, 0)) / (length + _CARRIED_DRAWS)
        pooled = (length - count + _CARRIED_DRAWS) * self._earlier + self._scatter
        learnt = shrinkage[..., None, None] * pooled
        floor = _OF_VARIANCE * learnt + (_OF_SQUARE * draw * draw + _LEAST_VARIANCE)[..., None]
        learnt += self._unit * floor
        # On an improper target the steps would grow until they overflowed.
        if learnt.max() < _MOST_VARIANCE:
            self._covariance = learnt
            self._adopt(np.linalg.cholesky(learnt) if len(self._unit) > 1 else np.sqrt(learnt))
        if count == length:
            self._begin_round(round(_GROWTH * length))

    def _adopt(self, root: Array) -> None:
        if self.moves <= _EAGER_MOVES or self._count == self._length:
            self.root = root
            return
        change = np.log(root.diagonal(0, -2, -1) / self.root.diagonal(0, -2, -1))
        if (is_off := np.abs(change) > np.log(_FAR_OFF)).any():
            self.root = np.where(is_off.any(axis=-1)[..., None, None], root, self.root)


@dataclass(frozen=True)
class AdaptiveWalk(UpdateWithMemory[LearntShape]):
    """Propose from N(current, 2.38²/d × C), for C the covariance of the chain's own later draws.

    `scale` is the sd of the first step. The learning stops after `LEARNING_MOVES`, and from then on
    this is an ordinary random walk.
    """

    scale: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", arguments.positive("scale", self.scale))

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        return straight_refusal(block, conditional)

    def first_memory(self, block: Block, initial: State, rng: np.random.Generator) -> LearntShape:
        start = block.read(initial)
        dimensions = dimensions_of(block.conditional(initial), start)
        return LearntShape(start.reshape(len(start), -1, dimensions), self.scale)

    def move_with(
        self, memory: LearntShape, block: Block, state: State, rng: np.random.Generator
    ) -> AdaptiveMove:
        current, root, shape = block.read(state), memory.root, memory.mean.shape
        proposal = current + (root @ rng.standard_normal((*shape, 1))).reshape(current.shape)
        new, old = block.log_target(block.conditional(state), np.array((proposal, current)))
        centre = memory.mean.reshape(current.shape)
        move = AdaptiveMove(*decide(current, proposal, new - old, rng), root, centre)
        memory.learn(move.value.reshape(shape), move.accepted.reshape(shape[:2]))
        return move
