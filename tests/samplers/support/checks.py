"""Statistical comparisons. Every tolerance is a multiple of the Monte Carlo error."""

import itertools

import numpy as np

from samplers import sample
from samplers.models.slice_targets.sampler import SliceTarget
from tests.samplers.support.brute_force import exact_draws, scalars

# The suite makes tens of thousands of comparisons, so a lower limit would give false alarms.
LIMIT = 5.0
SCANS = ("systematic", "random", "permutation", "reversible")
DECILES = np.array([0.1, 0.5, 0.9])


class TooNoisy(AssertionError):
    """The replicates differ so much that a wrong sampler would pass."""


def mean_error(replicates, expected, rounding=0.0, *, within):
    """The largest miss in standard errors. The first axis holds independent replicates.

    Chains that mix badly differ more, which widens the standard error. So a miss of LIMIT standard
    errors must be at most `within`, in the units of the mean, or the comparison is refused.
    """
    replicates = np.asarray(replicates, float)
    error = replicates.std(axis=0, ddof=1) / np.sqrt(len(replicates))
    if not LIMIT * np.max(error) <= within:
        raise TooNoisy(
            f"A miss of {LIMIT * np.max(error):.3g} would pass; at most {within:.3g} may."
        )
    miss = np.maximum(np.abs(replicates.mean(axis=0) - expected) - rounding, 0)
    return float(np.max(miss / np.maximum(error, 1e-12)))


def quantile_error(chains, quantiles, rounding=0.001):
    """How far (chains, iterations) of draws are from having these 10%, 50% and 90% points."""
    below = (chains[..., None] <= np.asarray(quantiles)).mean(axis=1)
    return mean_error(below, DECILES, rounding, within=0.08)


def cdf_error(draws, cdf):
    """How far independent draws are from a continuous CDF."""
    levels = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])
    below = (cdf(draws)[:, None] <= levels).mean(axis=0)
    return float(np.max(np.abs(below - levels) / np.sqrt(levels * (1 - levels) / len(draws))))


def frequency_error(counts, probabilities):
    """How far rows of counts are from the probabilities. An impossible one is infinitely far."""
    total = counts.sum(axis=-1, keepdims=True)
    if counts[probabilities == 0].any():
        return np.inf
    variance = total * probabilities * (1 - probabilities)
    return float(np.max(np.abs(counts - total * probabilities) / np.sqrt(variance + 1)))


class Reference:
    """Exact draws of a model, as the chances of marginal and pairwise events."""

    def __init__(self, model, count=40_000):
        self.count = count
        self._scalars = scalars(exact_draws(model, count, seed=99))
        self._cuts = {
            key: np.quantile(values, [0.5, 0.05, 0.25, 0.75, 0.95], method="lower")
            for key, values in self._scalars.items()
        }
        self._chances = {}

    def _frequencies(self, found, keys):
        below = [found[key] <= self._cuts[key][:, None] for key in keys]
        same_side = [a[0] == b[0] for a, b in itertools.combinations(below, 2)]
        return np.vstack([*below, *same_side]).mean(axis=1)

    def error(self, draws):
        """The largest miss of independent draws, in standard errors."""
        found = scalars(draws)
        keys = tuple(found)
        if keys not in self._chances:
            self._chances[keys] = self._frequencies(self._scalars, keys)
        chances, count = self._chances[keys], len(found[keys[0]])
        variance = chances * (1 - chances) * (1 / count + 1 / self.count)
        miss = np.abs(self._frequencies(found, keys) - chances)
        return float(np.max(miss / np.sqrt(variance + 1 / count**2)))


def prior_run(model, draws, record):
    """Independent draws of a model with no data, in the shape that is quickest for each loop."""
    return sample(model, 1, draws) if record else sample(model, draws, record=False)


def last_draws(run):
    return {name: draws[:, -1] for name, draws in run.draws.items()}


def stationary_run(model, iterations, chains, seed=1, start=None, **options):
    """A run whose chains start at independent draws from the target."""
    if isinstance(model, SliceTarget):
        _start_heights_at_random(model, np.random.default_rng(seed + 2000))
    start = start or exact_draws(model, chains, seed + 1000)
    return sample(model, iterations, chains, seed, start, spread=False, **options)


def _start_heights_at_random(model, rng):
    """Heights cannot be given a start, and the usual one, half way up, is not stationary."""

    def complete_start(state):
        for factor, name in enumerate(model.heights):
            top = model.log_f(state["theta"], factor)
            state[name] = top + np.log(rng.random(top.shape))

    model.complete_start = complete_start
