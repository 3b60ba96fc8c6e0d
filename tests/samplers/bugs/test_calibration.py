"""A quick part of the calibration on random models."""

import re

import numpy as np
from scipy import stats

from tests.samplers.bugs.calibration import calibrate, trusted_ranks


def outcomes(seeds, **options):
    return list(filter(None, (calibrate(seed, iterations=200, **options) for seed in seeds)))


def far_out(ranks):
    """How many true values lie outside the middle 99% of their draws."""
    return int(np.sum(np.abs(ranks - 0.5) > 0.495))


def test_true_values_have_uniform_ranks_and_no_proper_model_is_refused(record):
    found = outcomes(range(50), record=record)
    assert [one for one in found if not one.ranks] == []
    ranks = trusted_ranks(found)
    assert len(ranks) >= 20
    assert far_out(ranks) <= 2
    assert stats.kstest(ranks, "uniform").pvalue > 0.001


def test_sampling_another_model_fails_that_test():
    def hundredfold(code):
        return re.sub(r"(y\[i\] ~ d(?:norm|t|dexp|logis|exp|pois|gamma))\(", r"\1(100 * ", code)

    assert far_out(trusted_ranks(outcomes(range(40), spoil=hundredfold))) > 2
