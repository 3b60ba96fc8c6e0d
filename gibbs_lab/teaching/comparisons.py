"""The presets of the Compare page. Each draws its own controls and names its samplers."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from gibbs_lab.controls import data, hard_targets, meta_analysis, sampler
from gibbs_lab.controls.widgets import Controls
from gibbs_lab.running.recipe import Recipe, build_model
from samplers import (
    BivariateNormal,
    GroupedMultinomial,
    HalfCauchy,
    HierarchicalBinomial,
    HierarchicalNormal,
    Independence,
    MetaAnalysis,
    Metropolized,
    RandomWalk,
    Rejection,
)
from samplers.blocks import Update
from samplers.datasets import SCHOOLS


@dataclass(frozen=True)
class Comparison:
    """The samplers that a preset compares, and what to show of them."""

    samplers: dict[str, Recipe]  # by label; the page sets their lengths, chains and seed
    x: str  # the plane's horizontal axis
    y: str  # its vertical axis
    watch: tuple[str, ...]  # the quantities to plot; the table compares the first
    updates: int = 6000  # the default length of each run
    cost: str = "ESS per update"  # the table's column of efficiency


def _bivariate(controls: Controls) -> BivariateNormal:
    return build_model(BivariateNormal, sampler.correlation(controls))


def _in_the_plane(samplers: dict[str, Recipe]) -> Comparison:
    return Comparison(samplers, "theta1", "theta2", ("theta2", "theta1", "sum"))


def _metropolis(
    controls: Controls, model: BivariateNormal, name: str, label: str, c: float
) -> Recipe:
    """Draw a proposal scale's control. Returns the recipe with that random walk on θ₂."""
    c = sampler.tuning(
        controls, name, label, c, "The typical size of a step in θ₂, in sds of its conditional."
    )
    return Recipe(model, updates={"theta2": RandomWalk(c * model.conditional_sd)})


def _gibbs_and_metropolis(controls: Controls) -> Comparison:
    model = _bivariate(controls)
    hybrid = _metropolis(controls, model, "scale", "Proposal scale c", 2.4)
    return _in_the_plane({"Gibbs": Recipe(model), "Metropolis-within-Gibbs": hybrid})


def _two_tunings(controls: Controls) -> Comparison:
    model = _bivariate(controls)
    first = _metropolis(controls, model, "scale", "First proposal scale c", 2.4)
    second = _metropolis(controls, model, "second_scale", "Second proposal scale c", 0.2)
    return _in_the_plane({"First scale": first, "Second scale": second})


def _scans(controls: Controls) -> Comparison:
    model = _bivariate(controls)
    others = {name: name.capitalize() for name in ("random", "permutation", "reversible")}
    scan = controls.choice("scan", "Scan to compare with the systematic one", others)
    return _in_the_plane({"Systematic": Recipe(model), others[scan]: Recipe(model, scan=scan)})


def _blocking(controls: Controls) -> Comparison:
    model = _bivariate(controls)
    blocked = build_model(BivariateNormal, model.rho, blocked=True)
    return _in_the_plane({"One at a time": Recipe(model), "Blocked": Recipe(blocked)})


def _half_cauchy(controls: Controls) -> Comparison:
    st.caption("The hierarchical normal model of the coagulation times.")
    b = controls.number("prior_tau_scale", "Half-Cauchy scale for τ", 5, 0.1, 1000, step=1)
    step = sampler.tuning(controls, "scale", "Proposal scale of the random walk", 4, None)
    model = build_model(HierarchicalNormal, tau_prior=HalfCauchy(b))
    updates: dict[str, Update] = {
        "Rejection": Rejection(),
        "Independence": Independence(),
        "Random walk": RandomWalk(step),
    }
    samplers = {name: Recipe(model, updates={"tau": update}) for name, update in updates.items()}
    return Comparison(samplers, "tau", "sigma", ("tau", "sigma", "eta"), updates=3000)


def _collapsing(controls: Controls) -> Comparison:
    table = data.published(data.BINOMIAL[controls.choice("data", "Data", data.BINOMIAL_NAMES)])
    samplers = {
        name: Recipe(build_model(HierarchicalBinomial, table.y, table.n, collapsed))
        for name, collapsed in (("Textbook", False), ("Collapsed", True))
    }
    return Comparison(samplers, "total", "mean", ("total", "mean"), updates=3000)


def _forms(controls: Controls) -> Comparison:
    table = data.published(SCHOOLS)
    errors = meta_analysis.scaled_errors(controls, table)
    samplers = {
        name: Recipe(build_model(MetaAnalysis, table.y, errors, form=form, labels=table.group))
        for form, name in meta_analysis.FORMS.items()
    }
    return Comparison(samplers, "mu[1]", "tau", ("tau", "eta"), updates=2400)


def _metropolizing(controls: Controls) -> Comparison:
    st.caption("The hidden counts of the grouped multinomial, updated in two ways.")
    model = build_model(GroupedMultinomial)
    samplers = {
        "Gibbs": Recipe(model),
        "Metropolized": Recipe(model, updates={"z": Metropolized()}),
    }
    return Comparison(samplers, "mu", "eta", ("mu", "eta"), updates=3000)


def _any_two(controls: Controls) -> Comparison:
    chosen, samplers = hard_targets.target(controls), {}
    for prefix, label, default in (("", "First", "hmc"), ("second_", "Second", "walk")):
        kind = controls.choice(
            f"{prefix}sampler",
            f"{label} sampler",
            hard_targets.SAMPLERS,
            default,
            forget=(f"{prefix}step",),
            forget_for=hard_targets.FORGOTTEN_FOR,
        )
        name = hard_targets.SAMPLERS[kind]
        samplers[f"{name} again" if name in samplers else name] = hard_targets.recipe(
            controls, chosen, kind, prefix
        )
    st.caption(
        "Every copy's and walker's evaluations are counted. Burn-in and tuning before the run are "
        "not counted, for any sampler."
    )
    x, y = chosen.keys
    return Comparison(samplers, x, y, (y, x), updates=1200, cost="ESS per evaluation")


PRESETS: dict[str, tuple[str, Callable[[Controls], Comparison]]] = {
    "metropolis": ("Gibbs or Metropolis", _gibbs_and_metropolis),
    "tuning": ("Two proposal scales", _two_tunings),
    "scan": ("Systematic or random scan", _scans),
    "blocking": ("One at a time or blocked", _blocking),
    "half_cauchy": ("Three half-Cauchy updates", _half_cauchy),
    "collapsed": ("Textbook or collapsed", _collapsing),
    "schools": ("Eight schools, three ways", _forms),
    "metropolized": ("Gibbs or Metropolized", _metropolizing),
    "hard": ("Any two on a hard target", _any_two),
}
