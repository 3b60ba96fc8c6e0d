"""Mistakes that circulate in tutorials. Each fails a check that the right sampler passes."""

from dataclasses import dataclass

import numpy as np
import pytest

from samplers import (
    AdaptiveWalk,
    BetaBinomial,
    BivariateNormal,
    Exponential,
    HierarchicalNormal,
    Metropolized,
    NormalModel,
    RandomWalk,
    Stretch,
    TruncatedNormal,
    sample,
)
from samplers.datasets import DAWKINS
from samplers.distributions.continuous import Gaussian
from samplers.distributions.slices import Uniform
from samplers.models.teaching import faulty
from samplers.updates.metropolis import MetropolisMove, decide
from tests.samplers.support.checks import (
    LIMIT,
    Reference,
    last_draws,
    mean_error,
    quantile_error,
    stationary_run,
)
from tests.samplers.support.published import QUANTILES, numbers


@dataclass(frozen=True)
class RedrawsOutsideSupport(RandomWalk):
    def move(self, block, state, rng):
        current = block.read(state)
        proposal = rng.normal(current, self.scale)
        while not block.in_support(proposal).all():
            proposal = np.where(
                block.in_support(proposal), proposal, rng.normal(current, self.scale)
            )
        log_g = block.conditional(state).log_density
        return MetropolisMove(*decide(current, proposal, log_g(proposal) - log_g(current), rng))


@dataclass(frozen=True)
class LogWalkWithoutJacobian(RandomWalk):
    def move(self, block, state, rng):
        current = block.read(state)
        proposal = rng.lognormal(np.log(current), self.scale)
        log_g = block.conditional(state).log_density
        return MetropolisMove(*decide(current, proposal, log_g(proposal) - log_g(current), rng))


class AdaptsToTheLastFewDraws(AdaptiveWalk):
    def first_memory(self, block, initial, rng):
        return [block.read(initial) + self.scale, block.read(initial)]

    def move_with(self, memory, block, state, rng):
        current = block.read(state)
        proposal = rng.normal(current, 2.38 * np.std(memory[-5:], axis=0) + 0.01)
        new, old = block.log_target(block.conditional(state), np.array((proposal, current)))
        move = MetropolisMove(*decide(current, proposal, new - old, rng))
        memory.append(move.value)
        return move


class StretchWithoutItsFactor(Stretch):
    def log_room(self, stretch, dimensions):
        return 0


class RedrawsUntilDifferent(Metropolized):
    def move(self, block, state, rng):
        conditional, current = block.conditional(state), block.read(state)
        for _ in range(1000):
            proposal = conditional.draw(rng)
            if (proposal != current).all():
                return {"value": proposal}
        raise TimeoutError


class SliceStartsAtTheCut(TruncatedNormal):
    def slice_at(self, log_u, factor=0):
        return Uniform(np.full(log_u.shape, self.lower), super().slice_at(log_u).high)


class PrecisionInTheMean(HierarchicalNormal):
    def mu_given_rest(self, state, index=None):
        right = super().mu_given_rest(state, index)
        return Gaussian(right.mean / right.sd**4, right.sd)


RIGHT_AND_WRONG = {
    "variance as sd": (BivariateNormal(0.9), {}, faulty.VarianceAsSd(0.9), {}),
    "old values": (BivariateNormal(0.9), {}, faulty.OldValues(0.9), {}),
    "rejections dropped": (
        BivariateNormal(0),
        {"theta1": RandomWalk(5)},
        None,
        {"theta1": faulty.DropsRejections(5)},
    ),
    "redrawn outside the support": (
        Exponential(),
        {"theta": RandomWalk(1)},
        None,
        {"theta": RedrawsOutsideSupport(1)},
    ),
    "no Jacobian on the log scale": (
        NormalModel([1, 2, 4]),
        {"sigma": RandomWalk(1, log_scale=True)},
        None,
        {"sigma": LogWalkWithoutJacobian(1)},
    ),
    "adapting for ever": (
        Exponential(),
        {"theta": AdaptiveWalk()},
        None,
        {"theta": AdaptsToTheLastFewDraws()},
    ),
    "no z^(d − 1)": (
        BivariateNormal(0.9, blocked=True),
        {"theta": Stretch()},
        None,
        {"theta": StretchWithoutItsFactor()},
    ),
    "slice from the cut": (TruncatedNormal(1, 1, -2), {}, SliceStartsAtTheCut(1, 1, -2), {}),
    "shape I/2": (HierarchicalNormal(), {}, faulty.MissingJacobian(), {}),
}


@pytest.mark.parametrize("slip", RIGHT_AND_WRONG)
def test_the_slip_loses_the_target(slip):
    model, updates, wrong_model, wrong_updates = RIGHT_AND_WRONG[slip]
    reference = Reference(model)
    right = stationary_run(model, 12, 4000, updates=updates)
    wrong = stationary_run(wrong_model or model, 12, 4000, updates=wrong_updates)
    assert reference.error(last_draws(right)) < LIMIT < reference.error(last_draws(wrong))


def test_the_precision_in_the_mean_loses_the_target_at_once():
    reference = Reference(HierarchicalNormal())
    right = stationary_run(HierarchicalNormal(), 1, 1000)
    wrong = stationary_run(PrecisionInTheMean(), 1, 1000)
    assert reference.error(last_draws(right)) < LIMIT < reference.error(last_draws(wrong))


def test_old_values_give_the_right_marginals_and_no_correlation():
    first, second = last_draws(sample(faulty.OldValues(0.9), 80, 4000)).values()
    assert (
        mean_error(np.c_[first, first**2, second**2, first * second], [0, 1, 1, 0], within=0.15)
        < LIMIT
    )


def test_the_missing_jacobian_pulls_the_median_of_tau_down_to_3_20():
    tau = sample(faulty.MissingJacobian(), 300, 300).draws["tau"][:, 50:]
    assert mean_error((tau < 3.20).mean(axis=1), 0.5, rounding=0.002, within=0.03) < LIMIT


def test_the_missing_log_looks_healthy_and_is_wrong():
    model = faulty.MissingLog(DAWKINS.y, DAWKINS.n)
    run = sample(model, 1200, 100, start={"alpha": 1, "beta": 1}, spread=False)
    total = run.values("total")[:, 200:]
    assert run.acceptance["alpha"] == pytest.approx(0.26, abs=0.015)
    assert run.acceptance["beta"] == pytest.approx(0.30, abs=0.015)
    assert mean_error((total < 2.41).mean(axis=1), 0.5, rounding=0.003, within=0.05) < LIMIT
    assert quantile_error(total, numbers(QUANTILES["dawkins"]["total"])) > LIMIT
    assert model.marginal("total").quantile(0.5) == pytest.approx(34.3, abs=0.1)


def test_redrawing_until_different_never_ends_where_metropolized_does():
    def run_with(update):
        start = {"x": 0, "y": 1e-15}
        return sample(BetaBinomial(), 1, start=start, updates={"x": update})

    assert run_with(Metropolized()).records[0].moves.proposal.item() == 1
    with pytest.raises(TimeoutError):
        run_with(RedrawsUntilDifferent())
