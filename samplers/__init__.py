"""Gibbs, Metropolis-within-Gibbs and slice samplers that record every move.

The names in `__all__` are the public API; docs/api.md describes them.
"""

from samplers import datasets
from samplers.bugs.sampler import BugsModel
from samplers.diagnostics.estimates import probability
from samplers.diagnostics.summary import Summary, summary
from samplers.engine import sample
from samplers.models.beta_binomial.sampler import BetaBinomial
from samplers.models.bivariate_normal.sampler import BivariateNormal
from samplers.models.density.sampler import Density
from samplers.models.grouped_counts.sampler import GroupedCounts
from samplers.models.grouped_multinomial.sampler import GroupedMultinomial
from samplers.models.hierarchical_binomial.sampler import HierarchicalBinomial
from samplers.models.hierarchical_normal.sampler import HierarchicalNormal
from samplers.models.meta_analysis.sampler import MetaAnalysis
from samplers.models.normal_model.sampler import NormalModel
from samplers.models.priors import HalfCauchy, InverseGamma
from samplers.models.rao_blackwell import rao_blackwell_cdf
from samplers.models.slice_targets.sampler import (
    Exponential,
    Normal,
    NormalMixture,
    NormalProduct,
    TruncatedNormal,
)
from samplers.run import Run
from samplers.updates.adaptive_walk import AdaptiveWalk
from samplers.updates.exact import Exact
from samplers.updates.hmc import HMC
from samplers.updates.imputation import FromRandomImputation
from samplers.updates.independence import Independence
from samplers.updates.mala import MALA
from samplers.updates.metropolized import Metropolized
from samplers.updates.nuts import NUTS
from samplers.updates.random_walk import RandomWalk
from samplers.updates.rejection import Rejection
from samplers.updates.slice import Slice
from samplers.updates.stretch import Stretch
from samplers.updates.tempering import Tempering

__all__ = [
    "HMC",
    "MALA",
    "NUTS",
    "AdaptiveWalk",
    "BetaBinomial",
    "BivariateNormal",
    "BugsModel",
    "Density",
    "Exact",
    "Exponential",
    "FromRandomImputation",
    "GroupedCounts",
    "GroupedMultinomial",
    "HalfCauchy",
    "HierarchicalBinomial",
    "HierarchicalNormal",
    "Independence",
    "InverseGamma",
    "MetaAnalysis",
    "Metropolized",
    "Normal",
    "NormalMixture",
    "NormalModel",
    "NormalProduct",
    "RandomWalk",
    "Rejection",
    "Run",
    "Slice",
    "Stretch",
    "Summary",
    "Tempering",
    "TruncatedNormal",
    "datasets",
    "probability",
    "rao_blackwell_cdf",
    "sample",
    "summary",
]
