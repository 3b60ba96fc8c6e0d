"""A plane, with the outlines of the regions that hold most of a distribution."""

from collections.abc import Sequence

import contourpy
import numpy as np

from gibbs_lab.scenes.parts.figures import covering_axis, exact_extent, plotted, still
from gibbs_lab.scenes.parts.memory import per_model
from gibbs_lab.scenes.schema import FigureSpec, Key, Still
from samplers.exact.surface import Surface
from samplers.model import Model
from samplers.support.arrays import Array
from samplers.variables import Quantity

PROBABILITIES = (0.99, 0.9, 0.5)
_LEGEND = Key("regions", "exact", "exact 50, 90, 99%")


def outlines(surface: Surface, x: Quantity, y: Quantity, probability: float) -> list[Array]:
    """Closed lines, each (points, 2), around the densest part with that probability."""
    # A rim of zeros closes the lines that would run off the mesh.
    generator = contourpy.contour_generator(
        np.pad(plotted(x, surface.x), 1, mode="edge"),
        np.pad(plotted(y, surface.y), 1, mode="edge"),
        np.pad(surface.density, 1),
        line_type="Separate",
    )
    lines = generator.lines(surface.level(probability))
    return [np.asarray(line) for line in lines]


@per_model
def regions(model: Model, x: str, y: str) -> list[Still]:
    known = [model.exact.outline(x, y, probability) for probability in PROBABILITIES]
    if known[0] is not None:
        return [still("region", "exact", *line.T) for line in known if line is not None]
    surface, stills = model.exact.joint(x, y), []
    if surface is None:
        return []
    for probability in PROBABILITIES:
        lines = outlines(surface, model.quantity(x), model.quantity(y), probability)
        pieces = [part for line in lines for part in (line, np.full((1, 2), np.nan))]
        if pieces:
            stills.append(still("region", "exact", *np.concatenate(pieces).T))
    return stills


def plane_figure(
    title: str,
    model: Model,
    keys: tuple[str, str],
    values: tuple[Sequence[Array], Sequence[Array]],
    headroom: bool = False,
) -> FigureSpec:
    """Its axes hold the regions and the `values` of each key. Like quantities get like scales."""
    across, up = map(model.quantity, keys)
    x_law, y_law = map(model.marginal, keys)
    stills = list(regions(model, *keys))
    extent = exact_extent(across, x_law)
    return FigureSpec(
        title,
        covering_axis(across, x_law, [*values[0], *(one.x for one in stills)], headroom),
        covering_axis(up, y_law, [*values[1], *(one.y for one in stills)], headroom),
        stills,
        [_LEGEND] if stills else [],
        equal_scales=extent is not None and extent == exact_extent(up, y_law),
    )
