"""Packs a scene into bytes, for decode.js: JSON with its arrays in one block after it."""

import dataclasses
import json
import struct
import zlib
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from samplers.support.arrays import Array
from samplers.support.digits import offset_digits

_Note: TypeAlias = dict[str, Any]

# Only the first few arrays of floats are searched for shared stretches: a track's paths come first.
_MOST_PATHS = 8
_WHOLE_TYPES = {"u1": 2**8, "<u2": 2**16, "<i4": 2**31}


@dataclass(frozen=True)
class Coarse:
    """Positions that are only drawn, never read: rounded to 8 or 16 bits across their range."""

    values: Array
    bits: int = 16


@dataclass(frozen=True)
class Smooth:
    """Bytes along smooth curves, whose second differences compress well."""

    values: Array


_ARRAYS = (np.ndarray, Coarse, Smooth)


def framed(header: str, rest: bytes) -> bytes:
    """A header's length, the header, and then the `rest`."""
    text = header.encode()
    return struct.pack("<I", len(text)) + text + rest


def pack(scene: object) -> bytes:
    """A scene or a sweep as compressed bytes."""
    block = _ArrayBlock()
    text = json.dumps(
        scene, default=block.describe, allow_nan=False, check_circular=False, separators=(",", ":")
    )
    return zlib.compress(framed(text, b"".join(block.planes)), 1)


@cache
def _camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(map(str.capitalize, others))


class _ArrayBlock:
    """Holds each array once. A sentence's numbers are often a stretch of a path, and share it."""

    def __init__(self) -> None:
        self.planes: list[bytes] = []
        self.size = 0
        self._notes: dict[tuple[str, bytes], _Note] = {}
        self._seen: dict[int, object] = {}
        self._paths: list[tuple[bytes, _Note]] = []

    def describe(self, value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        # Views share their figures, and sentences their numbers. The scene keeps each alive.
        if id(value) not in self._seen:
            self._seen[id(value)] = self._described(value)
        return self._seen[id(value)]

    def _described(self, value: object) -> object:
        if not isinstance(value, _ARRAYS) and dataclasses.is_dataclass(value):
            return {_camel_case(k): part for k, part in vars(value).items() if part is not None}
        array, restoring = _narrowed(value)
        dtype, data = array.dtype.str[1:], array.tobytes()
        if (dtype, data) not in self._notes:
            self._notes[dtype, data] = self._within_a_path(dtype, data) or self._add(array, data)
        return self._notes[dtype, data] | restoring

    def _within_a_path(self, dtype: str, data: bytes) -> _Note | None:
        width = int(dtype[1])
        for path, note in self._paths:
            for skipped in (0, 1):
                if note["dtype"] == dtype and path.startswith(data, skipped * width):
                    return note | {"part": (skipped, skipped + len(data) // width)}
        return None

    def _add(self, array: Array, data: bytes) -> _Note:
        note = {"dtype": array.dtype.str[1:], "at": self.size, "length": array.size}
        # Like bytes side by side compress better than whole numbers do.
        self.planes.append(np.frombuffer(data, np.uint8).reshape(-1, array.itemsize).T.tobytes())
        self.size += len(data)
        if array.dtype.kind == "f" and len(self._paths) < _MOST_PATHS:
            self._paths.append((data, note))
        return note


def _narrowed(value: object) -> tuple[Array, _Note]:
    """An array in the smallest type that serves, and what the player needs to restore it."""
    if isinstance(value, Smooth):
        flat = np.concatenate((np.zeros(2, np.uint8), value.values.ravel()))
        return np.diff(flat, 2), {"differences": 2}
    if isinstance(value, Coarse):
        low = float(value.values.min())
        scale = float(np.ptp(value.values)) / (2**value.bits - 1) or 1.0
        steps = np.rint((value.values.ravel() - low) / scale)
        return steps.astype(f"<u{value.bits // 8}"), {"shift": low, "scale": scale}
    if not isinstance(value, np.ndarray):
        raise TypeError(f"A scene cannot hold {value!r}.")
    flat = value.ravel()
    if flat.dtype.kind == "b":
        return flat.astype("u1"), {}
    if flat.dtype.kind in "iu":
        low, high = int(flat.min(initial=0)), int(flat.max(initial=0))
        fitting = [kind for kind, end in _WHOLE_TYPES.items() if high < end]
        return flat.astype(fitting[0] if fitting and low >= 0 else "<f8"), {}
    largest = np.abs(flat[np.isfinite(flat)]).max(initial=0)
    single = 1e-25 < largest < 1e6 and offset_digits(flat) < 2
    return flat.astype("<f4" if single else "<f8"), {}
