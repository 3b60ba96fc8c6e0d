"""A table and the roles of its columns to a data set, or the reasons why not."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gibbs_lab.tables import limits
from gibbs_lab.tables.dataset import Dataset, Kind
from gibbs_lab.tables.meaning.columns import EVERY_COLUMN, Roles, numeric_columns
from gibbs_lab.tables.meaning.decimals import read_columns
from gibbs_lab.tables.meaning.totals import unlabelled_total, without_totals
from gibbs_lab.tables.messages import (
    Message,
    about_cells,
    counted,
    listed,
    name_rows,
    quote,
    row_label,
)
from gibbs_lab.tables.numerals import Mark
from gibbs_lab.tables.table import Table

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Verdict:
    """A data set, or None and an error among the messages."""

    dataset: Dataset | None
    messages: list[Message]


def validate(table: Table, kind: Kind, roles: Roles, decimal: Mark | None = None) -> Verdict:
    table = table.take((table.cells != "").any(axis=1))
    if problem := _unusable(table, kind, roles):
        return Verdict(None, [Message("error", problem)])
    table, messages = without_totals(table)
    stacked = roles.y == EVERY_COLUMN
    columns = numeric_columns(table) if stacked else [roles.y]
    if roles.n is not None:
        columns.append(roles.n)
    if not columns:
        return Verdict(None, [Message("error", "No column holds numbers.")])

    numbers, remarks = read_columns(table, columns, decimal)
    messages += remarks
    if not (stacked and kind == "values"):
        messages += _overflowing(table)
    messages += _out_of_range(table, columns, numbers, kind, roles)
    if _has_error(messages):
        return Verdict(None, messages)
    messages += unlabelled_total(numbers, table.rows)

    if stacked:
        dataset, remarks = _stack(table, columns, numbers, kind)
    else:
        dataset, remarks = _complete_rows(table, numbers, kind, roles)
    messages += [*remarks, *_check_size(dataset, kind)]
    return Verdict(None if _has_error(messages) else dataset, messages)


def _has_error(messages: list[Message]) -> bool:
    return any(message.level == "error" for message in messages)


def _unusable(table: Table, kind: Kind, roles: Roles) -> str | None:
    chosen = [column for column in (roles.y, roles.n, roles.group) if column is not None]
    if len(table.rows) == 0:
        return "The table has no rows of data."
    if len(table.rows) > limits.MAX_ROWS:
        return limits.TOO_MANY_ROWS
    if kind == "binomial" and roles.n is None:
        return "Two columns of counts are needed: successes and trials."
    if roles.y == EVERY_COLUMN:
        return None
    if kind == "groups" and roles.group is None:
        return "A column of group labels is needed beside the values, or one column for each group."
    if len(set(chosen)) < len(chosen):
        return "One column is chosen twice. Choose a different column for each part."
    return None


def _overflowing(table: Table) -> Iterator[Message]:
    if table.overflow is None:
        return
    rows = table.rows[(table.cells[:, table.overflow :] != "").any(axis=1)].tolist()
    if rows:
        mark = "comma" if table.separator == "," else "space"
        text = (
            f"Too many cells in {name_rows(rows)}: a {mark} may have split a number or a label. "
            "Correct the row and clear its extra cells."
        )
        yield Message("error", text, rows)


def _out_of_range(
    table: Table, columns: list[int], numbers: Numbers, kind: Kind, roles: Roles
) -> Iterator[Message]:
    largest = limits.MAX_COUNT if kind == "binomial" else limits.MAX_VALUE
    checks = [("Too large", np.abs(numbers) > largest, f"The limit is {largest:.0e}.")]
    if kind == "binomial":
        checks += [
            ("Negative count", numbers < 0, "Counts start at 0."),
            ("Fractional count", numbers > np.floor(numbers), "Give counts, not proportions."),
        ]
    for problem, wrong, advice in checks:
        if wrong.any():
            cells = [quote(cell) for cell in table.cells[:, columns][wrong].tolist()]
            yield about_cells(problem, table.rows[np.nonzero(wrong)[0]].tolist(), cells, advice)
    if kind == "binomial" and not roles.n_is_failures:
        above = (numbers[:, 0] > numbers[:, 1]) & (numbers[:, 1] >= 0)
        if above.any():
            yield about_cells(
                "More successes than trials",
                table.rows[above].tolist(),
                [f"{y:.15g} of {n:.15g}" for y, n in numbers[above]],
                "Correct the counts, or check the choice of columns.",
            )


def _left_out(what: str, rows: list[int]) -> list[Message]:
    text = f"Left out {what}: {name_rows(rows)}."
    return [Message("warning", text, rows)] if rows else []


def _complete_rows(
    table: Table, numbers: Numbers, kind: Kind, roles: Roles
) -> tuple[Dataset, list[Message]]:
    complete = ~np.isnan(numbers).any(axis=1)
    group = None
    if roles.group is not None:
        labels = table.cells[:, roles.group]
        if kind == "groups":
            complete &= labels != ""
        shared: dict[str, str] = {}  # one string a group, not one a row
        pairs = zip(labels[complete].tolist(), table.rows[complete].tolist(), strict=True)
        group = tuple(
            shared.setdefault(label, label) or f"row {row_label(row)}" for label, row in pairs
        )
    y, n = numbers[complete, 0], None
    if kind == "binomial":
        n = numbers[complete, 1] + (y if roles.n_is_failures else 0)
    missing = table.rows[~complete].tolist()
    what = f"{counted(len(missing), 'row')} with a missing value"
    return Dataset(y, n, group), _left_out(what, missing)


def _stack(
    table: Table, columns: list[int], numbers: Numbers, kind: Kind
) -> tuple[Dataset, list[Message]]:
    present = ~np.isnan(numbers)
    # Empty cells at the foot of a column only make it shorter than the others.
    within = np.logical_or.accumulate((table.cells[:, columns] != "")[::-1])[::-1]
    gaps = within & ~present
    rows = table.rows[gaps.any(axis=1)].tolist()
    messages = _left_out(counted(int(gaps.sum()), "missing value"), rows)
    if unused := [quote(name) for at, name in enumerate(table.names) if at not in columns]:
        messages.append(Message("note", f"Columns not used: {listed(unused)}."))
    if kind == "values":
        return Dataset(numbers[present]), messages
    group = tuple(table.names[columns[at]] for at in np.nonzero(present.T)[0])
    return Dataset(numbers.T[present.T], group=group), messages


def _check_size(dataset: Dataset, kind: Kind) -> Iterator[Message]:
    labels = list(dict.fromkeys(dataset.group or ()))
    groups = len(dataset.y) if kind == "binomial" else len(labels)
    if len(dataset.y) == 0:
        yield Message("error", "No row is complete, so there is nothing to run.")
    elif len(dataset.y) > limits.MAX_ROWS:
        yield Message(
            "error", f"There are more than {limits.MAX_ROWS:,} values, which is the limit."
        )
    elif kind == "values":
        return
    elif groups == 1:
        name = f" ({quote(labels[0])})" if labels else ""
        yield Message("error", f"There is a single group{name}. The model needs at least two.")
    elif groups > limits.MAX_GROUPS:
        hint = "Each row is one group." if kind == "binomial" else "Check the group column."
        text = f"There are {groups:,} groups, and the limit is {limits.MAX_GROUPS:,}. {hint}"
        yield Message("error", text)
    elif kind == "groups":
        yield from _alike_but_for_case(labels)


def _alike_but_for_case(labels: list[str]) -> Iterator[Message]:
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(label.casefold(), []).append(quote(label))
    if alike := [" and ".join(names) for names in spellings.values() if len(names) > 1]:
        text = f"These differ only in letter case, and count as separate groups: {listed(alike)}."
        yield Message("warning", text)
