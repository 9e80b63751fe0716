"""Rewrite a table's columns of time, however they were kept, as plain dates, years, months, weeks and days.

Nothing here refuses a table. A column that cannot be understood stays as it is, and its fault is raised when it is
asked for. Each distinct text is read once, and empty cells stay empty.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Dates, Flags, Ints
from mse.core.errors import InputError
from mse.core.notes import Note, caution, detail
from mse.core.words import month_named
from mse.tables.dates import serial_of_1904
from mse.tables.new_year import (
    CYCLES,
    are_spans,
    groups,
    in_second_year,
    opening_in_order,
    span_start,
    start_year,
)
from mse.tables.numbers import as_flags, is_missing, looks_like_number
from mse.tables.table import Table
from mse.tables.time_texts import days_without_year, short_months, week_alone, whole_dates, year_and_week

TIME_ROLES = ("date", "year", "month", "week", "day")
_SERIAL_DIGITS = 5


class _Column(NamedTuple):
    """A column by its distinct texts, in the order of the file, less those that mean missing."""

    header: str
    texts: list[str]
    text_of_row: pa.Array

    def cells(self, values: Sequence[object] | Ints | Dates) -> pa.Array:
        """A column with one of ``values`` in place of each text."""
        return pa.array([str(value) for value in values], pa.string()).take(self.text_of_row).fill_null("")

    def by_row(self, values: Sequence[int | None]) -> Ints:
        """One of ``values`` for each row, and 0 for a row without one."""
        return pa.array(values, pa.int64()).take(self.text_of_row).fill_null(0).to_numpy()


def with_plain_time(table: Table, *, counts_from_1904: bool = False) -> Table:
    """The table with its time in the forms that ``periods_of`` reads, and a note of each interpretation."""
    if counts_from_1904:
        table = _serials_of_1904(table)
    for step in (_labelled_weeks, _dates_as_days, _dates_as_months, _labelled_years, _days_and_months):
        table = step(table)
    return _years_of_seasons(_filled_down(table))


def undated(table: Table) -> Flags:
    """The rows whose time is left empty. ``periods_of`` refuses them, so count them and take them out first."""
    roles = ["date"] if table.has("date") else [role for role in TIME_ROLES if table.has(role)]
    blank = np.zeros(len(table), bool)
    for role in roles:
        blank |= is_missing(table.cells[table.header(role)])[table.kept]
    return blank


def _column(table: Table, role: str) -> _Column | None:
    """None if no column, or more than one, has the role, or if it is empty."""
    try:
        header = table.header(role)
    except InputError:
        return None
    if not table.has(role):
        return None
    coded = table.coded(header)
    is_filled = ~is_missing(coded.dictionary)
    places = pa.array(np.cumsum(is_filled) - 1, mask=~is_filled)
    texts = coded.dictionary.filter(is_filled).to_pylist()
    return _Column(header, texts, places.take(coded.indices)) if texts else None


def _noted(table: Table, note: Note) -> Table:
    return replace(table, form=replace(table.form, notes=(*table.form.notes, note)))


def _rewritten(table: Table, header: str, role: str, cells: pa.Array | None = None) -> Table:
    """With that role for a column, and perhaps other cells. ``--where`` still finds the texts as written."""
    if table.meaning(header).role != role:
        others = {each: chosen for each, chosen in table.chosen.items() if chosen != header}
        table = replace(table, chosen=others | {role: header})
    if cells is None:
        return table
    written = {header: table.cells[header], **table.written}
    return replace(table, cells=table.cells | {header: cells}, written=written, _readings={})


def _with_part(table: Table, header: str, role: str, cells: pa.Array) -> Table:
    """With a further column, such as the year, that was taken from another."""
    name = f"{header} [{role}]"
    written = {name: table.written.get(header, table.cells[header]), **table.written}
    return replace(
        table, cells=table.cells | {name: cells}, chosen={**table.chosen, role: name}, written=written
    )


def _serials_of_1904(table: Table) -> Table:
    for role in TIME_ROLES:
        column = _column(table, role)
        if column is None or not any(days := [serial_of_1904(text) for text in column.texts]):
            continue
        cells = column.cells([day or text for day, text in zip(days, column.texts, strict=True)])
        note = detail(
            "table_1904",
            "The workbook counts days from 1904, and the numbers of {header} were read so.",
            header=column.header,
        )
        table = _noted(_rewritten(table, column.header, role, cells), note)
    return table


def _labelled_weeks(table: Table) -> Table:
    """``2019-W05`` as a year and a week, and ``W05`` as a week."""
    column = _column(table, "week") or _column(table, "date")
    if column is None:
        return table
    under_week = table.has("week")
    if week_alone(column.texts[0]) and all(weeks := [week_alone(text) for text in column.texts]):
        return _rewritten(table, column.header, "week", column.cells(weeks))
    pairs = []
    for text in column.texts:
        if (pair := year_and_week(text, under_week=under_week)) is None:
            return table
        pairs.append(pair)
    years, weeks = map(list, zip(*pairs, strict=True))
    table = _rewritten(table, column.header, "week", column.cells(weeks))
    table = _with_part(table, column.header, "year", column.cells(years))
    is_iso = all(any(map(str.isalpha, text)) for text in column.texts)
    table = replace(table, form=replace(table.form, iso_weeks=is_iso))
    return _noted(
        table, detail("table_year_and_week", "{header} gives a year and a week.", header=column.header)
    )


def _could_be_dates(column: _Column) -> bool:
    """Small numbers and bare names are not, nor are years."""
    text = column.texts[0]
    if looks_like_number(text):
        return len(text.replace(",", ".").partition(".")[0]) >= _SERIAL_DIGITS
    return any(map(str.isdigit, text)) and not are_spans(column.texts)


def _dates_as_days(table: Table) -> Table:
    """Dates under the header of a day or a week."""
    for role in ("day", "week"):
        column = _column(table, role)
        if column is None or table.has("date") or looks_like_number(column.texts[0]):
            continue
        order = table.form.date_order
        if whole_dates(column.texts, order) or days_without_year(column.texts, order):
            return _as_dates(table, column)
    return table


def _as_dates(table: Table, column: _Column) -> Table:
    note = detail("table_holds_dates", "{header} holds dates.", header=column.header)
    return _noted(_rewritten(table, column.header, "date"), note)


def _dates_as_months(table: Table) -> Table:
    """Dates under the header of a month or a year, as a spreadsheet makes them of ``nov-23``."""
    for role, unit in (("month", "datetime64[M]"), ("year", "datetime64[Y]")):
        column = _column(table, role)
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


def _split_dates(table: Table, column: _Column, role: str, days: Dates) -> Table:
    years = column.cells(days.astype("datetime64[Y]"))
    if role == "year":
        note = detail(
            "table_dates_as_years", "Each date of {header} stands for its year.", header=column.header
        )
        return _noted(_rewritten(table, column.header, "year", years), note)
    months = column.cells(days.astype("datetime64[M]").astype(int) % 12 + 1)
    table = _rewritten(table, column.header, "month", months)
    if not table.has("year"):
        table = _with_part(table, column.header, "year", years)
    note = detail(
        "table_dates_as_months", "Each date of {header} stands for its month.", header=column.header
    )
    return _noted(table, note)


def _labelled_years(table: Table) -> Table:
    """``2018/19`` is a season if it has months or weeks, and otherwise a year."""
    column = _column(table, "year") or _column(table, "date")
    if column is None or not all(map(start_year, column.texts)) or all(map(str.isdigit, column.texts)):
        return table
    if not are_spans(column.texts):
        note = detail(
            "table_year_marks", "The marks beside the years of {header} were ignored.", header=column.header
        )
        years = column.cells([start_year(text) for text in column.texts])
        return _noted(_rewritten(table, column.header, "year", years), note)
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
        return _noted(_rewritten(table, column.header, "season"), note)
    label = next(filter(span_start, column.texts))
    note = detail(
        "table_year_spans",
        "Each season of {header} goes by the year in which it starts: {label} is {year}.",
        header=column.header,
        label=label,
        year=str(start_year(label)),
    )
    years = column.cells([start_year(text) for text in column.texts])
    return _noted(_rewritten(table, column.header, "year", years), note)


def _days_and_months(table: Table) -> Table:
    """``01-mars`` or ``15/03`` as a day and a month, and ``11/23`` in a run of months as a date."""
    column = _column(table, "date")
    if column is None:
        return table
    ways = days_without_year(column.texts, table.form.date_order)
    if (months := short_months(column.texts)) is not None:
        note = detail("table_short_months", "{header} gives a month and a year.", header=column.header)
        return _noted(_rewritten(table, column.header, "date", column.cells(months)), note)
    if len(ways) != 1:
        return table
    ((month, day),) = ways
    table = _with_part(
        _rewritten(table, column.header, "day", column.cells(day)),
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
    return _noted(table, note)


def _within_year(table: Table) -> tuple[str, Ints] | None:
    """``month`` or else ``week``, and each row's, which is 0 if it has none."""
    for role in CYCLES:
        if column := _column(table, role):
            return role, column.by_row([_count(text) for text in column.texts])
    return None


