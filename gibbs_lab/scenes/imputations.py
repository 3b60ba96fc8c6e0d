"""The scene of data augmentation with m imputations, which are the run's chains."""

import numpy as np

from gibbs_lab.scenes.encoding import Coarse, Json
from gibbs_lab.scenes.hidden_counts import parameter_keys, plane_keys, show_triangle
from gibbs_lab.scenes.parts import figures, regions
from gibbs_lab.scenes.parts.figures import axis, chart, figure, key, layer, still
from gibbs_lab.scenes.parts.sentences import clause
from gibbs_lab.scenes.parts.track import bare_track
from gibbs_lab.scenes.plane import scene
from samplers import GroupedMultinomial
from samplers.diagnostics.rao_blackwell import Augmented, mixture_cdfs
from samplers.run import Run
from samplers.support.arrays import Array

_CELLS = 90
_EVERY_MOVE = {"blocks": [0, 1]}
_IMPUTING = {"blocks": [0]}


def imputations_scene(run: Run, burn_in: int, name: str) -> Json:
    """`name` is the parameter whose posterior estimate is shown."""
    model = run.model
    assert isinstance(model, Augmented)
    exact = model.exact.posterior.marginal(name)
    quantity = model.quantity(name)
    low, high = figures.padded(figures.extent_of([figures.exact_extent(quantity, exact)]), 0.25)
    edges = np.linspace(max(low, 0), min(high, float(np.min(quantity.support.high))), _CELLS + 1)
    # Round 0 is empty: there is no estimate until something has been imputed.
    rounds = [slice(max(end - 1, 0), end) for end in range(run.iterations + 1)]
    estimates = mixture_cdfs(run, name, edges, run.records[0].positions + 1, rounds)
    gaps = np.abs(estimates - exact.cdf(edges)).max(axis=1)
    centres, curves = figures.density_curve(estimates, edges)
    exact_curve = figures.density_curve(exact.cdf(edges), edges)[1]
    top = max(exact_curve.max(), min(curves[1:].max(), 2.5 * exact_curve.max()))

    estimate = figure(
        f"Posterior of {quantity.symbol}",
        figures.quantity_axis(quantity, (edges[0], edges[-1])),
        axis("density", (0, 1.1 * top)),
        [still("line", "exact", centres, exact_curve)],
        [key("━", "chain1", f"average of {run.chains:,}"), key("━", "exact", "exact")],
        [layer("line", "chain1", _IMPUTING, _CELLS, centres, curves)],
    )
    distance = figure(
        "Largest gap between their CDFs",
        axis("round", (0, run.iterations), whole=True),
        axis("gap", (0, 1.08 * max(gaps[1:].max(), 0.01))),
        layers=[layer("growing", "chain1", _IMPUTING, len(gaps), np.arange(len(gaps)), gaps)],
    )
    opening = f"All {run.chains:,} completed data sets start the same."
    made = bare_track(run.order, _storyboards(run, model, gaps), opening, perIteration=2)
    panels = [chart("main", _cloud(run, model)), chart("upper", estimate), chart("lower", distance)]
    return scene("crowd", [made], panels, counts="round")


def _cloud(run: Run, model: Augmented) -> Json:
    keys = plane_keys(model)
    x, y = (run.values(name, np.arange(len(run.order) + 1)).T for name in keys)
    across, up = map(model.quantity, keys)
    stills = regions.regions(model.exact.joint(*keys), across, up)
    drawn = figure(
        "The imputations",
        figures.covering_axis(across, model.marginal(keys[0]), [x]),
        figures.covering_axis(up, model.marginal(keys[1]), [y, *(s["y"] for s in stills)]),
        stills,
        [key("●", "chain0", "one completed data set"), regions.LEGEND],
        [layer("dots", "chain0", _EVERY_MOVE, run.chains, Coarse(x), Coarse(y))],
    )
    if isinstance(model, GroupedMultinomial):
        show_triangle(drawn)
    return drawn


def _storyboards(run: Run, model: Augmented, gaps: Array) -> list[Json]:
    count = f"{run.chains:,}"
    symbol = ", ".join(model.variables[name].symbol for name in parameter_keys(model))
    picked = np.sort(run.records[1]["picked"], axis=1)
    distinct = 1 + np.count_nonzero(np.diff(picked, axis=1), axis=1)
    impute = clause(
        0,
        "Drew new hidden counts for each of the {} values of {}; the average of their "
        "complete-data posteriors is now within {} of the exact CDF.",
        count,
        symbol,
        gaps[1:],
    )
    draw = clause(
        0,
        "Picked a completed data set at random {} times ({} different ones), "
        "and drew {} from each pick's posterior.",
        count,
        distinct,
        symbol,
    )
    return [{"stages": 1, "clauses": [told], "marks": []} for told in (impute, draw)]
