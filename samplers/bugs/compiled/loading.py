"""Imports numba and compiles the loop, when a long run first needs it."""

import ctypes
import re
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from samplers.bugs.compiled.tape import SPECIAL_FUNCTIONS, Tape
from samplers.support.arrays import Array
from samplers.support.late_import import late_import
from samplers.support.pauses import pause

COMPILING = "Compiling the loop for long runs"
_ONE_COMPILATION = threading.Lock()
_loaded: list[Callable[..., None]] = []


def is_loaded() -> bool:
    return bool(_loaded)


def load() -> Callable[..., None]:
    """The kernel's `_iterate`, compiled, and with its first argument filled in.

    The first call on a machine takes some seconds, and makes a `pause` between the compiler's
    passes. numba then keeps the result on the disk, if it can.
    """
    with _ONE_COMPILATION:
        if not _loaded:
            functions = _special_function_addresses()
            _loaded.append(partial(_compiled(functions), functions))
    return _loaded[0]


def _special_function_addresses() -> Array:
    """Where SciPy has each of the `SPECIAL_FUNCTIONS`, for real numbers in double precision."""
    api, found = ctypes.pythonapi, {}
    signature_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    for name, capsule in late_import("scipy.special.cython_special").__pyx_capi__.items():
        signature = signature_of(capsule)
        if re.fullmatch(rb"double \((double, )+int __pyx_skip_dispatch\)", signature):
            key = re.sub(r"^__pyx_fuse_[\d_]+", "", name), signature.count(b"double,")
            found[key] = address_of(capsule, signature)
    return np.array([found[key] for key in SPECIAL_FUNCTIONS.items()], np.uintp)


def _compiled(functions: Array) -> Any:
    # numba loads this as it goes. It is loaded here under the lock, which numba itself would hold
    # for too long.
    late_import("scipy.linalg")
    import numba
    from numba.core import event

    from samplers.bugs.compiled.kernel import iteration, machine

    column, table = np.zeros(1, np.uint32), np.zeros((1, 1), np.uint32)
    tape = Tape(np.zeros(1), table, column, table, table, table, column)
    example = functions, tape, np.random.default_rng(0), np.zeros(1), 0, 0, 0, np.zeros((1, 1))
    signature = tuple(map(numba.typeof, example))

    class Pausing(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            pause(COMPILING)

        def on_end(self, _: object) -> None:
            return

    with event.install_listener("numba:run_pass", Pausing()):
        try:
            return numba.njit(signature, cache=True, **machine.OPTIONS)(iteration.entry())
        except Exception:
            # No folder can be written, the disk is full, or what is in the cache is damaged.
            return numba.njit(signature, **machine.OPTIONS)(iteration.entry())
