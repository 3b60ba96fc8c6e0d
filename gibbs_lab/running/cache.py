"""One cache for all visitors, bounded in bytes. Keys are made of everything a value depends on."""

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

Value = TypeVar("Value")

BUDGET_BYTES = 125 * 2**20
# Added to every entry's size, so that entries of unknown size cannot pile up without limit.
_SMALLEST_ENTRY_BYTES = 20_000
# How often a visitor who waits for another's build calls `waiting`.
_WAIT_SECONDS = 0.1


def fingerprint(*parts: object) -> str:
    """A short hash of values that can be pickled, for use as a cache key."""
    return hashlib.blake2b(pickle.dumps(parts), digest_size=16).hexdigest()


class Cache:
    """A thread-safe cache of `budget` bytes. It evicts by last use, but large entries first.

    An entry is large if it takes over `large_share` of the budget.
    """

    def __init__(self, budget: int, large_share: float = 0.02) -> None:
        self.budget, self._large_share = budget, large_share
        self.used = 0
        # Bytes of the budget that are left to other uses, unless one huge entry needs them.
        self.lent = 0
        self._entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._large: OrderedDict[str, None] = OrderedDict()
        self._building: dict[str, threading.Event] = {}
        self._lock = threading.Lock()

    def get(
        self,
        key: str,
        build: Callable[[], Value],
        size: Callable[[Value], int] = lambda _: 0,
        waiting: Callable[[], None] = lambda: None,
    ) -> Value:
        """The value under `key`, built and stored if there is none. `size` gives its bytes.

        When a class opens one link, one visitor builds the value and the others wait for it,
        calling `waiting` now and then. If that visitor gives up, the next takes over.
        """
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    if key in self._large:
                        self._large.move_to_end(key)
                    found: Value = self._entries[key][0]
                    return found
                under_way = self._building.get(key)
                if under_way is None:
                    self._building[key] = threading.Event()
                    break
            waiting()
            under_way.wait(_WAIT_SECONDS)
        try:
            value = build()
            self._keep(key, value, size(value) + _SMALLEST_ENTRY_BYTES)
            return value
        finally:
            with self._lock:
                self._building.pop(key).set()

    def _keep(self, key: str, value: object, size: int) -> None:
        if size <= self.budget:
            with self._lock:
                self._evict(size)
                self._entries[key] = (value, size)
                self.used += size
                if size > self.budget * self._large_share:
                    self._large[key] = None

    def make_room(self, size: int) -> None:
        """Evict ahead of a large build, so that the old entries and the new are never both held."""
        with self._lock:
            self._evict(min(size, self.budget))

    def _evict(self, size: int) -> None:
        # Large entries go first: one heavy run must not push out the scenes a whole class is using.
        largest = max([size, *(self._entries[key][1] for key in self._large)])
        room = min(max(self.budget - self.lent, 2 * largest), self.budget)
        while self._entries and self.used + size > room:
            key = next(iter(self._large or self._entries))
            self._large.pop(key, None)
            self.used -= self._entries.pop(key)[1]


SHARED = Cache(BUDGET_BYTES)
# Long runs are large but slow to make again, so they are not the first to go, and have their own.
LONG_RUNS = Cache(80 * 2**20, large_share=1)
