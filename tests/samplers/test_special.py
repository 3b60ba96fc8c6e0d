import math

import numpy as np
import pytest
from scipy import special, stats

from samplers.support.special import log_gamma_draws, log_gamma_ratio
from tests.samplers.support.checks import LIMIT, cdf_error


@pytest.mark.parametrize("bottom", [0.01, 30, 9e4, 2e5, 1e9, 1e17, 1e40])
@pytest.mark.parametrize("gap", [0, 1, 500])
def test_a_ratio_of_gammas_is_a_product(bottom, gap):
    expected = math.fsum(math.log(bottom + k) for k in range(gap))
    found = log_gamma_ratio(*np.array([bottom + gap, bottom, gap], float))
    assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("shape", [0.05, 3])
def test_logs_of_gamma_draws(shape):
    logs = log_gamma_draws(np.full(20_000, shape), np.random.default_rng(1))
    assert cdf_error(logs, lambda x: special.gammainc(shape, np.exp(x))) < LIMIT


def test_draws_that_would_round_to_0_have_finite_logs():
    logs = log_gamma_draws(np.full(20_000, 1e-6), np.random.default_rng(1))
    assert cdf_error(-1e-6 * logs, stats.expon.cdf) < LIMIT
