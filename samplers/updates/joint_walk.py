"""Random-walk Metropolis on a whole vector, with correlated steps (Gelman et al. 1996)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samplers.blocks import Block, Update
from samplers.distributions.base import Distribution
from samplers.support.arrays import Array, State, as_array
from samplers.support.scales import LINEAR, Scale
from samplers.updates.metropolis import MetropolisMove, decide


@dataclass(frozen=True, eq=False)
class JointWalk(Update):
    """Propose a normal step in every element at once, and accept or reject them all.

    Each element steps on its own one of the `scales`. The step's covariance is LLᵀ, where L is the
    lower triangular `factor`.
    """

    factor: Array
    scales: tuple[Scale, ...]

    @cached_property
    def _changed(self) -> list[tuple[Scale, Array]]:
        """Each scale other than the linear one, with the elements that are on it."""
        return [
            (scale, np.flatnonzero([one is scale for one in self.scales]))
            for scale in dict.fromkeys(self.scales)
            if scale is not LINEAR
        ]

    def forward(self, value: Array) -> Array:
        """A value of the block, on the scales of the steps."""
        place = value.copy()
        for scale, columns in self._changed:
            place[..., columns] = scale.forward(value[..., columns])
        return place

    def back(self, place: Array) -> Array:
        value = place.copy()
        for scale, columns in self._changed:
            value[..., columns] = scale.back(place[..., columns])
        return value

    def log_height(self, log_density: Callable[[Array], Array], value: Array) -> Array:
        """The log density of a value on the scales of the steps, which has their Jacobian in it."""
        slopes = (scale.log_slope(value[..., at]).sum(axis=-1) for scale, at in self._changed)
        return as_array(log_density(value) - sum(slopes))

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        if value.shape[1:] != (len(self.scales),):
            return "it was made for another block"
        if not np.isfinite(self.forward(value)).all():
            return "on the log or logit scale, a start of 0 or 1 can never be left"
        return None

    def move(self, block: Block, state: State, rng: np.random.Generator) -> MetropolisMove:
        current = block.read(state)
        step = rng.standard_normal(current.shape) @ self.factor.T
        proposal = self.back(self.forward(current) + step)
        log_density = block.conditional(state).log_density
        new, old = self.log_height(log_density, np.stack((proposal, current)))
        return MetropolisMove(*decide(current, proposal, new - old, rng))
