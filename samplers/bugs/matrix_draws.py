"""The distribution of a multivariate factor's rows, from the values of its parameters' terms."""

from collections.abc import Sequence

import numpy as np

from samplers.bugs.graph.factors import Factor
from samplers.distributions.base import Drawable
from samplers.formulas.families.family import Multivariate, RandomMatrix
from samplers.support.arrays import Array


def distribution_of(factor: Factor, values: Sequence[Array], chains: int, size: int) -> Drawable:
    """One distribution with leading axes (chains, rows), each of `size` dimensions."""
    family, lead = factor.family, (chains, len(factor.rows))
    assert isinstance(family, Multivariate)
    axes = (2, 0) if isinstance(family, RandomMatrix) else (1, 2, 0)
    given = []
    for value, count in zip(values, axes, strict=False):
        value = (value + np.zeros((chains, lead[1] * size**count))).reshape(lead + (size,) * count)
        # A matrix that all the rows share is factorised once.
        given.append(value[:, :1] if count == 2 and (value == value[:, :1]).all() else value)
    return family.distribution(*given)


def draw_rows(
    factor: Factor, values: Sequence[Array], chains: int, rng: np.random.Generator
) -> Array:
    """Draw whole rows afresh, and keep the factor's own elements: (chains, elements)."""
    drawn = distribution_of(factor, values, chains, factor.dimension).draw(rng)
    return drawn.reshape(chains, -1).take(factor.places, 1)
