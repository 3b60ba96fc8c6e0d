"""The home page's list of pages, each with a small picture."""

from urllib.parse import quote

import streamlit as st

from gibbs_lab.frame import catalog

_BELL = "M2 33C20 33 22 4 30 4S40 33 58 33"
_RIDGE = "M8 32C2 24 44-2 52 4S14 40 8 32Z"
# A faint outline and a bold one, as SVG paths in a box of 60 by 36.
_PICTURES = {
    "start_here": ("M30 4 47 11V25L30 32 13 25V11Z", "M30 4h.1M47 11h.1M13 25h.1M30 4 47 11V25"),
    "metropolis": (_BELL, "M24 33V14M38 33V19M24 14q8-9 14 5"),
    "bivariate_normal": (_RIDGE, "M12 29h9v-7h8v-6h9v-7h8"),
    "slice_sampling": (_BELL, "M27 33V20M21 20H39"),
    "beta_binomial": ("M2 33H58", "M8 31v-8M16 31V9M24 31V5M32 31V11M40 31V19M48 31v-6"),
    "normal_model": ("M2 33C10 33 10 18 18 18S26 33 40 33", "M24 33C34 33 34 4 39 4S44 33 56 33"),
    "hierarchical_normal": ("M2 18H58", "M8 33V24M22 26v-5M38 9v6M52 3v9"),
    "hierarchical_binomial": ("M2 33H58M2 3V33", "M5 28l6-2 4 2 7-5 5 1 6-6 5 2 7-8 5 1 6-6"),
    "data_augmentation": ("M8 33V5M17 33V9M26 33V19M31 2V34", "M37 33V25M45 33v-4M53 33v-2"),
    "compare": ("M2 33H58M3 4C20 10 36 22 58 27", "M3 4C8 28 14 32 58 32"),
    "pitfalls": (_BELL, "M16 33C27 33 27 2 30 2S33 33 44 33"),
    "hard_targets": ("M6 3C14 44 46 44 54 3 44 26 16 26 6 3Z", "M11 13C18 32 40 33 47 17"),
    "your_model": ("M12 8 27 17M48 8 33 17M30 21v7", "M10 6h.1M50 6h.1M30 19h.1M26 28h8v6h-8Z"),
}


def _picture(slug: str) -> str:
    faint, bold = _PICTURES.get(slug, (_BELL, ""))
    svg = (
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 60 36' fill='none' "
        "stroke-linecap='round' stroke-linejoin='round'>"
        f"<path d='{faint}' stroke='#8a909b' stroke-width='1.2'/>"
        f"<path d='{bold}' stroke='#2f8ccb' stroke-width='2.6'/></svg>"
    )
    return f'.st-key-gl_card_{slug} {{ background-image: url("data:image/svg+xml,{quote(svg)}") }}'


def show_pages() -> None:
    st.html(f"<style>{''.join(_picture(entry.slug) for entry in catalog.pages())}</style>")
    for name, entries in catalog.grouped().items():
        st.header(name, anchor=False)
        with st.container(horizontal=True):
            for entry in entries:
                with st.container(key=f"gl_card_{entry.slug}", width=460, gap=None):
                    st.page_link(entry.link_target, label=f"**{entry.title}** →")
                    st.markdown(entry.watch_for)
