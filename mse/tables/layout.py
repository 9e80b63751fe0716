"""Find the table among a sheet's cells: its rows, and what is only a title, a note or a total."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core import limits
from mse.core.arrays import Flags, Ints, first_true
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.core.words import month_named
from mse.tables.form import LineLeftOut, NumberedRow
from mse.tables.header import SAMPLE_ROWS, find_header, months_across, periods_across
from mse.tables.header_rows import Merge, is_row_of_units, joined_header
from mse.tables.new_year import start_year
from mse.tables.numbers import as_flags, is_missing, looks_like_number

_TOTAL = (
    r"(?i)^(sub|sous[- ]|grand )?(total(s|es)?|totaux|somme|sum|suma|moyenne|mean|average|media|promedio)\b"
)
_FOOTNOTE = re.compile(
    r"(?i)[#*(]|(sources?|notes?|notas?|fuentes?|remarques?|n\.?b)\b|.*[a-z]\s*:|(\D+\s){2}"
)
_TIME_OR_LEADING_NUMBER = re.compile(r"\d[:h]\d\d|^\S*\d")
_BLANKS = " \t\n\u00a0\u202f\u200b\u3000"
_BLOCK = 250
"""Rows held as lists at once: so few that they never set off the garbage collector."""


@dataclass(frozen=True)
class Layout:
    """A table's columns of text by header, each row's line in the file, and what was set aside to find them."""

    cells: dict[str, pa.Array]
    lines: Ints
    header_line: int
    lines_left_out: tuple[LineLeftOut, ...]
    notes: tuple[Note, ...] = ()
    heading: str = ""
    """What stands over all the years or months that run across, such as ``Landings (t)``."""
    titles: tuple[str, ...] = ()
    """The lines above the header."""


class _Body(NamedTuple):
    """Every row below the header."""

    columns: list[pa.Array]
    lines: Ints
    widths: Ints
    """Each row's cells that are under a header, and any filled ones beyond."""


def lay_out(
    rows: Iterable[NumberedRow],
    name: str,
    hints: Collection[str],
    *,
    header_line: int | None = None,
    split_at_spaces: bool = False,
    merges: Collection[Merge] = (),
) -> Layout:
    """The table among a file's rows. Its header is looked for, with ``hints``, unless ``header_line`` is given."""
    rows = iter(rows)
    start = list(islice(rows, SAMPLE_ROWS))
    header_row = _header_row(start, name, hints, header_line)
    limits.require_within(
        name,
        tr("columns"),
        len(start[header_row][1]),
        limits.COLUMNS,
        tr("Keep only the columns that are needed."),
    )
    header = joined_header(start, header_row, merges, look_above=header_line is None)
    headers = header.names
    header_line = header.rows[0][0]

    above = [(line, row) for line, row in start if line < header_line and any(row)]
    left_out = [LineLeftOut(line, detail("table_line_above_header", "above the header")) for line, _ in above]
    left_out += [LineLeftOut(line, _part_of_header(row)) for line, row in header.rows[1:]]
    below = [(line, row) for line, row in start if line > header.rows[-1][0]]
    if _has_row_names([row for row in below if any(row[1])], len(headers)):
        headers = ["", *headers]

    body = _body(chain(below, rows), len(headers), name)
    is_data, not_data = _data_rows(body, headers)
    _check_widths(body, is_data, name, split_at_spaces)
    if not is_data.any():
        message = tr("there are no rows of data under the header on line {line}. Add some.", line=header_line)
        raise InputError(f"{name}: {message}")
    named_columns = zip(_column_names(headers), body.columns, strict=True)
    return Layout(
        cells={header: column.filter(is_data) for header, column in named_columns if header},
        lines=body.lines[is_data],
        header_line=header_line,
        lines_left_out=tuple(sorted(left_out + not_data, key=lambda each: each.line)),
        heading=header.heading,
        titles=tuple(" ".join(row).strip() for _, row in above),
    )


def _header_row(start: list[NumberedRow], name: str, hints: Collection[str], header_line: int | None) -> int:
    lines = [line for line, _ in start]
    if header_line is not None and header_line in lines:
        return lines.index(header_line)
    if header_line is None and (header := find_header([row for _, row in start], hints)):
        return header.row
    message = tr("no header was found. Put a name above each column, or give its line with --header-row.")
    raise InputError(f"{name}: {message}")


def _part_of_header(row: list[str]) -> Note:
    if is_row_of_units(row):
        return detail("table_line_of_units", "units, which were added to the headers")
    return detail("table_line_of_header", "more of the header, which was joined to the line above")


