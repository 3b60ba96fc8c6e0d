"""Finds every link parameter of a page, by trying each option of each choice."""

import dataclasses
import zlib
from functools import cache

import numpy as np
import pytest

from gibbs_lab.controls.widgets import Controls
from gibbs_lab.frame.page import Page
from gibbs_lab.running.refusal import Refusal
from tests.pages.visit import Visit

# Their options are quantities, which depend on the data and bring no controls with them.
_QUANTITY_CHOICES = ("x", "y", "group")
_MODEL_CHOICES = ("target", "model", "sampler")
# These options bring other controls with each model, so they are tried with each.
_DIFFER_BY_MODEL = {"random", "imputations", "within"}


@cache
def parameters_of(slug):
    """Each name, with its options if it is a choice. `parameter` is on every page, and left out."""
    found, to_try, tried, link = {}, [{}], [], {}
    read_option = Controls.option

    def note_options(controls, name, options, default):
        known = found.setdefault(name, set())
        if name not in _QUANTITY_CHOICES:
            fresh = set(options) - known - {default}
            if link and [*link][-1] in _MODEL_CHOICES:
                fresh |= _DIFFER_BY_MODEL & set(options)
            if name == "example":
                # Each has unknowns of its own, whose parameters are named as the first one's are.
                fresh = {"own"} - known
                known |= fresh
            to_try.extend(link | {name: option} for option in sorted(fresh))
            known.update(options)
        return read_option(controls, name, options, default)

    def stop_before_the_run(*_):
        raise Refusal

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Controls, "option", note_options)
        patch.setattr(Page, "play", stop_before_the_run)
        while to_try:
            link = to_try.pop(0)
            if link in tried:
                continue
            tried.append(link)
            for name in Visit(slug, link).settings.in_use:
                found.setdefault(name, set())
    return found


def _described(recipe):
    """Data go by a checksum, but simulated ones only by their size: NumPy may change a stream."""
    model = recipe.model
    facts = {field.name: getattr(recipe, field.name) for field in dataclasses.fields(recipe)}
    facts |= {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}
    facts["model"] = type(model).__name__
    for name, value in facts.items():
        if isinstance(value, np.ndarray) and (value % 1).any():
            facts[name] = f"{value.size} numbers"
        elif isinstance(value, np.ndarray | tuple):
            facts[name] = zlib.crc32(repr(np.asarray(value).tolist()).encode())
    return [f"{name}={value}" for name, value in facts.items()]


def chosen_by(slug, link):
    """The runs that a link asks for, each as a list of facts. The page must use all of the link."""
    chosen = []

    def note_recipes(page, recipes, *_):
        page.settings.in_use |= {"parameter": "", "panel": ""}
        page.settings.publish(complete=True)
        chosen.extend(map(_described, recipes))
        raise Refusal

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Page, "play", note_recipes)
        visit = Visit(slug, link)
    assert visit.notices == visit.errors == [], link
    return chosen
