"""A link made with the release opens the same run."""

import numpy as np
import pytest

import samplers
from tests.pages.survey import chosen_by, parameters_of
from tests.pages.visit import PAGES, Visit, draws_csv
from tests.release.pins import pinned

LINKS = pinned("links")


def test_every_address_is_still_a_page():
    assert set(LINKS) <= set(PAGES)


@pytest.mark.parametrize("slug", LINKS)
def test_every_parameter_keeps_its_options(slug):
    now = parameters_of(slug)
    for name, options in LINKS[slug]["parameters"].items():
        assert set(options) <= now[name], name


@pytest.mark.parametrize("slug", LINKS)
def test_every_parameter_keeps_its_meaning(slug):
    for link, then in LINKS[slug]["runs"].items():
        now = chosen_by(slug, link)
        assert len(now) == len(then), link
        for run in then:
            assert any(set(run) <= set(candidate) for candidate in now), (link, run, now)


@pytest.mark.parametrize("slug", LINKS)
def test_the_plotted_parameter_is_still_chosen_by_the_link(slug):
    *others, last = LINKS[slug]["plotted"]
    visit = Visit(slug, {"parameter": last})
    assert visit.notices == []
    assert visit.envelope["parameter"] == last
    assert set(others) <= {series["key"] for series in visit.scene["series"]}


def test_the_draws_csv_keeps_version_1():
    run = samplers.sample(samplers.HierarchicalNormal(), iterations=2, chains=2)
    header, *rows = draws_csv(run).decode().splitlines()
    assert header == ".chain,.iteration,mu[1],mu[2],mu[3],mu[4],eta,tau,sigma"
    table = np.array([row.split(",") for row in rows], float)
    assert table[:, :2].tolist() == [[1, 1], [1, 2], [2, 1], [2, 2]]
    assert np.array_equal(table[:, 7], run.draws["tau"].ravel())