def _count(text: str) -> int | None:
    with suppress(ValueError, OverflowError):
        number = int(float(text.replace(",", ".")))
        return number if 0 < number <= CYCLES["week"] + 1 else None
    return month_named(text)


def _filled_down(table: Table) -> Table:
    """A year or season that is written once, or in merged cells, holds for the rows below it. So does a month."""
    outer = {"season": (*CYCLES, "day", "date"), "year": (*CYCLES, "day"), "month": ("week", "day")}
    for role in ("month", "season", "year"):
        column = _column(table, role)
        if column is None or not any(map(table.has, outer[role])):
            continue
        cells = table.cells[column.header]
        blank = as_flags(pc.equal(cells, ""))
        if not blank.any() or blank[0]:
            continue
        if role == "season" and not any(map(table.has, CYCLES)) and len(column.texts) < (~blank).sum():
            # A label on each of its days leaves the days between seasons empty on purpose.
            continue
        filled = pc.fill_null_forward(pc.if_else(blank, None, cells))
        note = detail(
            "table_filled_down", "Empty cells of {header} repeat the one above.", header=column.header
        )
        table = _noted(replace(table, cells=table.cells | {column.header: filled}, _readings={}), note)
        if role == "year":
            table = _run_on_over_new_year(table, block=np.cumsum(~blank))
    return table


