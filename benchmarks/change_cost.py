"""Server CPU for a whole change, against the last release's, at the same explicit settings.

In Chromium, with the player playing, the seed and one other control are changed in turn, to values
that nobody has used. All that the server does meanwhile counts, whatever the browser asked it for.
Rounds of 10 changes alternate between the two servers, and the figure is the median of seven
rounds' ratios. Each round ends with a jump to the end of the run, whose cost is given apart.
"""

import itertools
import statistics
from collections.abc import Iterator

from playwright.sync_api import Page

from benchmarks.browser import PICTURE, change_control, chromium, new_tab, open_player
from benchmarks.links import EXPLICIT, unused_change
from benchmarks.report import Row, at_most, figure_text
from benchmarks.usage import cpu_seconds
from harness import release
from harness.server import Server, serve

MOST_RATIO = 0.65  # the target: our CPU time over the last release's
CHANGES = 10  # changes in a round
PAGES = ("bivariate_normal", "hierarchical_binomial")
# Time for any request that follows a script to be made and answered.
_SETTLING_MS = 500
_NEW = itertools.count(1)


def _round(tab: Page, server: Server, page: str) -> tuple[float, float]:
    """The server's CPU milliseconds for a change on this page, and for the end of play."""

    def used_so_far() -> float:
        tab.wait_for_timeout(_SETTLING_MS)
        return 1000 * cpu_seconds(server)

    open_player(tab, f"{server.url}/{page}?{EXPLICIT[page]}")
    before = used_so_far()
    for step in itertools.islice(_NEW, CHANGES):
        change_control(tab, page, *unused_change(page, step))
    changed = used_so_far()
    tab.locator(PICTURE).evaluate("(root) => root.player.clock.seek(root.player.clock.moves)")
    ended = used_so_far()
    tab.goto("about:blank")
    return (changed - before) / CHANGES, ended - changed


def measure(quick: bool) -> Iterator[Row]:
    with (
        serve() as ours,
        release.served() as theirs,
        chromium() as browser,
        new_tab(browser) as tab,
    ):
        for page in PAGES:
            rounds = [
                (*_round(tab, ours, page), _round(tab, theirs, page)[0])
                for _ in range(2 if quick else 8)
            ][1:]
            now, at_end, then = map(statistics.median, zip(*rounds, strict=True))
            ratio = statistics.median(one / other for one, _, other in rounds)
            yield at_most(page, ratio, MOST_RATIO, "×", f"{now:.0f} ms against {then:.0f} ms")
            yield Row(f"{page}: more when play ends", figure_text(at_end, "ms"))
