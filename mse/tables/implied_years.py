"""The year of a row that states none: from a row above it, or from its season's label."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Ints
from mse.core.notes import caution, detail
from mse.core.words import month_named
from mse.tables.new_year import (
    CYCLES,
    are_spans,
    groups,
    in_second_year,
    opening_in_order,
    start_year,
)
from mse.tables.numbers import as_flags
from mse.tables.rewriting import distinct_texts, noted, with_part
from mse.tables.table import Table


def _within_year(table: Table) -> tuple[str, Ints] | None:
    """``month`` or else ``week``, and each row's, which is 0 if it has none."""
    for role in CYCLES:
        if column := distinct_texts(table, role):
            return role, column.by_row([_count(text) for text in column.texts])
    return None


def _count(text: str) -> int | None:
    with suppress(ValueError, OverflowError):
        number = int(float(text.replace(",", ".")))
        return number if 0 < number <= CYCLES["week"] + 1 else None
    return month_named(text)


def filled_down(table: Table) -> Table:
    """A year or season that is written once, or in merged cells, holds for the rows below it. So does a month."""
    outer = {"season": (*CYCLES, "day", "date"), "year": (*CYCLES, "day"), "month": ("week", "day")}
    for role in ("month", "season", "year"):
        column = distinct_texts(table, role)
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
        table = noted(replace(table, cells=table.cells | {column.header: filled}, _readings={}), note)
        if role == "year":
            table = _run_on_over_new_year(table, block=np.cumsum(~blank))
    return table


def _run_on_over_new_year(table: Table, block: Ints) -> Table:
    """A year written once is that of its own row. Where the rows below it pass New Year, theirs is another."""
    column, within = distinct_texts(table, "year"), _within_year(table)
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
    return noted(replace(table, cells=cells, _readings={}), note)


def with_years_of_seasons(table: Table) -> Table:
    """The calendar year of each month or week, where a season is labelled by its years and passes New Year."""
    if table.has("year") or table.has("date"):
        return table
    column, within = distinct_texts(table, "season"), _within_year(table)
    if column is None or within is None or not all(map(start_year, column.texts)):
        return table
    role, times = within
    starts = column.by_row([start_year(text) for text in column.texts])
    known = (times > 0) & (starts > 0)
    later = np.zeros(len(times), bool)
    spans_years = are_spans(column.texts)
    later[known] = in_second_year(times[known], starts[known], CYCLES[role], spans_years=spans_years)
    if not later.any():
        if spans_years and role == "month" and {1, 12} <= set(times.tolist()):
            note = caution(
                "table_season_from_january",
                "Each season of {header} spans two years, but its months were taken from January to December. "
                "If it opens in another month, put the rows in time order.",
                header=column.header,
            )
            return noted(table, note)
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
    return noted(with_part(table, column.header, "year", years), note)
