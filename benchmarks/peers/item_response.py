"""A logistic item-response model (Rasch 1960), in BUGS, with simulated answers."""

import numpy as np
from scipy.special import expit

from samplers.support.arrays import Array

CODE = """
for (i in 1:N) {
  for (k in 1:K) {
    logit(p[i, k]) <- theta[i] - difficulty[k]
    y[i, k] ~ dbern(p[i, k])
  }
  theta[i] ~ dnorm(0, tau)
}
for (k in 1:K) { difficulty[k] ~ dnorm(0, 0.0001) }
sigma ~ dunif(0, 100)
tau <- pow(sigma, -2)
"""
DIFFICULTIES = np.array([-2.7, -1.0, -0.2, -1.3, -2.1])


def data(people: int) -> dict[str, Array | int]:
    rng = np.random.default_rng(1)
    chances = expit(rng.normal(0, 0.8, (people, 1)) - DIFFICULTIES)
    return {"N": people, "K": len(DIFFICULTIES), "y": (rng.random(chances.shape) < chances) * 1.0}
