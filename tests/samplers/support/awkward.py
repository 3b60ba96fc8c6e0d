"""Data and priors that strain a quadrature."""

import warnings

import numpy as np

from samplers import (
    BetaBinomial,
    BivariateNormal,
    Exponential,
    GroupedCounts,
    GroupedMultinomial,
    HalfCauchy,
    HierarchicalBinomial,
    HierarchicalNormal,
    InverseGamma,
    Normal,
    NormalMixture,
    NormalModel,
    NormalProduct,
    TruncatedNormal,
    datasets,
)

VAGUE = InverseGamma(0.001, 0.001)


def normal_groups(groups, size, tau, prior=None):
    rng = np.random.default_rng(groups + size)
    group = np.repeat(np.arange(groups), size)
    y = rng.normal(rng.normal(0, tau, groups)[group], 1)
    prior = prior or HalfCauchy(5)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return HierarchicalNormal(y, group, prior, prior)


def binomial_groups(groups, trials, alpha, beta):
    rng = np.random.default_rng(groups)
    y = rng.binomial(trials, rng.beta(alpha, beta, groups))
    return HierarchicalBinomial(np.sort(y), [trials] * groups)


def standardised(count):
    y = np.random.default_rng(count).normal(size=count)
    return (y - y.mean()) / y.std()


MODELS = {
    "bivariate": lambda: BivariateNormal(-0.6),
    "bivariate on a ridge": lambda: BivariateNormal(0.999),
    "beta-binomial": BetaBinomial,
    "beta-binomial, large n": lambda: BetaBinomial(100_000, 3, 0.9),
    "exponential": Exponential,
    "normal": Normal,
    "product": lambda: NormalProduct(-3),
    "truncated below the mode": lambda: TruncatedNormal(1, 2, -0.5),
    "truncated far out": lambda: TruncatedNormal(1, 2, 61),
    "mixture": NormalMixture,
    "mixture, far apart": lambda: NormalMixture(300),
    "newcomb": NormalModel,
    "one value": lambda: NormalModel([3.0]),
    "100,000 values": lambda: NormalModel(standardised(100_000), C=1),
    "two modes": lambda: NormalModel(standardised(30) + 12.14, C=1),
    "two narrow modes": lambda: NormalModel(standardised(1000) + 94.8, C=1),
    "coagulation": HierarchicalNormal,
    "coagulation, vague": lambda: HierarchicalNormal(tau_prior=VAGUE, sigma_prior=VAGUE),
    "2 normal groups": lambda: normal_groups(2, 3, 1),
    "1,000 normal groups": lambda: normal_groups(1000, 3, 1),
    "1,000 equal normal groups": lambda: normal_groups(1000, 3, 0),
    "large normal groups": lambda: normal_groups(5, 20_000, 1),
    "equal groups, vague": lambda: normal_groups(8, 5, 0, VAGUE),
    "8 single observations": lambda: normal_groups(8, 1, 1),
    "1,000 single observations": lambda: normal_groups(1000, 1, 1),
    "100 single observations, vague": lambda: normal_groups(100, 1, 1, VAGUE),
    "rats": HierarchicalBinomial,
    "dawkins": lambda: HierarchicalBinomial(datasets.DAWKINS.y, datasets.DAWKINS.n),
    "batting": lambda: HierarchicalBinomial(datasets.BATTING.y, datasets.BATTING.n),
    "2 binomial groups": lambda: HierarchicalBinomial([1, 7], [10, 9]),
    "1,000 binomial groups": lambda: binomial_groups(1000, 20, 0.5, 8),
    "1,000 equal binomial groups": lambda: binomial_groups(1000, 20, 3e8, 7e8),
    "huge n": lambda: binomial_groups(6, 10**8, 20, 50),
    "rare events": lambda: HierarchicalBinomial([0, 1, 3, 0, 9], [10**6] * 5),
    "nearly all or nothing": lambda: HierarchicalBinomial([1, 0, 9, 0, 9, 0, 0], [9] * 7),
    "counts": GroupedCounts,
    "counts, two cells": lambda: GroupedCounts([2, 9]),
    "counts, far open cell": lambda: GroupedCounts([500, 50, *[0] * 40, 2]),
    "counts, empty open cell": lambda: GroupedCounts([5, 1, 0]),
    "multinomial": GroupedMultinomial,
    "multinomial, empty cells": lambda: GroupedMultinomial([0, 15, 12, 0, 0]),
    "multinomial, large": lambda: GroupedMultinomial([18_800, 28_200, 21_200, 21_800, 10_000]),
    "multinomial, large on an edge": lambda: GroupedMultinomial([2000, 3100, 2450, 2450, 0]),
}
