import importlib
import inspect
import re

import pytest

from gibbs_lab.teaching import lessons
from tests.pages.claims import Claims, Experiment, Near
from tests.pages.visit import LAB_PAGES, Visit, as_read

LESSONS = [(slug, name) for slug in LAB_PAGES for name in lessons.of_page(slug)]


def checks_of(slug):
    module = importlib.import_module(f"tests.pages.lessons.{slug}")
    functions = inspect.getmembers(module, lambda member: inspect.getmodule(member) is module)
    return {name: check for name, check in functions if not name.startswith("_")}


@pytest.mark.parametrize("slug", LAB_PAGES)
def test_a_page_has_three_to_five_lessons_and_a_check_for_each(slug):
    assert 3 <= len(lessons.of_page(slug)) <= 5
    assert set(checks_of(slug)) == set(lessons.of_page(slug))


@pytest.mark.parametrize(("slug", "name"), LESSONS)
def test_a_lesson_is_true_of_the_run_that_its_link_gives(slug, name):
    lesson = lessons.of_page(slug)[name]
    says = Claims(f"{lesson.title} {lesson.question} {lesson.explanation}")
    checks_of(slug)[name](says, Experiment(slug, lesson.link))
    assert says.faults == []


@pytest.mark.parametrize(("slug", "name"), LESSONS)
def test_a_lesson_asks_a_question_that_its_predictions_answer(slug, name):
    lesson = lessons.of_page(slug)[name]
    assert lesson.question.endswith("?")
    assert lesson.answer in lesson.predictions
    assert 2 <= len(set(lesson.predictions)) == len(lesson.predictions) <= 4


@pytest.mark.parametrize("slug", LAB_PAGES)
def test_opening_a_lesson_sets_it_up_whatever_was_set_before(slug):
    first = next(iter(lessons.of_page(slug).values()))
    name, second = list(lessons.of_page(slug).items())[1]
    visit = Visit(slug, first.link).press("Try an experiment").press("Next")
    assert as_read(second.question) in visit.text
    visit.press(second.predictions[0])
    assert visit.app.query_params == {"lesson": name} | second.settings
    assert visit.envelope["query"] == f"lesson={name}&" + Visit(slug, second.link).envelope["query"]
    assert visit.envelope["cue"] > 0


@pytest.mark.parametrize(
    ("prediction", "mark"), [("Five", "You were right."), ("Fifty", "You said “Fifty”, but see:")]
)
def test_a_link_opens_the_question_and_the_answer_waits_to_be_asked_for(prediction, mark):
    visit = Visit("bivariate_normal", "lesson=far_start")
    assert visit.notices == []
    assert (visit.recipes[0].model.rho, visit.envelope["stage"]) == (0.7, "asked")
    assert visit.press(prediction).envelope["stage"] == ""
    assert "staircase" not in visit.text
    assert f"{mark} About 5." in visit.press("Show the answer").text
    assert "staircase" in visit.enter("seed", 4).text
    assert "staircase" not in visit.press("Close").text
    assert "lesson" not in visit.app.query_params
    assert visit.recipes[0].seed == 4


def test_a_question_about_the_picture_shows_that_picture_first():
    visit = Visit("pitfalls", "lesson=one_chain")
    assert visit.notices == []
    assert visit.settings.in_use["case"] == "6"


def test_a_link_to_an_unknown_lesson_gets_one_notice():
    (notice,) = Visit("compare", "lesson=nonesuch").notices
    assert "not one of this page's experiments" in notice


def test_the_pitfalls_questions_name_no_fault():
    telling = r"drop|reject|mode\b|trap|variance|\bsd\b|prior|\blog\b|stuck|old value|jacobian"
    for lesson in lessons.of_page("pitfalls").values():
        assert not re.search(telling, f"{lesson.title} {lesson.question}", re.IGNORECASE)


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
