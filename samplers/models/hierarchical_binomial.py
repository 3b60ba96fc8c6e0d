"""yᵢ ~ Bin(nᵢ, θᵢ) and θᵢ ~ Beta(α, β), with p(α, β) ∝ (α + β)^(−5/2)."""

import dataclasses
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, gammaln, log_expit, logit

from samplers import arguments
from samplers.arrays import Array, State, Values
from samplers.blocks import Block, PairBlock
from samplers.datasets import RATS
from samplers.distributions.base import Unnamed, Weighted
from samplers.distributions.continuous import LogitBeta
from samplers.distributions.fitted import FittedStudent
from samplers.exact.grid import Grid
from samplers.exact.posterior import GridPosterior
from samplers.models.binomial_likelihood import BetaBinomialLikelihood
from samplers.models.quadrature_model import QuadratureModel
from samplers.scales import LOG, LOGIT
from samplers.special import PLAIN_LOG_GAMMA_LIMIT, log_gamma_ratio
from samplers.updates.independence import Independence
from samplers.updates.random_walk import RandomWalk
from samplers.variables import POSITIVE, UNIT, Quantity, Variable, numbered, split_key


def _to_logs(alpha: Array, beta: Array) -> tuple[Array, Array]:
    return np.log(alpha / beta), np.log(alpha + beta)


def _from_logs(log_odds: Array, log_total: Array) -> tuple[Array, Array]:
    total = np.exp(log_total)
    return total * expit(log_odds), total * expit(-log_odds)


