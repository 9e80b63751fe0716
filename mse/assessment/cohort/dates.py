"""Months counted from January 1970, as a cohort fit holds them, and the sharing of a table's rows among them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mse.core.arrays import Array, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.wording import first_few
from mse.tables.periods import periods_of
from mse.tables.table import Table

_Days = NDArray[np.datetime64]
_EPOCH_YEAR = 1970
_EDGE_DAYS = 7
"""A first or last month that lacks more days than this is only partly covered."""
_MOST_LISTED = 12


class RowParts(NamedTuple):
    """The parts of a table's rows: one for a month or a day, and seven for a week, which may span a month's end."""

    row: Ints
    month: Ints
    share: Array
    step: str
    """What a row covers: ``month``, ``week`` or ``day``."""
    partial_months: list[int]


def month_label(month: int) -> str:
    """Such as ``2014-05``."""
    return str(np.datetime64(int(month), "M"))


def months_in_words(months: Ints) -> str:
    """With unbroken runs as ranges."""
    labels = []
    for run in np.split(months, np.flatnonzero(np.diff(months) > 1) + 1):
        first, last = month_label(run[0]), month_label(run[-1])
        labels.append(first if first == last else tr("{first} to {last}", first=first, last=last))
    return first_few(labels, _MOST_LISTED)


def year_and_month(months: Ints) -> dict[str, Ints]:
    """The columns ``year`` and ``month``, the latter from 1."""
    return {"year": months // 12 + _EPOCH_YEAR, "month": months % 12 + 1}


def decimal_years(table: pd.DataFrame) -> pd.Series:
    """The middle of each row's ``year`` and ``month``."""
    return table["year"] + (table["month"] - 0.5) / 12


def parts_by_month(table: Table) -> RowParts:
    """Give each row of a table to its month, or share it between two."""
    periods = periods_of(table)
    if (
        periods.step == "week"
        and periods.year is not None
        and table.has("month")
        and not table.has("date")
        and not table.has("day")
    ):
        periods = periods_of(table, "month")
    rows = np.arange(len(table))
    if periods.year is None or periods.step == "year":
        raise InputError(
            tr(
                "{source}: a cohort fit needs the year and month of each row. Add year and month columns, or a "
                "date. For yearly totals, use `mse fit production`.",
                source=table.source,
            )
        )
    if periods.step == "month":
        return RowParts(rows, periods.number, np.ones(len(rows)), "month", [])
    assert periods.first_day is not None
    days = periods.first_day[:, None] + np.arange(7 if periods.step == "week" else 1)
    if not (table.has("date") or table.has("day") or table.form.iso_weeks):
        days = _within_their_years(table, days, periods.year, periods.time)
    return RowParts(
        row=np.repeat(rows, days.shape[1]),
        month=days.astype("datetime64[M]").astype(int).ravel(),
        share=np.full(days.size, 1 / days.shape[1]),
        step=periods.step,
        partial_months=_partial_months(days),
    )


def _within_their_years(table: Table, days: _Days, years: Ints, weeks: Ints) -> _Days:
    """``[row, day]`` of weeks that are counted from 1 January. Week 53 ends with its year."""
    impossible = (weeks < 1) | (weeks > 53)
    if impossible.any():
        row = int(np.argmax(impossible))
        raise table.fault(row, "week", tr("there is no week {week}. Use 1 to 53.", week=weeks[row]))
    last_days = (years + 1 - _EPOCH_YEAR).astype("datetime64[Y]").astype("datetime64[D]")[:, None] - 1
    return np.minimum(days, last_days)


def _partial_months(days: _Days) -> list[int]:
    first = days.min().astype("datetime64[M]")
    last = days.max().astype("datetime64[M]")
    days_missed = {
        first: days.min() - first.astype("datetime64[D]"),
        last: (last + 1).astype("datetime64[D]") - days.max(),
    }
    return [int(month.astype(int)) for month, gap in days_missed.items() if gap.astype(int) > _EDGE_DAYS]
