"""From a changed control to the new picture, at default sizes and with nothing cached.

In Chromium, with the player playing, a value never used before is typed into a control; the time
runs from Enter until the new run is painted, and the figure is the median of five changes. Each
frame in between is checked for a missing, hidden or chartless player. Server CPU is the mean for
those changes, to the end of the script and so with the verdict.
"""

import statistics
from collections.abc import Iterator

from benchmarks.browser import change_control, chromium, new_tab, open_player
from benchmarks.links import CLOSED_FORM, PAGES
from benchmarks.report import Row, at_most, written
from benchmarks.usage import cpu_seconds
from harness.server import serve

MOST_MS, MOST_CLOSED_FORM_MS, MOST_CLOSED_FORM_CPU_MS = 800, 300, 100
# Controls that change the model, so that its exact answers are worked out anew, and a value near
# each one's default. The other pages change their seed.
MODEL_CONTROLS = {
    "bivariate_normal": ("rho", 0.8),
    "beta_binomial": ("alpha", 2),
    "normal_model": ("prior_m", 0),
    "hierarchical_normal": ("prior_tau_scale", 5),
    "compare": ("rho", 0.8),
}


def _new_settings(page: str, count: int) -> list[tuple[str, float]]:
    if page not in MODEL_CONTROLS:
        return [("seed", 100 + step) for step in range(count)]
    control, value = MODEL_CONTROLS[page]
    return [(control, value + (step + 1) / 100) for step in range(count)]


def measure(quick: bool) -> Iterator[Row]:
    empty_frames = 0
    with serve() as server, chromium() as browser, new_tab(browser) as tab:
        for page in PAGES:
            open_player(tab, f"{server.url}/{page}")
            settings = _new_settings(page, 2 if quick else 5)
            cpu_before = cpu_seconds(server)
            changes = [change_control(tab, page, *setting) for setting in settings]
            cpu = 1000 * (cpu_seconds(server) - cpu_before) / len(changes)
            empty_frames += sum(change.empty_frames for change in changes)
            times = [change.milliseconds for change in changes]
            limit = MOST_CLOSED_FORM_MS if page in CLOSED_FORM else MOST_MS
            detail = f"changing `{settings[0][0]}`; slowest {max(times):.0f} ms"
            yield at_most(f"{page}: new picture", statistics.median(times), limit, "ms", detail)
            if page in CLOSED_FORM:
                yield at_most(f"{page}: server CPU", cpu, MOST_CLOSED_FORM_CPU_MS, "ms")
            else:
                yield Row(f"{page}: server CPU", written(cpu, "ms"))
    yield at_most("frames with an empty player", empty_frames, 0)
