import dataclasses
import math

import numpy as np
import pytest
from scipy import special

from samplers import HierarchicalBinomial, RandomWalk, sample
from tests.samplers.support import awkward
from tests.samplers.support.brute_force import exact_draws
from tests.samplers.support.checks import LIMIT, cdf_error, mean_error, quantile_error


@pytest.mark.parametrize(("y", "n"), [([0, 0], [5, 5]), ([0, 5, 1], [5, 5, 1]), ([0], [0])])
def test_an_improper_posterior_is_refused_with_the_reason(y, n):
    with pytest.raises(ValueError, match=r"improper.*0 < y < n"):
        HierarchicalBinomial(y, n)


@pytest.mark.parametrize("total", [1e-8, 3, 9e5, 2e6, 1e12, 1e30])
def test_the_collapsed_density_keeps_its_digits(total):
    model, alpha, beta = awkward.MODELS["dawkins"](), 0.4 * total, 0.6 * total

    def rising(base, counts):
        return math.fsum(math.log(base + k) for count in counts for k in range(count))

    expected = rising(alpha, model.y) + rising(beta, model.n - model.y) - rising(total, model.n)
    expected += math.log(alpha * beta * total**-2.5)
    found = model.log_marginal(np.log([alpha / beta]), np.log([total]))
    assert found == pytest.approx([expected], abs=1e-6)


def test_the_tail_of_the_total_falls_as_its_power_minus_three_halves():
    beyond = 1 - awkward.MODELS["dawkins"]().marginal("total").cdf(np.array([1e4, 1e6]))
    assert beyond[0] / beyond[1] == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("total", [1e5, 1e8, 1e16])
def test_a_huge_total_does_not_blur_the_conditional_of_alpha(total):
    """There it is normal, with variance 1/(I(ψ′(α) − ψ′(α + β))), so the acceptance is known."""
    model, alpha, beta = awkward.MODELS["dawkins"](), 0.4 * total, 0.6 * total
    sd = (24 * (1 / alpha - 1 / total)) ** -0.5
    start, updates = {"alpha": alpha, "beta": beta}, {"alpha": RandomWalk(2.4 * sd)}
    run = sample(model, 10, 2000, start=start, updates=updates, spread=False)
    assert mean_error(run.records[1].moves.accepted.mean(axis=0), 0.4423, within=0.02) < LIMIT


def test_thetas_that_round_to_0_or_1_neither_stop_nor_bias_the_textbook_sampler():
    model = awkward.MODELS["nearly all or nothing"]()
    start = exact_draws(model, 3000, seed=1)
    updates = dict.fromkeys(["alpha", "beta"], RandomWalk(1, log_scale=True))
    run = sample(model, 60, 3000, start=start, updates=updates)
    assert (run.draws["theta"] == 0).any()
    assert (run.draws["theta"] == 1).any()
    assert (np.ptp(run.draws["alpha"][:, 20:], axis=1) > 0).all()
    quantiles = np.quantile(exact_draws(model, 200_000, elements=0)["alpha"], [0.1, 0.5, 0.9])
    assert quantile_error(run.draws["alpha"][:, 40:], quantiles, rounding=0.002) < LIMIT


@pytest.mark.parametrize(
    "name",
    [
        "batting",
        "2 binomial groups",
        "1,000 equal binomial groups",
        "huge n",
        "rare events",
        "nearly all or nothing",
    ],
)
def test_the_collapsed_sampler_tunes_itself_to_awkward_data(name):
    model = dataclasses.replace(awkward.MODELS[name](), collapsed=True)
    run = sample(model, 15, 100 if len(model.y) > 100 else 2000)
    assert run.acceptance["alpha_beta"] > 0.5
    for key in ("mean", "total"):
        assert cdf_error(run.values(key)[:, -1], model.marginal(key).cdf) < LIMIT


def test_a_group_with_no_trials_is_drawn_from_the_population():
    draws = sample(awkward.MODELS["dawkins"](), 2, 3000).draws
    alpha, beta = draws["alpha"][:, 0], draws["beta"][:, 0]
    assert cdf_error(draws["theta"][:, 1, 0], lambda x: special.betainc(alpha, beta, x)) < LIMIT


class OnArrays(HierarchicalBinomial):
    """A subclass takes its ratios from its conditionals."""


@pytest.mark.parametrize("start", [1e-3, 2, 4.9e5, 1e9])
@pytest.mark.parametrize("walk", [RandomWalk(3), RandomWalk(2, True), RandomWalk(900, True)])
def test_the_ratios_in_floats_are_those_of_the_conditionals(start, walk):
    options = {"start": {"alpha": start, "beta": start}, "updates": {"alpha": walk, "beta": walk}}
    quick, plain = (sample(kind(), 40, 3, **options) for kind in (HierarchicalBinomial, OnArrays))
    for one, other in zip(quick.records[1:], plain.records[1:], strict=True):
        assert one.block.log_ratio and not other.block.log_ratio
        assert np.array_equal(one.moves.value, other.moves.value)
        assert np.allclose(one.moves.log_ratio, other.moves.log_ratio, 1e-9, 1e-5, equal_nan=True)
