"""Links, the runs that they should give, and a reader of the numbers in sentences."""

import re

import numpy as np

from samplers import BivariateNormal, RandomWalk, Run, sample
from tests.browser.player import Player

METROPOLIS = (
    "bivariate_normal?rho=0.8&theta2_update=random_walk&theta2_scale=3"
    "&start_theta1=-2&start_theta2=2.5&iterations=600&burn_in=100&chains=3&seed=7"
)
_NUMBER = re.compile(r"(−?[0-9][0-9,]*(?<!,)(?:\.[0-9]+)?)(?:×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?")
_PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")


def metropolis_run(rho: float = 0.8, seed: int = 7) -> Run:
    model = BivariateNormal(rho)
    return sample(
        model,
        iterations=600,
        chains=3,
        seed=seed,
        start={"theta1": -2, "theta2": 2.5},
        updates={"theta2": RandomWalk(3 * model.conditional_sd)},
    )


def assert_plays(player: Player, run: Run, key: str, track: int = 0) -> None:
    # Draws travel to the browser in single precision.
    np.testing.assert_allclose(player.draws(key, track), run.values(key), rtol=1e-6, atol=1e-6)


def numbers_in(text: str) -> list[float]:
    return [
        float(f"{digits}e{exponent or 0}".translate(_PLAIN))
        for digits, exponent in _NUMBER.findall(text)
    ]
