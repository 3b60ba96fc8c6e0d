"""Codes for values too near 0 or 1 for a double, which keep the log of their distance from it.

Clipping such a value would cut the tail off its log, and bias any node whose conditional reads
that log. An ordinary value is its own code. The others are negative numbers so large or so small
that no proposal lands on them.
"""

import numpy as np
from scipy.special import log_expit

from samplers.support.arrays import Array, as_array
from samplers.support.scales import LINEAR, Scale

# What stands for a coded value wherever its log is not needed.
TINY, NEARLY_ONE = np.array(1e-300), np.array(1 - 2**-53)
# Nearer to 1 than this, 1 − x has under four digits left.
LEAST_GAP = 1e-12
# A code is one of these times the log of the distance.
_NEAR_ZERO, _NEAR_ONE = 1e200, 1e-280
_LOWEST_LOG = -1e30


def _is_near_zero(code: Array) -> Array:
    return as_array(code < -_NEAR_ZERO)


def _is_near_one(code: Array) -> Array:
    return as_array((code < 0) & (code >= _NEAR_ONE * _LOWEST_LOG))


def _are_ordinary(code: Array) -> bool:
    return not code.size or bool(code.min() >= 0)


def decoded(code: Array) -> Array:
    """The nearest value that a double holds strictly between 0 and 1, for a coded one."""
    if _are_ordinary(code):
        return code
    near_one = np.minimum(-np.expm1(log_gap(code)), NEARLY_ONE)
    return np.where(_is_near_zero(code), TINY, np.where(_is_near_one(code), near_one, code))


@np.errstate(all="ignore")
def log_value(code: Array) -> Array:
    """log x."""
    if _are_ordinary(code):
        return as_array(np.log(code))
    return np.where(_is_near_zero(code), code / _NEAR_ZERO, np.log(decoded(code)))


@np.errstate(all="ignore")
def log_gap(code: Array) -> Array:
    """log(1 − x)."""
    if _are_ordinary(code):
        return as_array(np.log1p(-code))
    ordinary = np.log1p(-np.where(_is_near_zero(code), 0, code))
    return np.where(_is_near_one(code), code / _NEAR_ONE, ordinary)


def from_log(log: Array) -> Array:
    """The code of the value whose log this is."""
    return np.where(log < np.log(TINY), _NEAR_ZERO * np.maximum(log, _LOWEST_LOG), np.exp(log))


def from_log_gap(log: Array) -> Array:
    """The code of the value for which this is log(1 − x)."""
    near_one = _NEAR_ONE * np.maximum(log, _LOWEST_LOG)
    return np.where(log < np.log(LEAST_GAP), near_one, -np.expm1(log))


@np.errstate(all="ignore")
def with_gaps(codes: Array, lengths: Array) -> Array:
    """The codes of vectors that add up to 1, where one near 1 takes its gap from the others.

    The vectors lie end to end along the last axis.
    """
    is_near_one = _is_near_one(codes) | (codes > 1 - LEAST_GAP)
    if not is_near_one.any():
        return codes
    others = np.where(is_near_one, -np.inf, log_value(codes))
    gaps = np.logaddexp.reduceat(others, np.cumsum(lengths) - lengths, -1).repeat(lengths, -1)
    return np.where(is_near_one & (gaps > -np.inf), from_log_gap(gaps), codes)


def _from_logit(logit: Array) -> Array:
    return np.where(logit < 0, from_log(log_expit(logit)), from_log_gap(log_expit(-logit)))


CODED = Scale(LINEAR.forward, decoded, LINEAR.log_slope)
# From a code to the log or the logit of its value.
CODED_LOG = Scale(log_value, from_log, lambda code: -log_value(code))
CODED_LOGIT = Scale(
    lambda code: log_value(code) - log_gap(code),
    _from_logit,
    lambda code: -log_value(code) - log_gap(code),
)
