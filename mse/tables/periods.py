"""The time of each row of a table."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.errors import InputError
from mse.tables.table import Table

STEPS = ("day", "week", "month", "year")


class Periods(NamedTuple):
    step: str
    number: Ints
    """Rises by one from each period to the next."""
    time: Ints
    """As a user would name it: the day of the year (or the file's day), the week, the month or the year."""
    labels: np.ndarray
    x: Array
    """For charts: the year with its fraction, or else ``time``."""
    year: Ints | None = None
    month: Ints | None = None

    def take(self, rows: Ints) -> "Periods":
        return Periods(self.step, *(None if part is None else part[rows] for part in self[1:]))  # type: ignore[arg-type]


def periods_of(table: Table, step: str | None = None) -> Periods:
    """At the table's own step, or at a longer one into which its rows will be summed."""
    if table.has("date"):
        return _from_dates(table, table.dates(), step)
    year = table.whole_numbers("year", 0, 9999) if table.has("year") else None
    if year is not None and table.has("month"):
        months = ((year - 1970) * 12 + table.months() - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]")
        if table.has("day"):
            days = days + table.whole_numbers("day", 1, 31) - 1
            for row in np.flatnonzero(days.astype("datetime64[M]") != months):
                raise table.fault(int(row), "day", "that month has no such day. Check the date.")
        return _from_dates(table, days, step, None if table.has("day") else "month")
    own = next((unit for unit in STEPS if table.has(unit)), None)
    if own is None:
        raise InputError(
            f"{table.source}: no column gives the time. Add date; or year with month or week; or day; "
            "or name one with --column, such as --column year=HEADER."
        )
    time = table.months() if own == "month" else table.whole_numbers(own)
    if own == "day" and year is not None:
        return _from_dates(
            table, (year - 1970).astype("datetime64[Y]").astype("datetime64[D]") + time - 1, step, "day"
        )
    if own == "day" and step == "week":
        own, time = "week", (time - 1) // 7 + 1
    if step not in (None, own):
        raise InputError(
            f"{table.source}: rows by {own} cannot be summed by {step} without dates. Add a date column."
        )
    if own == "week" and year is not None:
        # A year has 52 weeks, unless the table holds a 53rd.
        long_years = np.unique(year[time > 52])
        number = 52 * year + np.searchsorted(long_years, year) + time
        labels = np.array([f"{y} week {w}" for y, w in zip(year, time, strict=True)])
        return Periods(own, number, time, labels, (year + (time - 0.5) / 53).astype(float), year)
    labels = np.array([str(t) if own == "year" else f"{own} {t}" for t in time])
    return Periods(own, time, time, labels, time.astype(float), year, time if own == "month" else None)


def _from_dates(table: Table, days: np.ndarray, step: str | None, own: str | None = None) -> Periods:
    own = own or _step_of(days)
    if STEPS.index(step or own) < STEPS.index(own):
        raise InputError(f"{table.source}: its rows are by {own}, so they cannot be summed by {step}.")
    step = step or own
    years, months = days.astype("datetime64[Y]"), days.astype("datetime64[M]")
    year, month, day = years.astype(int) + 1970, months.astype(int) % 12 + 1, (days - years).astype(int) + 1
    if step == "year":
        return Periods(step, year, year, year.astype(str), year.astype(float), year)
    if step == "month":
        return Periods(
            step, months.astype(int), month, months.astype(str), year + (month - 0.5) / 12, year, month
        )
    # Day 0 was a Thursday, and weeks start on Monday.
    number, time = (
        (days.astype(int), day) if step == "day" else ((days.astype(int) + 3) // 7, (day - 1) // 7 + 1)
    )
    return Periods(step, number, time, days.astype(str), year + (day - 0.5) / 366, year, month)


def _step_of(days: np.ndarray) -> str:
    distinct = np.unique(days)
    gaps = np.diff(distinct).astype(int)
    for step, unit, typical in (("year", "Y", 360), ("month", "M", 27)):
        if (
            len(gaps)
            and np.median(gaps) > typical
            and len(np.unique(distinct.astype(f"datetime64[{unit}]"))) > len(gaps) / 2
        ):
            return step
    return "week" if len(gaps) and not (gaps % 7).any() else "day"
