"""A second table beside, below or above the one that is read."""

from collections.abc import Collection, Sequence
from itertools import groupby

import numpy as np
import pyarrow.compute as pc

from mse.core.arrays import Flags, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.core.words import plain
from mse.tables.body import Body, may_hold, row_of
from mse.tables.data_rows import first_filled
from mse.tables.form import NumberedRow
from mse.tables.header import is_time, known_names, periods_across
from mse.tables.numbers import MISSING, as_flags, looks_like_number

_MOST_ROWS_SEARCHED = 2000


def columns_beside(headers: list[str], body: Body, chosen: Collection[str]) -> tuple[list[int], list[Note]]:
    """The columns that belong to another table, beyond an empty column. ``chosen`` headers pick the table."""
    is_gap = [
        not header and not pc.any(pc.not_equal(column, "")).as_py()
        for header, column in zip(headers, body.columns, strict=True)
    ]
    blocks = [list(run) for gap, run in groupby(range(len(headers)), is_gap.__getitem__) if not gap]
    tables = [block for block in blocks if sum(bool(headers[index]) for index in block) > 1]
    if len(tables) < 2:
        return [], []

    def times(block: list[int]) -> list[int]:
        return [index for index in block if is_time(headers[index])]

    def merit(block: list[int]) -> tuple[bool, bool]:
        return any(plain(headers[index]) in chosen for index in block), bool(times(block))

    main = max(tables, key=merit)
    repeated: list[int] = []
    other: list[int] = []
    for block in tables:
        own_times = times(block)
        if block is main or not times(main) or main == times(main) or block == own_times:
            continue
        if not own_times:
            other += block if _is_a_list_apart(body, block, main) else []
        elif all(
            any(body.columns[each].equals(body.columns[at]) for at in times(main)) for each in own_times
        ):
            repeated += own_times
        else:
            other += block
    if not other:
        return repeated, []
    note = caution(
        "table_another_beside",
        "The columns {headers:listed} stand apart with rows of their own, so they were left out as another table. "
        "To read that one, name one of its columns with --column, or save it alone.",
        headers=[headers[index] for index in other if headers[index]],
    )
    return repeated + other, [note]


def other_rows(
    body: Body,
    header_rows: Sequence[list[str]],
    above: Sequence[NumberedRow],
    hints: Collection[str],
    found_on_line: int | None,
    name: str,
) -> tuple[dict[Note, Ints], list[Note]]:
    """The rows that repeat the header or are another table's, by reason, and notes on them.

    ``found_on_line`` is the header's line, or None if the user chose it, and with it the table.
    """
    is_filled = first_filled(body.columns)[1] < len(body.columns)
    repeats = _header_repeats(body, header_rows)
    end = _table_below(header_rows, body, is_filled, hints) or len(body.lines)
    own_titles = {plain(cell) for _, row in above for cell in row}
    titles = _titles_over(body, repeats[repeats < end], is_filled)
    if new := [row for row, (_, title) in titles.items() if title not in own_titles]:
        if found_on_line is not None:
            raise _two_tables(name, found_on_line, body.lines[new[0]])
        end = new[0]
    apart = repeats[(repeats > 0) & (repeats < end) & ~is_filled[repeats - 1]]
    notes = [_note_on_repeat(int(body.lines[row])) for row in apart[:1]]
    if end < len(body.lines):
        notes.append(_note_on_table_below(int(body.lines[end])))
    page_heads = np.append(repeats, [row for row, _ in titles.values()]).astype(int)
    return {
        detail("table_line_of_another_table", "in another table"): np.arange(end, len(body.lines)),
        detail("table_line_repeats_header", "the header again"): page_heads,
    }, notes


def _table_below(
    headers: Sequence[list[str]], body: Body, is_filled: Flags, hints: Collection[str]
) -> int | None:
    """The row of the first header below that is none of the rows ``headers``."""
    after_a_gap = np.flatnonzero(is_filled[1:] & ~is_filled[:-1])[:_MOST_ROWS_SEARCHED] + 1
    near_a_gap = (after_a_gap[:, None] + np.arange(3)).ravel()
    own = [[cell for cell in header if cell] for header in headers]
    for row in np.union1d(near_a_gap, _rows_of_words(body, is_filled)).tolist():
        if not (is_filled[:row].any() and row + 1 < len(is_filled)):
            continue
        cells = [cell for cell in row_of(body.columns, row) if cell]
        has_numbers = any(letter.isdigit() for cell in cells for letter in cell[:1])
        if len(cells) < 2 or cells in own or (has_numbers and not periods_across(cells)):
            continue
        is_as_wide = len(cells) >= sum(map(bool, row_of(body.columns, row + 1)))
        is_plain_words = (
            row in near_a_gap and is_as_wide and not any(cell.lower() in MISSING for cell in cells)
        )
        if (known_names(cells, hints) >= 2 or is_plain_words) and _has_numbers_below(body, row):
            return row
    return None


