"""The "Try this" tab. It shows one experiment at a time: every element costs every rerun."""

import streamlit as st

from gibbs_lab.controls.settings import Settings, stay
from gibbs_lab.teaching.lessons import of_page


def show(slug: str, settings: Settings) -> None:
    lessons = of_page(slug)
    numbers = {name: number for number, name in enumerate(lessons, 1)}
    name = st.radio(
        "Make a prediction, run the experiment, and only then read why.",
        list(lessons),
        format_func=lambda name: f"{numbers[name]}\\. {lessons[name].title}",
        horizontal=True,
        key=f"lesson:{slug}",
        on_change=stay,
    )
    lesson = lessons[name]
    with st.container(border=True, gap="xsmall", key=f"lesson_{name}"):
        st.markdown(lesson.question)
        st.button(
            f"Run experiment {numbers[name]}",
            on_click=settings.replace,
            args=(lesson.settings, name),
        )
        st.expander("Why", type="compact", key=f"why:{slug}:{name}").markdown(lesson.explanation)
