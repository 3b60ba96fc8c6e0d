"""Runs recipes for one visitor, with progress, without freezing the others."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from gibbs_lab.running import limits
from gibbs_lab.running.cache import SHARED, fingerprint
from gibbs_lab.running.recipe import Recipe, model_bytes
from gibbs_lab.running.refusal import refusing_bad_arguments
from gibbs_lab.running.turns import Turns
from samplers import Run, sample

Value = TypeVar("Value")

_QUIET_SECONDS = 0.6
_REPORT_SECONDS = 0.15
# Reports cost processor time too: from a long queue, frequent ones would keep it from shrinking.
_WAITING_REPORT_SECONDS = 1.0
# Runs above either size go one at a time, so that their memory does not add up.
_HEAVY_VALUES = 600_000
_HEAVY_CHAIN_ITERATIONS = 30_000
_ONE_HEAVY_RUN = threading.Lock()
_LONGEST_GIVE_WAY_SECONDS = 0.25
# A turn is long enough for any page at its default size.
_TURNS = Turns(seconds=0.6)


def is_heavy(recipes: Sequence[Recipe]) -> bool:
    return (
        sum(map(limits.stored_values, recipes)) > _HEAVY_VALUES
        or sum(r.iterations * min(r.chains, limits.MOST_CHAINS) for r in recipes)
        > _HEAVY_CHAIN_ITERATIONS
    )


class Worker:
    """`report(fraction, text)` shows progress. It raises if the visitor has moved on."""

    def __init__(self, report: Callable[[float, str], None] = lambda fraction, text: None) -> None:
        self._report = report
        self._began = self._reported = time.monotonic()
        self._may_queue = False

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """Inside this, all the work of a page takes one turn. What is cached takes none."""
        self._may_queue = True
        try:
            yield
        finally:
            self._may_queue = False
            _TURNS.leave(self)

    def stand_aside(self, seconds: float, check: Callable[[], object]) -> None:
        """Wait, without holding up anyone else. `check` raises if the visitor has moved on."""
        _TURNS.leave(self)
        for _ in range(round(seconds / _WAITING_REPORT_SECONDS)):
            time.sleep(_WAITING_REPORT_SECONDS)
            check()
        self._may_queue = True

    def derive(
        self,
        purpose: object,
        recipes: Sequence[Recipe],
        build: Callable[..., Value],
        size: Callable[[Value], int] = lambda _: 0,
    ) -> Value:
        """`build(*runs)`, cached. `purpose` must hold all else that the value depends on."""
        key = fingerprint(purpose, [(recipe.key, recipe.burn_in) for recipe in recipes])
        return SHARED.get(key, lambda: self.use(recipes, build), size, self._wait)

    def use(self, recipes: Sequence[Recipe], build: Callable[..., Value]) -> Value:
        """`build(*runs)`, with only the runs cached."""
        for recipe in recipes:
            limits.check_size(recipe)
        with self._admitted(recipes):
            runs = [self._run(recipe) for recipe in recipes]
            self._checkpoint(1.0, "Preparing the results…")
            return build(*runs)

    @contextmanager
    def _admitted(self, recipes: Sequence[Recipe]) -> Iterator[None]:
        if not is_heavy(recipes):
            self._take_turn()
            yield
            return
        _TURNS.leave(self)
        while not _ONE_HEAVY_RUN.acquire(timeout=_REPORT_SECONDS):
            self._show_waiting("Waiting for another large run to finish…")
        try:
            yield
        finally:
            _ONE_HEAVY_RUN.release()

    def _take_turn(self) -> None:
        if self._may_queue:
            self._may_queue = False
            _TURNS.join(self)
            while not _TURNS.await_turn(self, _REPORT_SECONDS):
                self._show_waiting("Waiting for other visitors' runs…")

    def _run(self, recipe: Recipe) -> Run:
        def progress(done: float, recorded: int) -> None:
            limits.check_record(recipe, done, recorded)
            self._checkpoint(done, f"Sampling: {done:.0%}. Change any control to abandon this run.")

        def build() -> Run:
            SHARED.make_room(8 * limits.stored_values(recipe))
            with refusing_bad_arguments():
                return sample(recipe.model, **recipe.options, progress=progress)

        return SHARED.get(recipe.key, build, lambda r: r.nbytes + model_bytes(r.model), self._wait)

    def _wait(self) -> None:
        # The visitor who is making it may be behind this one in the queue.
        _TURNS.leave(self)
        self._show_waiting("This run is being made for another visitor…")

    def _show_waiting(self, text: str) -> None:
        self._show_progress(0.0, text, _WAITING_REPORT_SECONDS)

    def _checkpoint(self, fraction: float, text: str) -> None:
        if self._show_progress(fraction, text, _REPORT_SECONDS) and not _TURNS.has_turn(self):
            _TURNS.give_way(_LONGEST_GIVE_WAY_SECONDS)
            self._reported = time.monotonic()

    def _show_progress(self, fraction: float, text: str, every: float) -> bool:
        """Whether a report was due."""
        now = time.monotonic()
        due = now - self._began >= _QUIET_SECONDS and now - self._reported >= every
        if due:
            self._reported = now
            self._report(fraction, text)
        return due
