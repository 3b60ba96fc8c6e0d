"""yᵢⱼ ~ N(μᵢ, σ²) and μᵢ ~ N(η, τ²), with a flat prior on η."""

import math
import warnings
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from samplers import arguments
from samplers.arrays import Array, State, Values
from samplers.blocks import Block, Update
from samplers.datasets import COAGULATION
from samplers.distributions.base import Distribution, Unnamed
from samplers.distributions.continuous import Gaussian
from samplers.exact.grid import Grid
from samplers.exact.posterior import GridPosterior
from samplers.exact.surface import Surface, normal_mixture_surface
from samplers.models.group_statistics import GroupStatistics
from samplers.models.quadrature_model import QuadratureModel
from samplers.priors import HalfCauchy, InverseGamma
from samplers.scales import LOG
from samplers.updates.exact import Exact
from samplers.updates.independence import Independence
from samplers.updates.slice import Slice
from samplers.variables import POSITIVE, Variable, split_key

_DEFAULT_PRIOR = HalfCauchy(5.0)


@dataclass(eq=False, repr=False)
class HierarchicalNormal(QuadratureModel):
    """Blocks `mu`, `eta`, `tau` and `sigma`. With `one_at_a_time`, each μᵢ is a block.

    `collapsed` integrates μ and η out to update τ and σ, then draws them exactly.
    """

    y: ArrayLike = COAGULATION.y
    group: Collection[object] = COAGULATION.group
    tau_prior: InverseGamma | HalfCauchy = _DEFAULT_PRIOR
    sigma_prior: InverseGamma | HalfCauchy = _DEFAULT_PRIOR
    collapsed: bool = False
    one_at_a_time: bool = False

    def __post_init__(self) -> None:
        self.y = y = arguments.number_list("y", self.y)
        self.group = group = arguments.label_list("group", self.group, len(y))
        self.collapsed = arguments.flag("collapsed", self.collapsed)
        self.one_at_a_time = arguments.flag("one_at_a_time", self.one_at_a_time)
        self.data = data = GroupStatistics(y, group)
        self._check_posterior()
        self.y_bar = data.centre + data.means
        between, within = float(data.means.std(ddof=1)), math.sqrt(data.within / data.rows)
        self.typical_sigma = (within if data.replicates_differ else between) or 1.0
        self.typical_tau = max(between, self.typical_sigma / math.sqrt(data.sizes.max()))
        # A sum of squares below the rounding error of the data would pin an sd at 0.
        self._least_squares = (np.finfo(float).eps * (abs(data.centre) + self.typical_tau)) ** 2
        self.variables = {
            "mu": Variable("μ", labels=data.labels),
            "eta": Variable("η"),
            "tau": Variable("τ", POSITIVE, heavy_tailed=True),
            "sigma": Variable("σ", POSITIVE, heavy_tailed=data.rows - data.count < 5),
        }

    def mu_given_rest(self, state: State, index: int | None = None) -> Gaussian:
        eta, tau, sigma = state["eta"], state["tau"], state["sigma"]
        groups = slice(None) if index is None else index
        if index is None:
            eta, tau, sigma = eta[:, None], tau[:, None], sigma[:, None]
        data_precision = self.data.sizes[groups] / sigma**2
        variance = 1 / (data_precision + 1 / tau**2)
        mean = eta + variance * data_precision * (self.y_bar[groups] - eta)
        return Gaussian(mean, np.sqrt(variance))

    def eta_given_rest(self, state: State) -> Gaussian:
        groups = self.data.count
        return Gaussian(state["mu"].sum(axis=1) / groups, state["tau"] / math.sqrt(groups))

    def tau_given_rest(self, state: State) -> Distribution:
        squares = ((state["mu"] - state["eta"][:, None]) ** 2).sum(axis=1)
        return self.tau_prior.given(self.data.count, squares + self._least_squares)

    def sigma_given_rest(self, state: State) -> Distribution:
        squares = self.data.within + (state["mu"] - self.y_bar) ** 2 @ self.data.sizes
        return self.sigma_prior.given(self.data.rows, squares + self._least_squares)

    def _group_means(self, tau: Array, sigma: Array) -> tuple[Array, Array, Array]:
        """With μ integrated out, ȳᵢ ~ N(η, τ² + σ²/nᵢ): its precisions, their sum, and η̂."""
        data = self.data
        precision = 1 / (tau[..., None] ** 2 + sigma[..., None] ** 2 / data.class_sizes)
        total = precision @ data.class_counts
        return precision, total, precision @ (data.class_counts * data.class_means) / total

    def eta_given_sds(self, state: State) -> Gaussian:
        _, total, eta_hat = self._group_means(state["tau"], state["sigma"])
        return Gaussian(self.data.centre + eta_hat, 1 / np.sqrt(total))

    def log_marginal(self, tau: Array, sigma: Array) -> Array:
        """log p(τ, σ | y), with μ and η integrated out."""
        data = self.data
        precision, total, eta_hat = self._group_means(tau, sigma)
        misfit = precision * (data.class_means - eta_hat[..., None]) ** 2
        between = (np.log(precision) - misfit) @ data.class_counts - precision @ data.class_squares
        within = -(data.rows - data.count) * np.log(sigma) - data.within / 2 / sigma**2
        priors = self.tau_prior.log_density(tau) + self.sigma_prior.log_density(sigma)
        return np.asarray(priors + within + (between - np.log(total)) / 2)

    def tau_given_sigma(self, state: State) -> Unnamed:
        return Unnamed(lambda tau: self.log_marginal(tau, state["sigma"]))

    def sigma_given_tau(self, state: State) -> Unnamed:
        return Unnamed(lambda sigma: self.log_marginal(state["tau"], sigma))

    def _mu_blocks(self) -> list[Block]:
        given = ("eta", "tau", "sigma")
        if self.one_at_a_time:
            return self.element_blocks("mu", self.mu_given_rest, given)
        return [self.block("mu", self.mu_given_rest, given)]

    def blocks(self) -> list[Block]:
        if self.collapsed:
            sigma_width = min(2.0, 3 / math.sqrt(self.data.rows - self.data.count + 1))
            return [
                self.block("tau", self.tau_given_sigma, ("sigma",), Slice(2.0, log_scale=True)),
                self.block(
                    "sigma", self.sigma_given_tau, ("tau",), Slice(sigma_width, log_scale=True)
                ),
            ]
        return [
            *self._mu_blocks(),
            self.block("eta", self.eta_given_rest),
            self.block("tau", self.tau_given_rest, update=_usual_update(self.tau_prior)),
            self.block("sigma", self.sigma_given_rest, update=_usual_update(self.sigma_prior)),
        ]

    def closing_blocks(self) -> list[Block]:
        if not self.collapsed:
            return []
        return [self.block("eta", self.eta_given_sds, ("tau", "sigma")), *self._mu_blocks()]

    def default_start(self) -> dict[str, Values]:
        # Exactly at the group means a sum of squares can be 0, if a scan takes an sd first.
        nudge = self.typical_sigma * np.linspace(-0.01, 0.01, self.data.count)
        eta = float(self.y_bar.mean())
        mu = self.y_bar + nudge
        return {"mu": mu, "eta": eta, "tau": self.typical_tau, "sigma": self.typical_sigma}

    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        errors = self.typical_sigma / np.sqrt(self.data.sizes)
        # Several posterior sds either way, on the log scale.
        tau_reach, sigma_reach = (3 / math.sqrt(n) for n in (self.data.count, self.data.rows))
        return {
            "mu": self.y_bar + 2 * errors * rng.standard_normal((count, self.data.count)),
            "eta": self.y_bar.mean() + self.typical_tau * rng.uniform(-2, 2, count),
            "tau": self.typical_tau * np.exp(tau_reach * rng.uniform(-1, 1, count)),
            "sigma": self.typical_sigma * np.exp(sigma_reach * rng.uniform(-1, 1, count)),
        }

    def log_step(self, sd: str) -> float:
        """A good random-walk step for log τ or log σ."""
        if sd == "sigma":
            return 2 / math.sqrt(self.data.rows)
        return 2.0 if self.collapsed else 2 / math.sqrt(self.data.count)

    def raw_estimates(self) -> Array:
        return np.asarray(self.y_bar)

    def integrate(self) -> GridPosterior:
        grid = Grid.fit(
            lambda a, b: self.log_marginal(np.exp(a), np.exp(b)) + a + b,
            [math.log(self.typical_tau), math.log(self.typical_sigma)],
            lambda a, b: {"tau": np.exp(a), "sigma": np.exp(b)},
        )
        views = {"tau": (grid, LOG), "sigma": (grid.transposed(), LOG)}
        return GridPosterior(views, lambda key, sds: self._location(key, sds)[0])

    def _location(self, key: str, sds: State) -> tuple[Gaussian, Array]:
        """η or a μᵢ given only the sds, and the part of its sd that it shares with η."""
        eta, index = self.eta_given_sds(sds), split_key(key)[1]
        if index is None:
            return eta, eta.sd
        mu = self.mu_given_rest({**sds, "eta": eta.mean}, index)
        shared = eta.sd * (mu.sd / sds["tau"]) ** 2
        return Gaussian(mu.mean, np.hypot(mu.sd, shared)), shared

    def joint(self, x: str, y: str) -> Surface | None:
        posterior = self.posterior
        if x in posterior.views or y in posterior.views:
            return posterior.joint(x, y)
        weights, sds = posterior.nodes(stride=4)
        (first, x_shared), (second, y_shared) = self._location(x, sds), self._location(y, sds)
        edges = posterior.bin_edges(x), posterior.bin_edges(y)
        return normal_mixture_surface(weights, first, second, x_shared * y_shared, edges)

    def _check_posterior(self) -> None:
        data = self.data
        for name, prior in (("tau_prior", self.tau_prior), ("sigma_prior", self.sigma_prior)):
            if not isinstance(prior, InverseGamma | HalfCauchy):
                raise ValueError(f"{name} must be an InverseGamma or a HalfCauchy, not {prior!r}.")
        if data.count < 2:
            raise ValueError("group must name at least two groups: one says nothing about τ.")
        replicated = data.rows > data.count
        if isinstance(self.sigma_prior, HalfCauchy) and not data.replicates_differ:
            all_equal = isinstance(self.tau_prior, HalfCauchy) and np.ptp(data.means) == 0
            if replicated or (all_equal and data.count > 2):
                raise ValueError(
                    "The posterior is improper: the values of y are identical within every group, "
                    "so a half-Cauchy prior lets σ collapse to 0. Use an inverse-gamma prior."
                )
        if not replicated:
            self.cautions = (
                "Every group has one observation, so the data identify only σ² + τ². "
                "The priors alone decide how it is split.",
            )
            warnings.warn(self.cautions[0], stacklevel=4)


def _usual_update(prior: InverseGamma | HalfCauchy) -> Update:
    return Exact() if isinstance(prior, InverseGamma) else Independence()
