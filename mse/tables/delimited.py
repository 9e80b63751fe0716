"""The cells of a text table, and the separator between them."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from mse.core import limits
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.tables.body import Body, require_cells
from mse.tables.form import NumberedRow
from mse.tables.header import SAMPLE_ROWS, find_header
from mse.tables.numbers import looks_like_number
from mse.tables.regular import count_of, regular_bodies

SEPARATORS = {
    "\t": translatable("tab"),
    ";": translatable("semicolon"),
    "|": translatable("bar"),
    ",": translatable("comma"),
    " ": translatable("spaces"),
}
"""Those that are tried, with their names. Of two that suit a file equally, the earlier wins."""

_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[^\n]*', re.IGNORECASE)
_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+$")
_SAMPLE_CHARACTERS = 1_000_000
_FEWEST_CHARACTERS_IN_BULK = 50_000
_LAST_CHARACTERS = 5_000
"""The end of a file, where totals and notes make ragged rows."""


class _Suitability(NamedTuple):
    """How well a separator suits a file. As tuples compare, each field outweighs those after it."""

    has_rows_like_header: bool = False
    known_headers: int = 0
    is_not_spaces: bool = False
    share_like_header: float = 0.0


def split_rows(text: str, name: str, hints: Collection[str]) -> tuple[str, Iterator[NumberedRow]]:
    """The separator, and each row with the line on which it ends. ``hints`` are as for ``find_header``."""
    fix = tr("Keep fewer rows, or add them up by week or month.")
    lines = count_of("\n", text)
    limits.require_within(name, tr("lines"), lines, limits.ROWS, fix)
    if stated := _STATED_SEPARATOR.match(text):
        separator = stated[1]
        text = text[stated.end() :]
    else:
        sample = "\n".join(text[:_SAMPLE_CHARACTERS].split("\n", 2 * SAMPLE_ROWS)[: 2 * SAMPLE_ROWS])
        separator = max(SEPARATORS, key=lambda each: _suitability(sample, each, hints))
    if separator != " ":
        limits.require_within(
            name, tr("cells"), count_of(separator, text), limits.CELLS, tr("Keep fewer columns.")
        )
    return separator, TextRows(text, separator, name, lines)


class TextRows(Iterator[NumberedRow]):
    """A text's rows, each with the line on which it ends."""

    def __init__(self, text: str, separator: str, name: str, lines: int = 0) -> None:
        if separator == " ":
            text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
            # A unit in brackets belongs to the header before it.
            text = re.sub(r" +(?=[(\[])", "\u00a0", text)
        self._text = text
        self._separator = separator
        self._name = name
        self._lines_in_all = lines
        self._at = self._line = self._width = 0
        # A row that asks for a line after the last has a quote open.
        self._ran_out = False
        self._reader: Iterator[list[str]] | None = None

    def __next__(self) -> NumberedRow:
        start, line = self._at, self._line
        try:
            self._reader = self._reader or self._parsed(self._lines())
            row = next(self._reader)
        except (csv.Error, ValueError):
            row = None
        if row is None or self._ran_out or (self._line > line + 1 and any(map(self._holds_rows, row))):
            self._at, self._line, self._reader = start, line, None
            self._ran_out = False
            row = self._row_with_open_quote(next(self._lines()))
        self._width = len(row) or self._width
        return self._line, row

    def bulk(self, width: int) -> list[Body]:
        """All but the last of the remaining rows at once, if they are many and regular. Otherwise none is taken."""
        end = self._text.rfind("\n", 0, max(len(self._text) - _LAST_CHARACTERS, 0)) + 1
        if self._separator == " " or end - self._at < _FEWEST_CHARACTERS_IN_BULK:
            return []
        require_cells(self._name, self._lines_in_all * width)
        bodies = regular_bodies(self._text, self._at, end, self._separator, self._line + 1, width)
        if bodies:
            self._at, self._line = end, int(bodies[-1].lines[-1])
        return bodies

    def _lines(self) -> Iterator[str]:
        text = self._text
        while (start := self._at) < len(text):
            self._at = text.find("\n", start) + 1 or len(text)
            self._line += 1
            yield text[start : self._at]
        self._ran_out = True

    def _parsed(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

    def _holds_rows(self, cell: str) -> bool:
        """A remark may take two lines. One that goes on with a row's worth of cells was never closed."""
        _, _, later_lines = cell.partition("\n")
        if not later_lines or cell.count(self._separator) < max(self._width - 2, 1):
            return False
        pieces = later_lines.replace("\n", self._separator).split(self._separator)
        return any(looks_like_number(piece.strip(' "')) or _DATE.match(piece) for piece in pieces)

    def _row_with_open_quote(self, line: str) -> list[str]:
        """The quote is taken to be a slip of the hand, or a ditto mark."""
        try:
            *closed, rest = next(self._parsed([line.rstrip("\n")]))
        except (csv.Error, ValueError):
            message = tr("line {line} has a cell that is too long. Check its quotes.", line=self._line)
            raise InputError(f"{self._name}: {message}") from None
        return [*closed, *rest.split(self._separator)]


def _suitability(sample: str, separator: str, hints: Collection[str]) -> _Suitability:
    if separator not in sample and not (separator == " " and "\t" in sample):
        return _Suitability()
    try:
        rows = [row for _, row in islice(TextRows(sample, separator, ""), SAMPLE_ROWS)]
    except InputError:
        return _Suitability(known_headers=-1)
    header = find_header(rows, hints)
    if header is None or len(rows[header.row]) < 2:
        return _Suitability()
    width = len(rows[header.row])
    leeway = 1 if separator == " " or header.known_names > 1 else 0
    body = [row for row in rows[header.row + 1 :] if row]
    alike = sum(len(row) > 1 and abs(len(row) - width) <= leeway for row in body)
    return _Suitability(
        has_rows_like_header=alike > 0,
        known_headers=header.known_names,
        is_not_spaces=separator != " ",
        share_like_header=alike / max(len(body), 1),
    )
