"""The canvas follows Plotly's axes, and a click on them sets the start."""

import pytest
from playwright.sync_api import expect

from tests.browser.runs import METROPOLIS, metropolis_run
from tests.browser.visitor import query_of

MOVE = 40
# The colours of the top canvas at a place on the screen, and three pixels to each side of it.
COLOURS_AROUND = """(player, [x, y]) => {
  const { over } = player.stage.figures.get("main");
  const { left, top, width, height } = over.getBoundingClientRect();
  return [[0, 0], [-3, 0], [3, 0], [0, -3], [0, 3]].map(([across, down]) => {
    const column = ((x + across - left) * over.width) / width;
    const row = ((y + down - top) * over.height) / height;
    const { data } = over.getContext("2d").getImageData(column, row, 1, 1);
    return `#${[...data.slice(0, 3)].map((c) => c.toString(16).padStart(2, "0")).join("")}`;
  });
}"""
COLOUR = "(element) => getComputedStyle(element).color"
# Made in the page, since on a busy machine two real clicks can come too far apart to pair up.
# Timers fire in order, so each pause outlasts any wait for another click.
DOUBLE_CLICK = """async (player, [clientX, clientY]) => {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 400));
  await pause();
  const area = document.elementFromPoint(clientX, clientY);
  for (const [i, type] of ["mousedown", "mouseup", "mousedown", "mouseup", "dblclick"].entries()) {
    const detail = i < 2 ? 1 : 2;
    area.dispatchEvent(new MouseEvent(type, { clientX, clientY, detail, bubbles: true }));
  }
  await pause();
}"""
RECORD_PICKS = "(player) => { window.picks = []; player.onPick = (point) => picks.push(point) }"
X_AXIS = 'player.stage.figures.get("main").plot._fullLayout.xaxis'


@pytest.fixture(scope="module")
def head():
    """Where the first chain stands at `MOVE`."""
    return [float(draws[0, MOVE // 2 - 1]) for draws in metropolis_run().draws.values()]


@pytest.fixture
def player(visitor):
    player = visitor.open(METROPOLIS)
    player.seek(MOVE)
    return player


def assert_chain_is_at(player, point, theme="light"):
    colour = player.evaluate(f"(player) => player.scene.palettes.{theme}.chains[0]").lower()
    assert player.evaluate(COLOURS_AROUND, player.on_screen(*point)) == [colour] * 5


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def test_zoom_pan_and_reset(visitor, player, head):
    x, y = head
    unzoomed = player.on_screen(x, y)
    player.evaluate(RECORD_PICKS)
    assert_chain_is_at(player, head)

    drag(visitor.page, player.on_screen(x - 0.5, y + 0.4), player.on_screen(x + 1, y - 1))
    player.wait_until(f"{X_AXIS}.range[1] - {X_AXIS}.range[0] < 1.6")
    assert_chain_is_at(player, head)

    visitor.page.keyboard.down("Shift")
    drag(visitor.page, player.on_screen(x, y), player.on_screen(x + 0.4, y - 0.3))
    visitor.page.keyboard.up("Shift")
    player.wait_until(f"{X_AXIS}.range[0] < {x - 0.8}")
    assert_chain_is_at(player, head)

    player.evaluate(DOUBLE_CLICK, player.on_screen(x, y))
    player.wait_until(f"{X_AXIS}.range[1] - {X_AXIS}.range[0] > 4")
    assert player.on_screen(x, y) == pytest.approx(unzoomed)
    assert_chain_is_at(player, head)

    assert visitor.frame.evaluate("picks") == [], "none of that should move the start"


def test_resizing(visitor, player, head):
    for width, height in ((1920, 1080), (1000, 700)):
        before = player.evaluate(f"(player) => {X_AXIS}._length")
        visitor.page.set_viewport_size({"width": width, "height": height})
        player.wait_until(f"{X_AXIS}._length !== {before}")
        player.wait_until(
            "[...player.stage.figures.values()].every(({ body, plot }) =>"
            "plot._fullLayout.width === body.clientWidth &&"
            "plot._fullLayout.height === body.clientHeight)"
        )
        assert_chain_is_at(player, head)
    assert player.move == MOVE


def test_a_change_of_theme(server, visit, head):
    # The choice is kept in the browser's storage, which other tests must not inherit.
    visitor = visit(server, stranger=True)
    player = visitor.open(METROPOLIS)
    player.seek(MOVE)
    label = player.panel("main").locator(".xtick text").first
    title = visitor.main.get_by_role("heading", level=1)
    on_light = title.evaluate(COLOUR)
    expect(label).to_have_css("fill", on_light)

    visitor.page.emulate_media(color_scheme="dark")
    expect(title).not_to_have_css("color", on_light)
    expect(label).to_have_css("fill", title.evaluate(COLOUR))
    assert_chain_is_at(player, head, "dark")

    visitor.frame.get_by_role("button", name="Main menu").click()
    visitor.frame.get_by_role("menuitemradio", name="Light").click()
    expect(label).to_have_css("fill", on_light)
    assert_chain_is_at(player, head, "light")
    assert player.move == MOVE


def test_clicking_the_plot_sets_the_start(visitor, player):
    with visitor.new_scene():
        visitor.page.mouse.click(*player.on_screen(1.5, -2))

    start = [float(visitor.field(f"Start {symbol}").input_value()) for symbol in ("θ₁", "θ₂")]
    assert start == pytest.approx([1.5, -2], abs=0.05)
    address = query_of(visitor.frame.evaluate("location.href"))
    assert [float(address["start_theta1"]), float(address["start_theta2"])] == start
    assert player.move == 0
    assert_chain_is_at(player, start)
