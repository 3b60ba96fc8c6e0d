"""What is known exactly about a model. Each model's own answers are in `exact/models`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from samplers.exact.grid import Grid
from samplers.exact.marginal import Marginal
from samplers.exact.posterior import GridPosterior
from samplers.exact.quadrature import Integrand, Unresolved
from samplers.exact.surface import Surface
from samplers.support.arrays import Array, State

AnyModel = TypeVar("AnyModel", covariant=True)
Known = TypeVar("Known")

# A peak with less than this share of the largest one's mass, as a log, is not worth a chain.
_NOTABLE_PEAK = -7.0


class Answers(Generic[AnyModel]):
    """None stands for what is not known."""

    # Why an answer that should be known is not, once it has been asked for.
    doubt = ""

    def __init__(self, model: AnyModel) -> None:
        self.model = model

    def marginal(self, key: str) -> Marginal | None:
        return None

    def joint(self, x: str, y: str) -> Surface | None:
        return None

    def outline(self, x: str, y: str, probability: float) -> Array | None:
        """The rim of the densest region of that probability, (points, 2), if in closed form."""
        return None

    def window(self, key: str) -> tuple[float, float] | None:
        """The stretch to plot, if the tails are so long that they would squash all else."""
        return None

    def coupling(self, key: str) -> float | None:
        """The lag-1 autocorrelation of a quantity under the two-block systematic Gibbs sampler.

        Give it only if lag k is its kth power: then the ACF under every scan follows from it.
        """
        return None

    def tail_index(self, key: str) -> float:
        """Moments of the quantity are finite below this order: over 2, it has a variance."""
        return math.inf

    def distant_modes(self, rng: np.random.Generator) -> list[State]:
        """A start in each mode, if chains that start near the data could miss one."""
        return []


class GridAnswers(Answers[AnyModel], ABC):
    """Answers that come from quadrature. None is given unless the quadrature can vouch for it."""

    # Not cached_properties: in Python 3.11 one makes every model wait for any one of them.
    _integrand: Integrand | None = None
    _posterior: GridPosterior | str | None = None

    @abstractmethod
    def make_integrand(self) -> Integrand:
        """The posterior of one or two parameters, with the others integrated out."""

    @abstractmethod
    def integrate(self, grid: Grid) -> GridPosterior: ...

    def start_at(self, hyperparameters: State, rng: np.random.Generator) -> State:
        """A start that goes with a point of the grid."""
        return hyperparameters

    @property
    def integrand(self) -> Integrand:
        self._integrand = self._integrand or self.make_integrand()
        return self._integrand

    def vouched(self, answer: Callable[[GridPosterior], Known]) -> Known | None:
        try:
            if self._posterior is None:
                self._posterior = self.integrate(self.integrand.grid())
            return None if isinstance(self._posterior, str) else answer(self._posterior)
        except Unresolved as why:
            self.doubt = str(why)
            self._posterior = self._posterior or self.doubt
            return None

    def marginal(self, key: str) -> Marginal | None:
        return self.vouched(lambda posterior: posterior.marginal(key))

    def joint(self, x: str, y: str) -> Surface | None:
        return self.vouched(lambda posterior: self.surface(posterior, x, y))

    def surface(self, posterior: GridPosterior, x: str, y: str) -> Surface | None:
        return posterior.joint(x, y)

    def distant_modes(self, rng: np.random.Generator) -> list[State]:
        integrand = self.integrand
        nearest = min(integrand.peaks, key=lambda peak: np.abs(peak.at - integrand.guess).sum())
        notable = integrand.peaks_within(_NOTABLE_PEAK)
        if all(peak is nearest for peak in notable):
            return []
        notable.sort(key=lambda peak: peak is nearest)
        return [self.start_at(integrand.describe(*peak.at[:, None]), rng) for peak in notable]
