"""The "Try this" tab."""

import streamlit as st

from gibbs_lab.controls.settings import Settings
from gibbs_lab.teaching.lessons import of_page


def show(slug: str, settings: Settings) -> None:
    st.markdown("Make a prediction, run the experiment, and only then read why.")
    for number, (name, lesson) in enumerate(of_page(slug).items(), 1):
        with st.container(border=True, gap="xsmall", key=f"lesson_{name}"):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                title = lesson.title if lesson.title.endswith("?") else f"{lesson.title}."
                st.markdown(f"**{number}. {title}** {lesson.question}", width="stretch")
                st.button(
                    f"Run experiment {number}",
                    on_click=settings.replace,
                    args=(lesson.settings, name),
                )
            st.expander("Why", type="compact", key=f"why:{slug}:{name}").markdown(
                lesson.explanation
            )
