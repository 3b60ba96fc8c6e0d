"""The "Diagnostics" tab."""

import streamlit as st

from gibbs_lab.running.recipe import Recipe
from gibbs_lab.running.worker import Worker
from gibbs_lab.tabs import charts, tables
from gibbs_lab.teaching.verdict import Verdict
from gibbs_lab.text import plain
from samplers.diagnostics.convergence import convergence

_CURVES_BYTES = 50_000


def show(worker: Worker, recipe: Recipe, verdict: Verdict) -> None:
    st.markdown(f"These judge the whole run after burn-in: {verdict.kept:,} draws.")
    st.markdown(tables.by_quantity(verdict))
    if verdict.acceptance:
        st.markdown(f"Proposals accepted: {tables.rates(verdict.acceptance)}.")
    if verdict.capped:
        st.markdown(
            f"Moves that reached the cap on their steps or tries: {tables.rates(verdict.capped)}. "
            "A capped move is still valid; many of them mean a poor tuning."
        )
    tables.show_glossary()
    if verdict.status != "too short":
        _charts(worker, recipe, verdict)


def _charts(worker: Worker, recipe: Recipe, verdict: Verdict) -> None:
    quantities = {finding.key: finding.quantity for finding in verdict.findings}
    key = st.radio(
        "Quantity for the charts",
        list(quantities),
        format_func=lambda key: plain(quantities[key].symbol),
        horizontal=True,
    )
    curves = worker.derive(
        ("convergence", key),
        [recipe],
        lambda run: convergence(run, key, recipe.burn_in),
        lambda _: _CURVES_BYTES,
    )
    shown = {
        "**Running means.** Each chain's mean so far. It should settle on the exact mean, within "
        "the band of two Monte Carlo errors.": charts.running_means(curves, quantities[key]),
        "**ESS as the run grows.** It should rise in a straight line.": charts.growing_ess(curves),
        "**R-hat as the run grows.** It should fall below the dotted line and stay there.": (
            charts.growing_rhat(curves)
        ),
    }
    if recipe.chains > 1:
        ranks = (
            "**Ranks.** All draws are ranked together, and each row counts one chain's ranks. "
            "Chains that agree give flat rows."
        )
        shown = {ranks: charts.ranks(curves), **shown}
    else:
        st.markdown("With two or more chains there is a rank plot too, and R-hat sees much more.")
    columns = [*st.columns(2), *st.columns(2)]
    for column, (caption, figure) in zip(columns, shown.items(), strict=False):
        with column:
            charts.show(caption, figure)
