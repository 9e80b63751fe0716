"""Whether a table that names no time may be read in the order of its rows."""

import numpy as np

from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.words import month_named
from mse.tables.dates import ORDERS, read_date
from mse.tables.new_year import start_year
from mse.tables.numbers import looks_like_number
from mse.tables.roles import LABEL_ROLES, is_cohort_role, is_role
from mse.tables.table import Table
from mse.tables.time_texts import days_without_year, week_alone, year_and_week

_SAMPLE = 200


def require_no_other_time(table: Table) -> None:
    """Refuse rows that are not one after another: a column with no role may be their time, or they are trips."""
    for header, cells in table.cells.items():
        role = table.meaning(header).role
        texts = [text for text in cells.take(table.kept).unique()[:_SAMPLE].to_pylist() if text]
        if len(texts) < 2:
            continue
        if role in LABEL_ROLES:
            message = tr(
                "no column gives the time, and the rows are of more than one {header}. Add a date column.",
                header=header,
            )
            raise InputError(f"{table.source}: {message}")
        if not (is_role(role) or is_cohort_role(role)) and (time := _time_in(texts, rows=len(table))):
            message = tr(
                'no column is named as the time. If {header} gives it, add --column "{role}={header}". '
                "Otherwise remove that column, and the rows will be taken in order.",
                header=header,
                role=time,
            )
            raise InputError(f"{table.source}: {message}")


def _time_in(texts: list[str], rows: int) -> str | None:
    """The role that a column's distinct texts look like. A count of the rows tells no more than their order."""
    if all(map(start_year, texts)):
        return "year"
    if all(map(month_named, texts)):
        return "month"
    if all(week_alone(text) or year_and_week(text, under_week=False) for text in texts):
        return "week"
    if all(text.isdecimal() and len(text) < 5 for text in texts):
        counts = np.array(texts, int)
        counts_rows = (np.diff(counts) == 1).all() and len(counts) == min(rows, _SAMPLE)
        is_a_run = np.ptp(counts) < 1.5 * len(counts) and len(counts) > rows / 2
        return "day" if is_a_run and not counts_rows else None
    dated = sum(
        any(read_date(text, order) for order in ORDERS) for text in texts if not looks_like_number(text)
    )
    return "date" if dated > len(texts) / 2 or days_without_year(texts, None) else None
