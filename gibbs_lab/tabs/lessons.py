"""The "Try this" tab. A page's lessons are in lessons/<page>.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

import streamlit as st

from gibbs_lab.controls.settings import Settings

_FOLDER = Path(__file__).parent.parent / "lessons"


@dataclass(frozen=True)
class Lesson:
    """`link` is the query of a link to the page. `question` and `explanation` are Markdown."""

    title: str
    question: str
    link: str
    explanation: str

    @property
    def settings(self) -> dict[str, str]:
        return dict(parse_qsl(self.link))


@cache
def of_page(slug: str) -> dict[str, Lesson]:
    path = _FOLDER / f"{slug}.toml"
    tables = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {name: Lesson(**fields) for name, fields in tables.items()}


def show(slug: str, settings: Settings) -> None:
    st.markdown("Make a prediction, run the experiment, and only then read why.")
    for number, (name, lesson) in enumerate(of_page(slug).items(), 1):
        with st.container(border=True, gap="xsmall", key=f"lesson_{name}"):
            with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                title = lesson.title if lesson.title.endswith("?") else f"{lesson.title}."
                st.markdown(f"**{number}. {title}** {lesson.question}", width="stretch")
                st.button(
                    f"Run experiment {number}", on_click=settings.replace, args=(lesson.settings,)
                )
            st.expander("Why", type="compact", key=f"why:{slug}:{name}").markdown(
                lesson.explanation
            )
