"""The Metropolis-adjusted Langevin algorithm."""

from dataclasses import dataclass

import numpy as np

from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution
from samplers.support import arguments
from samplers.support.arrays import Array, State
from samplers.updates.leapfrog import Landscape, gradient_refusal, has_diverged
from samplers.updates.metropolis import accept_or_stay


@dataclass(frozen=True)
class MALA:
    """Propose from N(current + ½ step² ∇log g, step²), and correct for that drift.

    Records a Metropolis move, `centre` (where the drift leads) and `divergent`.
    """

    step: float

    compares = "density ÷ proposal"

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", arguments.positive("step", self.step))

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        return gradient_refusal(block, conditional, value)

    def log_proposal(self, to: Array, centre: Array) -> Array:
        return np.asarray(-np.vecdot(to - centre, to - centre) / (2 * self.step**2))

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        land = Landscape(block, state)
        old, noise, log_old, gradient = land.kicked(rng)
        centre = old + self.step**2 / 2 * gradient
        new = centre + self.step * noise
        log_new, gradient = land.slope(new)
        way_back = self.log_proposal(old, new + self.step**2 / 2 * gradient)
        log_ratio = log_new - log_old + way_back - self.log_proposal(new, centre)
        made = accept_or_stay(land.current, land.as_value(new), log_ratio, rng)
        return {**made, "centre": land.as_value(centre), "divergent": has_diverged(-log_ratio)}
