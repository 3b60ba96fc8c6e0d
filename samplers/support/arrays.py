"""The array types that the package passes around."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Array | float
# One array a variable: (chains,) for a scalar, (chains, size) for a vector.
State: TypeAlias = Mapping[str, Array]
