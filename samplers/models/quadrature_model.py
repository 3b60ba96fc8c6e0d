"""The base of the models whose exact answers come from a grid."""

from abc import abstractmethod

from samplers.exact.marginal import Marginal
from samplers.exact.posterior import GridPosterior
from samplers.exact.surface import Surface
from samplers.model import Model


class QuadratureModel(Model):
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
        self.check_key(key)
        return self.posterior.marginal(key)

    def joint(self, x: str, y: str) -> Surface | None:
        return self.posterior.joint(x, y)
