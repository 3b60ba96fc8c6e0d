"""A class of 100 on one server: on a closed-form page, then on a hierarchical one.

On a loopback server that has shown the page once, 99 websocket visitors and one Chromium open one
link within 10 s, then each changes a control every 20 s for 3 minutes. Every change is to a setting
that nobody has used, so it misses the cache. An answer lasts until the script ends (for a change in
the browser, until the picture is painted), and only the browser fetches Streamlit's static files.
"""

import asyncio
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from playwright.sync_api import Error as BrowserError
from playwright.sync_api import Page
from websockets.exceptions import WebSocketException

from benchmarks.browser import change_control, chromium, new_tab, open_player
from benchmarks.report import Row, at_least, none_of, written
from benchmarks.usage import cpu_seconds, logged_faults, peak_memory_row
from benchmarks.visitor import open_once, visit
from harness.server import Server, serve

VISITORS, ARRIVAL_SECONDS, PAUSE_SECONDS = 100, 10, 20
CHANGES, QUICK_CHANGES = 9, 1
PROMPT_SECONDS, LEAST_PROMPT_PERCENT = 1, 95
# Time for the browser to start before the first visitor arrives, and for the last answers.
LEAD_SECONDS, GRACE_SECONDS = 3, 40
# The control that visitors change besides the seed, and the range of its values.
CONTROLS = {
    "bivariate_normal": ("rho", 0.1, 0.99),
    "hierarchical_binomial": ("alpha_scale", 0.2, 3.0),
}


@dataclass(frozen=True)
class Plan:
    """What one visitor does. Times are on the monotonic clock."""

    arrival: float
    changes: list[tuple[float, str, float]]


@dataclass
class Tally:
    openings: list[float] = field(default_factory=list)
    changes: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def _plan(page: str, number: int, began: float, changes: int) -> Plan:
    rng = random.Random(number)
    control, low, high = CONTROLS[page]
    arrival = began + rng.uniform(0, ARRIVAL_SECONDS)
    first_change = began + ARRIVAL_SECONDS + rng.uniform(0, PAUSE_SECONDS)
    planned: list[tuple[float, str, float]] = []
    for step in range(changes):
        when = first_change + step * PAUSE_SECONDS
        if step % 2:
            planned.append((when, control, round(rng.uniform(low, high), 5)))
        else:
            planned.append((when, "seed", 100 + number * changes + step))
    return Plan(arrival, planned)


def _seconds_until(when: float) -> float:
    return max(when - time.monotonic(), 0)


async def _by_websocket(server: Server, page: str, plan: Plan, tally: Tally) -> None:
    try:
        await asyncio.sleep(_seconds_until(plan.arrival))
        async with asyncio.timeout(_seconds_until(plan.changes[-1][0]) + GRACE_SECONDS):
            await _follow(server, page, plan, tally)
    except TimeoutError:
        tally.faults.append("a visitor gave up waiting")
    except (OSError, WebSocketException, KeyError) as error:
        tally.faults.append(repr(error))


async def _follow(server: Server, page: str, plan: Plan, tally: Tally) -> None:
    async with visit(server) as visitor:
        tally.faults += (await visitor.open(page)).faults
        tally.openings.append(time.monotonic() - plan.arrival)
        for when, control, value in plan.changes:
            await asyncio.sleep(_seconds_until(when))
            answer = await visitor.change(control, value)
            tally.changes.append(answer.seconds)
            tally.faults += answer.faults


def _by_browser(server: Server, page: str, plan: Plan, tally: Tally) -> None:
    def wait(tab: Page, when: float) -> None:
        tab.wait_for_timeout(1000 * _seconds_until(when))

    with chromium() as browser, new_tab(browser) as tab:
        tab.on("pageerror", lambda error: tally.faults.append(f"browser: {error}"))
        try:
            wait(tab, plan.arrival)
            open_player(tab, f"{server.url}/{page}")
            tally.openings.append(time.monotonic() - plan.arrival)
            for when, control, value in plan.changes:
                wait(tab, when)
                tally.changes.append(change_control(tab, page, control, value).milliseconds / 1000)
        except (BrowserError, RuntimeError) as error:
            tally.faults.append(f"browser: {error}")


async def _hold_class(server: Server, page: str, changes: int) -> tuple[Tally, Tally]:
    began, others, browser = time.monotonic() + LEAD_SECONDS, Tally(), Tally()
    first, *rest = (_plan(page, number, began, changes) for number in range(VISITORS))
    await asyncio.gather(
        asyncio.to_thread(_by_browser, server, page, first, browser),
        *(_by_websocket(server, page, plan, others) for plan in rest),
    )
    return others, browser


def _spread(seconds: list[float]) -> str:
    if not seconds:
        return "none answered"
    median, late = np.quantile(seconds, [0.5, 0.95])
    return f"median {median:.2f} s, 95% point {late:.2f} s"


def _rows(page: str, changes: int) -> Iterator[Row]:
    with serve() as server:
        asyncio.run(open_once(server, f"{page}?seed=0"))
        began, cpu_before = time.monotonic(), cpu_seconds(server)
        others, browser = asyncio.run(_hold_class(server, page, changes))
        cores = (cpu_seconds(server) - cpu_before) / (time.monotonic() - began)
        openings, changed = others.openings + browser.openings, others.changes + browser.changes
        # A request that was never answered counts as late.
        prompt = sum(seconds <= PROMPT_SECONDS for seconds in openings + changed)
        yield at_least(
            f"{page}: answered within {PROMPT_SECONDS} s",
            100 * prompt / (VISITORS * (1 + changes)),
            LEAST_PROMPT_PERCENT,
            "%",
            f"openings: {_spread(openings)}; changes: {_spread(changed)}; "
            f"the browser's changes: {_spread(browser.changes)}",
        )
        yield none_of(f"{page}: errors", others.faults + browser.faults + logged_faults(server))
        yield peak_memory_row(f"{page}: peak server memory", server)
        yield Row(f"{page}: mean server load", written(cores, "cores"))


def measure(quick: bool) -> Iterator[Row]:
    for page in CONTROLS:
        yield from _rows(page, QUICK_CHANGES if quick else CHANGES)
