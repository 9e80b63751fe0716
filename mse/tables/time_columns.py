"""Rewrite a table's columns of time, however they were kept, as plain dates, years, months, weeks and days.

Nothing here refuses a table. A column that cannot be understood stays as it is, and its fault is raised when it is
asked for. Each distinct text is read once, and empty cells stay empty.
"""

import re
from dataclasses import replace

import numpy as np

from mse.core.arrays import Dates, Flags
from mse.core.notes import caution, detail
from mse.tables.cell_forms import without_mark
from mse.tables.date_ranges import ranges_as_dates
from mse.tables.dates import full_year, serial_of_1904
from mse.tables.implied_years import filled_down, with_years_of_seasons
from mse.tables.new_year import (
    CYCLES,
    are_spans,
    span_start,
    start_year,
)
from mse.tables.numbers import is_missing, looks_like_number
from mse.tables.rewriting import DistinctTexts, distinct_texts, noted, rewritten, with_part
from mse.tables.table import Table
from mse.tables.time_texts import (
    days_without_year,
    is_month_then_year,
    month_alone,
    short_months,
    week_alone,
    whole_dates,
    year_and_week,
)

_EMPTY_DECIMALS = re.compile(r"^(\d+)[.,]0{1,2}$")
_YEAR_WITH_THOUSANDS = re.compile(r"^(1(?=.9)|2(?=.0))[\s.,'](\d{3})$")
_TIME_ROLES = ("date", "year", "month", "week", "day")
_SERIAL_DIGITS = 5


def with_plain_time(table: Table, *, counts_from_1904: bool = False) -> Table:
    """The table with its time in the forms that ``periods_of`` reads, and a note of each interpretation."""
    if counts_from_1904:
        table = _serials_of_1904(table)
    for step in (
        _without_marks,
        _as_whole_numbers,
        ranges_as_dates,
        _labelled_weeks,
        _labelled_months,
        _short_years,
        _dates_as_days,
        _dates_as_months,
        _labelled_years,
        _days_and_months,
    ):
        table = step(table)
    return with_years_of_seasons(filled_down(table))


def undated(table: Table) -> Flags:
    """The rows whose time is left empty. ``periods_of`` refuses them, so count them and take them out first."""
    roles = ["date"] if table.has("date") else [role for role in _TIME_ROLES if table.has(role)]
    blank = np.zeros(len(table), bool)
    for role in roles:
        blank |= is_missing(table.cells[table.header(role)])[table.kept]
    return blank


def _serials_of_1904(table: Table) -> Table:
    for role in _TIME_ROLES:
        column = distinct_texts(table, role)
        if column is None or not any(days := [serial_of_1904(text) for text in column.texts]):
            continue
        cells = column.cells([day or text for day, text in zip(days, column.texts, strict=True)])
        note = detail(
            "table_1904",
            "The workbook counts days from 1904, and the numbers of {header} were read so.",
            header=column.header,
        )
        table = noted(rewritten(table, column.header, role, cells), note)
    return table


def _without_marks(table: Table) -> Table:
    """``2020-05 (p)`` and ``2019*`` are provisional, but are times like the rest."""
    for role in _TIME_ROLES:
        column = distinct_texts(table, role)
        if column is None or not any(text[-1] in "*)]" for text in column.texts):
            continue
        if (bare := [without_mark(text) for text in column.texts]) != column.texts:
            note = detail(
                "table_year_marks",
                "The marks beside the times of {header} were ignored.",
                header=column.header,
            )
            table = noted(rewritten(table, column.header, role, column.cells(bare)), note)
    return table


def _as_whole_numbers(table: Table) -> Table:
    """A program writes ``2023.0`` in a column that has blanks, and a number format ``2 023`` or ``2,023``."""
    for role in (*_TIME_ROLES, "season"):
        if (column := distinct_texts(table, role)) is None:
            continue
        bare = [_EMPTY_DECIMALS.sub(r"\1", text) for text in column.texts]
        if role in ("year", "season"):
            bare = [_YEAR_WITH_THOUSANDS.sub(r"\1\2", text) for text in bare]
        if bare != column.texts:
            table = rewritten(table, column.header, role, column.cells(bare))
    return table


def _labelled_weeks(table: Table) -> Table:
    """``2019-W05`` as a year and a week, and ``W05`` as a week."""
    column = distinct_texts(table, "week") or distinct_texts(table, "date")
    if column is None:
        return table
    under_week = table.has("week")
    if week_alone(column.texts[0]) and all(weeks := [week_alone(text) for text in column.texts]):
        return rewritten(table, column.header, "week", column.cells(weeks))
    pairs = []
    for text in column.texts:
        if (pair := year_and_week(text, under_week=under_week)) is None:
            return table
        pairs.append(pair)
    years, weeks = map(list, zip(*pairs, strict=True))
    table = rewritten(table, column.header, "week", column.cells(weeks))
    table = with_part(table, column.header, "year", column.cells(years))
    is_iso = all(any(map(str.isalpha, text)) for text in column.texts)
    table = replace(table, form=replace(table.form, iso_weeks=is_iso))
    return noted(
        table, detail("table_year_and_week", "{header} gives a year and a week.", header=column.header)
    )


def _labelled_months(table: Table) -> Table:
    column = distinct_texts(table, "month")
    if column is None or len(column.texts) < 2 or not all(map(month_alone, column.texts)):
        return table
    return rewritten(
        table, column.header, "month", column.cells([month_alone(text) for text in column.texts])
    )


