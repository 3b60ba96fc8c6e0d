import numpy as np
import pytest

from samplers import datasets


@pytest.mark.parametrize(
    ("data", "groups", "successes", "trials"),
    [
        (datasets.RATS, 71, 267, 1739),
        (datasets.DAWKINS, 24, 55, 116),
        (datasets.BATTING, 18, 215, 810),
    ],
)
def test_binomial_totals(data, groups, successes, trials):
    assert (len(data.y), len(data.n), sum(data.y), sum(data.n)) == (
        groups,
        groups,
        successes,
        trials,
    )


def test_coagulation_means_by_diet():
    y, group = np.array(datasets.COAGULATION.y), np.array(datasets.COAGULATION.group)
    assert [y[group == diet].mean() for diet in "ABCD"] == [61, 66, 68, 61]


def test_newcomb():
    assert len(datasets.NEWCOMB.y) == 66
    assert np.mean(datasets.NEWCOMB.y) == pytest.approx(26.212, abs=0.0005)


def test_the_eight_schools_pool_to_the_published_effect():
    weights = np.array(datasets.SCHOOLS.se) ** -2.0
    assert np.average(datasets.SCHOOLS.y, weights=weights) == pytest.approx(7.7, abs=0.05)
    assert weights.sum() ** -0.5 == pytest.approx(4.1, abs=0.05)
