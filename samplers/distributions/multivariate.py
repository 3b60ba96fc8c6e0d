"""Distributions of vectors and matrices. They work from Cholesky factors, with any leading axes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samplers.distributions.base import Drawable
from samplers.support.arrays import Array


def cholesky(matrices: Array) -> Array:
    """The lower factor L of each matrix LLᵀ. It is NaN if that is not positive definite."""
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        pass
    # NumPy refuses the whole stack for one such matrix, so go a column at a time.
    lower = np.zeros(matrices.shape)
    with np.errstate(all="ignore"):
        for j in range(matrices.shape[-1]):
            column = matrices[..., j:, j] - times(lower[..., j:, :j], lower[..., j, :j])
            lower[..., j:, j] = column / np.sqrt(column[..., :1])
    return np.where(np.isfinite(lower).all(axis=(-2, -1), keepdims=True), lower, np.nan)


def transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-2, -1)


def times(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


@dataclass
class MultivariateNormal(Drawable):
    """A normal vector, given by its `precision` (..., p, p) and by precision × mean (..., p).

    Where the precision is not positive definite, everything is NaN.
    """

    precision: Array
    precision_times_mean: Array

    @cached_property
    def _whitener(self) -> Array:
        """The inverse W of the precision's Cholesky factor. The covariance is WᵀW."""
        return np.linalg.inv(cholesky(self.precision))

    @cached_property
    def mean(self) -> Array:
        return times(transposed(self._whitener), times(self._whitener, self.precision_times_mean))

    @property
    def covariance(self) -> Array:
        return np.asarray(transposed(self._whitener) @ self._whitener)

    def draw(self, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal(self.mean.shape)
        return np.asarray(self.mean + times(transposed(self._whitener), noise))

    def log_density(self, x: Array) -> Array:
        gap = x - self.mean
        return np.asarray(-0.5 * (gap * times(self.precision, gap)).sum(axis=-1))
