"""Controls that correct the guesses. The draft holds their values, so that they outlast a page."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeVar

import streamlit as st

from gibbs_lab.controls.settings import stay
from gibbs_lab.tables.cells.decoding import ENCODINGS
from gibbs_lab.tables.cells.separators import SEPARATORS
from gibbs_lab.tables.draft import Draft
from gibbs_lab.tables.meaning.columns import EVERY_COLUMN
from gibbs_lab.tables.numerals import Mark

T = TypeVar("T")

_AUTOMATIC = "Automatic"
_DECIMAL_MARKS: dict[Mark | None, str] = {
    None: _AUTOMATIC,
    ".": "Point (1,234.5)",
    ",": "Comma (1.234,5)",
}


def _bound(
    draft: Draft, label: str, value: object, on_set: Callable[[Any], None]
) -> dict[str, Any]:
    key = f"own_data_{draft.kind}_{label.lower().replace(' ', '_')}"
    st.session_state[key] = value

    def changed() -> None:
        stay()
        on_set(st.session_state[key])

    return {"key": key, "on_change": changed}


def choose(
    draft: Draft,
    label: str,
    names: Mapping[T, str],
    value: T,
    on_set: Callable[[T], None],
    label_visibility: Literal["visible", "collapsed"] = "visible",
) -> None:
    # Options are the names themselves, because a select box takes None for "nothing chosen".
    values = {name: option for option, name in names.items()}
    binding = _bound(draft, label, names[value], lambda name: on_set(values[name]))
    st.selectbox(label, list(values), label_visibility=label_visibility, **binding)


def draw_roles(draft: Draft) -> None:
    if draft.table is None or draft.data is None:
        return
    roles = draft.roles
    columns = dict(enumerate(draft.table.names))
    optional: dict[int | None, str] = {None: "(none)"}
    optional.update(columns.items())

    def setter(role: str) -> Callable[[Any], None]:
        return lambda value: draft.choose_roles(replace(draft.roles, **{role: value}))

    if draft.kind == "binomial":
        successes, trials, labels = st.columns(3)
        with successes:
            choose(draft, "Successes column", columns, roles.y, setter("y"))
        with trials:
            choose(draft, "Trials column", optional, roles.n, setter("n"))
        with labels:
            choose(draft, "Label column", optional, roles.group, setter("group"))
        st.checkbox(
            "The trials column counts failures only",
            **_bound(draft, "failures", roles.n_is_failures, setter("n_is_failures")),
        )
        return
    values, groups = st.columns(2)
    every = "(each column is a group)" if draft.kind == "groups" else "(all columns of numbers)"
    with values:
        choose(draft, "Value column", columns | {EVERY_COLUMN: every}, roles.y, setter("y"))
    if draft.kind == "groups" and roles.y != EVERY_COLUMN:
        with groups:
            choose(draft, "Group column", optional, roles.group, setter("group"))


def draw_reading_options(draft: Draft) -> None:
    choose(draft, "Decimal mark", _DECIMAL_MARKS, draft.decimal, draft.choose_decimal)
    if draft.data is None:
        return
    options = draft.options

    def setter(option: str) -> Callable[[Any], None]:
        return lambda value: draft.reread(replace(draft.options, **{option: value}))

    if draft.edited:
        st.caption("A change below reads the data again, which undoes your edits.")
    if draft.reading.sheets:
        sheets = _or_automatic({sheet: f"“{sheet}”" for sheet in draft.reading.sheets})
        choose(draft, "Sheet", sheets, options.sheet, setter("sheet"))
    else:
        choose(
            draft, "Separator", _or_automatic(SEPARATORS), options.separator, setter("separator")
        )
        choose(
            draft, "Text encoding", _or_automatic(ENCODINGS), options.encoding, setter("encoding")
        )
    st.number_input(
        "Header row",
        min_value=0,
        value=None,
        step=1,
        placeholder=_AUTOMATIC,
        help="The row that holds the column names, or 0 if there is none.",
        **_bound(draft, "Header row", options.header_row, setter("header_row")),
    )


def _or_automatic(names: Mapping[str, str]) -> dict[str | None, str]:
    automatic: dict[str | None, str] = {None: _AUTOMATIC}
    automatic.update(names.items())
    return automatic
