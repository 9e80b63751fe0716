"""Weeks as they are numbered: by ISO 8601, in each month, or from a season's opening."""

import numpy as np
import pandas as pd

from mse.core.arrays import Array, Dates, Ints, first_true
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import detail
from mse.tables.table import Table

MONTHS_A_WEEK = 7 * 12 / 365.25

_MOST_IN_A_MONTH = 6
_FEWEST_IN_A_MONTH = 4
_SLACK_MONTHS = 0.8
"""How far the middle of a week may be from that of its month: half a month, and a week for the way of counting."""


def iso_mondays(table: Table, year: Ints, week: Ints) -> Dates:
    """The first day of each ISO week. Week 1 holds 4 January, and a week belongs to the year of its Thursday."""
    years = (year - 1970).astype("datetime64[Y]")
    fourths = years.astype("datetime64[D]") + 3
    mondays = fourths - (fourths.astype(int) + 3) % 7 + 7 * (week - 1)
    if (row := first_true((mondays + 3).astype("datetime64[Y]") != years)) is not None:
        message = tr(
            "{year} has no ISO week {week}. If the weeks are counted another way, give the year and the week "
            "as numbers in two columns.",
            year=str(year[row]),
            week=week[row],
        )
        raise table.fault(row, "week", message)
    return mondays


def years_of_weeks(table: Table, year: Ints, week: Ints) -> Ints:
    """Each week's own year. Beside calendar years, week 1 may start in December, and the last week end in January.

    Only the rows on both sides can show that, so they must be in time order.
    """
    is_new = np.append(True, (np.diff(year) != 0) | (np.diff(week) != 0))
    years, weeks = year[is_new], week[is_new]
    shift = np.zeros(len(years), int)
    before, own, after = slice(None, -2), slice(1, -1), slice(2, None)
    at_new_year = (weeks[before] >= 51) & (weeks[after] <= 2) & (years[after] == years[before] + 1)
    shift[own] += at_new_year & (weeks[own] == 1) & (years[own] == years[before])
    shift[own] -= at_new_year & (weeks[own] >= 52) & (years[own] == years[after])
    if shift.any():
        table.remark(
            detail(
                "table_week_of_other_year",
                "Line {line} is a week across New Year, and was counted in the year that its number belongs to.",
                line=int(table.lines[is_new][shift != 0][0]),
            )
        )
    return year + shift[is_new.cumsum() - 1]


def are_weeks_of_year(week: Ints, month: Ints) -> bool:
    """Whether each week, counted from New Year, touches the month beside it."""
    months_apart = np.abs(((week - 0.5) * MONTHS_A_WEEK - (month - 0.5) + 6) % 12 - 6)
    return bool((months_apart <= _SLACK_MONTHS).all())


def restarts_each_month(time: Ints, month: Ints) -> bool:
    """Whether days or weeks are counted afresh in each month. A count that runs on gives each month its own stretch."""
    spans = pd.Series(time).groupby(month).agg(["min", "max"]).sort_values(["min", "max"])
    if len(spans) == 1 or time.max() > 31:
        return False
    steps = spans["min"].to_numpy()[1:] - spans["max"].to_numpy()[:-1]
    return not (np.isin(steps, (0, 1)).all() and (np.diff(spans.index) % 12 == 1).all())


def counted_weeks(table: Table, months: Ints, week: Ints) -> Ints:
    """A count that rises by one a week, from weeks that are not those of the year. ``months`` rises by one a month."""
    place = months - months.min()
    if week.max() <= _MOST_IN_A_MONTH and restarts_each_month(week, months):
        table.remark(
            detail(
                "table_weeks_of_month", "The weeks are counted in each month, and were taken as equally long."
            )
        )
        lengths = np.full(place.max() + 1, _FEWEST_IN_A_MONTH)
        np.maximum.at(lengths, place, week)
        return (np.cumsum(lengths) - lengths)[place] + week
    season = np.array(table.texts("season")) if table.has("season") else np.zeros(len(week))
    opening = pd.Series(place - week * MONTHS_A_WEEK).groupby(season)
    if (opening.max() - opening.min() > 2 * _SLACK_MONTHS).any():
        message = tr(
            "the weeks do not agree with the months. Count them from New Year, in each month, or through each "
            "season of a season column; or use the months with --step month."
        )
        raise InputError(f"{table.source}: {message}")
    table.remark(
        detail("table_weeks_of_season", "The weeks are counted through the season, not from New Year.")
    )
    return week


def place_in_month(months: Ints, week: Ints) -> Array:
    """From 0 to 1: where the middle of each week lies among those of its month."""
    by_month = pd.Series(week).groupby(months)
    first, last = (by_month.transform(end).to_numpy() for end in ("min", "max"))
    return (week - first + 0.5) / (last - first + 1)
