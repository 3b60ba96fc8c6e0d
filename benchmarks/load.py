"""A class on a slow server: 100 visitors, then 200, and then a class as a new server's first.

The server is held to the share of one core at which the last release's change on the bivariate
normal takes 170 ms, as measured just before. On loopback, websocket visitors open one link within
10 s, and each then changes a control every 20 s for a minute, whether or not the last run is
complete. Every change misses the cache. The player needs the whole run 14 s after its first
picture. On the new server the class spreads over every page; some upload a table, and some
download.
"""

import asyncio
import random
import statistics
import time
from collections.abc import Awaitable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from websockets.exceptions import WebSocketException

from benchmarks.change_cost import CHANGES, PAGES
from benchmarks.links import CHANGED, EXPLICIT, unused_change
from benchmarks.report import Row, at_least, at_most, figure_text, none_of
from benchmarks.usage import cpu_seconds, logged_faults, peak_memory_row
from harness import release
from harness.server import Server, serve
from harness.throttle import throttled
from harness.visitor import Answer, Visitor, open_once, visit

SLOW_CHANGE_MS = 170  # what the last release's change costs on the slow server
ARRIVAL_SECONDS = 10  # the class arrives within this time
PAUSE_SECONDS = 20  # between one visitor's changes
OPENING_SECONDS = 14  # how long the player can go on without the whole run
PROMPT_SECONDS = {100: 1, 200: 5}  # how soon a picture should come, by the size of the class
LEAST_PROMPT_PERCENT = 95  # the share of pictures that must come so soon
MOST_RECOVERY_SECONDS = 10  # how soon after the class the server must be quick again
TABLE = b"label,successes,trials\nA,3,20\nB,11,25\nC,7,30\n"


@dataclass
class Tally:
    """The server's answer to each change that a class made, and all the faults that it met."""

    changes: list[Answer] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


async def _guarded(tally: Tally, work: Awaitable[None]) -> None:
    """Await one visitor's work, and count a lost connection or a KeyError as a fault."""
    try:
        await work
    except (OSError, WebSocketException, KeyError) as error:
        tally.faults.append(repr(error))


async def _keep_changing(
    visitor: Visitor, page: str, number: int, first: float, changes: int, tally: Tally
) -> None:
    control, usual = CHANGED.get(page, ("", 0))
    for step in range(changes):
        await asyncio.sleep(first + step * PAUSE_SECONDS - time.monotonic())
        new = 1 + number * changes + step
        setting = (control, usual + new / 1e4) if control and step % 2 else ("seed", 100 + new)
        with suppress(TimeoutError):
            await asyncio.wait_for(visitor.change(*setting), PAUSE_SECONDS)
        tally.changes.append(visitor.answer)
        tally.faults += visitor.answer.faults


async def _simulate_class(
    server: Server, page: str, size: int, changes: int
) -> tuple[Tally, float]:
    """Run a class of `size` visitors. Returns their tally, and the server's time to recover.

    That is how long after the last request a change is again complete within a second.
    """
    began, tally = time.monotonic(), Tally()

    async def attend(number: int) -> None:
        rng = random.Random(number)
        await asyncio.sleep(rng.uniform(0, ARRIVAL_SECONDS))
        async with visit(server) as visitor:
            tally.faults += (await visitor.open(f"{page}?{EXPLICIT[page]}")).faults
            first = began + ARRIVAL_SECONDS + rng.uniform(0, PAUSE_SECONDS)
            await _keep_changing(visitor, page, number, first, changes, tally)

    async def recovery() -> float:
        async with visit(server) as visitor:
            await visitor.open(f"{page}?{EXPLICIT[page]}")
            ended = began + ARRIVAL_SECONDS + changes * PAUSE_SECONDS
            await asyncio.sleep(ended - time.monotonic())
            for seed in range(10**6, 10**6 + 60):
                asked = time.monotonic()
                if ((await visitor.change("seed", seed)).seconds or np.inf) <= 1:
                    break
            return asked - ended

    attending = asyncio.gather(*(_guarded(tally, attend(number)) for number in range(size)))
    return tally, (await asyncio.gather(recovery(), attending))[0]


