"""What the Metropolis–Hastings updates share."""

import numpy as np

from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution
from samplers.distributions.discrete import Discrete
from samplers.support.arrays import Array


def accept_or_stay(
    current: Array, proposal: Array, log_ratio: Array, rng: np.random.Generator
) -> Move:
    """Accept with probability min(1, ratio); a rejection repeats the current value.

    Records `value`, `current`, `proposal`, `probability`, `uniform` and `accepted`. The last three
    have the shape of `log_ratio`: independent elements of a vector are decided one by one.
    """
    # fmax turns the NaN of an impossible proposal into a probability of 0.
    probability = np.fmax(np.exp(np.minimum(log_ratio, 0.0)), 0.0)
    uniform = rng.random(probability.shape)
    accepted = uniform < probability
    moves = accepted if accepted.ndim == current.ndim else accepted[:, None]
    return {
        "value": np.where(moves, proposal, current),
        "current": current,
        "proposal": proposal,
        "probability": probability,
        "uniform": uniform,
        "accepted": accepted,
    }


def continuous_refusal(block: Block, conditional: Distribution, log_scale: bool) -> str | None:
    if isinstance(conditional, Discrete):
        return "it is discrete; use Exact or Metropolized"
    if log_scale and not block.positive:
        return "log_scale is only for a block that is positive"
    return None
