"""Scenes of hierarchical models: the plane, the groups being shrunk, and a diagram."""

from dataclasses import dataclass

import numpy as np

from gibbs_lab.scenes.encoding import Coarse, Json
from gibbs_lab.scenes.moves.block_view import FIRST_CHAIN
from gibbs_lab.scenes.moves.ragged import offsets_of
from gibbs_lab.scenes.parts import figures
from gibbs_lab.scenes.parts.figures import axis, figure, key, layer, still
from gibbs_lab.scenes.parts.track import blocks_moving, path
from gibbs_lab.scenes.plane import plane_scene
from samplers.models.hierarchical_binomial import HierarchicalBinomial
from samplers.models.hierarchical_normal import HierarchicalNormal
from samplers.run import Run
from samplers.support.arrays import Array

_DRAWS_FOR_INTERVALS = 1500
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
) -> Json:
    made = plane_scene(run, burn_in, x, y, watch)
    groups = figures.chart("detail", _groups(run, burn_in, hierarchy))
    made["panels"][1:1] = [groups, _diagram(run, hierarchy)]
    return made | {"layout": "groups"}


def _current_draws(run: Run, name: str) -> tuple[list[Array], Array]:
    """Each group's values in the first chain, from its start on, and the block that moves it."""
    blocks = blocks_moving(run, name)
    (size,) = run.model.variables[name].shape
    if len(blocks) > 1:
        moves = [np.append(0, run.records[block].positions + 1) for block in blocks]
        values = [run.natural(name, at, i, FIRST_CHAIN)[:, 0] for i, at in enumerate(moves)]
        return values, np.array(blocks)
    at = np.append(0, run.records[blocks[0]].positions + 1)
    return list(run.natural(name, at, None, FIRST_CHAIN)[:, 0].T), np.full(size, blocks[0])


def _groups(run: Run, burn_in: int, hierarchy: Hierarchy) -> Json:
    model, name = run.model, hierarchy.groups
    assert isinstance(model, HierarchicalNormal | HierarchicalBinomial)
    raw = model.raw_estimates()
    size = len(raw)
    by_raw = np.argsort(raw, kind="stable")
    places = np.argsort(by_raw) + 1
    kept = run.iteration_ends[burn_in:]
    thinned = kept[:: max(len(kept) * run.chains // _DRAWS_FOR_INTERVALS, 1)]
    low, high = np.quantile(run.natural(name, thinned), [0.05, 0.95], axis=(0, 1))
    values, owners = _current_draws(run, name)
    flat = np.concatenate(values)
    extent = figures.padded(figures.extent_of([raw, low, high, flat]))
    # Eight bits are finer than the panel's pixels, unless a far start has stretched its axis.
    bits = 8 if extent[1] - extent[0] < 6 * (high.max() - low.min()) else 16
    offsets = offsets_of(np.array([len(group) for group in values]))
    centre = path(run, hierarchy.centre)[0]
    centre_beat = {"blocks": blocks_moving(run, hierarchy.centre)}
    gaps = np.full(size, np.nan)
    return figure(
        "Groups",
        _group_axis([(model.variables[name].labels or ())[group] for group in by_raw]),
        figures.quantity_axis(model.quantity(name), extent),
        stills=[
            still("intervals", "muted", np.repeat(places, 3), np.c_[low, high, gaps].ravel()),
            still("rings", "exact", places, raw),
        ],
        legend=[
            key("○", "exact", "raw"),
            key("●", "chain0", "draw"),
            key("▮", "muted", "90% of draws"),
            key("━", "chain1", model.quantity(hierarchy.centre).symbol),
        ],
        layers=[
            layer("level", "chain1", centre_beat, 1, np.zeros(1), Coarse(centre)),
            layer("groups", "chain0", {}, size, places, Coarse(flat, bits))
            | {"raw": raw, "owners": owners, "offsets": offsets},
        ],
    )


def _group_axis(labels: list[str]) -> Json:
    size = len(labels)
    made = axis("groups, by raw estimate", figures.padded((1, size), 0.01, 0.7), whole=True)
    room = _LABEL_CHARACTERS_IN_ALL // size
    if size <= _MOST_NAMED_GROUPS and (room > 3 or max(map(len, labels)) < room):
        text = [label if len(label) <= room else label[: room - 1] + "…" for label in labels]
        made["ticks"] = {"at": list(range(1, size + 1)), "text": text}
    else:
        # Numbers here would be ranks, and be mistaken for the groups' own numbers.
        made |= {"title": f"{size:,} groups, by raw estimate", "ticks": {"at": [], "text": []}}
    return made


def _diagram(run: Run, hierarchy: Hierarchy) -> Json:
    def node(name: str, x: float, y: float) -> Json:
        variable = run.model.variables[name]
        label = variable.symbol + ("ᵢ" if variable.shape else "")
        return {"label": label, "x": x, "y": y, "blocks": blocks_moving(run, name)}

    middle = 0.25 if hierarchy.noise else 0.5
    nodes = [
        node(hierarchy.parents[0], 0, 0),
        node(hierarchy.parents[1], 0.75 if hierarchy.noise else 1, 0),
        node(hierarchy.groups, middle, 0.5),
        {"label": "y", "x": 0.5, "y": 1, "blocks": []},
    ]
    arrows = [(0, 2), (1, 2), (2, 3)]
    if hierarchy.noise:
        nodes.append(node(hierarchy.noise, 1, 0.5))
        arrows.append((4, 3))
    return {"kind": "diagram", "area": "diagram", "nodes": nodes, "arrows": arrows}
