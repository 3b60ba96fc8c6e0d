"""Settings that cannot be run."""

from collections.abc import Iterator
from contextlib import contextmanager


class Refusal(Exception):
    """Its message is plain text for the visitor, and names the cause."""


@contextmanager
def refusing_bad_arguments() -> Iterator[None]:
    """`samplers` answers a bad argument with a ValueError that is fit to be shown."""
    try:
        yield
    except ValueError as error:
        raise Refusal(str(error)) from error
