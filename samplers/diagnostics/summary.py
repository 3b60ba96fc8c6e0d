"""Summaries of a run. The estimators are those of arviz-stats, with guards around them."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from samplers.run import Run
from samplers.support import arguments
from samplers.support.arrays import Array
from samplers.support.late_import import late_import

PROBABILITIES = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
# From worst to best.
STATUSES = ("too short", "stuck", "unreliable", "rough", "good")
ENOUGH_DRAWS = 50
# Each half of a chain needs four draws for R-hat.
_FEWEST_DRAWS = 8
# Vehtari et al. (2021) ask for the first pair. The second admits a rough answer.
GOOD_RHAT, GOOD_ESS = 1.01, 400
ROUGH_RHAT, ROUGH_ESS = 1.05, 100


@dataclass(frozen=True)
class Summary:
    """Floats for a scalar; for a vector, arrays with one entry an element.

    `quantiles` maps a probability to its quantile. `mcse` is the Monte Carlo error of the mean.
    A stuck chain has an ESS of 0, and an infinite R-hat and MCSE. With under 8 draws they are NaN.
    """

    mean: Any
    sd: Any
    quantiles: dict[float, Any]
    mcse: Any
    ess_bulk: Any
    ess_tail: Any
    rhat: Any
    status: Any


def summary(run: Run, burn_in: int = 0) -> dict[str, Summary]:
    """Summarise every parameter, leaving out the first `burn_in` iterations of each chain."""
    if not isinstance(run, Run):
        raise ValueError(f"run must be the result of sample(), not {run!r}.")
    burn_in = arguments.whole("burn_in", burn_in, 0, run.iterations - 1)
    return {name: _of_variable(draws[:, burn_in:]) for name, draws in run.draws.items()}


def _of_variable(draws: Array) -> Summary:
    if draws.ndim == 2:
        return summarise(draws)
    elements = [summarise(element) for element in np.moveaxis(draws, -1, 0)]
    fields: dict[str, Any] = {
        field.name: np.array([getattr(element, field.name) for element in elements])
        for field in dataclasses.fields(Summary)
    }
    fields["quantiles"] = {p: np.array([e.quantiles[p] for e in elements]) for p in PROBABILITIES}
    return Summary(**fields)


def summarise(draws: Array) -> Summary:
    """Summarise one scalar's draws, (chains, iterations)."""
    # Squares of huge draws overflow, and arviz-stats takes draws within 1e-15 for constant.
    extent = float(np.ptp(draws)) or 1.0
    standard = (draws - draws.min()) / extent
    mean, sd = float(draws.mean()), extent * float(standard.std(ddof=min(1, draws.size - 1)))
    quantiles = dict(zip(PROBABILITIES, np.quantile(draws, PROBABILITIES).tolist(), strict=True))
    bulk, rhat = bulk_ess(draws), split_rhat(draws)
    if bulk > 0:
        tail = min(_ess(draws, "tail", prob=(0.05, 0.95)), _most_ess(draws))
        mcse = sd / math.sqrt(min(_ess(standard, "mean"), _most_ess(draws)))
    else:
        tail, mcse = bulk, rhat
    status = _status(draws.shape[1], min(bulk, tail), rhat)
    return Summary(mean, sd, quantiles, mcse, bulk, tail, rhat, status)


def bulk_ess(draws: Array) -> float:
    if draws.shape[1] < _FEWEST_DRAWS:
        return math.nan
    return 0.0 if _is_stuck(draws) else min(_ess(draws, "bulk"), _most_ess(draws))


def split_rhat(draws: Array) -> float:
    """Rank-normalised R-hat. A single chain's halves stand in for two chains, each split again."""
    if draws.shape[1] < _FEWEST_DRAWS:
        return math.nan
    if _is_stuck(draws):
        return math.inf
    if len(draws) == 1:
        draws = draws[0, draws.shape[1] % 2 :].reshape(2, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        rhat = float(_array_stats().rhat(draws))
    return math.inf if math.isnan(rhat) else rhat


def _array_stats() -> Any:
    return late_import("arviz_stats.base").array_stats


def _ess(draws: Array, method: str, **options: object) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        ess = float(_array_stats().ess(draws, method=method, **options))
    return 1.0 if math.isnan(ess) else ess


def _is_stuck(draws: Array) -> bool:
    """A discrete variable may rightly sit still in one chain, so it takes all of them."""
    still = np.ptp(draws, axis=1) == 0
    return bool(still.all() if draws.dtype.kind == "i" else still.any())


def _most_ess(draws: Array) -> float:
    """A chain that moved once looks uncorrelated, but it is worth no more than its two values."""
    distinct = len(draws) + np.count_nonzero(np.diff(draws))
    if draws.dtype.kind == "i" or distinct > draws.size / 2:
        return math.inf
    return float(distinct)


def _status(kept: int, ess: float, rhat: float) -> str:
    if kept < ENOUGH_DRAWS:
        return "too short"
    if ess == 0:
        return "stuck"
    if rhat > ROUGH_RHAT or ess < ROUGH_ESS:
        return "unreliable"
    return "rough" if rhat > GOOD_RHAT or ess < GOOD_ESS else "good"
