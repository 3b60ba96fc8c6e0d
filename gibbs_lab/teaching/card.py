"""The experiment that is open, above the player: a question, a prediction, then the reason."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gibbs_lab.controls.settings import Settings, stay
from gibbs_lab.teaching.lessons import Lesson, of_page

PARAMETER = "lesson"


class Card:
    """It stays open while controls change, since explanations suggest changes."""

    def __init__(self, slug: str, settings: Settings) -> None:
        self._lessons, self._settings = of_page(slug), settings
        asked = settings.values.get(PARAMETER, "")
        self._name = asked if asked in self._lessons else ""
        if asked and not self._name:
            settings.reject(PARAMETER, "one of this page's experiments", "none")
        settings.in_use |= {PARAMETER: self._name} if PARAMETER in settings.values else {}
        if self._name and self._lesson.look_first and [*settings.values] == [PARAMETER]:
            settings.change(self._lesson.settings)

    @property
    def is_open(self) -> bool:
        return bool(self._name)

    @property
    def hides_the_answer(self) -> bool:
        return self.is_open and not self._settings.explained

    @property
    def _lesson(self) -> Lesson:
        return self._lessons[self._name]

    def draw(self, heading: DeltaGenerator) -> None:
        names = list(self._lessons)
        if not self.is_open:
            if names:
                label, icon = "Try an experiment", ":material/science:"
                heading.button(label, "gl_try", icon=icon, on_click=self._open, args=names[:1])
            return
        at, lesson, settings = names.index(self._name), self._lesson, self._settings
        stage = "explained" if settings.explained else "asked"
        with heading.container(border=True, gap="xsmall", key=f"gl_lesson_{stage}"):
            if settings.explained:
                right = settings.prediction == lesson.answer
                mark = "You were right." if right else f"You said “{settings.prediction}”, but see:"
                st.markdown(f"**{mark}** {lesson.explanation}")
            else:
                st.markdown(f"**{lesson.title}.** {lesson.question}")
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                self._draw_step()
                st.space("stretch")
                st.markdown(f"Experiment {at + 1} of {len(names)}", width="content")
                for label, other in (("Previous", at - 1), ("Next", at + 1)):
                    name = names[other % len(names)]
                    ends = not 0 <= other < len(names)
                    st.button(label, on_click=self._open, args=(name,), disabled=ends)
                st.button("Close", on_click=settings.change, args=({}, (PARAMETER,)))

    def _draw_step(self) -> None:
        settings = self._settings
        if not settings.prediction:
            lead = "Your answer:" if self._lesson.look_first else "Predict to set it up:"
            st.markdown(lead, width="content")
            for prediction in self._lesson.predictions:
                st.button(prediction, type="primary", on_click=self._predict, args=(prediction,))
        elif not settings.explained:
            st.markdown(f"You said: **{settings.prediction}**. Watch, then", width="content")
            st.button("Show the answer", type="primary", on_click=self._explain)

    def _open(self, name: str) -> None:
        settings, lesson = self._settings, self._lessons[name]
        settings.prediction, settings.explained = "", False
        if lesson.look_first:
            settings.replace({PARAMETER: name} | lesson.settings)
        else:
            settings.change({PARAMETER: name})

    def _predict(self, prediction: str) -> None:
        self._settings.prediction = prediction
        if self._lesson.look_first:
            self._explain()
        else:
            self._settings.replace({PARAMETER: self._name} | self._lesson.settings)

    def _explain(self) -> None:
        stay()
        self._settings.explained = True
