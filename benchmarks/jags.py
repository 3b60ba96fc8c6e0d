"""Effective draws per CPU second, against JAGS on the same posterior.

Both sides run 4 chains on one core, drop 1,000 iterations and keep 10,000 (three times over for
the rows with a target), and arviz-stats gives the bulk ESS of both. Set-up counts on both sides
(compiling and adapting for JAGS; quadrature and the proposal's fit for us), and loading R or Python
on neither. The 10%, 50% and 90% points of the two must agree within 4 Monte Carlo errors.
"""

import math
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.peers import rscript
from benchmarks.peers.jags_models import OTHERS, WITH_TARGET, Pairing
from benchmarks.report import Row, at_least, at_most, figure_text, not_measured
from samplers import sample
from samplers.diagnostics.summary import summarise
from samplers.model import Model
from samplers.support.arrays import Array
from samplers.support.late_import import late_import

CHAINS = 4
WARM_UP = 1000  # iterations dropped from each chain
KEPT = 10_000  # iterations kept of each
TARGET_RATIO = 20
PROBABILITIES = (0.1, 0.5, 0.9)
MOST_ERRORS_APART = 4


@dataclass(frozen=True)
class Timed:
    """A sampler's kept draws, and the CPU seconds that its whole run took."""

    draws: Array
    seconds: float


def _r_array(values: ArrayLike) -> str:
    flat = f"c({', '.join(map(str, np.ravel(values, 'F'))).replace('nan', 'NA')})"
    return f"array({flat}, c{np.shape(values)})" if np.ndim(values) > 1 else flat


def _r_list(values: Mapping[str, ArrayLike]) -> str:
    return f"list({', '.join(f'{name} = {_r_array(own)}' for name, own in values.items())})"


def run_jags(pairing: Pairing, seed: int, kept: int = KEPT) -> Timed:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(f"model {{{pairing.code}}}")
        (folder / "data.R").write_text(
            f"data <- {_r_list(pairing.data)}\nstart <- {_r_list(pairing.start)}\n"
        )
        seconds = rscript.run_script("jags.R", folder, pairing.key, CHAINS, WARM_UP, kept, seed)
        return Timed(
            np.fromfile(folder / "draws.bin").reshape(-1, CHAINS, kept).squeeze(), sum(seconds)
        )


def run_ours(build: Callable[[], Model], key: str, seed: int) -> Timed:
    began = time.process_time()
    draws = sample(build(), WARM_UP + KEPT, CHAINS, seed).values(key)[:, WARM_UP:]
    return Timed(draws, time.process_time() - began)


def ess_per_second(runs: Sequence[Timed]) -> float:
    return sum(summarise(run.draws).ess_bulk for run in runs) / sum(run.seconds for run in runs)


def errors_apart(first: Array, second: Array) -> float:
    """The largest gap between the two samples' shares below a quantile, in standard errors."""
    ess = late_import("arviz_stats.base").array_stats.ess
    gaps = []
    for p, point in zip(PROBABILITIES, np.quantile(first, PROBABILITIES), strict=True):
        below = [(draws <= point).astype(float) for draws in (first, second)]
        variance = p * (1 - p) * sum(1 / float(ess(flags, method="mean")) for flags in below)
        gaps.append(abs(below[0].mean() - below[1].mean()) / math.sqrt(variance))
    return float(max(gaps))


def _compare(pairing: Pairing, seeds: range, has_target: bool) -> Iterator[Row]:
    theirs = [run_jags(pairing, seed) for seed in seeds]
    their_rate = ess_per_second(theirs)
    for number, (sampler, build) in enumerate(pairing.ours.items()):
        # A short run first, for the imports that happen on first use.
        symbol = sample(build(), 10).model.quantity(pairing.key).symbol
        ours = [run_ours(build, pairing.key, seed) for seed in seeds]
        rate = ess_per_second(ours)
        what = f"{pairing.title}, {sampler}: ESS/s of {symbol}, over JAGS's"
        detail = f"{figure_text(rate)} against {figure_text(their_rate)}"
        if has_target and number == 0:
            yield at_least(what, rate / their_rate, TARGET_RATIO, "×", detail)
        else:
            winner = "; JAGS wins" if their_rate > rate else ""
            yield Row(what, figure_text(rate / their_rate, "×"), detail=detail + winner)
        if number == 0:
            pooled = [np.concatenate([run.draws for run in side]) for side in (ours, theirs)]
            points = [", ".join(map(figure_text, np.quantile(d, PROBABILITIES))) for d in pooled]
            what = f"{pairing.title}: quantiles apart"
            gap = errors_apart(*pooled)
            yield at_most(what, gap, MOST_ERRORS_APART, "errors", " against ".join(points))


def measure(quick: bool) -> Iterator[Row]:
    if not rscript.has_jags():
        why = "Install R, JAGS and rjags (Debian: `apt install jags r-cran-rjags`)."
        for pairing in WITH_TARGET:
            yield not_measured(f"{pairing.title}: ESS/s over JAGS's", f"≥ {TARGET_RATIO}×", why)
        yield not_measured("the other models: ESS/s over JAGS's", "", why)
        return
    for pairing in WITH_TARGET:
        yield from _compare(pairing, range(1, 2 if quick else 4), has_target=True)
    for pairing in () if quick else OTHERS:
        yield from _compare(pairing, range(1, 2), has_target=False)
