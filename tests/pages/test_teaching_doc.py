import re

import pytest

from gibbs_lab.frame import catalog
from gibbs_lab.player import bundle
from tests.pages.survey import parameters_of
from tests.pages.visit import PAGES, Visit

DOC = (catalog.SITE / "docs" / "teaching.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^#+ (.*)\n((?:(?!#).*\n)*)", DOC, re.MULTILINE))
LINKS = re.findall(r"\]\((/.*?)\)", DOC)


def rows_of(heading):
    lines = (line for line in SECTIONS[heading].splitlines() if line.startswith("|"))
    return [line.split("|")[1:-1] for line in lines]


def in_code(text):
    return set(re.findall("`(.*?)`", text))


def documented(heading):
    return {
        name: in_code(options) for names, options, _ in rows_of(heading) for name in in_code(names)
    }


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_without_a_notice(link):
    slug, _, query = link.removeprefix("/").partition("?")
    visit = Visit(slug, query)
    assert visit.notices == visit.errors == []
    assert visit.plays


def test_the_lecture_takes_fifty_minutes_and_the_links_reach_every_page():
    assert sum(int(row[0]) for row in rows_of("A 50-minute lecture")[2:]) == 50
    assert {link[1:].partition("?")[0] for link in LINKS} == set(PAGES)


@pytest.mark.parametrize("slug", PAGES)
def test_the_tables_have_every_parameter_and_option_of_a_page(slug):
    shared = documented("Every page but Compare and Pitfalls")
    own = documented(f"`/{slug}`")
    assert (own if slug in ("compare", "pitfalls") else shared | own) == parameters_of(slug)


def test_the_keys_are_those_of_the_player():
    source = (bundle.FOLDER / "controls/keys.js").read_text(encoding="utf-8")
    handled = set(re.findall(r'^ +"?(\w+|[ +=-])"?: \(\) =>', source, re.MULTILINE))
    spelt = {"Space": " ", "→": "arrowright", "←": "arrowleft"}
    listed = {key for row in rows_of("Keys and mouse") for key in in_code(row[0])}
    assert {spelt.get(key, key.lower()) for key in listed} == handled
