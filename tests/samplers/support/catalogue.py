"""Every model in each of its forms, every update, and which blocks each update may move."""

import importlib
import inspect
import math
import pkgutil
from functools import partial

import samplers
from samplers import (
    HMC,
    MALA,
    NUTS,
    AdaptiveWalk,
    BetaBinomial,
    BivariateNormal,
    Density,
    Exact,
    Exponential,
    FromRandomImputation,
    GroupedCounts,
    GroupedMultinomial,
    HalfCauchy,
    HierarchicalBinomial,
    HierarchicalNormal,
    Independence,
    InverseGamma,
    MetaAnalysis,
    Metropolized,
    Normal,
    NormalMixture,
    NormalModel,
    NormalProduct,
    RandomWalk,
    Rejection,
    Slice,
    Stretch,
    Tempering,
    TruncatedNormal,
)
from samplers.blocks import Update

UPDATES = {
    "exact": Exact(),
    "walk": RandomWalk(0.7),
    "log walk": RandomWalk(0.7, log_scale=True),
    "adaptive": AdaptiveWalk(0.7),
    "stretch": Stretch(),
    "stepping out": Slice(2.0),
    "log stepping out": Slice(2.0, log_scale=True),
    "doubling": Slice(0.5, "doubling"),
    "log doubling": Slice(0.5, "doubling", log_scale=True),
    "independence": Independence(),
    "tempering": Tempering(2, 4),
    "rejection": Rejection(max_tries=4),
    "metropolized": Metropolized(),
    "imputation": FromRandomImputation(),
    "mala": MALA(0.4),
    "hmc": HMC(0.15, 4),
    "nuts": NUTS(0.3),
}

# The updates that each kind of block takes.
VECTOR = {"exact", "walk"}
UNNAMED = {"walk", "stepping out", "doubling"}
UNNAMED_POSITIVE = UNNAMED | {"log walk", "log stepping out", "log doubling"}
REAL = UNNAMED | {"exact"}
POSITIVE = UNNAMED_POSITIVE | {"exact"}
HALF_CAUCHY = UNNAMED_POSITIVE | {"independence", "rejection"}
DISCRETE = {"exact", "metropolized"}
INTEGRATED_OUT = {"exact"}
GRADIENT = {"mala", "hmc", "nuts"}
NORMAL = REAL | GRADIENT

# Small data sets leave the posteriors skewed, which shows up mirrored mistakes.
_normal = partial(HierarchicalNormal, [0.3, 1.1, 2.9, 2.0, 3.8, -1.2], list("AABBBC"))
_gamma = partial(_normal, InverseGamma(2, 1), InverseGamma(3, 2))
_cauchy = partial(_normal, HalfCauchy(1), HalfCauchy(2))
_binomial = partial(HierarchicalBinomial, [1, 7, 0, 3, 18], [12, 9, 0, 20, 20])
_estimates = partial(MetaAnalysis, [0.3, 4.1, 2.9, -1.2], [0.5, 2, 1, 1.5])
_COLLAPSED_NORMAL = {
    "tau": UNNAMED_POSITIVE,
    "sigma": UNNAMED_POSITIVE,
    "eta": INTEGRATED_OUT,
    "mu": INTEGRATED_OUT,
}
_SHAPES = {"alpha": UNNAMED_POSITIVE, "beta": UNNAMED_POSITIVE}

_skewed = partial(Density, "x*exp(-x - (y - x)^2/2)", bounds={"x": (0, math.inf)})
_TYPED = NORMAL | {"independence"}

