"""Data augmentation with m imputations, and estimates that average complete-data posteriors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from samplers import arguments
from samplers.arrays import Array, State
from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution
from samplers.models.grouped_counts import GroupedCounts
from samplers.models.grouped_multinomial import GroupedMultinomial
from samplers.run import Run

Augmented: TypeAlias = GroupedCounts | GroupedMultinomial


@dataclass(frozen=True)
class FromRandomImputation:
    """Tanner and Wong's original algorithm, as an update of the parameter block.

    Each of the m chains draws the parameter given the hidden data of a chain picked at random,
    so the chains are not independent, and a chain's parameter and hidden data are not a joint
    draw. With m = 1 this is `Exact`. Records `value` and `picked`.
    """

    # A chain's old hidden data do not go with its new parameter, so they must be drawn afresh.
    needs_exact_partners: ClassVar[bool] = True

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        if block.name in ("lam", "mu_eta"):
            return None
        return "it is for the parameter of a data augmentation model"

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        picked = rng.integers(len(state["z"]), size=len(state["z"]))
        conditional: Any = block.conditional({"z": state["z"][picked]})
        return {"value": conditional.draw(rng), "picked": picked}


def _distinct_cdfs(model: Augmented, key: str, z: Array, x: Array) -> tuple[Array, Array]:
    """The distinct complete-data posterior CDFs at `x`, as columns, and which one each z has."""
    pooled = model.pooled(z)
    distinct, which = np.unique(pooled.reshape(-1, pooled.shape[-1]), axis=0, return_inverse=True)
    support = model.variables[key].support
    inside = np.clip(x, support.low, support.high)[:, None]
    cdfs = model.complete_data_posterior(key, {"z": distinct}).cdf(inside)
    return cdfs, which.reshape(z.shape[:-1])


def mixture_cdfs(run: Run, key: str, x: Array, at: Array, mixtures: Sequence[slice]) -> Array:
    """Averages of complete-data posterior CDFs at `x`, (mixtures, x); NaN for an empty one.

    Each mixture is a stretch of the moves `at`, and takes in the hidden data of every chain there.
    """
    assert isinstance(run.model, Augmented)
    cdfs, which = _distinct_cdfs(run.model, key, run.stored("z", at), x)
    averages = np.full((len(mixtures), len(x)), np.nan)
    for row, stretch in enumerate(mixtures):
        used = which[stretch].ravel()
        if used.size:
            averages[row] = cdfs @ np.bincount(used, minlength=cdfs.shape[1]) / used.size
    return averages


def rao_blackwell_cdf(run: Run, key: str, x: Array, burn_in: int = 0) -> Array:
    """The Rao-Blackwellised posterior CDF of `key` at the points `x`."""
    if not isinstance(run, Run) or not isinstance(run.model, Augmented):
        raise ValueError("run must be of GroupedCounts or GroupedMultinomial.")
    arguments.one_of("key", key, [name for name in run.model.variables if name != "z"])
    burn_in = arguments.whole("burn_in", burn_in, 0, run.iterations - 1)
    points = arguments.number_list("x", x)
    return mixture_cdfs(run, key, points, run.iteration_ends[burn_in:], [slice(None)]).ravel()
