"""A link to a sleeping app runs its page without running app.py first."""

import sys

import pytest
from playwright.sync_api import expect

from harness import visitor as sockets
from harness.server import APP, serve, serve_command
from tests.browser.visitor import in_another_thread

WATCH_PANDAS = """
import sys

class Watcher:
    def find_spec(self, name, *_):
        if name == "pandas":
            lock = sys.modules["samplers.support.late_import"].ONE_IMPORT_AT_A_TIME
            print("pandas loads", "in its turn" if lock._is_owned() else "out of turn")
        if name in ("numba", "llvmlite"):
            print("numba loads")

sys.meta_path.insert(0, Watcher())
"""


# One page of each kind: the rest open their frame as the hierarchical normal does.
@pytest.mark.parametrize("slug", ["", "start_here", "hierarchical_normal", "compare", "your_model"])
def test_page_opens_as_the_first_request_to_a_fresh_server(start_server, slug):
    answer = in_another_thread(sockets.open_once(start_server(serve()), slug))
    assert answer.whole_run and answer.faults == []


def test_a_browser_that_is_the_first_visitor_gets_the_page_and_no_dialog(start_server, visit):
    visitor = visit(start_server(serve()))
    player = visitor.open("data_augmentation")

    expect(visitor.main.get_by_role("heading", level=1)).to_have_text("Data augmentation")
    expect(visitor.frame.get_by_role("dialog")).to_have_count(0)
    expect(visitor.alerts("Error")).to_have_count(0)
    before = player.pixels()
    player.seek(player.moves // 2 + 1)
    assert player.changed_since(before) == set(before)


def test_only_a_table_loads_pandas_and_never_while_a_chart_is_being_made(start_server, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WATCH_PANDAS)
    command = [sys.executable, "-m", "streamlit", "run", str(APP)]
    server = start_server(serve_command(command, environment={"PYTHONPATH": str(tmp_path)}))

    async def look_around():
        async with sockets.visit(server) as visitor:
            for link in ("your_model?iterations=50", "bivariate_normal?iterations=200"):
                await visitor.open(link)
            for tab in ("Diagnostics", "The maths", "Download"):
                await visitor.open_tab(tab)
            assert "pandas loads" not in server.log()
            await visitor.open("normal_model?data=own")

    in_another_thread(look_around())
    assert "in its turn" in server.log() and "out of turn" not in server.log()
    # Only a long run needs it.
    assert "numba loads" not in server.log()
