"""Tempering on the pages: the verdict's button, its warnings, and the ladder's picture."""

import numpy as np
import pytest

from gibbs_lab.scenes.plane import plane_scene
from gibbs_lab.tabs.exports import script
from samplers import Density, Tempering, sample
from tests.pages.visit import Visit


@pytest.mark.parametrize(
    ("slug", "link"),
    [
        ("metropolis", "target=mixture&separation=8&proposal_scale=2&iterations=500"),
        ("hard_targets", "target=modes&separation=5&sampler=walk&chains=2&iterations=500"),
    ],
)
def test_the_verdict_on_separate_modes_offers_tempering(slug, link):
    visit = Visit(slug, link)
    assert "copies" not in visit.settings.in_use
    (run,) = visit.press("Use tempering").runs
    assert 0.2 < np.mean(run.draws["x"] > 0) < 0.8
    assert visit.envelope["panel"] == "ladder"
    assert "ladder" not in visit.verdict_words
    names = {}
    exec(script(visit.recipes[0]), names)
    assert np.array_equal(names["run"].draws["x"], run.draws["x"])


def test_a_ring_is_not_taken_for_separate_modes():
    assert "modes" not in Visit("hard_targets", "target=ring&sampler=walk").verdict_words


def test_compare_tells_of_a_ladder_that_is_too_short():
    link = "preset=hard&target=modes&separation=6&sampler=tempering&hottest=2&updates=240"
    assert "The ladder is too short" in Visit("compare", link).text


@np.errstate(all="ignore")
def test_the_ladder_shows_the_coordinate_that_has_the_modes_flattened_by_each_temperature():
    model = Density("exp(-x^2/2) * (exp(-(y - 4)^2/2) + exp(-(y + 4)^2/2)/2)", blocked=True)
    run = sample(model, 50, updates={"xy": Tempering(3, 9)})
    figure = plane_scene(run, 0, "x", "y").views[0].panels[0].figure
    assert figure.x.title == "y"
    for rung, (curve, temperature) in enumerate(zip(figure.stills, (1, 3, 9), strict=False)):
        y, heights = curve.x[1:-1], curve.y[1:-1] - rung
        target = np.exp(-((y - 4) ** 2) / 2) + np.exp(-((y + 4) ** 2) / 2) / 2
        assert heights / heights.max() == pytest.approx(target ** (1 / temperature), abs=0.01)
    dots = figure.layers[1]
    assert dots.x.values[dots.y == 0][1:] == pytest.approx(run.draws["y"][0])
