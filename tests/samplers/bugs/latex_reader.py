"""Reads typeset formulas back into trees, by the usual rules of written maths.

It sees only what is on the screen: braces group nothing, and a sum's range is what is printed.
"""

import math
import re
from functools import partial, reduce

from samplers.formulas.families import FAMILIES
from samplers.formulas.families.family import PRECISION, PRECISION_MATRIX
from samplers.formulas.syntax import Call, Name, Number, parts_of

_TOKEN = re.compile(
    r"\\(?:text|mathrm|mathbf|operatorname|begin|end)\{[^{}]*\}|\\mathbin\{.*?\\%\}|\{:\}"
    r"|\\(?:left|right)\||\\[A-Za-z]+|\\.|[\d.]+|\S"
)
_UNSEEN = re.compile(r"\\(?:left|right)(?=[()\[\]])|\\middle|\\[!;]|\\textcolor\{#\w+\}")
_COMPARISONS = {"<": "<", ">": ">", r"\le": "<=", r"\ge": ">=", "=": "==", r"\ne": "!="}
_TITLES = {rf"\text{{{family.title}}}": family for family in FAMILIES.values()}
_WORDS = {r"\text{ observed}": "observed", r"\text{ has data at or below it}": "informed"}
_PRODUCTS = {r"\mathbin{\%{*}\%}": "%*%", r"\:": "@"}
_OF_MATRICES = {Name("top"): "t", Call("neg", (Number(1),)): "inverse"}
_TRUE, _NONE = Call("true", ()), Call("none", ())


def read(latex):
    reader = _Reader(latex)
    tree = reader.expression()
    assert reader.tokens == [""], (latex, reader.tokens)
    return tree


def _call(function, *arguments):
    return Call(function, arguments)


def _all_of(tests):
    return reduce(lambda first, second: _call("&&", first, second), tests or [_TRUE])


def _is(node, *functions):
    return isinstance(node, Call) and node.function in functions


def _ends(value, test):
    """The bounds that low ≤ value ≤ high sets, of which one may be missing."""
    pairs = [one.arguments for one in (test.arguments if _is(test, "&&") else [test])]
    return (
        next((low for low, high in pairs if high == value), _NONE),
        next((high for low, high in pairs if low == value), _NONE),
    )


def _times(first, second):
    if _is(first, "T", "C", *FAMILIES):
        density = first.arguments[0] if _is(first, "T", "C") else first
        return _call("C", first, *_ends(density.arguments[0], second))
    return _call("*", first, second)


