"""The home page."""

from functools import partial

import streamlit as st

from gibbs_lab.frame import catalog, shell
from gibbs_lab.frame.component import show_player
from gibbs_lab.running.packing import packed_scene
from gibbs_lab.running.recipe import Recipe
from gibbs_lab.running.worker import Worker
from gibbs_lab.scenes.plane import plane_scene
from gibbs_lab.scenes.schema import Envelope
from samplers import BivariateNormal, RandomWalk

shell.open_page("Gibbs Lab").markdown(
    "Markov chain Monte Carlo (MCMC) studies a distribution by wandering through it, spending more "
    "time where it is high: averages along the way then stand in for integrals that nobody can do. "
    "Watch its samplers one move at a time, and see against the exact answer whether a chain can "
    "be trusted."
)
with st.sidebar:
    shell.page_links()

demo = Recipe(BivariateNormal(0.8), 2000, 100, updates={"theta2": RandomWalk(1.4)})
scene = packed_scene(Worker(), [demo], partial(plane_scene, x="theta1", y="theta2"))
with st.container(key="gl_home"):
    show_player("player:home", Envelope("home", "Gibbs Lab"), scene.data)

st.header("In teaching order", anchor=False)
for number, entry in enumerate(catalog.pages(), 1):
    name, about = st.columns([1, 3], vertical_alignment="center")
    name.page_link(entry.link_target, label=f"**{number}\\. {entry.title}** →")
    about.markdown(entry.watch_for)
st.session_state["page"] = "home"
