"""The record of every move that one block makes."""

import numpy as np

from samplers.blocks import Block, Move, Update
from samplers.support.arrays import Array

TRIES = "tries"


class BlockRecord:
    """`record[field]` is (moves of this block, chains, ...). `positions` places them in the run.

    A move may make any number of tries, so `record["tries"]` is (all tries, chains, ...), and
    those of move i are the rows `try_offsets[i]:try_offsets[i + 1]`.
    """

    def __init__(self, block: Block, update: Update, positions: Array) -> None:
        self.block = block
        self.update = update
        self.positions = positions
        self.pending: list[Move] = []
        self.nbytes = positions.nbytes
        self._fields: dict[str, Array] = {}
        self._filled = 0
        self._tries: list[Array] = []
        self._try_counts = [0]

    def __len__(self) -> int:
        return len(self.positions)

    def __contains__(self, field: str) -> bool:
        return ("log_ratio" if field == "probability" else field) in self._fields

    def __getitem__(self, field: str) -> Array:
        if field == "probability":
            # Left out of the loop, where it would cost two calls a move. A NaN ratio gives 0.
            return np.fmax(np.exp(np.minimum(self._fields["log_ratio"], 0)), 0)
        return self._fields[field]

    @property
    def try_offsets(self) -> Array:
        return np.cumsum(self._try_counts)

    def flush(self) -> None:
        """Pack the pending moves into arrays. Doing so in batches keeps the loop lean."""
        rows = slice(self._filled, self._filled + len(self.pending))
        for field, first in self.pending[0].items():
            batch = [move[field] for move in self.pending]
            if field == TRIES:
                self._try_counts += map(len, batch)
                self._tries.append(np.concatenate(batch))
                self.nbytes += self._tries[-1].nbytes
                continue
            flat = np.concatenate(batch) if np.ndim(first) else np.array(batch)
            made = flat.reshape(len(batch), *np.shape(first) or (1,))
            if field not in self._fields:
                self._fields[field] = np.empty((len(self), *made.shape[1:]), made.dtype)
                self.nbytes += self._fields[field].nbytes
            self._fields[field][rows] = made
        self._filled = rows.stop
        self.pending.clear()
        if self._tries and self._filled == len(self):
            self._fields[TRIES] = np.concatenate(self._tries)
            self._tries.clear()

    def proposal_counts(self) -> tuple[Array, Array]:
        """Accepted and proposed values, each (moves, chains). A direct draw is one of each."""
        value = self["value"]
        if "accepted" not in self:
            ones = np.broadcast_to(1, value.shape[:2])
            return ones, ones
        accepted = self["accepted"]
        proposed = self["proposed"] if "proposed" in self else np.ones(accepted.shape, bool)
        elements = tuple(range(2, accepted.ndim))
        return accepted.sum(axis=elements), proposed.sum(axis=elements)
