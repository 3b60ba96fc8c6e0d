"""A run as the player's track: its moves, their storyboards, and the plotted quantities."""

from collections.abc import Iterable, Sequence

import numpy as np

from gibbs_lab.scenes.encoding import Json
from gibbs_lab.scenes.moves.block_view import BlockView, PlaneAxis
from gibbs_lab.scenes.moves.exact import exact_storyboard
from gibbs_lab.scenes.moves.metropolis import metropolis_storyboard
from gibbs_lab.scenes.moves.rejection import rejection_storyboard
from gibbs_lab.scenes.moves.slice import slice_storyboard
from gibbs_lab.scenes.parts.figures import plotted
from gibbs_lab.text import rounded
from samplers.record import BlockRecord
from samplers.run import Run
from samplers.support.arrays import Array
from samplers.updates.rejection import Rejection
from samplers.updates.slice import Slice

_NEVER_MOVES = {"stages": 1, "clauses": [], "marks": []}


def blocks_moving(run: Run, key: str) -> list[int]:
    quantity = run.model.quantity(key)
    return [
        number
        for number, record in enumerate(run.records)
        if any(record.block.covers(name, quantity.index) for name in quantity.variables)
    ]


def path(run: Run, key: str) -> Array:
    """A quantity at the start and after every move that may change it: (chains, values)."""
    changes = np.flatnonzero(np.isin(run.order, blocks_moving(run, key))) + 1
    return plotted(run.model.quantity(key), run.values(key, np.append(0, changes)))


def draws_from_start(run: Run, key: str) -> Array:
    return plotted(run.model.quantity(key), run.values(key, np.append(0, run.iteration_ends)))


def bare_track(order: Array, storyboards: Sequence[Json], opening: str, **more: object) -> Json:
    sizes = {"perIteration": 1, "burnIn": 0, "chains": 1, "pace": 1, "unit": 1}
    words = {"label": "", "opening": opening, "storyboards": list(storyboards)}
    return {"order": order, "meters": [], "quantities": {}, **sizes, **words, **more}


def track(run: Run, burn_in: int, axes: tuple[PlaneAxis, PlaneAxis], keys: Iterable[str]) -> Json:
    """`keys` are the quantities offered for the trace, histogram and ACF."""
    quantities = {
        axis.key: {"beat": {"blocks": blocks_moving(run, axis.key)}, "values": path(run, axis.key)}
        for axis in axes
    }
    for key in keys:
        if key not in quantities:
            quantities[key] = {"beat": {"every": 1}, "values": draws_from_start(run, key)}
    start = ", ".join(
        f"{run.model.quantity(axis.key).symbol} = "
        + rounded(run.values(axis.key, np.array([0]))[0, 0], 4)
        for axis in axes
    )
    return bare_track(
        run.order,
        [_storyboard(run, record, axes) for record in run.records],
        f"The {'first ' if run.chains > 1 else ''}chain starts at {start}, marked by a square.",
        perIteration=run.updates_per_iteration,
        burnIn=burn_in,
        chains=run.chains,
        meters=_meters(run),
        quantities=quantities,
    )


def _storyboard(run: Run, record: BlockRecord, axes: tuple[PlaneAxis, PlaneAxis]) -> Json:
    if not len(record):
        return _NEVER_MOVES
    view = BlockView(run, record, axes)
    if isinstance(record.update, Slice):
        return slice_storyboard(view, record.update)
    if isinstance(record.update, Rejection):
        return rejection_storyboard(view)
    return metropolis_storyboard(view) if "proposal" in record else exact_storyboard(view)


def _meters(run: Run) -> list[Json]:
    """Running rates over all chains: acceptance, or for a slice its density evaluations."""
    by_name: dict[str, list[int]] = {}
    for number, record in enumerate(run.records):
        if "accepted" in record or "evaluations" in record:
            by_name.setdefault(record.block.name, []).append(number)
    meters = []
    for numbers in by_name.values():
        records = [run.records[number] for number in numbers]
        symbol, is_rate = run.model.symbol_of(records[0].block), "accepted" in records[0]
        counts = [
            r.proposal_counts() if is_rate else (r["evaluations"], r.proposal_counts()[1])
            for r in records
        ]
        in_order = np.argsort(np.concatenate([record.positions for record in records]))
        top, bottom = (np.concatenate(c).sum(axis=1)[in_order] for c in zip(*counts, strict=True))
        label = f"{symbol} accepted" if is_rate else f"{symbol} evaluations per draw"
        meters.append(_meter(label, is_rate, {"blocks": numbers}, top, bottom))
    if meters:
        return meters
    ones = np.ones(len(run.order), bool)
    every_block = {"blocks": list(range(len(run.records)))}
    return [_meter("Exact draws: accepted", True, every_block, ones, ones)]


def _meter(label: str, percent: bool, beat: Json, top: Array, bottom: Array) -> Json:
    return {"label": label, "percent": percent, "beat": beat, "top": top, "bottom": bottom}
