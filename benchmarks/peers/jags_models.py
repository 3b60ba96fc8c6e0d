"""The app's models written for JAGS, each with the same posterior."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from samplers import (
    BetaBinomial,
    GroupedCounts,
    GroupedMultinomial,
    HierarchicalBinomial,
    HierarchicalNormal,
    InverseGamma,
    NormalModel,
)
from samplers.datasets import COAGULATION, DAWKINS, NEWCOMB, RATS, Published
from samplers.model import Model


@dataclass(frozen=True)
class Pairing:
    """`key` names the compared quantity on both sides. `ours` builds each of our samplers."""

    title: str
    key: str
    ours: Mapping[str, Callable[[], Model]]
    code: str
    data: Mapping[str, ArrayLike]
    start: Mapping[str, ArrayLike] = field(default_factory=dict)


# Uniform on (α/(α + β), (α + β)^(−1/2)) is p(α, β) ∝ (α + β)^(−5/2). The bound of 10 leaves out
# α + β < 0.01, where neither data set has any mass.
_SHAPE_PRIOR = """
rate ~ dunif(0, 1)
spread ~ dunif(0, 10)
total <- pow(spread, -2)
alpha <- rate * total
beta <- (1 - rate) * total
"""
_HIERARCHICAL_BINOMIAL = """
for (i in 1:length(y)) {
  y[i] ~ dbin(theta[i], n[i])
  theta[i] ~ dbeta(alpha, beta)
}
"""
# Collapsed by hand, with the beta-binomial of JAGS's mix module. It draws no θ.
_COLLAPSED_BINOMIAL = "for (i in 1:length(y)) { y[i] ~ dbetabin(alpha, beta, n[i]) }"
_HIERARCHICAL_NORMAL = """
for (j in 1:length(y)) { y[j] ~ dnorm(mu[group[j]], within) }
for (i in 1:max(group)) { mu[i] ~ dnorm(eta, between) }
eta ~ dnorm(0, 1.0E-10)
"""
_HALF_CAUCHY = """
tau ~ dt(0, 1 / 25, 1) T(0,)
sigma ~ dt(0, 1 / 25, 1) T(0,)
between <- pow(tau, -2)
within <- pow(sigma, -2)
"""
_INVERSE_GAMMA = """
between ~ dgamma(1, 1)
within ~ dgamma(1, 1)
tau <- pow(between, -0.5)
"""
_NORMAL = """
for (i in 1:length(y)) { y[i] ~ dnorm(mu, precision) }
mu ~ dnorm(0, 1 / 10000)
precision ~ dgamma(0.5, 0.5)
sigma <- pow(precision, -0.5)
"""
_BETA_BINOMIAL = """
x ~ dbin(y, 20)
y ~ dbeta(2, 4)
"""
# JAGS needs no hidden data for the grouped models: it samples the observed-data posterior.
_GROUPED_COUNTS = """
for (k in 1:4) { p[k] <- dpois(k - 1, lam) }
p[5] <- 1 - ppois(3, lam)
counts ~ dmulti(p, sum_of_counts)
log_lam ~ dunif(-10, 3)
lam <- exp(log_lam)
"""
_GROUPED_MULTINOMIAL = """
shares ~ ddirch(c(0.5, 0.5, 0.5))
mu <- shares[1]
p[1:2] <- a[1:2] * shares[1] + b[1:2]
p[3:4] <- a[3:4] * shares[2] + b[3:4]
p[5] <- 0.2 * shares[3]
x ~ dmulti(p, 51)
"""


def _hierarchical_binomial(name: str, data: Published) -> Pairing:
    model = partial(HierarchicalBinomial, data.y, data.n)
    return Pairing(
        f"hierarchical binomial, {name}",
        "total",
        {"collapsed": partial(model, collapsed=True), "textbook": model},
        _HIERARCHICAL_BINOMIAL + _SHAPE_PRIOR,
        {"y": data.y, "n": data.n},
        {"rate": 0.5, "spread": 0.5**0.5},
    )


def _collapsed_in_jags_too(pairing: Pairing) -> Pairing:
    with_trials = np.asarray(pairing.data["n"]) > 0
    return replace(
        pairing,
        title=f"{pairing.title} (θ integrated out in JAGS too)",
        ours={"collapsed": pairing.ours["collapsed"]},
        code=_COLLAPSED_BINOMIAL + _SHAPE_PRIOR,
        data={name: np.asarray(counts)[with_trials] for name, counts in pairing.data.items()},
    )


def _hierarchical_normal(name: str, code: str, model: Callable[..., Model]) -> Pairing:
    group = np.unique(COAGULATION.group, return_inverse=True)[1] + 1
    return Pairing(
        f"hierarchical normal, {name}",
        "tau",
        {"Gibbs": model, "collapsed": partial(model, collapsed=True)},
        _HIERARCHICAL_NORMAL + code,
        {"y": COAGULATION.y, "group": group},
        {"eta": 64},
    )


_IG = InverseGamma(1, 1)
WITH_TARGET = (_hierarchical_binomial("rats", RATS), _hierarchical_binomial("Dawkins", DAWKINS))
OTHERS = (
    *map(_collapsed_in_jags_too, WITH_TARGET),
    _hierarchical_normal("half-Cauchy", _HALF_CAUCHY, HierarchicalNormal),
    _hierarchical_normal(
        "inverse-gamma", _INVERSE_GAMMA, partial(HierarchicalNormal, tau_prior=_IG, sigma_prior=_IG)
    ),
    Pairing(
        "normal model, Newcomb",
        "sigma",
        {"Gibbs": partial(NormalModel, C=10_000)},
        _NORMAL,
        {"y": NEWCOMB.y},
    ),
    Pairing(
        "beta-binomial (no data, so JAGS draws it directly)",
        "y",
        {"Gibbs": BetaBinomial},
        _BETA_BINOMIAL,
        {},
    ),
    Pairing(
        "grouped counts",
        "lam",
        {"Gibbs": GroupedCounts},
        _GROUPED_COUNTS,
        {"counts": GroupedCounts.counts, "sum_of_counts": 360},
        {"log_lam": 0},
    ),
    Pairing(
        "grouped multinomial",
        "mu",
        {"Gibbs": GroupedMultinomial},
        _GROUPED_MULTINOMIAL,
        {"x": GroupedMultinomial.x, "a": GroupedMultinomial.a, "b": GroupedMultinomial.b},
    ),
)
