"""Tells a straight ridge, which a learnt proposal cures, from other shapes that slow a chain."""

import numpy as np

from samplers.diagnostics.agreement import has_one_mode
from samplers.run import Run

# The draws are at least this many times as long as they are wide.
_LEAST_LENGTH = 3
# The coordinates of a straight ridge have one shape: their quantiles have this much correlation.
_LEAST_LIKENESS = 0.99
_SHARES = np.linspace(0.01, 0.99, 25)


def lies_on_a_ridge(run: Run, burn_in: int) -> bool:
    """Whether a run in the plane has long, thin draws, and a target that is straight.

    A slow chain sees only a piece of a bend or one mode, so the exact marginals have a say.
    """
    model, keys = run.model, run.parameter_names
    if len(keys) != 2 or any(model.variables[key].shape for key in keys):
        return False
    points = np.array([run.values(key)[:, burn_in:].ravel() for key in keys], float)
    extents = np.linalg.svd(points - points.mean(axis=1, keepdims=True), compute_uv=False)
    if not extents[0] > _LEAST_LENGTH * extents[-1]:
        return False
    x, y = map(model.marginal, keys)
    if not (x and y):
        return True
    across, up = x.quantile(_SHARES), y.quantile(_SHARES)
    likeness = np.abs(np.corrcoef([across, up, up[::-1]])[0, 1:]).max()
    return bool(likeness > _LEAST_LIKENESS) and has_one_mode(x) and has_one_mode(y)
