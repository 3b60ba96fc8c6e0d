"""The Metropolized Gibbs update (Liu 1996)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution
from samplers.distributions.discrete import Discrete, pick
from samplers.support.arrays import Array, State
from samplers.updates.metropolis import accept_or_stay


@dataclass(frozen=True)
class Metropolized:
    """Propose a different value z from g; accept with min(1, (1 − g(current)) / (1 − g(z))).

    Records a Metropolis move, and `proposed`, which is false where g(current) = 1.
    """

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        if isinstance(conditional, Discrete):
            return None
        return "it is continuous, and this update is for discrete blocks"

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        conditional: Any = block.conditional(state)
        current = block.read(state)
        values, mass = conditional.table()
        others = np.where(values == current, 0.0, mass)
        # Summing the other values keeps the digits that 1 − g would lose.
        away_from_current = others.sum(axis=0)
        proposed = away_from_current > 0
        proposal = np.where(proposed, pick(values, others, rng.random(current.shape)), current)
        away_from_proposal = np.where(values == proposal, 0.0, mass).sum(axis=0)
        log_ratio = np.log(away_from_current) - np.log(away_from_proposal)
        return {**accept_or_stay(current, proposal, log_ratio, rng), "proposed": proposed}
