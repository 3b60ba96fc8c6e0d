"""How many digits it takes to tell values apart."""

import numpy as np

from samplers.support.arrays import Array


def offset_digits(values: Array) -> int:
    """How many leading digits the bulk of the values share, as 10⁹ ± 1 shares nine."""
    flat = np.ravel(values)
    sample = flat[:: max(len(flat) // 200, 1)]
    sample = np.sort(sample[np.isfinite(sample)])
    if not sample.size:
        return 0
    low, middle, high = sample[[len(sample) // 10, len(sample) // 2, -1 - len(sample) // 10]]
    if high == low:
        return 0
    return int(min(np.log10(max(abs(middle) / (high - low), 1)), 12))
