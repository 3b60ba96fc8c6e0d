"""The array types that the package passes around."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Array | float
# One array a variable: (chains,) for a scalar, (chains, size) for a vector.
State: TypeAlias = Mapping[str, Array]


def as_array(value: Any) -> Array:
    """Tell the type checker that NumPy gave an array.

    Unlike `np.asarray`, it lets through the stand-ins with which the compiled loop is written.
    """
    array: Array = value
    return array


def owners_of(counts: Array | Sequence[int]) -> Array:
    """For segments of these lengths, laid end to end, the number of each element's segment."""
    return np.repeat(np.arange(len(counts)), counts)
