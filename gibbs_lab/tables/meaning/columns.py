"""Guess which column plays which part."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise, permutations

from gibbs_lab.tables.dataset import Kind
from gibbs_lab.tables.messages import Message, listed, quote
from gibbs_lab.tables.names import Meaning, meaning_of
from gibbs_lab.tables.numerals import is_missing, is_number, read_number
from gibbs_lab.tables.table import Table

# In place of one column of values: every column of numbers, each a group if groups are wanted.
EVERY_COLUMN = -1

_CODE = re.compile(r"0\d+")  # such as 007
_SAMPLE_CELLS = 30_000
_SAMPLE_ROWS = 2_000
_MOST_COUNT_COLUMNS = 8


@dataclass(frozen=True)
class Roles:
    """Positions of columns. `y` holds the values or the successes."""

    y: int
    n: int | None = None
    group: int | None = None
    n_is_failures: bool = False


@dataclass(frozen=True, eq=False)
class _Column:
    at: int
    meaning: Meaning | None
    cells: list[str]
    numbers: float  # share of the cells that are not missing
    is_index: bool

    @property
    def is_numeric(self) -> bool:
        return self.numbers >= 0.5 and not self.is_index

    @property
    def repeats(self) -> bool:
        filled = [cell for cell in self.cells if cell]
        return 0 < len(set(filled)) <= len(filled) * 2 / 3

    @property
    def could_be_codes(self) -> bool:
        """Group numbers start from 0 or 1, or come in runs. Whole measurements seldom do."""
        filled = [cell for cell in self.cells if cell]
        in_runs = len(list(groupby(filled))) == len(set(filled))
        return self.repeats and all(map(str.isdecimal, filled)) and (in_runs or "1" in filled)

    @property
    def could_group(self) -> bool:
        """Unlike a column of remarks, which is mostly empty or all the same."""
        filled = [cell for cell in self.cells if cell]
        return len(set(filled)) > 1 and len(filled) >= 0.8 * len(self.cells)

    @property
    def counts_rows(self) -> bool:
        return self.is_index and _ascends(self.cells)


def guess_roles(table: Table, kind: Kind) -> tuple[Roles, list[Message]]:
    """The likeliest roles, with a warning where other columns would have done as well."""
    columns = _describe(table)
    guess = {"values": _for_values, "groups": _for_groups, "binomial": _for_binomial}[kind]
    roles, sure = guess(columns, table)
    if sure or len(table.rows) == 0:
        return roles, []
    text = (
        f"The columns are a guess among {listed([quote(name) for name in table.names])}. "
        "Check the choice above."
    )
    if roles.y == EVERY_COLUMN:
        text = "Each column of numbers was read as a group. If one holds labels, choose it above."
    return roles, [Message("warning", text)]


def numeric_columns(table: Table) -> list[int]:
    return [column.at for column in _describe(table) if column.numbers and not column.is_index]


def _describe(table: Table) -> list[_Column]:
    height = min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(table.names))
    columns = []
    for at, name in enumerate(table.names):
        cells: list[str] = table.cells[:height, at].tolist()
        present = [cell for cell in cells if not is_missing(cell)]
        quantities = sum(is_number(cell) and not _CODE.fullmatch(cell) for cell in present)
        share = quantities / max(len(present), 1)
        meaning = None if at in table.unnamed else meaning_of(name)
        # R and pandas leave row names unnamed, and R calls them X once it has read them back.
        row_names = at == 0 and (name == "X" or table.unnamed == {0}) and _ascends(cells)
        is_index = meaning == "index" or row_names or (meaning is None and _is_one_to_n(cells))
        columns.append(_Column(at, meaning, cells, share, is_index and len(table.names) > 1))
    return columns


def _ascends(cells: list[str]) -> bool:
    return all(map(str.isdecimal, cells)) and all(
        (len(before), before) < (len(after), after) for before, after in pairwise(cells)
    )


def _is_one_to_n(cells: list[str]) -> bool:
    return len(cells) > 2 and cells == [str(row + 1) for row in range(len(cells))]


def _pick_values(columns: list[_Column]) -> tuple[_Column, bool]:
    numeric = [column for column in columns if column.is_numeric]
    named = [column for column in columns if column.meaning == "value"]
    best = max(
        numeric or named or columns,
        key=lambda c: (c.meaning == "value", c.meaning != "group", not c.could_be_codes, c.numbers),
    )
    rivals = [c for c in numeric if c is not best and c.meaning != "group"]
    return best, not rivals and not best.is_index


def _for_values(columns: list[_Column], table: Table) -> tuple[Roles, bool]:
    if len(table.rows) == 1 and len(columns) > 1 and all(c.is_numeric for c in columns[1:]):
        return Roles(EVERY_COLUMN), True
    values, sure = _pick_values(columns)
    return Roles(values.at), sure


def _for_groups(columns: list[_Column], table: Table) -> tuple[Roles, bool]:
    numeric = [column for column in columns if column.is_numeric]
    named = [column for column in columns if column.meaning == "group"]
    labels = [
        column
        for column in columns
        if named == [column] or (column.repeats and not column.is_numeric) or column.could_be_codes
    ]
    if len(numeric) > 1 and not labels and not any(c.meaning == "value" for c in numeric):
        return Roles(EVERY_COLUMN), False
    labels = [column for column in labels if [column] != numeric]
    if not labels:
        values = _pick_values(columns)[0]
        labels = [c for c in columns if c is not values and any(c.cells) and not c.counts_rows]
    if not labels:
        return Roles(values.at), True
    group = max(labels, key=lambda c: (c.meaning == "group", c.could_group, -c.numbers))
    values, sure = _pick_values([column for column in columns if column is not group] or columns)
    rivals = [c for c in labels if c not in (group, values) and c.could_group]
    clear = named == [group] or (not rivals and group.numbers < 1)
    return Roles(values.at, group=group.at), sure and clear


def _for_binomial(columns: list[_Column], table: Table) -> tuple[Roles, bool]:
    counted = ("successes", "trials", "failures", "value")
    counts = [c for c in columns if c.meaning in counted and (c.numbers or not any(c.cells))]
    counts += [c for c in columns if c.is_numeric and c.meaning is None]
    # Counts can happen to run 1, 2, 3. True row numbers stand furthest left, so they come last.
    spare = [c for c in reversed(columns) if c.numbers and c not in counts]
    counts += spare[: max(0, 2 - len(counts))]
    if len(counts) < 2:
        return Roles((counts or columns)[0].at), True
    y, n = max(permutations(counts[:_MOST_COUNT_COLUMNS], 2), key=lambda pair: _pair_fit(*pair))
    labels = [c for c in columns if c not in (y, n) and any(c.cells) and not c.counts_rows]
    labels = [c for c in labels if c.meaning == "group" or c.numbers < 0.5 or c.meaning == "index"]
    group = max(labels, key=lambda c: (c.meaning == "group", len(set(c.cells))), default=None)
    roles = Roles(y.at, n.at, group.at if group else None, n.meaning == "failures")
    meanings = [column.meaning for column in counts]
    named = _pair_fit(y, n)[0] >= 3 and meanings.count(y.meaning) == meanings.count(n.meaning) == 1
    return roles, named or (len(counts) == 2 and not y.is_index and not n.is_index)


def _pair_fit(y: _Column, n: _Column) -> tuple[int, bool, float]:
    """How well two columns serve as successes and trials: by name first, then by their numbers."""
    as_successes: dict[Meaning | None, int] = {"successes": 2, "value": 1, "trials": -2}
    as_trials: dict[Meaning | None, int] = {"trials": 2, "failures": 1, "successes": -2}
    pairs = [(_number(a), _number(b)) for a, b in zip(y.cells, n.cells, strict=True)]
    whole = all(a.is_integer() and b.is_integer() for a, b in pairs)
    names = as_successes.get(y.meaning, 0) + as_trials.get(n.meaning, 0)
    return names, whole, sum(a <= b for a, b in pairs)


def _number(cell: str) -> float:
    return read_number(cell, ".") or read_number(cell, ",") or 0.0
