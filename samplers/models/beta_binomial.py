"""x | y ~ Bin(n, y), with y ~ Beta(α, β)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv, betaln

from samplers import arguments
from samplers.arrays import Array, State, Values
from samplers.blocks import Block
from samplers.distributions.continuous import Beta
from samplers.distributions.discrete import Binomial
from samplers.exact.marginal import Marginal, discrete_marginal
from samplers.exact.surface import Surface
from samplers.model import Model
from samplers.variables import UNIT, Support, Variable

_MOST_COLUMNS = 120
# The exact distribution of x is a table with a row for every count.
_LARGEST_N = 10**6


@dataclass(eq=False, repr=False)
class BetaBinomial(Model):
    """Blocks `x` and `y`."""

    n: int = 20
    alpha: float = 2.0
    beta: float = 4.0

    def __post_init__(self) -> None:
        self.n = arguments.whole("n", self.n, 1, _LARGEST_N)
        self.alpha = arguments.positive("alpha", self.alpha)
        self.beta = arguments.positive("beta", self.beta)
        self.variables = {
            "x": Variable("x", Support(0, self.n, discrete=True)),
            "y": Variable("y", UNIT),
        }

    def x_given_y(self, state: State) -> Binomial:
        return Binomial(self.n, state["y"])

    def y_given_x(self, state: State) -> Beta:
        return Beta(state["x"] + self.alpha, self.n - state["x"] + self.beta)

    def blocks(self) -> list[Block]:
        return [
            self.block("x", self.x_given_y, given=("y",)),
            self.block("y", self.y_given_x, given=("x",)),
        ]

    def default_start(self) -> dict[str, Values]:
        return {"x": self.n // 2, "y": 0.5}

    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        y = (np.arange(count) + rng.uniform(0.05, 0.95, count)) / max(count, 1)
        return {"x": np.round(self.n * y), "y": y}

    def _x_mass(self, x: Array) -> Array:
        n = self.n
        log_mass = betaln(x + self.alpha, n - x + self.beta) - betaln(x + 1, n - x + 1)
        return np.asarray(np.exp(log_mass - log_mass.max()))

    def marginal(self, key: str) -> Marginal:
        self.check_key(key)
        if key == "x":
            return discrete_marginal(self._x_mass(np.arange(self.n + 1)))
        return Marginal(
            lambda y: betainc(self.alpha, self.beta, np.clip(y, 0, 1)),
            lambda p: betaincinv(self.alpha, self.beta, p),
        )

    def joint(self, x: str, y: str) -> Surface:
        tails = np.array([1e-4, 1 - 1e-4])
        first, last = self.marginal("x").quantile(tails)
        counts = np.unique(np.linspace(first, last, _MOST_COLUMNS).round())
        given = self.y_given_x({"x": counts})
        edges = np.linspace(*given.span(), 81)
        mass = np.diff(given.cdf(edges), axis=0) * self._x_mass(counts)
        centres = (edges[1:] + edges[:-1]) / 2
        surface = Surface.over_counts(counts, centres.T, (mass / np.diff(edges, axis=0)).T, mass.T)
        return surface if x == "x" else surface.swapped()

    def coupling(self, key: str) -> float:
        return self.n / (self.n + self.alpha + self.beta)
