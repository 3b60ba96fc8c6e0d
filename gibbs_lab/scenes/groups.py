"""Scenes of hierarchical models: the plane, the groups being shrunk, and a diagram."""

from dataclasses import dataclass, replace

import numpy as np

from gibbs_lab.scenes.encoding import Coarse
from gibbs_lab.scenes.moves.block_view import FIRST_CHAIN
from gibbs_lab.scenes.moves.ragged import offsets_of
from gibbs_lab.scenes.parts import figures
from gibbs_lab.scenes.parts.figures import axis, still
from gibbs_lab.scenes.parts.track import blocks_moving, path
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
)
from samplers.models.hierarchical_binomial import HierarchicalBinomial
from samplers.models.hierarchical_normal import HierarchicalNormal
from samplers.models.meta_analysis import MetaAnalysis
from samplers.run import Run
from samplers.support.arrays import Array

_FEWEST_DRAWS_FOR_INTERVALS, _MOST_DRAWS_FOR_INTERVALS = 20, 1500
# Intervals are worked out again each time the draws have grown by this factor.
_INTERVAL_GROWTH = 1.6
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
    groups = ChartSpec("detail", _groups(run, burn_in, hierarchy))
    made.panels[1:1] = [groups, _diagram(run, hierarchy)]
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


def _running_intervals(run: Run, burn_in: int, name: str) -> tuple[list[int], Array]:
    """Some iterations, and the middle 90% of the kept draws up to each: (those, groups, 2)."""
    kept, fewest = run.iterations - burn_in, -(-_FEWEST_DRAWS_FOR_INTERVALS // run.chains)
    (size,) = run.model.variables[name].shape
    lengths: list[int] = []
    while kept >= fewest:
        lengths.insert(0, kept)
        kept = int(kept / _INTERVAL_GROWTH)
    intervals = np.empty((len(lengths), size, 2))
    for row, length in enumerate(lengths):
        stride = -(-length * run.chains // _MOST_DRAWS_FOR_INTERVALS)
        draws = run.stored(name, run.iteration_ends[burn_in : burn_in + length : stride])
        in_order = np.sort(draws.reshape(-1, size).T)
        tail = len(in_order[0]) // 20
        intervals[row] = in_order[:, [tail, -1 - tail]]
    return [burn_in + n for n in lengths], run.model.variables[name].stored.back(intervals)


def _groups(run: Run, burn_in: int, hierarchy: Hierarchy) -> FigureSpec:
    model, name = run.model, hierarchy.groups
    assert isinstance(model, HierarchicalNormal | HierarchicalBinomial | MetaAnalysis)
    raw = model.raw_estimates()
    size = len(raw)
    by_raw = np.argsort(raw, kind="stable")
    places = np.argsort(by_raw) + 1
    told_at, intervals = _running_intervals(run, burn_in, name)
    values, owners = _current_draws(run, name)
    flat = np.concatenate(values)
    extent = figures.padded(figures.extent_of([raw, intervals, flat]))
    # Eight bits are finer than the panel's pixels, unless a far start has stretched its axis.
    bits = 8 if told_at and extent[1] - extent[0] < 6 * np.ptp(intervals[-1]) else 16
    offsets = offsets_of(np.array([len(group) for group in values]))
    centre = Coarse(path(run, hierarchy.centre)[0])
    centre_beat = Beat(blocks_moving(run, hierarchy.centre))
    figure = FigureSpec(
        "Groups",
        _group_axis([(model.variables[name].labels or ())[group] for group in by_raw]),
        figures.quantity_axis(model.quantity(name), extent),
        stills=[still("rings", "exact", places, raw)],
        legend=[
            Key("ring", "exact", "raw"),
            Key("dot", "chain0", "now"),
            Key("line", "chain1", model.quantity(hierarchy.centre).symbol),
        ],
        layers=[Layer("level", "chain1", centre_beat, 1, np.zeros(1), centre)],
        groups=Groups(places, raw, owners, offsets, Coarse(flat, bits)),
    )
    if told_at:
        ends = np.repeat(places, 2), Coarse(intervals)
        figure.layers.append(
            Layer("intervals", "muted", Beat(at=told_at), 2 * size, *ends, late=True)
        )
        figure.legend.append(Key("band", "muted", "90% of kept draws"))
    return figure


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
        return DiagramNode(label, x, y, blocks_moving(run, name) if not variable.compute else own)

    middle = 0.25 if hierarchy.noise else 0.5
    nodes = [
        node(hierarchy.parents[0], 0, 0),
        node(hierarchy.parents[1], 0.75 if hierarchy.noise else 1, 0),
        node(hierarchy.groups, middle, 0.5),
        DiagramNode("y", 0.5, 1, []),
    ]
    arrows = [(0, 2), (1, 2), (2, 3)]
    if hierarchy.noise:
        nodes.append(node(hierarchy.noise, 1, 0.5))
        arrows.append((4, 3))
    return DiagramSpec("diagram", nodes, arrows)
