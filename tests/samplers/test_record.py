"""Replaying what each move recorded, other than its `value`, gives the draws."""

import numpy as np
import pytest

from samplers import (
    HMC,
    MALA,
    NUTS,
    AdaptiveWalk,
    BivariateNormal,
    HierarchicalNormal,
    Metropolized,
    RandomWalk,
    Rejection,
    Slice,
    Stretch,
    sample,
)
from tests.samplers.support.catalogue import COMBINATIONS, MODELS, updates_for
from tests.samplers.support.checks import SCANS


def tries_of(record, move):
    offsets = record.try_offsets
    return record.moves.tries[offsets[move] : offsets[move + 1]]


def squares(values):
    return (values**2).reshape(len(values), -1).sum(axis=1)


def replay_nuts(record, move, conditional, current):
    value = record.moves.value[move]
    path = tries_of(record, move)[..., : value[0].size].reshape(-1, *value.shape)
    gaps = [squares(point - value) for point in (current, *path)]
    assert np.nanmin(gaps, axis=0).max() < 1e-9
    return value.copy()


def replay_metropolis(record, move, conditional, current):
    proposal, probability = record.moves.proposal[move], record.moves.probability[move]
    log_g = record.block.log_target
    log_ratio = log_g(conditional, proposal) - log_g(conditional, current)
    if getattr(record.update, "log_scale", False):
        log_ratio += np.log(proposal / current)
    elif isinstance(record.update, Metropolized):
        values, mass = conditional.table()
        rest = [np.where(values == x, 0, mass).sum(axis=0) for x in (current, proposal)]
        log_ratio = np.log(rest[0] / rest[1])
    elif isinstance(record.update, MALA):
        step = record.update.step
        for sign, start, end in ((1, proposal, current), (-1, current, proposal)):
            gap = end - start - step**2 / 2 * conditional.gradient(start)
            log_ratio -= sign * squares(gap) / (2 * step**2)
    elif isinstance(record.update, HMC):
        at, step = current, record.update.step
        momentum = first = record.moves.momentum[move].reshape(at.shape)
        for _ in range(record.update.steps):
            momentum = momentum + step / 2 * conditional.gradient(at)
            at = at + step * momentum
            momentum = momentum + step / 2 * conditional.gradient(at)
        sound = ~record.moves.divergent[move]
        assert at[sound] == pytest.approx(proposal[sound])
        log_ratio = np.where(sound, log_ratio + (squares(first) - squares(momentum)) / 2, -np.inf)
    elif isinstance(record.update, Stretch):
        pivot, stretch = record.moves.pivot[move], record.moves.stretch[move]
        assert proposal == pytest.approx(pivot + (stretch.T * (current - pivot).T).T)
        log_ratio += (current.ndim - stretch.ndim) * np.log(stretch)
    elif not isinstance(record.update, RandomWalk | AdaptiveWalk):
        log_q = conditional.own_proposal().log_density
        log_ratio += log_q(current) - log_q(proposal)
    assert probability == pytest.approx(np.nan_to_num(np.minimum(1, np.exp(log_ratio))))
    accepted = record.moves.uniform[move] < probability
    assert np.array_equal(accepted, record.moves.accepted[move])
    return np.where(accepted.T, proposal.T, current.T).T


def replay_rejection(record, move, conditional, current):
    value = current.copy()
    for chain, count in enumerate(record.moves.proposed[move]):
        points, probabilities, uniforms = tries_of(record, move)[:count, chain].T
        assert probabilities == pytest.approx(np.exp(conditional.log_weight(points)))
        *failed, last = uniforms < probabilities
        assert not any(failed)
        assert record.moves.capped[move, chain] == (not last)
        if last:
            value[chain] = points[-1]
        else:
            assert count == record.update.max_tries
    return value


def replay_slice(record, move, conditional, current):
    update = record.update
    forward, back = (np.log, np.exp) if update.log_scale else (np.array, np.array)

    def log_g(x):
        return record.block.log_target(conditional, back(x)) + update.log_scale * x

    origin, value = forward(current), current.copy()
    height = log_g(origin) + record.moves.log_drop[move]
    first, (to_left, to_right) = record.moves.first_left[move], record.moves.growth[move].T
    left, right = first - to_left * update.width, first + (1 + to_right) * update.width
    outside = ~(log_g(np.array((left, right))) >= height).any(axis=0)
    assert (outside | record.moves.capped[move]).all()
    for number, (point, inside) in enumerate(tries_of(record, move).swapaxes(1, 2)):
        misses = record.moves.misses[move]
        assert ((left <= point) & (point <= right))[number <= misses].all()
        assert np.array_equal(inside, log_g(point) >= height)
        assert inside[number == misses].all()
        assert update.method == "doubling" or not inside[number < misses].any()
        value = np.where(number == misses, back(point), value)
        left, right = np.where(point < origin, (point, right), (left, point))
    return value


def replay(run):
    state = {name: values.copy() for name, values in run.initial.items()}
    made, history = [0] * len(run.records), []
    for number in run.order:
        record, move = run.records[number], made[number]
        made[number] += 1
        block = record.block
        if "current" not in record.moves.arrays():
            value = record.moves.value[move].copy()
        else:
            assert record.moves.current[move] == pytest.approx(block.read(state))
            kinds = {Slice: replay_slice, Rejection: replay_rejection, NUTS: replay_nuts}
            replay_move = kinds.get(type(record.update), replay_metropolis)
            value = replay_move(record, move, block.conditional(state), block.read(state))
        block.write(state, value)
        history.append({name: state[name].copy() for name in run.initial})
    return history


@pytest.mark.parametrize(("model", "update"), COMBINATIONS)
def test_replaying_the_moves_gives_the_draws(model, update):
    scan = SCANS[COMBINATIONS.index((model, update)) % len(SCANS)]
    iterations = 15 if scan == "random" else 4
    run = sample(MODELS[model][0](), iterations, 4, scan=scan, updates=updates_for(model, update))
    with np.errstate(all="ignore"):
        history = replay(run)
    if getattr(run.model, "form", "") == "non_centred":
        history = [s | {"mu": s["eta"][:, None] + s["tau"][:, None] * s["z"]} for s in history]
    each = len(history) // iterations
    for name, draws in run.draws.items():
        replayed = np.stack([state[name] for state in history[each - 1 :: each]], axis=1)
        np.testing.assert_allclose(run.model.variables[name].stored.back(replayed), draws)
    for name, start in run.initial.items():
        every_move = np.array([start, *(state[name] for state in history)])
        np.testing.assert_allclose(run.stored(name, np.arange(len(history) + 1)), every_move)


@pytest.mark.parametrize(
    ("model", "updates"),
    [(HierarchicalNormal(), {"tau": Rejection()}), (BivariateNormal(), {"theta1": Slice()})],
)
def test_tries_stay_with_their_moves_across_batches(model, updates):
    run = sample(model, 200, 2, updates=updates)
    (name,) = updates
    with np.errstate(all="ignore"):
        replayed = [state[name] for state in replay(run)]
    np.testing.assert_allclose(np.array(replayed)[run.iteration_ends - 1].T, run.draws[name])
