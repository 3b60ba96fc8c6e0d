"""Hamiltonian Monte Carlo."""

from dataclasses import dataclass

import numpy as np

from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution
from samplers.support import arguments
from samplers.support.arrays import Array, State
from samplers.updates.leapfrog import Landscape, Point, gradient_refusal, has_diverged
from samplers.updates.metropolis import accept_or_stay

MOST_STEPS = 10_000


@dataclass(frozen=True)
class HMC:
    """Draw a momentum, take `steps` leapfrog steps, and accept with min(1, exp(−energy error)).

    Records a Metropolis move, `momentum`, `energy` (at the start), `divergent`, `evaluations`
    (the steps up to a divergence) and `tries`, the points of the path.
    """

    step: float
    steps: int

    compares = "exp(−energy)"

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", arguments.positive("step", self.step))
        object.__setattr__(self, "steps", arguments.whole("steps", self.steps, 1, MOST_STEPS))

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        return gradient_refusal(block, conditional, value)

    def energy(self, point: Point) -> Array:
        return point.energy

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        land = Landscape(block, state)
        points = [land.kicked(rng)]
        for _ in range(self.steps):
            points.append(land.leapfrog(points[-1], self.step))
        path = Point(*map(np.array, zip(*points, strict=True)))
        energy = self.energy(path)
        sound = np.logical_and.accumulate(~has_diverged(energy[1:] - energy[0]))
        taken = np.minimum(sound.sum(axis=0) + 1, self.steps)
        end = land.as_value(path.at[taken, np.arange(len(taken))])
        log_ratio = np.where(sound[-1], energy[0] - energy[-1], -np.inf)
        return {
            **accept_or_stay(land.current, end, log_ratio, rng),
            "momentum": path.momentum[0],
            "energy": energy[0],
            "divergent": ~sound[-1],
            "evaluations": taken,
            "tries": path.at[1:],
        }
