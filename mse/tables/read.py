"""Read a comma-separated table whose first line is its header."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mse.core.errors import InputError
from mse.tables.source import TableLike, table_file
from mse.tables.table import Table
from mse.tables.where import keep_where

__all__ = ["Table", "read_table"]


def read_table(
    source: TableLike,
    *,
    columns: Mapping[str, str] | None = None,
    where: Sequence[str] = (),
    sheet: str | None = None,
) -> Table:
    """``columns`` gives roles to headers, and ``where`` keeps the rows that pass each comparison."""
    name, content = table_file(source)
    try:
        reader = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    except UnicodeDecodeError:
        raise InputError(f"{name}: is not UTF-8 text. Save it as UTF-8.") from None
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if any(row)]
    if len(rows) < 2:
        raise InputError(f"{name}: has no data. Give a header line and at least one row.")
    (_, headers), *body = rows
    for line, row in body:
        if len(row) != len(headers):
            raise InputError(
                f"{name}: line {line} has {len(row)} cells. Give {len(headers)}, like the header."
            )
    cells = {header: [row[column] for _, row in body] for column, header in enumerate(headers)}
    table = Table(name, cells, np.array([line for line, _ in body]))
    table = replace(table, chosen={role: table.header(header) for role, header in (columns or {}).items()})
    for comparison in [where] if isinstance(where, str) else where:
        table = keep_where(table, comparison)
    return table
