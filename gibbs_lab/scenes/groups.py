"""Scenes of hierarchical models: the plane, the groups being shrunk, and a diagram."""

from dataclasses import dataclass, replace

import numpy as np

from gibbs_lab.scenes.encoding import Coarse
from gibbs_lab.scenes.moves.block_view import FIRST_CHAIN
from gibbs_lab.scenes.moves.ragged import offsets_of
from gibbs_lab.scenes.parts import figures
from gibbs_lab.scenes.parts.figures import axis, still
from gibbs_lab.scenes.parts.track import blocks_moving
from gibbs_lab.scenes.plane import plane_scene
from gibbs_lab.scenes.schema import (
    Axis,
    Beat,
    ChartSpec,
    DiagramNode,
    DiagramSpec,
    FigureSpec,
    Groups,
    Key,
    Layer,
    Scene,
    Ticks,
    View,
)
from gibbs_lab.text import rounded
from samplers.models.hierarchical_binomial import HierarchicalBinomial
from samplers.models.hierarchical_normal import HierarchicalNormal
from samplers.models.meta_analysis import MetaAnalysis
from samplers.run import Run
from samplers.support.arrays import Array

_FEWEST_DRAWS, _MOST_DRAWS = 20, 1500
# Means and intervals are worked out again each time the draws have grown by this factor.
_GROWTH = 1.7
_MOST_NAMED_GROUPS = 24
_LABEL_CHARACTERS_IN_ALL = 48


@dataclass(frozen=True)
class Hierarchy:
    """`parents` govern the vector `groups`, whose mean is `centre`; `noise` acts on the data."""

    groups: str
    parents: tuple[str, str]
    centre: str
    noise: str | None = None


def groups_scene(
    run: Run, burn_in: int, x: str, y: str, watch: tuple[str, ...], hierarchy: Hierarchy
) -> Scene:
    made = plane_scene(run, burn_in, x, y, watch)
    made.panels.append(_diagram(run, hierarchy))
    groups = ChartSpec("main", _groups(run, burn_in, hierarchy))
    made.views.insert(0, View("groups", "Groups", "groups", [groups, *made.panels[1:]]))
    return replace(made, layout="groups")


def _current_draws(run: Run, name: str) -> tuple[list[Array], Array]:
    """Each group's values in the first chain, from its start on, and the block that moves it."""
    blocks = blocks_moving(run, name)
    (size,) = run.model.variables[name].shape
    if run.model.variables[name].compute:
        every = np.arange(len(run.order) + 1)
        return list(run.natural(name, every, None, FIRST_CHAIN)[:, 0].T), np.full(size, -1)
    if len(blocks) > 1:
        moves = [np.append(0, run.records[block].positions + 1) for block in blocks]
        values = [run.natural(name, at, i, FIRST_CHAIN)[:, 0] for i, at in enumerate(moves)]
        return values, np.array(blocks)
    at = np.append(0, run.records[blocks[0]].positions + 1)
    return list(run.natural(name, at, None, FIRST_CHAIN)[:, 0].T), np.full(size, blocks[0])


