import numpy as np
import pytest
from scipy import special, stats

from samplers.distributions.continuous import Beta, Gamma, Gaussian, LogitBeta, RootInverseGamma
from tests.samplers.support.checks import LIMIT, cdf_error

ONES = np.ones(20_000)


@pytest.mark.parametrize(
    ("distribution", "cdf"),
    [
        (Gaussian(2 * ONES, 3), stats.norm(2, 3).cdf),
        (Gamma(2.5 * ONES, 4), stats.gamma(2.5, scale=1 / 4).cdf),
        (Beta(1.5 * ONES, 4 * ONES), stats.beta(1.5, 4).cdf),
        (LogitBeta(0.5 * ONES, 4 * ONES), lambda x: stats.beta(0.5, 4).cdf(special.expit(x))),
        (RootInverseGamma(1.5, 4 * ONES), lambda x: stats.invgamma(1.5, scale=4).cdf(x**2)),
    ],
)
def test_draws_density_and_span_agree_with_scipy(distribution, cdf):
    draws = distribution.draw(np.random.default_rng(1))
    assert cdf_error(draws, cdf) < LIMIT
    x = np.clip(draws, *np.quantile(draws, [0.05, 0.95]))
    constant = distribution.log_density(x) - np.log(cdf(x + 1e-6) - cdf(x - 1e-6))
    assert np.ptp(constant) < 1e-6
    low, high = distribution.span()
    assert (cdf(high) - cdf(low)).min() > 0.98
