"""Quadrature in one or two dimensions, on a grid that finds its own range."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from samplers.exact.marginal import Marginal, tabulated_marginal
from samplers.support.arrays import Array
from samplers.support.late_import import late_import
from samplers.support.scales import Scale

# How far from the mode mass is looked for. Coordinates are logs or logits, so this is very far.
_REACH = 60.0
_NEGLECTED_TAIL = 1e-7
# Nodes along each axis, by dimension: for finding the range, then for the answer.
_NODES = {1: (2001, 1601), 2: (61, 121)}
_NODES_PER_CALL = 512

LogDensity = Callable[..., Array]
Describe = Callable[..., dict[str, Array]]


@dataclass(frozen=True)
class Axis:
    """Nodes at centre + unit·sinh(t), for evenly spaced t: fine at the peak, wide in the tails."""

    centre: float
    unit: float
    t: Array

    @classmethod
    def between(cls, centre: float, unit: float, low: float, high: float, count: int) -> "Axis":
        first, last = np.arcsinh((np.array([low, high]) - centre) / unit)
        return cls(centre, unit, np.linspace(first, last, count))

    @property
    def nodes(self) -> Array:
        return np.asarray(self.centre + self.unit * np.sinh(self.t))

    @property
    def widths(self) -> Array:
        return np.asarray(self.unit * np.cosh(self.t) * (self.t[1] - self.t[0]))


class Grid:
    """A density on a grid. `describe` names the model's quantities at given coordinates."""

    def __init__(self, axes: Sequence[Axis], log_density: Array, describe: Describe) -> None:
        self.axes = tuple(axes)
        self.log_density = log_density - log_density.max()
        self.describe = describe
        cells = np.prod(np.meshgrid(*(axis.widths for axis in axes), indexing="ij"), axis=0)
        mass = np.exp(self.log_density) * cells
        self.mass: Array = mass / mass.sum()

    @classmethod
    def fit(cls, log_density: LogDensity, guess: Sequence[float], describe: Describe) -> "Grid":
        """`log_density` takes one flat array for each coordinate."""

        def evaluate(points: Array) -> Array:
            flat = points.reshape(len(guess), -1)
            batches = np.array_split(flat, -(-flat.shape[1] // _NODES_PER_CALL), axis=1)
            with np.errstate(all="ignore"):
                values = np.concatenate([log_density(*batch) for batch in batches])
            return np.where(np.isfinite(values), values, -1e300).reshape(points.shape[1:])

        def on(axes: Sequence[Axis]) -> "Grid":
            return cls(axes, evaluate(_mesh(axes)), describe)

        mode = _mode(evaluate, np.array(guess, float))
        rough, fine = _NODES[len(guess)]
        wide = on(
            [
                Axis.between(centre, unit, centre - _REACH, centre + _REACH, rough)
                for centre, unit in zip(mode, _peak_widths(evaluate, mode), strict=True)
            ]
        )
        return on([wide._trimmed_axis(number, fine) for number in range(len(guess))])

    def _axis_mass(self, number: int) -> Array:
        others = tuple(other for other in range(len(self.axes)) if other != number)
        return np.asarray(self.mass.sum(axis=others))

    def _trimmed_axis(self, number: int, count: int) -> Axis:
        axis, running = self.axes[number], np.cumsum(self._axis_mass(number))
        first, last = np.searchsorted(running, [_NEGLECTED_TAIL, 1 - _NEGLECTED_TAIL])
        low, high = axis.nodes[[max(first - 1, 0), min(last + 1, len(running) - 1)]]
        return Axis.between(axis.centre, axis.unit, low, high, count)

    @property
    def mesh(self) -> Array:
        return _mesh(self.axes)

    def marginal(self, scale: Scale) -> Marginal:
        """Of the quantity whose value on `scale` is the first coordinate."""
        axis = self.axes[0]
        spline = late_import("scipy.interpolate").CubicSpline(axis.t, self._axis_mass(0))
        finer = Axis(axis.centre, axis.unit, np.linspace(axis.t[0], axis.t[-1], 4 * len(axis.t)))
        running = spline.antiderivative()(finer.t)
        return tabulated_marginal(finer.nodes, running / running[-1], scale)

    def transposed(self) -> "Grid":
        return Grid(self.axes[::-1], self.log_density.T, lambda a, b: self.describe(b, a))

    def sheared(self, shift: Callable[[Array], Array]) -> "Grid":
        """The same density with first + shift(second) as its first coordinate."""
        first, second = self.axes
        shifts = shift(second.nodes)
        low, high = first.nodes[0] + shifts.min(), first.nodes[-1] + shifts.max()
        centre = first.centre + float(shift(np.array(second.centre)))
        axis = Axis.between(centre, first.unit, low, high, len(first.t))
        pchip = late_import("scipy.interpolate").PchipInterpolator
        columns = [
            pchip(first.nodes + offset, np.maximum(column, -200), extrapolate=False)(axis.nodes)
            for offset, column in zip(shifts, self.log_density.T, strict=True)
        ]
        log_density = np.nan_to_num(np.array(columns).T, nan=-200)
        return Grid((axis, second), log_density, lambda a, b: self.describe(a - shift(b), b))


def _mesh(axes: Sequence[Axis]) -> Array:
    return np.array(np.meshgrid(*(axis.nodes for axis in axes), indexing="ij"))


def _mode(evaluate: LogDensity, guess: Array) -> Array:
    # A prior that fights the data makes a second peak, so look widely before climbing.
    count = _NODES[len(guess)][0] // 2
    scouts = _mesh([Axis.between(c, 1, c - _REACH, c + _REACH, count) for c in guess])
    best = scouts.reshape(len(guess), -1)[:, np.argmax(evaluate(scouts))]
    simplex = np.vstack([best, best + 0.3 * np.eye(len(guess))])
    climbed = late_import("scipy.optimize").minimize(
        lambda point: -evaluate(point[:, None])[0],
        best,
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-3},
    )
    return np.asarray(climbed.x)


def _peak_widths(evaluate: LogDensity, mode: Array) -> list[float]:
    """For each coordinate, about one sd at the peak."""
    steps = np.geomspace(1e-8, 2, 57)
    peak = evaluate(mode[:, None])[0]
    widths = []
    for direction in np.eye(len(mode)):
        sides = [evaluate(mode[:, None] + sign * np.outer(direction, steps)) for sign in (-1, 1)]
        fallen = np.minimum(*sides) < peak - 0.5
        widths.append(float(steps[np.argmax(fallen)] if fallen.any() else steps[-1]))
    return widths
