"""Start here

Why we sample, and how a Markov chain does it, in twelve short steps. It takes a quarter of an hour.
"""

import streamlit as st

from gibbs_lab.frame.page import Page
from gibbs_lab.teaching.card import leave_for
from gibbs_lab.teaching.first_steps import STEPS
from gibbs_lab.teaching.terms import explained

with Page(__file__, guided=True) as page:
    names, page.watch_for = list(STEPS), ""
    name = page.controls.option("step", dict.fromkeys(names, ""), names[0])
    at, step = names.index(name), STEPS[name]
    with page.sidebar:
        with st.container(horizontal=True, vertical_alignment="center"):
            earlier, later = ({"step": names[other % len(names)]} for other in (at - 1, at + 1))
            go = page.settings.replace
            st.button("Back", "gl_back", on_click=go, args=(earlier,), disabled=at == 0)
            if at + 1 < len(names):
                st.button("Next", "gl_forward", type="primary", on_click=go, args=(later,))
            else:
                st.button(
                    "On to Metropolis",
                    "gl_forward",
                    type="primary",
                    on_click=leave_for,
                    args=("metropolis",),
                )
            st.markdown(f"Step {at + 1} of {len(names)}", width="content")
        st.header(step.title, anchor=False)
        st.markdown(explained(step.text))
        with st.container(border=True):
            st.markdown(f"**Try it.** {explained(step.task)}")
            recipe, scene = step.picture(page.controls)
        st.expander("What happened?", key=f"answer:{name}").markdown(explained(step.answer))
    page.play([recipe], scene)
    if step.judged:
        page.show_verdict(page.verdict(recipe), recipe)
