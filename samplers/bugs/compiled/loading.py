"""Imports numba and compiles the loop, when a long run first needs it."""

import ctypes
import hashlib
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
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
            kernel = numba.njit(cache=True, **machine.OPTIONS)(iteration.entry())
            with _checked_cache(Path(kernel.stats.cache_path)):
                kernel.compile(signature)
            kernel.disable_compile()
        except (OSError, RuntimeError):
            # No folder can be written, or the disk is full.
            kernel = numba.njit(signature, **machine.OPTIONS)(iteration.entry())
    return kernel


@contextmanager
def _checked_cache(folder: Path) -> Iterator[None]:
    """Empty numba's cache unless it is as this left it, and afterwards note how it is.

    numba runs whatever machine code it finds there, and a damaged file can give wrong draws.
    """
    note = folder / "kernel.checksum"

    def files() -> list[Path]:
        return sorted(folder.glob("*.nb[ic]"))

    def checksum() -> bytes:
        return hashlib.sha256(b"".join(path.read_bytes() for path in files())).digest()

    noted = note.read_bytes() if note.exists() else None
    if checksum() != noted:
        for path in files():
            path.unlink(missing_ok=True)
    yield
    if (now := checksum()) != noted:
        note.write_bytes(now)
