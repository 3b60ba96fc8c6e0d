"""A full conditional, as the trees that are checked and then typeset."""

from dataclasses import dataclass

from samplers.bugs.graph.arrays import Rows
from samplers.bugs.planning.plans import Plan
from samplers.formulas import algebra
from samplers.formulas.algebra import is_a, over
from samplers.formulas.syntax import Call, Name, Node, parts_of, walk


@dataclass(frozen=True)
class Derivation:
    """The full conditional of `target`, as formulas that hold at `rows` of `plan`'s statement.

    `parameters` are those of the conjugate distribution, if they could be written down: see
    `closed_forms`. Unless `is_minimal`, some of the `factors` are whole statements.
    """

    plan: Plan
    target: Name
    rows: Rows
    factors: tuple[Node, ...]
    is_minimal: bool = True
    parameters: tuple[Node, ...] = ()

    @property
    def bounds(self) -> list[tuple[Node, ...]]:
        """The (low, high) of each truncation or censoring of the prior. A missing end is "none"."""
        return [parts_of(part)[1:] for part in walk(self.factors[0]) if is_a(part, "T", "C")]

    @property
    def closed_form(self) -> tuple[Call, dict[Node, Node]]:
        """The conjugate density, and the formula for each letter that it introduces."""
        assert self.plan.conjugacy
        family = self.plan.conjugacy.family
        if self.plan.kind not in ("normal", "multivariate normal"):
            return Call(family, (self.target, *self.parameters)), {}
        weighted, precision = self.parameters
        names = {*self.plan.graph.arrays, *algebra.letters_in(*self.factors), *self.rows.variables}
        # The precision, and the precision times the mean.
        p, b = (
            Name(next(letter for letter in letters if letter not in names))
            for letters in (("P", "Q", "P'"), ("B", "C", "B'"))
        )
        mean = over(b, p) if family == "dnorm" else Call("@", (Call("inverse", (p,)), b))
        return Call(family, (self.target, mean, p)), {p: precision, b: weighted}
