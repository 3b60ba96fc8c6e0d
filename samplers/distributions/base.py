"""What an update may ask of a full conditional."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from samplers.support.arrays import Array, Values


def lone(parameter: Array) -> Values:
    """One chain's parameter as a number: NumPy takes far longer to check an array than to draw."""
    return parameter.item() if size_of(parameter) and parameter.size == 1 else parameter


def size_of(parameter: Array) -> tuple[int, ...]:
    """The size to ask a generator for. For a scalar it is None, which gives a scalar."""
    return getattr(parameter, "shape", None) or None  # type: ignore[return-value]


class Distribution(ABC):
    """Parameters have the block's shape; an argument `x` may add axes in front of it."""

    __slots__ = ()
    # How it is written, with one {} for each of `parameters`. Empty if it has no name.
    notation: ClassVar[str] = ""

    @abstractmethod
    def log_density(self, x: Array) -> Array:
        """Up to a constant. Outside the block's support it may return anything."""

    def parameters(self) -> tuple[Values, ...]:
        return ()

    def span(self) -> tuple[Values, Values] | None:
        """An interval that holds nearly all the mass, if one is known."""
        return None


class Drawable(Distribution):
    """A distribution that can be drawn from directly."""

    __slots__ = ()

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Array: ...


class Differentiable(Distribution):
    __slots__ = ()

    @abstractmethod
    def gradient(self, x: Array) -> Array:
        """Of the log density. It has the shape of `x`."""

    def with_gradient(self, x: Array) -> tuple[Array, Array]:
        return self.log_density(x), self.gradient(x)


@dataclass(slots=True)
class Unnamed(Distribution):
    """A conditional that is known only through its log density."""

    function: Callable[[Array], Array]

    def log_density(self, x: Array) -> Array:
        return self.function(x)


@dataclass(slots=True)
class Weighted(Distribution):
    """The density g = q × weight, for a proposal q that does not depend on the current value.

    `bounded` promises a weight of at most 1, which makes q an envelope for rejection sampling.
    """

    proposal: Drawable
    log_weight: Callable[[Array], Array]
    bounded: bool

    def log_density(self, x: Array) -> Array:
        return np.asarray(self.proposal.log_density(x) + self.log_weight(x))
