"""Imports that are too slow for start-up."""

import importlib
import threading
from typing import Any

_ONE_AT_A_TIME = threading.RLock()


def late_import(module: str) -> Any:
    """Import `module` on first use.

    SciPy's subpackages import one another, so two threads that load them at once can each be
    handed a half-made module.
    """
    with _ONE_AT_A_TIME:
        return importlib.import_module(module)
