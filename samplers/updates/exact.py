"""The Gibbs update."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution, Drawable
from samplers.support.arrays import Array, State


@dataclass(frozen=True)
class Exact:
    """Draw the block from its full conditional. Records `value`."""

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        if isinstance(conditional, Drawable):
            return None
        return "its full conditional is not one that can be drawn from directly"

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        conditional: Any = block.conditional(state)
        return {"value": conditional.draw(rng)}
