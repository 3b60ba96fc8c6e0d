"""Scenes of data augmentation: the plane, and the hidden counts being imputed."""

import numpy as np

from gibbs_lab.scenes.encoding import Json
from gibbs_lab.scenes.moves.block_view import FIRST_CHAIN
from gibbs_lab.scenes.parts import figures
from gibbs_lab.scenes.parts.figures import axis, figure, key, layer, still
from gibbs_lab.scenes.parts.series import CURVE_CELLS
from gibbs_lab.scenes.parts.track import blocks_moving
from gibbs_lab.scenes.plane import plane_scene
from samplers import GroupedCounts, GroupedMultinomial
from samplers.diagnostics.rao_blackwell import Augmented, mixture_cdfs
from samplers.run import Run
from samplers.support.arrays import Array

_MOST_HIDDEN_BARS = 60
_RAO_BLACKWELL_FRAMES = 100


def plane_keys(model: Augmented) -> tuple[str, str]:
    return ("lam", "z_sum") if isinstance(model, GroupedCounts) else ("mu", "eta")


def parameter_keys(model: Augmented) -> list[str]:
    return [name for name in model.variables if name != "z"]


def show_triangle(drawn: Json) -> None:
    """Frame the (μ, η) plane by its support."""
    drawn["stills"].append(still("dashes", "muted", [0, 1, 0, 0], [0, 0, 1, 0]))
    for name in ("x", "y"):
        drawn[name]["range"] = (-0.03, 1.03)


def augmentation_scene(run: Run, burn_in: int, rao_blackwell: bool) -> Json:
    model = run.model
    assert isinstance(model, Augmented)
    hides = bool(blocks_moving(run, "z"))
    watch = model.scalar_keys() if hides else parameter_keys(model)
    made = plane_scene(run, burn_in, *plane_keys(model), watch)
    if isinstance(model, GroupedMultinomial):
        show_triangle(made["panels"][0]["figure"])
        detail = _splits(run, model)
    else:
        detail = _completed_table(run, model)
    made["panels"].insert(1, figures.chart("detail", detail))
    for series in made["series"]:
        if rao_blackwell and series["key"] in parameter_keys(model):
            _add_rao_blackwell(series, run, burn_in)
    return made | {"layout": "detail"}


def _imputations(run: Run) -> tuple[Json, Array]:
    """The first chain's hidden counts, at its start and after each of their moves."""
    blocks = blocks_moving(run, "z")
    at = np.concatenate([[0], *(run.records[block].positions + 1 for block in blocks)])
    return {"blocks": blocks}, run.stored("z", at, None, FIRST_CHAIN)[:, 0]


def _completed_table(run: Run, model: GroupedCounts) -> Json:
    seen = np.asarray(model.counts)[:-1]
    beat, z = _imputations(run)
    bars = int(np.clip(z.max(initial=0) - model.least + 1, 3, _MOST_HIDDEN_BARS))
    # Only a far start overflows the bars; the last one then holds all that is beyond.
    cells = np.minimum(z - model.least, bars - 1) + bars * np.arange(len(z))[:, None]
    tallies = np.bincount(cells.ravel(), minlength=len(z) * bars)
    values = model.least + np.arange(bars)
    # Cells that would dwarf the imputed ones are left out.
    tall = np.flatnonzero(seen > 2.5 * model.hidden)
    first = int(tall[-1]) + 1 if tall.size and model.hidden else 0
    top = 1.15 * max(seen[first:].max(initial=0), model.hidden)
    return figure(
        "Completed data" + (f", from {first} up" if first else ""),
        axis("count", (first - 0.7, values[-1] + 0.7), whole=True),
        axis("times seen", (0, top), whole=True),
        [
            still("bars", "muted", np.arange(first, model.least), seen[first:]),
            still("dashes", "muted", [model.least - 0.5] * 2, [0, top]),
        ],
        [key("▯", "muted", "observed"), key("▮", "chain0", f"the {model.hidden:,} imputed")],
        [layer("bars", "chain0", beat, bars, values, tallies)],
    )


def _splits(run: Run, model: GroupedMultinomial) -> Json:
    x = np.asarray(model.x)
    beat, z = _imputations(run)
    cells = np.arange(1, 5)
    layers = [layer("bars", "chain0", beat, 4, cells, z)]
    legend = [key("▯", "muted", "observed xᵢ"), key("▮", "chain0", "hidden zᵢ")]
    record = run.records[beat["blocks"][0]]
    if "proposal" in record:
        rejected = (record["proposed"] & ~record["accepted"])[:, 0]
        crosses = np.where(rejected, record["proposal"][:, 0], np.nan)
        layers.append(layer("crosses", "rejected", beat, 4, cells, crosses, fleeting=True))
        legend.append(key("✕", "rejected", "rejected"))
    ticks = {"at": [1, 2, 3, 4, 5], "text": ["1 (μ)", "2 (μ)", "3 (η)", "4 (η)", "5"]}
    return figure(
        "Hidden splits",
        axis("cell", (0.4, 5.6), ticks=ticks),
        axis("count", (0, 1.12 * max(x.max(), 1)), whole=True),
        [still("bars", "muted", np.arange(1, 6), x)],
        legend,
        layers,
    )


def _add_rao_blackwell(series: Json, run: Run, burn_in: int) -> None:
    histogram, bins = series["histogram"], series["bins"]
    edges = bins["low"] + np.linspace(0, bins["count"] * bins["width"], CURVE_CELLS // 2 + 1)
    every = -(-run.iterations // _RAO_BLACKWELL_FRAMES)
    ends = np.append(np.arange(0, run.iterations, every), run.iterations)
    # Burn-in counts until it is passed, as it does in the histogram.
    so_far = [slice(burn_in if end > burn_in else 0, end) for end in ends]
    cdf = mixture_cdfs(run, series["key"], edges, run.iteration_ends, so_far)
    centres, curves = figures.density_curve(cdf, edges)
    # Wide, since it soon lies right under the exact curve.
    histogram["layers"] = [
        layer("line", "chain1", {"every": every}, len(centres), centres, curves, width=2)
    ]
    histogram["legend"].insert(0, key("━", "chain1", "Rao-Blackwell"))
