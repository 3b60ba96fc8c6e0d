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
from samplers import Run, sample

Value = TypeVar("Value")

_QUIET_SECONDS = 0.6
_REPORT_SECONDS = 0.15
# Runs above either size go one at a time, so that their memory does not add up.
_HEAVY_VALUES = 600_000
_HEAVY_CHAIN_ITERATIONS = 30_000
_HEAVY_TURN = threading.Lock()
_LONGEST_GIVE_WAY_SECONDS = 0.25
# Workers that have only just begun. Long runs give way to them.
_QUICK: set["Worker"] = set()


class Worker:
    """`report(fraction, text)` shows progress. It raises if the visitor has moved on."""

    def __init__(self, report: Callable[[float, str], None] = lambda fraction, text: None) -> None:
        self._report = report
        self._began = self._reported = time.monotonic()

    @contextmanager
    def at_work(self) -> Iterator[None]:
        _QUICK.add(self)
        try:
            yield
        finally:
            _QUICK.discard(self)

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
        with self._turn(recipes):
            runs = [self._run(recipe) for recipe in recipes]
            self._checkpoint(1.0, "Preparing the results…")
            return build(*runs)

    @contextmanager
    def _turn(self, recipes: Sequence[Recipe]) -> Iterator[None]:
        heavy = (
            sum(map(limits.stored_values, recipes)) > _HEAVY_VALUES
            or sum(r.iterations * min(r.chains, limits.MOST_CHAINS) for r in recipes)
            > _HEAVY_CHAIN_ITERATIONS
        )
        while heavy and not _HEAVY_TURN.acquire(timeout=_REPORT_SECONDS):
            self._checkpoint(0.0, "Waiting for another large run to finish…")
        try:
            yield
        finally:
            if heavy:
                _HEAVY_TURN.release()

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
        # Nobody should give way to a worker that is only waiting.
        _QUICK.discard(self)
        self._checkpoint(0.0, "This run is being made for another visitor…")

    def _checkpoint(self, fraction: float, text: str) -> None:
        now = time.monotonic()
        if now - self._began < _QUIET_SECONDS:
            return
        _QUICK.discard(self)
        if now - self._reported < _REPORT_SECONDS:
            return
        self._report(fraction, text)
        # Python runs one thread at a time, so the only way to let others through is to sleep.
        while _QUICK and time.monotonic() - now < _LONGEST_GIVE_WAY_SECONDS:
            time.sleep(0.01)
        self._reported = time.monotonic()