def _has_row_names(rows: list[NumberedRow], width: int) -> bool:
    """R numbers its rows in a first column that has no header."""
    return bool(rows) and all(
        len(row) == width + 1 and row[-1].strip() and row[0] == str(number)
        for number, (_, row) in enumerate(rows, 1)
    )


def _column_names(headers: list[str]) -> list[str]:
    """Repeated headers are told apart. Before months or years that run across, a column needs no header."""
    names = [
        f"{header} [column {number}]" if header and headers.count(header) > 1 else header
        for number, header in enumerate(headers, 1)
    ]
    across = [names.index(month) for month in months_across(names)] or periods_across(names)
    across = across or [place for place, name in enumerate(names) if start_year(name)]
    if across and min(across) > 0 and not names[min(across) - 1]:
        names[min(across) - 1] = f"[column {min(across)}]"
    return names


def _body(rows: Iterable[NumberedRow], width: int, name: str) -> _Body:
    blocks_by_column: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
    lines: list[int] = []
    widths: list[int] = []
    rows = iter(rows)
    while block := list(islice(rows, _BLOCK)):
        cells = (len(lines) + len(block)) * width
        limits.require_within(name, tr("cells"), cells, limits.CELLS, tr("Keep fewer rows or columns."))
        for line, row in block:
            lines.append(line)
            if len(row) == width:
                widths.append(width)
            else:
                filled_beyond = sum(bool(cell.strip()) for cell in row[width:])
                widths.append(min(len(row), width) + filled_beyond)
                row.extend([""] * (width - len(row)))
        for index, blocks in enumerate(blocks_by_column):
            blocks.append(pa.array([row[index] for _, row in block], pa.string()))
    columns = [pc.utf8_trim(pa.concat_arrays(blocks), _BLANKS) for blocks in blocks_by_column]
    return _Body(columns, np.array(lines, int), np.array(widths, int))


def _check_widths(body: _Body, is_data: Flags, name: str, split_at_spaces: bool) -> None:
    """A short row is padded, unless spaces part the cells: nothing then says which of them is empty."""
    width = len(body.columns)
    misshapen = body.widths != width if split_at_spaces else body.widths > width
    row = first_true(is_data & misshapen)
    if row is not None:
        message = tr(
            "line {line} has {cells} cells, but the header has {width}. "
            "Put quotes round a number that holds the separator, and NA in an empty cell.",
            line=body.lines[row],
            cells=body.widths[row],
            width=width,
        )
        raise InputError(f"{name}: {message}")


def _data_rows(body: _Body, headers: list[str]) -> tuple[Flags, list[LineLeftOut]]:
    """Which rows hold data, and why each other row that is not empty does not."""
    columns = body.columns
    first_filled = pc.coalesce(*(pc.if_else(pc.equal(column, ""), None, column) for column in columns), "")
    like_header = [
        as_flags(pc.equal(column, header)) for column, header in zip(columns, headers, strict=True)
    ]
    like_total = [
        as_flags(pc.match_substring_regex(column, _TOTAL)) for column in [first_filled, *columns[1:3]]
    ]
    rows_by_reason = {
        detail("table_line_repeats_header", "the header again"): np.all(like_header, axis=0),
        detail("table_line_of_totals", "a total"): np.any(like_total, axis=0),
        detail("table_line_of_comment", "a comment"): as_flags(pc.starts_with(first_filled, "#")),
    }
    is_data = ~as_flags(pc.equal(first_filled, ""))
    # #N/A starts like a comment.
    starts_with_missing = is_missing(first_filled)
    left_out: list[LineLeftOut] = []
    for reason, matching in rows_by_reason.items():
        dropped = matching & is_data & ~starts_with_missing
        left_out += [LineLeftOut(int(line), reason) for line in body.lines[dropped]]
        is_data &= ~dropped

    footnote = detail("table_line_of_footnote", "a note below the table")
    for row in np.flatnonzero(is_data)[::-1]:
        if not _is_footnote([text for column in columns if (text := column[row].as_py())]):
            break
        left_out.append(LineLeftOut(int(body.lines[row]), footnote))
        is_data[row] = False
    return is_data, left_out


def _is_footnote(cells: list[str]) -> bool:
    """A last row is one if it has no digits, or starts like a sentence and has at most one number."""
    if month_named(cells[0]):
        return False
    if not any(letter.isdigit() for letter in "".join(cells)):
        return True
    like_a_sentence = bool(_FOOTNOTE.match(cells[0])) and not _TIME_OR_LEADING_NUMBER.search(cells[0])
    return like_a_sentence and sum(map(looks_like_number, cells)) < 2
