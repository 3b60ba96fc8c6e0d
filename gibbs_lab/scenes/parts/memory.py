"""Parts of scenes that depend on the model alone, and so serve every seed and tuning."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from samplers.model import Model

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_PER_MODEL = 24


def per_model(function: Function) -> Function:
    """Remember `function(model, *keys)` for as long as the model lives."""
    remembered: WeakKeyDictionary[Model, dict[Hashable, Any]] = WeakKeyDictionary()

    @wraps(function)
    def remembering(model: Model, *keys: Hashable) -> Any:
        known = remembered.setdefault(model, {})
        if keys in known:
            return known[keys]
        made = function(model, *keys)
        if len(known) < _MOST_PER_MODEL:
            known[keys] = made
        return made

    return cast(Function, remembering)
