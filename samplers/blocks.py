"""Blocks: the parts of the state that move together."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

import numpy as np

from samplers.distributions.base import Distribution
from samplers.support.arrays import Array, State

# The record of one move of every chain. It always has "value", the block's new value.
Move: TypeAlias = dict[str, Array]
Conditional: TypeAlias = Callable[[State], Distribution]
# NumPy would make an array of it at every move.
_IMPOSSIBLE = np.array(-np.inf)


class Update(Protocol):
    """A way to move one block. `samplers.updates` documents what each one records."""

    def refusal(self, block: "Block", conditional: Distribution, value: Array) -> str | None:
        """Why this update cannot move that block, or None if it can."""

    def move(self, block: "Block", state: State, rng: np.random.Generator) -> Move: ...


@dataclass(frozen=True, eq=False)
class Block:
    """The variable `name`, its full conditional and its default update.

    `given` names the scalars that the conditional depends on, for the narration.
    `positive` allows updates on the log scale; `inside` tests the support.
    A block with `units` takes slice steps element by element, with widths in those units. With
    `narrowed`, it can give the conditional of one column alone.
    """

    name: str
    conditional: Conditional
    update: Update
    given: tuple[str, ...] = ()
    inside: Callable[[Array], Array] | None = field(default=None, kw_only=True)
    positive: bool = field(default=False, kw_only=True)
    whole: bool = field(default=False, kw_only=True)
    units: Array | None = field(default=None, kw_only=True)
    narrowed: Callable[[int], Conditional | None] | None = field(default=None, kw_only=True)

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.name,)

    def covers(self, variable: str, index: int | None) -> bool:
        """Whether a move changes that variable, or that element of it."""
        return variable in self.variables

    def column(self, index: int) -> int:
        """Where an element of its variable is in the block's own value."""
        return index

    def read(self, state: State) -> Array:
        return state[self.name]

    def write(self, state: dict[str, Array], value: Array) -> None:
        state[self.name] = value

    def unpack(self, value: Array) -> dict[str, Array]:
        return {self.name: value}

    def log_target(self, conditional: Distribution, x: Array) -> Array:
        """The conditional's log density, and −∞ outside the support."""
        if self.inside is None:
            return conditional.log_density(x)
        return np.where(self.inside(x), conditional.log_density(x), _IMPOSSIBLE)


@dataclass(frozen=True, eq=False, kw_only=True)
class ElementBlock(Block):
    """One element of the vector `name`."""

    index: int

    def covers(self, variable: str, index: int | None) -> bool:
        return variable == self.name and index in (None, self.index)

    def read(self, state: State) -> Array:
        return state[self.name][:, self.index].copy()

    def write(self, state: dict[str, Array], value: Array) -> None:
        state[self.name][:, self.index] = value


@dataclass(frozen=True, eq=False, kw_only=True)
class PartBlock(Block):
    """Several elements of the vector `name`."""

    index: Array

    def covers(self, variable: str, index: int | None) -> bool:
        return variable == self.name and (index is None or index in self.index)

    def column(self, index: int) -> int:
        return int(np.argmax(self.index == index))

    def read(self, state: State) -> Array:
        return state[self.name].take(self.index, 1)

    def write(self, state: dict[str, Array], value: Array) -> None:
        state[self.name][:, self.index] = value


@dataclass(frozen=True, eq=False, kw_only=True)
class StandInBlock(Block):
    """Moves the variable `name` by moving another, from which that is computed."""

    stand_in: str

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.stand_in,)

    def read(self, state: State) -> Array:
        return state[self.stand_in]

    def write(self, state: dict[str, Array], value: Array) -> None:
        state[self.stand_in] = value

    def unpack(self, value: Array) -> dict[str, Array]:
        return {self.stand_in: value}


def _unchanged(first: Array, second: Array) -> tuple[Array, Array]:
    return first, second


@dataclass(frozen=True, eq=False, kw_only=True)
class PairBlock(Block):
    """Two scalars as one block of shape (chains, 2), perhaps in other coordinates."""

    pair: tuple[str, str]
    to_block: Callable[[Array, Array], tuple[Array, Array]] = _unchanged
    from_block: Callable[[Array, Array], tuple[Array, Array]] = _unchanged

    @property
    def variables(self) -> tuple[str, ...]:
        return self.pair

    def read(self, state: State) -> Array:
        if self.name in state:
            return state[self.name]
        first, second = self.to_block(state[self.pair[0]], state[self.pair[1]])
        value = np.empty((len(first), 2))
        value[:, 0], value[:, 1] = first, second
        return value

    def write(self, state: dict[str, Array], value: Array) -> None:
        # Going to the variables and back rounds, and a rejection must repeat the value exactly.
        state[self.name] = value
        state[self.pair[0]], state[self.pair[1]] = self.from_block(value[:, 0], value[:, 1])

    def unpack(self, value: Array) -> dict[str, Array]:
        return dict(zip(self.pair, self.from_block(value[..., 0], value[..., 1]), strict=True))
