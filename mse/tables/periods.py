"""The time of each row of a table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.core.arrays import Array, Dates, Ints, Labels, first_true
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import caution, detail
from mse.tables.row_order import require_no_other_time
from mse.tables.seasons import counted_on, remark_on_one_year_for_a_season, season_years
from mse.tables.table import Table
from mse.tables.weeks import (
    MONTHS_A_WEEK,
    are_weeks_of_year,
    counted_weeks,
    iso_mondays,
    place_in_month,
    restarts_each_month,
    years_of_weeks,
)

STEPS = ("day", "week", "month", "year")
"""The lengths of a period, shortest first."""
ROW = "row"
"""The step of a table that gives no time, whose rows follow one another."""

_EPOCH_YEAR = 1970
"""The year from which NumPy counts dates. Its first day was a Thursday."""
_DAYS_FROM_MONDAY_TO_EPOCH = 3
_LONG_STEPS = (("year", "datetime64[Y]", 360), ("month", "datetime64[M]", 27))
"""Each with its NumPy type, and the days that the usual gap between dates must exceed."""


class Periods(NamedTuple):
    """The period of each row. ``step`` is one of ``STEPS``, or ``ROW``."""

    step: str
    number: Ints
    """Rises by one from each period to the next."""
    time: Ints
    """As a user would name it: the day of the year (or the file's day), the week, the month or the year."""
    labels: Labels
    x: Array
    """For charts: the year with its fraction, or else ``time``."""
    year: Ints | None = None
    month: Ints | None = None
    """That of a date, or in which the middle of a numbered week falls."""
    first_day: Dates | None = None
    """Of a row by day or by week, if its date is known."""

    def take(self, rows: Ints) -> "Periods":
        """Those rows, in that order."""
        return Periods(
            step=self.step,
            number=self.number[rows],
            time=self.time[rows],
            labels=self.labels[rows],
            x=self.x[rows],
            year=None if self.year is None else self.year[rows],
            month=None if self.month is None else self.month[rows],
            first_day=None if self.first_day is None else self.first_day[rows],
        )


def periods_of(table: Table, step: str | None = None) -> Periods:
    """At the table's own step, or at a longer one into which its rows will be summed.

    Whatever had to be inferred, such as a season over New Year, is added to ``table.remarks``.
    """
    if not has_time(table):
        return _from_order_of_rows(table, step)
    periods = _from_columns(table, step)
    return _years_of_seasons(table, periods) if step == "year" else periods


def has_time(table: Table) -> bool:
    """Whether any column gives a date, a day, a week, a month or a year."""
    return any(table.has(role) for role in ("date", *STEPS))


def require_a_step(periods: Periods, table: Table, usual: str) -> None:
    """Refuse rows of no known length, for a model whose rates need one. ``usual`` is the step to suggest."""
    if periods.step == ROW:
        message = tr(
            "no column gives the time. Add date; or year with month or week; or name one with --column, such as "
            "--column year=HEADER. If each row is the {step} after the row above, add --step {step}.",
            step=usual,
        )
        raise InputError(f"{table.source}: {message}")


def _from_columns(table: Table, step: str | None) -> Periods:
    if table.has("date"):
        days = table.dates()
        return _from_dates(table, days, own_step=_step_of(days), step=step)
    if not table.has("year"):
        return _without_year(table, step)
    year = table.whole_numbers("year", 0, 9999)
    if table.has("month"):
        return _from_year_and_month(table, year, step)
    if table.has("day"):
        days = _new_years(year) + table.whole_numbers("day") - 1
        return _from_dates(table, days, own_step="day", step=step)
    if table.has("week"):
        week = table.whole_numbers("week")
        return _from_year_and_week(table, years_of_weeks(table, year, week), week, step)
    return _from_dates(table, _new_years(year), own_step="year", step=step)


def _new_years(year: Ints) -> Dates:
    return (year - _EPOCH_YEAR).astype("datetime64[Y]").astype("datetime64[D]")


def _months(year: Ints, month: Ints) -> Dates:
    return ((year - _EPOCH_YEAR) * 12 + month - 1).astype("datetime64[M]")


def _days_of_months(table: Table, year: Ints, month: Ints) -> Dates:
    months = _months(year, month)
    days = months.astype("datetime64[D]") + table.whole_numbers("day", 1, 31) - 1
    if (row := first_true(days.astype("datetime64[M]") != months)) is not None:
        raise table.fault(row, "day", tr("that month has no such day. Check the date."))
    return days


def _from_year_and_month(table: Table, year: Ints, step: str | None) -> Periods:
    month = table.months()
    if table.has("day"):
        remark_on_one_year_for_a_season(table, year, month, "month")
        days = _days_of_months(table, year, month)
        return _from_dates(table, days, own_step=_step_of(days), step=step)
    months = _months(year, month)
    if table.has("week") and (step == "week" or (step is None and len(np.unique(months)) < len(months))):
        return _from_year_month_and_week(table, year, month)
    remark_on_one_year_for_a_season(table, year, month, "month")
    return _from_dates(table, months.astype("datetime64[D]"), own_step="month", step=step)


def _from_year_and_week(table: Table, year: Ints, week: Ints, step: str | None) -> Periods:
    remark_on_one_year_for_a_season(table, year, week, "week")
    weeks = _weeks(table, year, week)
    if step in (None, "week"):
        return weeks
    assert weeks.month is not None
    if step == "month":
        table.remark(
            detail("table_weeks_by_month", "Each week was added to the month in which its middle falls.")
        )
    return _from_dates(table, _months(year, weeks.month).astype("datetime64[D]"), own_step="week", step=step)


def _weeks(table: Table, year: Ints, week: Ints) -> Periods:
    if table.form.iso_weeks:
        first_day = iso_mondays(table, year, week)
        number = (first_day.astype(int) + _DAYS_FROM_MONDAY_TO_EPOCH) // 7
        month = (first_day + 3).astype("datetime64[M]").astype(int) % 12 + 1
    else:
        first_day = _new_years(year) + 7 * (week - 1)
        # A year has 52 weeks, unless the table holds a 53rd.
        number = 52 * year + np.searchsorted(np.unique(year[week > 52]), year) + week
        month = np.clip(((week - 0.5) * MONTHS_A_WEEK).astype(int) + 1, 1, 12)
    return Periods(
        step="week",
        number=number,
        time=week,
        labels=_labels("{} week {}", year, week),
        x=(year + (week - 0.5) / 53).astype(float),
        year=year,
        month=month,
        first_day=first_day,
    )


def _from_year_month_and_week(table: Table, year: Ints, month: Ints) -> Periods:
    """The weeks may be those of the year, or be counted in each month or from the season's opening."""
    week = table.whole_numbers("week")
    if are_weeks_of_year(week, month):
        # The last week of a year may end in January, and the first start in December.
        year = year - ((month == 1) & (week >= 52)) + ((month == 12) & (week == 1))
        return _from_year_and_week(table, year, week, None)
    months = _months(year, month).astype(int)
    return Periods(
        step="week",
        number=counted_weeks(table, months, week),
        time=week,
        labels=_labels("{}-{:02} week {}", year, month, week),
        x=year + (month - 1 + place_in_month(months, week)) / 12,
        year=year,
        month=month,
    )


def _without_year(table: Table, step: str | None) -> Periods:
    """From days, weeks or months alone, or from two of them."""
    own_step = next(each for each in STEPS if table.has(each))
    time = table.months() if own_step == "month" else table.whole_numbers(own_step)
    month = table.months() if table.has("month") else None
    if month is not None and step == "month":
        own_step, time = "month", month
    if own_step == "day" and step == "week" and table.has("week"):
        own_step, time = "week", table.whole_numbers("week")
    if step not in (None, own_step) and (own_step, step) != ("day", "week"):
        message = tr(
            "rows by {own} cannot be summed by {step} without dates. Add a date column.",
            own=own_step,
            step=step,
        )
        raise InputError(f"{table.source}: {message}")
    if own_step != "month" and month is not None and restarts_each_month(time, month):
        return _days_or_weeks_of_months(table, own_step, month, step)
    number = counted_on(table, time, own_step)
    if own_step == "day" and step == "week":
        own_step, number, time = "week", _week_of(number), _week_of(time)
    labels = _labels(own_step + " {}", time)
    return Periods(own_step, number=number, time=time, labels=labels, x=number.astype(float), month=month)


def _days_or_weeks_of_months(table: Table, own_step: str, month: Ints, step: str | None) -> Periods:
    months = counted_on(table, month, "month")
    time = table.whole_numbers(own_step)
    labels = _labels("month {} " + own_step + " {}", month, time)
    if own_step == "week":
        number = counted_weeks(table, months, time)
        return Periods("week", number, time, labels, x=months + place_in_month(months, time), month=month)
    # Any year will do, as long as its February has a 29th only if the table has one, or its weeks step over one.
    first_year = 1999 if months.min() > 2 else 2000
    days = _days_of_months(table, first_year + (months - 1) // 12, month)
    if _step_of(days) != "week" and not ((month == 2) & (time == 29)).any():
        first_year = 2001
        days = _days_of_months(table, first_year + (months - 1) // 12, month)
    own_step = _step_of(days)
    if own_step == "month" and step is None:
        return _without_year(table, "month")
    number = (days - _new_years(np.array(first_year))).astype(int) + 1
    time = (days - days.astype("datetime64[Y]")).astype(int) + 1
    if "week" in (own_step, step):
        # The days of the week are unknown, so weeks are counted from the first row.
        number, time = _week_of(number - number.min() + 1) + _week_of(number.min()) - 1, _week_of(time)
        own_step = "week"
    return Periods(own_step, number, time, labels, x=number.astype(float), month=month)


def _from_order_of_rows(table: Table, step: str | None) -> Periods:
    """A row for each season, by its label; or else each row follows the one above, and lasts ``step``."""
    years = season_years(table)
    if years is not None and (step == "year" or len(np.unique(years)) == len(years) > 1):
        table.remark(detail("table_seasons_as_years", "Each season goes by the year in which it starts."))
        return _from_dates(table, _new_years(years), own_step="year", step=step)
    require_no_other_time(table)
    if step is None:
        note = caution(
            "table_row_order",
            "No column gives the time, so the rows were taken in their order, with no gaps.",
        )
    else:
        note = caution(
            "table_row_order_by_step",
            "No column gives the time, so each row was taken as the {step} after the row above.",
            step=step,
        )
    table.remark(note)
    number = np.arange(1, len(table) + 1)
    step = step or ROW
    return Periods(
        step, number=number, time=number, labels=_labels(step + " {}", number), x=number.astype(float)
    )


def _years_of_seasons(table: Table, periods: Periods) -> Periods:
    """A season over New Year is summed whole, and not cut into two calendar years."""
    years = season_years(table)
    if years is None or set(np.unique(periods.time - years)) != {0, 1}:
        return periods
    table.remark(detail("table_seasons_as_years", "Each season goes by the year in which it starts."))
    return _from_dates(table, _new_years(years), own_step="year", step="year")


def _labels(form: str, *parts: Ints) -> Labels:
    """Each row's numbers put into ``form``. A logbook has many rows and few periods, so each is written once."""
    key = sum(part * 100**place for place, part in enumerate(reversed(parts)))
    _, firsts, period_of_row = np.unique(key, return_index=True, return_inverse=True)
    return np.array([form.format(*(part[row] for part in parts)) for row in firsts])[period_of_row]


def _from_dates(table: Table, days: Dates, *, own_step: str, step: str | None) -> Periods:
    step = step or own_step
    if STEPS.index(step) < STEPS.index(own_step):
        message = tr("its rows are by {own}, so they cannot be summed by {step}.", own=own_step, step=step)
        raise InputError(f"{table.source}: {message}")
    # Converting dates is slow, and a logbook has few different ones.
    day_of_row, distinct = pd.factorize(days.astype(int))
    return _of_days(distinct.astype("datetime64[D]"), step).take(day_of_row)


def _of_days(days: Dates, step: str) -> Periods:
    years = days.astype("datetime64[Y]")
    year = years.astype(int) + _EPOCH_YEAR
    if step == "year":
        return Periods(step, number=year, time=year, labels=year.astype(str), x=year.astype(float), year=year)
    months = days.astype("datetime64[M]")
    month = months.astype(int) % 12 + 1
    if step == "month":
        x = year + (month - 0.5) / 12
        return Periods(
            step,
            number=months.astype(int),
            time=month,
            labels=months.astype(str),
            x=x,
            year=year,
            month=month,
        )
    day_of_year = (days - years).astype(int) + 1
    number = days.astype(int)
    time = day_of_year
    if step == "week":
        number = (number + _DAYS_FROM_MONDAY_TO_EPOCH) // 7
        time = _week_of(day_of_year)
    x = year + (day_of_year - 0.5) / 366
    return Periods(
        step, number=number, time=time, labels=days.astype(str), x=x, year=year, month=month, first_day=days
    )


def _week_of(day: Ints) -> Ints:
    return (day - 1) // 7 + 1


def _step_of(days: Dates) -> str:
    distinct = np.sort(pd.unique(days.astype(int))).astype("datetime64[D]")
    gaps = np.diff(distinct).astype(int)
    if len(gaps) == 0:
        return "day"
    for step, dtype, least_gap in _LONG_STEPS:
        periods = len(np.unique(distinct.astype(dtype)))
        if np.median(gaps) > least_gap and periods > len(gaps) / 2:
            return step
    return "day" if (gaps % 7).any() else "week"
