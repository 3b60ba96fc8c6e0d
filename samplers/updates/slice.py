"""Slice sampling of one scalar block (Neal 2003)."""

from dataclasses import dataclass

import numpy as np

from samplers.blocks import Block, Move
from samplers.distributions.base import Distribution
from samplers.support import arguments
from samplers.support.arrays import Array, State, Values
from samplers.updates.brackets import Bracket, InSlice, double, doubling_test, step_out
from samplers.updates.metropolis import continuous_refusal

METHODS = {"stepping_out": step_out, "doubling": double}
# A move that misses this often keeps its value, which leaves the target invariant.
MAX_SHRINKS = 200
_DEAR_WORK = 4000
_LOWEST_FLOAT = -np.finfo(float).max


@dataclass(frozen=True)
class Slice:
    """Draw a height, bracket the slice at that height, then shrink until a point lies in it.

    Records `value`, `current`, `log_drop` (log of height / g(current)), `first_left`, `growth`
    (see `Bracket`), `misses`, `evaluations`, `capped`, and `tries`, whose last axis is (point,
    whether it was in the slice). With `log_scale`, brackets and tries are logarithms.
    Of a vector or a whole number it records only `value` and `capped`.
    """

    width: float = 1.0
    method: str = "stepping_out"
    log_scale: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", arguments.positive("width", self.width))
        arguments.one_of("method", self.method, METHODS)
        arguments.flag("log_scale", self.log_scale)

    def refusal(self, block: Block, conditional: Distribution, value: Array) -> str | None:
        refused = value.ndim > 1 and block.units is None
        not_scalar = "it is a vector, and this update is for scalars" if refused else None
        return (
            continuous_refusal(block, conditional, self.log_scale, takes_whole=True) or not_scalar
        )

    def move(self, block: Block, state: State, rng: np.random.Generator) -> Move:
        conditional, current = block.conditional(state), block.read(state)
        dear = getattr(conditional, "work", 0) > _DEAR_WORK

        def log_g(x: Array) -> Array:
            if self.log_scale:
                return np.asarray(block.log_target(conditional, np.exp(x)) + x)
            return block.log_target(conditional, np.floor(x) if block.whole else x)

        origin = np.log(current) if self.log_scale else current
        if block.whole:
            # A whole number is the floor of a point on a line.
            origin = origin + rng.random(origin.shape)
        if current.ndim == 1 and not block.whole:
            made = self.search(log_g, origin, rng, dear) | {"current": current}
        else:
            made = self._search_each(
                log_g, origin, 1 if block.units is None else block.units, rng, dear
            )
        if self.log_scale:
            made["value"] = np.where(made["value"] == origin, current, np.exp(made["value"]))
        if block.whole:
            made["value"] = np.floor(made["value"]).astype(current.dtype)
        return made

    def _search_each(
        self, log_g: InSlice, origin: Array, units: Values, rng: np.random.Generator, dear: bool
    ) -> Move:
        """Elements are searched side by side, as chains are."""

        def flat(x: Array) -> Array:
            return log_g(origin + x.reshape(x.shape[:-1] + origin.shape) * units).reshape(x.shape)

        made = self.search(flat, np.zeros(origin.size), rng, dear)
        return {
            "value": origin + made["value"].reshape(origin.shape) * units,
            "capped": np.asarray(made["capped"].reshape(len(origin), -1).any(axis=1)),
        }

    def search(
        self, log_g: InSlice, origin: Array, rng: np.random.Generator, dear: bool = False
    ) -> Move:
        log_drop = -rng.standard_exponential(len(origin))
        # The floor keeps points of density 0 out even if rounding has put the current one there.
        log_height = np.fmax(log_g(origin) + log_drop, _LOWEST_FLOAT)

        def in_slice(x: Array) -> Array:
            return np.asarray(log_g(x) >= log_height)

        left = origin - self.width * rng.random(len(origin))
        first = np.array((left, left + self.width))
        bracket = METHODS[self.method](in_slice, first, self.width, rng, dear)
        return self._shrink(in_slice, bracket, origin, rng) | {
            "log_drop": log_drop,
            "first_left": left,
        }

    def _shrink(
        self, in_slice: InSlice, bracket: Bracket, origin: Array, rng: np.random.Generator
    ) -> Move:
        left, right = bracket.ends
        value = origin
        waiting = np.ones(len(origin), bool)
        misses = np.zeros(len(origin), np.int32)
        evaluations = bracket.evaluations + 1
        tries = []
        for _ in range(MAX_SHRINKS):
            point = left + (right - left) * rng.random(len(origin))
            inside = in_slice(point)
            tries.append((point, inside))
            found = waiting & inside
            if self.method == "doubling" and np.count_nonzero(found):
                passed, used = doubling_test(in_slice, bracket, self.width, origin, point)
                evaluations += found * used
                found &= passed
            value = np.where(found, point, value)
            waiting ^= found
            # On so few values, counting takes a fifth of the time of any().
            if not np.count_nonzero(waiting):
                break
            misses += waiting
            below = point < origin
            left, right = np.where(below, point, left), np.where(below, right, point)
        return {
            "value": value,
            "growth": bracket.growth.T,
            "misses": misses,
            "evaluations": evaluations + misses + ~waiting,
            "capped": bracket.capped | waiting,
            "tries": np.array(tries).swapaxes(1, 2),
        }
