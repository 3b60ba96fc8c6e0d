"""The grouped multinomial of Tanner and Wong (1987).

Five cells have probabilities a₁μ + b₁, a₂μ + b₂, a₃η + b₃, a₄η + b₄ and c(1 − μ − η).
The prior is Dirichlet(½, ½, ½). zᵢ is the part of cell i that is due to μ or η.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, xlogy

from samplers import arguments
from samplers.arrays import Array, State, Values
from samplers.blocks import Block, PairBlock
from samplers.distributions.continuous import Beta, Dirichlet
from samplers.distributions.discrete import Binomial
from samplers.exact.grid import Grid
from samplers.exact.marginal import Marginal
from samplers.exact.posterior import GridPosterior
from samplers.exact.surface import Surface
from samplers.models.quadrature_model import QuadratureModel
from samplers.scales import LOGIT
from samplers.updates.exact import Exact
from samplers.variables import UNIT, Support, Variable, numbered

_PAIR = ("mu", "eta")
_CELLS_TO_SHARES = np.array([[1, 0, 0], [1, 0, 0], [0, 1, 0], [0, 1, 0]])


@dataclass(eq=False, repr=False)
class GroupedMultinomial(QuadratureModel):
    """Blocks `z` and `mu_eta`."""

    x: ArrayLike = (9, 15, 12, 7, 8)
    a: ArrayLike = (0.06, 0.14, 0.11, 0.09)
    b: ArrayLike = (0.17, 0.24, 0.19, 0.20)

    def __post_init__(self) -> None:
        self.x = self._x = x = arguments.count_list("x", self.x, 5)
        self.a = self._a = a = arguments.number_list("a", self.a, 4)
        self.b = self._b = b = arguments.number_list("b", self.b, 4)
        if a.min() <= 0 or b.min() < 0:
            raise ValueError("a must be greater than 0 in every cell, and b at least 0.")
        if not np.allclose([a[0] + a[1], a[2] + a[3]], 1 - b.sum(), rtol=0, atol=1e-9):
            raise ValueError("a and b must satisfy a₁ + a₂ = a₃ + a₄ = 1 − Σb.")
        self._prior_and_last_cell = np.array([0.5, 0.5, 0.5 + x[4]])
        self.variables = {
            "mu": Variable("μ", UNIT),
            "eta": Variable("η", UNIT),
            "z": Variable("z", Support(0, x[:4], discrete=True), numbered(4)),
        }

    def _parameter_parts(self, mu: Array, eta: Array) -> Array:
        return np.asarray(self._a * np.stack((mu, mu, eta, eta), axis=-1))

    def z_given_parameters(self, state: State) -> Binomial:
        parts = self._parameter_parts(state["mu"], state["eta"])
        return Binomial(self._x[:4], parts / (parts + self._b))

    def parameters_given_z(self, state: State) -> Dirichlet:
        return Dirichlet(state["z"] @ _CELLS_TO_SHARES + self._prior_and_last_cell)

    def blocks(self) -> list[Block]:
        return [
            self.block("z", self.z_given_parameters, given=_PAIR),
            PairBlock("mu_eta", self.parameters_given_z, Exact(), pair=_PAIR),
        ]

    def pooled(self, z: Array) -> Array:
        """As `GroupedCounts.pooled`: cell 2 is added to cell 1, and cell 4 to cell 3."""
        return np.asarray((z @ _CELLS_TO_SHARES)[..., [0, 2, 1, 2]])

    def complete_data_posterior(self, key: str, state: State) -> Beta:
        return self.parameters_given_z(state).share(_PAIR.index(key))

    def default_start(self) -> dict[str, Values]:
        return {"mu": 1 / 3, "eta": 1 / 3, "z": self._x[:4] // 4}

    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        shares = rng.dirichlet(np.ones(3), count)
        z = rng.integers(0, self._x[:4] + 1, (count, 4))
        return {"mu": shares[:, 0], "eta": shares[:, 1], "z": z}

    def complete_start(self, state: dict[str, Array]) -> None:
        if (state["mu"] + state["eta"] >= 1).any():
            raise ValueError("The start is outside the support: μ + η must be less than 1.")

    def _log_posterior(self, mu: Array, eta: Array, rest: Array) -> Array:
        cells = xlogy(self._x[:4], self._parameter_parts(mu, eta) + self._b).sum(axis=-1)
        return np.asarray(cells + (self._x[4] - 0.5) * np.log(rest) - 0.5 * np.log(mu * eta))

    def _grid(self, first: str, second: str) -> Grid:
        """Coordinates are the logits of `first`, and of `second` as a share of what is left."""

        def describe(s: Array, t: Array) -> dict[str, Array]:
            left = expit(-s)
            return {first: expit(s), second: left * expit(t), "rest": left * expit(-t)}

        def log_density(s: Array, t: Array) -> Array:
            jacobian = log_expit(s) + 2 * log_expit(-s) + log_expit(t) + log_expit(-t)
            return np.asarray(self._log_posterior(**describe(s, t)) + jacobian)

        return Grid.fit(log_density, [0.0, 0.0], describe)

    def integrate(self) -> GridPosterior:
        return GridPosterior(
            {"mu": (self._grid("mu", "eta"), LOGIT), "eta": (self._grid("eta", "mu"), LOGIT)}
        )

    def marginal(self, key: str) -> Marginal | None:
        self.check_key(key)
        return self.posterior.marginal(key) if key in _PAIR else None

    def joint(self, x: str, y: str) -> Surface | None:
        if {x, y} != set(_PAIR):
            return None
        grid = self.posterior.grid
        nodes = grid.describe(*grid.mesh)
        log_density = self._log_posterior(**nodes)
        return Surface(nodes[x], nodes[y], np.exp(log_density - log_density.max()), grid.mass)
