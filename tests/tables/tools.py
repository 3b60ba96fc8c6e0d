import io
from collections.abc import Sequence

import numpy as np
import openpyxl

from gibbs_lab.tables.dataset import Dataset, Kind
from gibbs_lab.tables.draft import Draft

EXAMPLES: dict[Kind, Dataset] = {
    "values": Dataset(np.array([1.234, -44.0, 1e-7])),
    "groups": Dataset(np.array([62.0, 60.5, 63.0, 67.0]), group=("NA", "NA", "Zürich", "007")),
    "binomial": Dataset(np.array([0.0, 5.0, 3.0]), np.array([0.0, 8.0, 6.0])),
}


def load(data: str | bytes, kind: Kind) -> Draft:
    draft = Draft(kind, EXAMPLES[kind])
    draft.load("file", data.encode() if isinstance(data, str) else data)
    return draft


def answered(draft: Draft) -> Draft:
    """With the first answer to its question, if it has one."""
    if draft.answers:
        draft.choose_roles(draft.answers[0].roles)
    return draft


def contents(dataset: Dataset | None) -> tuple[object, ...]:
    assert dataset is not None
    return dataset.y.tolist(), None if dataset.n is None else dataset.n.tolist(), dataset.group


def said(draft: Draft, level: str) -> str:
    return " ".join(message.text for message in draft.messages if message.level == level)


def xlsx(**sheets: Sequence[Sequence[object]]) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(book: openpyxl.Workbook) -> bytes:
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
