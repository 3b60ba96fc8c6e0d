"""The "The maths" tab."""

import inspect
from pathlib import Path

import streamlit as st

from samplers.model import Model


def show(mathematics: str, model: Model) -> None:
    st.markdown(mathematics)
    source = st.expander("The code that ran", key="source", on_change="rerun")
    if source.open:
        path = Path(inspect.getfile(type(model)))
        source.caption(f"samplers/models/{path.name}")
        source.code(path.read_text(encoding="utf-8"), line_numbers=True)
