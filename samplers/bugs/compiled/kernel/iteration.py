"""The loop over iterations, which is the one function that Python calls."""

import math
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from samplers.bugs.compiled.kernel.draws import draw_each
from samplers.bugs.compiled.kernel.machine import Machine, inner, pointer_to, signed
from samplers.bugs.compiled.kernel.operations import play
from samplers.bugs.compiled.kernel.searches import draw_among_all, slice_step
from samplers.bugs.compiled.tape import SPECIAL_FUNCTIONS, Op, Search
from samplers.formulas.families.counts import LARGEST_MEAN, NO_COUNT
from samplers.updates.brackets import MAX_STEPS
from samplers.updates.slice import MAX_SHRINKS

# The constants from outside this folder that are compiled in. A change in one must renew the cache.
_FROM_OTHER_FOLDERS = (
    *Op,
    *Search,
    SPECIAL_FUNCTIONS,
    MAX_STEPS,
    MAX_SHRINKS,
    NO_COUNT,
    LARGEST_MEAN,
)


@inner
def _iterate(
    functions: Any, tape: Any, rng: Any, carried: Any, made: int, count: int, thin: int, kept: Any
) -> None:
    """Make `count` iterations of one chain, after its first `made`, changing its `carried` cells.

    After each whose number `thin` divides, the first cells go in the next row of `kept`. It stops
    at a state that is not finite, so that the caller sees that one however long its batch is.
    """
    values, stages, searches, successors = tape.values, tape.stages, tape.searches, tape.successors
    if len(carried) != len(successors) or kept.shape[1] > len(carried):
        raise IndexError("The chain's state does not fit its tape.")
    machine = Machine(
        pointer_to(values),
        pointer_to(tape.operands),
        pointer_to(tape.lists),
        pointer_to(tape.instructions),
        pointer_to(functions),
    )
    row, until_kept = 0, thin - made % thin
    for _ in range(count):
        for cell in range(len(carried)):
            values[cell] = carried[cell]
        played = searched = signed(0)
        for stage in range(len(stages)):
            end = signed(stages[stage, 0])
            while played < end:
                # It stops short at an instruction that draws.
                played = play(machine, played, end)
                if played < end:
                    draw_each(machine, rng, played)
                    played += 1
            for n in range(searched, stages[stage, 1]):
                search = (
                    *(searches[n, 0], searches[n, 1], searches[n, 2], searches[n, 3]),
                    *(searches[n, 4], searches[n, 5], searches[n, 6]),
                )
                if search[0] == Search.SLICE:
                    slice_step(machine, rng, search)
                else:
                    draw_among_all(machine, rng, search)
            searched = signed(stages[stage, 1])
        is_finite = True
        for cell in range(len(carried)):
            carried[cell] = values[successors[cell]]
            is_finite &= math.isfinite(carried[cell])
        if not is_finite:
            return
        until_kept -= 1
        if not until_kept and row < len(kept):
            for cell in range(kept.shape[1]):
                kept[row, cell] = carried[cell]
            row, until_kept = row + 1, thin


def entry() -> Callable[..., None]:
    """The function to compile, which calls `_iterate`."""
    # numba renews its cache when this file or a closure's values change, and for no other file.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    version = 1 + zlib.crc32(sources + repr(_FROM_OTHER_FOLDERS).encode())

    def iterate(
        functions: Any,
        tape: Any,
        rng: Any,
        carried: Any,
        made: int,
        count: int,
        thin: int,
        kept: Any,
    ) -> None:
        # Always true. Reading it is what puts it in the closure.
        if version:
            _iterate(functions, tape, rng, carried, made, count, thin, kept)

    return iterate
