"""A seed keeps its draws, on the same NumPy."""

import json
import os
import subprocess
import sys

import pytest

from harness import release
from tests.release import draws
from tests.release.pins import pinned

PINNED = pinned("draws")
CALLS = list(PINNED["calls"])


def drawn_by_the_release(calls):
    with release.checked_out() as folder:
        answer = subprocess.check_output(
            [sys.executable, draws.__file__],
            input=json.dumps(calls).encode(),
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(folder)},
        )
    return json.loads(answer)


@pytest.fixture(scope="module")
def expected():
    """On a NumPy with other streams, the release itself says what the seeds give."""
    same_streams = draws.numpy_streams() == PINNED["numpy_streams"]
    return PINNED["calls"] if same_streams else drawn_by_the_release(CALLS)


def close_to(digest):
    return pytest.approx(digest, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("call", CALLS)
def test_a_seed_gives_the_draws_of_the_release(call, expected):
    assert draws.digest(call) == close_to(expected[call])


def test_another_seed_fails(expected):
    assert draws.digest(CALLS[0].replace("seed=7", "seed=8")) != close_to(expected[CALLS[0]])
