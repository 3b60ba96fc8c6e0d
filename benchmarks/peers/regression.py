"""A varying-intercept regression, in BUGS, with simulated data."""

import numpy as np

from samplers.support.arrays import Array

CODE = """
for (i in 1:N) { y[i] ~ dnorm(a[g[i]] + b * x[i], tau.y) }
for (j in 1:J) { a[j] ~ dnorm(mu.a, tau.a) }
b ~ dnorm(0, 0.0001)
mu.a ~ dnorm(0, 0.0001)
sigma.y ~ dunif(0, 100)
sigma.a ~ dunif(0, 100)
tau.y <- pow(sigma.y, -2)
tau.a <- pow(sigma.a, -2)
"""
GROUPS = 85


def data(rows: int) -> dict[str, Array | int]:
    rng = np.random.default_rng(1)
    groups, x = rng.integers(GROUPS, size=rows), rng.random(rows) < 0.2
    y = rng.normal(1.5, 0.33, GROUPS)[groups] - 0.7 * x + rng.normal(0, 0.76, rows)
    return {"N": rows, "J": GROUPS, "g": groups + 1, "x": x * 1.0, "y": y}
