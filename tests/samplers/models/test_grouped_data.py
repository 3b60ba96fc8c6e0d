"""The edges of the two data augmentation models."""

import numpy as np
import pytest

from samplers import Exact, GroupedCounts, GroupedMultinomial, Metropolized, sample, summary
from tests.samplers.support.checks import LIMIT, Reference, last_draws


@pytest.mark.parametrize("update", [Exact(), Metropolized()])
@pytest.mark.parametrize(
    "model",
    [
        GroupedCounts([500, 50, *[0] * 40, 2]),
        GroupedCounts([4, 3]),
        GroupedMultinomial([0, 15, 12, 0, 0]),
        GroupedMultinomial([0, 0, 0, 0, 0]),
        GroupedMultinomial([3, 1, 2, 2, 1], [0.5, 0.3, 0.4, 0.4], [0, 0.2, 0, 0]),
    ],
    ids=["far open cell", "two cells", "empty cells", "no data", "cells with nothing hidden"],
)
def test_awkward_tables_give_the_right_answer(model, update):
    run = sample(model, 70, 600, updates={"z": update})
    assert Reference(model, 20_000).error(last_draws(run)) < LIMIT


def test_an_empty_open_cell_leaves_nothing_hidden():
    model = GroupedCounts([5, 2, 0])
    run = sample(model, 2, 3000)
    assert run.draws["z"].shape == (3000, 2, 0)
    assert Reference(model).error(last_draws(run)) < LIMIT
    assert summary(run)["z"].mean.size == 0


def test_an_open_cell_whose_probability_underflows():
    model = GroupedCounts([10_000, *[0] * 399, 1])
    lam = sample(model, 5, 2000).draws["lam"][:, -1]
    share = np.mean(lam < model.marginal("lam").quantile(0.5))
    assert share == pytest.approx(0.5, abs=LIMIT * 0.5 / np.sqrt(2000))


@pytest.mark.parametrize(
    ("counts", "reason"),
    [([9, 0, 0], "zero cell"), ([0, 0, 9], "open cell"), ([0, 0], "zero cell")],
)
def test_an_improper_posterior_is_refused_with_the_reason(counts, reason):
    with pytest.raises(ValueError, match=f"improper.*{reason}"):
        GroupedCounts(counts)
