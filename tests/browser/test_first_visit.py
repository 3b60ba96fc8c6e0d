"""A link to a sleeping app runs its page without running app.py first."""

import pytest
from playwright.sync_api import expect

from harness.server import serve
from tests.browser.visitor import HOME_AND_PAGES


@pytest.mark.parametrize("slug", HOME_AND_PAGES, ids=lambda slug: slug or "home")
def test_page_opens_as_the_first_request_to_a_fresh_server(start_server, visit, slug):
    visitor = visit(start_server(serve()))
    player = visitor.open(slug)

    expect(visitor.main.get_by_role("heading", level=1)).to_have_text(HOME_AND_PAGES[slug])
    expect(visitor.frame.get_by_role("dialog")).to_have_count(0)
    expect(visitor.alerts("Error")).to_have_count(0)
    before = player.pixels()
    player.seek(player.moves // 2 + 1)
    assert player.changed_since(before) == set(before)
