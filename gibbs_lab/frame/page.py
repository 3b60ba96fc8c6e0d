"""The frame that a page script fills: controls, then a run, its verdict and the tabs."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from types import TracebackType
from typing import Self
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gibbs_lab.controls.handles import Held
from gibbs_lab.controls.own_data.panel import own_data
from gibbs_lab.controls.settings import Settings, stay
from gibbs_lab.controls.widgets import Controls, written
from gibbs_lab.frame import catalog, shell
from gibbs_lab.frame.component import deliver, show_player
from gibbs_lab.running.cache import SHARED
from gibbs_lab.running.packing import Packed, packed_scene
from gibbs_lab.running.recipe import Recipe
from gibbs_lab.running.refusal import Refusal
from gibbs_lab.running.worker import Worker
from gibbs_lab.scenes.schema import Envelope, Scene
from gibbs_lab.tables.dataset import Dataset, Kind
from gibbs_lab.tabs import all_parameters, diagnostics, maths, tables, take_away
from gibbs_lab.teaching.card import Card
from gibbs_lab.teaching.terms import explained
from gibbs_lab.teaching.verdict import words
from gibbs_lab.text import plain
from samplers.diagnostics.verdict import Verdict, judge

_ALERTS = {"good": st.success, "rough": st.info, "too short": st.info}
NO_EXACT_ANSWER = "Where no exact answer is shown, the quadrature could not vouch for one: {}."
# A tab in the background paints nothing.
_LONGEST_HEAD_START_SECONDS = 4
# About what a browser takes to paint a scene, if it is sent nothing else meanwhile.
_PAINTING_SECONDS = 0.08


@dataclass(frozen=True)
class Cure:
    """Settings to offer, in one click, when a run falls short."""

    label: str
    settings: Mapping[str, str]


COLLAPSE = Cure("Use the collapsed sampler", {"sampler": "collapsed"})


@dataclass(frozen=True)
class Playing:
    """A scene that is on the page, and the quantities that it lets the visitor plot."""

    envelope: Envelope
    packed: bytes
    keys: tuple[str, ...]


class Page:
    """Use as `with Page(__file__) as page`. A `Refusal` inside the block becomes a message.

    On a `guided` page the controls stand beside the player, with the words that go with them.
    """

    def __init__(self, script: str, guided: bool = False) -> None:
        self.entry = entry = catalog.entry(script)
        self._heading = shell.open_page(entry.title, has_sidebar=not guided)
        # A page may put another in its place, to suit its settings.
        self.watch_for = entry.watch_for
        # The model, in plain text: typesetting it would hold up a new browser's first picture.
        self.model_line = ""
        in_new_session = "page" not in st.session_state
        self._is_arriving = st.session_state.get("page") != entry.slug
        # Only a browser gives its time zone.
        self._in_browser = st.context.timezone is not None
        self._in_new_browser = in_new_session and self._in_browser
        self.settings = Settings.of_page(entry.slug)
        self.card = Card(entry.slug, self.settings, shell.go_to)
        self.card.draw(self._heading)
        self.controls = Controls(entry.slug, self.settings, in_new_session)
        # Each part has a place of its own, so that the player keeps its place and is not rebuilt.
        beside, sheet = st.columns([5, 11], gap="medium") if guided else (None, nullcontext())
        with sheet:
            self._messages, self.inputs = st.container(), st.container(key="gl_inputs")
            self._player = st.container(key="gl_player")
            self._progress = st.container(key="gl_progress").empty()
            self._below = st.container(key="gl_below")
        # Sent last, its script would be fetched last, and the player would be held back for it.
        shell.next_page_link(entry, "Skip to" if guided else "Next:")
        with (self._heading if guided else st.sidebar).container(
            horizontal=True, key="gl_menu", width="content"
        ):
            menu = st.popover("Pages", icon=":material/menu:", key=f"pages:{entry.slug}")
            self._page_list = menu.container(key="gl_pages")
            st.button("Reset", on_click=self.settings.replace, args=({},))
        # After that the browser keeps the old links, so the picture need not wait for the new.
        if self._is_arriving:
            shell.page_links(self._page_list)
        self.sidebar = (beside or st.sidebar).container(key="gl_controls")
        # The view that the player opens on, unless the link says otherwise.
        self.panel = ""
        self.worker = Worker(self._report)
        # Controls that the picture follows while they are held.
        self.held: Sequence[Held] = ()
        self._progress_text = ""
        self._late: DeltaGenerator | None = None
        self._published = self._parameter_read = False
        self._has_own_data = False
        self._exits = ExitStack()

    def _report(self, fraction: float, text: str) -> None:
        # If the visitor has changed a control, Streamlit ends the script at either of these.
        if text and text != self._progress_text:
            self._progress_text = text
            self._progress.progress(fraction, text)
        else:
            st.session_state.get("page")

    def __enter__(self) -> Self:
        self._exits.enter_context(self.worker.at_work())
        self._exits.enter_context(self._below)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        self._exits.close()
        # Streamlit ends a script that has been replaced with a BaseException.
        if not self._is_arriving and isinstance(error, Exception | None):
            shell.page_links(self._page_list)
        if error is not None and not isinstance(error, Refusal):
            return False
        self._progress.empty()
        if self._late and error:
            self._late.container(key="gl_refused")
        if not self._published:
            self._publish(complete=False)
        with self._messages:
            for notice in self.settings.notices:
                st.warning(notice)
            # With a control out of range the page went on with its default, so that comes first.
            for problem in self.controls.problems or (
                [plain(str(error))] if error and str(error) else []
            ):
                st.error(problem)
            if error and error.marked and not self.controls.problems:
                st.code(error.marked, language=None)
        return True

    def _publish(self, complete: bool) -> None:
        if self.controls.recover_change():
            st.rerun()
        if self.watch_for and not self.card.is_open:
            self._heading.markdown(explained(self.watch_for))
        if self.model_line:
            self._heading.container(key="gl_model").text(self.model_line)
        self.settings.publish(complete)
        self._published = True

    def own_data(self, kind: Kind, example: Dataset) -> Dataset:
        self._has_own_data = True
        with self.inputs:
            data = own_data(kind, example)
        if data is None:
            raise Refusal
        return data

    def play(self, recipes: Sequence[Recipe], scene: Callable[..., Scene]) -> Playing:
        """Run the recipes and show `scene(*runs, burn_in)`, a function or a partial of one.

        Call it after the last control has been drawn.
        """
        self.settings.in_use |= {"parameter": "", "panel": ""}
        self._publish(complete=True)
        if self.controls.problems:
            raise Refusal
        for caution in dict.fromkeys(c for recipe in recipes for c in recipe.model.cautions):
            self.settings.notices.append(plain(caution))

        whole = packed_scene(self.worker, recipes, scene, self._show_opening)
        self.settings.notices += [plain(NO_EXACT_ANSWER.format(why)) for why in whole.doubts]
        if self._late:
            self._late.empty()
            with self._player:
                deliver("rest", Envelope(whole.id, ""), whole.data)
        else:
            self._show(whole)
        self._progress.empty()
        return Playing(self._envelope(whole), whole.data, whole.keys)

    def _envelope(self, scene: Packed) -> Envelope:
        if scene.keys and not self._parameter_read:
            self.controls.option("parameter", dict.fromkeys(scene.keys, ""), "")
        if not self._parameter_read:
            self.controls.option("panel", dict.fromkeys(scene.views, ""), "")
        self._parameter_read = True
        chosen = self.settings.in_use
        return Envelope(
            scene.id,
            self.entry.title,
            self._link_query(),
            chosen["parameter"],
            self.settings.cue,
            panel=chosen["panel"] or self.panel,
            stage=self.card.player_stage,
        )

    def _show_opening(self, opening: Packed, rest: str) -> None:
        self._show(opening, rest)
        self._late = st.empty()
        self._late.info("The first moves are playing. The rest of the run is on its way.")

    def _show(self, scene: Packed, rest: str = "") -> None:
        handles = [held.handle for held in self.held]
        envelope = replace(
            self._envelope(scene), awaited=self._in_new_browser, rest=rest, handles=handles
        )
        with self._player:
            wanted = show_player(f"player:{self.entry.slug}", envelope, scene.data, self._start_at)
            for held, handle in zip(self.held, handles, strict=True):
                if handle.id == wanted:
                    deliver(
                        "sweep", Envelope(handle.id, ""), SHARED.get(handle.id, held.packed, len)
                    )
        if self._in_new_browser:
            # It would build all that stands below the player before it painted that. Once it has
            # painted, it asks for a rerun, which ends this one.
            self._progress.empty()
            self.worker.stand_aside(_LONGEST_HEAD_START_SECONDS)
        elif self._in_browser and self.worker.has_sampled and self.worker.is_alone:
            self.worker.stand_aside(_PAINTING_SECONDS)

    def _link_query(self) -> str:
        """Defaults are worked out from the data, so with own data a link leaves them out."""
        if not self._has_own_data:
            return self.settings.query
        chosen = self.settings.values
        return urlencode({k: text for k, text in self.settings.in_use.items() if k in chosen})

    def _start_at(self, x: float, y: float) -> None:
        """A click on the plane sets the page's two start controls."""
        names = [name for name in self.settings.in_use if name.startswith("start_")]
        self.settings.change(
            {n: written(round(float(v), 2)) for n, v in zip(names, (x, y), strict=False)}
        )

    def verdict(self, recipe: Recipe) -> Verdict:
        return self.worker.derive("verdict", [recipe], partial(judge, burn_in=recipe.burn_in))

    def teach(
        self,
        recipe: Recipe,
        scene: Callable[..., Scene],
        mathematics: str,
        cure: Cure | None = None,
        first: Mapping[str, Callable[[], None]] | None = None,
    ) -> None:
        """The whole of a page with one run: the player, the verdict and the tabs."""
        playing = self.play([recipe], scene)
        tabs: dict[str, Callable[[], None]] = {}
        if playing.keys:
            verdict = self.verdict(recipe)
            self.show_verdict(verdict, recipe, cure)
            tabs["Diagnostics"] = partial(
                diagnostics.show, self.worker, recipe, verdict, playing.keys
            )
            tabs["All parameters"] = partial(all_parameters.show, self.worker, recipe)
        tabs["The maths"] = partial(maths.show, mathematics, recipe)
        self.tabs(playing, {"": recipe}, tabs, first)

    def findings(self) -> DeltaGenerator:
        """A place for what the finished run shows. In an experiment, that is the answer."""
        place = (self._late or st).container(key="gl_verdict")
        if self.card.is_explained or not self.card.is_open:
            return place
        label = "The verdict on the finished run: open it when you have watched"
        return place.expander(label, type="compact", key=f"verdict:{self.settings.cue}")

    def show_verdict(self, verdict: Verdict, recipe: Recipe, cure: Cure | None = None) -> None:
        row = self.findings().container(
            key="gl_verdict_row", horizontal=True, wrap=False, vertical_alignment="center"
        )
        with row:
            _ALERTS.get(verdict.status, st.warning)(explained(words(verdict, recipe, bool(cure))))
            if cure and verdict.status not in ("good", "too short"):
                change = partial(self.settings.change, cure.settings)
                st.button(cure.label, icon=":material/healing:", on_click=change)

    def tabs(
        self,
        playing: Playing,
        recipes: Mapping[str, Recipe],
        middle: Mapping[str, Callable[[], None]],
        first: Mapping[str, Callable[[], None]] | None = None,
    ) -> None:
        """Only the open tab is worked out. `recipes` are offered for download, by name."""
        slug = self.entry.slug
        # The first is drawn after every change, so it must be cheap.
        contents = {**(first or {}), "Terms": tables.show_glossary, **middle}
        contents["Take away"] = partial(
            take_away.show, slug, recipes, playing.envelope, playing.packed
        )
        tabs = st.container(key="gl_tabs").tabs(list(contents), key=f"tabs:{slug}", on_change=stay)
        for tab, show in zip(tabs, contents.values(), strict=True):
            if tab.open:
                with tab:
                    show()
