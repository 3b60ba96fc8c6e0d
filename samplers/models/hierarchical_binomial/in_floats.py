"""The Metropolis ratios of α and β in Python's floats, which for a few chains beat NumPy's arrays.

Tests hold them to the conditionals in sampler.py.
"""

from math import inf, lgamma, log

import numpy as np
from scipy.special import log_expit

from samplers.support.arrays import Array, State
from samplers.support.special import PLAIN_LOG_GAMMA_LIMIT

_MOST_CHAINS = 8
# Between these, Python's log gamma agrees with the conditionals.
_LEAST, _MOST = 1e-300, PLAIN_LOG_GAMMA_LIMIT / 2


def shape_log_ratio(name: str, state: State, proposal: Array) -> Array | None:
    """log g(proposal) − log g(current) for "alpha" or "beta", or None if it needs arrays."""
    if len(proposal) > _MOST_CHAINS:
        return None
    logits = state["theta"] if name == "alpha" else -state["theta"]
    others = state["beta" if name == "alpha" else "alpha"].tolist()
    sum_logs, groups = np.add.reduce(log_expit(logits), 1).tolist(), logits.shape[1]
    news, olds, ratios = proposal.tolist(), state[name].tolist(), []
    for chain, new in enumerate(news):
        old, other = olds[chain], others[chain]
        if not (_LEAST < abs(new) < _MOST and _LEAST < old < _MOST and other < _MOST):
            return None
        ratios.append(
            (new - old) * sum_logs[chain]
            - groups * (lgamma(new) - lgamma(new + other) - lgamma(old) + lgamma(old + other))
            - 5 / 2 * (log(new + other) - log(old + other))
            if new > 0
            else -inf
        )
    return np.array(ratios)
