"""The independence Metropolis–Hastings update."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution, Weighted
from samplers.support.arrays import Array, State
from samplers.updates.metropolis import accept_or_stay


@dataclass(frozen=True)
class Independence:
    """Propose from the model's q, whatever the current value; the ratio is that of g/q."""

    compares = "density ÷ proposal"

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        return None if isinstance(conditional, Weighted) else "the model has no proposal for it"

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        conditional: Any = block.conditional(state)
        current, proposal = block.read(state), conditional.proposal.draw(rng)
        log_weight = conditional.log_weight(np.array((proposal, current)))
        return accept_or_stay(current, proposal, log_weight[0] - log_weight[1], rng)
