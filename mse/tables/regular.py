"""Read the bulk of a large, regular text table with Arrow's reader, which is many times faster than Python's."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from mse.tables.body import Body, require_cells, trimmed

_BLOCK_BYTES = 1 << 20


def regular_body(text: str, separator: str, first_line: int, width: int, name: str) -> Body | None:
    """The whole lines of ``text``; or None, unless each is empty or is one row of ``width`` cells.

    Its columns stay in chunks, which ``joined`` copies once.
    """
    has_quotes = '"' in text
    # Python's reader opens a quote after spaces, and Arrow's does not.
    if has_quotes and ' "' in text and re.search(f'(?m)(?:^|{re.escape(separator)}) +"', text):
        return None
    names = [str(index) for index in range(width)]
    content = text.encode()
    lines = int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))
    require_cells(name, lines * width)
    try:
        table = csv.read_csv(
            pa.py_buffer(content),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except (pa.ArrowInvalid, ValueError):
        return None
    columns = table.columns
    # A quote that runs over the end of its line joins two lines, or ends a block's last cell.
    if table.num_rows != lines or (has_quotes and pc.any(pc.ends_with(columns[-1], "\n")).as_py()):
        return None
    return Body(
        [pa.chunked_array(list(map(trimmed, column.chunks)), pa.string()) for column in columns],
        np.arange(first_line, first_line + lines),
        np.full(lines, width),
        np.zeros(lines, int),
    )
