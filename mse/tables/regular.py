"""Read the bulk of a large, regular text table with Arrow's reader, which is many times faster than Python's."""

import re
from itertools import pairwise

import numpy as np
import pyarrow as pa
from pyarrow import csv

from mse.core.threads import in_parallel
from mse.tables.body import Body, threads_for_rows, trimmed

_PIECE = 1 << 20
"""Characters taken at once: few enough to stay in the processor's cache."""


def count_of(character: str, text: str) -> int:
    """As ``str.count``, but several times faster on a long text."""
    if not character.isascii():
        return text.count(character)
    return sum(_count(character, text[at : at + _PIECE].encode()) for at in range(0, len(text), _PIECE))


def regular_bodies(
    text: str, start: int, end: int, separator: str, first_line: int, width: int
) -> list[Body]:
    """The lines of ``text[start:end]``, in pieces; or none, unless each is empty or one row of ``width`` cells."""
    cuts = sorted({start, end, *(text.index("\n", at) + 1 for at in range(start + _PIECE, end, _PIECE))})
    threads = threads_for_rows((end - start) // (2 * width))
    pieces = in_parallel(lambda cut: _columns(text[slice(*cut)], separator, width), pairwise(cuts), threads)
    bodies = []
    for columns in pieces:
        if columns is None:
            return []
        rows = len(columns[0])
        lines = np.arange(first_line, first_line + rows)
        bodies.append(Body(columns, lines, np.full(rows, width, np.int32), np.zeros(rows, np.int32)))
        first_line += rows
    return bodies


def _count(character: str, content: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord(character)))


def _columns(piece: str, separator: str, width: int) -> list[pa.Array] | None:
    has_quotes = '"' in piece
    # Python's reader opens a quote after spaces, and Arrow's does not.
    if has_quotes and ' "' in piece and re.search(f'(?m)(?:^|{re.escape(separator)}) +"', piece):
        return None
    names = [str(index) for index in range(width)]
    content = piece.encode()
    try:
        table = csv.read_csv(
            pa.py_buffer(content),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except ValueError:
        return None
    columns = [each.chunk(0) if each.num_chunks == 1 else each.combine_chunks() for each in table.columns]
    # A quote that runs over the end of its line joins two lines, or ends the last cell.
    if table.num_rows != _count("\n", content) or columns[-1][-1].as_py().endswith("\n"):
        return None
    return [trimmed(column) for column in columns]