class _Reader:
    def __init__(self, latex):
        self.tokens = [*_TOKEN.findall(_UNSEEN.sub(" ", latex.replace(r"\,:\,", ":"))), ""]

    def skip(self, *wanted):
        return self.tokens.pop(0) if self.tokens[0] in wanted else None

    def until(self, closing, part=None):
        found = (part or self.expression)()
        assert self.skip(closing), self.tokens
        return found

    def braced(self, part=None):
        assert self.skip("{"), self.tokens
        return self.until("}", part)

    def several(self, separator=","):
        found = [self.expression()]
        while self.skip(separator):
            found.append(self.expression())
        return found

    def expression(self):
        parts, words = [self.negation()], set()
        while word := self.skip(r"\text{ and }", r"\text{ or }"):
            words.add("&&" if "and" in word else "||")
            parts.append(self.negation())
        assert len(words) < 2, "A mixture of 'and' and 'or' needs brackets."
        node = reduce(lambda first, second: _call(*words, first, second), parts)
        if self.skip("{:}"):
            return _call(":", node, self.power())
        if self.skip(r"\text{ for }"):
            letter, low = self.until(",").arguments
            self.until(",", lambda: self.skip(r"\dots"))
            return _call("each", node, _call("in", letter, low, self.sum()))
        return node

    def negation(self):
        if self.skip(r"\lnot"):
            return _call("!", self.product())
        left, tests = self.sum(), []
        while sign := self.skip(*_COMPARISONS):
            tests.append(_call(_COMPARISONS[sign], left, left := self.sum()))
        word = self.skip(*_WORDS)
        return _call(_WORDS[word], left) if word else _all_of(tests) if tests else left

    def sum(self):
        node = _call("neg", self.product()) if self.skip("-") else self.product()
        while sign := self.skip("+", "-"):
            node = _call(sign, node, self.product())
        return node

    def product(self):
        is_indicator, node = self.tokens[:2] == [r"\mathbf{1}", "["], self.power()
        # 1[test] × x is 0 where the test fails, even if there is no such x.
        if is_indicator and self.skip(r"\,", r"\cdot"):
            return _call("Σ", self.product(), node)
        while sign := self.skip(r"\,", r"\cdot", r"\times", *_PRODUCTS):
            other = self.power()
            node = _call(_PRODUCTS[sign], node, other) if sign in _PRODUCTS else _times(node, other)
        return node

    def power(self):
        node = self.atom()
        if self.skip("!"):
            return _call("factorial", node)
        if not self.skip("^"):
            return node
        if (power := self.braced()) in _OF_MATRICES:
            return _call(_OF_MATRICES[power], node)
        return _call("Π" if _is(node, "T", "C", *FAMILIES) else "^", node, power)

    def over_rows(self, sign):
        assert self.skip("_")
        first, *tests = self.braced(
            lambda: (
                self.braced(lambda: self.several("\\\\"))
                if self.skip(r"\substack")
                else [self.expression()]
            )
        )
        assert self.skip("^"), "The range has no upper end."
        span = _call("in", *first.arguments, self.braced())
        return _call(sign, self.product(), _all_of(tests), span)

    def density(self, family):
        assert self.skip("(")
        value = self.expression()
        shown = self.until(")", lambda: self.several() if self.skip("|") else [])
        by_name = dict(zip(family.textbook_order, shown, strict=True))
        inverses = {
            PRECISION: partial(_call, "/", Number(1)),
            PRECISION_MATRIX: partial(_call, "inverse"),
        }
        given = [
            inverses[domain](by_name[name]) if domain in inverses else by_name[name]
            for name, domain in family.parameters.items()
        ]
        return _call(family.name, value, *given)

    def bracketed(self):
        node = self.expression()
        if self.skip(r"\text{ if }"):
            node = _call("ifelse", self.until(r"\text{, else }"), node, self.expression())
        return node

    def atom(self):
        match token := self.tokens.pop(0):
            case "{":
                return self.until("}", self.atom)
            case "(":
                return self.until(")", self.bracketed)
            case r"\mathbf{1}" if self.skip("_"):
                return _call("ones", self.braced())
            case r"\begin{pmatrix}":
                first = self.expression()
                sign = self.skip("&", "\\\\")
                rest = self.until(r"\end{pmatrix}", lambda: self.several(sign))
                return _call("columns" if sign == "&" else "vector", first, *rest)
            case r"\mathbf{1}":
                assert self.skip("[")
                return self.until("]")
            case r"\left|":
                return _call("abs", self.until(r"\right|"))
            case r"\sqrt" | r"\overline":
                return _call("sqrt" if token == r"\sqrt" else "mean", self.braced())
            case r"\frac":
                top, bottom = self.braced(), self.braced()
                return Call("T", parts_of(top)) if _is(bottom, "Pr") else _call("/", top, bottom)
            case r"\sum" | r"\prod":
                return self.over_rows("Σ" if token == r"\sum" else "Π")
            case r"\#":
                assert self.skip(r"\{")
                (low, letter), (_, high) = map(parts_of, self.expression().arguments)
                test = self.until(r"\}", lambda: self.expression() if self.skip(":") else _TRUE)
                return _call("Σ", Number(1), test, _call("in", letter, low, high))
            case r"\binom":
                return _call("choose", self.braced(), self.braced())
            case r"\mathrm{\pi}":
                return Number(math.pi)
            case r"\bullet":
                return _call(":")
        if token in _TITLES:
            return self.density(_TITLES[token])
        if token[0].isdigit():
            return Number(float(token))
        word = re.sub(r"^\\\w+\{|[\\}]", "", token)
        assert re.fullmatch(r"[\w.']+", word), (token, self.tokens)
        if token.startswith(r"\operatorname") and self.skip("^"):
            assert (word, self.braced()) == ("logit", _call("neg", Number(1)))
            word = "ilogit"
        if self.skip("("):
            return _call(word.replace("Phi", "phi"), *self.until(")", self.several))
        return Name(word, tuple(self.braced(self.several)) if self.skip("_") else ())
