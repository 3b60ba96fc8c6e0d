"""Imports numba and compiles the loop, when a long run first needs it."""

import ctypes
import hashlib
import os
import re
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from samplers.bugs.compiled.tape import SPECIAL_FUNCTIONS, Tape
from samplers.support.arrays import Array
from samplers.support.late_import import late_import
from samplers.support.pauses import pause

COMPILING = "Compiling the loop for long runs"
# Another process that compiles gets about a quarter of a busy core, and this long.
_NICENESS = 5
_MOST_SECONDS = 900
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
            try:
                compiled = _compiled(cache=True)
            except (OSError, RuntimeError):
                # No folder can be written, or the disk is full.
                compiled = _compiled(cache=False)
            _loaded.append(partial(compiled, functions))
    return _loaded[0]


def compile_in_another_process() -> None:
    """Fill numba's cache on the disk, if that can be done, so that `load` need only read it.

    A server's visitors then share no interpreter with the compiler, and its memory is given back.
    """
    root = Path(__file__).parents[3]
    with suppress(OSError, subprocess.TimeoutExpired):
        command = [sys.executable, "-m", __name__]
        subprocess.run(command, cwd=root, capture_output=True, timeout=_MOST_SECONDS, check=False)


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


def _compiled(cache: bool) -> Any:
    # numba would import the first as it goes, outside the lock on imports.
    _, numba, event = map(late_import, ("scipy.linalg", "numba", "numba.core.event"))
    iteration = late_import("samplers.bugs.compiled.kernel.iteration")
    machine = late_import("samplers.bugs.compiled.kernel.machine")
    column, table = np.zeros(1, np.uint32), np.zeros((1, 1), np.uint32)
    tape = Tape(np.zeros(1), table, column, table, table, table, column)
    rng, functions = np.random.default_rng(0), np.zeros(1, np.uintp)
    example = functions, tape, rng, np.zeros(1), 0, 0, 0, np.zeros((1, 1))

    class Pausing(event.Listener):  # type: ignore[misc,name-defined]
        def on_start(self, _: object) -> None:
            pause(COMPILING)

        def on_end(self, _: object) -> None:
            return

    kernel = numba.njit(cache=cache, **machine.OPTIONS)(iteration.entry())
    checking = _checked_cache(Path(kernel.stats.cache_path)) if cache else nullcontext()
    with checking, event.install_listener("numba:run_pass", Pausing()):
        kernel.compile(tuple(map(numba.typeof, example)))
    kernel.disable_compile()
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


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(_NICENESS)
    _compiled(cache=True)
