"""Runs recipes and packs their scene. If they are late, their opening goes ahead of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gibbs_lab.running.cache import fingerprint
from gibbs_lab.running.recipe import Recipe, openings
from gibbs_lab.running.worker import Worker
from gibbs_lab.scenes.encoding import pack
from gibbs_lab.scenes.schema import Scene
from samplers import Run


@dataclass(frozen=True)
class Packed:
    """A scene for the player, its quantities and views, and why it lacks an exact answer."""

    id: str
    data: bytes
    keys: tuple[str, ...]
    views: tuple[str, ...]
    doubts: frozenset[str]


def _id_of(recipes: Sequence[Recipe], scene: Callable[..., Scene]) -> str:
    named = (scene.func, scene.args, scene.keywords) if isinstance(scene, partial) else scene
    return fingerprint("scene", named, [(recipe.key, recipe.burn_in) for recipe in recipes])


def packed_scene(
    worker: Worker,
    recipes: Sequence[Recipe],
    scene: Callable[..., Scene],
    show_opening: Callable[[Packed, str], None] | None = None,
) -> Packed:
    """Of `scene(*runs, burn_in)`, a function or a partial of one.

    `show_opening` is given the first part, if it is needed, and the id of the whole.
    """
    whole_id, run_id = _id_of(recipes, scene), fingerprint([recipe.key for recipe in recipes])

    def made_from(parts: Sequence[Recipe], id: str) -> Packed:
        def build(*runs: Run) -> Packed:
            # Curves are worked out past the ends of a support, where a log density is not finite.
            with np.errstate(all="ignore"):
                made = scene(*runs, burn_in=recipes[0].burn_in)
                share = parts[0].iterations / recipes[0].iterations
                data = pack(replace(made, run=run_id, share=share))
            doubts = frozenset(run.model.exact.doubt for run in runs) - {""}
            views = ("path", *(view.key for view in made.views))
            return Packed(id, data, tuple(series.key for series in made.series), views, doubts)

        return worker.derive(id, parts, build, lambda packed: len(packed.data))

    def stopgap() -> None:
        # A crowd's axes come from its whole run.
        if show_opening and recipes[0].spread and (parts := openings(recipes)):
            show_opening(made_from(parts, f"opening of {whole_id}"), whole_id)

    with worker.if_late(stopgap):
        return made_from(recipes, whole_id)
