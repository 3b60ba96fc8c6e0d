"""The classes with which an entry states its conjugate pairs.

A conjugate conditional is fixed by two sums, to which the prior and each child add a part. The
entries give those parts as plain arithmetic. The sampler runs that arithmetic on terms, and the
printed derivation on trees. A Dirichlet only counts categories, which each does in its own way.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, TypeAlias

# A `Term`, or an `algebra.Expression`. Both have + − × ÷, powers and `log`. Where the node or its
# child is multivariate, it is a `SparseMatrix` or a `MatrixTree`, which have @, `T` and `inverse`.
Symbolic: TypeAlias = Any


class Dependence(IntEnum):
    """How a child's parameter depends on a node, from the simplest way up."""

    ITSELF, MULTIPLE, LINEAR, OTHER = range(4)


@dataclass(frozen=True, eq=False)
class Conjugacy:
    """A kind of conjugate conditional.

    `name` is what `BugsModel.samplers` calls it, and `family` names its distribution. A child's
    parameter may depend on the node in ways up to `dependence`.
    """

    name: str
    family: str
    dependence: Dependence


# Its sums are precision × mean, and the precision.
NORMAL = Conjugacy("normal", "dnorm", Dependence.LINEAR)
# Its sums are the shape and the rate.
GAMMA = Conjugacy("gamma", "dgamma", Dependence.MULTIPLE)
# Its sums are the two shapes.
BETA = Conjugacy("beta", "dbeta", Dependence.ITSELF)
# It has a sum for each category instead: the prior's shape, plus the count of that category.
DIRICHLET = Conjugacy("dirichlet", "ddirch", Dependence.ITSELF)
# Its sums are the vector precision × mean, and the precision matrix.
MULTIVARIATE_NORMAL = Conjugacy("multivariate normal", "dmnorm", Dependence.LINEAR)
# Its sums are the matrix R and the degrees of freedom.
WISHART = Conjugacy("wishart", "dwish", Dependence.MULTIPLE)


@dataclass(frozen=True)
class Observation:
    """One row of a child, in which a parameter is `slope` × the node + `rest`.

    `present` is 1, or 0 where an index picks another node. For a gamma node, a vector counts as
    many times as it has elements.
    """

    y: Symbolic
    parameters: Sequence[Symbolic]
    slope: Symbolic
    rest: Symbolic
    present: Symbolic

    def logged(self) -> "Observation":
        """The same, with log y in place of y."""
        return replace(self, y=self.y.log())


def sums_for_a_linear_mean(
    row: Observation, precision: Symbolic = None
) -> tuple[Symbolic, Symbolic]:
    """A normal child's sums in matrix form. By default its second parameter is its precision."""
    weighted = row.slope.T @ (precision or row.parameters[1])
    return weighted @ (row.y - row.rest), weighted @ row.slope


@dataclass(frozen=True)
class AsPrior:
    """A prior's part of the two sums, as a function of its parameters. A Dirichlet has none.

    With `only_with`, it is conjugate only if its parameters are those numbers.
    """

    conjugacy: Conjugacy
    sums: Callable[..., tuple[Symbolic, Symbolic]] | None
    only_with: tuple[float, ...] = ()


@dataclass(frozen=True)
class AsChild:
    """A child's part of the two sums, when the node is in `parameter`. A Dirichlet's has none."""

    parameter: str
    sums: Callable[[Observation], tuple[Symbolic, Symbolic]] | None
