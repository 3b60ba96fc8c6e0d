"""Tells a straight ridge, which a learnt proposal cures, from other shapes that slow a chain.

A slow chain's draws are long and thin on any target, so the target itself is asked.
"""

import numpy as np

from samplers.diagnostics.agreement import has_one_mode
from samplers.run import Run
from samplers.updates.metropolis import straight_refusal

# A ridge's largest marginal sd is over this many times the sd of one of its conditionals.
_LEAST_LENGTH = 2
# The coordinates of a straight ridge have one shape: their quantiles have this much correlation.
_LEAST_LIKENESS = 0.99
_SHARES = np.linspace(0.01, 0.99, 25)
_PROBED_DRAWS = 15


@np.errstate(all="ignore")
def lies_on_a_ridge(run: Run, burn_in: int) -> bool:
    """Whether a run's target is in the plane, and is known to be thin and straight."""
    model, keys = run.model, run.parameter_names
    if len(keys) != 2 or any(model.variables[key].shape for key in keys):
        return False
    x, y = map(model.marginal, keys)
    if not (x and y):
        return False
    across, up = x.quantile(_SHARES), y.quantile(_SHARES)
    likeness = np.abs(np.corrcoef([across, up, up[::-1]])[0, 1:]).max()
    is_straight = likeness > _LEAST_LIKENESS and has_one_mode(x) and has_one_mode(y)
    return bool(is_straight) and _is_thinner(
        run, burn_in, max(across.std(), up.std()) / _LEAST_LENGTH
    )


def _is_thinner(run: Run, burn_in: int, sd: float) -> bool:
    """Whether log g bends more along some axis, at most draws, than a normal's with that sd."""
    picked = np.linspace(burn_in, run.iterations - 1, _PROBED_DRAWS).astype(int)
    state = run.state_at(run.iteration_ends[picked])
    for block in run.model.blocks():
        conditional, at = block.conditional(state), block.read(state)
        if straight_refusal(block, conditional):
            return False
        for step in sd * np.eye(at[0].size):
            left, here, right = block.log_target(conditional, np.array([at - step, at, at + step]))
            # A bound on one side only is no sign of a ridge.
            bends = (2 * here - left - right > 1) & (np.isfinite(left) == np.isfinite(right))
            if bends.mean() > 0.5:
                return True
    return False
