"""Threads for tests. The patience only turns a hang into a failure."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread

PATIENCE = 30


def in_thread(work: Callable[[], object]) -> Future:
    future: Future = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


class Abandoned(BaseException):
    """Like Streamlit's signal to rerun, it is not an Exception."""


def abandon(*_: object) -> None:
    raise Abandoned
