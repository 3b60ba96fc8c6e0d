"""Imports that are too slow for start-up."""

import importlib
import threading
from typing import Any

# Hold it to call a library that imports as it goes.
ONE_IMPORT_AT_A_TIME = threading.RLock()
_LOADED: dict[str, Any] = {}


def late_import(module: str) -> Any:
    """Import `module` on first use.

    Packages import one another, so two threads that load them at once can each be handed a
    half-made module.
    """
    if module not in _LOADED:
        with ONE_IMPORT_AT_A_TIME:
            _LOADED[module] = importlib.import_module(module)
    return _LOADED[module]
