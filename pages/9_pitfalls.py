"""Pitfalls

The suspect sampler gives the wrong answer: find the fault, then see whether any diagnostic
would have.
"""

from dataclasses import replace
from functools import partial

import streamlit as st

from gibbs_lab.controls import sampler
from gibbs_lab.controls.settings import stay
from gibbs_lab.frame.page import Page
from gibbs_lab.scenes.comparison import comparison_scene
from gibbs_lab.tabs import tables
from gibbs_lab.teaching.pitfalls import CASES, FAULTS

NAMES = ("Correct", "Suspect")
COLUMNS = ("10%; 50%; 90%", "Exact", "R-hat", "Bulk ESS")

with Page(__file__) as page:
    with page.sidebar:
        titles = {number: f"{number}. {case.title}" for number, case in CASES.items()}
        number = page.controls.choice("case", "Case", titles)
        case, seed = CASES[number], sampler.seed(page.controls)
        question = "**What is wrong with the suspect?**"
        guess = st.radio(
            question, list(FAULTS), None, FAULTS.__getitem__, key=f"guess:{number}", on_change=stay
        )
        revealed = st.toggle("Reveal the fault", key=f"reveal:{number}", on_change=stay)
        if revealed and guess == case.fault:
            st.success("You are right. The explanation is under the player.")
        elif revealed:
            st.info(f"{'Not that. ' if guess else ''}{FAULTS[case.fault]} See under the player.")

    recipes = [replace(recipe, seed=seed) for recipe in case.recipes()]
    scene = partial(
        comparison_scene, labels=NAMES, x=case.x, y=case.y, watch=case.watch, counts="iteration"
    )
    playing = page.play(recipes, scene)
    verdicts = {name: page.verdict(r) for name, r in zip(NAMES, recipes, strict=True)}
    with st.container(key="gl_revealed"):
        if revealed:
            st.info(f"**{FAULTS[case.fault]}** {case.explanation}")
            st.markdown(tables.what_caught_it(verdicts["Suspect"]))
    st.markdown(
        f"**{recipes[0].model.quantity(case.watch[0]).symbol}, in the finished runs after burn-in**"
    )
    st.markdown(tables.by_sampler(verdicts, case.watch[0], COLUMNS))

    page.tabs(playing, {}, {"Terms": tables.show_glossary})
