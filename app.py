"""The home page."""

from functools import partial

import streamlit as st

from gibbs_lab.frame import home, shell
from gibbs_lab.frame.component import show_player
from gibbs_lab.running.packing import packed_scene
from gibbs_lab.running.recipe import Recipe
from gibbs_lab.running.worker import Worker
from gibbs_lab.scenes.plane import plane_scene
from gibbs_lab.scenes.schema import Envelope
from gibbs_lab.teaching.card import set_up_stop
from samplers import BivariateNormal, RandomWalk

shell.open_page("Gibbs Lab").markdown(
    "Markov chain Monte Carlo (MCMC) studies a distribution by wandering through it, spending more "
    "time where it is high: averages along the way then stand in for integrals that nobody can do. "
    "Watch its samplers one move at a time, and see against the exact answer whether a chain can "
    "be trusted."
)
shell.page_links(st.sidebar.container(key="gl_pages"))

with st.container(horizontal=True, vertical_alignment="center"):
    if st.button("New to MCMC? Start here", type="primary"):
        shell.go_to("start_here")
    if st.button("Teaching? Take the 50-minute tour"):
        shell.go_to(set_up_stop(1))
    if st.button("Know it already? Try hard targets"):
        shell.go_to("hard_targets")
demo = Recipe(BivariateNormal(0.8), 2000, 100, updates={"theta2": RandomWalk(1.4)})
scene = packed_scene(Worker(), [demo], partial(plane_scene, x="theta1", y="theta2"))
with st.container(key="gl_home"):
    show_player("player:home", Envelope("home", "Gibbs Lab"), scene.data)

with st.container(key="gl_home_pages", gap="xsmall"):
    home.show_pages()
st.session_state["page"] = "home"
