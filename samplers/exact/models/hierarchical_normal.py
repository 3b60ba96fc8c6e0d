"""The exact answers of `HierarchicalNormal`."""

import math
from typing import TYPE_CHECKING

import numpy as np

from samplers.distributions.continuous import Gaussian
from samplers.exact.answers import GridAnswers
from samplers.exact.grid import Grid
from samplers.exact.posterior import GridPosterior
from samplers.exact.quadrature import Integrand
from samplers.exact.surface import Surface, normal_mixture_surface
from samplers.support.arrays import Array, State
from samplers.support.scales import LOG
from samplers.variables import split_key

if TYPE_CHECKING:
    from samplers.models.hierarchical_normal import HierarchicalNormal  # noqa: F401


class HierarchicalNormalAnswers(GridAnswers["HierarchicalNormal"]):
    def make_integrand(self) -> Integrand:
        return Integrand(
            lambda a, b: self.model.log_marginal(np.exp(a), np.exp(b)) + a + b,
            [math.log(self.model.typical_tau), math.log(self.model.typical_sigma)],
            lambda a, b: {"tau": np.exp(a), "sigma": np.exp(b)},
            terms=len(self.model.data.class_sizes),
        )

    def integrate(self, grid: Grid) -> GridPosterior:
        views = {"tau": (grid, LOG), "sigma": (grid.transposed(), LOG)}
        return GridPosterior(views, lambda key, sds: self._location(key, sds)[0])

    def _location(self, key: str, sds: State) -> tuple[Gaussian, Array]:
        """η or a μᵢ given only the sds, and the part of its sd that it shares with η."""
        eta, index = self.model.eta_given_sds(sds), split_key(key)[1]
        if index is None:
            return eta, eta.sd
        mu = self.model.mu_given_rest({**sds, "eta": eta.mean}, index)
        shared = eta.sd * (mu.sd / sds["tau"]) ** 2
        return Gaussian(mu.mean, np.hypot(mu.sd, shared)), shared

    def surface(self, posterior: GridPosterior, x: str, y: str) -> Surface:
        if x in posterior.views or y in posterior.views:
            return posterior.joint(x, y)
        weights, sds = posterior.nodes(stride=4)
        (first, x_shared), (second, y_shared) = self._location(x, sds), self._location(y, sds)
        edges = posterior.bin_edges(x), posterior.bin_edges(y)
        return normal_mixture_surface(weights, first, second, x_shared * y_shared, edges)

    def start_at(self, hyperparameters: State, rng: np.random.Generator) -> State:
        start = {**hyperparameters, "eta": self.model.eta_given_sds(hyperparameters).draw(rng)}
        return {**start, "mu": self.model.mu_given_rest(start).draw(rng)}

    def tail_index(self, key: str) -> float:
        """Each group or row but one thins an sd's tail by a power. The means inherit those."""
        model = self.model
        tau = model.tau_prior.tail_index + model.data.count - 1
        sigma = model.sigma_prior.tail_index + model.data.rows - 1
        return {"tau": tau, "eta": min(tau, sigma)}.get(key, sigma)
