"""Slice sampling (Neal 2003) of vectors whose elements add up to 1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy.special import log_expit

from samplers.blocks import Block, Update
from samplers.distributions.base import Distribution
from samplers.moves import Move
from samplers.support.arrays import Array, State, owners_of
from samplers.support.edge_codes import from_log, log_value, with_gaps
from samplers.updates.slice import LogDensity, Slice

SliceStep: TypeAlias = Callable[[Slice, LogDensity, Array], Array]

_ACROSS_A_SHARE = Slice(1.0)
# With a small shape, the logit of a share spreads over hundreds.
_ACROSS_A_LOGIT = Slice(4.0, "doubling")


@dataclass(frozen=True)
class SliceInPairs(Update):
    """Each two neighbours in turn share out their sum anew, by a slice step."""

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        return None

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        def slice_step(update: Slice, log_g: LogDensity, origin: Array) -> Array:
            return update.search(log_g, origin, rng, work=np.inf).value

        return Move(self.shared_out(block, state, slice_step))

    def shared_out(self, block: Block, state: State, slice_step: SliceStep) -> Array:
        """The block's value, once `slice_step` has moved each pair."""
        conditional: Any = block.conditional(state)
        value, lengths = block.read(state), conditional.plan.prior.counts
        free = np.setdiff1d(np.arange(lengths.sum()), conditional.plan.held_at_zero)
        counts = np.bincount(owners_of(lengths)[free], None, len(lengths))
        for place in range(counts.max() - 1):
            vectors = np.flatnonzero(counts > place + 1)
            firsts = (np.cumsum(counts) - counts)[vectors] + place
            pair = free[firsts], free[firsts + 1]
            value = _share_out(block, conditional, value, lengths, vectors, pair, slice_step)
        return value


def _share_out(
    block: Block,
    conditional: Distribution,
    value: Array,
    lengths: Array,
    vectors: Array,
    pair: tuple[Array, Array],
    slice_step: SliceStep,
) -> Array:
    """`value` after a slice step on how a pair in each of the `vectors` share their sum."""
    first, second = (value[:, columns] for columns in pair)
    if block.coded:
        first, second = log_value(first), log_value(second)
        update, both, origin = _ACROSS_A_LOGIT, np.logaddexp(first, second), first - second
    else:
        update, both, origin = _ACROSS_A_SHARE, first + second, first / (first + second)

    def shared(flat: Array) -> Array:
        at = flat.reshape(flat.shape[:-1] + both.shape)
        new = np.broadcast_to(value, flat.shape[:-1] + value.shape).copy()
        if block.coded:
            new[..., pair[0]], new[..., pair[1]] = (
                from_log(both + log_expit(t)) for t in (at, -at)
            )
            return with_gaps(new, lengths)
        new[..., pair[0]], new[..., pair[1]] = both * at, both * (1 - at)
        return new

    def log_g(flat: Array) -> Array:
        found = conditional.log_density(shared(flat))[..., vectors].reshape(flat.shape)
        return found + log_expit(flat) + log_expit(-flat) if block.coded else found

    return shared(slice_step(update, log_g, origin.ravel()))