MODELS = {
    "typed": (_skewed, {"x": _TYPED | POSITIVE, "y": _TYPED}),
    "typed, blocked": (partial(_skewed, blocked=True), {"xy": {"walk"} | GRADIENT}),
    "bivariate": (partial(BivariateNormal, -0.7), {"theta1": NORMAL, "theta2": NORMAL}),
    "bivariate, blocked": (
        partial(BivariateNormal, 0.8, blocked=True),
        {"theta": VECTOR | GRADIENT},
    ),
    "beta-binomial": (partial(BetaBinomial, 6, 1.2, 4), {"x": DISCRETE, "y": POSITIVE}),
    "exponential": (Exponential, {"u": REAL, "theta": POSITIVE}),
    "normal": (Normal, {"u": REAL, "theta": REAL}),
    "truncated above the mode": (TruncatedNormal, {"u": REAL, "theta": POSITIVE}),
    "truncated below the mode": (partial(TruncatedNormal, 1, 2, -1), {"u": REAL, "theta": REAL}),
    "mixture": (NormalMixture, {"u": REAL, "theta": UNNAMED}),
    "product": (NormalProduct, {"u1": REAL, "u2": REAL, "theta": REAL}),
    "normal model": (
        partial(NormalModel, [2.1, 3.4, 1.2, 5.0], m=-1, C=2, v=3, s=0.7),
        {"mu": NORMAL, "sigma": POSITIVE},
    ),
    "inverse gamma": (_gamma, {"mu": VECTOR, "eta": NORMAL, "tau": POSITIVE, "sigma": POSITIVE}),
    "inverse gamma, collapsed": (partial(_gamma, collapsed=True), _COLLAPSED_NORMAL),
    "half-Cauchy": (
        _cauchy,
        {"mu": VECTOR, "eta": NORMAL, "tau": HALF_CAUCHY, "sigma": HALF_CAUCHY},
    ),
    "half-Cauchy, collapsed": (
        partial(_cauchy, collapsed=True, one_at_a_time=True),
        _COLLAPSED_NORMAL,
    ),
    "mixed priors, one at a time": (
        partial(_normal, HalfCauchy(1), InverseGamma(3, 2), one_at_a_time=True),
        {"mu": NORMAL, "eta": NORMAL, "tau": HALF_CAUCHY, "sigma": POSITIVE},
    ),
    "estimates, centred": (
        partial(_estimates, HalfCauchy(1)),
        {"mu": VECTOR, "eta": NORMAL, "tau": HALF_CAUCHY},
    ),
    "estimates, non-centred": (
        partial(_estimates, InverseGamma(2, 1), "non_centred"),
        {"mu": VECTOR, "eta": NORMAL, "tau": UNNAMED_POSITIVE},
    ),
    "estimates, collapsed": (
        partial(_estimates, HalfCauchy(1), "collapsed"),
        {"tau": UNNAMED_POSITIVE, "eta": INTEGRATED_OUT, "mu": INTEGRATED_OUT},
    ),
    "binomial": (_binomial, {"theta": VECTOR, **_SHAPES}),
    "binomial, one at a time": (partial(_binomial, one_at_a_time=True), {"theta": REAL, **_SHAPES}),
    "binomial, collapsed": (
        partial(_binomial, collapsed=True),
        {"alpha_beta": {"walk", "independence"}, "theta": INTEGRATED_OUT},
    ),
    "counts": (
        partial(GroupedCounts, [1, 2, 3]),
        {"z": DISCRETE, "lam": POSITIVE | {"imputation"}},
    ),
    "multinomial": (
        partial(GroupedMultinomial, [3, 2, 2, 0, 1], [0.3, 0.5, 0.6, 0.2], [0.05] * 4),
        {"z": DISCRETE, "mu_eta": VECTOR | {"imputation"}},
    ),
}
# The cures move whatever a random walk does. They see only a block's shape and support, so each is
# tried on a few models, and tempering on fewer, because of its warm-up.
_FEW = {"typed", "typed, blocked", "exponential", "estimates, non-centred", "binomial, collapsed"}
_MORE = _FEW | {"half-Cauchy", "binomial, one at a time", "multinomial"}
_CURES = {"adaptive": _MORE, "stretch": _MORE, "tempering": _FEW}
for _, blocks in MODELS.values():
    blocks |= {name: taken | _CURES.keys() for name, taken in blocks.items() if "walk" in taken}


def updates_for(model, update):
    """That update on every block that takes it; the other blocks keep their defaults."""
    return {block: UPDATES[update] for block, taken in MODELS[model][1].items() if update in taken}


COMBINATIONS = [
    (m, u) for m in MODELS for u in UPDATES if updates_for(m, u) and m in _CURES.get(u, MODELS)
]


def every_update():
    """One of each class of update in the package."""
    needed = {"step": 0.1, "steps": 3, "states": 5, "factor": [], "scales": ()}
    names = [one.name for one in pkgutil.walk_packages(samplers.__path__, "samplers.")]
    kinds = {
        kind
        for module in map(importlib.import_module, names)
        for _, kind in inspect.getmembers(module, inspect.isclass)
        if issubclass(kind, Update) and not inspect.isabstract(kind)
    }
    return [
        kind(**{name: needed[name] for name in needed.keys() & kind.__dataclass_fields__})
        for kind in sorted(kinds, key=lambda kind: kind.__name__)
    ]
