"""The ensemble: its move, the starts that it refuses, and errors that allow for its walkers."""

import numpy as np
import pytest
from scipy import signal

from samplers import BivariateNormal, Density, Stretch, probability, sample, summary
from samplers.diagnostics.estimates import quantiles, share_between, shortest_interval
from samplers.diagnostics.summary import summarise, summarise_each
from samplers.diagnostics.verdict import judge

ROUND = BivariateNormal(0, blocked=True)
LINE = np.arange(8) / 7


def walk(chains, iterations=1, model=ROUND, **options):
    updates = {block.name: Stretch() for block in model.blocks()}
    return sample(model, iterations, chains, updates=updates, **options)


def test_each_half_stretches_from_where_the_other_stands():
    moves = walk(5, 200).records[0].moves
    rows = np.arange(200)[:, None]
    assert (set(moves.partner[:, :2].flat), set(moves.partner[:, 2:].flat)) == ({2, 3, 4}, {0, 1})
    assert (moves.pivot[:, :2] == moves.current[rows, moves.partner[:, :2]]).all()
    assert (moves.pivot[:, 2:] == moves.value[rows, moves.partner[:, 2:]]).all()
    assert (moves.value[~moves.accepted] == moves.current[~moves.accepted]).all()


def test_a_linear_change_of_coordinates_changes_nothing():
    rho, (x, y) = 0.999, np.random.default_rng(0).normal(size=(2, 6))
    tilted = {"theta1": x, "theta2": rho * x + np.sqrt(1 - rho**2) * y}
    plain = walk(6, 40, start={"theta1": x, "theta2": y})
    thin = walk(6, 40, BivariateNormal(rho, blocked=True), start=tilted)
    assert thin.draws["theta1"] == pytest.approx(plain.draws["theta1"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chains": 3}, "at least 4 walkers"),
        ({"chains": 2, "model": BivariateNormal()}, "at least 3 walkers"),
        ({"chains": 8, "spread": False}, "one point.*never leave"),
        ({"chains": 8, "spread": False, "model": BivariateNormal()}, "one point"),
        ({"chains": 8, "start": {"theta1": LINE, "theta2": 0.3 - LINE / 3}}, "one line"),
        ({"chains": 8, "start": {"theta1": 1e6 + LINE, "theta2": LINE}}, "one line"),
    ],
)
def test_walkers_that_could_not_cover_the_target_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        walk(**options)


def test_a_models_own_starts_are_moved_off_their_line_and_the_first_stays():
    model = Density("exp(-x^2/2 - y^2/2)", blocked=True)
    plain, walkers = sample(model, 1, 8).initial, walk(8, model=model).initial
    assert plain["y"].std() < 0.001 < 0.2 < walkers["y"].std()
    assert (walkers["x"][0], walkers["y"][0]) == (plain["x"][0], plain["y"][0])


def test_the_errors_match_the_spread_of_repeated_runs_and_those_of_chains_do_not():
    # In each of 60 runs, 8 series share half of their variance.
    noise = np.random.default_rng(0).normal(size=(60, 9, 400))
    series = signal.lfilter([1], [1, -0.7], noise)
    draws = series[:, 1:] + series[:, :1]
    right, wrong = (summarise_each(draws, ensemble=ensemble) for ensemble in (True, False))
    assert 0.75 < np.std(right.mean / right.mcse) < 1.25
    assert np.std(wrong.mean / wrong.mcse) > 1.6


def test_walkers_that_copy_each_other_are_worth_no_more_than_one():
    one = np.random.default_rng(1).normal(size=(1, 2000))

    def errors(draws, ensemble):
        return [
            summarise(draws, ensemble=ensemble).mcse,
            share_between(draws, 1, None, ensemble).mcse,
            quantiles(draws, [0.5], ensemble)[0].mcse,
        ]

    assert errors(one.repeat(8, 0), True) == pytest.approx(errors(one, False), rel=0.1)
    ends = [shortest_interval(one.repeat(count, 0), 0.9, True)[1].mcse for count in (1, 8)]
    assert ends[0] == pytest.approx(ends[1], rel=0.2)


def test_a_run_of_walkers_is_judged_as_one_and_has_no_r_hat():
    run = walk(8, 300)
    draws, found = run.draws["theta1"], summary(run)["theta1"]
    assert np.isnan(found.rhat)
    assert found.mcse == summarise(draws, ensemble=True).mcse != summarise(draws).mcse
    assert probability(run, "theta1", above=0) == share_between(draws, 0, None, ensemble=True)
    verdict = judge(run, 0)
    assert (verdict.finding("theta1").summary.mcse, verdict.evaluations) == (found.mcse, 8 * 300)


def test_walkers_that_are_trapped_apart_do_not_pass_for_a_steady_average():
    draws = np.random.default_rng(2).normal(size=(8, 2000)) + 10 * (np.arange(8) < 3)[:, None]
    found = summarise(draws, ensemble=True)
    assert (found.status, found.mcse > 1) == ("unreliable", True)
