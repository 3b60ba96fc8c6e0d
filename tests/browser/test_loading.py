"""What the browser fetches, and what it shows meanwhile."""

from tests.browser.runs import METROPOLIS

COUNT_PLOTLYS = """
window.plotlys = new Set();
let latest;
Object.defineProperty(window, "Plotly", {
  get: () => latest,
  set: (value) => window.plotlys.add((latest = value)),
});
"""
# Looks before each frame is painted.
WATCH_FOR_GAPS = """(player) => {
  const { root } = player;
  window.watch = { looks: 0, gaps: 0 };
  const look = () => {
    const { under, over, plot } = player.stage.figures.get("main") ?? {};
    const inked = (canvas) =>
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
    const whole =
      root.checkVisibility({ visibilityProperty: true }) &&
      getComputedStyle(root.closest("[data-stale]")).opacity === "1" &&
      plot?.querySelector(".scatterlayer path") &&
      [over, under].some(inked) &&
      player.narration.textContent;
    watch.looks++;
    if (!whole) watch.gaps++;
  };
  const everyFrame = () => (look(), requestAnimationFrame(everyFrame));
  everyFrame();
}"""


def test_plotly_is_loaded_once_by_streamlits_own_chart(visitor):
    visitor.page.add_init_script(COUNT_PLOTLYS)
    # The home page shows no Streamlit chart, so only the hidden one can have brought Plotly.
    visitor.open("")
    visitor.switch_to("bivariate_normal")
    visitor.open_tab("Diagnostics")

    (script,) = [url for url in visitor.requests if "plotly" in url.lower() and ".js" in url]
    assert script.startswith(f"{visitor.base_url}/static/js/PlotlyChart")
    assert visitor.frame.evaluate("plotlys.size") == 1


def test_the_player_is_never_empty_while_a_control_changes(visitor):
    player = visitor.open(f"{METROPOLIS}&mistyped=1")
    player.evaluate(WATCH_FOR_GAPS)

    # The first change also takes away the notice above the player.
    visitor.change("Correlation ρ", 0.3)
    visitor.choose("Update of θ₁", "Slice")
    visitor.change("Iterations", 3000)

    watch = visitor.frame.evaluate("watch")
    assert watch["looks"] > 3
    assert watch["gaps"] == 0
