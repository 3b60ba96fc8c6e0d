"""The scene of a crowd of bivariate normal chains, against their exact law at each iteration."""

import numpy as np

from gibbs_lab.scenes.encoding import Coarse, Json
from gibbs_lab.scenes.parts import figures, regions
from gibbs_lab.scenes.parts.figures import axis, chart, figure, key, layer, still
from gibbs_lab.scenes.parts.sentences import clause
from gibbs_lab.scenes.parts.track import bare_track, draws_from_start
from gibbs_lab.scenes.plane import scene
from gibbs_lab.text import rounded
from samplers import BivariateNormal
from samplers.exact.marginal import normal_marginal
from samplers.exact.surface import normal_ellipse
from samplers.run import Run
from samplers.support.arrays import Array

_BINS = 60
_BEAT = {"every": 1}
_LAW = key("━", "chain1", "exact law now")


def crowd_scene(run: Run, burn_in: int) -> Json:
    """The run is of systematic Gibbs, with every chain starting at one point."""
    model = run.model
    assert isinstance(model, BivariateNormal)
    first, second = (draws_from_start(run, name).T for name in ("theta1", "theta2"))
    start = np.array([first[0, 0], second[0, 0]])
    laws = [(start, np.zeros((2, 2)))]
    laws += [model.exact.law_after(t, start[1]) for t in range(1, run.iterations + 1)]
    means = np.array([mean[1] for mean, _ in laws])
    sds = np.sqrt([covariance[1, 1] for _, covariance in laws])

    told = clause(
        0,
        "After iteration {}, the crowd's θ₂ has mean {} and sd {}; its exact law has {} and {}, "
        "and the target 0 and 1.",
        np.arange(1, run.iterations + 1),
        second[1:].mean(axis=1),
        second[1:].std(axis=1),
        means[1:],
        sds[1:],
    )
    made = bare_track(
        np.zeros(run.iterations, int),
        [{"stages": 1, "clauses": [told], "marks": []}],
        f"All {run.chains:,} chains start at ({rounded(start[0])}, {rounded(start[1])}).",
    )
    cloud = _cloud(model, first, second, laws)
    panels = [
        chart("main", cloud),
        chart("upper", _across_the_crowd(model, second, means, sds, cloud["y"]["range"])),
        chart("lower", _drift(second, means, sds)),
    ]
    return scene("crowd", [made], panels)


def _cloud(model: BivariateNormal, x: Array, y: Array, laws: list[tuple[Array, Array]]) -> Json:
    across, up = model.quantity("theta1"), model.quantity("theta2")
    ellipses = np.array([normal_ellipse(*law, 0.9) for law in laws])
    return figure(
        f"{x.shape[1]:,} chains",
        figures.covering_axis(across, model.marginal("theta1"), [x]),
        figures.covering_axis(up, model.marginal("theta2"), [y]),
        regions.regions(model.exact.joint("theta1", "theta2"), across, up),
        [key("━", "chain1", "exact law now, 90%"), key("◎", "exact", "target 50, 90, 99%")],
        [
            layer("dots", "chain0", _BEAT, x.shape[1], Coarse(x), Coarse(y), glide=True),
            layer(
                "line", "chain1", _BEAT, ellipses.shape[1], *ellipses.transpose(2, 0, 1), glide=True
            ),
        ],
    )


def _across_the_crowd(
    model: BivariateNormal, values: Array, means: Array, sds: Array, extent: figures.Extent
) -> Json:
    edges, fine = np.linspace(*extent, _BINS + 1), np.linspace(*extent, 3 * _BINS + 1)
    bars = np.array([np.histogram(row, edges, density=True)[0] for row in values])
    laws = [
        normal_marginal(mean, max(sd, 1e-12)).cdf(fine) for mean, sd in zip(means, sds, strict=True)
    ]
    points, curves = figures.density_curve(np.array(laws), fine)
    target = figures.density_curve(model.exact.marginal("theta2").cdf(fine), fine)[1]
    # At the start all the mass is at one point, which no density can show.
    bars[0], curves[0] = 0, 0
    centres = (edges[1:] + edges[:-1]) / 2
    return figure(
        "θ₂ across the crowd",
        axis("θ₂", extent),
        axis("density", (0, 1.08 * max(bars.max(), curves.max(), target.max()))),
        [still("line", "exact", points, target)],
        [_LAW, key("━", "exact", "target")],
        [
            layer(
                "bars", "chain0", _BEAT, _BINS, centres, Coarse(bars, 8), width=edges[1] - edges[0]
            ),
            layer("line", "chain1", _BEAT, len(points), points, Coarse(curves)),
        ],
    )


def _drift(values: Array, means: Array, sds: Array) -> Json:
    t = np.arange(len(values))
    crowd = [values.mean(axis=1), values.std(axis=1)]
    return figure(
        "Forgetting the start",
        axis("iteration", (0, t[-1]), whole=True),
        axis("θ₂", figures.padded(figures.extent_of([*crowd, (0, 1)]))),
        [still("dashes", "exact", t, exact) for exact in (means, sds)],
        [key("━", "chain0", "mean"), key("━", "chain2", "sd"), key("┄", "exact", "exact")],
        [
            layer("growing", style, _BEAT, len(t), t, line)
            for style, line in zip(("chain0", "chain2"), crowd, strict=True)
        ],
    )
