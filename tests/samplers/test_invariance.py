"""The shared test: chains that start in the target must move, and must still be in it.

Given the scan's order the chains are independent, so the standard errors are exact.
"""

import dataclasses
import functools

import numpy as np
import pytest

from samplers import BivariateNormal, InverseGamma, Tempering, sample
from tests.samplers.support.brute_force import exact_draws
from tests.samplers.support.catalogue import (
    COMBINATIONS,
    MODELS,
    UPDATES,
    every_update,
    updates_for,
)
from tests.samplers.support.checks import LIMIT, SCANS, Reference, last_draws, stationary_run

CHAINS = 800
ITERATIONS = {"systematic": 3, "permutation": 3, "reversible": 2}


@functools.cache
def prepared(name):
    model = MODELS[name][0]()
    return model, Reference(model), exact_draws(model, CHAINS * len(SCANS))


def ends_by_scan(name, updates, sampled=None, scans=SCANS):
    """The last draws under each scan, and under all of them pooled, which has twice the power."""
    model, _, starts = prepared(name)
    ends = {}
    for number, scan in enumerate(scans):
        start = {key: values[number :: len(SCANS)] for key, values in starts.items()}
        iterations = ITERATIONS.get(scan, 3 * len(model.blocks()) + 1)
        run = stationary_run(
            sampled or model, iterations, CHAINS, number, start, scan=scan, updates=updates
        )
        ends[scan] = last_draws(run)
        if scan != "random":
            for key, values in ends[scan].items():
                assert np.mean(~np.isclose(values, start[key], atol=0)) > 0.05, (scan, key)
    ends["pooled"] = {key: np.concatenate([end[key] for end in ends.values()]) for key in starts}
    return ends


def test_every_update_is_put_through_it():
    tried = {type(UPDATES[name]) for _, name in COMBINATIONS}
    left_out = {type(update).__name__ for update in every_update() if type(update) not in tried}
    # Two are wrong on purpose. The rest are held to exact answers with the models that use them.
    elsewhere = {"LogitSlice", "Neighbour", "SliceInPairs", "JointWalk"}
    assert left_out == {"DropsRejections", "Uncorrected"} | elsewhere


@pytest.mark.parametrize(("model", "update"), COMBINATIONS)
def test_every_scan_leaves_the_joint_target_invariant(model, update):
    reference = prepared(model)[1]
    # Each scan would pay for a ladder's warm-up again.
    scans = SCANS[:1] if update == "tempering" else SCANS
    for scan, end in ends_by_scan(model, updates_for(model, update), scans=scans).items():
        if update == "imputation":
            # A chain's parameter goes with another chain's hidden data, so judge each block alone.
            assert reference.error({"z": end.pop("z")}) < LIMIT, scan
        assert reference.error(end) < LIMIT, scan


@pytest.mark.parametrize(
    ("model", "change"),
    [
        ("bivariate", {"rho": -0.4}),
        ("beta-binomial", {"alpha": 2}),
        ("truncated below the mode", {"sigma": 3}),
        ("normal model", {"C": 6}),
        ("inverse gamma, collapsed", {"tau_prior": InverseGamma(2, 2)}),
        ("counts", {"counts": [2, 2, 3]}),
    ],
)
def test_a_wrong_target_fails(model, change):
    wrong = dataclasses.replace(prepared(model)[0], **change)
    assert prepared(model)[1].error(ends_by_scan(model, {}, wrong)["pooled"]) > LIMIT


def test_tempering_that_keeps_the_draws_of_hot_copies_fails():
    class KeepsHotDraws(Tempering):
        def move_with(self, memory, block, state, rng):
            move = super().move_with(memory, block, state, rng)
            move.value = memory.places[np.arange(CHAINS), rng.integers(self.copies, size=CHAINS)]
            return move

    ends = ends_by_scan("bivariate, blocked", {"theta": KeepsHotDraws(2, 4)}, scans=SCANS[:1])
    assert prepared("bivariate, blocked")[1].error(ends["pooled"]) > LIMIT


def test_right_marginals_with_the_wrong_dependence_fail():
    draws = exact_draws(BivariateNormal(-0.7), CHAINS)
    shuffled = {**draws, "theta2": draws["theta2"][::-1]}
    assert prepared("bivariate")[1].error(shuffled) > LIMIT


@pytest.mark.parametrize("name", MODELS)
def test_every_combination_left_out_is_refused(name):
    model, taken = prepared(name)[0], MODELS[name][1]
    assert {block.name for block in model.blocks() + model.closing_blocks()} == set(taken)
    for block in taken:
        for update in UPDATES.keys() - taken[block]:
            with pytest.raises(ValueError, match=rf"updates\['{block}'\].*cannot move"):
                sample(model, 1, 4, updates={block: UPDATES[update]})


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("name", [name for name in MODELS if "collapsed" in name])
def test_collapsed_samplers_reach_the_joint_target_from_their_default_starts(name, scan):
    model, reference, _ = prepared(name)
    assert reference.error(last_draws(sample(model, 20, 1500, scan=scan))) < LIMIT
