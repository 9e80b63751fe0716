"""A result on one printed page."""

import pandas as pd

from mse.core.messages import tr
from mse.reporting.charts.spec import picture_png
from mse.reporting.engine import engine_can_start
from mse.reporting.page import Page
from mse.reporting.templates import data_address, render
from mse.version import __version__

_MOST_ROWS = 8


def brief_html(page: Page, command: str) -> str:
    """The finding with all its cautions, the first table and chart, and the command that repeats it."""
    tabled = next((each for each in page.sections if each.table is not None and not each.folded), None)
    table = pd.DataFrame() if tabled is None or tabled.table is None else tabled.table
    charted = next((each for each in page.sections if each.chart and not each.folded), None)
    if not engine_can_start():
        charted = None
    picture = data_address("image/png", picture_png(charted.chart)) if charted and charted.chart else ""
    return render(
        "brief",
        page=page,
        tabled=tabled,
        table=table.head(_MOST_ROWS),
        more_rows=_more_rows(len(table)),
        charted=charted,
        picture=picture,
        footer=tr("Made by mse {version}. To repeat it:", version=__version__),
        command=command,
    )


def _more_rows(rows: int) -> str:
    return tr("The first {shown} of {rows} rows.", shown=_MOST_ROWS, rows=rows) if rows > _MOST_ROWS else ""
