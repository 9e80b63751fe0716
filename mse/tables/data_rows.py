"""Which rows below a header hold data, and why each other one does not."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Flags, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.core.words import month_named
from mse.tables.body import Body, are_empty, holds_character, row_of
from mse.tables.form import LineLeftOut
from mse.tables.numbers import MISSING, as_flags, is_missing, looks_like_number
from mse.tables.roles import is_cohort_role, is_role
from mse.tables.totals import find_totals

_FOOTNOTE = re.compile(
    r"(?i)[#*(]|(sources?|notes?|notas?|f(ue|o)ntes?|remarques?|n\.?b)\b|.*[a-z]\s*:|(\D+\s){2}"
)
_TIME_OR_LEADING_NUMBER = re.compile(r"\d[:h]\d\d|^\S*\d")


def first_filled(columns: Sequence[pa.Array]) -> tuple[pa.Array, Ints]:
    """Each row's first cell that is not empty, and its column; one past the last for an empty row."""
    cells = columns[0]
    place = np.zeros(len(cells), np.int16)
    for column in [*columns[1:], None]:
        is_empty = are_empty(cells)
        if not is_empty.any():
            break
        place += is_empty
        cells = cells if column is None else pc.if_else(is_empty, column, cells)
    return cells, place


def data_rows(
    cells: Mapping[str, pa.Array], roles: Mapping[str, str], lines: Ints, set_aside: Mapping[Note, Ints]
) -> tuple[Flags, list[LineLeftOut], list[Note]]:
    """``set_aside`` holds the rows that are already known not to be data, by reason."""
    columns = list(cells.values())
    first, place = first_filled(columns)
    is_data = place < len(columns)
    left_out: list[LineLeftOut] = []

    def leave_out(rows: Ints, reason: Note) -> None:
        left_out.extend(LineLeftOut(line, reason) for line in lines[rows[is_data[rows]]].tolist())
        is_data[rows] = False

    for reason, rows in set_aside.items():
        leave_out(rows, reason)
    if holds_character(first, "#"):
        comments = np.flatnonzero(as_flags(pc.starts_with(first, "#")))
        # #N/A starts like a comment.
        leave_out(comments[~is_missing(first.take(comments))], detail("table_line_of_comment", "a comment"))

    last_used = max((at for at, header in enumerate(cells) if _is_used(roles[header])), default=len(columns))
    remarks = np.flatnonzero(is_data & (place > max(last_used, 1)))
    for column in columns:
        remarks = remarks[~as_flags(pc.match_substring_regex(column.take(remarks), r"^[-+]?[\d.,' ]+$"))]
    leave_out(remarks, detail("table_line_of_remark", "only a remark"))

    footnote = detail("table_line_of_footnote", "a note below the table")
    notes_below = []
    for row in np.flatnonzero(is_data)[::-1]:
        if not _is_footnote([cell for cell in row_of(columns, row) if cell]):
            break
        notes_below.append(row)
    leave_out(np.array(notes_below, int), footnote)

    rows = np.flatnonzero(is_data)
    if not len(rows):
        return is_data, left_out, []
    is_total, notes = find_totals(rows_kept(cells, is_data), roles, lines[rows])
    leave_out(rows[is_total], detail("table_line_of_totals", "a total"))
    return is_data, left_out, notes


def rows_kept(cells: Mapping[str, pa.Array], keep: Flags) -> dict[str, pa.Array]:
    """Those rows of each column. Where only the last rows go, nothing is copied."""
    count = int(keep.sum())
    if keep[:count].all():
        return {header: column[:count] for header, column in cells.items()}
    mask = pa.array(keep)
    return {header: column.filter(mask) for header, column in cells.items()}


def check_widths(body: Body, is_data: Flags, name: str, split_at_spaces: bool) -> Ints:
    """Refuse a row whose cells may have slipped, and return those that only run on in a remark.

    A short row is padded, unless spaces part the cells: nothing then says which of them is empty.
    """
    width = len(body.columns)
    misshapen = np.flatnonzero(is_data & (body.widths != width if split_at_spaces else body.widths > width))
    if not len(misshapen):
        return misshapen
    last = body.columns[-1]
    usual = last.take(np.flatnonzero(is_data & (body.widths == width))[:1000]).to_pylist()
    holds_numbers = any(map(looks_like_number, usual))
    for row in misshapen:
        cell = last[row].as_py()
        if holds_numbers:
            in_place = (looks_like_number(cell) or cell.lower() in MISSING) and not body.numbers_beyond[row]
        else:
            in_place = not looks_like_number(cell) and (cell or not body.numbers_beyond[row])
        if split_at_spaces or not in_place:
            message = tr(
                "line {line} has {cells} cells, but the header has {width}. "
                "Put quotes round a number that holds the separator, and NA in an empty cell.",
                line=body.lines[row],
                cells=body.widths[row],
                width=width,
            )
            raise InputError(f"{name}: {message}")
    return misshapen


def _is_used(role: str) -> bool:
    return is_role(role) or is_cohort_role(role)


def _is_footnote(cells: list[str]) -> bool:
    """A last row is one if it has no digits, or starts like a sentence and has at most one number."""
    if month_named(cells[0]):
        return False
    if not any(letter.isdigit() for letter in "".join(cells)):
        return True
    if len(cells) > 1 and re.match(r"(?i)(grand |sub)?total", cells[0]):
        return False
    like_a_sentence = bool(_FOOTNOTE.match(cells[0])) and not _TIME_OR_LEADING_NUMBER.search(cells[0])
    return like_a_sentence and sum(map(looks_like_number, cells)) < 2
