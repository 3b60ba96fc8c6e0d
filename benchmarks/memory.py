"""The server's peak memory over 500 different settings in a row.

Each setting is a link with a seed of its own, opened by a new visitor on one fresh server. They go
round every page at its default size, with each of the largest runs once among them, evenly spaced.
The figure is the kernel's high-water mark of the server's resident memory.
"""

import asyncio
import itertools
from collections.abc import Iterator

from benchmarks.links import LARGEST, PAGES
from benchmarks.report import Row, none_of
from benchmarks.usage import logged_faults, peak_memory_row
from harness.server import serve
from harness.visitor import open_once


def _links(count: int, largest: list[str]) -> list[str]:
    links = [f"{page}?" for page in itertools.islice(itertools.cycle(PAGES), count)]
    for number, link in enumerate(largest, 1):
        links[number * count // len(largest) - 1] = f"{link}&"
    # Start here has no seed.
    return [link + f"seed={seed}" * ("start_here" not in link) for seed, link in enumerate(links)]


def measure(quick: bool) -> Iterator[Row]:
    most_memory = [LARGEST["hierarchical normal, 1,000 groups"], LARGEST["hierarchical binomial"]]
    links = _links(40, most_memory) if quick else _links(500, list(LARGEST.values()))
    with serve() as server:
        faults = [
            f"{link}: {fault}"
            for link in links
            for fault in asyncio.run(open_once(server, link)).faults
        ]
        yield peak_memory_row(f"{len(links)} settings: peak server memory", server)
        yield none_of(f"{len(links)} settings: errors", faults + logged_faults(server))
