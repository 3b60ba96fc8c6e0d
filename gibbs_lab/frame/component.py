"""Puts the player on a Streamlit page."""

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st

from gibbs_lab.player import bundle
from gibbs_lab.scenes.encoding import Json

# bootstrap.js tells its two jobs apart by these names.
_LIBRARY = st.components.v2.component("library", js=bundle.BOOTSTRAP, isolate_styles=False)
_PLAYER = st.components.v2.component("player", js=bundle.BOOTSTRAP, isolate_styles=False)
_NO_CHART = go.Figure(layout={"template": "none"})


def load_player() -> None:
    """Send what the player needs. Call it early, so that the browser loads while the server works.

    A hidden chart makes Streamlit load its own copy of Plotly.js, which sets `window.Plotly`.
    That is undocumented, so a browser test pins it.
    """
    with st.container(key="gl_hidden"):
        _LIBRARY(data=bundle.library(), key="player_library")
        st.plotly_chart(_NO_CHART, theme=None, key="plotly_loader")


def show_player(
    key: str, envelope: Json, packed: bytes, on_pick: Callable[[float, float], None] | None = None
) -> None:
    def picked() -> None:
        point = st.session_state[key].get("pick")
        if (
            on_pick
            and isinstance(point, dict)
            and all(isinstance(point.get(k), int | float) for k in "xy")
        ):
            on_pick(point["x"], point["y"])

    _PLAYER(data=bundle.enveloped(envelope, packed), key=key, on_pick_change=picked)
