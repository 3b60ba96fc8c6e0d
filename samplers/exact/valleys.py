"""The valleys between the modes of an exact distribution."""

import math

import numpy as np

from samplers.exact.marginal import Marginal

# A shallower valley than this may be an error of interpolation.
_LEAST_VALLEY = 1.25
_CELLS = 200


def valley_of(marginal: Marginal, least_depth: float = _LEAST_VALLEY) -> float:
    """Where its deepest valley is, or NaN if it has none that is so deep."""
    depth, place = deepest_valley(marginal, 0, 1)
    return math.nan if depth < least_depth else place


@np.errstate(all="ignore")
def deepest_valley(marginal: Marginal, low: float, high: float) -> tuple[float, float]:
    """Between two probabilities: how many times the density rises around a valley, and where."""
    # Cells of equal mass are narrow at a peak, and wide in a valley.
    edges = marginal.quantile(np.linspace(max(low, 1e-5), min(high, 1 - 1e-5), _CELLS))
    widths = np.diff(edges)
    before, after = np.minimum.accumulate(widths), np.minimum.accumulate(widths[::-1])[::-1]
    peaks = np.maximum(before, after)
    depths = np.where(peaks > 0, widths / peaks, 1)
    return float(depths.max()), float((edges[:-1] + widths / 2)[depths.argmax()])
