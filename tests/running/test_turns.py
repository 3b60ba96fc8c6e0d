from string import ascii_lowercase

from gibbs_lab.running.turns import IN_TIME_SECONDS, Turns
from tests.running.threads import PATIENCE, in_thread


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def queue(*members, clock=None):
    """Capitals are urgent."""
    turns = Turns(1, clock or Clock())
    for member in members:
        turns.join(member, member.isupper())
    return turns


def served(turns, members):
    order, waiting = "", list(members)
    while waiting:
        (holder,) = (member for member in waiting if turns.await_turn(member, 0))
        order += holder
        waiting.remove(holder)
        turns.leave(holder)
    return order


def test_the_urgent_go_first_and_each_kind_in_the_order_of_arrival():
    assert served(queue(*"aBcDeF"), "aBcDeF") == "BDFace"


def test_work_that_can_wait_gives_way_and_keeps_its_place():
    turns = queue(*"ab")
    assert turns.await_turn("a", 0)
    turns.join("C", True)
    assert not turns.await_turn("C", 0), "until the holder next asks"
    assert not turns.await_turn("a", 0)
    assert served(turns, "abC") == "Cab"


def test_a_turn_that_runs_out_sends_its_holder_to_the_back():
    clock = Clock()
    turns = queue(*"ABc", clock=clock)
    assert turns.await_turn("A", 0)
    clock.now = 1
    assert served(turns, "BcA") == "BcA"


def test_joining_twice_and_leaving_twice_change_nothing():
    turns = queue(*"ABA")
    turns.leave("Z")
    assert turns.urgent == 2
    assert served(turns, "AB") == "AB"


def test_one_who_waits_is_woken_by_the_end_of_a_turn():
    turns = queue(*"AB")
    assert turns.await_turn("A", 0)
    waiting = in_thread(lambda: turns.await_turn("B", 2 * PATIENCE))
    turns.leave("A")
    assert waiting.result(PATIENCE)


def test_a_backlog_is_served_in_order_while_all_can_be_in_time():
    assert served(queue(*ascii_lowercase), ascii_lowercase) == ascii_lowercase


def test_in_a_longer_one_the_newest_go_first_but_the_oldest_is_not_starved():
    clock = Clock()
    turns = queue(*"ab", clock=clock)
    clock.now = IN_TIME_SECONDS + 1
    for member in "tuvwxyz":
        turns.join(member, urgent=False)
    assert served(turns, "abtuvwxyz") == "zyxawvubt"
