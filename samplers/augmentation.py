"""Data augmentation with m imputations, and estimates that average complete-data posteriors."""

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


def mixture_cdf(model: Augmented, key: str, z: Array, x: Array) -> Array:
    """The average of the complete-data posterior CDFs of `key` at `x`, over the rows of `z`."""
    distinct, repeats = np.unique(z, axis=0, return_counts=True) if z.size else (z[:1], [len(z)])
    posteriors = model.complete_data_posterior(key, {"z": distinct})
    support = model.variables[key].support
    x = np.clip(x, support.low, support.high)
    return np.asarray(posteriors.cdf(x[:, None]) @ repeats / len(z))


def rao_blackwell_cdf(run: Run, key: str, x: Array, burn_in: int = 0) -> Array:
    """The Rao-Blackwellised posterior CDF of `key` at the points `x`."""
    if not isinstance(run, Run) or not isinstance(run.model, Augmented):
        raise ValueError("run must be of GroupedCounts or GroupedMultinomial.")
    arguments.one_of("key", key, [name for name in run.model.variables if name != "z"])
    burn_in = arguments.whole("burn_in", burn_in, 0, run.iterations - 1)
    z = run.stored("z", run.iteration_ends[burn_in:])
    rows = z.reshape(z.shape[0] * z.shape[1], z.shape[2])
    return mixture_cdf(run.model, key, rows, arguments.number_list("x", x))


def running_rao_blackwell_cdf(run: Run, key: str, x: Array, burn_in: int, ends: Array) -> Array:
    """The estimate after each of `ends` iterations, (ends, x); NaN while there are no draws.

    Burn-in counts until it is passed, as it does in a running histogram.
    """
    assert isinstance(run.model, Augmented)
    sums = _sums(run.model, run.stored("z", run.iteration_ends))
    distinct, which = np.unique(sums.reshape(-1, sums.shape[-1]), axis=0, return_inverse=True)
    which = which.reshape(run.iterations, run.chains)
    cdf = run.model.complete_data_posterior(key, {"z": distinct}).cdf(x[:, None])
    estimates = np.full((len(ends), len(x)), np.nan)
    for row, end in enumerate(ends):
        used = which[burn_in if end > burn_in else 0 : end].ravel()
        if used.size:
            estimates[row] = cdf @ np.bincount(used, minlength=len(distinct)) / used.size
    return estimates


def _sums(model: Augmented, z: Array) -> Array:
    """Hidden data with the same posteriors as `z`, but with far fewer distinct rows."""
    if isinstance(model, GroupedCounts):
        return np.asarray(z.sum(axis=-1, keepdims=True))
    return np.asarray(z @ np.array([[1, 0, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 1, 0]]))
