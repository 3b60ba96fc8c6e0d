"""Runs recipes for one visitor, with progress, without freezing the others."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from gibbs_lab.running import limits
from gibbs_lab.running.cache import SHARED, fingerprint
from gibbs_lab.running.recipe import AnyModel, Recipe, model_bytes, shared_model
from gibbs_lab.running.refusal import refusing_bad_arguments
from gibbs_lab.running.turns import Turns
from samplers import Run, sample

Value = TypeVar("Value")

_QUIET_SECONDS = 0.6
_REPORT_SECONDS = 0.15
# Waking costs processor time too: in a long queue, doing so often would keep it from shrinking.
_WAITING_SECONDS = 1.0
# Work is late after this wait, with half as much sampling left, or with this many visitors in line.
_LATE_SECONDS, _CROWD = 0.25, 3
# Runs above either size go one at a time, so that their memory does not add up.
_HEAVY_VALUES = 600_000
_HEAVY_CHAIN_ITERATIONS = 30_000
_HEAVY_WORK = 200_000
_ONE_HEAVY_RUN = threading.Lock()
# A typed model's size is known only once it is set up.
_BUILDERS = threading.Semaphore(2)
# A turn is long enough for any page at its default size.
_TURNS = Turns(seconds=0.6)


def is_heavy(recipes: Sequence[Recipe]) -> bool:
    return (
        sum(map(limits.stored_values, recipes)) > _HEAVY_VALUES
        or sum(r.iterations * min(r.chains, limits.MOST_CHAINS) for r in recipes)
        > _HEAVY_CHAIN_ITERATIONS
        or any(r.chains * r.model.work > _HEAVY_WORK for r in recipes)
    )


class Worker:
    """`report(fraction, text)` shows progress, unless the text is empty. It raises if the visitor
    has moved on, so that work that nobody wants is dropped.
    """

    def __init__(self, report: Callable[[float, str], None] = lambda fraction, text: None) -> None:
        self._report = report
        self._began = self._reported = time.monotonic()
        self._queues, self._urgent = False, True
        self._if_late: Callable[[], None] | None = None
        self.has_sampled = False

    @property
    def is_alone(self) -> bool:
        return _TURNS.members <= {self}

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """Inside this, all the work of a page takes one turn. What is cached takes none."""
        self._queues = True
        try:
            yield
        finally:
            self._queues = False
            _TURNS.leave(self)

    @contextmanager
    def if_late(self, stopgap: Callable[[], None]) -> Iterator[None]:
        """Call `stopgap` if the work inside is late. All that follows it can then wait."""
        self._if_late = stopgap
        try:
            yield
        finally:
            self._if_late = None

    def stand_aside(self, seconds: float) -> None:
        """Wait, without holding up anyone else."""
        _TURNS.leave(self)
        for _ in range(math.ceil(seconds / _WAITING_SECONDS)):
            time.sleep(min(seconds, _WAITING_SECONDS))
            self._report(0, "")

    def model(self, kind: Callable[..., AnyModel], *values: object) -> AnyModel:
        """As `build_model`, for one that takes as long to set up as a run may."""
        return shared_model(partial(kind, *values), self._admitted_to_build, self._wait)

    @contextmanager
    def _admitted_to_build(self) -> Iterator[None]:
        self._take_turn()
        while not _BUILDERS.acquire(timeout=_REPORT_SECONDS):
            _TURNS.leave(self)
            self._tell(0, "Waiting for other visitors' models…", _WAITING_SECONDS)
        try:
            yield
        finally:
            _BUILDERS.release()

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
            runs = [self._run(recipe, len(recipes) - done) for done, recipe in enumerate(recipes)]
            self._checkpoint(1.0, "Preparing the results…")
            return build(*runs)

    @contextmanager
    def _admitted(self, recipes: Sequence[Recipe]) -> Iterator[None]:
        if not is_heavy(recipes):
            asked = time.monotonic()
            self._take_turn()
            if _TURNS.urgent >= _CROWD or time.monotonic() - asked > _LATE_SECONDS:
                self._be_late()
            yield
            return
        self._be_late()
        self._urgent = False
        _TURNS.leave(self)
        while not _ONE_HEAVY_RUN.acquire(timeout=_REPORT_SECONDS):
            self._tell(0, "Waiting for another large run to finish…", _WAITING_SECONDS)
        try:
            yield
        finally:
            _ONE_HEAVY_RUN.release()

    def _be_late(self) -> None:
        stopgap, self._if_late = self._if_late, None
        if stopgap:
            stopgap()
            self._urgent = False
            _TURNS.leave(self)

    def _take_turn(self) -> None:
        if self._queues:
            _TURNS.join(self, self._urgent)
            while not _TURNS.await_turn(self, _WAITING_SECONDS):
                self._tell(0, "Waiting for other visitors' runs…", 0)
        self._report(0, "")

    def _run(self, recipe: Recipe, runs_left: int) -> Run:
        began = cpu_before = 0.0

        def progress(done: float, recorded: int) -> None:
            limits.check_record(recipe, done, recorded)
            limits.check_pace(recipe, done, time.thread_time() - cpu_before)
            # The first few moves share the processor with the sending of the page.
            spent = time.monotonic() - began
            if spent > _LATE_SECONDS / 12 and spent * (runs_left / done - 1) > _LATE_SECONDS / 2:
                self._be_late()
            self._checkpoint(done, f"Sampling: {done:.0%}. Change any control to abandon this run.")

        def build() -> Run:
            nonlocal began, cpu_before
            self._take_turn()
            self.has_sampled = True
            SHARED.make_room(8 * limits.stored_values(recipe))
            began, cpu_before = time.monotonic(), time.thread_time()
            with refusing_bad_arguments():
                return sample(recipe.model, **recipe.options, progress=progress)

        return SHARED.get(recipe.key, build, lambda r: r.nbytes + model_bytes(r.model), self._wait)

    def _wait(self) -> None:
        if time.monotonic() - self._began > _LATE_SECONDS:
            self._be_late()
        # The visitor who is making it may be behind this one in the queue.
        _TURNS.leave(self)
        self._tell(0, "This run is being made for another visitor…", _WAITING_SECONDS)

    def _checkpoint(self, fraction: float, text: str) -> None:
        self._take_turn()
        self._tell(fraction, text, _REPORT_SECONDS)

    def _tell(self, fraction: float, text: str, every: float) -> None:
        now = time.monotonic()
        due = now - self._began >= _QUIET_SECONDS and now - self._reported >= every
        if due:
            self._reported = now
        self._report(fraction, text if due else "")
