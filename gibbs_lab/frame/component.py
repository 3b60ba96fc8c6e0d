"""Puts the player on a Streamlit page."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from gibbs_lab.controls.question import QuestionControls
from gibbs_lab.controls.settings import keep_settings
from gibbs_lab.player import bundle
from gibbs_lab.scenes.schema import Envelope

_LIBRARY = st.components.v2.component("library", js=bundle.UNPACK, isolate_styles=False)
_PLAYER = st.components.v2.component("player", js=bundle.BOOTSTRAP, isolate_styles=False)
_COURIER = st.components.v2.component("courier", js=bundle.BOOTSTRAP, isolate_styles=False)


def load_player(has_sidebar: bool) -> None:
    """Send the player's code. Call it early, so that the browser loads while the server works."""
    # The browser fetches each kind of element's script as it meets it, and begins with the sidebar.
    with (st.sidebar.container if has_sidebar else st.container)(key="gl_hidden"):
        if "has_painted" not in st.session_state:
            _LIBRARY(data=bundle.library(), key="player_library")


def show_player(
    key: str,
    envelope: Envelope,
    packed: bytes,
    on_pick: Callable[[float, float], None] | None = None,
    asked: QuestionControls | None = None,
) -> object:
    """Draw the player with a packed scene. `on_pick` gets the point that a visitor clicks.

    A dragged cut and a choice of quantity are stored through `asked`.
    Returns the id of a handle (a slider or the start) if the player has just asked for its sweep,
    the first moves at a range of its values. Otherwise returns None.
    """

    def report_click() -> None:
        point = st.session_state[key].get("pick")
        if (
            on_pick
            and isinstance(point, dict)
            and all(isinstance(point.get(k), int | float) for k in "xy")
        ):
            on_pick(point["x"], point["y"])

    def report_quantity() -> None:
        keep_settings()
        if asked and isinstance(chosen := st.session_state[key].get("parameter"), str):
            asked.set_quantity(chosen)

    def report_painted() -> None:
        keep_settings()
        # So the browser has the player's code, and keeps it for as long as it keeps this session.
        st.session_state["has_painted"] = True

    return _PLAYER(
        data=bundle.enveloped(envelope, packed),
        key=key,
        on_pick_change=report_click,
        on_parameter_change=report_quantity,
        on_cut_change=partial(asked.store_dragged, key) if asked else keep_settings,
        on_painted_change=report_painted,
        on_sweep_change=keep_settings,
    ).get("sweep")


def send_to_player(name: str, envelope: Envelope, packed: bytes) -> None:
    """Send the rest of a run, or a sweep, to the player that is already on the page.

    A script cannot draw one element twice, so the data go in a hidden component, the "courier".
    """
    with st.container(key=f"gl_courier_{name}"):
        _COURIER(data=bundle.enveloped(envelope, packed), key=f"courier:{name}")
