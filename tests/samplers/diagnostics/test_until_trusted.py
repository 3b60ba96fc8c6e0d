"""The rule that ends a long run."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal

from samplers import BivariateNormal, BugsModel, sample
from samplers.diagnostics import until_trusted
from samplers.diagnostics.until_trusted import most_draws, run_until_trusted, standing_of
from samplers.diagnostics.verdict import judge
from samplers.engine import prepare
from samplers.models.teaching.faulty import VarianceAsSd


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(until_trusted, "_MOST_DRAWS", 2400)


def carried_on(model, chains=4, earlier=1, **options):
    going = prepare(model, chains).unrecorded()
    run_until_trusted(going, earlier, **{"most_seconds": np.inf, **options})
    return going.run


def passes_in_arviz(draws):
    draws = draws[:, draws.shape[1] // 10 :]
    sizes = array_stats.ess(draws), array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
    # It gives no R-hat for one chain.
    return min(sizes) >= 400 and (len(draws) == 1 or array_stats.rhat(draws) <= 1.01)


def with_draws(code, data=None, **kept):
    """A run of that model with these (1 + draws, 2 chains, ...) in place of its own."""
    run = sample(BugsModel(code, data), 1, 2, scan="permutation", record=False)
    return replace(run, iterations=len(next(iter(kept.values()))) - 1, kept=kept)


@pytest.mark.parametrize("chains", [1, 4])
def test_it_thins_and_stops_at_the_first_stage_that_passes(chains):
    run = carried_on(BivariateNormal(0.95), chains)
    assert run.thin > 1 and run.iterations * chains == 2400
    assert all(map(passes_in_arviz, run.draws.values()))
    before = sample(run.model, run.iterations, chains, record=False, thin=run.thin // 2)
    assert not all(map(passes_in_arviz, before.draws.values()))


def test_it_is_never_tiny_nor_shorter_than_the_run_that_it_carries_on():
    assert carried_on(BivariateNormal(0)).iterations == 300
    assert carried_on(BivariateNormal(0), earlier=500).iterations == 600


def test_it_ends_at_its_limit_and_names_what_is_slow():
    run = carried_on(BivariateNormal(0.999999), most_seconds=8, clock=itertools.count().__next__)
    assert set(standing_of(run).slowest) == {"theta1", "theta2"}


def test_a_wrong_sampler_is_given_two_more_stages_and_is_still_not_trusted():
    right, wrong = (
        carried_on(BivariateNormal(0.7), earlier=600),
        carried_on(VarianceAsSd(0.7), earlier=600),
    )
    assert wrong.iterations * wrong.thin == 4 * right.iterations * right.thin
    assert not standing_of(wrong).missing
    assert judge(wrong, wrong.iterations // 10).status == "misleading"


def test_one_element_in_many_is_found_and_not_forgiven():
    draws = np.random.default_rng(1).normal(size=(1201, 2, 100))
    draws[..., 76] = signal.lfilter([1], [1, -0.73], draws[..., 76], axis=0)
    run = with_draws("for (i in 1:100) { x[i] ~ dnorm(0, 1) }", x=draws)
    assert not passes_in_arviz(draws[1:, :, 76].T)
    assert judge(run, 120).status == "good"
    assert standing_of(run).slowest == standing_of(run, quick=True).slowest == ("x[77]",)


def test_a_count_may_sit_still_but_not_at_another_value_in_each_chain():
    draws = np.random.default_rng(1).integers(0, 2, (1201, 2, 30))
    draws[..., :20], draws[..., 25], draws[600, 0, 0] = 0, (0, 1), 1
    run = with_draws("for (i in 1:30) { z[i] ~ dbern(0.5) }", z=draws)
    for found in standing_of(run), standing_of(run, quick=True):
        assert (found.slowest, found.still) == (("z[26]",), 19)


def test_a_fixed_element_is_left_out():
    model = BugsModel("p[1:3] ~ ddirch(a[])", {"a": [1, 0, 2]})
    assert not standing_of(sample(model, 400, 4, scan="permutation", record=False)).missing


def test_a_lost_prediction_does_not_hide_its_neighbour():
    walk = np.random.default_rng(1).normal(size=(601, 2, 2)).cumsum(axis=0)
    walk[..., 0] = 1e308
    run = with_draws("for (i in 1:2) { x[i] ~ dnorm(0, 1) }", x=walk)
    assert run.losses.names == {"x"}
    assert standing_of(run).slowest == ("x[2]",)


@pytest.mark.parametrize("unknowns", [1, 50, 1000, 3001, 20_000])
def test_the_kept_draws_are_bounded_and_can_be_halved(unknowns):
    for chains in range(1, 9):
        draws = most_draws(unknowns, chains)
        assert draws % 2 == 0 and draws * chains * unknowns <= 8_000_000
        assert draws * chains >= 2000 or unknowns > 3001
