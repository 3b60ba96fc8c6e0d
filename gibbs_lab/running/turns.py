"""The order in which visitors' work gets the processor.

Python runs one thread at a time. Ten short runs side by side all finish late, and waste time on
handing over; one after another, most finish early.
"""

import threading
import time
from collections.abc import Callable


class Turns:
    """A queue, first come first served, in which nobody can hold up the next for over `seconds`.

    Work that outlasts its turn is not stopped. It goes on beside the queue, and gives way to it.
    """

    def __init__(self, seconds: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._seconds = seconds
        self._clock = clock
        self._queue: list[object] = []
        self._turn_ends = 0.0
        self._changed = threading.Condition()

    def join(self, member: object) -> None:
        with self._changed:
            self._end_overdue_turn()
            if member not in self._queue:
                self._queue.append(member)
                if len(self._queue) == 1:
                    self._begin_turn()

    def leave(self, member: object) -> None:
        with self._changed:
            if member in self._queue:
                had_turn = self._queue[0] == member
                self._queue.remove(member)
                if had_turn:
                    self._begin_turn()

    def has_turn(self, member: object) -> bool:
        with self._changed:
            self._end_overdue_turn()
            return self._queue[:1] == [member]

    def await_turn(self, member: object, timeout: float) -> bool:
        """Whether nobody is ahead of `member` any more."""
        return self._await(lambda: member not in self._queue[1:], timeout)

    def give_way(self, timeout: float) -> bool:
        """Wait for the queue to empty, and say whether it did."""
        return self._await(lambda: not self._queue, timeout)

    def _await(self, reached: Callable[[], bool], timeout: float) -> bool:
        with self._changed:
            self._end_overdue_turn()
            return self._changed.wait_for(reached, timeout)

    def _end_overdue_turn(self) -> None:
        if self._queue and self._clock() >= self._turn_ends:
            del self._queue[0]
            self._begin_turn()

    def _begin_turn(self) -> None:
        self._turn_ends = self._clock() + self._seconds
        self._changed.notify_all()
