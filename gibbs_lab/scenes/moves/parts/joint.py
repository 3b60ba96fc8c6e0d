"""Moves of several unknowns at once: their place on the plane, and a joint normal draw."""

import numpy as np

from gibbs_lab.scenes.moves.parts.block_view import BlockView, Line
from gibbs_lab.scenes.moves.parts.curves import bell
from gibbs_lab.scenes.parts.sentences import Part, clause, listed, step, words
from gibbs_lab.scenes.schema import Mark, NumberPart, Outline, Storyboard
from samplers.blocks import JointBlock
from samplers.bugs.conditionals import MultivariateConditional
from samplers.distributions.base import Distribution
from samplers.distributions.multivariate import MultivariateNormal
from samplers.support.arrays import Array
from samplers.support.digits import offset_digits
from samplers.support.scales import LINEAR

_LONGEST_LIST = 4
_ANGLES = np.linspace(0, 2 * np.pi, 81)
# This circle holds 90% of two independent standard normals: (x and y, points).
_RIM = np.sqrt(-2 * np.log(0.1)) * np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def column_of(view: BlockView, key: str) -> int | None:
    """Where a quantity is in the block's value, or None if it is not one of its elements."""
    quantity, block = view.model.quantity(key), view.block
    if quantity.compute or not block.covers(name := quantity.variables[0], quantity.index):
        return None
    if not isinstance(block, JointBlock):
        return block.column(quantity.index or 0)
    part, columns = block.parts[name]
    return columns if isinstance(columns, int) else columns.start + part.column(quantity.index or 0)


class JointView(BlockView):
    """The moves of a `JointBlock`, whose elements belong to several variables."""

    def said(self, values: Array) -> list[Part]:
        assert isinstance(self.block, JointBlock)
        natural = values.copy()
        for name, (_, columns) in self.block.parts.items():
            natural[:, columns] = self.model.variables[name].stored.back(values[:, columns])
        return _tuple(natural, natural)

    def in_plane(self, values: Array) -> list[Array]:
        quantities = [self.model.quantity(axis.key) for axis in self.axes]
        before = self.run.state_at(self.record.positions)
        names = {*self.block.variables, *(name for one in quantities for name in one.variables)}
        state = {name: np.array(before[name]) for name in names}
        self.block.write(state, values)
        coordinates = []
        for one in quantities:
            parts = [state[name] for name in one.variables]
            at = (
                one.compute(*parts)
                if one.compute
                else self.model.variables[one.variables[0]].stored.back(parts[0])
            )
            at = at if one.index is None else at[:, one.index]
            coordinates.append(np.nan_to_num(at, nan=-np.inf))
        return coordinates


def _tuple(values: Array, draws: Array) -> list[Part]:
    """The first few columns, in brackets, each with the digits that its `draws` need."""
    columns = zip(values.T[:_LONGEST_LIST], draws.T, strict=False)
    shown = listed([NumberPart(own, 3 + offset_digits(drawn))] for own, drawn in columns)
    return words("({}{})", shown, ", …" * (values.shape[1] > _LONGEST_LIST))


def _normal_of(conditional: Distribution) -> MultivariateNormal | None:
    if isinstance(conditional, MultivariateConditional) and not conditional.plan.prior.has_data:
        conditional = conditional.named
    return conditional if type(conditional) is MultivariateNormal else None


def is_a_joint_normal(view: BlockView) -> bool:
    """Whether a block is one normal vector, or several of which the plane shows two elements."""
    normal = _normal_of(view.conditional(slice(1)))
    if normal is None or normal.mean.size == normal.mean.shape[-1]:
        return normal is not None
    return sum(column_of(view, axis.key) is not None for axis in view.axes) == 2


def _moments(view: BlockView, columns: list[int]) -> tuple[Array, Array]:
    """The means of some elements, (elements, moves), and their covariances, with one more axis."""

    def of_rows(rows: slice) -> tuple[Array, Array]:
        normal = _normal_of(view.conditional(rows))
        assert normal
        # It may be of several vectors, which are then independent.
        moves, length = len(normal.mean), normal.mean.shape[-1]
        vector, place = np.divmod(columns, length)
        whole = np.broadcast_to(normal.covariance, (*normal.mean.shape, length))
        own = whole.reshape(moves, -1, length, length)[:, vector[:, None], place[:, None], place]
        return normal.mean.reshape(moves, -1)[:, columns].T, own.T * (vector[:, None] == vector)[
            ..., None
        ]

    means, covariances = view.in_batches(of_rows)
    return means, covariances


def normal_storyboard(view: BlockView) -> Storyboard:
    """A Gibbs step whose conditional is a `MultivariateNormal`."""
    size, symbol, given = view.value.shape[1], view.symbol, view.given()
    seen = {axis: at for axis in view.axes if (at := column_of(view, axis.key)) is not None}
    others = [at for at in range(size) if size <= _LONGEST_LIST and at not in seen.values()]
    columns = [*seen.values(), *others]
    means, covariances = _moments(view, columns or [0])
    sds = np.sqrt(np.diagonal(covariances).T)
    # Sums that cancel leave a trace of rounding.
    means *= np.abs(means) > 1e-12 * sds
    marks = []
    if len(seen) == 1:
        (axis,) = seen
        line = Line(axis, view.model.quantity(axis.key), LINEAR, None)
        marks = [bell(line, "conditional", means[0], sds[0])]
        marks[0].name = f"joint conditional, seen along {line.quantity.symbol}"
    formula = words("a bivariate normal" if size == 2 else f"a normal in {size:,} dimensions")
    if size <= _LONGEST_LIST:
        formula += words(" with means {}", _tuple(means[np.argsort(columns)].T, view.value))
    if size == 2 or len(seen) == 2:
        correlation = np.clip(covariances[0, 1] / sds[0] / sds[1], -1, 1)
        pair = " and ".join(view.model.quantity(axis.key).symbol for axis in seen)
        lead = " and correlation" if size == 2 else f", in which {pair} have correlation"
        # Enough digits that a strong correlation is not rounded to 1.
        digits = -np.floor(np.log10(max(1 - np.abs(correlation).max(), 1e-6)))
        formula += words("{} {}", lead, NumberPart(correlation, max(int(digits), 2)))
    if len(seen) == 2:
        stretch = [sds[0], correlation * sds[1], np.sqrt(1 - correlation**2) * sds[1]]
        rim = Outline(_RIM[0], _RIM[1], relative=True, stretch=stretch)
        name = "joint conditional (90% region)"
        marks = [
            Mark("outline", "conditional", name, "x", 0, means[0], cross=means[1], outline=rim)
        ]
    drawn, link = words("{} = {}", symbol, _tuple(view.value, view.value)), ":"
    if size > _LONGEST_LIST and view.moved_axes:
        link = ", which gives"
        drawn = listed(
            words("{} = {}", view.model.quantity(axis.key).symbol, view.after(axis.key))
            for axis in view.moved_axes
        )
    lead_in = words("Given {}, the", given) if given else words("The")
    clauses = [
        clause(0, "{} conditional of {} is {}.", lead_in, symbol, formula),
        clause(1, " Draw {} at once{} {}.", "both" if size == 2 else f"all {size:,}", link, drawn),
    ]
    steps = [
        step(f"find the joint full conditional of {symbol}", 0, "{}", formula),
        step("draw them all at once from it", 1, "{}", drawn),
    ]
    return Storyboard(2, clauses, marks, steps=steps)
