"""The prior and the update of a standard deviation in the hierarchical normal model."""

import streamlit as st

from gibbs_lab.controls import sampler
from gibbs_lab.controls.widgets import Controls
from samplers import HalfCauchy, InverseGamma
from samplers.blocks import Update

_PRIORS = {"half_cauchy": "Half-Cauchy on the sd", "inverse_gamma": "Inverse-gamma on the variance"}
_TUNED = ["random_walk", "log_random_walk", "slice", "log_slice"]
_RANGE = 1e6


def prior(controls: Controls, name: str, symbol: str, scale: float) -> HalfCauchy | InverseGamma:
    """`scale` is the size of the data's spread, which the defaults follow."""
    if controls.choice(f"{name}_prior", f"Prior of {symbol}", _PRIORS) == "half_cauchy":
        label, low, high = f"Half-Cauchy scale for {symbol}", scale / _RANGE, scale * _RANGE
        return HalfCauchy(
            controls.number(f"prior_{name}_scale", label, scale, low, high, step=scale / 5)
        )
    left, right = st.columns(2)
    with left:
        a = controls.number(f"prior_{name}_a", f"a for {symbol}²", 1, 1e-4, 1e4, step=0.5)
    with right:
        b = sampler.tidy((scale / 5) ** 2)
        b = controls.number(
            f"prior_{name}_b", f"b for {symbol}²", b, b / _RANGE, b * _RANGE, step=b / 2
        )
    return InverseGamma(a, b)


def update(
    controls: Controls,
    name: str,
    symbol: str,
    chosen_prior: HalfCauchy | InverseGamma,
    collapsed: bool,
    typical: float,
    log_step: float,
) -> dict[str, Update]:
    """`typical` is about the size of the sd, and `log_step` a good step for its log."""
    if collapsed:
        kinds = ["log_slice", "log_random_walk"]
    elif isinstance(chosen_prior, HalfCauchy):
        kinds = ["independence", "rejection", *_TUNED]
    else:
        kinds = ["exact", *_TUNED]
    size, log_size = sampler.tidy(typical * log_step), sampler.tidy(log_step)
    return sampler.update(controls, name, symbol, kinds, size, log_size)
