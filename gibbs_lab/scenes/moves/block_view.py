"""One block's moves, as seen in the main panel."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbs_lab.scenes.parts.figures import plot_scale, plotted
from gibbs_lab.scenes.parts.sentences import Part, from_log, listed, number, number_list, words
from gibbs_lab.scenes.schema import AxisName, Column, Extent, Mark, MarkKind, NumberPart
from samplers.blocks import ElementBlock, PairBlock
from samplers.distributions.base import Distribution
from samplers.record import BlockRecord
from samplers.run import Run
from samplers.support.arrays import Array
from samplers.support.scales import LOG, Scale
from samplers.variables import Quantity, element_key

FIRST_CHAIN = slice(0, 1)
_LONGEST_LIST = {"discrete": 16, "continuous": 4}


@dataclass(frozen=True)
class PlaneAxis:
    name: AxisName
    key: str
    extent: Extent


@dataclass(frozen=True)
class Line:
    """The axis that a block moves along. `element` picks the plotted part of a vector block."""

    axis: PlaneAxis
    quantity: Quantity
    stored: Scale
    element: int | None

    def to_plot(self, stored: Array) -> Array:
        return plotted(self.quantity, self.stored.back(stored))

    def from_plot(self, at: Array) -> Array:
        return self.stored.forward(plot_scale(self.quantity).back(at))

    def log_stretch(self, at: Array) -> Array:
        """What turns a log density of the stored value into one along the axis."""
        scale = plot_scale(self.quantity)
        natural = scale.back(at)
        return np.asarray(self.stored.log_slope(natural) - scale.log_slope(natural))

    def mark(
        self,
        kind: MarkKind,
        style: str,
        name: str,
        stage: Column,
        at: Column,
        to: Column | None = None,
    ) -> Mark:
        return Mark(kind, style, name, self.axis.name, stage, at, to)


class BlockView:
    def __init__(self, run: Run, record: BlockRecord, axes: tuple[PlaneAxis, ...]) -> None:
        self.run, self.record, self.block, self.axes = run, record, record.block, axes
        self.model = model = run.model
        self.variable = model.variables[self.block.variables[0]]
        self.is_pair = isinstance(self.block, PairBlock)
        self.is_vector = record["value"].ndim > 2 and not self.is_pair
        self.symbol = model.symbol_of(self.block)
        if isinstance(self.block, ElementBlock):
            self.symbol = model.quantity(element_key(self.block.name, self.block.index)).symbol
        self.moved_axes = [axis for axis in axes if self._moves(model.quantity(axis.key))]
        self.line = self._line()

    def _moves(self, quantity: Quantity) -> bool:
        return any(self.block.covers(name, quantity.index) for name in quantity.variables)

    def _line(self) -> Line | None:
        if len(self.moved_axes) != 1 or self.is_pair:
            return None
        quantity = self.model.quantity(self.moved_axes[0].key)
        if quantity.compute:
            return None
        element = quantity.index if self.is_vector else None
        return Line(self.moved_axes[0], quantity, self.variable.stored, element)

    def __getitem__(self, field: str) -> Array:
        """A field of the record, for the first chain."""
        return self.record[field][:, 0]

    def conditional(self, rows: slice = slice(None)) -> Distribution:
        """The full conditional at each of those moves."""
        return self.block.conditional(self.run.state_at(self.record.positions[rows]))

    def line_conditional(self, rows: slice = slice(None)) -> Distribution:
        """As `conditional`, but of a vector only the element that is plotted."""
        whole: Any = self.conditional(rows)
        if self.line is not None and self.line.element is not None:
            fields = {field.name: getattr(whole, field.name) for field in dataclasses.fields(whole)}
            column = {k: v[:, self.line.element] for k, v in fields.items() if np.ndim(v) == 2}
            whole = dataclasses.replace(whole, **column)
        one: Distribution = whole
        return one

    def before(self, key: str) -> Array:
        return self.run.values(key, self.record.positions, FIRST_CHAIN).ravel()

    def after(self, key: str) -> Array:
        return self.run.values(key, self.record.positions + 1, FIRST_CHAIN).ravel()

    def given(self) -> list[Part]:
        """What the conditional depends on, as "θ₂ = 1.3"."""
        return listed(
            words("{} = {}", self.model.quantity(key).symbol, self._said(key))
            for key in self.block.given
        )

    def _said(self, key: str) -> NumberPart:
        variable = self.model.variables.get(key)
        if variable and variable.stored is LOG:
            return from_log(self.run.state_at(self.record.positions)[key])
        return number(self.before(key))

    @property
    def can_be_listed(self) -> bool:
        longest = _LONGEST_LIST["discrete" if self.variable.support.discrete else "continuous"]
        return not self.is_vector or self.variable.shape[0] <= longest

    def said(self, values: Array) -> list[Part]:
        """Values of the block, in words."""
        natural = [self.variable.stored.back(part) for part in self.block.unpack(values).values()]
        if self.is_pair:
            return words("({}, {})", *natural)
        return words("({})", number_list(natural[0])) if self.is_vector else words("{}", natural[0])

    def dot(self, style: str, name: str, stage: int, values: Array, when: Array) -> list[Mark]:
        """A mark where the chain would be if the block had these values; none if it is unseen."""
        if self.line and not self.is_vector:
            axis, at = self.line.axis.name, self.line.to_plot(values)
            return [Mark("dot", style, name, axis, stage, at, when=when)]
        if not self.moved_axes or self.is_vector or isinstance(self.block, ElementBlock):
            return []
        x, y = self.in_plane(values)
        return [Mark("dot", style, name, "x", stage, x, cross=y, when=when)]

    def in_plane(self, values: Array) -> list[Array]:
        changed = self.block.unpack(values)
        coordinates = []
        for axis in self.axes:
            quantity = self.model.quantity(axis.key)
            before = self.run.parts(
                quantity.variables, self.record.positions, quantity.index, FIRST_CHAIN
            )
            parts = [
                self.variable.stored.back(changed[name]) if name in changed else part[:, 0]
                for name, part in zip(quantity.variables, before, strict=True)
            ]
            natural = quantity.compute(*parts) if quantity.compute else parts[0]
            coordinates.append(np.nan_to_num(plotted(quantity, natural), nan=-np.inf))
        return coordinates
