"""Scenes of chains in a plane, with their trace, histogram and ACF."""

from collections.abc import Sequence

import numpy as np

from gibbs_lab.scenes.encoding import Json
from gibbs_lab.scenes.moves.block_view import PlaneAxis
from gibbs_lab.scenes.parts import figures, regions, slices
from gibbs_lab.scenes.parts.figures import figure, key
from gibbs_lab.scenes.parts.palette import PALETTES
from gibbs_lab.scenes.parts.series import Shown, series
from gibbs_lab.scenes.parts.track import path, track
from samplers.models.slice_targets import SliceTarget
from samplers.run import Run
from samplers.updates.slice import Slice

_AREAS = ("main", "second", "third")
_LAYOUTS = ("one", "two", "three")
_MARK_KEYS = {
    ("curve", "conditional"): key("◢", "conditional", "conditional"),
    ("bars", "conditional"): key("◢", "conditional", "conditional"),
    ("span", "conditional"): key("━", "conditional", "drawn from"),
    ("curve", "proposal"): key("┅", "proposal", "proposal"),
    ("outline", "proposal"): key("┅", "proposal", "proposal"),
    ("span", "proposal"): key("━", "proposal", "bracket"),
    ("dot", "rejected"): key("✕", "rejected", "rejected"),
}


def scene(layout: str, tracks: list[Json], panels: list[Json], **more: object) -> Json:
    made = {"layout": layout, "tracks": tracks, "panels": panels, "palettes": PALETTES}
    return {"series": [], "counts": "iteration", **made, **more}


def plane_scene(
    run: Run, burn_in: int, x: str, y: str, watch: Sequence[str] = (), clickable: bool = False
) -> Json:
    """`watch` lists the quantities for the side panels; by default, every scalar."""
    made = side_by_side([Shown(run, burn_in)], x, y, watch or run.model.scalar_keys())
    made["panels"][0]["clickable"] = clickable
    return made


def side_by_side(
    shown: Sequence[Shown], x: str, y: str, watch: Sequence[str], counts: str = "iteration"
) -> Json:
    """Runs of one target on shared axes. They keep pace by `counts`: iterations or updates."""
    backdrop = _backdrop([one.run for one in shown], x, y)
    axes = PlaneAxis("x", x, backdrop["x"]["range"]), PlaneAxis("y", y, backdrop["y"]["range"])
    busiest = max(one.run.updates_per_iteration for one in shown)
    tracks, panels = [], []
    for number, one in enumerate(shown):
        run, model = one.run, one.run.model
        pace = 1 if counts == "update" else run.updates_per_iteration / busiest
        made = track(run, one.burn_in, axes, watch)
        if isinstance(model, SliceTarget) and len(model.heights) > 1:
            slices.show_every_height(run, model, made["storyboards"])
        tracks.append(made | {"label": one.label, "unit": one.unit, "pace": pace})
        legend = [key("●", f"chain{number}", "draws"), *_mark_keys(made), *backdrop["legend"]]
        if len(shown) > 1:
            legend = legend[:-1] if len(shown) == 2 else legend[:1]
        drawn = backdrop | {"title": one.label or backdrop["title"], "legend": legend}
        place = {"kind": "plane", "area": _AREAS[number], "track": number, "clickable": False}
        panels.append(place | {"x": x, "y": y, "figure": drawn})
    panels += [{"kind": kind, "area": kind} for kind in ("trace", "histogram", "acf")]
    choices = [series(shown, name, counts) for name in watch]
    return scene(_LAYOUTS[len(shown) - 1], tracks, panels, series=choices, counts=counts)


def _backdrop(runs: Sequence[Run], x: str, y: str) -> Json:
    model = runs[0].model
    across, up = model.quantity(x), model.quantity(y)
    x_paths = [path(run, x) for run in runs]
    if isinstance(model, SliceTarget):
        # Brackets reach past the draws.
        if any(isinstance(record.update, Slice) for run in runs for record in run.records):
            x_paths.append(np.array(figures.padded(figures.extent_of(x_paths), 0.12)))
        x_axis = figures.covering_axis(across, model.marginal(x), x_paths)
        return figure("Path", x_axis, *slices.under_the_curve(model, x_axis["range"]))
    stills = regions.regions(model.exact.joint(x, y), across, up)
    x_paths += [region["x"] for region in stills]
    y_paths = [path(run, y) for run in runs] + [region["y"] for region in stills]
    return figure(
        "Path",
        figures.covering_axis(across, model.marginal(x), x_paths),
        figures.covering_axis(up, model.marginal(y), y_paths),
        stills,
        [regions.LEGEND] if stills else [],
    )


def _mark_keys(made: Json) -> list[Json]:
    used = {
        (mark["kind"], mark["style"]) for board in made["storyboards"] for mark in board["marks"]
    }
    entries = {entry["text"]: entry for look, entry in _MARK_KEYS.items() if look in used}
    return list(entries.values())
