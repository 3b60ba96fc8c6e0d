"""yᵢ ~ Bin(nᵢ, θᵢ) and θᵢ ~ Beta(α, β), with p(α, β) ∝ (α + β)^(−5/2).

The model and its prior are from Gelman and others, Bayesian Data Analysis, 3rd edition, section
5.3.
"""

import dataclasses
from functools import cached_property, partial

import numpy as np
from scipy.special import gammaln, log_expit

from samplers.blocks import Block, Conditional, PairBlock
from samplers.distributions.base import Unnamed, Weighted
from samplers.distributions.continuous import LogitBeta
from samplers.models.hierarchical_binomial.exact import HierarchicalBinomialAnswers
from samplers.models.hierarchical_binomial.in_floats import shape_log_ratio
from samplers.models.hierarchical_binomial.setup import HierarchicalBinomialSetup
from samplers.support.arrays import Array, State
from samplers.support.scales import shapes_from_logs, shapes_to_logs
from samplers.support.special import PLAIN_LOG_GAMMA_LIMIT, log_gamma_ratio
from samplers.updates.independence import Independence
from samplers.updates.random_walk import RandomWalk

_POWER = np.array(-5 / 2)


class HierarchicalBinomial(HierarchicalBinomialSetup):
    """Blocks `theta`, `alpha` and `beta`. With `one_at_a_time`, each θᵢ is a block.

    `collapsed` integrates θ out, moves (log α/β, log(α + β)) as the block `alpha_beta`, then draws
    θ exactly. Its proposal is fitted to the data before the run, so nothing adapts during it.
    """

    def log_prior(self, total: Array) -> Array:
        return np.asarray(_POWER * np.log(total))

    def theta_given_rest(self, state: State, index: int | None = None) -> LogitBeta:
        alpha, beta = state["alpha"], state["beta"]
        if index is None:
            return LogitBeta(alpha[:, None] + self._successes, beta[:, None] + self._failures)
        return LogitBeta(alpha + self._successes[index], beta + self._failures[index])

    def alpha_given_rest(self, state: State) -> Unnamed:
        sum_log_theta = np.add.reduce(log_expit(state["theta"]), 1)
        return self._shape_given(state["alpha"], state["beta"], sum_log_theta)

    def beta_given_rest(self, state: State) -> Unnamed:
        sum_log_complement = np.add.reduce(log_expit(-state["theta"]), 1)
        return self._shape_given(state["beta"], state["alpha"], sum_log_complement)

    def _shape_given(self, current: Array, other: Array, sum_logs: Array) -> Unnamed:
        """α Σ log θᵢ − I log B(α, β) + log p(α, β) as a function of α, or the same for β."""
        groups = self._groups

        def plain(shape: Array) -> Array:
            total = shape + other
            log_beta = gammaln(shape) - gammaln(total)
            return np.asarray(shape * sum_logs - groups * log_beta + self.log_prior(total))

        def relative_to_current(shape: Array) -> Array:
            step, total = shape - current, shape + other
            log_beta = log_gamma_ratio(shape, current, step)
            log_beta -= log_gamma_ratio(total, current + other, step)
            return np.asarray(step * sum_logs - groups * log_beta + self.log_prior(total))

        huge = max((current + other).tolist()) > PLAIN_LOG_GAMMA_LIMIT
        return Unnamed(relative_to_current if huge else plain)

    def blocks(self) -> list[Block]:
        if self.collapsed:
            return [self._collapsed_block()]
        return [
            *self._theta_blocks(),
            self._shape_block("alpha", self.alpha_given_rest),
            self._shape_block("beta", self.beta_given_rest),
        ]

    def _shape_block(self, name: str, conditional: Conditional) -> Block:
        block = self.block(name, conditional, update=RandomWalk(1.0))
        if type(self) is not HierarchicalBinomial:  # a subclass may have other conditionals
            return block
        return dataclasses.replace(block, log_ratio=partial(shape_log_ratio, name))

    def closing_blocks(self) -> list[Block]:
        return self._theta_blocks() if self.collapsed else []

    def _theta_blocks(self) -> list[Block]:
        if self.one_at_a_time:
            return self.element_blocks("theta", self.theta_given_rest, ("alpha", "beta"))
        return [self.block("theta", self.theta_given_rest, ("alpha", "beta"))]

    def log_marginal(self, log_odds: Array, log_total: Array) -> Array:
        """log p(log α/β, log(α + β) | y), with θ integrated out. The Jacobian is αβ."""
        alpha, beta = shapes_from_logs(log_odds, log_total)
        log_posterior = self._log_likelihood(alpha, beta) + self.log_prior(alpha + beta)
        return np.asarray(log_posterior + np.log(alpha * beta))

    def _collapsed_block(self) -> Block:
        fitted = self.exact.fitted_proposal()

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
            to_block=shapes_to_logs,
            from_block=shapes_from_logs,
        )

    @cached_property
    def exact(self) -> HierarchicalBinomialAnswers:
        return HierarchicalBinomialAnswers(self)
