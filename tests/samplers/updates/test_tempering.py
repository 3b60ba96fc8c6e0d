"""Tempering: the weights of modes, awkward targets, its slips, and the checks of its ladder."""

import numpy as np
import pytest
from scipy import stats

from samplers import BivariateNormal, BugsModel, Density, Tempering, sample
from samplers.diagnostics.verdict import judge
from samplers.updates.ladder_checks import Journeys
from tests.samplers.support.checks import LIMIT, cdf_error, mean_error


def tempered(model, iterations, chains=1, start=None, update=None):
    updates = {model.blocks()[0].name: update or Tempering()}
    return sample(model, iterations, chains, start=start, updates=updates, spread=False)


def two_modes(unit, width, in_plane):
    """70% around 0 with the sd `unit`, and 30% around 10 of those with `width` times that sd."""

    def mode(centre, sd):
        return f"dnorm(x, {centre}, sd = {sd})" + f" * dnorm(y, 0, sd = {sd})" * in_plane

    formula = f"0.7 * {mode(0, unit)} + 0.3 * {mode(10 * unit, width * unit)}"
    return Density(formula, blocked=in_plane)


@pytest.mark.parametrize(("unit", "width", "in_plane"), [(1e-6, 0.1, False), (1e6, 0.5, True)])
def test_it_weighs_two_unequal_modes_from_a_start_in_either(unit, width, in_plane):
    model = two_modes(unit, width, in_plane)
    for x in (0, 10 * unit):
        run = tempered(model, 500, 32, {"x": x, **({"y": 0} if in_plane else {})})
        shares = (run.draws["x"][:, 100:] > 7 * unit).mean(axis=1)
        assert mean_error(shares, 0.3, within=0.15) < LIMIT
        assert run.cautions == ()


def test_the_warm_up_of_one_chain_in_a_narrow_mode_does_not_fence_the_wide_one_out():
    run = tempered(two_modes(1, 0.05, True), 50, start={"x": 10, "y": 0})
    assert run.records[0].moves.before[..., 0].min() < 0


@pytest.mark.parametrize(
    ("formula", "law"),
    [
        ("1/(1 + x^2)", stats.cauchy),
        ("sqrt(1 - x^2)", stats.semicircular),
        ("x exp(-x), x > 0", stats.gamma(2)),
    ],
)
def test_chains_that_start_in_the_target_stay_in_it_whatever_its_tails_and_support(formula, law):
    model, start = Density(formula), {"x": law.rvs(size=800, random_state=1)}
    ends = tempered(model, 7, 800, start, Tempering(3, 16)).draws["x"][:, -1]
    assert np.mean(ends != start["x"]) > 0.9
    assert cdf_error(ends, law.cdf) < LIMIT


def test_hot_copies_of_a_cauchy_do_not_drift_away():
    run = tempered(Density("1/(1 + x^2)"), 1000, 16)
    assert np.abs(run.records[0].moves.before[:, :, 1:]).max() < 2000
    assert mean_error((np.abs(run.draws["x"]) > 1).mean(axis=1), 0.5, within=0.1) < LIMIT
    assert run.cautions == ()


def test_it_crosses_a_gap_in_the_support():
    discs = Density("((x - 2)^2 + y^2 < 1) + 3 * ((x + 2)^2 + y^2 < 1)", blocked=True)
    run = tempered(discs, 500, 16, {"x": 2, "y": 0})
    assert mean_error((run.draws["x"] > 0).mean(axis=1), 0.25, within=0.15) < LIMIT


def test_a_vector_moves_as_one_point():
    model = BugsModel(
        "for (i in 1:3) { m[i] ~ dnorm(0, 1); y[i] ~ dnorm(m[i], 1) }", {"y": [2, 0, -4]}
    )
    run = tempered(model, 300, 16)
    assert mean_error(run.draws["m"][:, 50:].mean(axis=1), [1, 0, -2], within=0.3) < LIMIT
    assert run.cautions == ()


def test_swap_rates_match_the_closed_form_and_every_copy_is_counted():
    # On a normal in the plane, temperatures in the ratio r swap with chance 2/(1 + r).
    run = tempered(BivariateNormal(0, blocked=True), 400, 40, update=Tempering(3, 9))
    assert run.records[0].moves.journeys().swap_rates == pytest.approx(0.5, abs=0.04)
    assert judge(run, 100).evaluations == 3 * 300 * 40


def test_a_round_trip_starts_and_ends_on_the_cold_rung():
    # If every swap is made, each of three points goes round in six moves.
    swapped = np.tile([[[True, False]], [[False, True]]], (5, 1, 1))
    journeys = Journeys.of(np.zeros((1, 3, 1)), np.zeros((10, 1, 3, 1)), swapped, swapped)
    assert journeys.rungs[:7, 0, 0].tolist() == [0, 1, 2, 2, 1, 0, 0]
    assert journeys.round_trips.tolist() == [0, 0, 0, 0, 1, 0, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("update", "fault"), [(Tempering(hottest=2), "is too short"), (Tempering(2, 1e4), "has a gap")]
)
def test_a_poor_ladder_gets_a_warning(update, fault):
    (warning,) = tempered(two_modes(1, 1, True), 400, update=update).cautions
    assert warning.startswith(f"The ladder {fault}")


def test_a_block_that_it_would_get_wrong_is_refused():
    with pytest.raises(ValueError, match="too near 0 or 1"):
        tempered(BugsModel("p ~ dbeta(0.01, 0.01); y ~ dbin(p, 3)", {"y": 0}), 1)


def test_it_weighs_the_modes_of_one_block_while_another_shifts_them():
    # Given y, the modes of x are at y and y + 10.
    model = Density("exp(-y^2/2) * (0.8 * exp(-(x - y)^2/2) + 0.2 * exp(-(x - y - 10)^2/2))")
    run = tempered(model, 400, 48, {"x": 11, "y": 1})
    x, y = (run.draws[name][:, 100:] for name in "xy")
    is_far = x - y > 5
    assert mean_error(is_far.mean(axis=1), 0.2, within=0.15) < LIMIT
    assert mean_error(y.mean(axis=1), 0, within=0.2) < LIMIT
    assert mean_error(((x - y - 10 * is_far) ** 2).mean(axis=1), 1, within=0.1) < LIMIT


def test_hot_copies_that_a_far_start_of_another_block_leaves_behind_get_a_warning():
    run = tempered(BivariateNormal(0.9), 300, start={"theta1": 30, "theta2": 30})
    assert "hold the other unknowns at their start" in run.cautions[0]


def test_a_short_ladder_of_unknowns_that_move_together_gets_its_warning():
    code = "a ~ dnorm(0, 1); b ~ dnorm(0, 0.01); y ~ dnorm(a + b * b, 1)"
    model = BugsModel(code, {"y": 25}, together=[("a", "b")])
    assert "too short" in tempered(model, 200, update=Tempering(2, 2)).cautions[0]


@pytest.mark.parametrize(
    "bad", [{"copies": 1}, {"copies": 2.5}, {"hottest": 1}, {"hottest": np.nan}, {"scale": 0}]
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Tempering(**bad)
