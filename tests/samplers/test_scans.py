"""On a small discrete target, transition matrices can be written down and compared."""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
import pytest

from samplers import BivariateNormal, Exact, HierarchicalNormal, Metropolized, sample
from samplers.distributions.discrete import Discrete
from samplers.model import Model
from samplers.scans import Scan
from samplers.variables import Support, Variable
from tests.samplers.support.checks import LIMIT, SCANS, frequency_error

NAMES = "abc"
TARGET = np.array([[[1, 9], [4, 1]], [[7, 2], [1, 6]], [[2, 1], [12, 3]]]) / 49
STATES = list(np.ndindex(TARGET.shape))
CHANCES = (0.5, 0.2, 0.3)
UPDATES = [Exact(), Metropolized()]


@dataclass
class Weights(Discrete):
    weights: np.ndarray  # (values, chains)

    def draw(self, rng):
        return (np.log(self.weights) + rng.gumbel(size=self.weights.shape)).argmax(axis=0)

    def log_density(self, x):
        return np.log(self.weights[x, np.arange(self.weights.shape[1])])

    def reach(self, sds, margin):
        low = np.zeros(self.weights.shape[1], int)
        return low, low + len(self.weights) - 1


class SmallTable(Model):
    def __init__(self):
        self.variables = {
            name: Variable(name, Support(0, size - 1, discrete=True))
            for name, size in zip(NAMES, TARGET.shape, strict=True)
        }

    def conditional(self, axis, state):
        first, second = (state[name] for name in NAMES if name != NAMES[axis])
        return Weights(np.moveaxis(TARGET, axis, 0)[:, first, second])

    def blocks(self):
        return [self.block(n, functools.partial(self.conditional, i)) for i, n in enumerate(NAMES)]

    def default_start(self):
        return dict.fromkeys(NAMES, 0)

    def spread_starts(self, count, rng):
        return {}


def block_matrix(axis, update):
    matrix = np.zeros((len(STATES), len(STATES)))
    for row, state in enumerate(STATES):
        line = [(*state[:axis], k, *state[axis + 1 :]) for k in range(TARGET.shape[axis])]
        g = {other: TARGET[other] / sum(TARGET[s] for s in line) for other in line}
        for other in set(line) - {state}:
            chance = g[other]
            if update == Metropolized():
                chance *= min(1, (1 - g[state]) / (1 - g[other])) / (1 - g[state])
            matrix[row, STATES.index(other)] = chance
        matrix[row, row] = max(1 - matrix[row].sum(), 0)
    return matrix


def sweep_matrix(order, update):
    return functools.reduce(np.matmul, [block_matrix(axis, update) for axis in order])


def orders(scan):
    return {
        "systematic": {(0, 1, 2): 1},
        "reversible": {(0, 1, 2, 1, 0): 1},
        "permutation": dict.fromkeys(itertools.permutations(range(3)), 1 / 6),
        "random": {(axis,): chance for axis, chance in enumerate(CHANCES)},
    }[scan]


def options(scan):
    chances = dict(zip(NAMES, CHANCES, strict=True))
    return {"scan": scan, "probabilities": chances if scan == "random" else None}


def in_detailed_balance(matrix):
    flow = TARGET.reshape(-1, 1) * matrix
    return np.allclose(flow, flow.T, rtol=0, atol=1e-14)


@pytest.mark.parametrize("update", UPDATES)
@pytest.mark.parametrize("scan", SCANS)
def test_every_scan_keeps_the_target_and_all_but_the_systematic_are_reversible(scan, update):
    sweeps = Scan.over(list(NAMES), *options(scan).values()).sweeps()
    assert {tuple(order): chance for order, chance in sweeps} == pytest.approx(orders(scan))
    matrix = sum(chance * sweep_matrix(order, update) for order, chance in sweeps)
    assert TARGET.ravel() @ matrix == pytest.approx(TARGET.ravel())
    assert in_detailed_balance(matrix) == (scan != "systematic")


def test_metropolized_is_reversible_and_stays_put_less_than_gibbs():
    gibbs, metropolized = (block_matrix(0, update) for update in UPDATES)
    assert in_detailed_balance(metropolized)
    assert (np.diag(metropolized) < np.diag(gibbs)).all()


@pytest.mark.parametrize("update", UPDATES)
@pytest.mark.parametrize("scan", SCANS)
def test_observed_transitions_match_the_matrices(scan, update):
    run = sample(SmallTable(), 120, 800, updates=dict.fromkeys(NAMES, update), **options(scan))
    path = np.ravel_multi_index([run.draws[name] for name in NAMES], TARGET.shape)
    taken = run.order.reshape(run.iterations, -1)[1:]
    assert {tuple(order) for order in taken} == set(orders(scan))
    # Chains share the order, so each order is judged alone; the next test counts the orders.
    for order in orders(scan):
        steps = np.flatnonzero((taken == order).all(axis=1))
        counts = np.zeros((len(STATES), len(STATES)))
        np.add.at(counts, (path[:, steps], path[:, steps + 1]), 1)
        assert frequency_error(counts, sweep_matrix(order, update)) < LIMIT
        wrong_order = [(axis + 1) % 3 for axis in order]
        assert frequency_error(counts, sweep_matrix(wrong_order, update)) > LIMIT


@pytest.mark.parametrize("scan", ["random", "permutation"])
def test_orders_are_drawn_afresh_with_their_probabilities(scan):
    plan = Scan.over(list(NAMES), *options(scan).values())
    known, chances = list(orders(scan)), np.array(list(orders(scan).values()))
    taken = [known.index(tuple(row)) for row in plan.order(20_000, np.random.default_rng(1))]
    counts = np.zeros((len(known), len(known)))
    np.add.at(counts, (taken[:-1], taken[1:]), 1)
    assert frequency_error(counts, np.broadcast_to(chances, counts.shape)) < LIMIT


def test_elements_share_the_probability_of_their_vector():
    chances = {"mu": 0.4, "eta": 0.1, "tau": 0.2, "sigma": 0.3}
    run = sample(HierarchicalNormal(one_at_a_time=True), 1, scan="random", probabilities=chances)
    assert run.scan.probabilities == pytest.approx([0.1] * 5 + [0.2, 0.3])


@pytest.mark.parametrize(("scan", "count"), list(zip(SCANS, [2, 1, 2, 3], strict=True)))
def test_updates_per_iteration(scan, count):
    run = sample(BivariateNormal(), 5, scan=scan)
    assert run.updates_per_iteration == run.scan.updates_per_iteration == count