@dataclass(eq=False, repr=False)
class HierarchicalBinomial(QuadratureModel):
    """Blocks `theta`, `alpha` and `beta`. With `one_at_a_time`, each θᵢ is a block.

    `collapsed` integrates θ out, moves (log α/β, log(α + β)) as the block `alpha_beta`, then draws
    θ exactly. Its proposal is fitted to the data before the run, so nothing adapts during it.
    """

    y: ArrayLike = RATS.y
    n: ArrayLike = RATS.n
    collapsed: bool = False
    one_at_a_time: bool = False
    labels: Collection[object] | None = None

    def __post_init__(self) -> None:
        self.y = self.successes = y = arguments.count_list("y", self.y)
        self.n = self.trials = n = arguments.count_list("n", self.n, len(y))
        self.collapsed = arguments.flag("collapsed", self.collapsed)
        self.one_at_a_time = arguments.flag("one_at_a_time", self.one_at_a_time)
        labels = numbered(len(y))
        if self.labels is not None:
            self.labels = labels = arguments.label_list("labels", self.labels, len(y))
        _check_posterior(y, n)
        self._successes, self._failures = y.astype(float), (n - y).astype(float)
        self._log_likelihood = BetaBinomialLikelihood(y, n)
        self._pooled_log_odds = float(logit(y.sum() / n.sum()))
        self.variables = {
            "theta": Variable("θ", UNIT, labels, stored=LOGIT),
            "alpha": Variable("α", POSITIVE, heavy_tailed=True),
            "beta": Variable("β", POSITIVE, heavy_tailed=True),
        }

    def log_prior(self, total: Array) -> Array:
        return np.asarray(-5 / 2 * np.log(total))

    def theta_given_rest(self, state: State, index: int | None = None) -> LogitBeta:
        alpha, beta = state["alpha"], state["beta"]
        if index is None:
            return LogitBeta(alpha[:, None] + self._successes, beta[:, None] + self._failures)
        return LogitBeta(alpha + self._successes[index], beta + self._failures[index])

    def alpha_given_rest(self, state: State) -> Unnamed:
        sum_log_theta = log_expit(state["theta"]).sum(axis=1)
        return self._shape_given(state["alpha"], state["beta"], sum_log_theta)

    def beta_given_rest(self, state: State) -> Unnamed:
        sum_log_complement = log_expit(-state["theta"]).sum(axis=1)
        return self._shape_given(state["beta"], state["alpha"], sum_log_complement)

    def _shape_given(self, current: Array, other: Array, sum_logs: Array) -> Unnamed:
        """α Σ log θᵢ − I log B(α, β) + log p(α, β) as a function of α, or the same for β."""
        groups = len(self.trials)

        def plain(shape: Array) -> Array:
            total = shape + other
            log_beta = gammaln(shape) - gammaln(total)
            return np.asarray(shape * sum_logs - groups * log_beta + self.log_prior(total))

        def relative_to_current(shape: Array) -> Array:
            step, total = shape - current, shape + other
            log_beta = log_gamma_ratio(shape, current, step)
            log_beta -= log_gamma_ratio(total, current + other, step)
            return np.asarray(step * sum_logs - groups * log_beta + self.log_prior(total))

        huge = (current + other).max() > PLAIN_LOG_GAMMA_LIMIT
        return Unnamed(relative_to_current if huge else plain)

    def log_marginal(self, log_odds: Array, log_total: Array) -> Array:
        """log p(log α/β, log(α + β) | y), with θ integrated out. The Jacobian is αβ."""
        alpha, beta = _from_logs(log_odds, log_total)
        log_posterior = self._log_likelihood(alpha, beta) + self.log_prior(alpha + beta)
        return np.asarray(log_posterior + np.log(alpha * beta))

    def _collapsed_block(self) -> Block:
        fitted = FittedStudent.to(self.posterior.grid)

        def log_weight(point: Array) -> Array:
            log_target = self.log_marginal(point[..., 0], point[..., 1])
            return np.asarray(log_target - fitted.log_density(point))

        def conditional(state: State) -> Weighted:
            proposal = dataclasses.replace(fitted, chains=len(state["alpha"]))
            return Weighted(proposal, log_weight, bounded=False)

        return PairBlock(
            "alpha_beta",
            conditional,
            Independence(),
            pair=("alpha", "beta"),
            to_block=_to_logs,
            from_block=_from_logs,
        )

    def _theta_blocks(self) -> list[Block]:
        if self.one_at_a_time:
            return self.element_blocks("theta", self.theta_given_rest, ("alpha", "beta"))
        return [self.block("theta", self.theta_given_rest, ("alpha", "beta"))]

    def blocks(self) -> list[Block]:
        if self.collapsed:
            return [self._collapsed_block()]
        return [
            *self._theta_blocks(),
            self.block("alpha", self.alpha_given_rest, update=RandomWalk(1.0)),
            self.block("beta", self.beta_given_rest, update=RandomWalk(1.0)),
        ]

    def closing_blocks(self) -> list[Block]:
        return self._theta_blocks() if self.collapsed else []

    def default_start(self) -> dict[str, Values]:
        return {"theta": (self.successes + 0.5) / (self.trials + 1), "alpha": 1.0, "beta": 1.0}

    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        log_total = np.log(100) * (np.arange(count) + rng.random(count)) / max(count, 1)
        alpha, beta = _from_logs(self._pooled_log_odds + rng.uniform(-1, 1, count), log_total)
        return {"alpha": alpha, "beta": beta}

    def raw_estimates(self) -> Array:
        """yᵢ/nᵢ, and NaN for a group with no trials."""
        return np.asarray(self.successes / np.where(self.trials > 0, self.trials, np.nan))

    def derived(self) -> dict[str, Quantity]:
        both = ("alpha", "beta")
        return {
            "total": Quantity("α + β", both, np.add, POSITIVE, heavy_tailed=True),
            "mean": Quantity("α/(α + β)", both, lambda alpha, beta: alpha / (alpha + beta), UNIT),
        }

    def integrate(self) -> GridPosterior:
        def describe(log_odds: Array, log_total: Array) -> dict[str, Array]:
            alpha, beta = _from_logs(log_odds, log_total)
            return {"alpha": alpha, "beta": beta, "total": alpha + beta, "mean": expit(log_odds)}

        grid = Grid.fit(self.log_marginal, [self._pooled_log_odds, 2.0], describe)
        by_total = grid.transposed()
        views = {
            "mean": (grid, LOGIT),
            "total": (by_total, LOG),
            "alpha": (by_total.sheared(log_expit), LOG),
            "beta": (by_total.sheared(lambda log_odds: log_expit(-log_odds)), LOG),
        }
        return GridPosterior(
            views, lambda key, at: self.theta_given_rest(at, split_key(key)[1]), LOGIT
        )


def _check_posterior(y: Array, n: Array) -> None:
    over = np.flatnonzero(y > n)
    if over.size:
        row = over[0]
        raise ValueError(f"y exceeds n in group {row + 1}: {y[row]} successes in {n[row]} trials.")
    if not ((y > 0) & (y < n)).any():
        raise ValueError(
            "The posterior is improper: no group has both a success and a failure (0 < y < n), "
            "so nothing stops α + β from sinking to 0."
        )
