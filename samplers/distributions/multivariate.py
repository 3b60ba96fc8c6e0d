"""Distributions of vectors and matrices. They work from Cholesky factors, with any leading axes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samplers.distributions.base import Drawable
from samplers.support.arrays import Array, as_array


def cholesky(matrices: Array) -> Array:
    """The lower factor L of each matrix LLᵀ. It is NaN if that is not positive definite."""
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        pass
    # NumPy refuses the whole stack for one such matrix. So take the matrices one at a time, or
    # their columns if those are fewer.
    if matrices.ndim == 2:
        return np.full(matrices.shape, np.nan)
    if matrices[..., 0, 0].size < matrices.shape[-1]:
        return np.array([cholesky(one) for one in matrices])
    lower = np.zeros(matrices.shape)
    with np.errstate(all="ignore"):
        for j in range(matrices.shape[-1]):
            column = matrices[..., j:, j] - times(lower[..., j:, :j], lower[..., j, :j])
            lower[..., j:, j] = column / np.sqrt(column[..., :1])
    return np.where(np.isfinite(lower).all(axis=(-2, -1), keepdims=True), lower, np.nan)


def root_of_inverse(lower: Array) -> Array:
    """From a Cholesky factor, the upper triangle U for which UUᵀ is the matrix's inverse."""
    return np.linalg.inv(transposed(lower))


def log_determinant(lower: Array) -> Array:
    """The log of a matrix's determinant, from its Cholesky factor."""
    return as_array(2 * np.log(lower.diagonal(0, -2, -1)).sum(axis=-1))


def transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-2, -1)


def times(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return as_array((matrices @ vectors[..., None])[..., 0])


@dataclass
class MultivariateNormal(Drawable):
    """A normal vector, given by its `precision` (..., p, p) and by precision × mean (..., p).

    Where the precision is not positive definite, everything is NaN.
    """

    precision: Array
    precision_times_mean: Array

    @cached_property
    def _root(self) -> Array:
        return root_of_inverse(cholesky(self.precision))

    @cached_property
    def mean(self) -> Array:
        return times(self._root, times(transposed(self._root), self.precision_times_mean))

    @property
    def covariance(self) -> Array:
        return as_array(self._root @ transposed(self._root))

    def draw(self, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal(self.mean.shape)
        return as_array(self.mean + times(self._root, noise))

    def log_density(self, x: Array) -> Array:
        gap = x - self.mean
        return as_array(-0.5 * (gap * times(self.precision, gap)).sum(axis=-1))


@dataclass
class MultivariateStudent(MultivariateNormal):
    """A multivariate t with (...) `degrees` of freedom. `covariance` is then its scale matrix."""

    degrees: Array

    def draw(self, rng: np.random.Generator) -> Array:
        shrink = _chi_square(self.degrees, rng) / self.degrees
        return as_array(self.mean + (super().draw(rng) - self.mean) / np.sqrt(shrink)[..., None])

    def log_density(self, x: Array) -> Array:
        power = (self.degrees + x.shape[-1]) / 2
        return as_array(-power * np.log1p(-2 * super().log_density(x) / self.degrees))


@dataclass
class Wishart(Drawable):
    """A matrix whose mean is (...) `degrees` times the inverse of `rate`, which is (..., p, p)."""

    rate: Array
    degrees: Array

    def draw(self, rng: np.random.Generator) -> Array:
        """Bartlett's decomposition: a triangle of normals, with roots of χ² on its diagonal."""
        places = np.arange(size := self.rate.shape[-1])
        triangle = np.tril(rng.standard_normal((*self.degrees.shape, size, size)))
        triangle[..., places, places] = np.sqrt(_chi_square(self.degrees[..., None] - places, rng))
        root = root_of_inverse(cholesky(self.rate)) @ triangle
        return as_array(root @ transposed(root))

    def log_density(self, x: Array) -> Array:
        power = (self.degrees - x.shape[-1] - 1) / 2
        trace = (self.rate * x).sum(axis=(-2, -1))
        return as_array(power * log_determinant(cholesky(x)) - trace / 2)


def _chi_square(degrees: Array, rng: np.random.Generator) -> Array:
    """A χ² draw for each of the `degrees`, or NaN where that is not above 0."""
    return as_array(2 * rng.standard_gamma(np.where(degrees > 0, degrees / 2, np.nan)))
