"""Read a comma-separated table whose first line is its header."""

import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mse.core.arrays import Array
from mse.core.errors import InputError, suggest
from mse.tables.text import read_text


@dataclass(frozen=True)
class Table:
    source: str
    cells: dict[str, list[str]]
    lines: list[int]

    def fault(self, row: int, header: str, message: str) -> InputError:
        return InputError(f"{self.source}: line {self.lines[row]}, column {header}: {message}")

    def texts(self, header: str) -> list[str]:
        if header not in self.cells:
            raise InputError(f"{self.source}: there is no column '{header}'. {suggest(header, self.cells)}")
        return self.cells[header]

    def numbers(self, header: str) -> Array:
        numbers = np.empty(len(self.lines))
        for row, text in enumerate(self.texts(header)):
            try:
                numbers[row] = float(text)
            except ValueError:
                numbers[row] = math.nan
            if not math.isfinite(numbers[row]):
                raise self.fault(row, header, f"{text!r} is not a number. Write one such as 0.25.")
        return numbers


def read_table(path: Path) -> Table:
    reader = csv.reader(io.StringIO(read_text(path)))
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if any(row)]
    if len(rows) < 2:
        raise InputError(f"{path}: has no data. Give a header line and at least one row.")
    (_, headers), *body = rows
    for line, row in body:
        if len(row) != len(headers):
            raise InputError(
                f"{path}: line {line} has {len(row)} cells. Give {len(headers)}, like the header."
            )
    cells = {header: [row[column] for _, row in body] for column, header in enumerate(headers)}
    return Table(str(path), cells, [line for line, _ in body])
