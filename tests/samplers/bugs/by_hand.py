"""A model in BUGS, and the formulas derived from it, worked out a number at a time with scipy.

It shares only the parser with the package.
"""

import itertools
import math
import operator
from functools import lru_cache

import numpy as np
from scipy import special, stats

from samplers.formulas.syntax import Call, Name, Number

_EMPTY = Call(":", ())
LAWS = {
    "dnorm": lambda m, t: (stats.norm, m, t**-0.5),
    "dlnorm": lambda m, t: (stats.lognorm, t**-0.5, 0, np.exp(m)),
    "dt": lambda m, t, k: (stats.t, k, m, t**-0.5),
    "dgamma": lambda a, b: (stats.gamma, a, 0, 1 / b),
    "dexp": lambda b: (stats.expon, 0, 1 / b),
    "dchisqr": lambda k: (stats.chi2, k),
    "ddexp": lambda m, b: (stats.laplace, m, 1 / b),
    "dlogis": lambda m, b: (stats.logistic, m, 1 / b),
    "dweib": lambda v, b: (stats.weibull_min, v, 0, b ** (-1 / v)),
    "dpar": lambda a, c: (stats.pareto, a, 0, c),
    "dbeta": lambda a, b: (stats.beta, a, b),
    "dunif": lambda a, b: (stats.uniform, a, b - a),
    "dbern": lambda p: (stats.bernoulli, p),
    "dbin": lambda p, n: (stats.binom, n, p),
    "dpois": lambda m: (stats.poisson, m),
    "dnegbin": lambda p, r: (stats.nbinom, r, p),
}
OTHER_LAWS = {
    "dflat": lambda x: 0.0,
    "dcat": lambda x, w: np.log(w[int(x) - 1] / w.sum()),
    "dmulti": lambda x, w, n: stats.multinomial.logpmf(x, n, w / w.sum()),
    "ddirch": stats.dirichlet.logpdf,
    "dinterval": lambda x, t, cuts: np.log(float(x == np.sum(t > np.asarray(cuts)))),
    "dmnorm": lambda x, m, p: stats.multivariate_normal.logpdf(x, m + 0 * x, np.linalg.inv(p)),
    "dmnorm.vcov": lambda x, m, v: stats.multivariate_normal.logpdf(x, m + 0 * x, v),
    "dmt": lambda x, m, p, k: stats.multivariate_t.logpdf(x, m, np.linalg.inv(p), k),
    "dwish": lambda x, r, k: stats.wishart.logpdf(x, k, np.linalg.inv(r)),
}


def _matrix_product(first, second):
    """As on paper: a vector is a column, and its transpose a row."""
    first, second = (np.reshape(side, (len(side), -1)) for side in (first, second))
    product = first @ second
    return (
        product.item() if product.size == 1 else product[:, 0] if product.shape[1] == 1 else product
    )


FUNCTIONS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": np.divide, "^": np.float_power,
    "pow": np.float_power, "neg": operator.neg, "%*%": np.dot, "inprod": np.dot,
    "==": operator.eq, "equals": operator.eq, "!=": operator.ne, "<": operator.lt,
    "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!": operator.not_,
    "exp": np.exp, "log": np.log, "sqrt": np.sqrt, "abs": abs, "ilogit": special.expit,
    "phi": special.ndtr, "sum": np.sum, "mean": np.mean, "max": max, "step": lambda x: x >= 0,
    "own": lambda x: x, "true": lambda: True, "none": lambda: None,
    "Gamma": special.gamma, "factorial": special.factorial, "choose": special.comb,
    ":": lambda low, high: np.arange(low, high + 1),
    "@": _matrix_product, "t": lambda x: np.atleast_2d(np.transpose(x)), "inverse": np.linalg.inv,
    "det": np.linalg.det, "tr": np.trace, "columns": lambda *columns: np.transpose(columns),
    "ones": lambda n: np.ones(int(n)), "vector": lambda *numbers: np.array(numbers),
}  # fmt: skip


def log_density(law, x, *given):
    if law in OTHER_LAWS:
        return OTHER_LAWS[law](x, *given)
    is_scalar = all(map(np.isscalar, (x, *given)))
    return (_remembered if is_scalar else _remembered.__wrapped__)(law, x, *given)


# scipy is slow, and most factors stay the same when one node moves.
@lru_cache(maxsize=1000)
def _remembered(law, x, *given):
    family, *arguments = LAWS[law](*given)
    return (getattr(family, "logpmf", None) or family.logpdf)(x, *arguments)


def log_mass_between(law, low, high, *given):
    family, *arguments = LAWS[law](*given)
    low = low - 0.5 * hasattr(family, "logpmf")
    return np.log(family.cdf(high, *arguments) - family.cdf(low, *arguments))


