"""Long runs on a server: a class that makes them, and what they cost a server that makes none.

On a new server with nothing compiled, 30 visitors open the examples, each with a seed of their own.
Within 10 s they all press **Run until it can be trusted**. Until the last has its run, another
opens the other pages in turn, with a new seed each second. Then new servers of this version, and of
the last without long runs, take turns to start and show Your model; the best of each counts.
"""

import asyncio
import itertools
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack, suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.links import EXPLICIT
from benchmarks.report import MEGABYTE, Row, at_most, figure_text, none_of
from benchmarks.usage import cpu_seconds, logged_faults, peak_memory_row
from gibbs_lab.controls.typed_model.examples import EXAMPLES
from gibbs_lab.teaching.long_run import BUTTON
from harness import release
from harness.server import APP, Server, serve, serve_command
from harness.visitor import Answer, Visitor, open_once, visit

VISITORS = 30
PRESSING_SECONDS = 10  # within which they all press the button
MOST_SECONDS = 1  # the target for the slowest picture on another page
MOST_MEGABYTES = 650  # the target for the server's peak memory
BEFORE_LONG_RUNS = "7805c2e"
# Two starts of the same server differ by about this much, so "no more" allows it.
MEMORY_NOISE, TIME_NOISE = 1.02, 1.05
# The class goes home after this long.
_PATIENCE_SECONDS = 600


async def _make_long_run(visitor: Visitor, delay: float) -> tuple[float, bool, list[str]]:
    """One visitor's wait for a long run, whether it passed, and the faults on the way."""
    await asyncio.sleep(delay)
    faults, began = visitor.answer.faults, time.monotonic()
    answer = await visitor.press(BUTTON)
    while not any(text.startswith("**From the long run") for text in answer.texts):
        if time.monotonic() - began > _PATIENCE_SECONDS or answer.faults:
            return np.inf, False, [*faults, *answer.faults, "no long run came"]
        await asyncio.sleep(1)
        answer = await visitor.rerun_fragment()
    passed = any("long run passes" in text for text in answer.texts)
    return time.monotonic() - began, passed, faults + answer.faults


async def _watch_memory(server: Server, megabytes: list[float]) -> None:
    """Note the memory of the server and its compiler together. Shared pages count once."""
    process = psutil.Process(server.pid)
    while True:
        with suppress(psutil.NoSuchProcess):
            own = sum(child.memory_full_info().uss for child in process.children())
            megabytes.append((process.memory_info().rss + own) / MEGABYTE)
        await asyncio.sleep(0.25)


async def _class_rows(server: Server, count: int) -> list[Row]:
    others: list[Answer] = []
    # A page's first visit imports what it needs, with or without long runs.
    for page in EXPLICIT:
        await open_once(server, page)
    async with AsyncExitStack() as connections:
        visitors = [await connections.enter_async_context(visit(server)) for _ in range(count)]
        for seed, (visitor, name) in enumerate(zip(visitors, itertools.cycle(EXAMPLES)), 2):
            await visitor.open(f"your_model?example={name}&seed={seed}")
        megabytes: list[float] = []
        connections.callback(asyncio.create_task(_watch_memory(server, megabytes)).cancel)
        whole_class = asyncio.gather(
            *map(_make_long_run, visitors, np.linspace(0, PRESSING_SECONDS, count))
        )
        for seed, page in enumerate(itertools.cycle(EXPLICIT), 2):
            if whole_class.done():
                break
            others.append(await open_once(server, f"{page}?seed={seed}"))
            await asyncio.sleep(1)
    waits, passed, faults = zip(*await whole_class, strict=True)
    pictures, what = [one.picture or np.inf for one in others], f"{count} long runs"
    detail = f"median {np.median(pictures):.2f} s of {len(pictures)}"
    all_faults = [*itertools.chain(*faults, *(one.faults for one in others))]
    return [
        at_most(
            f"{what}: slowest picture on another page", max(pictures), MOST_SECONDS, "s", detail
        ),
        peak_memory_row(f"{what}: peak server memory", server, MOST_MEGABYTES),
        at_most(
            f"{what}: the same with its compiler, sampled", max(megabytes), MOST_MEGABYTES, "MB"
        ),
        none_of(f"{what}: errors", all_faults + logged_faults(server)),
        Row(
            f"{what}: median wait, with the compilation",
            figure_text(float(np.median(waits)), "s"),
            detail=f"longest {max(waits):.0f} s; {sum(passed)} passed",
        ),
    ]


def _start_up(server: Server) -> tuple[float, float, bool]:
    """A new server's CPU time and megabytes after one visit, and whether it has loaded numba."""
    asyncio.run(open_once(server, "your_model"))
    process = psutil.Process(server.pid)
    has_numba = any("numba" in Path(part.path).parts for part in process.memory_maps())
    return cpu_seconds(server), process.memory_info().rss / MEGABYTE, has_numba


def _start_up_rows(rounds: int) -> Iterator[Row]:
    command, ours, theirs = [sys.executable, "-m", "streamlit", "run", "app.py"], [], []
    with release.checked_out(BEFORE_LONG_RUNS) as folder:
        # The first round writes the old version's bytecode.
        for _ in range(rounds + 1):
            with serve() as server:
                ours.append(_start_up(server))
            with serve_command(command, folder, {"PYTHONPATH": str(folder)}) as server:
                theirs.append(_start_up(server))
    (seconds, megabytes, _), (old_seconds, old_megabytes, _) = np.min([ours, theirs], axis=1)
    what = f"No long run: %s, over {BEFORE_LONG_RUNS}'s"
    detail = f"{seconds:.2f} s of CPU against {old_seconds:.2f} s"
    yield at_most(what % "start-up time", seconds / old_seconds, TIME_NOISE, "×", detail)
    detail = f"{megabytes:.0f} MB against {old_megabytes:.0f} MB"
    yield at_most(what % "memory", megabytes / old_megabytes, MEMORY_NOISE, "×", detail)
    yield none_of("No long run: servers that loaded numba", ["numba" for *_, has in ours if has])


def measure(quick: bool) -> Iterator[Row]:
    command = [sys.executable, "-m", "streamlit", "run", str(APP)]
    with (
        tempfile.TemporaryDirectory() as empty,
        serve_command(command, environment={"NUMBA_CACHE_DIR": empty}) as server,
    ):
        yield from asyncio.run(_class_rows(server, 6 if quick else VISITORS))
    yield from _start_up_rows(1 if quick else 3)
