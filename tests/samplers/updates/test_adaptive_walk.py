"""The adaptive walk learns a ridge, recovers from poor beginnings, and stops learning."""

import numpy as np
import pytest
from scipy import stats

from samplers import AdaptiveWalk, BivariateNormal, BugsModel, Density, Stretch, sample, summary
from samplers.updates.adaptive_walk import LEARNING_MOVES, LearntShape
from tests.samplers.support.checks import LIMIT, cdf_error

# Its sds along and across are √(1 + ρ) and √(1 − ρ).
RIDGE = BivariateNormal((200**2 - 1) / (200**2 + 1), blocked=True)


@pytest.mark.parametrize(("update", "least_ess"), [(AdaptiveWalk(), 1500), (Stretch(), 200)])
def test_the_defaults_mix_on_a_ridge_200_times_as_long_as_wide(update, least_ess):
    run = sample(RIDGE, 1600, 24, updates={"theta": update})
    found = summary(run, 800)["theta1"]
    assert found.ess_bulk > least_ess
    assert abs(found.mean) < 4 * found.mcse
    assert found.sd == pytest.approx(1, rel=0.15)
    width = run.values("difference")[:, 800:].std()
    assert width == pytest.approx(np.sqrt(2 * (1 - RIDGE.rho)), rel=0.15)


@pytest.mark.parametrize(("scale", "start"), [(1e-8, 1), (1e8, 1), (1, 1000)])
def test_from_any_beginning_it_learns_the_best_proposal_for_a_normal(scale, start):
    model, starts = BivariateNormal(0.8, blocked=True), {"theta1": start, "theta2": -start}
    run = sample(model, 1300, 20, 1, starts, updates={"theta": AdaptiveWalk(scale)}, spread=False)
    moves = run.records[0].moves
    steps = (moves.proposal - moves.current)[-150:].reshape(-1, 2)
    assert np.cov(steps.T) == pytest.approx(2.38**2 / 2 * np.array([[1, 0.8], [0.8, 1]]), rel=0.2)
    assert (moves.value[~moves.accepted] == moves.current[~moves.accepted]).all()


def test_the_learning_stops():
    shape, accepted = LearntShape(np.zeros((1, 1, 1)), 1), np.ones((1, 1), bool)
    shape.moves, roots = LEARNING_MOVES - 2, []
    for draw in (0, 1e3, 1e6, 1e9):
        shape.learn(np.full((1, 1, 1), draw), accepted)
        roots.append(shape.root.item())
    assert roots[0] < roots[1] == roots[2] == roots[3]


@pytest.mark.parametrize("scale", [1e-100, 1e90])
def test_an_absurd_first_step_gives_finite_draws(scale):
    run = sample(Density("exp(-x^2/2)"), 200, updates={"x": AdaptiveWalk(scale)})
    assert np.isfinite(run.records[0].moves.proposal).all()


def test_a_typed_models_nodes_are_moved_rightly_or_refused():
    model = BugsModel(
        """for (i in 1:2) { p[i] ~ dbeta(1, 1); y[i] ~ dbin(p[i], 10) }
        tiny ~ dgamma(0.001, 1); none ~ dpois(tiny); n ~ dpois(4); seen ~ dbin(0.5, n)""",
        {"y": [1, 7], "none": 0, "seen": 2},
    )
    for update in (AdaptiveWalk(), Stretch()):
        last = sample(model, 80, 500, updates={"p": update}).draws["p"][:, -1]
        assert cdf_error(last[:, 0], stats.beta(2, 10).cdf) < LIMIT
        assert cdf_error(last[:, 1], stats.beta(8, 4).cdf) < LIMIT
        for name, reason in (("tiny", "too near 0 or 1"), ("n", "whole number|discrete")):
            with pytest.raises(ValueError, match=reason):
                sample(model, 1, 8, updates={name: update})
