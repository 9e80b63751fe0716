"""Read a table from a text file or a workbook, as people save them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypedDict, Unpack

import numpy as np

from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.core.words import plain
from mse.tables.choice import with_roles
from mse.tables.dates import ORDERS
from mse.tables.delimited import split_rows
from mse.tables.form import FileForm, LineLeftOut
from mse.tables.header import SAMPLE_ROWS, find_header
from mse.tables.idle_options import with_notes_on_idle_options
from mse.tables.layout import lay_out
from mse.tables.logbook.rows import with_boats_filled_down
from mse.tables.logbook.weight_sold import with_weight_sold
from mse.tables.reshape import one_row_a_period
from mse.tables.source import TableFile, TableLike, table_file
from mse.tables.stand_ins import with_stand_ins
from mse.tables.table import Table
from mse.tables.text import decode
from mse.tables.time_columns import with_plain_time
from mse.tables.unit_columns import with_unit_columns, with_unit_columns_marked
from mse.tables.usage import sheet_notes
from mse.tables.where import keep_where
from mse.tables.workbook import Sheet, counts_from_1904, is_workbook, sheets

__all__ = ["ReadOptions", "Table", "read_table"]

_DECIMAL_MARKS = {"point": ".", "comma": ","}


class ReadOptions(TypedDict, total=False):
    """What a user may say about a table. Each is a flag of the commands that read one."""

    columns: Mapping[str, str] | None
    """Headers by role."""
    where: Sequence[str] | None
    """Comparisons that a row must pass, such as ``day>16``."""
    sheet: str | None
    """A workbook's sheet, by its name or its number from 1."""
    decimal: str | None
    """``point`` or ``comma``."""
    dates: str | None
    """``day-first`` or ``month-first``."""
    encoding: str | None
    """Such as ``cp1252``."""
    header_row: int | None
    """The header's line, from 1."""
    zero_is_missing: bool | None
    """Whether an index of 0 means that there was no observation."""


def read_table(source: TableLike, expected: Collection[str] = (), **options: Unpack[ReadOptions]) -> Table:
    """Read a user's table, finding its encoding, separator, header and rows.

    Parameters
    ----------
    source : path, DataFrame or TableFile
        Delimited text, or an xlsx, xls or ods workbook.
    expected : collection of str
        Headers to look for besides the usual roles.
    **options
        The keys of ``ReadOptions``, for what the file itself leaves open.

    Returns
    -------
    Table
        Its cells are still text. A fault in a column is raised when that column is asked for.
    """
    columns = options.get("columns") or {}
    hints = {
        plain(header) for header in (*expected, *columns.values(), *"+".join(columns.values()).split("+"))
    }
    file = table_file(source)
    table = with_roles(_whole_table(file, hints, options), columns)
    table = with_stand_ins(with_unit_columns_marked(table))
    table = with_notes_on_idle_options(table, sheet=options.get("sheet"), encoding=options.get("encoding"))
    table = with_plain_time(table, counts_from_1904=counts_from_1904(file.content))
    table = with_boats_filled_down(with_weight_sold(table))
    where = options.get("where") or ()
    for comparison in [where] if isinstance(where, str) else where:
        table = _selected(table, comparison)
    return with_unit_columns(table)


def _whole_table(file: TableFile, hints: Collection[str], options: ReadOptions) -> Table:
    decimal = _decimal_mark(options.get("decimal"))
    date_order = _date_order(options.get("dates"))
    header_line = options.get("header_row")
    sheet = encoding = separator = None
    other_sheets: tuple[Note, ...] = ()
    if is_workbook(file.content):
        sheet, cells, other_sheets = _only_sheet(file, options.get("sheet"), hints)
        layout = lay_out(
            enumerate(cells.rows, 1),
            file.name,
            hints,
            header_line=header_line,
            merges=cells.merges,
            chosen=options.get("columns"),
        )
    else:
        text, encoding = decode(file.content, file.name, options.get("encoding"))
        separator, rows = split_rows(text, file.name, hints)
        layout = lay_out(
            rows,
            file.name,
            hints,
            header_line=header_line,
            split_at_spaces=separator == " ",
            chosen=options.get("columns"),
        )
    layout = one_row_a_period(layout)
    form = FileForm(
        header_line=layout.header_line,
        encoding=encoding,
        separator=separator,
        sheet=sheet,
        notes=(*layout.notes, *other_sheets),
        lines_left_out=layout.lines_left_out,
        captions=(*layout.titles, *layout.footnotes),
        decimal=decimal,
        renamed=layout.renamed,
        date_order=date_order,
        zero_is_missing=bool(options.get("zero_is_missing")),
    )
    return Table(
        file.name, layout.cells, all_lines=layout.lines, kept=np.arange(len(layout.lines)), form=form
    )


def _decimal_mark(given: str | None) -> str | None:
    if given is None or given in _DECIMAL_MARKS.values():
        return given
    if given not in _DECIMAL_MARKS:
        raise _not_known("--decimal", given, _DECIMAL_MARKS)
    return _DECIMAL_MARKS[given]


def _date_order(given: str | None) -> str | None:
    if given is not None and given not in ORDERS:
        raise _not_known("--dates", given, ORDERS)
    return given


def _not_known(flag: str, given: str, known: Collection[str]) -> InputError:
    message = tr("not known. {fix}", fix=suggest(given, known))
    return InputError(f"{flag} {given}: {message}")


def _only_sheet(
    file: TableFile, wanted: str | None, hints: Collection[str]
) -> tuple[str, Sheet, tuple[Note, ...]]:
    """Its name, its cells, and notes on the sheets that were passed over."""
    found = every = sheets(file.content, file.name, wanted)
    if len(found) > 1:
        found = {name: rows for name, rows in found.items() if _has_known_header(rows, hints)} or found
    if len(found) == 1:
        ((name, sheet),) = found.items()
        return name, sheet, sheet_notes(name, {each: cells.rows for each, cells in every.items()})
    if found:
        message = tr(
            "several sheets could be meant: {sheets}. Choose one with --sheet.", sheets=", ".join(found)
        )
    else:
        message = tr("the sheet is empty. Choose another with --sheet.")
    raise InputError(f"{file.name}: {message}")


def _has_known_header(sheet: Sheet, hints: Collection[str]) -> bool:
    header = find_header(sheet.rows[:SAMPLE_ROWS], hints)
    return header is not None and header.known_names > 1


def _selected(table: Table, comparison: str) -> Table:
    """The rows that pass, with a record of the lines that do not."""
    selected = keep_where(table, comparison)
    reason = detail("table_line_not_selected", "not {comparison}", comparison=comparison)
    dropped = [LineLeftOut(line, reason) for line in np.setdiff1d(table.lines, selected.lines).tolist()]
    return replace(selected, form=replace(table.form, lines_left_out=(*table.form.lines_left_out, *dropped)))