class World:
    """`values` has the data and every unknown, by (name, indices from 1)."""

    def __init__(self, model, state):
        self.model, self.values, self.formulas, self.drawn = model, {}, {}, []
        self.shapes = {name: array.shape for name, array in model.graph.arrays.items()}
        for name, given in model.graph.data.values.items():
            for at, value in np.ndenumerate(given.reshape(self.shapes[name])):
                if not np.isnan(value):
                    self.values[name, tuple(index + 1 for index in at)] = value
        self._complete = {
            name: given.reshape(self.shapes[name])
            for name, given in model.graph.data.values.items()
            if not np.isnan(given).any()
        }
        self.observed = set(self.values)
        for name, variable in model.variables.items():
            labels = variable.labels or [""]
            for label, value in zip(labels, np.ravel(state[name]), strict=True):
                self.values[name, tuple(map(int, filter(None, label.split(","))))] = value
        for statement in model.graph.parsed.statements:
            spans = [(loop.variable, loop.low, loop.high) for loop in statement.loops]
            for row in self.rows(spans, {}):
                if statement.distribution:
                    self.drawn.append((statement, row))
                    continue
                for place, key in enumerate(self.keys(statement.target, row)):
                    self.formulas[key] = statement.value, row, place

    def rows(self, spans, row):
        if not spans:
            yield row
            return
        (variable, low, high), *inner = spans
        for value in range(int(self.of(low, row)), int(self.of(high, row)) + 1):
            yield from self.rows(inner, row | {variable: value})

    def _indices(self, node, row):
        shape = self.shapes[node.name]
        return [
            np.arange(1, size + 1) if index == _EMPTY else np.array(self.of(index, row), int)
            for index, size in zip(node.indices or [_EMPTY] * len(shape), shape, strict=True)
        ]

    def keys(self, node, row):
        every = itertools.product(*(index.ravel().tolist() for index in self._indices(node, row)))
        return [(node.name, at) for at in every]

    def _element(self, key):
        if key in self.values:
            return self.values[key]
        if key not in self.formulas:
            # A Wishart matrix is symmetric in its last two indices.
            name, (*which, down, across) = key
            return self.values[name, (*which, across, down)]
        formula, row, place = self.formulas[key]
        return np.ravel(self.of(formula, row))[place]

    def of(self, node, row):
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Name):
            if node.name in row:
                return row[node.name]
            if _EMPTY in node.indices:
                if node.name in self._complete and set(node.indices) == {_EMPTY}:
                    return self._complete[node.name]
            elif len(node.indices) == len(self.shapes[node.name]):
                at = [self.of(index, row) for index in node.indices]
                # One element is the usual case, and is found far faster without arrays.
                if not any(isinstance(index, np.ndarray) for index in at):
                    return np.float64(self._element((node.name, tuple(map(int, at)))))
            shape = [index.size for index in self._indices(node, row) if index.ndim]
            found = np.array([self._element(key) for key in self.keys(node, row)], float)
            return found.reshape(shape)[()]
        first, *others = node.arguments or [None]
        match node.function:
            case "ifelse":
                return self.of(others[not self.of(first, row)], row)
            case "&&":
                return bool(self.of(first, row) and self.of(others[0], row))
            case "||":
                return bool(self.of(first, row) or self.of(others[0], row))
            case "each":
                turns = self._passing([Call("true", ()), *others], row)
                return np.array([self.of(first, one) for one in turns])
            case "Σ":
                return sum(self.of(first, one) for one in self._passing(others, row))
            case "observed":
                return self.keys(first, row)[0] in self.observed
            case "informed":
                return self.is_evidence(self.keys(first, row)[0])
        found = FUNCTIONS[node.function](*(self.of(part, row) for part in node.arguments))
        return float(found) if isinstance(found, np.bool_) else found

    def _passing(self, test_and_spans, row):
        test, *spans = test_and_spans
        spans = [(span.arguments[0].name, *span.arguments[1:]) for span in spans]
        return [one for one in self.rows(spans, row) if self.of(test, one)]

    def is_evidence(self, key):
        """Whether it is not one of those that are only drawn at the end."""
        name, at = key
        return not any(
            plan.name == name
            and plan.is_forward
            and ",".join(map(str, at)) in map(plan.prior.array.label, plan.prior.elements)
            for plan in self.model.plans
        )

    def _bounded(self, law, x, given, ends, renormalised):
        low, high = (
            far if end is None else end
            for end, far in zip(ends, (-math.inf, math.inf), strict=True)
        )
        if not np.all((low <= x) & (x <= high)):
            return -math.inf
        return -log_mass_between(law, low, high, *given) if renormalised else 0

    def log_joint(self, with_all=False):
        total = 0
        for statement, row in self.drawn:
            if with_all or self.is_evidence(self.keys(statement.target, row)[0]):
                x, *given = (self.of(one, row) for one in (statement.target, *statement.arguments))
                total += log_density(statement.distribution, x, *given)
                for bounds, cuts in ((statement.truncation, True), (statement.censoring, False)):
                    ends = [end and self.of(end, row) for end in bounds]
                    cuts &= any(bounds) and statement.distribution != "dflat"
                    total += self._bounded(statement.distribution, x, given, ends, cuts)
        return total

    def log_factor(self, node, row):
        """The log of a product of densities, named or written out, taken part by part."""
        if not isinstance(node, Call):
            return np.log(self.of(node, row))
        first, *others = node.arguments
        match node.function:
            case "Π":
                return sum(self.log_factor(first, one) for one in self._passing(others, row))
            case "*":
                return self.log_factor(first, row) + self.log_factor(*others, row)
            case "/":
                return self.log_factor(first, row) - self.log_factor(*others, row)
            case "^":
                return (power := self.of(*others, row)) and power * self.log_factor(first, row)
            case "exp":
                return self.of(first, row)
        if node.function not in ("T", "C", *LAWS, *OTHER_LAWS):
            return np.log(float(self.of(node, row)))
        if node.function not in ("T", "C"):
            return log_density(node.function, *(self.of(part, row) for part in node.arguments))
        inner = first.arguments[0] if first.function == "T" else first
        x, *given = (self.of(part, row) for part in inner.arguments)
        ends = [self.of(end, row) for end in others]
        return self.log_factor(first, row) + self._bounded(
            inner.function, x, given, ends, node.function == "T"
        )
