import random
import weakref
from functools import partial
from threading import Event

import numpy as np
import pytest

from gibbs_lab.running.cache import Cache, fingerprint
from tests.running.threads import PATIENCE, Abandoned, abandon, in_thread

MB = 10**6


def put(cache, key, size):
    cache.get(key, lambda: key, lambda _: size)


def holds(cache, key):
    try:
        cache.get(key, abandon)
    except Abandoned:
        return False
    return True


def start_build(cache, finish):
    """A build of "key" that is under way, and the event that lets it go on to `finish`."""
    began, release = Event(), Event()

    def build():
        began.set()
        assert release.wait(PATIENCE)
        return finish()

    builder = in_thread(lambda: cache.get("key", build))
    assert began.wait(PATIENCE)
    return builder, release


def start_waiters(cache, count, build):
    waiting = [Event() for _ in range(count)]
    waiters = [in_thread(partial(cache.get, "key", build, waiting=flag.set)) for flag in waiting]
    assert all(flag.wait(PATIENCE) for flag in waiting)
    return waiters


def test_the_arrays_kept_alive_never_pass_the_budget():
    cache, rng, made = Cache(5 * MB), random.Random(1), []
    for number in range(300):
        build = partial(np.empty, int(10 ** rng.uniform(2, 6.8)), np.uint8)
        made.append(weakref.ref(cache.get(str(number), build, len)))
        alive = sum(len(array) for reference in made if (array := reference()) is not None)
        assert alive <= cache.used <= cache.budget
    assert alive > 0


def test_entries_of_no_stated_size_still_count():
    cache = Cache(MB)
    for number in range(1000):
        put(cache, str(number), 0)
    assert not holds(cache, "0")
    assert holds(cache, "999")


def test_a_value_over_the_budget_is_returned_but_displaces_nothing():
    cache = Cache(MB)
    put(cache, "small", 1)
    assert cache.get("huge", lambda: "value", lambda _: 2 * MB) == "value"
    assert holds(cache, "small")
    assert not holds(cache, "huge")


def test_the_least_recently_used_entry_goes_first():
    cache = Cache(10 * MB)
    for key in "abc":
        put(cache, key, 3 * MB)
    assert holds(cache, "a")
    put(cache, "d", 3 * MB)
    assert [key for key in "abcd" if holds(cache, key)] == ["a", "c", "d"]


def test_a_large_entry_goes_before_older_small_ones():
    cache = Cache(100 * MB)
    for key, size in (("scene", MB), ("first run", 60 * MB), ("second run", 60 * MB)):
        put(cache, key, size)
    assert holds(cache, "scene")
    assert not holds(cache, "first run")


def test_room_can_be_made_before_a_build():
    cache = Cache(100 * MB)
    put(cache, "run", 60 * MB)
    cache.make_room(30 * MB)
    assert holds(cache, "run")
    cache.make_room(50 * MB)
    assert cache.used == 0


def test_many_waiters_share_one_build():
    cache = Cache(MB)
    builder, release = start_build(cache, object)
    waiters = start_waiters(cache, 30, abandon)
    release.set()
    assert all(waiter.result(PATIENCE) is builder.result(PATIENCE) for waiter in waiters)


def test_one_waiter_takes_over_an_abandoned_build():
    cache, builds = Cache(MB), []
    builder, release = start_build(cache, abandon)
    waiters = start_waiters(cache, 10, lambda: builds.append("built") or "value")
    release.set()
    assert isinstance(builder.exception(PATIENCE), Abandoned)
    assert {waiter.result(PATIENCE) for waiter in waiters} == {"value"}
    assert builds == ["built"]


def test_a_waiter_can_leave_and_other_keys_are_not_held_up():
    cache = Cache(MB)
    builder, release = start_build(cache, lambda: "value")
    with pytest.raises(Abandoned):
        cache.get("key", object, waiting=abandon)
    assert cache.get("other", lambda: 1) == 1
    release.set()
    assert builder.result(PATIENCE) == "value"


def test_fingerprints_tell_apart_arrays_that_print_alike():
    first, second = np.zeros(10_000), np.zeros(10_000)
    assert fingerprint(first) == fingerprint(second)
    second[5000] = 1e-300
    assert fingerprint(first) != fingerprint(second)


def test_what_is_lent_is_left_free_unless_a_huge_entry_needs_it():
    cache = Cache(100_000_000)
    cache.lent = 50_000_000
    for number in range(99):
        cache.get(str(number), lambda: 0, lambda _: 1_000_000)
    assert 48_000_000 < cache.used <= 50_000_000
    cache.get("huge", lambda: "kept", lambda _: 90_000_000)
    cache.make_room(0)
    assert cache.get("huge", lambda: "made again") == "kept"
