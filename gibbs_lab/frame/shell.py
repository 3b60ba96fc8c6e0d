"""The title, styles and links that every page has.

A link can reach a page without running app.py, so each page calls `open_page` itself.
"""

from functools import cache
from html import escape
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gibbs_lab.frame import catalog, host
from gibbs_lab.frame.component import load_player
from gibbs_lab.player.bundle import style_sheet

_STYLE = f"<style>{style_sheet(Path(__file__).with_suffix('.css'))}</style>"
_NO_SIDEBAR = "<style>.stSidebar, [data-testid=stExpandSidebarButton] { display: none }</style>"
# A browser would fetch an icon that is a file again at each change of the address.
_ICON = (
    "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Cpath "
    "d='M1 14h4V9h5V3h5' fill='none' stroke='%232778b0' stroke-width='2.5'/%3E%3C/svg%3E"
)


def open_page(title: str, has_sidebar: bool = True) -> DeltaGenerator:
    """Send the styles, the player's code and the title. Returns the title's container."""
    host.configure()
    tab_title = title if title == "Gibbs Lab" else f"{title} · Gibbs Lab"
    st.set_page_config(tab_title, _ICON, layout="wide", initial_sidebar_state=300)
    st.html(_STYLE)
    load_player(has_sidebar)
    heading = st.container(key="gl_heading")
    heading.title(title, anchor=False)
    if host.is_outdated():
        heading.warning(host.OUTDATED)
    return heading


def hide_sidebar() -> None:
    """Hide the sidebar and its button. On a page without one, Streamlit keeps the last page's."""
    st.html(_NO_SIDEBAR)


@cache
def menu_html(current: str) -> str:
    """The links to all pages, on the page with that slug. player/controls/menu.js follows them."""
    parts = ['<a href="./">Home</a>']
    for name, entries in catalog.grouped().items():
        parts.append(f"<p>{name}</p>")
        for entry in entries:
            mark = ' aria-current="page"' * (entry.slug == current)
            parts.append(f'<a href="{entry.slug}"{mark}>{escape(entry.title)}</a>')
    return f'<nav class="gl-pages" aria-label="Pages">{"".join(parts)}</nav>'


def go_to(slug: str) -> None:
    st.switch_page(next(entry.link_target for entry in catalog.pages() if entry.slug == slug))


def next_page_link(entry: catalog.Entry, prefix: str) -> None:
    st.container(key="gl_next").page_link(entry.link_target, label=f"{prefix} {entry.title} →")
