"""Finds a few far draws that decide a mean and an sd. Ranks, and so R-hat and ESS, hardly see them.

Sound draws from a heavy tail have far values too, but throughout the run. So the far draws are
measured against how far the others reach.
"""

from dataclasses import dataclass

import numpy as np

from samplers.support.arrays import Array

# Outliers multiply the sd by at least this much, and so are half of the variance.
_LEAST_INFLATION = np.sqrt(2)
# If the other draws reach r half-widths of their middle 90%, outliers pass factor × r^power of
# them. Chance seldom puts a far draw at the very start of a chain, so less is asked there.
_FACTOR, _POWER = 3.0, 4.0
_FACTOR_AT_START, _POWER_AT_START = 1.0, 1.5


@dataclass(frozen=True)
class Outliers:
    """The `farthest` draw, its `chain` from 0, and whether chains open with such draws."""

    farthest: float
    chain: int
    at_start: bool


@np.errstate(all="ignore")
def find_outliers(draws: Array) -> Outliers | None:
    """Look at the openings of the chains, (chains, iterations), then at one chain and one half."""
    centred = draws - np.median(draws)
    distances = np.abs(centred)
    chain, iteration = np.unravel_index(distances.argmax(), draws.shape)
    chains, iterations = np.indices(draws.shape)
    late = iterations >= draws.shape[1] // 2
    opening = np.logical_and.accumulate(distances > distances[late].max(), axis=1)
    # Squares of huge draws overflow.
    scaled = centred / distances.max()
    for far, factor, power in (
        (opening, _FACTOR_AT_START, _POWER_AT_START),
        (chains == chain, _FACTOR, _POWER),
        (late == late[chain, iteration], _FACTOR, _POWER),
    ):
        if far.all() or not far[chain, iteration]:
            continue
        others = draws[~far]
        low, middle, high = np.quantile(others, [0.05, 0.5, 0.95])
        width, reach = (high - low) / 2, np.abs(others - middle).max()
        inflation = scaled.std() * distances.max() / reach / ((others - middle) / reach).std()
        is_beyond = distances.max() / width > factor * (reach / width) ** power
        if is_beyond and inflation > _LEAST_INFLATION:
            at_start = bool(opening[chain, iteration])
            return Outliers(float(draws[chain, iteration]), int(chain), at_start)
    return None
