"""Poisson(λ) counts whose last cell is open, such as "4 or more". The prior is 1/λ."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, hyp1f1

from samplers import arguments
from samplers.arrays import Array, State, Values
from samplers.blocks import Block
from samplers.distributions.continuous import Gamma
from samplers.distributions.discrete import PoissonAtLeast
from samplers.exact.grid import Grid
from samplers.exact.marginal import Marginal
from samplers.exact.posterior import GridPosterior
from samplers.exact.surface import Surface
from samplers.models.quadrature_model import QuadratureModel
from samplers.scales import LOG
from samplers.variables import POSITIVE, Quantity, Support, Variable, numbered

_MOST_HIDDEN = 100_000
_LARGEST_START = 100_000


@dataclass(eq=False, repr=False)
class GroupedCounts(QuadratureModel):
    """`counts[k]` is how often k was seen. Blocks `z`, the open cell's hidden counts, and `lam`."""

    counts: ArrayLike = (139, 128, 55, 25, 13)

    def __post_init__(self) -> None:
        self.counts = counts = arguments.count_list("counts", self.counts)
        if len(counts) < 2:
            raise ValueError("counts must have at least two cells: the last is the open one.")
        self.least, self.hidden, self.total = len(counts) - 1, int(counts[-1]), int(counts.sum())
        self.seen_sum = int(np.arange(self.least) @ counts[:-1])
        if self.seen_sum + self.hidden == 0:
            raise ValueError(
                "The posterior is improper: counts has nothing above the zero cell, "
                "so under the prior 1/λ its mass piles up without limit at λ = 0."
            )
        if self.hidden == self.total:
            raise ValueError(
                "The posterior is improper: all the counts are in the open cell, "
                "so nothing stops λ from growing without limit."
            )
        arguments.whole("The last of counts", self.hidden, 0, _MOST_HIDDEN)
        self.variables = {
            "lam": Variable("λ", POSITIVE),
            "z": Variable("z", Support(self.least, discrete=True), numbered(self.hidden)),
        }

    def z_given_lam(self, state: State) -> PoissonAtLeast:
        return PoissonAtLeast(state["lam"][:, None], self.least, self.hidden)

    def lam_given_z(self, state: State) -> Gamma:
        return Gamma(self.seen_sum + state["z"].sum(axis=1), self.total)

    def blocks(self) -> list[Block]:
        if not self.hidden:
            return [self.block("lam", self.lam_given_z)]
        return [
            self.block("z", self.z_given_lam, given=("lam",)),
            self.block("lam", self.lam_given_z, given=("z_sum",)),
        ]

    def pooled(self, z: Array) -> Array:
        """Hidden data with the same posteriors as `z`, but far fewer distinct values."""
        return np.asarray(z.sum(axis=-1, keepdims=True))

    def complete_data_posterior(self, key: str, state: State) -> Gamma:
        return self.lam_given_z(state)

    @property
    def _least_mean(self) -> float:
        return (self.seen_sum + self.least * self.hidden) / self.total

    def default_start(self) -> dict[str, Values]:
        return {"lam": self._least_mean, "z": self.least}

    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        return {"lam": self._least_mean * np.exp(rng.uniform(-0.5, 0.5, count))}

    def complete_start(self, state: dict[str, Array]) -> None:
        # The table that the hidden counts are drawn from grows with √λ.
        if max(state["lam"].max(), state["z"].max(initial=0)) > _LARGEST_START + self.least:
            raise ValueError(f"The start of lam and of z must be at most {_LARGEST_START:,}.")

    def derived(self) -> dict[str, Quantity]:
        support = Support(self.least * self.hidden, discrete=True)
        return {"z_sum": Quantity("Σz", ("z",), lambda z: z.sum(axis=-1), support)}

    def log_marginal(self, log_lam: Array) -> Array:
        """The posterior of log λ given only the grouped counts."""
        lam, least = np.exp(log_lam), self.least
        # Far below the open cell its probability underflows; the series for it does not.
        series = least * log_lam - lam - math.lgamma(least + 1)
        series += np.log(hyp1f1(1, least + 1, np.minimum(lam, least)))
        log_open = np.where(lam < least, series, np.log(gammainc(least, lam)))
        seen = self.seen_sum * log_lam - (self.total - self.hidden) * lam
        return np.asarray(seen + self.hidden * log_open)

    def integrate(self) -> GridPosterior:
        grid = Grid.fit(
            self.log_marginal, [math.log(self._least_mean)], lambda t: {"lam": np.exp(t)}
        )
        return GridPosterior({"lam": (grid, LOG)})

    def marginal(self, key: str) -> Marginal | None:
        self.check_key(key)
        return self.posterior.marginal(key) if key == "lam" else None

    def joint(self, x: str, y: str) -> Surface | None:
        """The sum of the hidden counts against λ. Each count's pmf is convolved by its FFT."""
        if {x, y} != {"z_sum", "lam"}:
            return None
        edges = self.posterior.bin_edges("lam")
        lam = (edges[1:] + edges[:-1]) / 2
        values, mass = (table[..., 0] for table in self.z_given_lam({"lam": lam}).table())
        excess = values - self.least
        mean = (excess * mass).sum(axis=0)
        sd = np.sqrt(self.hidden * ((excess - mean) ** 2 * mass).sum(axis=0))
        first = int(max((self.hidden * mean - 6 * sd).min() - 5, 0))
        size = int((self.hidden * mean + 6 * sd).max()) + 10 - first
        one_count = np.zeros((size, len(lam)))
        np.add.at(one_count, (excess % size, np.arange(len(lam))), mass)
        wrapped = np.fft.irfft(np.fft.rfft(one_count, axis=0) ** self.hidden, size, axis=0)
        sums = np.arange(first, first + size, max(size // 150, 1))
        joint = np.maximum(wrapped[sums % size], 0) * np.diff(
            self.posterior.marginal("lam").cdf(edges)
        )
        surface = Surface.over_counts(
            sums + self.least * self.hidden, lam + 0 * joint, joint, joint
        )
        return surface if x == "z_sum" else surface.swapped()
