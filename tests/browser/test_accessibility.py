"""Screen readers and contrast."""

import sys
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.runs import METROPOLIS
from tests.browser.visitor import HOME_AND_PAGES

AXE = Path(sys.prefix) / "node/node_modules/axe-core/axe.min.js"
OURS = ["[data-testid=stMain]", "[data-testid=stSidebar]"]
COLOUR_RULES = ["color-contrast", "link-in-text-block"]
# The other pages have no colours that these lack.
IN_THE_DARK_TOO = ("", "start_here", "hierarchical_binomial", "compare", "pitfalls", "your_model")
SERIOUS_FAULTS = """async ([include, options]) => {
  // Text that is still fading in has too little contrast.
  const fades = document.getAnimations().filter((fade) => fade instanceof CSSTransition);
  // Waiting would not do: a fade inside a folded section never ends.
  for (const fade of fades) fade.finish();
  const { violations, passes } = await axe.run({ include }, options);
  if (!passes.length) return ["nothing was checked"];
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, any }) => `${id}: ${html} ${any[0]?.message}`));
}"""


def faults_in(visitor, themes=("dark", "light")):
    """The theme changes only colours."""
    found = []
    for theme in themes:
        options = {"runOnly": COLOUR_RULES} if theme == "dark" else {}
        visitor.page.emulate_media(color_scheme=theme)
        expect(visitor.frame.get_by_test_id("stApp")).to_have_css("color-scheme", theme)
        found += visitor.frame.evaluate(
            SERIOUS_FAULTS, [OURS, {"resultTypes": ["violations"], **options}]
        )
    return found


def test_axe_finds_nothing_serious_on_any_page(visitor):
    assert AXE.exists(), "axe-core is missing. `make test` installs it."
    visitor.open("")
    visitor.frame.add_script_tag(path=AXE)

    faults = {}
    for slug in HOME_AND_PAGES:
        player = visitor.switch_to(slug) if slug else visitor.player
        player.seek(2)
        faults[slug] = faults_in(visitor, ["dark"] * (slug in IN_THE_DARK_TOO) + ["light"])
    assert {place: found for place, found in faults.items() if found} == {}


def test_axe_finds_nothing_serious_in_tabs_guides_and_editors(visitor):
    visitor.open("hierarchical_normal")
    visitor.frame.add_script_tag(path=AXE)
    faults = {}
    for tab in ("Diagnostics", "Model fit", "All parameters", "The maths", "Download"):
        visitor.open_tab(tab)
        faults[tab] = faults_in(visitor)
    visitor.main.get_by_role("button", name="Guide me").click()
    expect(visitor.main.get_by_role("heading", name="Four diets")).to_be_visible()
    visitor.player.open_menu()
    faults["a guide and the menu"] = faults_in(visitor)
    visitor.open("hierarchical_normal?data=own")
    visitor.frame.add_script_tag(path=AXE)
    visitor.unfold(visitor.main.locator("summary").first)
    expect(visitor.main.get_by_role("button", name="Paste")).to_be_visible()
    faults["the table panel"] = faults_in(visitor)
    visitor.switch_to("your_model")
    for section in ("More sampler settings", "(inits) and files", "The data, as read"):
        visitor.unfold(visitor.sidebar.get_by_text(section))
    visitor.open_tab("Conditionals")
    expect(visitor.main.locator(".katex-display").first).to_be_attached()
    faults["the editor"] = faults_in(visitor)
    assert {place: found for place, found in faults.items() if found} == {}


def test_the_narration_is_announced_only_when_paused(visitor):
    player = visitor.open(METROPOLIS)
    expect(player.narration).to_have_attribute("aria-live", "polite")
    player.speed.select_option("0.5")
    player.button("Play").click()
    expect(player.narration).to_have_attribute("aria-live", "off")
    player.button("Pause").click()
    expect(player.narration).to_have_attribute("aria-live", "polite")

    player.seek(3)
    expect(player.narration).to_match_aria_snapshot("- paragraph: /The draw is θ₁/")
    expect(player.scrubber).to_have_attribute("aria-valuetext", "move 3, iteration 2 of 600")
