"""Draws the cells of a tape that are random."""

import math
from typing import Any

from samplers.bugs.compiled.kernel.machine import Machine, inlined, inner, signed
from samplers.bugs.compiled.tape import Op
from samplers.formulas.families.counts import LARGEST_MEAN, NO_COUNT

# A stretch of the standard normal that holds 0 and is this long has about half of its mass.
_WIDE_STRETCH = 2.5
# numba's binomial takes log(1 − p), which has few digits left below this. The Poisson stands in,
# and gets no event's probability wrong by more than p.
_RARE = 1e-9


@inlined
def _normal_between(rng: Any, low: float, high: float) -> Any:
    """A standard normal draw between two bounds, by rejection (Robert 1995)."""
    if not low < high:
        return low
    sign = -1.0 if low + high < 0 else 1.0
    low, high = min(sign * low, sign * high), max(sign * low, sign * high)
    if low <= 0 and high - low > _WIDE_STRETCH:
        while True:
            drawn = rng.standard_normal()
            if low <= drawn <= high:
                return sign * drawn
    # Distances are from the densest point, so that they keep their digits far out in a tail.
    peak = max(low, 0.0)
    # The best exponential proposal has the rate peak + excess.
    excess = 2 / (peak + math.sqrt(peak * peak + 4))
    is_narrow = low <= 0 or (high - low) * (peak + excess) < 1
    while True:
        if is_narrow:
            distance = low - peak + (high - low) * rng.random()
            drop = distance * (peak + distance / 2)
        else:
            distance = rng.standard_exponential() / (peak + excess)
            drop = (distance - excess) ** 2 / 2
        if peak + distance <= high and rng.standard_exponential() >= drop:
            return sign * (peak + distance)


@inner
def _beta(rng: Any, a: float, b: float) -> Any:
    """A beta draw, as the share of two gammas. With a small shape those are taken in logs."""
    if min(a, b) >= 1:
        first = rng.standard_gamma(a)
        return first / (first + rng.standard_gamma(b))
    logit = math.log(rng.standard_gamma(a + 1) / rng.standard_gamma(b + 1))
    logit += rng.standard_exponential() / b - rng.standard_exponential() / a
    small = math.exp(-abs(logit))
    return small / (1 + small) if logit < 0 else 1 - small / (1 + small)


@inlined
def _draw(rng: Any, op: int, a: float, b: float) -> Any:
    """A draw. Impossible parameters give NaN or `NO_COUNT`, where they might loop for ever."""
    if op == Op.UNIFORM:
        return rng.random()
    if op == Op.EXPONENTIAL:
        return rng.standard_exponential()
    if op == Op.NORMAL:
        return rng.standard_normal()
    if op == Op.NORMAL_BETWEEN:
        return _normal_between(rng, a, b)
    if op == Op.GAMMA:
        return rng.standard_gamma(a) if 0 <= a < math.inf else math.nan
    if op == Op.BETA:
        return _beta(rng, a, b) if 0 < a < math.inf and 0 < b < math.inf else math.nan
    if not 0 <= a < LARGEST_MEAN or (op == Op.BINOMIAL and not 0 <= b <= 1):
        return float(NO_COUNT)
    if op == Op.POISSON:
        return float(rng.poisson(a))
    return float(min(rng.poisson(a * b), int(a)) if b < _RARE else rng.binomial(int(a), b))


@inner
def draw_each(machine: Machine, rng: Any, row: int) -> None:
    """Carry out an instruction that draws."""
    values, operands, instructions = machine.values, machine.operands, machine.instructions
    op = signed(instructions[3 * row])
    for cell in range(signed(instructions[3 * row + 1]), signed(instructions[3 * row + 2])):
        values[cell] = _draw(rng, op, values[operands[3 * cell]], values[operands[3 * cell + 1]])
