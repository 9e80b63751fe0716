"""The app's frame and its list of pages."""

from pathlib import Path

import streamlit as st

from mse.app.draw import plain
from mse.core.errors import InputError

_PAGES = {"explore": "Explore policies"}


def main() -> None:
    st.set_page_config(page_title="mse")
    folder = Path(__file__).with_name("pages")
    page = st.navigation([st.Page(folder / f"{name}.py", title=title) for name, title in _PAGES.items()])
    try:
        page.run()
    except InputError as error:
        st.error(plain(str(error)))
