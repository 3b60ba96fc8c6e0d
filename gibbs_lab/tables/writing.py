"""A data set written out: as a table, as a sample file, and in a sentence."""

import csv
import io

import numpy as np

from gibbs_lab.tables.cells.grid import TEXT
from gibbs_lab.tables.dataset import Dataset, Kind
from gibbs_lab.tables.meaning.columns import Roles
from gibbs_lab.tables.messages import counted, listed, quote
from gibbs_lab.tables.numerals import write_number
from gibbs_lab.tables.table import Table


def as_table(dataset: Dataset) -> tuple[Table, Roles]:
    columns: dict[str, list[str]] = {}
    if dataset.group is not None:
        columns["group"] = list(dataset.group)
    y = len(columns)
    columns["value" if dataset.n is None else "successes"] = list(map(write_number, dataset.y))
    if dataset.n is not None:
        columns["trials"] = list(map(write_number, dataset.n))
    cells = np.array(list(columns.values()), dtype=TEXT).T
    table = Table(tuple(columns), cells, np.arange(1, len(dataset.y) + 1, dtype=np.int64))
    return table, Roles(y, None if dataset.n is None else y + 1, 0 if y else None)


def as_csv(dataset: Dataset) -> bytes:
    table, _ = as_table(dataset)
    text = io.StringIO()
    csv.writer(text).writerows([table.names, *table.cells.tolist()])
    # Excel takes a file for UTF-8 only if it has the mark, which other readers trip over.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def in_words(dataset: Dataset, kind: Kind) -> str:
    """Enough about the data for its owner to notice a misreading."""
    y = dataset.y
    if dataset.n is not None:
        return (
            f"{counted(len(y), 'group')}, with success in {y.sum():,.0f} "
            f"of {counted(int(dataset.n.sum()), 'trial')}."
        )
    values = f"{counted(len(y), 'value')} from {y.min():.12g} to {y.max():.12g}"
    if kind == "values":
        return f"{values}."
    labels = [quote(label) for label in dict.fromkeys(dataset.group or ())]
    return f"{values}, in {counted(len(labels), 'group')}: {listed(labels)}."
