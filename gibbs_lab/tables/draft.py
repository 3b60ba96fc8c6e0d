"""One visitor's table, with everything they have said about it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gibbs_lab.tables import limits
from gibbs_lab.tables.dataset import Dataset, Kind
from gibbs_lab.tables.meaning.layouts import Layout, Roles
from gibbs_lab.tables.meaning.readings import readings, roles_in
from gibbs_lab.tables.meaning.validation import Verdict, validate
from gibbs_lab.tables.messages import Message
from gibbs_lab.tables.numerals import Mark
from gibbs_lab.tables.reading import Options, Reading, read
from gibbs_lab.tables.table import Edits, Table, apply_edits
from gibbs_lab.tables.writing import as_table, in_words

FLAGGED_PAGE = -1
_MOST_ANSWERS, _MOST_TRIED = 4, 8
_PAGE_ROWS = 1_000
_PAGE_CELLS = 20_000
_LOST = (
    "The server no longer has your table: it lay unused for too long, room ran short, or the "
    "server was restarted. Load it again, or press Reset table for the example."
)


@dataclass(frozen=True)
class Answer:
    """One way to read a table, and what it would give."""

    roles: Roles
    summary: str


class Draft:
    """Work is done when something changes, so that looking at the result costs nothing.

    The editor is given one page of `base` and reports all its edits since then, which make
    `table`. `settle` starts it afresh from `table`. While there are `answers`, nothing runs until
    the visitor has chosen among them, or chosen roles of their own.
    """

    data: bytes | None  # None for the example
    decimal: Mark | None
    table: Table | None
    base: Table | None
    page: int
    shown: NDArray[np.intp]  # positions in `base`
    _edits: Edits
    _flagged: list[int]

    def __init__(self, kind: Kind, example: Dataset) -> None:
        self.kind: Kind = kind
        self.loads = 0
        self.revision = 0
        self.ticket = ""
        self.show_example(example)

    def show_example(self, example: Dataset) -> None:
        self.example = example
        self._set_source("Example", None)
        table, self.roles = as_table(example)
        self._open_readings: list[Roles] = []
        self._start(Reading(table, []))

    def load(self, name: str, data: bytes) -> None:
        # One byte past the limit is enough to be refused again.
        self._set_source(name, data[: limits.MAX_BYTES + 1])
        self.reread(Options())

    def lose(self) -> None:
        """Give up the table. Nothing runs until the visitor has said what should."""
        self.refuse("Your table", _LOST)

    def refuse(self, name: str, why: str) -> None:
        self._set_source(name, b"")
        self._start(Reading(None, [Message("error", why)]))

    def reread(self, options: Options) -> None:
        self.options = options
        reading = read(self.data or b"", self.kind, options)
        if reading.table is not None:
            found = readings(reading.table, self.kind)
            self.roles = found.roles[0]
            self._open_readings = [] if found.settled else found.roles[:_MOST_TRIED]
        self._start(reading)

    def choose_roles(self, roles: Roles) -> None:
        self.roles, self._open_readings = roles, []
        self._judge()

    def choose_layout(self, layout: Layout) -> None:
        if self.table is not None:
            self.choose_roles(roles_in(self.table, layout))

    def choose_decimal(self, decimal: Mark | None) -> None:
        self.decimal = decimal
        self._judge()

    def edit(self, edits: Edits) -> None:
        pasted = _pasted(self._edits, edits) if self.data is None else []
        # Rows of the example that a paste left standing would pass for the visitor's.
        if pasted and len(pasted) != len(self.shown):
            self.load("Pasted data", "\n".join(pasted).encode("utf-8", "replace"))
        elif self.base is not None and edits != self._edits:
            self._edits, self.edited, self.in_hand = edits, True, True
            self.table = apply_edits(self.base, self.shown, edits)
            self._judge()

    def settle(self, page: int | None = None) -> None:
        self.base, self._edits = self.table, Edits()
        self.revision += 1
        if self.table is None:
            return
        page = self.page if page is None else page
        self.page = page if page in self.pages() else 0
        if self.page == FLAGGED_PAGE:
            positions = np.flatnonzero(np.isin(self.table.rows, self._flagged))
        else:
            positions = np.arange(self.page, len(self.table.rows))
        self.shown = positions[: self.page_size].copy()

    def pages(self) -> list[int]:
        """The position in `base` at which each page starts, and the page of flagged rows."""
        starts = list(range(0, 0 if self.base is None else len(self.base.rows), self.page_size))
        return (starts or [0]) + [FLAGGED_PAGE] * bool(self._flagged)

    @property
    def page_size(self) -> int:
        return min(_PAGE_ROWS, _PAGE_CELLS // (len(self.table.names) if self.table else 1))

    @property
    def nbytes(self) -> int:
        tables = {id(table): table for table in (self.table, self.base) if table}.values()
        text = len(self.data or b"")
        # Long cells lie outside their array, and take at most what they did in the file.
        held = sum(table.cells.nbytes + table.rows.nbytes + text for table in tables)
        return text + held + (24 * len(self.dataset.y) if self.dataset else 0)

    @property
    def is_untouched(self) -> bool:
        return self.data is None and not self.edited

    def _set_source(self, name: str, data: bytes | None) -> None:
        self.name, self.data = name, data
        self.options = Options()
        self.decimal = None
        self.loads += 1
        # Whether the visitor is working on it, so that its panel must not fold.
        self.in_hand = False

    def _start(self, reading: Reading) -> None:
        self.table = reading.table
        self.reading = replace(reading, table=None)  # or edits would leave a spare copy behind
        self.edited = False
        self.page = 0
        self._judge()
        self.settle()

    def _answers(self, table: Table) -> list[Answer]:
        """If no reading works, there is nothing to ask, and the likeliest gets its message."""
        answers: list[Answer] = []
        for roles in self._open_readings:
            if len(answers) < _MOST_ANSWERS:
                verdict = validate(table, self.kind, roles, self.decimal)
                if verdict.dataset:
                    answers.append(Answer(roles, in_words(verdict.dataset, self.kind)))
        return answers

    def _judge(self) -> None:
        verdict = Verdict(None, [])
        self.answers: list[Answer] = []
        if self.table is not None:
            verdict = validate(self.table, self.kind, self.roles, self.decimal)
            self.answers = self._answers(self.table)
        if self.answers:
            verdict = Verdict(None, [])
        self.dataset = verdict.dataset
        self.summary = in_words(self.dataset, self.kind) if self.dataset else ""
        self.messages = [*self.reading.messages, *verdict.messages]
        self._flagged = [row for message in self.messages for row in message.rows]


def _pasted(before: Edits, now: Edits) -> list[str]:
    """The cells as lines of text, if one step has filled several rows."""
    changed = {at: cells for at, cells in now.changed.items() if cells != before.changed.get(at)}
    rows = [cells for _, cells in sorted(changed.items())] + list(now.added[len(before.added) :])
    if sum(any(cells.values()) for cells in rows) < 2:
        return []
    columns = sorted({column for cells in rows for column in cells})
    return ["\t".join(cells.get(column, "") for column in columns) for cells in rows]
