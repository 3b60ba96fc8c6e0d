"""The vectorised procedures against plain transcriptions of Neal (2003), figures 3, 4 and 6."""

import numpy as np
import pytest

from samplers.updates import brackets

CHAINS, WIDTH = 400, 0.3
PIECES = np.array([(-6, -5.7), (-2, 0.2), (0.9, 1.3), (3, 19)])


def in_slice(x):
    x = np.asarray(x)[..., None]
    return ((PIECES[:, 0] < x) & (x < PIECES[:, 1])).any(axis=-1)


def points_in_slice(rng):
    return rng.uniform(*PIECES[rng.integers(len(PIECES), size=CHAINS)].T)


def first_brackets():
    rng = np.random.default_rng(1)
    current = points_in_slice(rng)
    left = current - WIDTH * rng.random(CHAINS)
    return current, np.array((left, left + WIDTH))


def neal_step_out(left, right, to_left, to_right):
    while to_left > 0 and in_slice(left):
        left, to_left = left - WIDTH, to_left - 1
    while to_right > 0 and in_slice(right):
        right, to_right = right + WIDTH, to_right - 1
    return left, right


def neal_double(left, right, uniforms):
    for uniform in uniforms:
        if not (in_slice(left) or in_slice(right)):
            break
        left, right = (2 * left - right, right) if uniform < 0.5 else (left, 2 * right - left)
    return left, right


def neal_accepts(left, right, current, candidate):
    apart = False
    while right - left > 1.1 * WIDTH:
        middle = (left + right) / 2
        apart |= (current < middle) != (candidate < middle)
        left, right = (left, middle) if candidate < middle else (middle, right)
        if apart and not in_slice(left) and not in_slice(right):
            return False
    return True


def test_stepping_out():
    _, first = first_brackets()
    bracket = brackets.step_out(in_slice, first, WIDTH, np.random.default_rng(2))
    to_left = np.random.default_rng(2).integers(brackets.MAX_STEPS, size=CHAINS)
    expected = list(map(neal_step_out, *first, to_left, brackets.MAX_STEPS - 1 - to_left))
    assert pytest.approx(np.array(expected)) == bracket.ends.T
    assert np.array_equal(bracket.capped, in_slice(bracket.ends).any(axis=0))
    assert bracket.capped.any()
    free = (bracket.growth < [to_left, brackets.MAX_STEPS - 1 - to_left]).all(axis=0)
    assert np.array_equal(bracket.evaluations[free], bracket.growth.sum(axis=0)[free] + 2)


def test_doubling_and_its_acceptance_test():
    current, first = first_brackets()
    bracket = brackets.double(in_slice, first, WIDTH, np.random.default_rng(2))
    uniforms = np.random.default_rng(2).random((brackets.MAX_DOUBLINGS, CHAINS))
    assert pytest.approx(np.array(list(map(neal_double, *first, uniforms.T)))) == bracket.ends.T

    rng, verdicts = np.random.default_rng(3), []
    for _ in range(5):
        candidate = rng.uniform(*bracket.ends)
        passed, _ = brackets.doubling_test(in_slice, bracket, WIDTH, current, candidate)
        assert passed.tolist() == list(map(neal_accepts, *bracket.ends, current, candidate))
        verdicts += passed[in_slice(candidate)].tolist()
    assert set(verdicts) == {True, False}
