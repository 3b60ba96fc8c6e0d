"""Increasing changes of variable."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from samplers.arrays import Array


@dataclass(frozen=True)
class Scale:
    """`forward` takes a value to this scale; `log_slope` is the log of its derivative."""

    forward: Callable[[Array], Array]
    back: Callable[[Array], Array]
    log_slope: Callable[[Array], Array]


LINEAR = Scale(lambda x: x, lambda x: x, lambda x: np.zeros(np.shape(x)))
LOG = Scale(np.log, np.exp, lambda x: -np.log(x))
LOGIT = Scale(special.logit, special.expit, lambda x: -np.log(x) - np.log1p(-x))
