"""What an update may ask of a full conditional."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from samplers.support.arrays import Array, Values


def number_if_single(parameter: Array) -> Values:
    """The parameter as a plain number if there is one chain, since NumPy draws faster so."""
    return parameter.item() if draw_size(parameter) and parameter.size == 1 else parameter


def draw_size(parameter: Array) -> Any:
    """The size to ask a generator for. For a scalar it is None, which gives a scalar."""
    return getattr(parameter, "shape", None) or None


class Distribution(ABC):
    """A full conditional. Its parameters have the block's shape, and `x` may add axes in front."""

    __slots__ = ()
    # How it is written, with one {} for each of `parameters`. Empty if it has no name.
    notation: ClassVar[str] = ""

    @abstractmethod
    def log_density(self, x: Array) -> Array:
        """The log density, up to a constant. Outside the block's support it may be anything."""

    def parameters(self) -> tuple[Values, ...]:
        """The numbers that fill `notation`."""
        return ()

    def span(self) -> tuple[Values, Values] | None:
        """An interval that holds nearly all the mass, if one is known."""
        return None

    def own_proposal(self) -> "Drawable | None":
        """An independence proposal that the model offers for it, if there is one."""
        return None

    @property
    def has_fixed_sum(self) -> bool:
        """Whether it is of vectors whose elements must keep their sum."""
        return False

    @property
    def is_joint(self) -> bool:
        """Whether it has one log density for several elements, and not one for each."""
        return False

    @property
    def work(self) -> int:
        """How many numbers `log_density` works out for one value of each chain; 0 if unknown."""
        return 0

    @property
    def evaluations(self) -> int:
        """The fewest evaluations of the density that a direct draw stands for."""
        return 1


class Drawable(Distribution):
    """A distribution that can be drawn from directly."""

    __slots__ = ()

    @abstractmethod
    def draw(self, rng: np.random.Generator) -> Array: ...


class Differentiable(Distribution):
    """A distribution that MALA, HMC and NUTS can use."""

    __slots__ = ()

    @abstractmethod
    def gradient(self, x: Array) -> Array:
        """The gradient of the log density. It has the shape of `x`."""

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

    def own_proposal(self) -> Drawable:
        return self.proposal
