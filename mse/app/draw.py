"""Draw any job's page in Streamlit. Users' text is never read as Markdown."""

import re
from collections.abc import Sequence

import streamlit as st

from mse.charts.spec import vega_lite
from mse.results.page import Page, Section


def plain(text: str) -> str:
    """Text that Streamlit's Markdown shows as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def draw_notes(notes: Sequence[str]) -> None:
    if notes:
        st.warning("**Before you rely on this**\n\n" + "\n".join(f"- {plain(note)}" for note in notes))


def draw_page(page: Page, notes: Sequence[str]) -> None:
    st.header(plain(page.title), anchor=False)
    st.info(plain(page.finding))
    draw_notes(notes)
    for section in page.sections:
        if section.folded:
            with st.expander(plain(section.title)):
                _draw_section(section)
        else:
            st.subheader(plain(section.title), anchor=False)
            _draw_section(section)


def _draw_section(section: Section) -> None:
    if section.text:
        st.markdown(plain(section.text))
    if section.chart:
        st.vega_lite_chart(spec=vega_lite(section.chart), width="stretch")
    if section.table is not None:
        st.dataframe(section.table, hide_index=True, height="auto" if section.folded else "content")
