"""Rescaling or shifting data and priors transforms the answer, from the very first draw."""

import numpy as np
import pytest

from samplers import HalfCauchy, HierarchicalNormal, InverseGamma, NormalModel, sample
from samplers.datasets import COAGULATION, NEWCOMB
from tests.samplers.support.checks import DECILES


def newcomb(scale, shift):
    return NormalModel(shift + scale * np.array(NEWCOMB.y), shift, 10 * scale**2, 1, scale)


def coagulation(make_prior, collapsed):
    def make(scale, shift):
        y, prior = shift + scale * np.array(COAGULATION.y), make_prior(scale)
        return HierarchicalNormal(y, COAGULATION.group, prior, prior, collapsed)

    return make


PRIORS = (lambda scale: HalfCauchy(5 * scale), lambda scale: InverseGamma(1, scale**2))


@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e6, 0), (1, 1e9)])
@pytest.mark.parametrize(
    "make", [newcomb, *(coagulation(p, c) for p in PRIORS for c in (False, True))]
)
def test_starts_draws_and_exact_answers_follow_the_data(make, scale, shift):
    plain, moved = make(1, 0), make(scale, shift)

    def assert_undone(key, found, expected, tolerance):
        undone = (found - (0 if key in ("tau", "sigma") else shift)) / scale
        np.testing.assert_allclose(undone, expected, rtol=tolerance, err_msg=key)

    plain_run, moved_run = sample(plain, 40, 4), sample(moved, 40, 4)
    for key, draws in plain_run.draws.items():
        assert_undone(key, moved_run.initial[key], plain_run.initial[key], 1e-6)
        assert_undone(key, moved_run.draws[key], draws, 1e-4)
        scalar = key if draws.ndim == 2 else f"{key}[1]"
        expected = plain.marginal(scalar).quantile(DECILES)
        assert_undone(key, moved.marginal(scalar).quantile(DECILES), expected, 1e-3)
        low, high = plain.marginal(scalar).quantile(np.array([1e-4, 1 - 1e-4]))
        start = plain_run.values(scalar, np.array([0]))[0, 0]
        assert abs(start - expected[1]) < high - low
