"""Reads a packed scene as the player does, so that tests see what a visitor is sent."""

import json
import struct
import zlib

import numpy as np

from gibbs_lab.scenes.encoding import pack


def unpack(packed):
    data = zlib.decompress(packed)
    end = 4 + struct.unpack_from("<I", data)[0]

    def revive(note):
        if "dtype" not in note:
            return note
        dtype = np.dtype("<" + note["dtype"])
        planes = np.frombuffer(data, np.uint8, note["length"] * dtype.itemsize, end + note["at"])
        values = planes.reshape(dtype.itemsize, -1).T.copy().view(dtype).ravel()
        values = values[slice(*note.get("part", [None]))]
        for _ in range(note.get("differences", 0)):
            values = np.cumsum(values, dtype=dtype)
        return note["shift"] + note["scale"] * values if "scale" in note else values

    return json.loads(data[4:end], object_hook=revive)


def sent(build, *arguments, **keywords):
    with np.errstate(all="ignore"):
        return unpack(pack(build(*arguments, **keywords)))


def marks(scene, block, kind, style):
    found = scene["tracks"][0]["storyboards"][block]["marks"]
    return [mark for mark in found if (mark["kind"], mark["style"]) == (kind, style)]


def curve(mark, row):
    """Places along the axis, and heights from 0 to 1."""
    shapes = mark["shape"].reshape(-1, mark["points"])
    heights = shapes[row if len(shapes) > 1 else 0] / 255
    ends = mark["at"][row], mark.get("to", mark["at"])[row]
    reach = np.broadcast_to(mark.get("reach", 0), len(mark["at"]))[row]
    return np.linspace(ends[0] - reach, ends[1] + reach, mark["points"]), heights


def items(mark, row, field="at"):
    return mark[field][mark["offsets"][row] : mark["offsets"][row + 1]]
