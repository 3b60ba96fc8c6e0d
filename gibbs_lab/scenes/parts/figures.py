"""The parts of a figure: axes, still curves and legends."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from gibbs_lab.scenes.encoding import Json
from samplers.exact.marginal import Marginal
from samplers.support.arrays import Array
from samplers.support.scales import LINEAR, Scale
from samplers.variables import Quantity

LOG10 = Scale(np.log10, lambda x: 10.0**x, lambda x: -np.log(x * math.log(10)))
Extent = tuple[float, float]

_PADDING = 0.05
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TAILS = np.array([0.001, 0.999])


def plot_scale(quantity: Quantity) -> Scale:
    return LOG10 if quantity.heavy_tailed else LINEAR


def plotted(quantity: Quantity, values: Array) -> Array:
    """Values as the axis holds them. One that a log axis cannot show goes to its far left."""
    return np.log10(np.maximum(values, 0)) if quantity.heavy_tailed else values


def exact_extent(quantity: Quantity, marginal: Marginal | None) -> Extent | None:
    if marginal is None:
        return None
    low, high = plotted(quantity, marginal.quantile(_TAILS))
    return float(low), float(high)


def extent_of(parts: Iterable[Array | Extent | None]) -> Extent:
    """The smallest interval that holds all the parts."""
    arrays = [np.asarray(part, float) for part in parts if part is not None]
    finite = [array[np.isfinite(array)] for array in arrays]
    low = min(float(array.min(initial=np.inf)) for array in finite)
    high = max(float(array.max(initial=-np.inf)) for array in finite)
    if high - low > 1e-13 * abs(low) + 1e-90:
        return low, high
    margin = max(1e-3, 1e-9 * abs(low))
    return low - margin, high + margin


def padded(extent: Extent, share: float = _PADDING, least: float = 0.0) -> Extent:
    margin = max(share * (extent[1] - extent[0]), least)
    return extent[0] - margin, extent[1] + margin


def axis(title: str, extent: Extent, **options: object) -> Json:
    """Tick labels must be short, so the title takes what long ones would have in common."""
    made: Json = {"title": title, "range": extent, **options}
    if options.get("log"):
        return made
    span, offset = extent[1] - extent[0], 0.0
    if abs(extent[0]) > 300 * span:
        made["offset"] = offset = round(extent[0], -math.floor(math.log10(span)) - 1)
        made["title"] += f" {'−' if offset > 0 else '+'} {abs(offset):,.15g}"
    power = math.floor(math.log10(max(abs(end - offset) for end in extent)))
    if not -3 < power < 5:
        made["unit"] = 10.0**power
        made["title"] += f" (×10{str(power).translate(_SUPERSCRIPTS)})"
    return made


def quantity_axis(quantity: Quantity, extent: Extent, close_up: Extent | None = None) -> Json:
    whole = quantity.support.discrete
    made = axis(quantity.symbol, extent, log=quantity.heavy_tailed, whole=whole)
    if close_up and 0 < 2.5 * (close_up[1] - close_up[0]) < extent[1] - extent[0]:
        made["closeUp"] = padded(close_up, 0.15)
    return made


def covering_axis(quantity: Quantity, marginal: Marginal | None, values: Iterable[Array]) -> Json:
    """An axis that holds the exact distribution and every plotted value, the start included."""
    exact = exact_extent(quantity, marginal)
    least = 0.7 if quantity.support.discrete else 0.0
    return quantity_axis(quantity, padded(extent_of([exact, *values]), least=least), exact)


def still(kind: str, style: str, x: Array | Sequence[float], y: Array | Sequence[float]) -> Json:
    return {"kind": kind, "style": style, "x": np.asarray(x, float), "y": np.asarray(y, float)}


def key(glyph: str, style: str, text: str) -> Json:
    """One entry of a legend."""
    return {"glyph": glyph, "style": style, "text": text}


def figure(
    title: str,
    x: Json,
    y: Json,
    stills: Sequence[Json] = (),
    legend: Sequence[Json] = (),
    layers: Sequence[Json] = (),
) -> Json:
    parts = {"stills": list(stills), "legend": list(legend), "layers": list(layers)}
    return {"title": title, "x": x, "y": y, **parts}


def chart(area: str, drawn: Json) -> Json:
    return {"kind": "chart", "area": area, "figure": drawn}


def layer(
    kind: str, style: str, beat: Json, size: int, x: object, y: object, **more: object
) -> Json:
    return {"kind": kind, "style": style, "beat": beat, "size": size, "x": x, "y": y, **more}


def density_curve(cdf: Array, edges: Array) -> tuple[Array, Array]:
    """Mean densities between `edges`. Unlike a density, these are finite at a pole."""
    return (edges[1:] + edges[:-1]) / 2, np.diff(cdf) / np.diff(edges)
