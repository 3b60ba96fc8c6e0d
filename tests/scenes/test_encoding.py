import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gibbs_lab.scenes.encoding import Coarse, Smooth, pack
from tests.scenes.reading import unpack


def through(value):
    return unpack(pack({"value": value}))["value"]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.sampled_from([0, 1, -300, 1e9]), st.integers(-6, 40), st.integers(0, 99))
def test_floats_keep_their_spread_at_any_place_and_scale(centre, power, seed):
    values = centre + 10.0**power * np.random.default_rng(seed).standard_normal(50)
    assert np.abs(through(values) - values).max() <= 1e-4 * 10.0**power


@pytest.mark.parametrize("top", [0, 255, 256, 65_535, 65_536, 2**31 - 1, 2**40, -3])
def test_whole_numbers_are_exact(top):
    assert through(np.array([0, top])).tolist() == [0, top]


def test_smooth_bytes_are_exact():
    values = np.random.default_rng(1).integers(0, 256, (7, 9)).astype(np.uint8)
    assert np.array_equal(through(Smooth(values)), values.ravel())


@pytest.mark.parametrize("bits", [8, 16])
def test_coarse_values_are_within_half_a_step(bits):
    values = np.random.default_rng(1).uniform(5, 7, 500)
    assert np.abs(through(Coarse(values, bits)) - values).max() <= 1.001 / (2**bits - 1)


def test_a_repeated_array_is_sent_once():
    values = np.random.default_rng(1).random(50_000)
    assert len(pack({"a": values, "b": values.copy()})) < 1.01 * len(pack({"a": values}))


def test_a_nan_outside_an_array_is_refused():
    with pytest.raises(ValueError, match="JSON"):
        pack({"range": (0.0, float("nan"))})


def test_stretches_of_a_path_share_it():
    path = np.random.default_rng(1).random(50_000)
    packed = pack({"path": path, "before": path[:-1], "after": path[1:]})
    assert len(packed) < 1.01 * len(pack({"path": path}))
    assert np.array_equal(unpack(packed)["after"], path[1:].astype(np.float32))
