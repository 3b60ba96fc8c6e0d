"""The bivariate normal with means 0, variances 1 and correlation ρ."""

import math
from dataclasses import dataclass

import numpy as np

from samplers import arguments
from samplers.arrays import Array, State, Values
from samplers.blocks import Block, PairBlock
from samplers.distributions.continuous import Gaussian, GaussianPair
from samplers.exact.marginal import Marginal, normal_marginal
from samplers.exact.surface import Surface
from samplers.model import Model
from samplers.updates.exact import Exact
from samplers.variables import Quantity, Variable


@dataclass(eq=False, repr=False)
class BivariateNormal(Model):
    """Blocks `theta1` and `theta2`; with `blocked`, the single block `theta`."""

    rho: float = 0.9
    blocked: bool = False

    def __post_init__(self) -> None:
        self.rho = arguments.finite("rho", self.rho)
        if abs(self.rho) >= 1:
            raise ValueError(f"rho must lie strictly between −1 and 1, not {self.rho:g}.")
        self.blocked = arguments.flag("blocked", self.blocked)
        self.conditional_sd = math.sqrt(1 - self.rho**2)
        # NumPy multiplies by an array faster than by a Python float.
        self._slope, self._sd = np.array(self.rho), np.array(self.conditional_sd)
        self.variables = {"theta1": Variable("θ₁"), "theta2": Variable("θ₂")}

    def theta1_given_theta2(self, state: State) -> Gaussian:
        return Gaussian(self._slope * state["theta2"], self._sd)

    def theta2_given_theta1(self, state: State) -> Gaussian:
        return Gaussian(self._slope * state["theta1"], self._sd)

    def both(self, state: State) -> GaussianPair:
        return GaussianPair(np.zeros((len(state["theta1"]), 2)), 1.0, self.rho)

    def blocks(self) -> list[Block]:
        if self.blocked:
            return [PairBlock("theta", self.both, Exact(), pair=("theta1", "theta2"))]
        return [
            self.block("theta1", self.theta1_given_theta2, given=("theta2",)),
            self.block("theta2", self.theta2_given_theta1, given=("theta1",)),
        ]

    def default_start(self) -> dict[str, Values]:
        return {"theta1": -3.0, "theta2": 3.0}

    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        angles = 2 * np.pi * (np.arange(count) + rng.random()) / max(count, 1)
        return {"theta1": 3.5 * np.cos(angles), "theta2": 3.5 * np.sin(angles)}

    def derived(self) -> dict[str, Quantity]:
        return {"sum": Quantity("θ₁ + θ₂", ("theta1", "theta2"), np.add)}

    def marginal(self, key: str) -> Marginal:
        self.check_key(key)
        return normal_marginal(0, math.sqrt(2 + 2 * self.rho) if key == "sum" else 1)

    def joint(self, x: str, y: str) -> Surface:
        first, noise = np.meshgrid(np.linspace(-4.5, 4.5, 91), np.linspace(-4.5, 4.5, 91))
        density = np.exp(-(first**2 + noise**2) / 2)
        second = self.rho * first + self.conditional_sd * noise
        values = {"theta1": first, "theta2": second, "sum": first + second}
        return Surface(values[x], values[y], density, density)

    def coupling(self, key: str) -> float | None:
        return None if key == "sum" else self.rho**2

    def law_after(self, iterations: int, theta2: float) -> tuple[Array, Array]:
        """The mean and covariance after t ≥ 1 systematic Gibbs iterations from θ₂."""
        rho, t = self.rho, iterations
        mean = np.array([rho ** (2 * t - 1), rho ** (2 * t)]) * theta2
        covariance = rho - rho ** (4 * t - 1)
        return mean, np.array(
            [[1 - rho ** (4 * t - 2), covariance], [covariance, 1 - rho ** (4 * t)]]
        )

    @property
    def gibbs_efficiency(self) -> float:
        """ESS over iterations, for systematic Gibbs."""
        return (1 - self.rho**2) / (1 + self.rho**2)

    def exact_draws(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        pairs = self.both({"theta1": np.zeros(count)}).draw(rng)
        return {"theta1": pairs[:, 0], "theta2": pairs[:, 1]}

    @staticmethod
    def random_walk_acceptance(c: Array) -> Array:
        """The stationary acceptance rate of a one-coordinate step of c conditional sds."""
        return np.asarray(2 / np.pi * np.arctan(2 / c))
