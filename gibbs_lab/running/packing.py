"""Runs recipes and packs their scene for the player. What is ready goes ahead of what is late."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gibbs_lab.running.cache import fingerprint
from gibbs_lab.running.recipe import Recipe, openings
from gibbs_lab.running.refusal import Refusal
from gibbs_lab.running.worker import Worker
from gibbs_lab.scenes.encoding import pack
from gibbs_lab.scenes.schema import Scene
from samplers import Run
from samplers.exact.answers import Answers


@dataclass(frozen=True)
class Packed:
    """A scene as bytes for the player, with what the page needs to know of it."""

    id: str
    data: bytes
    keys: tuple[str, ...]  # the quantities that can be plotted
    views: tuple[str, ...]  # the views of the main panel
    doubts: frozenset[str]  # the reasons why an exact answer is not shown
    cautions: tuple[str, ...]  # about nodes that have no result in these runs
    share: float  # how much of the runs it has


def _id_of(recipes: Sequence[Recipe], scene: Callable[..., Scene]) -> str:
    named = (scene.func, scene.args, scene.keywords) if isinstance(scene, partial) else scene
    return fingerprint("scene", named, [(recipe.key, recipe.burn_in) for recipe in recipes])


def _without_exact_answers(run: Run) -> Run:
    """The run with a copy of its model that knows nothing exactly. Other visitors share both."""
    model = copy.copy(run.model)
    model.exact = Answers(model)
    return replace(run, model=model)


def packed_scene(
    worker: Worker,
    recipes: Sequence[Recipe],
    scene: Callable[..., Scene],
    show_opening: Callable[[Packed, str], None] | None = None,
) -> Packed:
    """Run the recipes and pack `scene(*runs, burn_in)`, cached.

    `scene` is a function or a partial of one. If the work is late, `show_opening` is first called
    with a scene of the first moves, and with the id that the whole scene will have. If an exact
    answer is pending, it is also called with all of the moves, before that is worked out.
    """
    whole_id, run_id = _id_of(recipes, scene), fingerprint([recipe.key for recipe in recipes])
    is_pending = any(recipe.model.exact.is_pending for recipe in recipes)

    def made_from(parts: Sequence[Recipe], id: str) -> Packed:
        def build(*runs: Run) -> Packed:
            if is_pending and id != whole_id:
                runs = tuple(map(_without_exact_answers, runs))
            if lost := [run for run in runs if not run.parameter_names]:
                raise Refusal(f"No unknown is left to plot. {lost[0].cautions[0]}")
            # Curves are worked out past the ends of a support, where a log density is not finite.
            with np.errstate(all="ignore"):
                made = scene(*runs, burn_in=recipes[0].burn_in)
                share = parts[0].iterations / recipes[0].iterations
                data = pack(replace(made, run=run_id, share=share))
            doubts = frozenset(run.model.exact.doubt for run in runs) - {""}
            views = ("path", *(view.key for view in made.views))
            keys = tuple(series.key for series in made.series)
            cautions = tuple(dict.fromkeys(one for run in runs for one in run.losses.cautions()))
            return Packed(id, data, keys, views, doubts, cautions, share)

        return worker.derive(id, parts, build, lambda packed: len(packed.data))

    def stopgap() -> None:
        # A crowd's axes come from its whole run.
        if show_opening and recipes[0].spread and (parts := openings(recipes)):
            show_opening(made_from(parts, f"opening of {whole_id}"), whole_id)

    with worker.if_late(stopgap):
        if not (show_opening and is_pending):
            return made_from(recipes, whole_id)
        moves = made_from(recipes, f"moves of {whole_id}")
    show_opening(moves, whole_id)
    worker.give_way()
    return made_from(recipes, whole_id)
