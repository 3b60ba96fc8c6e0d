"""The distributions that can be typed, in a model or in a formula: one entry for each."""

from samplers.formulas.arithmetic.terms import OPERATIONS
from samplers.formulas.families.continuous import CONTINUOUS
from samplers.formulas.families.counts import COUNTS
from samplers.formulas.families.family import Family, HasTail
from samplers.formulas.families.multivariate import WITH_MATRICES
from samplers.formulas.families.vectors import WITH_VECTORS

FAMILIES: dict[str, Family] = {
    one.name: one for one in (*CONTINUOUS, *COUNTS, *WITH_VECTORS, *WITH_MATRICES)
}
ALIASES = {alias: one.name for one in FAMILIES.values() for alias in one.aliases}

# The log density of a truncated node subtracts one of these.
OPERATIONS.update(
    {
        one.truncation_operation: one.tail.log_between
        for one in FAMILIES.values()
        if isinstance(one, HasTail)
    }
)
