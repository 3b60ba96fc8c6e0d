"""The one sampling loop."""

import math
import time
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from samplers.blocks import Block, Mover, Update
from samplers.model import Model
from samplers.record import BlockRecord
from samplers.run import Run
from samplers.scans import Scan
from samplers.starts import sets_every_chain, starting_state
from samplers.support import arguments
from samplers.support.arrays import Array, State
from samplers.updates.exact import Exact

# Moves are made in batches, after each of which they are packed and progress is told.
_FIRST_BATCH = 16
_LARGEST_BATCH = 2048
_BATCH_SECONDS = 0.015


def sample(
    model: Model,
    iterations: int = 2000,
    chains: int = 1,
    seed: int = 1,
    start: Mapping[str, object] | None = None,
    scan: str = "systematic",
    updates: Mapping[str, Update] | None = None,
    *,
    probabilities: Mapping[str, float] | None = None,
    spread: bool = True,
    progress: Callable[[float, int], None] | None = None,
) -> Run:
    """Run `chains` chains side by side. The same arguments give the same run.

    start: values for the first chain, by variable. The other chains start spread out, or with
        `spread=False` at the same point. An array with a leading chain axis sets every chain.
    updates: by block name, replacing the model's defaults.
    probabilities: by block name, for the random scan.
    progress: called now and then with the fraction done and the bytes recorded. It may raise to
        abandon the run.
    """
    if not isinstance(model, Model):
        raise ValueError(f"model must be a model, such as BivariateNormal(0.9); not {model!r}.")
    iterations = arguments.whole("iterations", iterations, 1)
    chains = arguments.whole("chains", chains, 1)
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function, not {progress!r}.")
    streams = np.random.default_rng(arguments.whole("seed", seed, 0)).spawn(4)
    start_rng, scan_rng, move_rng, tuning_rng = streams

    # A proposal may overflow or leave the support. That is a rejection, not a fault.
    with np.errstate(all="ignore"):
        initial = starting_state(model, start, chains, arguments.flag("spread", spread), start_rng)
        scanned, closing = model.blocks(), model.closing_blocks()
        blocks = scanned + closing
        chosen = _chosen_updates(blocks, updates, initial, len(scanned))
        for block, update in zip(blocks, chosen, strict=True):
            may_move = spread and not sets_every_chain(model, start, block)
            _refuse(block, update, update.prepare_starts(block, initial, may_move, start_rng))
        chosen = [
            update.tuned(block, initial, tuning_rng)
            for block, update in zip(blocks, chosen, strict=True)
        ]
        plan = Scan.over([block.name for block in scanned], scan, probabilities)
        closing_order = np.tile(np.arange(len(scanned), len(blocks)), (iterations, 1))
        order = np.hstack([plan.order(iterations, scan_rng), closing_order]).ravel()
        records = tuple(map(BlockRecord, blocks, chosen, _positions(order, len(blocks))))
        # A call on an array of one value costs ten times its arithmetic. The draws are the same.
        use_scalars = chains == 1 and model.accepts_scalars and all(u == Exact() for u in chosen)
        state = {name: at[0] if use_scalars else at.copy() for name, at in initial.items()}
        movers = [record.update.mover(record.block, initial, tuning_rng) for record in records]
        _make_moves(records, movers, order, state, move_rng, progress)
    return Run(model, iterations, chains, plan, initial, order, records)


def _make_moves(
    records: Sequence[BlockRecord],
    movers: Sequence[Mover],
    order: Array,
    state: dict[str, Array],
    rng: np.random.Generator,
    progress: Callable[[float, int], None] | None,
) -> None:
    """Move the blocks in `order`, changing `state` and filling `records`."""
    steps = [
        (record.block, mover, record.block.write, record.pending.append)
        for record, mover in zip(records, movers, strict=True)
    ]
    done, size = 0, _FIRST_BATCH
    while done < len(order):
        batch, began = order[done : done + size].tolist(), time.monotonic()
        for number in batch:
            block, move, write, remember = steps[number]
            made = move(block, state, rng)
            write(state, made.value)
            remember(made)
        for number in set(batch):
            records[number].flush()
        _refuse_overflow(state)
        done += len(batch)
        # Slow moves go in small batches, so that progress is still told often.
        growth = _BATCH_SECONDS / max(time.monotonic() - began, _BATCH_SECONDS / 4)
        size = min(math.ceil(size * growth), _LARGEST_BATCH)
        if progress:
            progress(done / len(order), sum(r.nbytes for r in records))


def _refuse_overflow(state: State) -> None:
    for name, values in state.items():
        if not np.isfinite(values).all():
            raise ValueError(
                f"{name} left the range of floating-point numbers. "
                "Choose a start and priors nearer the scale of the data."
            )


def _positions(order: Array, block_count: int) -> list[Array]:
    """For each block, the numbers of its moves."""
    ends = np.cumsum(np.bincount(order, minlength=block_count))
    return np.split(np.argsort(order, kind="stable"), ends[:-1])


def _chosen_updates(
    blocks: Sequence[Block], updates: Mapping[str, Update] | None, state: State, scanned_count: int
) -> list[Update]:
    """Each block's update: the one asked for, or its default. One that cannot work is refused."""
    names = dict.fromkeys(block.name for block in blocks)
    if updates is not None and not isinstance(updates, Mapping):
        raise ValueError(f"updates must be a dict with keys among {', '.join(names)}.")
    for name in updates or {}:
        arguments.one_of("Each key of updates", name, names)
    # A closing block keeps its own update when a scanned block has the same name.
    scanned_names = {block.name for block in blocks[:scanned_count]}
    chosen = [
        block.update
        if number >= scanned_count and block.name in scanned_names
        else (updates or {}).get(block.name, block.update)
        for number, block in enumerate(blocks)
    ]
    for number, (block, update) in enumerate(zip(blocks, chosen, strict=True)):
        label = f"updates[{block.name!r}]"
        if not isinstance(update, Update):
            raise ValueError(f"{label} must be an update, such as RandomWalk(1); not {update!r}.")
        refusal = update.refusal(block, block.conditional(state), block.read(state))
        if number >= scanned_count and update != block.update:
            refusal = "the other blocks integrate it out, so it must be drawn exactly"
        if update.needs_exact_partners:
            partners = chosen[:number] + chosen[number + 1 :]
            if any(partner != Exact() for partner in partners):
                refusal = refusal or "it is right only if the other block is drawn by Exact"
        if update.log_scale and (block.read(state) == 0).any():
            refusal = refusal or "on the log scale a start of 0 can never be left"
        _refuse(block, update, refusal)
    return chosen


def _refuse(block: Block, update: Update, reason: str | None) -> None:
    if reason:
        name = block.name
        raise ValueError(
            f"updates[{name!r}]: {type(update).__name__} cannot move {name}: {reason}."
        )
