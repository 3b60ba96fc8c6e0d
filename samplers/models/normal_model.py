"""yᵢ ~ N(μ, σ²), with independent priors μ ~ N(m, C) and σ² ~ Inv-χ²(v, s²)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from samplers import arguments
from samplers.arrays import Array, State, Values
from samplers.blocks import Block
from samplers.datasets import NEWCOMB
from samplers.distributions.continuous import Gaussian, RootInverseGamma
from samplers.exact.grid import Grid
from samplers.exact.posterior import GridPosterior
from samplers.models.quadrature_model import QuadratureModel
from samplers.scales import LOG
from samplers.variables import POSITIVE, Variable


@dataclass(eq=False, repr=False)
class NormalModel(QuadratureModel):
    """Blocks `mu` and `sigma`."""

    y: ArrayLike = NEWCOMB.y
    m: float = 0.0
    C: float = 10.0
    v: float = 1.0
    s: float = 1.0

    def __post_init__(self) -> None:
        self.y = y = arguments.number_list("y", self.y)
        self.m = arguments.finite("m", self.m)
        self.C = arguments.positive("C", self.C)
        self.v = arguments.positive("v", self.v)
        self.s = arguments.positive("s", self.s)
        self.n, self.y_bar = len(y), float(y.mean())
        # The prior's v·s² and the data's squares about their mean only ever appear together.
        self.squares = self.v * self.s**2 + float(((y - self.y_bar) ** 2).sum())
        self.typical_sd = math.sqrt(self.squares / (self.v + self.n))
        self.standard_error = self.typical_sd / math.sqrt(self.n)
        self.variables = {
            "mu": Variable("μ"),
            "sigma": Variable("σ", POSITIVE, heavy_tailed=self.v + self.n < 6),
        }

    def mu_given_sigma(self, state: State) -> Gaussian:
        data_precision = self.n / state["sigma"] ** 2
        variance = 1 / (data_precision + 1 / self.C)
        mean = self.y_bar + variance * (self.m - self.y_bar) / self.C
        return Gaussian(mean, np.sqrt(variance))

    def sigma_given_mu(self, state: State) -> RootInverseGamma:
        squares = self.squares + self.n * (self.y_bar - state["mu"]) ** 2
        return RootInverseGamma((self.v + self.n) / 2, squares / 2)

    def blocks(self) -> list[Block]:
        return [
            self.block("mu", self.mu_given_sigma, given=("sigma",)),
            self.block("sigma", self.sigma_given_mu, given=("mu",)),
        ]

    def default_start(self) -> dict[str, Values]:
        return {"mu": self.y_bar, "sigma": self.typical_sd}

    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        reach = 4 / math.sqrt(self.n)
        return {
            "mu": self.y_bar + self.typical_sd * rng.uniform(-reach, reach, count),
            "sigma": self.typical_sd * np.exp(rng.uniform(-reach, reach, count) / 1.5),
        }

    def log_marginal(self, log_sigma: Array) -> Array:
        """The posterior of log σ, with μ integrated out: ȳ ~ N(m, C + σ²/n)."""
        variance = np.exp(2 * log_sigma)
        of_mean = self.C + variance / self.n
        return np.asarray(
            -(self.v + self.n - 1) * log_sigma
            - self.squares / (2 * variance)
            - (np.log(of_mean) + (self.y_bar - self.m) ** 2 / of_mean) / 2
        )

    def integrate(self) -> GridPosterior:
        guess = [math.log(self.typical_sd)]
        grid = Grid.fit(self.log_marginal, guess, lambda log_sigma: {"sigma": np.exp(log_sigma)})
        return GridPosterior({"sigma": (grid, LOG)}, lambda _, at: self.mu_given_sigma(at))
