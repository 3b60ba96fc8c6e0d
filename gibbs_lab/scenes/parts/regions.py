"""Outlines of the regions that hold most of a distribution."""

import contourpy
import numpy as np

from gibbs_lab.scenes.encoding import Json
from gibbs_lab.scenes.parts.figures import key, plotted, still
from samplers.exact.surface import Surface
from samplers.support.arrays import Array
from samplers.variables import Quantity

PROBABILITIES = (0.99, 0.9, 0.5)
LEGEND = key("◎", "exact", "exact 50, 90, 99%")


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


def regions(surface: Surface | None, x: Quantity, y: Quantity) -> list[Json]:
    if surface is None:
        return []
    stills = []
    for probability in PROBABILITIES:
        gap = np.full((1, 2), np.nan)
        pieces = [part for line in outlines(surface, x, y, probability) for part in (line, gap)]
        if pieces:
            stills.append(still("region", "exact", *np.concatenate(pieces).T))
    return stills
