"""Special functions that keep their digits where the plain formula loses them."""

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from samplers.support.arrays import Array, as_array

# Below this, a difference of two log gammas is good to about 1e-9.
PLAIN_LOG_GAMMA_LIMIT = 1e6


def log_gamma_ratio(top: Array, bottom: Array, gap: Array) -> Array:
    """log Γ(top) − log Γ(bottom), where gap = top − bottom.

    The gap is passed because rounding may have lost it from `top`.
    """
    stirling = (top - 0.5) * np.log1p(gap / bottom) + gap * (np.log(bottom) - 1)
    stirling += (1 / top - 1 / bottom) / 12
    both_large = np.minimum(top, bottom) > PLAIN_LOG_GAMMA_LIMIT / 10
    return np.asarray(np.where(both_large, stirling, gammaln(top) - gammaln(bottom)))


def stirling_error(x: Array) -> Array:
    """log Γ(x) less Stirling's formula for it."""
    direct = gammaln(x) - (x - 0.5) * np.log(x) + x - np.log(2 * np.pi) / 2
    return np.asarray(np.where(x > 1000, 1 / (12 * x), direct))


def deviance(x: Array, mean: Array, gap: Array) -> Array:
    """x log(x / mean) − gap, where gap = x − mean is passed because rounding may have lost it."""
    near = np.abs(gap) < mean / 2
    return np.asarray(np.where(near, xlog1py(x, gap / mean), xlogy(x, x / mean)) - gap)


def log_gamma_draws(shape: Array, rng: np.random.Generator) -> Array:
    """Logs of Gamma(shape) draws, finite even where the draws themselves would round to 0."""
    if isinstance(shape, np.ndarray) and shape.flat[shape.argmin()] > 0.1:
        return as_array(np.log(rng.standard_gamma(shape)))
    boosted = np.log(rng.standard_gamma(shape + 1))
    return as_array(boosted - rng.standard_exponential(shape.shape) / shape)
