from types import SimpleNamespace

import pytest

from gibbs_lab.running.turns import Turns
from tests.running.threads import PATIENCE, in_thread


@pytest.fixture
def clock():
    return SimpleNamespace(now=0)


@pytest.fixture
def turns(clock):
    """Turns of 10 seconds, with a, b and c in the queue."""
    turns = Turns(10, lambda: clock.now)
    for member in "abc":
        turns.join(member)
    return turns


def holder(turns):
    return "".join(filter(turns.has_turn, "abc"))


def test_turns_go_in_order_of_arrival(turns):
    for member in "abc":
        assert holder(turns) == member
        turns.leave(member)
    assert holder(turns) == ""


def test_only_those_with_nobody_ahead_may_go(turns):
    assert [turns.await_turn(member, 0) for member in "abc"] == [True, False, False]


def test_leaving_wakes_the_next(turns):
    waiter = in_thread(lambda: turns.await_turn("b", 10 * PATIENCE))
    turns.leave("a")
    assert waiter.result(PATIENCE)


def test_a_member_that_never_leaves_holds_up_the_queue_for_one_turn(turns, clock):
    for clock.now, member in ((9, "a"), (10, "b"), (19, "b"), (20, "c")):
        assert holder(turns) == member


def test_comings_and_goings_behind_it_do_not_lengthen_a_turn(turns, clock):
    clock.now = 9
    turns.leave("b")
    turns.join("b")
    turns.join("a")
    clock.now = 10
    assert holder(turns) == "c"


def test_long_work_gives_way_until_the_queue_is_empty(turns):
    for member in "abc":
        assert not turns.give_way(0)
        turns.leave(member)
    assert turns.give_way(0)
