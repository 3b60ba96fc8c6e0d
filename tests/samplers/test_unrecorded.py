"""Runs without a record, in the NumPy loop. `bugs/test_compiled.py` has the compiled one."""

import numpy as np
import pytest

from samplers import HMC, BivariateNormal, HierarchicalNormal, probability, sample, summary
from samplers.diagnostics.verdict import judge
from samplers.engine import prepare
from samplers.scans import SCANS
from tests.samplers.support.catalogue import COMBINATIONS, MODELS, UPDATES, updates_for

# Every model, and every update at least once.
CASES = {(model, None) for model in MODELS} | {
    next(pair for pair in COMBINATIONS if pair[1] == update) for update in UPDATES
}


def assert_same_draws(first, second, thin=1):
    assert first.draws.keys() == second.draws.keys()
    for name, draws in first.draws.items():
        assert np.array_equal(draws[:, thin - 1 :: thin], second.draws[name])
        assert draws.dtype == second.draws[name].dtype


@pytest.mark.parametrize(("name", "update"), sorted(CASES, key=str))
def test_an_unrecorded_run_has_the_draws_and_the_totals_of_a_recorded_one(name, update):
    model = MODELS[name][0]()
    options = {"chains": 6, "seed": 3, "updates": update and updates_for(name, update)}
    recorded = sample(model, 12, **options)
    thinned = sample(model, 4, **options, record=False, thin=3)
    assert_same_draws(recorded, thinned, 3)
    for key in model.derived():
        assert np.array_equal(recorded.values(key)[:, 2::3], thinned.values(key))
    for totals in ("acceptance", "capped", "divergences", "moves_made"):
        assert getattr(thinned, totals) == getattr(recorded, totals)


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("chains", [1, 2])
def test_every_scan_keeps_its_draws_without_a_record(scan, chains):
    for model in (BivariateNormal(), HierarchicalNormal(collapsed=True)):
        runs = [sample(model, 40, chains, scan=scan, record=record) for record in (True, False)]
        assert_same_draws(*runs)


def test_diagnostics_read_an_unrecorded_run_as_they_read_a_recorded_one():
    options = {"updates": {"theta2": HMC(0.9, 5)}, "chains": 2}
    runs = [sample(BivariateNormal(), 200, **options, record=record) for record in (True, False)]
    assert summary(runs[0], 20) == summary(runs[1], 20)
    assert len({probability(run, "sum", above=1, burn_in=20) for run in runs}) == 1
    first, second = (judge(run, 0) for run in runs)
    assert first.divergences == second.divergences > 0
    assert (first.status, first.acceptance) == (second.status, second.acceptance)


def test_chains_that_are_carried_on_and_thinned_equal_one_call():
    def stop(*_):
        raise KeyboardInterrupt

    model = BivariateNormal()
    chains = prepare(model, 2, seed=4).unrecorded()
    chains.extend_to(10)
    early = chains.run
    with pytest.raises(KeyboardInterrupt):
        chains.extend_to(21, stop)
    chains.extend_to(21)
    chains.thin_by_half()
    chains.extend_to(30)
    assert_same_draws(sample(model, 30, 2, 4, record=False, thin=2), chains.run)
    assert_same_draws(sample(model, 10, 2, 4), early)


def test_a_run_as_the_start_carries_each_chain_on():
    model = HierarchicalNormal()
    earlier = sample(model, 5, 3)
    ends = {name: draws[:, -1] for name, draws in earlier.draws.items()}
    assert_same_draws(sample(model, 5, 3, 2, ends), sample(HierarchicalNormal(), 5, 3, 2, earlier))
    with pytest.raises(ValueError, match="chains=3"):
        sample(model, 5, 2, start=earlier)
    with pytest.raises(ValueError, match="another model"):
        sample(BivariateNormal(), 5, 3, start=earlier)


def test_progress_ends_at_one_and_memory_is_that_of_the_kept_draws():
    told = []
    run = sample(BivariateNormal(), 5, record=False, thin=400, progress=lambda *x: told.append(x))
    assert told == sorted(told) and len(told) > 1
    assert told[-1] == (1, run.nbytes) and run.nbytes == 2 * 6 * 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"thin": 2}, "thin needs record=False"),
        ({"thin": 0, "record": False}, "thin must be a whole number"),
        ({"thin": 1.5, "record": False}, "thin must be a whole number"),
        ({"thin": 10**19, "record": False}, "thin must be a whole number"),
        ({"record": "no"}, "record must be True or False"),
    ],
)
def test_a_bad_thin_or_record_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        sample(BivariateNormal(), **options)
