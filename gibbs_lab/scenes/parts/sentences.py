"""Sentences with holes for each move's numbers."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from gibbs_lab.scenes.encoding import Json, offset_digits
from samplers.support.arrays import Array, Values

Part: TypeAlias = str | Json
Words: TypeAlias = str | Json | Values | list[Part]


def number(values: Values, **options: object) -> Json:
    """One number a move, with enough digits to tell the moves apart."""
    array = np.asarray(values)
    whole = (array % 1 == 0).all() and (np.abs(array) < 1e6).all()
    digits = 3 if "logged" in options else 0 if whole else 3 + offset_digits(array)
    constant = array.size and (array == array.flat[0]).all() and np.isfinite(array.flat[0])
    if constant and not options:
        return {"values": array.flat[0].item(), "digits": digits}
    return {"values": array, "digits": digits, **options}


def number_list(rows: Array) -> Json:
    """Several numbers a move: `rows` is (moves, count)."""
    return number(rows, offsets=np.arange(len(rows) + 1) * rows.shape[1])


def words(template: str, *fillings: Words) -> list[Part]:
    """Fill each {} in turn. Fillings are never read as templates, so labels stay as they are."""
    texts = template.split("{}")
    parts: list[Part] = [texts[0]]
    for filling, text in zip(fillings, texts[1:], strict=True):
        if isinstance(filling, list):
            parts += filling
        else:
            parts.append(filling if isinstance(filling, str | dict) else number(filling))
        parts.append(text)
    return [part for part in parts if part != ""]


def listed(items: Iterable[list[Part]]) -> list[Part]:
    return [part for item in items for part in (", ", *item)][1:]


def clause(stage: Array | int, template: str, *fillings: Words, when: Array | int = 1) -> Json:
    """Words that appear at `stage` of the moves for which `when` holds."""
    return {"stage": stage, "when": when, "parts": words(template, *fillings)}
