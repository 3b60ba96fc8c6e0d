"""Typed models: the lowest ESS per CPU second among the top-level parameters, against JAGS.

The method is that of `jags`, with each model's text given to both, and ours run with no record.
The one compilation is timed apart. A top-level
parameter is an unknown with no unknown parent. JAGS gets dinterval for C(), and a normal with
variance 10¹⁰ for dflat. The mixture whose labels switch is left out: its ESS tells only
whether the chains happened to begin with the same labels.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from benchmarks.jags import CHAINS, KEPT, WARM_UP, Timed, run_jags
from benchmarks.peers import item_response, regression, rscript
from benchmarks.peers.jags_models import Pairing
from benchmarks.report import Row, at_least, figure_text, not_measured
from gibbs_lab.controls.typed_model.examples import EXAMPLES
from samplers import BugsModel, sample
from samplers.bugs.compiled.loading import load
from samplers.bugs.reading.data import read_data
from samplers.bugs.setup import PrecisionWarning
from samplers.diagnostics.summary import summarise_each

# The targets for our ESS/s over JAGS's: of the examples' geometric mean and of each large model,
LEAST_MEAN_RATIO = 2
# and of every example.
LEAST_RATIO = 1
# A model is run on more seeds until JAGS has used this much time, since short runs are noisy.
ENOUGH_SECONDS = 2
MOST_SEEDS = 8
# Each large model, with the iterations that are kept of it.
LARGE = {
    "1,000 rows in 85 groups": (regression, KEPT),
    "item response, 1,000 people and 5 items": (item_response, 2000),
}


def _top_level(model: BugsModel) -> list[str]:
    """The keys of the unknowns that have no unknown parent."""
    graph, keys = model.graph, []
    for name, nodes in graph.node_of.items():
        variable = model.variables[name]
        for slot in np.flatnonzero(graph.levels[nodes] == 0).tolist():
            keys.append(variable.element_key(name, slot) if variable.shape else name)
    return keys


def _for_jags(name: str, code: str, data: Mapping[str, Any], keys: list[str]) -> Pairing:
    """The model as JAGS needs it, with `dflat` and censoring rewritten."""
    code = code.removeprefix("model {").removesuffix("}") if code.startswith("model") else code
    code, start = code.replace("dflat()", "dnorm(0, 1.0E-10)"), {}
    if name == "latent":
        code = code.replace("C(low[i], high[i])", "; died[i] ~ dinterval(z[i], 0)")
        code = "\n".join(line for line in code.splitlines() if "1000" not in line)
        start = {"z": 2 * data["died"] - 1}
    if name == "censored":
        code = code.replace("C(least[i], )", "; late[i] ~ dinterval(t[i], 12)")
        late = np.isnan(data["t"])
        data, start = (
            {"N": data["N"], "t": data["t"], "late": late * 1},
            {"t": np.where(late, 13, np.nan)},
        )
    return Pairing(name, ";".join(keys), {}, code, data, start)


def _ours(pairing: Pairing, code: str, data: Mapping[str, Any], seed: int, kept: int) -> Timed:
    began = time.process_time()
    run = sample(BugsModel(code, data), WARM_UP + kept, CHAINS, seed, record=False)
    draws = np.array([run.values(key)[:, WARM_UP:] for key in pairing.key.split(";")], float)
    return Timed(draws, time.process_time() - began)


def _lowest_rate(runs: list[Timed]) -> float:
    each = (run.draws.reshape(-1, *run.draws.shape[-2:]) for run in runs)
    sizes = sum(summarise_each(draws).ess_bulk for draws in each)
    return float(np.min(sizes)) / sum(run.seconds for run in runs)


def _ratio(
    name: str, code: str, data: Mapping[str, Any], seeds: int, kept: int = KEPT
) -> tuple[float, str]:
    """Our lowest ESS per second over JAGS's, and the two rates in words."""
    pairing = _for_jags(name, code, data, _top_level(BugsModel(code, data)))
    theirs: list[Timed] = []
    ours: list[Timed] = []
    while len(ours) < seeds and sum(run.seconds for run in theirs) < ENOUGH_SECONDS:
        theirs.append(run_jags(pairing, len(ours) + 1, kept))
        ours.append(_ours(pairing, code, data, len(ours) + 1, kept))
    our_rate, their_rate = _lowest_rate(ours), _lowest_rate(theirs)
    return our_rate / their_rate, f"{figure_text(our_rate)} against {figure_text(their_rate)}"


def _compilation() -> Iterator[Row]:
    """The CPU time to load the compiled loop in a new process: at first, and then from the disk."""
    script = (
        "import time; from samplers.bugs.compiled.loading import load; "
        "began = time.process_time(); load(); print(time.process_time() - began)"
    )
    with tempfile.TemporaryDirectory() as folder:
        for what in ("compiling the loop, once", "loading it in later processes"):
            printed = subprocess.check_output(
                [sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": folder}
            )
            yield Row(what, figure_text(float(printed), "s"))


def measure(quick: bool) -> Iterator[Row]:
    what = "the examples: geometric mean of ESS/s over JAGS's"
    if not rscript.has_jags():
        yield not_measured(what, f"≥ {LEAST_MEAN_RATIO}×", "Install R, JAGS and rjags.")
        return
    warnings.simplefilter("ignore", PrecisionWarning)
    yield from _compilation()
    load()
    seeds, ratios = 1 if quick else MOST_SEEDS, []
    for name, example in EXAMPLES.items():
        if name != "mixture":
            ratio, detail = _ratio(name, example.code, read_data(example.data).values, seeds)
            ratios.append(ratio)
            yield at_least(f"{name}: ESS/s over JAGS's", ratio, LEAST_RATIO, "×", detail)
    yield at_least(what, statistics.geometric_mean(ratios), LEAST_MEAN_RATIO, "×")
    for name, (model, kept) in LARGE.items():
        ratio, detail = _ratio(name, model.CODE, model.data(1000), seeds, kept)
        yield at_least(f"{name}: ESS/s over JAGS's", ratio, LEAST_MEAN_RATIO, "×", detail)
