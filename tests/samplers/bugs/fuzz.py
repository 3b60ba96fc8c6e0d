"""Mangles models and their data. It has a process of its own, to cap its memory."""

import json
import random
import re
import resource
import sys
import warnings
from collections import Counter

import numpy as np

from gibbs_lab.controls.typed_model.examples import EXAMPLES
from gibbs_lab.scenes.encoding import pack
from gibbs_lab.scenes.typed_model.scene import model_scene
from gibbs_lab.tabs.conditionals import in_markdown
from samplers import BugsModel, sample
from samplers.bugs.reading.data import read_data
from samplers.diagnostics.verdict import judge
from samplers.formulas.errors import LanguageError
from samplers.formulas.families import FAMILIES
from tests.samplers.bugs.random_models import random_model

_MOST_BYTES = 2 * 2**30
_TOKEN = re.compile(r"[\w.]+|<-|\s+|.", re.DOTALL)
_PIECES = [
    *"()[]{},:;~=+-*/^#\"'\0é",
    *["<-", "%*%", "[]", "[,]", "[i]", "[1:2]", "T(0,)", "C(,1)", "(" * 300, "for (j in 1:N)"],
    *["sum(y[])", "sort(x)", "c()", "rep(1, 1e9)", "1:1e12", "structure(", "END", "data", "var"],
    *["list(", "function()", "%_%", "\\", "$", "```", "“", "←", "∼", "length(", "inits ="],
]
_NUMBERS = ["0", "-1", "1", "2", "0.5", "1e9", "1e308", "1e-300", "99999", "NA", "Inf"]
_SCRIPTS = [
    'text <- "{0}"\nd <- {1}\njags.model(textConnection(text), data = d, inits = list(a = 1))',
    "m <- function() {{\n{0}\n}}\nk <- 3\ninits <- function() list(a = k)\ndata <- {1}",
    "{0}\nData\n{1}",
]
_TABLES = [
    'Title\n\n"",g,y,p\n1,north,"1,200.5",5%\n2,NORTH,NA,7%\n3,Total,3,\n',
    "# decimal: comma\nx;y\n1,5;1.200\n2;$3\n",
    "# x y\n1 TRUE\n2 FALSE\n",
    '[{"y": 1, "g": "a"}, {"y": null, "g": "b", "ok": true}]',
    '{"x": {"0": 1, "1": "2"}, "y": {"0": [1], "1": [2]}}',
    '{"columns": ["x", "y"], "index": [0], "data": [[1, 2]]}',
    '{"name": "y", "index": [0], "data": [1]}',
    '{"schema": {"primaryKey": ["index"]}, "data": [{"index": 0, "y": 1}]}',
]
_SCRAPS = [
    *'\n\n\r,,;\t "|.-%$#[]{}:\0\ufeff\ud800²',
    *["", "", "", "[]", "{}", '""', "null", "1e999", "9" * 400, "1,234", "mean", "sep=;\n", "```"],
    "\n# separator: none\n",
]


def mangled(text, dice):
    tokens = _TOKEN.findall(text)
    for _ in range(dice.choice([1, 1, 1, 3])):
        at = dice.choice(
            [
                n
                for n, token in enumerate(tokens)
                if token.strip() and (token[0].isalnum() or dice.random() < 0.2)
            ]
            or [0]
        )
        old = tokens[at]
        alike = _NUMBERS if old[0].isdigit() else list(FAMILIES) if old in FAMILIES else None
        alike = alike or [token for token in tokens if token[:1].isalpha() == old[0].isalpha()]
        choices = [dice.choice(alike)] * 6 + ["", dice.choice(_PIECES), old + dice.choice(_PIECES)]
        tokens[at] = dice.choice(choices)
    return "".join(tokens)


def outcome(code, data):
    try:
        model = BugsModel(code, data)
        run = sample(model, 12, 2)
        sample(model, 12, 2, record=False)
    except ValueError as error:
        if isinstance(error, LanguageError) or "left the range" in str(error):
            return "refused"
        raise
    name, variable = next(iter(model.variables.items()))
    with np.errstate(all="ignore"):
        pack(
            model_scene(
                run, 2, variable.element_key(name, 0) if variable.shape else name, "deviance"
            )
        )
    assert in_markdown(model) and judge(run, 2)
    return "ran"


def table_outcome(seed):
    dice = random.Random(seed)
    tokens = re.findall(r'"\w*"|\[[^][]*\]|\w+|.', dice.choice(_TABLES), re.DOTALL)
    for _ in range(dice.choice([1, 1, 2, 6])):
        at = dice.randrange(len(tokens))
        tokens[at : at + dice.choice([0, 1, 1, 3])] = [dice.choice(dice.choice([_SCRAPS, tokens]))]
    try:
        data = read_data("".join(tokens))
    except LanguageError:
        return "table refused"
    assert all(values.dtype == float for values in data.values.values())
    return "table read"


def case(seed):
    dice = random.Random(seed)
    example = dice.choice(
        [one for one in EXAMPLES.values() if one.x != "mu" and "logit" not in one.code]
    )
    code, data = (example.code, example.data) if seed % 3 else random_model(seed)[:2]
    if seed % 6 == 1:
        return mangled(dice.choice(_SCRIPTS).format(code.replace("model", ""), data), dice), None
    return (code, mangled(data, dice)) if seed % 3 == 2 else (mangled(code, dice), data)


if __name__ == "__main__":
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    warnings.simplefilter("ignore")
    outcomes = Counter()
    for seed in range(int(sys.argv[1])):
        print(seed, file=sys.stderr)
        outcomes[outcome(*case(seed))] += 1
        outcomes[table_outcome(seed)] += 1
    print(json.dumps(outcomes))
