"""What a model declares."""

import dataclasses
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from samplers.blocks import Block, ElementBlock, Update
from samplers.distributions.base import Distribution
from samplers.exact.answers import Answers
from samplers.exact.marginal import Marginal
from samplers.loops import Loop
from samplers.observations import Observations
from samplers.support.arrays import Array, State, Values
from samplers.support.scales import LINEAR
from samplers.updates.exact import Exact
from samplers.variables import REAL, Quantity, Variable, element_key, split_key


class Losses:
    """The draws of a run that are not results, as when a prediction overflows. Here, none are."""

    # The variables that lost any draws.
    names: frozenset[str] = frozenset()

    def cautions(self) -> tuple[str, ...]:
        """A sentence or two about each node that lost draws."""
        return ()

    def blanked(self, key: str, draws: Array) -> Array:
        """The draws of a scalar or of a whole output, with NaN for those that were lost."""
        return draws


class Model(ABC):
    """A target distribution, as variables and blocks. Each is a dataclass of its arguments."""

    variables: Mapping[str, Variable]
    # Things that a user should know about this model with these data.
    cautions: tuple[str, ...] = ()
    # Whether its conditionals take NumPy's scalars as well as arrays, and give the same draws.
    # They must square with `np.square`: a scalar's power may differ in its last bit.
    accepts_scalars = False

    @abstractmethod
    def blocks(self) -> list[Block]:
        """The blocks that the scan chooses among, in order."""

    def closing_blocks(self) -> list[Block]:
        """Blocks drawn, in order, at the end of every iteration, whatever the scan.

        A collapsed sampler redraws here what it integrated out. Left to a scan, those draws could
        come before the update they depend on, and the joint distribution would be wrong.
        """
        return []

    @abstractmethod
    def default_start(self) -> dict[str, Values]:
        """Where the first chain starts, by variable."""

    @abstractmethod
    def spread_starts(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """Starts more spread out than the target. A variable left out keeps its default."""

    def complete_start(self, state: dict[str, Array]) -> None:
        """Add auxiliary variables to a start, and check conditions that tie variables together."""
        return

    def compiled_loop(self, initial: State, rng: np.random.Generator) -> Loop | None:
        """A fast loop over its blocks in order, each by its default update. By default, none."""
        return None

    def losses(self, draws: Callable[[str], Array]) -> Losses:
        """What a run lost. `draws` gives each variable's, as (chains, iterations, ...)."""
        return Losses()

    def observations(self) -> Sequence[Observations]:
        """Its data, an array at a time, each with the way to simulate it. By default, none."""
        return ()

    def derived(self) -> dict[str, Quantity]:
        """Functions of the variables that are worth watching."""
        return {}

    def outputs(self) -> Mapping[str, Quantity | None]:
        """What a run's draws hold: variables as they are, and arrays that are made from them."""
        return {name: None for name, variable in self.variables.items() if not variable.auxiliary}

    def columns_of(self, name: str) -> dict[str, int]:
        """The key of each element of an output, and its place among them all."""
        shape = self.variables[name].shape
        return {element_key(name, at): at for at in range(*shape)} if shape else {name: 0}

    @property
    def work(self) -> int:
        """About how many numbers it takes to work out a conditional, for one chain."""
        return sum(math.prod(variable.shape) for variable in self.variables.values())

    @cached_property
    def exact(self) -> Answers["Model"]:
        """What is known exactly of the target. By default, nothing."""
        return Answers(self)

    def marginal(self, key: str) -> Marginal | None:
        """The exact distribution of a quantity, if it is known."""
        self.check_key(key)
        return self.exact.marginal(key)

    def block(
        self,
        name: str,
        conditional: Callable[[State], Distribution],
        given: tuple[str, ...] = (),
        update: Update | None = None,
    ) -> Block:
        """The block of one whole variable, moved by `Exact` unless `update` says otherwise."""
        variable = self.variables[name]
        bounded = variable.stored is LINEAR and variable.support is not REAL
        return Block(
            name,
            conditional,
            update or Exact(),
            given,
            in_support=variable.support.contains if bounded else None,
            positive=bounded and variable.support.low >= 0,
        )

    def element_blocks(
        self, name: str, conditional: Callable[..., Distribution], given: tuple[str, ...]
    ) -> list[Block]:
        """A block for each element of a vector that is stored unbounded."""
        (size,) = self.variables[name].shape
        return [
            ElementBlock(name, partial(conditional, index=index), Exact(), given, index=index)
            for index in range(size)
        ]

    def symbol_of(self, block: Block) -> str:
        symbols = [self.variables[name].symbol for name in block.variables]
        return f"({', '.join(symbols)})" if len(symbols) > 1 else symbols[0]

    def scalar_keys(self) -> list[str]:
        """The scalar parameters, then the derived quantities."""
        plain = [name for name, v in self.variables.items() if not v.shape and not v.auxiliary]
        return [*plain, *self.derived()]

    def check_key(self, key: object, auxiliary: bool = False) -> None:
        """Refuse a key that names no scalar, which could otherwise be taken for another one."""
        names = [n for n, v in self.variables.items() if auxiliary or not v.auxiliary]
        sizes = {name: self.variables[name].shape for name in names}
        plain = [*(name for name in names if not sizes[name]), *self.derived()]
        if isinstance(key, str):
            element = re.fullmatch(r"(\w+)\[([1-9][0-9]{0,9})\]", key)
            if key in plain or (element and (int(element[2]),) <= sizes.get(element[1], ())):
                return
        vectors = [f"{n}[1] to {n}[{size[0]}]" for n, size in sizes.items() if size > (0,)]
        raise ValueError(f"key must be one of {', '.join(plain + vectors)}; not {key!r}.")

    def quantity(self, key: str) -> Quantity:
        """The scalar called `key`: `"tau"`, `"mu[2]"` (counting from 1) or a derived one."""
        name, index = split_key(key)
        if name not in self.variables:
            return self.derived()[key]
        variable = self.variables[name]
        symbol = variable.symbol if index is None else variable.element_symbol(index)
        sources = variable.sources or (name,)
        return Quantity(
            symbol, sources, variable.compute, variable.support, variable.heavy_tailed, index
        )

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that build this model again. One that is switched off is left out."""
        model: Any = self
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(model)}
        return {k: value for k, value in values.items() if value is not None and value is not False}

    def plain_arguments(self) -> dict[str, Any]:
        """`arguments` with lists for arrays, so that their `repr` is Python source."""
        return {
            name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in self.arguments.items()
        }

    def __repr__(self) -> str:
        written = ", ".join(f"{name}={value!r}" for name, value in self.plain_arguments().items())
        return f"{type(self).__name__}({written})"
