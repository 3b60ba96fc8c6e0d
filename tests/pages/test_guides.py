"""Each page's guide: its shape, the truth of its words, and the way through it."""

import importlib
import inspect
import re

import pytest

from gibbs_lab.teaching import steps
from gibbs_lab.teaching.terms import explained
from tests.pages.claims import Claims, Experiment, Near
from tests.pages.visit import LAB_PAGES, PAGES, Visit, as_read

STEPS = [(slug, name) for slug in LAB_PAGES for name in steps.of_page(slug)]


def checks_of(slug):
    module = importlib.import_module(f"tests.pages.guides.{slug}")
    functions = inspect.getmembers(module, lambda member: inspect.getmodule(member) is module)
    return {name: check for name, check in functions if not name.startswith("_")}


@pytest.mark.parametrize("slug", LAB_PAGES)
def test_a_guide_has_few_steps_and_a_check_for_each(slug):
    # Two guides also have a step for each cure that their page offers.
    assert 5 <= len(steps.of_page(slug)) <= {"hard_targets": 11, "your_model": 9}.get(slug, 8)
    assert set(checks_of(slug)) == set(steps.of_page(slug))


@pytest.mark.parametrize(("slug", "name"), STEPS)
def test_a_step_is_true_of_the_run_that_its_link_gives(slug, name):
    step = steps.of_page(slug)[name]
    says = Claims(f"{step.title} {step.text} {step.task} {step.explanation}")
    checks_of(slug)[name](says, Experiment(slug, step.link))
    assert says.faults == []


@pytest.mark.parametrize(("slug", "name"), STEPS)
def test_a_question_can_be_answered_and_a_control_has_a_task(slug, name):
    step = steps.of_page(slug)[name]
    assert step.task or not step.controls
    if step.predictions:
        assert step.text.endswith("?")
        assert step.answer in step.predictions
        assert 2 <= len(set(step.predictions)) == len(step.predictions) <= 4
    else:
        assert bool(step.task) == bool(step.explanation)


@pytest.mark.parametrize("slug", LAB_PAGES)
def test_a_guide_sets_each_step_up_and_leads_to_the_next_pages_guide(slug):
    visit = Visit(slug, "seed=5").press("Guide me")
    for number, (name, step) in enumerate(steps.of_page(slug).items()):
        if number:
            visit.press("Next")
        assert visit.app.query_params == {"lesson": name} | step.settings
        assert as_read(step.text) in visit.text
        if step.predictions and step.controls:
            visit.press(step.predictions[0]).press("Show the answer")
        if step.controls:
            shown = {getattr(node, "key", None) or "" for node in visit.app.get_by_key("gl_task")}
            # A scale appears once a sampler that has one is chosen, and Run is a plain button.
            waiting = {"run", "scale"} if name != "question" else set()
            assert set(step.controls) - waiting <= {
                key.split(":")[1] for key in shown if ":" in key
            }
    following = list(PAGES)[list(PAGES).index(slug) + 1 :]
    if not following:
        assert visit.app.button(key="gl_forward").disabled
        return
    visit.press(f"On to {PAGES[following[0]].title}")
    assert as_read(next(iter(steps.of_page(following[0]).values())).text) in visit.text


@pytest.mark.parametrize(
    ("prediction", "mark"),
    [
        ("Five", "You were right."),
        ("Fifty", "You said “Fifty”. In fact:"),
        ("Run it without a guess", "The answer:"),
    ],
)
def test_a_link_opens_the_question_and_the_answer_waits_to_be_asked_for(prediction, mark):
    visit = Visit("bivariate_normal", "lesson=far_start&utm_source=course")
    assert visit.notices == []
    assert (visit.recipes[0].model.rho, visit.envelope["stage"]) == (0.7, "asked")
    assert visit.press(prediction).envelope["stage"] == "watching"
    assert "staircase" not in visit.text
    assert f"{mark}  \nAbout 5." in visit.press("Show the answer").text
    assert visit.envelope["stage"] == "ended"
    assert "staircase" in visit.enter("seed", 4).text
    assert "staircase" not in visit.press("Close the guide").text
    assert "lesson" not in visit.app.query_params
    assert (visit.recipes[0].seed, visit.recipes[0].model.rho) == (4, 0.7)


def test_a_question_about_the_picture_shows_that_picture_first():
    visit = Visit("pitfalls", "lesson=one_chain")
    assert visit.notices == []
    assert (visit.settings.in_use["case"], visit.envelope["stage"]) == ("6", "ended")


@pytest.mark.parametrize("link", ["lesson=strong_correlation&rho=0.99&seed=2", "tour=5&seed=2"])
def test_a_step_supplies_the_settings_that_its_link_leaves_out(link):
    visit = Visit("bivariate_normal", link)
    (recipe,) = visit.recipes
    assert (recipe.model.rho, recipe.iterations, recipe.seed, visit.notices) == (0.99, 2000, 2, [])


def test_a_supplied_setting_that_the_link_makes_needless_gets_no_notice():
    assert Visit("hard_targets", "lesson=ridge&sampler=gibbs").notices == []


def test_a_guess_plays_the_run_even_after_it_was_made_longer():
    visit = Visit("beta_binomial", "lesson=more_trials&n=50").press("Run longer")
    assert visit.press("Faster").envelope["stage"] == "watching"


def test_a_control_that_resets_the_others_leaves_the_guide_open():
    visit = Visit("your_model", "lesson=labels").enter("example", "ordered")
    assert visit.app.query_params == {"lesson": "labels", "example": "ordered"}


def test_a_link_to_an_unknown_step_gets_one_notice():
    (notice,) = Visit("compare", "lesson=nonesuch").notices
    assert "not a step of this page's guide" in notice


@pytest.mark.parametrize("term", ["conjugate", "half-Cauchy", "independence proposal", "collapsed"])
def test_a_hard_word_carries_its_meaning_wherever_a_guide_uses_it(term):
    assert f'[{term}](#term "' in explained(f"Here is a {term} one.")


def test_the_pitfalls_questions_name_no_fault():
    telling = r"drop|reject|mode\b|trap|variance|\bsd\b|prior|\blog\b|stuck|old value|jacobian"
    for step in steps.of_page("pitfalls").values():
        assert not re.search(telling, f"{step.title} {step.text}", re.IGNORECASE)


@pytest.mark.parametrize(
    ("text", "evidence", "fault"),
    [
        ("It accepts 45%.", 0.44, "does not say"),
        ("It accepts 44%.", 0.446, "but the run gives"),
        ("It accepts 44%.", (0.44, Near(0.5, 0.02)), "but the run gives"),
        ("It accepts 44% of 2,000.", 0.44, "Nothing checks the figure 2,000"),
    ],
)
def test_a_changed_wrong_or_unchecked_figure_is_a_fault(text, evidence, fault):
    says = Claims(text)
    says("accepts {44%}", evidence)
    assert fault in says.faults[0]
