import numpy as np
import pytest
from scipy import special, stats

from samplers.distributions.discrete import Binomial, PoissonAtLeast, pick
from tests.samplers.support.checks import LIMIT, frequency_error


@pytest.mark.parametrize(("n", "p"), [(0, 0.3), (20, 0), (20, 1), (20, 0.3), (10**6, 1e-5)])
def test_a_binomial_table_holds_all_the_mass(n, p):
    values, mass = Binomial(n, np.array([p, 0.5])).table()
    assert mass == pytest.approx(stats.binom.pmf(values, n, [p, 0.5]), abs=1e-8)


@pytest.mark.parametrize(("rate", "least"), [(1, 4), (0.01, 200), (50, 4), (50, 60)])
def test_restricted_poisson_draws(rate, least):
    draws = PoissonAtLeast(np.full((2, 1), rate), least, 10_000).draw(np.random.default_rng(1))
    chances = special.softmax(stats.poisson.logpmf(least + np.arange(200), rate))
    assert frequency_error(np.bincount(draws.ravel() - least, minlength=200), chances) < LIMIT


def test_a_value_with_no_weight_is_never_picked():
    weights = np.array([[0.0], [1], [0], [1], [0]])
    picked = pick(np.arange(5)[:, None], weights, np.array([0, 0.5, 1 - 2**-53]))
    assert picked.tolist() == [1, 3, 3]
