"""How the kernel's functions are compiled, and the pointers that they share."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# With NumPy's error model, dividing by 0 gives ∞ or NaN.
OPTIONS = {"error_model": "numpy", "nogil": True}
# numba would turn a mix of signed and unsigned indices into a float.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]


def inner(function: Function, forceinline: bool = False) -> Function:
    """Compile a function that only other compiled ones call."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled: Function = njit(**OPTIONS, **unwrapped, forceinline=forceinline)(function)
    return compiled


def inlined(function: Function) -> Function:
    """As `inner`, for one that is called for every cell."""
    return inner(function, forceinline=True)


class Machine(NamedTuple):
    """Pointers to a tape's tables, and to the addresses of the `SPECIAL_FUNCTIONS`."""

    values: Any
    operands: Any
    lists: Any
    instructions: Any
    functions: Any


@intrinsic  # type: ignore[untyped-decorator]
def pointer_to(_: Any, array: Any) -> Any:
    """The pointer to the first element of an array."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return context.make_array(array)(context, builder, given[0]).data

    return types.CPointer(array.dtype)(array), build


@intrinsic  # type: ignore[untyped-decorator]
def call(_: Any, address: Any, numbers: Any) -> Any:
    """Call a function of scipy.special.cython_special, which takes a flag after its numbers."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        flag, double = ir.IntType(32), ir.DoubleType()
        kind = ir.FunctionType(double, [double] * len(numbers) + [flag])
        each = [builder.extract_value(given[1], place) for place in range(len(numbers))]
        return builder.call(builder.inttoptr(given[0], kind.as_pointer()), [*each, flag(0)])

    return types.float64(address, numbers), build
