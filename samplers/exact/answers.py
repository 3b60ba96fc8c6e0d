"""What is known exactly about a model. Each model's own answers are in `exact/models`."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from samplers.exact.marginal import Marginal
from samplers.exact.posterior import GridPosterior
from samplers.exact.surface import Surface

AnyModel = TypeVar("AnyModel", covariant=True)


class Answers(Generic[AnyModel]):
    """None stands for what is not known."""

    def __init__(self, model: AnyModel) -> None:
        self.model = model

    def marginal(self, key: str) -> Marginal | None:
        return None

    def joint(self, x: str, y: str) -> Surface | None:
        return None

    def coupling(self, key: str) -> float | None:
        """The lag-1 autocorrelation of a quantity under the two-block systematic Gibbs sampler.

        Give it only if lag k is its kth power: then the ACF under every scan follows from it.
        """
        return None


class GridAnswers(Answers[AnyModel], ABC):
    """Answers that come from quadrature."""

    _posterior: GridPosterior | None = None

    @abstractmethod
    def integrate(self) -> GridPosterior: ...

    @property
    def posterior(self) -> GridPosterior:
        # Not a cached_property: in Python 3.11 that makes every model wait for any one of them.
        if self._posterior is None:
            self._posterior = self.integrate()
        return self._posterior

    def marginal(self, key: str) -> Marginal | None:
        return self.posterior.marginal(key)

    def joint(self, x: str, y: str) -> Surface | None:
        return self.posterior.joint(x, y)