def _short_years(table: Table) -> Table:
    """``98, 99, 00``. Other years of two digits may be a count of years, and are in order as they stand."""
    column = distinct_texts(table, "year")
    if column is None or not all(text.isdecimal() and len(text) <= 2 for text in column.texts):
        return table
    if not {99, 0} <= set(map(int, column.texts)):
        return table
    years = column.cells([full_year(text.zfill(2)) for text in column.texts])
    note = detail(
        "table_short_years", "The years of {header} were read as 1950 to 2049.", header=column.header
    )
    return noted(rewritten(table, column.header, "year", years), note)


def _could_be_dates(column: DistinctTexts) -> bool:
    """Small numbers and bare names are not, nor are years."""
    text = column.texts[0]
    if looks_like_number(text):
        return len(text.replace(",", ".").partition(".")[0]) >= _SERIAL_DIGITS
    return any(map(str.isdigit, text)) and not are_spans(column.texts)


def _dates_as_days(table: Table) -> Table:
    """Dates under the header of a day or a week."""
    for role in ("day", "week"):
        column = distinct_texts(table, role)
        if column is None or table.has("date") or looks_like_number(column.texts[0]):
            continue
        order = table.form.date_order
        if whole_dates(column.texts, order) or days_without_year(column.texts, order):
            return _as_dates(table, column)
    return table


def _as_dates(table: Table, column: DistinctTexts) -> Table:
    note = detail("table_holds_dates", "{header} holds dates.", header=column.header)
    return noted(rewritten(table, column.header, "date"), note)


def _dates_as_months(table: Table) -> Table:
    """Dates under the header of a month or a year, as a spreadsheet makes them of ``nov-23``."""
    for role, unit in (("month", "datetime64[M]"), ("year", "datetime64[Y]")):
        column = distinct_texts(table, role)
        if column is None or not _could_be_dates(column):
            continue
        run = short_months(column.texts, in_any_year=role == "month")
        ways = whole_dates(column.texts, table.form.date_order) if run is None else [run]
        # Read the other way, the first days of twelve months are twelve days of January.
        ways = [days for days in ways if len(np.unique(days.astype(unit))) == len(days)] or ways
        if not ways:
            continue
        periods = ways[0].astype(unit)
        is_one_a_period = len(np.unique(periods)) == len(periods)
        if is_one_a_period and all(np.array_equal(days.astype(unit), periods) for days in ways):
            table = _split_dates(table, column, role, ways[0])
        elif not table.has("date"):
            table = _as_dates(table, column)
    return table


def _split_dates(table: Table, column: DistinctTexts, role: str, days: Dates) -> Table:
    years = column.cells(days.astype("datetime64[Y]"))
    if role == "year":
        note = detail(
            "table_dates_as_years", "Each date of {header} stands for its year.", header=column.header
        )
        return noted(rewritten(table, column.header, "year", years), note)
    months = column.cells(days.astype("datetime64[M]").astype(int) % 12 + 1)
    table = rewritten(table, column.header, "month", months)
    # A spreadsheet gives a typed month the current year, so a column of years overrules dates of one year.
    if not table.has("year") or (np.ptp(days.astype("datetime64[Y]")) and not _spans_years(table)):
        table = with_part(table, column.header, "year", years)
    note = detail(
        "table_dates_as_months", "Each date of {header} stands for its month.", header=column.header
    )
    return noted(table, note)


def _spans_years(table: Table) -> bool:
    column = distinct_texts(table, "year")
    return column is not None and are_spans(column.texts)


def _labelled_years(table: Table) -> Table:
    """``2018/19`` is a season if it has months or weeks, and otherwise a year."""
    column = distinct_texts(table, "year") or distinct_texts(table, "date")
    if column is None or not all(map(start_year, column.texts)) or all(map(str.isdigit, column.texts)):
        return table
    if not table.has("year") and len(column.texts) == 1:
        return table
    has_parts = any(
        table.has(role) and table.header(role) != column.header for role in ("date", *CYCLES, "day")
    )
    if has_parts and table.has("season"):
        return table
    if has_parts:
        note = detail(
            "table_year_is_season", "{header} names seasons that span two years.", header=column.header
        )
        return noted(rewritten(table, column.header, "season"), note)
    label = next(filter(span_start, column.texts))
    note = detail(
        "table_year_spans",
        "Each season of {header} goes by the year in which it starts: {label} is {year}.",
        header=column.header,
        label=label,
        year=str(start_year(label)),
    )
    years = column.cells([start_year(text) for text in column.texts])
    return noted(rewritten(table, column.header, "year", years), note)


def _days_and_months(table: Table) -> Table:
    """``01-mars`` or ``15/03`` as a day and a month, and ``11/23`` in a run of months as a date."""
    column = distinct_texts(table, "date")
    if column is None:
        return table
    ways = days_without_year(column.texts, table.form.date_order)
    if (months := short_months(column.texts)) is not None:
        note = detail("table_short_months", "{header} gives a month and a year.", header=column.header)
        return noted(rewritten(table, column.header, "date", column.cells(months)), note)
    if all(map(is_month_then_year, column.texts)) and len({text[:-2] for text in column.texts}) == 1:
        note = caution(
            "table_year_or_day",
            "In {header}, the number of {cell} was read as a year. If it is a day, add the year, as in 2001-03-10.",
            header=column.header,
            cell=column.texts[0],
        )
        return noted(table, note)
    if len(ways) != 1:
        return table
    ((month, day),) = ways
    table = with_part(
        rewritten(table, column.header, "day", column.cells(day)),
        column.header,
        "month",
        column.cells(month),
    )
    if column.texts[0][0].isdigit() or len(set(month)) > 1:
        note = detail(
            "table_day_and_month", "{header} gives a day and a month, with no year.", header=column.header
        )
    else:
        note = caution(
            "table_day_or_year",
            "In {header}, {cell} was read as a day of the month. If the number is a year, write it in four digits.",
            header=column.header,
            cell=column.texts[0],
        )
    return noted(table, note)
