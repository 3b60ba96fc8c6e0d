import pytest

from tests.pages.test_any_settings import check_sound
from tests.pages.visit import LAB_PAGES, Visit

# Each tab, and something that only it shows.
SAMPLER_TABS = {
    "Terms": "The effective sample size is the number",
    "Diagnostics": "| Quantity | Mean ± MCSE |",
    "All parameters": "Only the traces include burn-in",
    "The maths": r"\mid",
    "Take away": "plays with no network",
}
ENDS = {name: SAMPLER_TABS[name] for name in ("Terms", "Take away")}
TABS = dict.fromkeys(LAB_PAGES, SAMPLER_TABS) | {
    "compare": ENDS | {"Tuning curve": "a high rate is no sign of health"},
    "pitfalls": ENDS,
    "your_model": SAMPLER_TABS | {"Conditionals": "which is in blue", "The maths": "One recipe"},
}


@pytest.mark.parametrize("slug", LAB_PAGES)
def test_every_tab_opens_and_only_the_open_one_is_drawn(slug):
    visit = Visit(slug)
    assert visit.notices == visit.errors == []
    assert {tab.label for tab in visit.app.tabs} == set(TABS[slug])
    for label in TABS[slug]:
        check_sound(visit.open_tab(label))
        assert [name for name, sign in TABS[slug].items() if sign in visit.text] == [label]


@pytest.mark.parametrize(
    ("slug", "link"),
    [("bivariate_normal", "view=crowd"), ("data_augmentation", "algorithm=imputations")],
)
def test_a_crowd_has_every_tab_but_diagnostics(slug, link):
    visit = Visit(slug, link)
    labels = [tab.label for tab in visit.app.tabs]
    assert labels == ["Terms", "The maths", "Take away"]
    for label in labels:
        assert SAMPLER_TABS[label] in visit.open_tab(label).text


@pytest.mark.parametrize(("chains", "charts"), [(1, 3), (2, 4)])
def test_several_chains_add_a_rank_plot(chains, charts):
    visit = Visit("beta_binomial", f"chains={chains}&iterations=200", "Diagnostics")
    assert len(visit.app.tabs[1].get("plotly_chart")) == charts


@pytest.mark.parametrize("slug", LAB_PAGES)
def test_reset_clears_the_controls_the_messages_and_the_link(slug):
    visit = Visit(slug, "seed=-5&nonsense=1")
    assert visit.errors and visit.notices
    visit.press("Reset")
    assert visit.errors == visit.notices == []
    assert visit.app.query_params == {}
    assert visit.widget("seed").value == 1
    assert visit.envelope["query"] == Visit(slug).envelope["query"]


def test_one_click_cures_the_textbook_sampler_on_the_same_data():
    visit = Visit("hierarchical_binomial", "data=dawkins&alpha_scale=2")
    assert "it mixes too slowly" in visit.verdict_words
    visit.press("Use the collapsed sampler")
    assert visit.verdict_words.startswith("The finished run passes the checks")
    assert visit.notices == []
    assert visit.app.query_params == {"data": "dawkins", "sampler": "collapsed"}
    assert "Use the collapsed sampler" not in [button.label for button in visit.app.button]


def test_no_cure_is_offered_for_a_healthy_run():
    visit = Visit("hierarchical_normal", "iterations=2000")
    assert visit.verdict_words.startswith("The finished run passes the checks")
    assert "Use the collapsed sampler" not in [button.label for button in visit.app.button]


def test_a_changed_control_reaches_the_run_and_the_address():
    visit = Visit("beta_binomial", "iterations=100").enter("n", 30).enter("scan", "reversible")
    assert (visit.recipes[0].model.n, visit.recipes[0].scan) == (30, "reversible")
    assert visit.app.query_params == {"iterations": "100", "n": "30", "scan": "reversible"}


def test_other_data_bring_their_own_start_and_prior():
    visit = Visit("normal_model", "start_mu=3&prior_c=2&iterations=100").enter("data", "newcomb")
    (recipe,) = visit.recipes
    assert (round(recipe.start["mu"]), recipe.model.C, recipe.iterations) == (26, 10_000, 100)
