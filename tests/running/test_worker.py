from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from gibbs_lab.running import worker
from gibbs_lab.running.cache import Cache
from gibbs_lab.running.recipe import Recipe, openings
from gibbs_lab.running.refusal import Refusal
from gibbs_lab.running.turns import Turns
from gibbs_lab.running.worker import Worker, is_heavy
from samplers import BivariateNormal, RandomWalk, sample
from tests.running.threads import PATIENCE, Abandoned, abandon, in_thread

LIGHT = Recipe(BivariateNormal(), 300)
HEAVY = Recipe(BivariateNormal(), 700, chains=1000)


@pytest.fixture(autouse=True)
def idle_server(monkeypatch):
    """An empty cache, turns that never run out, and a report at every chance."""
    monkeypatch.setattr(worker, "SHARED", Cache(10**8))
    monkeypatch.setattr(worker, "_TURNS", Turns(1, clock=lambda: 0))
    monkeypatch.setattr(worker, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(worker, "_REPORT_SECONDS", 0)
    monkeypatch.setattr(worker, "_WAITING_SECONDS", 0.01)


def draws(run):
    return run.draws["theta1"]


def visit(recipe, build=draws, report=lambda fraction, text: None):
    visitor = Worker(report)
    with visitor.at_work():
        return visitor.derive("draws", [recipe], build)


def start_slow_visit(recipe):
    """A visit that is at work, and the event that lets it finish."""
    began, release = Event(), Event()

    def build(run):
        began.set()
        assert release.wait(PATIENCE)
        return draws(run)

    future = in_thread(lambda: visit(recipe, build))
    assert began.wait(PATIENCE)
    return future, release


def start_waiting_visit(recipe, message):
    told = Event()
    future = in_thread(lambda: visit(recipe, report=lambda _, text: message in text and told.set()))
    assert told.wait(PATIENCE)
    assert not future.done()
    return future


def test_a_run_is_the_one_that_sample_gives_and_is_shared():
    first = visit(LIGHT)
    assert np.array_equal(first, draws(sample(BivariateNormal(), 300)))
    assert visit(Recipe(BivariateNormal(), 300), abandon) is first
    assert not np.array_equal(visit(replace(LIGHT, seed=2)), first)


def test_another_burn_in_derives_anew_from_the_same_run():
    run = visit(LIGHT, lambda run: run)
    assert visit(replace(LIGHT, burn_in=10), lambda run: [run]) == [run]


def test_a_run_past_the_limits_is_refused_before_it_begins():
    with pytest.raises(Refusal, match="too large"):
        visit(replace(LIGHT, iterations=10**9), report=abandon)


def test_a_bad_argument_becomes_a_refusal():
    with pytest.raises(Refusal, match="scan"):
        visit(replace(LIGHT, probabilities={"theta1": 0.5, "theta2": 0.5}))


@pytest.mark.parametrize("recipe", [LIGHT, HEAVY])
def test_an_abandoned_run_leaves_nothing_held(recipe):
    with pytest.raises(Abandoned):
        visit(recipe, report=abandon)
    assert worker.SHARED.used == 0
    assert in_thread(lambda: visit(recipe)).result(PATIENCE).shape[1] == recipe.iterations


@pytest.mark.parametrize(
    ("recipe", "message"), [(LIGHT, "other visitors' runs"), (HEAVY, "another large run")]
)
def test_runs_of_a_kind_go_one_at_a_time(recipe, message):
    first, release = start_slow_visit(recipe)
    second = start_waiting_visit(replace(recipe, seed=2), message)
    release.set()
    assert first.result(PATIENCE).shape == second.result(PATIENCE).shape


def test_a_heavy_run_holds_a_light_one_up_for_one_turn_at_most(monkeypatch):
    monkeypatch.setattr(worker, "_TURNS", Turns(0.05))
    assert is_heavy([HEAVY])
    assert not is_heavy([LIGHT])
    heavy, release = start_slow_visit(HEAVY)
    in_thread(lambda: visit(LIGHT)).result(PATIENCE)
    release.set()
    heavy.result(PATIENCE)


def test_what_is_cached_needs_no_turn():
    cached = visit(LIGHT)
    other, release = start_slow_visit(replace(LIGHT, seed=2))
    assert visit(LIGHT, report=abandon) is cached
    release.set()
    other.result(PATIENCE)


def test_a_visitor_gives_up_the_turn_to_the_one_it_is_waiting_for():
    wanted, visitor = replace(LIGHT, seed=2), Worker()
    with visitor.at_work():
        visitor.use([LIGHT], draws)
        behind = start_waiting_visit(wanted, "other visitors' runs")
        shared = in_thread(lambda: visitor.derive("draws", [wanted], abandon))
        assert shared.result(PATIENCE) is behind.result(PATIENCE)


def test_a_late_visitor_is_given_a_stopgap_once_and_a_prompt_one_is_not(monkeypatch):
    def stopgaps(seed):
        visitor, calls = Worker(), []
        with visitor.at_work(), visitor.if_late(lambda: calls.append(1)):
            visitor.use([replace(LIGHT, seed=seed, iterations=2000)], draws)
        return len(calls)

    monkeypatch.setattr(worker, "_LATE_SECONDS", PATIENCE)
    assert stopgaps(1) == 0
    monkeypatch.setattr(worker, "_LATE_SECONDS", 0)
    assert stopgaps(2) == 1


@pytest.mark.parametrize("scan", ["systematic", "random", "permutation", "reversible"])
def test_an_opening_makes_the_first_moves_of_its_run(scan):
    whole = Recipe(BivariateNormal(), 2000, 0, 3, scan=scan, updates={"theta2": RandomWalk(1)})
    (opening,) = openings([whole])
    first, every = (draws(sample(r.model, **r.options)) for r in (opening, whole))
    assert 50 < opening.iterations < 200
    assert np.array_equal(first, every[:, : opening.iterations])
    assert openings([replace(whole, iterations=100)]) == []
