"""Whatever the valid settings, a run is finite and inside its support, and can be summarised."""

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import samplers as s
from samplers.diagnostics.summary import STATUSES, summarise
from tests.samplers.support.checks import SCANS

QUICK = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=HealthCheck,
)
sizes = st.floats(-6, 6).map(lambda power: 10**power)
reals = st.floats(-1e6, 1e6)
counts = st.integers(0, 40)
priors = st.builds(s.HalfCauchy, sizes) | st.builds(s.InverseGamma, sizes, sizes)


@st.composite
def normal_groups(draw):
    y = [0.0, 1.0, *draw(st.lists(reals, min_size=1, max_size=8))]
    group = [0, 0, *(1 + row % 3 for row in range(len(y) - 2))]
    return s.HierarchicalNormal(y, group, draw(priors), draw(priors), draw(st.booleans()))


@st.composite
def binomial_groups(draw):
    y, failures = np.transpose([(1, 1), *draw(st.lists(st.tuples(counts, counts), max_size=6))])
    return s.HierarchicalBinomial(y, y + failures, draw(st.booleans()))


models = st.one_of(
    st.builds(s.BivariateNormal, st.floats(-0.999999, 0.999999), st.booleans()),
    st.builds(s.BetaBinomial, st.integers(1, 10**6), sizes, sizes),
    st.builds(s.TruncatedNormal, st.floats(-50, 50), st.floats(0.02, 100), st.floats(-50, 50)),
    st.builds(s.NormalMixture, st.floats(0, 1000)),
    st.builds(s.NormalProduct, reals),
    st.builds(s.NormalModel, st.lists(reals, min_size=1, max_size=5), reals, sizes, sizes, sizes),
    normal_groups(),
    binomial_groups(),
    st.lists(counts, min_size=1, max_size=6).map(lambda rest: s.GroupedCounts([1, 1, *rest])),
    st.builds(s.GroupedMultinomial, st.lists(counts, min_size=5, max_size=5)),
)


@settings(QUICK, max_examples=150)
@given(models, st.sampled_from(SCANS), st.integers(1, 4), st.integers(0, 2**64))
def test_draws_are_finite_and_inside_the_support(model, scan, chains, seed):
    for name, draws in s.sample(model, 10, chains, seed, scan=scan).draws.items():
        support = model.variables[name].support
        assert (np.isfinite(draws) & (support.low <= draws) & (draws <= support.high)).all()


@QUICK
@given(models)
def test_exact_quantiles_rise_and_a_model_is_rebuilt_from_its_repr(model):
    for key in model.scalar_keys():
        if marginal := model.marginal(key):
            quantiles = marginal.quantile(np.array([0.01, 0.5, 0.99]))
            assert np.isfinite(quantiles).all()
            assert (np.diff(quantiles) >= 0).all()
            assert (np.diff(marginal.cdf(quantiles)) >= 0).all()
    rebuilt = s.sample(eval(repr(model), vars(s)), 3)
    for name, draws in s.sample(model, 3).draws.items():
        assert np.array_equal(draws, rebuilt.draws[name])


@QUICK
@given(st.lists(reals, min_size=1, max_size=12), st.integers(8, 30), st.integers(1, 3))
def test_no_diagnostic_is_nan_once_there_are_eight_draws(values, repeats, chains):
    found = summarise(np.repeat(values, repeats * chains).reshape(chains, -1))
    assert not np.isnan([found.mcse, found.ess_bulk, found.ess_tail, found.rhat]).any()
    assert found.status in set(STATUSES) - {"good"}
