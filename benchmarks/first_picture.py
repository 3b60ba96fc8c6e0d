"""The first picture in a new browser, against a bare Streamlit page with one Plotly chart.

Both servers have the same settings and have served one visitor already. Browser contexts with empty
caches open the pages in turn, five times each, and the time runs from navigation until a chart is
painted. The figure is the ratio of the medians; each visit to a sampler's page has a new seed, so
its run is not cached.
"""

import statistics
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import PICTURE, await_script_end, chromium, new_tab
from benchmarks.report import Row, at_most
from harness.server import serve

MOST_RATIO = 1.25
BARE_PAGE = Path(__file__).parent / "peers" / "bare_page.py"
PAGES = ("", "bivariate_normal", "hierarchical_binomial")


def _milliseconds(browser: Browser, url: str, picture: str) -> float:
    with new_tab(browser) as tab:
        tab.goto(url, wait_until="commit")
        tab.wait_for_function("window.probes")
        tab.evaluate("selector => probes.watchFor(selector)", picture)
        tab.wait_for_selector(picture)
        milliseconds = float(tab.evaluate("probes.appearance"))
        await_script_end(tab)
        return milliseconds


def measure(quick: bool) -> Iterator[Row]:
    with serve() as app, serve(BARE_PAGE) as bare, chromium() as browser:
        rounds = [
            [
                _milliseconds(browser, bare.url, ".main-svg"),
                *(_milliseconds(browser, f"{app.url}/{p}?seed={seed}", PICTURE) for p in PAGES),
            ]
            for seed in range(2 if quick else 6)
        ]
    # The first round only warms the servers.
    theirs, *ours = map(statistics.median, zip(*rounds[1:], strict=True))
    for page, median in zip(PAGES, ours, strict=True):
        what = f"{page or 'home'}: first picture, over the bare page's"
        detail = f"{median:,.0f} ms against {theirs:,.0f} ms"
        yield at_most(what, median / theirs, MOST_RATIO, "×", detail)