def _stretches(run: Run, burn_in: int) -> list[slice]:
    """The iterations that count, at some moments. Burn-in does until it ends."""
    stretches = []
    for first, last in ((0, min(burn_in, run.iterations)), (burn_in, run.iterations)):
        length, fewest = last - first, -(-_FEWEST_DRAWS // run.chains) if first else 1
        while length >= fewest:
            stride = -(-length * run.chains // _MOST_DRAWS)
            stretches.append(slice(first, first + length, stride))
            length = int(length / _GROWTH)
    return sorted(stretches, key=lambda stretch: stretch.stop)


def _running(run: Run, stretches: list[slice], name: str) -> tuple[Array, Array]:
    """In each stretch, each group's mean and middle 90%."""
    iterations = [np.arange(run.iterations)[stretch] for stretch in stretches]
    needed = np.unique(np.concatenate(iterations))
    draws = np.ascontiguousarray(run.natural(name, run.iteration_ends[needed]).transpose(2, 0, 1))
    means, intervals = [], []
    for some in iterations:
        in_order = draws.take(needed.searchsorted(some), axis=1).reshape(len(draws), -1)
        in_order.sort()
        tail = in_order.shape[1] // 20
        means.append(in_order.mean(axis=1))
        intervals.append(in_order[:, [tail, -1 - tail]])
    return np.array(means), np.array(intervals)


def _sizes(
    model: HierarchicalNormal | HierarchicalBinomial | MetaAnalysis,
) -> tuple[Array, list[str]]:
    """How much each group has to say, as a number and in words."""
    if isinstance(model, MetaAnalysis):
        return model.weights, [f"± {rounded(error, 2)}" for error in model.errors]
    counts = model.trials if isinstance(model, HierarchicalBinomial) else model.data.sizes
    return counts, [f"{'n = ' * (len(counts) <= 8)}{count:,}" for count in counts]


def _groups(run: Run, burn_in: int, hierarchy: Hierarchy) -> FigureSpec:
    model, name = run.model, hierarchy.groups
    assert isinstance(model, HierarchicalNormal | HierarchicalBinomial | MetaAnalysis)
    raw, (weights, sizes) = model.raw_estimates(), _sizes(model)
    size, by_raw = len(raw), np.argsort(raw, kind="stable")
    places = np.argsort(by_raw) + 1
    stretches = _stretches(run, burn_in)
    means, intervals = _running(run, stretches, name)
    of_centre = run.values(hierarchy.centre)
    centres = np.array([of_centre[:, stretch].mean() for stretch in stretches])
    values, owners = _current_draws(run, name)
    flat = np.concatenate(values)
    settled = figures.extent_of([raw, intervals[-1]])
    low, high = figures.padded(
        figures.extent_of([settled, means, intervals if size > _MOST_NAMED_GROUPS else None]), 0.1
    )
    # Eight bits are about as fine as the pixels, unless a far draw has stretched their range.
    bits = 8 if size > _MOST_NAMED_GROUPS and np.ptp(flat) < 2.5 * (high - low) else 16
    offsets = offsets_of(np.array([len(group) for group in values]))
    beat, centre = (
        Beat(at=[stretch.stop for stretch in stretches]),
        model.quantity(hierarchy.centre),
    )
    aside = 0.4 * (size <= _MOST_NAMED_GROUPS)
    rings = replace(still("rings", "exact", places - aside, raw), size=weights / weights.max())
    return FigureSpec(
        "Groups",
        _group_axis([(model.variables[name].labels or ())[group] for group in by_raw]),
        figures.quantity_axis(model.quantity(name), (low, high), settled),
        [rings],
        [
            Key("ring", "exact", "its data alone"),
            Key("arrow", "chain0", "pulled to the mean of its draws"),
            Key("band", "muted", "90% of them"),
            Key("line", "conditional", "this draw"),
            Key("line", "chain1", f"mean of {centre.symbol}"),
        ],
        [
            Layer(
                "intervals",
                "muted",
                beat,
                2 * size,
                np.repeat(places, 2),
                Coarse(intervals),
                late=True,
            ),
            Layer("level", "chain1", beat, 1, np.zeros(1), centres, late=True),
            Layer("pulls", "chain0", beat, size, places, Coarse(means), late=True, width=aside),
        ],
        Groups(
            places, raw, owners, offsets, Coarse(flat, bits), sizes * (size <= _MOST_NAMED_GROUPS)
        ),
    )


def _group_axis(labels: list[str]) -> Axis:
    size = len(labels)
    made = axis("groups, by raw estimate", figures.padded((1, size), 0.01, 0.7), whole=True)
    room = _LABEL_CHARACTERS_IN_ALL // size
    if size <= _MOST_NAMED_GROUPS and (room > 3 or max(map(len, labels)) < room):
        text = [label if len(label) <= room else label[: room - 1] + "…" for label in labels]
        made.ticks = Ticks(list(range(1, size + 1)), text)
    else:
        # Numbers here would be ranks, and be mistaken for the groups' own numbers.
        made.title, made.ticks = f"{size:,} groups, by raw estimate", Ticks([], [])
    return made


def _diagram(run: Run, hierarchy: Hierarchy) -> DiagramSpec:
    def node(name: str, x: float, y: float) -> DiagramNode:
        variable = run.model.variables[name]
        label = variable.symbol + ("ᵢ" if variable.shape else "")
        own = [number for number, record in enumerate(run.records) if record.block.name == name]
        return DiagramNode(
            label,
            0.5 + 3.2 * x,
            0.5 + 3.2 * y,
            blocks_moving(run, name) if not variable.compute else own,
        )

    middle = 0.25 if hierarchy.noise else 0.5
    nodes = [
        node(hierarchy.parents[0], 0, 0),
        node(hierarchy.parents[1], 0.75 if hierarchy.noise else 1, 0),
        node(hierarchy.groups, middle, 0.5),
        DiagramNode("y", 2.1, 3.7, [], "observed"),
    ]
    arrows = [(0, 2), (1, 2), (2, 3)]
    if hierarchy.noise:
        nodes.append(node(hierarchy.noise, 1, 0.5))
        arrows.append((4, 3))
    return DiagramSpec("diagram", (4.2, 4.2), nodes, arrows)
