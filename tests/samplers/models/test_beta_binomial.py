import numpy as np
import pytest
from scipy import stats

from samplers import BetaBinomial, Exact, Metropolized
from tests.samplers.support.checks import LIMIT, frequency_error, stationary_run


@pytest.mark.parametrize("settings", [(20, 2, 4), (1, 1, 1), (500, 0.05, 0.05)])
def test_the_exact_marginals_are_scipys(settings):
    model, x, y = BetaBinomial(*settings), np.arange(-1, settings[0] + 2), np.linspace(-1, 2, 31)
    assert model.marginal("x").cdf(x) == pytest.approx(stats.betabinom(*settings).cdf(x))
    assert model.marginal("y").cdf(y) == pytest.approx(stats.beta(*settings[1:]).cdf(y))


@pytest.mark.parametrize("update", [Exact(), Metropolized()])
def test_draws_that_round_to_1_neither_stop_nor_bias_the_chain(update):
    rng = np.random.default_rng(1)
    y = np.clip(rng.beta(0.05, 0.05, 4000), 1e-300, 1 - 1e-16)
    start = {"x": rng.binomial(5, y), "y": y}
    run = stationary_run(BetaBinomial(5, 0.05, 0.05), 80, 4000, start=start, updates={"x": update})
    x = run.draws["x"]
    rounded = run.draws["y"][:, 0] == 1
    assert (x[rounded, -1] == 0).sum() > 10
    chances = stats.betabinom(5, 0.05, 0.05).pmf(np.arange(6))
    assert frequency_error(np.bincount(x[:, -1]), chances) < LIMIT
