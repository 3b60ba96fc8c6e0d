"""The numba functions that play a tape. Only `loading` imports this, since numba is large.

They take pointers, which cost far less to pass than arrays: `check_indices` has checked every index on the
tape, and those that come from a model's values are checked here.
"""

import math
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from samplers.bugs.compiled.tape import SPECIAL_FUNCTIONS, Op, Search
from samplers.formulas.families.counts import LARGEST_MEAN, NO_COUNT
from samplers.updates.brackets import MAX_STEPS
from samplers.updates.slice import MAX_SHRINKS

# With NumPy's error model, dividing by 0 gives ∞ or NaN.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True}
_inner: Any = njit(**OPTIONS, no_cpython_wrapper=True, no_cfunc_wrapper=True)
_inlined: Any = njit(**OPTIONS, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
_ARGUMENT_COUNTS = tuple(SPECIAL_FUNCTIONS.values())
_FROM_OTHER_FILES = *Op, *Search, SPECIAL_FUNCTIONS, MAX_STEPS, MAX_SHRINKS, NO_COUNT, LARGEST_MEAN
_LOWEST = -np.finfo(float).max
# A stretch of the standard normal that holds 0 and is this long has about half of its mass.
_WIDE_STRETCH = 2.5


class _Machine(NamedTuple):
    """Pointers to a tape's tables, and to the addresses of the `SPECIAL_FUNCTIONS`."""

    values: Any
    operands: Any
    lists: Any
    instructions: Any
    functions: Any


@intrinsic  # type: ignore[untyped-decorator]
def _pointer_to(_: Any, array: Any) -> Any:
    """The pointer to the first element of an array."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return context.make_array(array)(context, builder, given[0]).data

    return types.CPointer(array.dtype)(array), build


@intrinsic  # type: ignore[untyped-decorator]
def _call(_: Any, address: Any, numbers: Any) -> Any:
    """Call a function of scipy.special.cython_special, which takes a flag after its numbers."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        flag, double = ir.IntType(32), ir.DoubleType()
        kind = ir.FunctionType(double, [double] * len(numbers) + [flag])
        each = [builder.extract_value(given[1], place) for place in range(len(numbers))]
        return builder.call(builder.inttoptr(given[0], kind.as_pointer()), [*each, flag(0)])

    return types.float64(address, numbers), build


@_inlined
def _arithmetic(op: int, a: float, b: float, c: float) -> float:
    if op == Op.ADD:
        return a + b
    if op == Op.SUBTRACT:
        return a - b
    if op == Op.MULTIPLY:
        return a * b
    if op == Op.DIVIDE:
        return a / b
    if op == Op.NEGATIVE:
        return -a
    if op == Op.SQUARE:
        return a * a
    if op == Op.SQRT:
        return math.sqrt(a)
    if op == Op.ABSOLUTE:
        return abs(a)
    if op == Op.MINIMUM:
        return a if a < b or a != a else b
    if op == Op.MAXIMUM:
        return a if a > b or a != a else b
    if op == Op.FMIN:
        return a if a < b or b != b else b
    if op == Op.FMAX:
        return a if a > b or b != b else b
    if op == Op.LESS:
        return 1.0 * (a < b)
    if op == Op.LESS_EQUAL:
        return 1.0 * (a <= b)
    if op == Op.EQUAL:
        return 1.0 * (a == b)
    if op == Op.NOT_EQUAL:
        return 1.0 * (a != b)
    if op == Op.LOGICAL_AND:
        return 1.0 * ((a != 0) & (b != 0))
    if op == Op.LOGICAL_OR:
        return 1.0 * ((a != 0) | (b != 0))
    if op == Op.WHERE:
        return b if a != 0 else c
    if op == Op.ONLY_IF:
        return 0.0 if a != 0 else -math.inf
    if op == Op.WEIGHTED:
        return 0.0 if a == 0 else a * b
    return a


@_inlined
def _function(op: int, a: float, b: float) -> Any:
    if op == Op.EXP:
        return math.exp(a)
    if op == Op.LOG:
        return math.log(a)
    if op == Op.EXPM1:
        return math.expm1(a)
    if op == Op.LOG1P:
        return math.log1p(a)
    if op == Op.LOGADDEXP:
        return np.logaddexp(a, b)
    if op == Op.POWER:
        return a**b
    if op == Op.SIGN:
        return np.sign(a)
    if op == Op.FLOOR:
        return np.floor(a)
    if op == Op.TRUNC:
        return np.trunc(a)
    if op == Op.SIN:
        return math.sin(a)
    if op == Op.COS:
        return math.cos(a)
    if op == Op.TAN:
        return math.tan(a)
    if op == Op.TANH:
        return math.tanh(a)
    if op == Op.ARCSIN:
        return math.asin(a)
    return math.acos(a) if op == Op.ARCCOS else math.atan(a)


@_inlined
def _special(functions: Any, which: int, a: float, b: float, c: float) -> Any:
    if _ARGUMENT_COUNTS[which] == 1:
        return _call(functions[which], (a,))
    if _ARGUMENT_COUNTS[which] == 2:
        return _call(functions[which], (a, b))
    return _call(functions[which], (a, b, c))


@_inner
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


@_inner
def _beta(rng: Any, a: float, b: float) -> Any:
    """A beta draw, as the share of two gammas. With a small shape those are taken in logs."""
    if min(a, b) >= 1:
        first = rng.standard_gamma(a)
        return first / (first + rng.standard_gamma(b))
    logit = math.log(rng.standard_gamma(a + 1) / rng.standard_gamma(b + 1))
    logit += rng.standard_exponential() / b - rng.standard_exponential() / a
    small = math.exp(-abs(logit))
    return small / (1 + small) if logit < 0 else 1 - small / (1 + small)


@_inner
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
    return float(rng.poisson(a) if op == Op.POISSON else rng.binomial(int(a), b))


@_inner
def _from_list(machine: _Machine, op: int, cell: int, first: int, end: int, third: int) -> None:
    """Work out a cell, and perhaps the next ones, from `lists[first:end]`."""
    values, lists = machine.values, machine.lists
    if op == Op.PICK:
        place = values[third] + 0.5
        # An index that is out of range is caught by a term of its own.
        values[cell] = values[lists[first + int(min(place, end - first - 1) if place > 0 else 0)]]
    elif op == Op.SORT:
        for count in range(third):
            place, value = cell + count, values[lists[first + count]]
            while place > cell and not values[place - 1] <= value and value == value:
                values[place] = values[place - 1]
                place -= 1
            values[place] = value
    elif op == Op.TALLY:
        rows = (end - first) // 2 if third else 0
        for place in range(cell, cell + third):
            values[place] = 0
        for row in range(first, first + rows):
            if 1 <= values[lists[row]] <= third:
                values[cell + int(values[lists[row]]) - 1] += values[lists[row + rows]]
    else:
        pairwise = Op.MULTIPLY if op == Op.PRODUCT else Op.MINIMUM if op == Op.LEAST else Op.MAXIMUM
        found = values[lists[first]]
        for place in range(first + 1, end):
            found = _arithmetic(np.int64(pairwise.value), found, values[lists[place]], 0.0)
        values[cell] = found


@_inlined
def _each(machine: _Machine, op: int, cells: range) -> None:
    values, operands = machine.values, machine.operands
    for cell in cells:
        a, b, c = operands[3 * cell], operands[3 * cell + 1], operands[3 * cell + 2]
        values[cell] = _arithmetic(op, values[a], values[b], values[c])


@_inner
def _play(machine: _Machine, rng: Any, first: int, end: int) -> None:
    """Carry out some instructions."""
    values, operands, lists, instructions, functions = machine
    for row in range(3 * first, 3 * end, 3):
        op = np.int64(instructions[row])
        cells = range(np.int64(instructions[row + 1]), np.int64(instructions[row + 2]))
        # Given a constant, the compiler makes a loop that has no choice to make for each cell.
        if op == Op.MULTIPLY:
            _each(machine, np.int64(Op.MULTIPLY.value), cells)
        elif op == Op.ADD:
            _each(machine, np.int64(Op.ADD.value), cells)
        elif op == Op.SUBTRACT:
            _each(machine, np.int64(Op.SUBTRACT.value), cells)
        elif op == Op.SQUARE:
            _each(machine, np.int64(Op.SQUARE.value), cells)
        elif op < Op.EXP:
            _each(machine, op, cells)
        elif op == Op.SUM:
            for cell in cells:
                total = 0.0
                for place in range(operands[3 * cell], operands[3 * cell + 1]):
                    total += values[lists[place]]
                values[cell] = total
        else:
            for cell in cells:
                a, b, c = operands[3 * cell], operands[3 * cell + 1], operands[3 * cell + 2]
                if op < Op.UNIFORM:
                    values[cell] = _function(op, values[a], values[b])
                elif op < Op.SUM:
                    values[cell] = _draw(rng, op, values[a], values[b])
                elif op < Op.SPECIAL:
                    _from_list(machine, op, cell, np.int64(a), np.int64(b), np.int64(c))
                else:
                    which = op - Op.SPECIAL
                    values[cell] = _special(functions, which, values[a], values[b], values[c])


@_inlined
def _log_density(machine: _Machine, rng: Any, search: Any, x: float) -> Any:
    """Put x in a search's cell, and work out the log density there."""
    machine.values[search[1]] = x
    _play(machine, rng, np.int64(search[3]), np.int64(search[4]))
    return machine.values[search[2]]


@_inner
def _slice_step(machine: _Machine, rng: Any, search: Any) -> None:
    """Step out and shrink (Neal 2003), with the caps of `Slice`."""
    values = machine.values
    origin, width = values[search[1]], values[search[5]]
    height = values[search[2]] - rng.standard_exponential()
    # Points of density 0 stay out, even if rounding has put the current one there.
    height = height if height > _LOWEST else _LOWEST
    left = origin - width * rng.random()
    right, to_left = left + width, int(MAX_STEPS * rng.random())
    to_right = MAX_STEPS - 1 - to_left
    while to_left >= 0 and _log_density(machine, rng, search, left) >= height:
        left, to_left = left - width * (to_left > 0), to_left - 1
    while to_right >= 0 and _log_density(machine, rng, search, right) >= height:
        right, to_right = right + width * (to_right > 0), to_right - 1
    values[search[6]] = min(to_left, to_right) < 0
    for _ in range(MAX_SHRINKS):
        point = left + (right - left) * rng.random()
        if _log_density(machine, rng, search, point) >= height:
            return
        left, right = (point, right) if point < origin else (left, point)
    values[search[1]], values[search[6]] = origin, 1


@_inner
def _enumerate(machine: _Machine, rng: Any, search: Any) -> None:
    """Draw among all the values. Each takes the place of the one so far, by its share of them."""
    values = machine.values
    current, at_current, chosen = values[search[1]], values[search[2]], values[search[5]]
    # The weights so far add up to total × exp(top).
    top, total = -math.inf, 0.0
    for step in range(int(values[search[6]] - values[search[5]]) + 1):
        value = values[search[5]] + step
        log = at_current if value == current else _log_density(machine, rng, search, value)
        if log > top:
            top, total, weight = log, total * math.exp(top - log) if total else 0.0, 1.0
        elif log > -math.inf:
            weight = math.exp(log - top)
        else:
            continue
        total += weight
        if total == weight or rng.random() * total < weight:
            chosen = value
    values[search[1]] = chosen


@_inner
def _iterate(
    functions: Any, tape: Any, rng: Any, carried: Any, made: int, count: int, thin: int, kept: Any
) -> None:
    """Make `count` iterations of one chain, after its first `made`, changing its `carried` cells.

    After each whose number `thin` divides, the first cells go in the next row of `kept`.
    """
    values, stages, searches, successors = tape.values, tape.stages, tape.searches, tape.successors
    if len(carried) != len(successors) or kept.shape[1] > len(carried):
        raise IndexError("The chain's state does not fit its tape.")
    machine = _Machine(
        _pointer_to(values),
        _pointer_to(tape.operands),
        _pointer_to(tape.lists),
        _pointer_to(tape.instructions),
        _pointer_to(functions),
    )
    for cell in range(len(carried)):
        values[cell] = carried[cell]
    row, until_kept = 0, thin - made % thin
    for _ in range(count):
        played = searched = 0
        for stage in range(len(stages)):
            _play(machine, rng, played, np.int64(stages[stage, 0]))
            for n in range(searched, stages[stage, 1]):
                search = (
                    *(searches[n, 0], searches[n, 1], searches[n, 2], searches[n, 3]),
                    *(searches[n, 4], searches[n, 5], searches[n, 6]),
                )
                if search[0] == Search.SLICE:
                    _slice_step(machine, rng, search)
                else:
                    _enumerate(machine, rng, search)
            played, searched = np.int64(stages[stage, 0]), np.int64(stages[stage, 1])
        for cell in range(len(carried)):
            values[cell] = carried[cell] = values[successors[cell]]
        until_kept -= 1
        if not until_kept and row < len(kept):
            for cell in range(kept.shape[1]):
                kept[row, cell] = values[cell]
            row, until_kept = row + 1, thin


def entry() -> Callable[..., None]:
    """The function to compile, which calls `_iterate`."""
    # numba renews its cache when this file or a closure's values change, and for no other file.
    version = 1 + zlib.crc32(repr(_FROM_OTHER_FILES).encode())

    def iterate(
        functions: Any,
        tape: Any,
        rng: Any,
        carried: Any,
        made: int,
        count: int,
        thin: int,
        kept: Any,
    ) -> None:
        if version:
            _iterate(functions, tape, rng, carried, made, count, thin, kept)

    return iterate
