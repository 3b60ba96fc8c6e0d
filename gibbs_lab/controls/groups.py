"""The controls that the hierarchical pages share."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from gibbs_lab.controls.widgets import Controls
from gibbs_lab.scenes.groups import Hierarchy, groups_scene
from gibbs_lab.scenes.schema import Scene
from samplers.model import Model
from samplers.variables import element_key


def one_at_a_time(controls: Controls) -> bool:
    options = {"block": "All in one block", "single": "One group at a time"}
    return controls.choice("blocking", "Groups are updated", options) == "single"


def view(
    controls: Controls, model: Model, hierarchy: Hierarchy, x: str, y: str
) -> Callable[..., Scene]:
    """Choices of what the panels show, with `x` and `y` as the default axes; and that scene."""
    scalars = model.scalar_keys()
    (size,) = model.variables[hierarchy.groups].shape
    groups = [element_key(hierarchy.groups, index) for index in range(size)]
    options = {key: model.quantity(key).symbol for key in scalars + groups}
    if len(set(options.values())) < len(options):
        options |= {key: f"{options[key]} (row {row})" for row, key in enumerate(groups, 1)}
    with st.expander("What to plot"):
        x = controls.choice("x", "Across", options, x)
        others = {key: label for key, label in options.items() if key != x}
        y = controls.choice("y", "Up", others, y if y != x else None)
        help = "It joins the player's list for the trace, histogram and ACF."
        group = controls.choice(
            "group", "Group to follow", {k: options[k] for k in groups}, groups[-1], help=help
        )
    watch = tuple(dict.fromkeys([x, y, *scalars, group]))
    return partial(groups_scene, x=x, y=y, watch=watch, hierarchy=hierarchy)
