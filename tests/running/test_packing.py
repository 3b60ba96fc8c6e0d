"""Every page's opening is a scene that the whole run can take over from."""

import numpy as np
import pytest

from gibbs_lab.frame.page import Page
from gibbs_lab.running import packing, worker
from gibbs_lab.running.cache import Cache
from tests.pages.visit import PAGES, Visit
from tests.scenes.reading import unpack


@pytest.mark.parametrize("slug", PAGES)
def test_an_opening_has_the_moves_and_the_run_of_the_whole(slug, monkeypatch):
    asked, play = [], Page.play
    monkeypatch.setattr(
        Page, "play", lambda page, *given: asked.append(given) or play(page, *given)
    )
    # The first step is too short to need an opening.
    Visit(slug, "step=gibbs" * (slug == "start_here"))
    monkeypatch.setattr(worker, "SHARED", Cache(10**8))
    monkeypatch.setattr(worker, "_LATE_SECONDS", 0)
    shown = []
    whole = packing.packed_scene(worker.Worker(), *asked[0], lambda *pair: shown.append(pair))
    ((opening, rest),) = shown
    part, scene = unpack(opening.data), unpack(whole.data)
    assert (rest, opening.keys, part["run"]) == (whole.id, whole.keys, scene["run"])
    for first, every in zip(part["tracks"], scene["tracks"], strict=True):
        assert len(first["order"]) == pytest.approx(part["share"] * len(every["order"]))
        assert first["burnIn"] == every["burnIn"]
        for key, path in first["quantities"].items():
            values = path["values"].reshape(first["chains"], -1)
            later = every["quantities"][key]["values"].reshape(first["chains"], -1)
            assert np.allclose(values, later[:, : values.shape[1]], rtol=1e-6)
