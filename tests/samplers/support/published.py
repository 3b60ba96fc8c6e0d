"""Posteriors of the published data: 10%, 50% and 90% points, and means, from another quadrature."""

from functools import partial

from samplers import (
    GroupedCounts,
    GroupedMultinomial,
    HalfCauchy,
    HierarchicalBinomial,
    HierarchicalNormal,
    InverseGamma,
    MetaAnalysis,
    NormalModel,
)
from samplers.datasets import COAGULATION, DAWKINS, NEWCOMB, RATS


def _coagulation(prior):
    return partial(HierarchicalNormal, COAGULATION.y, COAGULATION.group, prior, prior)


MODELS = {
    "newcomb": partial(NormalModel, NEWCOMB.y, m=0, C=10_000, v=1, s=1),
    "newcomb, fighting prior": partial(NormalModel, NEWCOMB.y, m=0, C=10, v=1, s=1),
    "inverse gamma": _coagulation(InverseGamma(1, 1)),
    "half-Cauchy": _coagulation(HalfCauchy(5)),
    "schools": MetaAnalysis,
    "rats": partial(HierarchicalBinomial, RATS.y, RATS.n),
    "dawkins": partial(HierarchicalBinomial, DAWKINS.y, DAWKINS.n),
    "counts": GroupedCounts,
    "multinomial": GroupedMultinomial,
}
# As text, because the number of digits says how far each was rounded.
QUANTILES = {
    "newcomb": {"mu": "24.508 26.208 27.907", "sigma": "9.621 10.718 12.041"},
    "newcomb, fighting prior": {"mu": "19.717 21.758 23.582", "sigma": "10.265 11.605 13.288"},
    "inverse gamma": {"tau": "1.687 2.695 4.621", "sigma": "1.942 2.345 2.918"},
    "half-Cauchy": {"tau": "2.273 3.868 7.359", "sigma": "2.019 2.455 3.072"},
    "schools": {"tau": "0.499 2.774 7.843"},
    "rats": {"mean": "0.1275 0.1439 0.1617", "total": "10.25 15.53 24.51"},
    "dawkins": {"mean": "0.4054 0.4709 0.5361", "total": "6.95 34.3 894"},
    "counts": {"lam": "0.9544 1.0214 1.0916"},
    "multinomial": {"mu": "0.0059 0.1258 0.3921", "eta": "0.0031 0.0783 0.3144"},
}
MEANS = {
    "inverse gamma": {"eta": "64.02", "mu[1]": "61.57"},
    "half-Cauchy": {"eta": "64.01", "mu[1]": "61.36"},
    "schools": {"tau": "3.63", "eta": "7.80", "mu[1]": "9.33"},
    "rats": {"theta[71]": "0.2109"},
    "dawkins": {"theta[24]": "0.4480"},
}


def numbers(text):
    return [float(word) for word in text.split()]


def last_digits(text):
    return [10.0 ** -len(word.partition(".")[2]) for word in text.split()]
