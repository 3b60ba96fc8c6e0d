"""Checks of arguments. Each raises a ValueError that names the argument."""

import math
import numbers
from collections.abc import Collection

import numpy as np

from samplers.support.arrays import Array

# Squares of anything larger overflow.
LARGEST = 1e100
# Whole numbers are exact as floats up to here, with room to add a few.
LARGEST_COUNT = 10**15


def finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}.")
    if value != value or value < -LARGEST or not value <= LARGEST:
        raise ValueError(f"{name} must be finite and within ±{LARGEST:g}, not {value}.")
    return float(value)


def positive(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be greater than 0, not {number:g}.")
    if number < 1 / LARGEST:
        raise ValueError(f"{name} must be at least {1 / LARGEST:g}, not {number:g}.")
    return number


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    number = finite(name, value)
    if not number.is_integer() or not least <= number <= most:
        span = f"of at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
        raise ValueError(f"{name} must be a whole number {span}, not {value}.")
    return int(value) if isinstance(value, numbers.Integral) else int(number)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def one_of(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}; not {value!r}.")
    return value


def number_array(name: str, values: object) -> Array:
    """A private copy of `values` as floats, of any shape."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must hold numbers only.") from None
    bad = np.flatnonzero(~(np.abs(array) <= LARGEST))
    if bad.size:
        where = f"value {bad[0] + 1} is" if array.ndim else "it is"
        raise ValueError(
            f"{name} must be finite and within ±{LARGEST:g}, but {where} {array.flat[bad[0]]}."
        )
    return array


def number_list(name: str, values: object, length: int | None = None) -> Array:
    array = number_array(name, values)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a flat list of at least one number.")
    if length is not None and array.size != length:
        raise ValueError(f"{name} must hold {length} values, not {array.size}.")
    return array


def count_list(
    name: str, values: object, length: int | None = None, most: int = LARGEST_COUNT
) -> Array:
    array = number_list(name, values, length)
    bad = np.flatnonzero((array < 0) | (array > most) | (array % 1 != 0))
    if bad.size:
        raise ValueError(
            f"{name} must hold whole numbers from 0 to {most:,}, "
            f"but value {bad[0] + 1} is {array[bad[0]]:g}."
        )
    return array.astype(np.int64)


def label_list(name: str, values: object, length: int) -> tuple[str, ...]:
    if isinstance(values, str) or not isinstance(values, Collection) or len(values) != length:
        raise ValueError(f"{name} must hold one label for each of the {length} values of y.")
    return tuple(str(value) for value in values)
