"""The beta-binomial likelihood of many groups, with every θᵢ integrated out."""

import numpy as np
from scipy.special import gammaln

from samplers.support.arrays import Array
from samplers.support.special import PLAIN_LOG_GAMMA_LIMIT, log_gamma_ratio


class BetaBinomialLikelihood:
    """Σᵢ log B(α + yᵢ, β + nᵢ − yᵢ) − log B(α, β).

    That is a sum of terms log Γ(c + k) − log Γ(c), where c is α, β or α + β and k is a count.
    Groups share counts, so each distinct term is worked out once.
    """

    def __init__(self, y: Array, n: Array) -> None:
        bases, counts, weights = [], [], []
        for base, (values, sign) in enumerate([(y, 1), (n - y, 1), (n, -1)]):
            distinct, repeats = np.unique(values[values > 0], return_counts=True)
            # The last term, with k = 0, subtracts all the log Γ(c) at once.
            bases += [base] * (len(distinct) + 1)
            counts += [*distinct, 0]
            weights += [*(sign * repeats), -sign * repeats.sum()]
        self._takes = np.array([[1.0, 0.0, 1.0], [0.0, 1.0, 1.0]])[:, bases]
        self._counts, self._weights = np.array(counts, float), np.array(weights, float)

    def __call__(self, alpha: Array, beta: Array) -> Array:
        bases = alpha[..., None] * self._takes[0] + beta[..., None] * self._takes[1]
        result = gammaln(bases + self._counts) @ self._weights
        huge = bases[..., -1] > PLAIN_LOG_GAMMA_LIMIT
        if huge.any():
            large = bases[huge]
            result[huge] = (
                log_gamma_ratio(large + self._counts, large, self._counts) @ self._weights
            )
        return np.asarray(result)
