"""Websocket bytes that the server sends for a run.

A new visitor opens each page, and every message is counted until its script ends: the scene, the
player's code, the controls and the open tab. Streamlit's own static files are left out. Growth is
the ratio of those bytes at 20,000 iterations to those at 2,000.
"""

import asyncio
from collections.abc import Iterator

from benchmarks.links import PAGES
from benchmarks.report import Row, at_most
from harness.server import Server, serve
from harness.visitor import open_once

MOST_KILOBYTES = 300
GROWING = ("bivariate_normal", "slice_sampling", "hierarchical_normal", "hierarchical_binomial")


def _kilobytes(server: Server, link: str) -> float:
    answer = asyncio.run(open_once(server, link))
    if answer.faults:
        raise RuntimeError(f"{link}: {answer.faults}")
    return answer.size / 1000


def measure(quick: bool) -> Iterator[Row]:
    with serve() as server:
        for page in ("", *PAGES):
            yield at_most(
                f"{page or 'home'}: default run", _kilobytes(server, page), MOST_KILOBYTES, "KB"
            )
        for page in GROWING[:1] if quick else GROWING:
            short, long = (_kilobytes(server, f"{page}?iterations={n}") for n in (2000, 20_000))
            detail = f"{short:,.0f} KB, then {long:,.0f} KB"
            yield at_most(f"{page}: 10× the iterations", long / short, 10, "×", detail)
