"""Packs a scene into bytes, for player/decode.js: JSON with its arrays in one block after it."""

import json
import struct
import zlib
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from samplers.arrays import Array

Json: TypeAlias = dict[str, Any]

# Past this size, compressing harder costs more time than it saves.
_LARGE_BYTES = 500_000


@dataclass(frozen=True)
class Coarse:
    """Positions that are only drawn, never read: rounded to 8 or 16 bits across their range."""

    values: Array
    bits: int = 16


@dataclass(frozen=True)
class Smooth:
    """Bytes along smooth curves, whose second differences compress well."""

    values: Array


def framed(header: str, rest: bytes) -> bytes:
    text = header.encode()
    return struct.pack("<I", len(text)) + text + rest


def pack(scene: Json) -> bytes:
    places: dict[bytes, int] = {}
    size = 0

    def describe(value: object) -> object:
        nonlocal size
        if isinstance(value, np.generic):
            return value.item()
        array, note = _narrowed(value)
        # Like bytes side by side compress better than whole numbers do.
        data = np.ascontiguousarray(array).view(np.uint8).reshape(-1, array.itemsize).T.tobytes()
        if data not in places:
            places[data] = size
            size += len(data)
        return {"dtype": array.dtype.str[1:], "at": places[data], "length": array.size, **note}

    text = json.dumps(scene, default=describe, allow_nan=False, separators=(",", ":"))
    return zlib.compress(framed(text, b"".join(places)), 1 if size > _LARGE_BYTES else 4)


def offset_digits(values: Array) -> int:
    """How many leading digits the bulk of the values share, as 10⁹ ± 1 shares nine."""
    flat = np.ravel(values)
    sample = flat[:: max(len(flat) // 200, 1)]
    sample = np.sort(sample[np.isfinite(sample)])
    if not sample.size:
        return 0
    low, middle, high = sample[[len(sample) // 10, len(sample) // 2, -1 - len(sample) // 10]]
    if high == low:
        return 0
    return int(min(np.log10(max(abs(middle) / (high - low), 1)), 12))


def _narrowed(value: object) -> tuple[Array, Json]:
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
    if flat.dtype.kind in "biu":
        low, high = flat.min(initial=0), flat.max(initial=0)
        fitting = [kind for kind in ("u1", "<u2", "<i4") if high <= np.iinfo(kind).max]
        return flat.astype(fitting[0] if fitting and low >= 0 else "<f8"), {}
    largest = np.abs(flat[np.isfinite(flat)]).max(initial=0)
    single = 1e-25 < largest < 1e6 and offset_digits(flat) < 2
    return flat.astype("<f4" if single else "<f8"), {}
