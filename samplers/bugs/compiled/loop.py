"""Moves chains on by playing a model's tape."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from samplers.blocks import Block
from samplers.bugs.compiled.loading import load
from samplers.bugs.compiled.lowering import Lowered, lowered
from samplers.bugs.compiled.tape import NotTraceable
from samplers.loops import Loop
from samplers.support.arrays import Array, State


def loop_over(blocks: Sequence[Block], initial: State, rng: np.random.Generator) -> Loop | None:
    """The compiled loop over the blocks' default updates, or None if no tape can hold them."""
    try:
        return CompiledLoop(lowered(blocks, initial), initial, rng)
    except NotTraceable:
        return None


class CompiledLoop(Loop):
    """Plays each chain in turn. Each has a random stream of its own."""

    def __init__(self, lowered: Lowered, initial: State, rng: np.random.Generator) -> None:
        self._iterate, self._cells, self._counts = load(), lowered.cells, lowered.counts
        self._tape = lowered.tape
        self._rngs = rng.spawn(len(next(iter(initial.values()))))
        self._carried = np.zeros((len(self._rngs), len(self._tape.successors)))
        for name, cells in self._cells.items():
            self._carried[:, cells] = initial[name]
        self._size = sum(cells.size for cells in self._cells.values())
        self.state, self.tallies = initial, [Counter() for _ in self._counts]

    def advance(self, made: int, count: int, thin: int, kept: Mapping[str, Array]) -> None:
        rows = range(made // thin + 1, (made + count) // thin + 1)
        new = np.empty((len(self._rngs), len(rows), self._size))
        for rng, carried, own in zip(self._rngs, self._carried, new, strict=True):
            self._iterate(self._tape, rng, carried, made, count, thin, own)
        for name, cells in self._cells.items():
            kept[name][rows.start : rows.stop] = new[..., cells].swapaxes(0, 1)
        self.state = {name: self._carried[:, cells] for name, cells in self._cells.items()}
        for tally, cells_by_count in zip(self.tallies, self._counts, strict=True):
            tally["moves"] += count * len(self._rngs)
            for name, cell in cells_by_count.items():
                tally[name] = int(self._carried[:, cell].sum())
