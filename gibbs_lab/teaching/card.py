"""The experiment that is open, above the player: a question, a prediction, then the reason."""

from collections.abc import Callable, Container

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gibbs_lab.controls.settings import Settings, stay
from gibbs_lab.teaching import tour
from gibbs_lab.teaching.lessons import Lesson, of_page
from gibbs_lab.teaching.terms import explained

PARAMETER = "lesson"
_STOPS = {str(number): stop for number, stop in enumerate(tour.STOPS, 1)}


def set_up_stop(number: int, stage_is_last: bool = False) -> str:
    """Make its page ready, and return that page's name."""
    stop = tour.STOPS[number - 1]
    settings, lesson = Settings.kept_for(stop.slug), of_page(stop.slug)[stop.lesson]
    settings.replace({tour.PARAMETER: str(number)} | lesson.settings)
    settings.stage, settings.prediction = "explained" if stage_is_last else "asked", ""
    return stop.slug


def leave_for(slug: str) -> None:
    """For a callback, which cannot change the page itself."""
    st.session_state["next_page"] = slug


class Card:
    """It stays open while controls change, since explanations suggest changes."""

    def __init__(self, slug: str, settings: Settings, go_to: Callable[[str], None]) -> None:
        self._lessons, self._settings = of_page(slug), settings
        if (elsewhere := st.session_state.pop("next_page", slug)) != slug:
            go_to(elsewhere)
        self._stop = int(self._asked(tour.PARAMETER, _STOPS, "a stop of the tour") or 0)
        if self._stop:
            stop = tour.STOPS[self._stop - 1]
            if stop.slug != slug:
                settings.change({}, (tour.PARAMETER,))
                go_to(set_up_stop(self._stop))
            self._name = stop.lesson
        else:
            self._name = self._asked(PARAMETER, self._lessons, "one of this page's experiments")
        if self._name and len(settings.values) == 1:
            settings.change(self._lesson.settings)

    def _asked(self, parameter: str, known: Container[str], expected: str) -> str:
        asked = self._settings.values.get(parameter, "")
        if asked and asked not in known:
            self._settings.reject(parameter, expected, "none")
        if parameter in self._settings.values:
            self._settings.in_use[parameter] = asked if asked in known else ""
        return asked if asked in known else ""

    @property
    def is_open(self) -> bool:
        return bool(self._name)

    @property
    def is_explained(self) -> bool:
        return self.is_open and self._settings.stage == "explained"

    @property
    def player_stage(self) -> str:
        """The run waits for a prediction, unless the question is about its picture. After that,
        only a tour takes the player in hand.
        """
        if self.is_open and self._settings.stage == "asked" and not self._lesson.look_first:
            return "asked"
        stage = self._settings.stage if self._stop else ""
        return "watching" if stage == "asked" else stage

    @property
    def _lesson(self) -> Lesson:
        return self._lessons[self._name]

    def draw(self, heading: DeltaGenerator) -> None:
        if not self.is_open:
            for first in list(self._lessons)[:1]:
                label, icon = "Try an experiment", ":material/science:"
                heading.button(label, "gl_try", icon=icon, on_click=self._open, args=(first,))
            return
        lesson, said = self._lesson, self._settings.prediction
        key = "gl_lesson_explained" if self.is_explained else "gl_lesson_asked"
        with heading.container(border=True, gap="xsmall", key=key):
            title = lesson.title + "." * (lesson.title[-1] != "?")
            mark = "You were right." if said == lesson.answer else f"You said “{said}”, but see:"
            text = lesson.explanation if self.is_explained else lesson.question
            st.markdown(f"**{mark if self.is_explained and said else title}** {explained(text)}")
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                self._draw_step()
                st.space("stretch")
                (self._draw_tour if self._stop else self._draw_others)()
                closed = (PARAMETER, tour.PARAMETER)
                st.button("Close", on_click=self._settings.change, args=({}, closed))

    def _draw_step(self) -> None:
        settings = self._settings
        if settings.stage == "asked":
            runs_it = not (self._lesson.look_first or self._stop)
            st.markdown("Predict, and it runs:" if runs_it else "Your answer:", width="content")
            for prediction in self._lesson.predictions:
                st.button(prediction, type="primary", on_click=self._predict, args=(prediction,))
        elif settings.stage == "watching" and settings.prediction:
            st.markdown(f"You said: **{settings.prediction}**.", width="content")
        if settings.stage == "watching" and not self._stop:
            st.button("Show the answer", type="primary", on_click=self._advance)

    def _draw_others(self) -> None:
        names = list(self._lessons)
        at = names.index(self._name)
        st.markdown(f"Experiment {at + 1} of {len(names)}", width="content")
        for label, other in (("Previous", at - 1), ("Next", at + 1)):
            name, ends = names[other % len(names)], not 0 <= other < len(names)
            st.button(label, on_click=self._open, args=(name,), disabled=ends)

    def _draw_tour(self) -> None:
        """player/controls/presenter.js presses these two for a clicker."""
        stage, count = self.player_stage, len(tour.STOPS)
        st.markdown(f"Stop {self._stop} of {count}", width="content")
        at_start = self._stop == 1 and stage == "asked"
        st.button("Back", "gl_back", on_click=self._go_back, disabled=at_start)
        label = {"asked": "Run it", "watching": "Show the answer"}.get(stage, "Next stop")
        at_end = self._stop == count and self.is_explained
        st.button(
            "The end" if at_end else label, "gl_forward", on_click=self._advance, disabled=at_end
        )

    def _open(self, name: str) -> None:
        settings, lesson = self._settings, self._lessons[name]
        settings.stage, settings.prediction = "asked", ""
        settings.replace({PARAMETER: name} | lesson.settings)

    def _predict(self, prediction: str) -> None:
        self._settings.prediction = prediction
        self._advance()

    def _advance(self) -> None:
        stay()
        settings = self._settings
        if settings.stage == "explained":
            leave_for(set_up_stop(self._stop + 1))
        elif settings.stage == "watching" or self._lesson.look_first:
            settings.stage = "explained"
        else:
            settings.stage = "watching"

    def _go_back(self) -> None:
        before = self._settings.stage == "asked"
        leave_for(set_up_stop(self._stop - before, stage_is_last=before))