def notes_on_table_above(above: Sequence[NumberedRow], header_line: int) -> list[Note]:
    """A caution if the lines above the header look like a table's rows rather than titles."""
    lines = [line for line, row in above if sum(looks_like_number(cell.strip()) for cell in row) >= 2]
    if len(lines) < 2:
        return []
    note = caution(
        "table_another_above",
        "Lines {first} to {last} hold numbers, but are above the header on line {line} and were left out. "
        "If they are the table, give the line of its header with --header-row.",
        first=lines[0],
        last=lines[-1],
        line=header_line,
    )
    return [note]


def _header_repeats(body: Body, header_rows: Sequence[list[str]]) -> Ints:
    found = [np.zeros(0, int)]
    for header in filter(any, header_rows):
        telling = next(index for index, cell in enumerate(header) if cell)
        rows = np.flatnonzero(as_flags(pc.equal(body.columns[telling], header[telling])))
        for column, cell in zip(body.columns, header, strict=True):
            rows = rows[as_flags(pc.equal(column.take(rows), cell))]
        found.append(rows)
    return np.unique(np.concatenate(found))


def _titles_over(body: Body, repeats: Ints, is_filled: Flags) -> dict[int, tuple[int, str]]:
    """The row and the words of any title that stands over a repeat of the header, by the repeat's row."""
    filled = np.flatnonzero(is_filled)
    titles = {}
    for row in repeats[:_MOST_ROWS_SEARCHED].tolist():
        before = int(filled[max(np.searchsorted(filled, row) - 1, 0)])
        cells = [cell for cell in row_of(body.columns, before) if cell]
        if len(cells) == 1 and len(body.columns) > 1 and not cells[0].startswith("#"):
            titles[row] = before, plain(cells[0])
    return titles


def _two_tables(name: str, first_line: int, second_line: int) -> InputError:
    """Two tables with the same headers may be two stocks or two parts of one, and only the user knows which."""
    message = tr(
        "a second table starts on line {second}, under a title of its own. Choose one with --header-row {first} "
        "or --header-row {second}, or delete that title to read them as one.",
        first=first_line,
        second=second_line,
    )
    return InputError(f"{name}: {message}")


def _note_on_repeat(line: int) -> Note:
    return caution(
        "table_header_again",
        "The header comes again on line {line}, after an empty line. "
        "The rows above and below it were read as one table.",
        line=line,
    )


def _note_on_table_below(line: int) -> Note:
    return caution(
        "table_another_below",
        "Another table starts on line {line}, and was left out. To read that one, add --header-row {line}.",
        line=line,
    )


def _is_a_list_apart(body: Body, block: list[int], main: list[int]) -> bool:
    """A summary by port, say: it starts with names, and ends on another line than the table does."""
    names = [cell for cell in body.columns[block[0]][:50].to_pylist() if cell]
    if not names or any(map(looks_like_number, names)):
        return False
    own, mains = (
        np.any([as_flags(pc.not_equal(body.columns[index], "")) for index in each], axis=0)
        for each in (block, main)
    )
    return bool(own.sum() < 0.75 * mains.sum() or (own & ~mains).any())


def _rows_of_words(body: Body, is_filled: Flags) -> Ints:
    """Those that hold a word in the first column that starts with a digit."""
    for row in np.flatnonzero(is_filled)[:1]:
        for column in body.columns:
            if column[row].as_py()[:1].isdigit():
                if not may_hold(column, r"\pL\pL"):
                    break
                return np.flatnonzero(as_flags(pc.match_substring_regex(column, r"^\pL\pL")))[
                    :_MOST_ROWS_SEARCHED
                ]
    return np.zeros(0, int)


def _has_numbers_below(body: Body, row: int) -> bool:
    below = range(row + 1, min(row + 4, len(body.lines)))
    return any(looks_like_number(cell) for each in below for cell in row_of(body.columns, each))
