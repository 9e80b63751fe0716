"""``--first-month`` and ``--last-month``: the rows of a fishing season, and the season of each."""

import numpy as np
import pandas as pd

from mse.core.arrays import Ints, Labels
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import caution, detail
from mse.tables.periods import Periods, periods_of
from mse.tables.table import Table
from mse.tables.time_columns import undated


def within_season(
    table: Table, periods: Periods, first_month: int | None, last_month: int | None
) -> tuple[Table, Periods, Labels]:
    """The rows in those months, their periods, and each one's season: empty text where there is one unnamed season.

    Without ``last_month`` a season lasts a year. Without ``first_month`` it opens in the month of its first row.
    """
    season = np.array(table.texts("season")) if table.has("season") else np.full(len(table), "")
    if first_month is None and last_month is None:
        return table, periods, season
    month = periods.month
    if month is None:
        message = tr(
            "its rows have no months, so --first-month and --last-month cannot choose among them. "
            "Add a date or a month column, or leave those out and choose rows with --where."
        )
        raise InputError(f"{table.source}: {message}")
    opening = np.full(len(month), first_month) if first_month else _opening_months(periods, season)
    place = (month - opening) % 12
    in_season = place <= (11 if last_month is None else (last_month - opening) % 12)
    if not in_season.any():
        message = tr("no row lies in the season's months. Check the first and last month.")
        raise InputError(f"{table.source}: {message}")
    if periods.year is None:
        if first_month and periods.step == "month":
            periods = periods._replace(number=opening + place, x=(opening + place).astype(float))
            table.remarks.pop("table_months_over_new_year", None)
        elif first_month and in_season.all() and (_opening_months(periods, season) != first_month).all():
            table.remark(
                detail("table_first_month_idle", "The rows have no year, so --first-month splits nothing.")
            )
    elif not table.has("season"):
        season = (periods.year - (month < opening)).astype(str)
    elif last_month is None:
        table.remark(
            detail("table_first_month_unused", "The season column marks the seasons, not --first-month.")
        )
    return table.rows(in_season), periods.take(np.flatnonzero(in_season)), season[in_season]


def earliest_month(table: Table, step: str | None) -> int | None:
    """The calendar month of the earliest row that has a time. None if the rows have no months."""
    is_dated = ~undated(table)
    periods = periods_of(table.rows(is_dated) if is_dated.any() else table, step)
    return None if periods.month is None else int(periods.month[periods.number.argmin()])


def remark_on_part_years(table: Table) -> None:
    """Warn of a first or last year that lacks months which most have: its catch would pass for a whole year's."""
    dated = table.rows(~undated(table))
    month = periods_of(dated).month
    if month is None:
        return
    months_by_year = pd.Series(month).groupby(periods_of(dated, "year").time).nunique()
    ends = months_by_year.iloc[[0, -1]]
    if short := ends.index[ends < months_by_year.median() - 1].tolist():
        table.remark(
            caution(
                "table_part_years",
                "The rows cover fewer months of {years:listed} than of other years, yet were summed as a whole "
                "year's catch. Leave out a year that is incomplete with --where.",
                years=[str(year) for year in short],
            )
        )


def _opening_months(periods: Periods, season: Labels) -> Ints:
    """For each row, the month of the earliest row of its season."""
    assert periods.month is not None
    in_time_order = np.argsort(periods.number, kind="stable")
    labels, earliest = np.unique(season[in_time_order], return_index=True)
    return periods.month[in_time_order[earliest]][np.searchsorted(labels, season)]
