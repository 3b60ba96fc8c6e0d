"""The random-walk Metropolis update (Metropolis et al. 1953)."""

from dataclasses import dataclass

import numpy as np

from samplers.blocks import Block, Update
from samplers.distributions.base import Distribution
from samplers.support import arguments
from samplers.support.arrays import Array, State
from samplers.updates.metropolis import MetropolisMove, continuous_refusal, decide


@dataclass(frozen=True)
class RandomWalk(Update):
    """Propose from N(current, scale²), or with `log_scale` take that step in the logarithm."""

    scale: float = 1.0
    log_scale: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", arguments.positive("scale", self.scale))
        arguments.flag("log_scale", self.log_scale)

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        return continuous_refusal(block, conditional, self.log_scale)

    def move(self, block: Block, state: State, rng: np.random.Generator) -> MetropolisMove:
        current = block.read(state)
        step = rng.normal(0.0, self.scale, current.shape)
        proposal = current * np.exp(step) if self.log_scale else current + step
        log_ratio = block.log_ratio(state, proposal) if block.log_ratio else None
        if log_ratio is None:
            log_g = block.log_target(block.conditional(state), np.array((proposal, current)))
            log_ratio = log_g[0] - log_g[1]
        if self.log_scale:
            log_ratio += step  # The Jacobian: proposal / current.
        return MetropolisMove(*decide(current, proposal, log_ratio, rng))
