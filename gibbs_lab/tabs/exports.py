"""The files of the Download tab: draws, labels, a script and the offline animation."""

import base64
import csv
import html
import io
import platform
import pprint
import string
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import scipy

import samplers
from gibbs_lab.player import bundle
from gibbs_lab.running.recipe import LongRecipe, Recipe
from gibbs_lab.scenes.schema import Envelope
from gibbs_lab.text import escape_formulas
from samplers import Run
from samplers.diagnostics.estimates import CANDIDATES
from samplers.diagnostics.report import Question
from samplers.variables import Variable, element_key

# A larger CSV would take the server's memory. The script gives everything.
MOST_CSV_VALUES = 2_000_000
_DEFAULTS: dict[str, object] = {"start": {}, "updates": {}, "probabilities": None, "spread": True}
_SCRIPT_HEAD = f"""A run from Gibbs Lab.

Made with Python {platform.python_version()}, NumPy {np.__version__} and SciPy {scipy.__version__}.

On the same NumPy this makes the same draws; another version may give a seed other numbers.
To install, in a copy of the Gibbs Lab repository:

    pip install . numpy=={np.__version__} scipy=={scipy.__version__}
"""


def left_out_of_csv(recipe: Recipe) -> dict[str, int]:
    """The arrays to leave out, largest first, so that the CSV is not too large.

    Each has the number of its columns that stay: none, unless the file would then be empty.
    """
    model, room = recipe.model, MOST_CSV_VALUES // (recipe.iterations * recipe.chains)
    sizes = {name: len(model.columns_of(name)) for name in model.outputs()}
    columns, scalars, left_out = sum(sizes.values()), model.scalar_keys(), {}
    for name in sorted(sizes, key=lambda name: -sizes[name]):
        if columns > room and name not in scalars:
            columns -= sizes[name]
            left_out[name] = 0 if columns else room
    return left_out


def draws_csv(run: Run, left_out: Mapping[str, int] | None = None) -> bytes:
    """The draws as CSV: `.chain`, `.iteration`, then a column for each parameter.

    Groups go by number, as `theta[1]`.
    """
    header, columns = [".chain", ".iteration"], []
    for name in run.model.outputs():
        places = dict(islice(run.model.columns_of(name).items(), (left_out or {}).get(name)))
        if not places:
            continue
        draws = run.output(name).reshape(run.chains, run.iterations, -1)
        header += [f'"{key}"' if "," in key else key for key in places]
        columns += [draws[..., place] for place in places.values()]
    file = io.BytesIO()
    file.write((",".join(header) + "\n").encode())
    for chain in range(run.chains):
        rows = zip(*(column[chain].tolist() for column in columns), strict=True)
        for iteration, row in enumerate(rows, 1):
            file.write(f"{chain + 1},{iteration},{','.join(map(repr, row))}\n".encode())
    return file.getvalue()


def labels_csv(name: str, variable: Variable) -> bytes:
    """A CSV that says which group each column of the draws belongs to."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(["column", "label"])
    for index, label in enumerate(variable.labels or ()):
        writer.writerow([element_key(name, index), escape_formulas(label)])
    return text.getvalue().encode("utf-8-sig")


def script(recipe: Recipe, questions: Sequence[Question] = ()) -> str:
    """Python that makes the same run, and answers the questions about it."""
    arguments = recipe.model.plain_arguments()
    used = {type(value) for value in [recipe.model, *arguments.values(), *recipe.updates.values()]}
    infinity = "from math import inf\n\n" if arguments.get("bounds") else ""
    numpy = "import numpy as np\n\n" * bool(questions)
    functions = ["probability"] * bool(questions) + ["sample", "summary"]
    return (
        f'"""{_SCRIPT_HEAD}"""\n\n'
        f"{infinity}{numpy}{_imports(used, functions)}\n"
        f"model = {type(recipe.model).__name__}(\n{_keywords(arguments)})\n"
        f"{_sampling(recipe)}\n"
        f"for name, result in summary(run, burn_in={recipe.burn_in}).items():\n"
        '    print(name, "median", result.quantiles[0.5], "ESS", result.ess_bulk)\n'
    ) + "".join(_answering(question, recipe.burn_in) for question in questions)


def _sampling(recipe: Recipe, name: str = "run") -> str:
    """Lines of the script that make the run, after the run that it carries on if there is one."""
    options = {k: v for k, v in recipe.options.items() if k not in _DEFAULTS or v != _DEFAULTS[k]}
    if not isinstance(recipe, LongRecipe):
        return f"{name} = sample(\n    model,\n{_keywords(options)})\n"
    return (
        f"{_sampling(recipe.watched, 'short_run')}"
        "# The long run carries those chains on, and keeps one iteration in `thin`.\n"
        f"{name} = sample(\n    model,\n    start=short_run,\n{_keywords(options)})\n"
    )


def _answering(question: Question, burn_in: int) -> str:
    """Lines of the script that print the question's median, interval and chance."""
    key, minus, level = question.key, question.minus, question.level
    name = f"{key} - {minus}" if minus else key
    values = f"(run.values({key!r}) - run.values({minus!r}))" if minus else f"run.values({key!r})"
    lines = ["", f"draws = {values}[:, {burn_in}:]", f"level = {level!r}"]
    if question.shortest:
        lines += [
            f"shares = np.linspace(0, 1 - level, {CANDIDATES}) + np.array([[0], [level]])",
            'ends = np.quantile(draws, shares.clip(0, 1), method="inverted_cdf")',
            "interval = ends[:, np.argmin(ends[1] - ends[0])]",
        ]
    else:
        lines += [
            "shares = [(1 - level) / 2, (1 + level) / 2]",
            'interval = np.quantile(draws, shares, method="inverted_cdf")',
        ]
    lines.append(
        f'print({name!r}, "median", np.median(draws), "interval", interval, "level", level)'
    )
    cuts = {"above": question.above, "below": question.below}
    written = ", ".join(f"{side}={cut!r}" for side, cut in cuts.items() if cut is not None)
    if minus:
        lines.append(f"print({f'The chance that {key} > {minus} is'!r}, np.mean(draws > 0))")
    elif not question.is_empty:
        lines.append(f"print(probability(run, {key!r}, {written}, burn_in={burn_in}))")
    return "\n".join(lines) + "\n"


def _imports(classes: set[type], functions: list[str]) -> str:
    public = sorted({kind.__name__ for kind in classes} & set(samplers.__all__))
    lines = [f"from samplers import {', '.join([*public, *functions])}\n"]
    for kind in classes:
        if kind.__module__.startswith("samplers.") and kind.__name__ not in public:
            lines.append(f"from {kind.__module__} import {kind.__name__}\n")
    return "".join(lines)


def _keywords(values: dict[str, object]) -> str:
    lines = []
    for name, value in values.items():
        source = pprint.pformat(value, width=84, compact=True, sort_dicts=False)
        lines.append(textwrap.indent(f"{name}={source},\n", "    "))
    return "".join(lines)


def offline_html(envelope: Envelope, packed: bytes) -> bytes:
    """The whole animation as one file that needs no network."""
    template = string.Template((bundle.FOLDER / "offline.html").read_text(encoding="utf-8"))
    scene = bundle.enveloped(replace(envelope, query=None, stage="", enlarged=""), packed)
    return template.substitute(
        title=html.escape(envelope.title),
        unpack=bundle.UNPACK,
        library=base64.b64encode(bundle.library()).decode(),
        scene=base64.b64encode(scene).decode(),
    ).encode()
