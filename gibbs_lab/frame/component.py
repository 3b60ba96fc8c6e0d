"""Puts the player on a Streamlit page."""

from collections.abc import Callable

import streamlit as st

from gibbs_lab.player import bundle
from gibbs_lab.scenes.schema import Envelope

_LIBRARY = st.components.v2.component("library", js=bundle.UNPACK, isolate_styles=False)
_PLAYER = st.components.v2.component("player", js=bundle.BOOTSTRAP, isolate_styles=False)


def load_player() -> None:
    """Send the player's code. Call it early, so that the browser loads while the server works."""
    # The browser fetches each kind of element's script as it meets it, and begins with the sidebar.
    with st.sidebar.container(key="gl_hidden"):
        _LIBRARY(data=bundle.library(), key="player_library")


def show_player(
    key: str,
    envelope: Envelope,
    packed: bytes,
    on_pick: Callable[[float, float], None] | None = None,
) -> None:
    def picked() -> None:
        point = st.session_state[key].get("pick")
        if (
            on_pick
            and isinstance(point, dict)
            and all(isinstance(point.get(k), int | float) for k in "xy")
        ):
            on_pick(point["x"], point["y"])

    data = bundle.enveloped(envelope, packed)
    _PLAYER(data=data, key=key, on_pick_change=picked, on_painted_change=lambda: None)