def _run_on_over_new_year(table: Table, block: Ints) -> Table:
    """A year written once is that of its own row. Where the rows below it pass New Year, theirs is another."""
    column, within = _column(table, "year"), _within_year(table)
    if column is None or within is None:
        return table
    role, times = within
    years = column.by_row([start_year(text) for text in column.texts])
    shift = np.zeros(len(years), int)
    for rows in groups(block):
        rows = rows[times[rows] > 0]
        if years[rows].all() and (opening := opening_in_order(times[rows], CYCLES[role])):
            later = (times[rows] < opening).astype(int)
            shift[rows] = later - later[0]
    if not shift.any() or not years.all():
        return table
    row = np.flatnonzero(shift)[0]
    note = detail(
        "table_year_runs_on",
        "The rows under one {header} pass New Year, so line {line} is taken to be in {year}.",
        header=column.header,
        line=int(table.all_lines[row]),
        year=str(years[row] + shift[row]),
    )
    cells = table.cells | {column.header: pa.array(years + shift).cast(pa.string())}
    return _noted(replace(table, cells=cells, _readings={}), note)


def _years_of_seasons(table: Table) -> Table:
    """The calendar year of each month or week, where a season is labelled by its years and passes New Year."""
    if table.has("year") or table.has("date"):
        return table
    column, within = _column(table, "season"), _within_year(table)
    if column is None or within is None or not all(map(start_year, column.texts)):
        return table
    role, times = within
    starts = column.by_row([start_year(text) for text in column.texts])
    known = (times > 0) & (starts > 0)
    later = np.zeros(len(times), bool)
    spans_years = are_spans(column.texts)
    later[known] = in_second_year(times[known], starts[known], CYCLES[role], spans_years=spans_years)
    if not later.any():
        return table
    row = np.flatnonzero(later)[0]
    note = detail(
        "table_season_years",
        "Each season of {header} passes New Year, so line {line} is taken to be in {year}.",
        header=column.header,
        line=int(table.all_lines[row]),
        year=str(starts[row] + 1),
    )
    years = pa.array(starts + later, mask=starts == 0).cast(pa.string()).fill_null("")
    return _noted(_with_part(table, column.header, "year", years), note)
