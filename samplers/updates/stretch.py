"""The stretch move of an ensemble of walkers (Goodman and Weare 2010)."""

from dataclasses import dataclass

import numpy as np

from samplers.blocks import Block, Update
from samplers.distributions.base import Distribution
from samplers.support import arguments
from samplers.support.arrays import Array, State
from samplers.updates.metropolis import MetropolisMove, decide, dimensions_of, straight_refusal

# Walkers are on one line if their cloud is thinner than this, beside the size of their coordinates.
_ROUNDING = 1e-13
# A start is nudged by the longest step, of ever shorter ones, that changes log g by less than this.
_MOST_NUDGE = 1.0
_NUDGE_TRIES = 200
WHY_MORE_WALKERS = (
    "A walker moves only towards or away from a partner in the other half, so with fewer it has "
    "too few directions to move in"
)


def fewest_walkers(dimensions: int) -> int:
    """Each half needs one for every dimension. On a line, two could never pass each other."""
    return max(2 * dimensions, 3)


@dataclass(slots=True)
class StretchMove(MetropolisMove):
    """A proposal at `stretch` times the distance from walker `partner`, which stood at `pivot`."""

    partner: Array
    pivot: Array
    stretch: Array


@dataclass(frozen=True)
class Stretch(Update):
    """The chains are walkers. Each proposes a point on the line through itself and a partner.

    The first half takes its partners from the second, and then the second from the first. A partner
    stands still meanwhile, so the move is right whatever it holds in the other blocks: each walker
    is judged by its own conditional. A stretch lies between 1/`reach` and `reach`.
    """

    reach: float = 2.0

    couples_chains = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "reach", arguments.finite("reach", self.reach))
        if self.reach <= 1:
            raise ValueError(f"reach must be greater than 1, not {self.reach:g}.")

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        if refusal := straight_refusal(block, conditional):
            return refusal
        if len(value) >= (fewest := fewest_walkers(dimensions_of(conditional, value))):
            return None
        return f"it needs at least {fewest} walkers (chains), not {len(value)}. {WHY_MORE_WALKERS}"

    def prepare_starts(
        self, block: Block, initial: dict[str, Array], may_move: bool, rng: np.random.Generator
    ) -> str | None:
        conditional, starts = block.conditional(initial), block.read(initial)
        dimensions = dimensions_of(conditional, starts)
        if may_move:
            # A model's own starts may lie along a ridge, or share a coordinate.
            for along in np.eye(dimensions):
                starts = _nudged(block, conditional, starts, along, rng)
            written = dict(initial)
            block.write(written, starts)
            initial.update({name: written[name] for name in block.variables})
        parts = starts.reshape(len(starts), -1, dimensions).swapaxes(0, 1)
        sizes = np.abs(parts).max(axis=1, keepdims=True)
        offsets = (parts - parts[:, :1]) / np.where(sizes, sizes, 1)
        spanned = int(np.linalg.matrix_rank(offsets, _ROUNDING * len(starts) ** 0.5).min())
        if spanned == dimensions:
            return None
        place = {0: "point", 1: "line"}.get(spanned, "plane")
        return (
            f"the walkers all start on one {place}. Each moves only towards or away from another, "
            f"so they could never leave that {place}. Give them scattered starts"
        )

    def log_room(self, stretch: Array, dimensions: int) -> Array:
        """The log of z^(d − 1). Lines fan out from the partner, so there is more room far off."""
        return np.asarray((dimensions - 1) * np.log(stretch))

    def move(self, block: Block, state: State, rng: np.random.Generator) -> StretchMove:
        current, conditional = block.read(state), block.conditional(state)
        old = block.log_target(conditional, current)
        walkers, middle = len(current), len(current) // 2
        value, halves = current.copy(), []
        # The inverse of the CDF of a density that goes as 1/√z.
        stretch = (1 + (self.reach - 1) * rng.random(old.shape)) ** 2 / self.reach
        factor = stretch if old.ndim == current.ndim else stretch[:, None]
        log_room = self.log_room(stretch, current.size // old.size)
        first, second = slice(0, middle), slice(middle, walkers)
        for own, others in ((first, second), (second, first)):
            partner = rng.integers(others.start, others.stop, own.stop - own.start)
            pivot, tried = value[partner], current.copy()
            tried[own] = pivot + factor[own] * (current[own] - pivot)
            # A conditional has a row for every walker, so the other half is worked out too.
            log_ratio = log_room + block.log_target(conditional, tried) - old
            outcome = decide(current[own], tried[own], log_ratio[own], rng)
            value[own] = outcome[0]
            halves.append((*outcome, partner, pivot, stretch[own]))
        return StretchMove(*map(np.concatenate, zip(*halves, strict=True)))


def _nudged(
    block: Block, conditional: Distribution, starts: Array, along: Array, rng: np.random.Generator
) -> Array:
    """The starts, with all but the first moved a little `along` one axis."""
    old, nudged = block.log_target(conditional, starts), starts
    size = along * (1 + np.abs(starts).max(axis=0))
    waiting = np.ones(old.shape, bool)
    waiting[0] = False
    for halvings in range(_NUDGE_TRIES):
        tried = starts + size / 2**halvings * rng.standard_normal(starts.shape)
        fits = waiting & (np.abs(block.log_target(conditional, tried) - old) < _MOST_NUDGE)
        nudged = np.where(fits if fits.ndim == starts.ndim else fits[:, None], tried, nudged)
        waiting &= ~fits
        if not waiting.any():
            break
    return nudged
