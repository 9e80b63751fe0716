"""The rows below a header, as columns of text."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core import limits
from mse.core.arrays import Flags, Ints
from mse.core.messages import tr
from mse.core.threads import in_parallel, thread_count
from mse.tables.form import NumberedRow
from mse.tables.numbers import looks_like_number

_BLANKS = " \t\n\u00a0\u202f\u200b\u3000"
_MOST_THREADS = 4
_FEWEST_ROWS_FOR_THREADS = 20_000
_BLOCK = 250
"""Rows held as lists at once: so few that they never set off the garbage collector."""


class Body(NamedTuple):
    """Every row below the header, with the spaces round its cells taken off."""

    columns: list[pa.Array]
    lines: Ints
    widths: Ints
    """Each row's cells that are under a header, and any filled ones beyond."""
    numbers_beyond: Ints
    """How many of those beyond are numbers."""


def body_of(rows: Iterable[NumberedRow], width: int, name: str) -> Body:
    """Short rows are padded, and long ones cut."""
    blocks_by_column: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
    lines: list[int] = []
    widths: list[int] = []
    numbers_beyond: dict[int, int] = {}
    rows = iter(rows)
    while block := list(islice(rows, _BLOCK)):
        require_cells(name, (len(lines) + len(block)) * width)
        for line, row in block:
            if len(row) == width:
                widths.append(width)
            else:
                beyond = [text for cell in row[width:] if (text := cell.strip())]
                numbers_beyond[len(lines)] = sum(map(looks_like_number, beyond))
                widths.append(min(len(row), width) + len(beyond))
                row.extend([""] * (width - len(row)))
            lines.append(line)
        for index, blocks in enumerate(blocks_by_column):
            blocks.append(pa.array([row[index] for _, row in block], pa.string()))
    counts = np.zeros(len(lines), np.int32)
    counts[list(numbers_beyond)] = list(numbers_beyond.values())
    columns = [trimmed(pa.concat_arrays(blocks)) for blocks in blocks_by_column]
    return Body(columns, np.array(lines, int), np.array(widths, np.int32), counts)


def joined(*parts: Body) -> Body:
    """One below another."""
    columns, *counts = zip(*parts, strict=True)
    threads = threads_for_rows(sum(len(part.lines) for part in parts))
    stacked = in_parallel(pa.concat_arrays, zip(*columns, strict=True), threads)
    return Body(stacked, *map(np.concatenate, counts))


def threads_for_rows(rows: int) -> int:
    """How many threads are worth starting on a table of that length."""
    return min(thread_count(None), _MOST_THREADS) if rows >= _FEWEST_ROWS_FOR_THREADS else 1


def require_cells(name: str, cells: int) -> None:
    """Refuse a table of too many."""
    limits.require_within(name, tr("cells"), cells, limits.CELLS, tr("Keep fewer rows or columns."))


def trimmed(column: pa.Array) -> pa.Array:
    """Without the spaces round each cell."""
    # As signed bytes, those of every blank are at most a space's.
    return pc.utf8_trim(column, _BLANKS) if _bytes(column).min(initial=127) <= ord(" ") else column


def are_empty(column: pa.Array) -> Flags:
    """Which cells hold nothing."""
    ends = _offsets(column)
    return ends[1:] == ends[:-1]


def holds_character(column: pa.Array, character: str) -> bool:
    """Whether any cell holds that ASCII character."""
    return bool((_bytes(column) == ord(character)).any())


def may_hold(column: pa.Array, words: str) -> bool:
    """Whether a pattern of letters is anywhere in a column's cells, run together: a quick way to rule it out."""
    content = _bytes(column).view(np.uint8)
    if content.max(initial=0) < ord("A"):
        return False
    ends = pa.py_buffer(np.array([0, len(content)], np.int32))
    whole = pa.StringArray.from_buffers(1, ends, pa.py_buffer(content))
    return bool(pc.match_substring_regex(whole, words)[0].as_py())


def row_of(columns: Sequence[pa.Array], row: int) -> list[str]:
    """One row's cells."""
    return [column[row].as_py() for column in columns]


def _offsets(column: pa.Array) -> Ints:
    """Where each cell starts among the column's bytes, and where the last ends."""
    if not len(column):
        return np.zeros(1, np.int32)
    return np.frombuffer(column.buffers()[1], np.int32, len(column) + 1, 4 * column.offset)


def _bytes(column: pa.Array) -> Ints:
    content = column.buffers()[2]
    if content is None or not len(column):
        return np.zeros(0, np.int8)
    first, last = _offsets(column)[[0, -1]]
    return np.frombuffer(content, np.int8, last - first, first)
