"""The exact distribution of one scalar."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from samplers.support.arrays import Array
from samplers.support.late_import import late_import
from samplers.support.scales import LINEAR, LOG, LOGIT, Scale

# A tabulated CDF stops where this much is left in each tail.
_TAIL = 1e-6
# A mixture's range is widened until no more than this lies past each end.
_MIXTURE_TAIL = 1e-4
# The most times that it is widened.
_MOST_WIDENINGS = 8
# The `most_bend` of a mixture, whose narrow parts can make a spike between two points.
_MIXTURE_BEND = 0.0015
# The normal scores at which a sample's CDF is smoothed. More of them would follow its noise.
_SAMPLE_SCORES = np.linspace(-3.6, 3.6, 61)
# With fewer values than this between its ties, a sample is taken to be discrete.
_FEWEST_UNTIED = 200
# Beyond these logits a probability rounds to 0 or 1.
_LOGIT_RANGE = (-700.0, 36.0)
# A mean is summed over the cells between these probabilities.
_CUTS = ndtr(np.linspace(-4.5, 4.5, 4001))
_MIDDLES, _MASSES = (_CUTS[1:] + _CUTS[:-1]) / 2, np.diff(_CUTS)


@dataclass(frozen=True)
class Marginal:
    """A distribution, given by its CDF and its quantile function. Both take arrays."""

    cdf: Callable[[Array], Array]
    quantile: Callable[[Array], Array]

    @cached_property
    def bulk(self) -> Array:
        """The ends of the middle 99.8%."""
        return self.quantile(np.array([0.001, 0.999]))

    def mean(self, scale: Scale = LINEAR) -> float:
        """The mean on `scale`, by integrating the quantile function."""
        return float(np.average(scale.forward(self.quantile(_MIDDLES)), weights=_MASSES))

    def back_from(self, scale: Scale) -> "Marginal":
        """The marginal of the quantity whose value on `scale` has this one."""

        def cdf(x: Array) -> Array:
            with np.errstate(divide="ignore", invalid="ignore"):
                on_scale = scale.forward(np.asarray(x, float))
            return self.cdf(on_scale)

        return Marginal(cdf, lambda p: scale.back(self.quantile(p)))


class Components(Protocol):
    """The parts of a mixture, with one set of parameters for each."""

    def cdf(self, x: Array) -> Array: ...

    def span(self) -> tuple[Array, Array]:
        """For each part, the two ends of a range that holds nearly all of its mass."""


def normal_marginal(mean: float, sd: float) -> Marginal:
    return Marginal(lambda x: ndtr((x - mean) / sd), lambda p: mean + sd * ndtri(p))


def discrete_marginal(mass: Array, first: int = 0) -> Marginal:
    """The marginal of a count that is `first + k` with probability proportional to `mass[k]`."""
    running = np.concatenate(([0.0], np.cumsum(mass) / mass.sum()))
    return Marginal(
        lambda x: running[np.clip(np.floor(x) - first + 1, 0, len(mass)).astype(int)],
        lambda p: first + np.minimum(np.searchsorted(running[1:], p), len(mass) - 1),
    )


def _normal_scores(cdf: Array) -> Array:
    return np.asarray(ndtri(np.clip(cdf, _TAIL, 1 - _TAIL)))


def tabulated_marginal(points: Array, cdf: Array) -> Marginal:
    """Interpolate a CDF known at `points`, through its normal scores, which are nearly straight."""
    scores = np.maximum.accumulate(_normal_scores(cdf))
    first = max(int(np.searchsorted(scores, scores[0], side="right")) - 1, 0)
    rising = np.concatenate(([True], np.diff(scores[first:]) > 1e-9))
    points, scores = points[first:][rising], scores[first:][rising]
    if len(points) < 2:
        points, scores = points[0] + np.array([0.0, 1e-6]), _normal_scores(np.array([0.0, 1.0]))
    pchip = late_import("scipy.interpolate").PchipInterpolator
    to_score, to_point = pchip(points, scores), pchip(scores, points)

    def interpolated_cdf(x: Array) -> Array:
        at = np.where(np.isnan(x), -np.inf, x)
        inside = ndtr(to_score(np.clip(at, points[0], points[-1])))
        return np.where(at < points[0], 0.0, np.where(at > points[-1], 1.0, inside))

    return Marginal(
        interpolated_cdf, lambda p: to_point(np.clip(ndtri(p), scores[0], scores[-1]))[()]
    )


def sampled_marginal(draws: Array) -> Marginal:
    """The distribution of thousands of independent draws: smooth, but with a step at each tie."""
    values, counts = np.unique(draws, return_counts=True)
    is_step = counts > 1
    is_step |= np.count_nonzero(~is_step) < _FEWEST_UNTIED or not (values % 1).any()
    steps, running = values[is_step], np.append(0, np.cumsum(counts[is_step])) / len(draws)
    rest, ordered = values[~is_step], np.sort(draws)

    def stepped(x: Array) -> Array:
        return np.asarray(running[np.searchsorted(steps, x, side="right")])

    def quantile(p: Array) -> Array:
        return np.asarray(np.quantile(ordered, p, method="inverted_cdf"))

    if not rest.size:
        return Marginal(stepped, quantile)
    # The points of a vague prior span many powers of ten, so they are joined on a scale of logs.
    low, middle, high = np.quantile(rest, [0.4, 0.5, 0.6])
    scale = (
        LOG
        if rest[0] > 0
        else Scale(
            lambda x: np.arcsinh((x - middle) / (high - low)),
            lambda z: middle + (high - low) * np.sinh(z),
            lambda x: -np.log(np.hypot(x - middle, high - low)),
        )
    )
    shares = ndtr(_SAMPLE_SCORES)
    points, first = np.unique(scale.forward(np.quantile(rest, shares)).round(14), return_index=True)
    smooth = tabulated_marginal(points, shares[first]).back_from(scale)
    if not steps.size:
        return smooth
    return Marginal(lambda x: stepped(x) + (1 - running[-1]) * smooth.cdf(x), quantile)


def refined_marginal(
    cdf: Callable[[Array], Array], low: float, high: float, most_bend: float = np.inf
) -> Marginal:
    """Tabulate a costly `cdf` between two bounds, adding points where it is steep.

    They are also added where a gap's mass × the change in log slope beside it exceeds `most_bend`.
    """
    points = np.linspace(low, high, 17)
    values = cdf(points)
    for _ in range(50):
        middles = (points[:-1] + points[1:]) / 2
        rises, widths = np.diff(_normal_scores(values)), np.diff(points)
        # A wide gap beside a narrow one may hold the foot of a mode and the flat stretch after it.
        beside = np.minimum(np.append(widths[1:], np.inf), np.append(np.inf, widths[:-1]))
        steep = (rises > 0.15) | ((rises > 0.002) & (widths > 3 * beside))
        changes = np.abs(np.diff(np.log(np.maximum(rises, 1e-9) / np.maximum(widths, 1e-290))))
        bends = np.maximum(np.append(changes, 0), np.append(0, changes)) * np.diff(values)
        steep |= bends > most_bend
        gaps = np.flatnonzero(steep & (points[:-1] < middles) & (middles < points[1:]))
        if not gaps.size:
            break
        points = np.insert(points, gaps + 1, middles[gaps])
        values = np.insert(values, gaps + 1, cdf(middles[gaps]))
    return tabulated_marginal(points, values)


def mixture_marginal(weights: Array, parts: Components, scale: Scale = LINEAR) -> Marginal:
    """Tabulate the mixture of `parts`. They are distributions on `scale`, and so is the result."""

    def cdf(x: Array) -> Array:
        return np.asarray(parts.cdf(x[:, None]) @ weights)

    low, high = parts.span()
    ends = np.array([low.min(), high.max()])
    # A span of a few sds leaves out much of a skewed part, such as a beta with a small shape.
    for _ in range(_MOST_WIDENINGS):
        cut_off = np.abs(cdf(ends) - [0, 1]) > _MIXTURE_TAIL
        if not cut_off.any():
            break
        ends += cut_off * np.array([-1, 1]) * np.ptp(ends)
    if scale is LOGIT:
        ends = np.clip(ends, *_LOGIT_RANGE)
    return refined_marginal(cdf, ends[0], ends[1], _MIXTURE_BEND)
