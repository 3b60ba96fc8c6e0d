"""What a loop must do that moves chains on without a record of their moves."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping

from samplers.support.arrays import Array, State


class Loop(ABC):
    """Moves some chains on. Their draws do not depend on how the iterations are cut into calls."""

    # Where the chains are now.
    state: State
    # For each block, its "moves" so far over all chains, and the sum of each of their `MoveCounts`.
    tallies: list[Counter[str]]

    @abstractmethod
    def advance(self, made: int, count: int, thin: int, kept: Mapping[str, Array]) -> None:
        """Make `count` iterations after the first `made`.

        If `thin` divides an iteration's number, its state goes in row number / `thin` of `kept`.
        """
