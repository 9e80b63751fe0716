"""Rewrite a column of ranges of dates as the weeks, months or years that they are."""

import numpy as np

from mse.core.arrays import Dates
from mse.core.notes import detail
from mse.tables.cell_forms import date_range
from mse.tables.dates import ORDERS
from mse.tables.rewriting import distinct_texts, noted, rewritten
from mse.tables.table import Table

_WORKING_WEEK_DAYS = 5


def ranges_as_dates(table: Table) -> Table:
    """Ranges of any other length stay as they are, since no model has such a step."""
    for role in ("date", "year", "month", "week", "day"):
        if (column := distinct_texts(table, role)) is None:
            continue
        orders = [table.form.date_order] if table.form.date_order else ORDERS
        ways = [days for order in orders if (days := _period_starts(column.texts, order)) is not None]
        if ways and np.array_equal(ways[0], ways[-1]):
            note = detail(
                "table_date_ranges",
                "Each range of {header} goes by the first day of its week, month or year: {cell} is {day}.",
                header=column.header,
                cell=column.texts[0],
                day=str(ways[0][0]),
            )
            table = noted(rewritten(table, column.header, role, column.cells(ways[0])), note)
    return table


def _period_starts(texts: list[str], order: str) -> Dates | None:
    """A few ranges may be short, as where a season opens in the middle of a week."""
    if date_range(texts[0], order) is None or not all(ranges := [date_range(text, order) for text in texts]):
        return None
    first, last = np.array(ranges, "datetime64[D]").T
    days = (last - first).astype(int) + 1
    if days.min() >= 365:
        return first
    months = first.astype("datetime64[M]")
    if np.median(days) >= 28 and (months == last.astype("datetime64[M]")).all():
        return months.astype("datetime64[D]")
    weekday = np.bincount(first.astype(int) % 7).argmax()
    weeks = first - (first.astype(int) - weekday) % 7
    return weeks if np.median(days) >= _WORKING_WEEK_DAYS and ((last - weeks).astype(int) < 7).all() else None
