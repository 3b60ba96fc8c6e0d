"""A tree as LaTeX. Names hold only letters, digits, dots and underscores, so they stay text."""

import re

from samplers.language.parser import BINDING
from samplers.language.syntax import Call, Name, Node, Number

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "phi chi psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστφχψωΓΔΘΛΣΦΨΩ", strict=True))
_SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "&&": r"\land", "||": r"\lor"}
_FORMS = {
    "sqrt": r"\sqrt{{{}}}",
    "abs": r"\left|{}\right|",
    "step": r"\mathbf{{1}}\left[{} \ge 0\right]",
    "equals": r"\mathbf{{1}}\left[{} = {}\right]",
}
_OPERATORS = {
    "phi": r"\Phi",
    "probit": r"\Phi^{-1}",
    "loggam": r"\log\Gamma",
    "ilogit": r"\operatorname{logit}^{-1}",
}
_ATOM = 10


def bracketed(latex: str) -> str:
    return rf"\left({latex}\right)"


def typeset(node: Node, tighter_than: int = 0) -> str:
    latex, binding = _with_binding(node)
    return latex if binding > tighter_than else bracketed(latex)


def _with_binding(node: Node) -> tuple[str, int]:
    if isinstance(node, Number):
        mantissa, _, exponent = f"{node.value:.10g}".partition("e")
        if not exponent:
            return mantissa, _ATOM if node.value >= 0 else BINDING["-"]
        lead = "" if mantissa == "1" else rf"{mantissa} \times "
        return f"{lead}10^{{{int(exponent)}}}", BINDING["neg"] if node.value > 0 else BINDING["-"]
    if isinstance(node, Name):
        return _name(node), _ATOM
    if node.function == "pow" and len(node.arguments) == 2:
        node = Call("^", node.arguments)
    if node.function in BINDING:
        return _operation(node.function, *node.arguments)
    parts = [typeset(argument) for argument in node.arguments]
    if node.function == ":":
        return "{:}".join(parts) or r"\bullet", _ATOM
    if node.function in _FORMS:
        return _FORMS[node.function].format(*parts), _ATOM
    operator = _OPERATORS.get(node.function, rf"\operatorname{{{_escaped(node.function)}}}")
    return rf"{operator}\!{bracketed(', '.join(parts))}", _ATOM


def _operation(sign: str, first: Node, second: Node | None = None) -> tuple[str, int]:
    binding = BINDING[sign]
    if second is None:
        lead = "-" if sign == "neg" else r"\lnot "
        return lead + typeset(first, BINDING["-"]), min(binding, BINDING["-"])
    if sign == "/":
        return rf"\frac{{{typeset(first)}}}{{{typeset(second)}}}", BINDING["neg"]
    if sign == "^":
        return f"{{{typeset(first, binding)}}}^{{{typeset(second)}}}", binding
    if sign == "*" and isinstance(first, Call) and first.function == "neg":
        return _operation("neg", Call("*", (*first.arguments, second)))
    left = typeset(first, binding - 1)
    right = typeset(second, binding - (sign == "*" or (sign == "+" and not _is_negated(second))))
    if sign in ("*", "%*%"):
        between = r" \cdot " if re.match(r"\{*([\d.]|\\frac)", right) else r"\,"
        return left + between + right, binding
    return f"{left} {_SIGNS.get(sign, sign)} {right}", binding


def _is_negated(node: Node) -> bool:
    return typeset(node).startswith("-") if not isinstance(node, Call) else node.function == "neg"


def _escaped(name: str) -> str:
    return name.replace("_", r"\_")


def _word(word: str) -> str:
    if word in GREEK:
        return f"\\{word} "
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{_escaped(word)}}}"


def _name(node: Name) -> str:
    """`tau.b` and `beta0` have their endings as subscripts, before the indices."""
    parts = re.fullmatch(r"([^\d._]+)(?:[._]([^._].*)|(\d+))", node.name)
    stem, ending = (parts[1], parts[2] or parts[3]) if parts else (node.name, "")
    if len(stem) > 1 and stem not in GREEK:
        stem, ending = node.name, ""
    below = ([_word(ending)] if ending else []) + [typeset(index) for index in node.indices]
    return _word(stem) + (f"_{{{','.join(below)}}}" if below else "")