def _slow_share() -> float:
    """The share of one core at which the last release's change takes `SLOW_CHANGE_MS`.

    It is measured anew for each class, since a virtual machine's own speed drifts.
    """

    async def milliseconds_a_change(server: Server, first: int) -> float:
        async with visit(server) as visitor:
            await visitor.open(f"{PAGES[0]}?{EXPLICIT[PAGES[0]]}")
            before = cpu_seconds(server)
            for number in range(first, first + CHANGES):
                if faults := (await visitor.change(*unused_change(PAGES[0], number))).faults:
                    raise RuntimeError(faults)
            return 1000 * (cpu_seconds(server) - before) / CHANGES

    with release.served() as theirs:
        costs = [asyncio.run(milliseconds_a_change(theirs, n * CHANGES)) for n in range(8)][1:]
    return min(statistics.median(costs) / SLOW_CHANGE_MS, 1)


def _class_rows(page: str, size: int, changes: int) -> Iterator[Row]:
    share = _slow_share()
    with serve() as server:
        asyncio.run(open_once(server, f"{page}?seed=0"))
        began, cpu_before = time.monotonic(), cpu_seconds(server)
        with throttled(server, share):
            tally, recovery = asyncio.run(_simulate_class(server, page, size, changes))
        load = (cpu_seconds(server) - cpu_before) / (time.monotonic() - began) / share
        name, limit = f"{page}, {size} visitors", PROMPT_SECONDS[size]
        # A request that was never answered counts as late.
        waits = np.array([answer.picture or PAUSE_SECONDS for answer in tally.changes])
        wholes = np.array([answer.whole_run or np.inf for answer in tally.changes]) - waits
        median, late = np.quantile(waits, [0.5, 0.95])
        detail = f"median {median:.2f} s, 95% point {late:.2f} s; mean load {load:.0%} of "
        detail += f"{figure_text(share)} cores"
        prompt = 100 * (waits <= limit).sum() / (size * changes)
        yield at_least(
            f"{name}: picture within {limit} s", prompt, LEAST_PROMPT_PERCENT, "%", detail
        )
        if size == 100:
            what, detail = "runs not whole when needed", f"the latest: {wholes.max():.1f} s"
            yield at_most(f"{name}: {what}", int((wholes > OPENING_SECONDS).sum()), 0, "", detail)
        else:
            # The server drops the notice, unsent, if the rest follows at once.
            silent = np.array([answer.opening and not answer.told for answer in tally.changes])
            untold = int((silent & (wholes > 1)).sum())
            detail = f"{(wholes > OPENING_SECONDS).mean():.0%} of the runs were late"
            yield at_most(f"{name}: not told that the rest is late", untold, 0, "", detail)
            yield at_most(f"{name}: back to normal after", recovery, MOST_RECOVERY_SECONDS, "s")
        yield none_of(f"{name}: errors", tally.faults + logged_faults(server))
        yield peak_memory_row(f"{name}: peak server memory", server)


async def _first_class(server: Server) -> Tally:
    """Run 100 visitors over several pages, some of whom upload, download or open the charts."""
    tally, pages = Tally(), list(EXPLICIT)

    async def attend(number: int) -> None:
        rng, page = random.Random(number), pages[number % len(pages)]
        await asyncio.sleep(rng.uniform(0, ARRIVAL_SECONDS))
        async with visit(server) as visitor:
            uploads = page == "hierarchical_binomial" and number % 2
            tally.faults += (await visitor.open(page + "?data=own" * uploads)).faults
            if uploads:
                tally.faults += (await visitor.upload("mine.csv", TABLE)).faults
            if number % 4 == 0:
                tally.faults += (await visitor.open_tab("Download")).faults
                await visitor.download("Animation (HTML)")
            elif number % 4 == 1 and page not in ("compare", "pitfalls"):
                tally.faults += (await visitor.open_tab("Diagnostics")).faults
            first = time.monotonic() + rng.uniform(0, PAUSE_SECONDS)
            await _keep_changing(visitor, page, number, first, 1, tally)

    await asyncio.gather(*(_guarded(tally, attend(number)) for number in range(100)))
    return tally


def measure(quick: bool) -> Iterator[Row]:
    for size in (100,) if quick else (100, 200):
        for page in PAGES:
            yield from _class_rows(page, size, 1 if quick else 3)
    share = _slow_share()
    with serve() as server, throttled(server, share):
        faults = asyncio.run(_first_class(server)).faults
        yield none_of("a new server's first class: errors", faults + logged_faults(server))
        yield peak_memory_row("a new server's first class: peak server memory", server)
