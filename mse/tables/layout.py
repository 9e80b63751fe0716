"""Find the table among a sheet's cells: its header, its rows, and what is only a title, a note or a total."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core import limits
from mse.core.arrays import Ints
from mse.core.errors import InputError
from mse.core.words import month_named, plain
from mse.tables.numbers import is_missing
from mse.tables.roles import ROLES, is_unit, meaning_of

SAMPLE_ROWS = 200

_NUMBER = re.compile(r"[-+−]?[\d.,'\s]*\d[.,]?([eE][-+]?\d+)?")
_TOTAL = (
    r"(?i)^(sub|sous[- ]|grand )?(total(s|es)?|totaux|somme|sum|suma|moyenne|mean|average|media|promedio)\b"
)
_NOTE = re.compile(r"(?i)[#*(]|(sources?|notes?|notas?|fuentes?|remarques?|n\.?b)\b|.*[a-z]\s*:|(\D+\s){2}")
_BLOCK = 250
"""Rows held as lists at once: so few that they never set off the garbage collector."""


@dataclass
class Layout:
    cells: dict[str, pa.Array]
    lines: Ints
    header_line: int
    left_out: list[tuple[int, str]] = field(default_factory=list)
    """A line, and the reason."""
    remarks: list[str] = field(default_factory=list)


def find_header(rows: Sequence[Sequence[str]], hints: Collection[str] = ()) -> tuple[int | None, int]:
    """The header's place among the first rows, and how many of its cells are known names."""
    filled = [[cell.strip() for cell in row[: limits.COLUMNS + 1] if cell.strip()] for row in rows]
    known = [_known_names(cells, hints) for cells in filled[:60]]
    if max(known, default=0) >= 2:
        return known.index(max(known)), max(known)
    widths = Counter(len(cells) for cells in filled if any(_NUMBER.fullmatch(cell) for cell in cells))
    usual = widths.most_common(1)[0][0] if widths else 1
    for place, cells in enumerate(filled[:60]):
        words = sum(not _NUMBER.fullmatch(cell) for cell in cells)
        if (
            len(cells) >= max(usual - 1, min(usual, 2))
            and 2 * words > len(cells)
            and not cells[0].startswith("#")
        ):
            return place, known[place]
    return None, 0


def _known_names(cells: list[str], hints: Collection[str]) -> int:
    words = [cell for cell in cells if len(cell) < 100 and not _NUMBER.fullmatch(cell)]
    roles = [meaning_of(cell).role for cell in words]
    count = sum(
        role in ROLES or role.startswith("index_") or plain(c) in hints
        for c, role in zip(words, roles, strict=True)
    )
    across = len(_months_across(cells)) if words else 0
    if roles[:1] == ["month"]:
        across = sum(map(_is_year, cells))
    return count + across


def _is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", cell))


def _months_across(headers: Sequence[str]) -> dict[str, int]:
    """The headers that are months, if there are enough to make a year × month layout."""
    if list(headers[1:13]) == [str(month) for month in range(1, 13)]:
        return {str(month): month for month in range(1, 13)}
    found = {header: month for header in headers if len(header) < 20 and (month := month_named(header))}
    return found if len(set(found.values())) == len(found) >= 6 else {}


def lay_out(
    rows: Iterable[tuple[int, list[str]]],
    name: str,
    hints: Collection[str],
    header_row: int | None,
    spaces: bool = False,
) -> Layout:
    rows = iter(rows)
    start = list(islice(rows, SAMPLE_ROWS))
    place, _ = find_header([row for _, row in start], hints)
    if header_row is not None:
        place = next((index for index, (line, _) in enumerate(start) if line == header_row), None)
    if place is None:
        raise InputError(
            f"{name}: no header was found. Put a name above each column, or give its line with --header-row."
        )
    header_line, headers = start[place][0], [cell.strip() for cell in start[place][1]]
    limits.require_within(
        name, "columns", len(headers), limits.COLUMNS, "Keep only the columns that are needed."
    )
    left_out = [(line, "above the header") for line, row in start[:place] if any(row)]
    rest = [(line, row) for line, row in start[place + 1 :] if any(row)]
    if len(rest) > 1 and _holds_units(rest[0][1]):
        line, units = rest.pop(0)
        headers = [
            f"{h} ({unit.strip(' ()[]')})" if unit.strip() else h
            for h, unit in zip_longest(headers, units, fillvalue="")
        ]
        left_out.append((line, "units, which were added to the headers"))
    # R writes row names with no header above them.
    first_cells = [row[0] for _, row in rest if len(row) == len(headers) + 1 and row[-1].strip()]
    if rest and len(first_cells) == len(rest) and first_cells == [str(n + 1) for n in range(len(rest))]:
        headers = ["", *headers]

    columns, lines, widths = _columns(chain(rest, rows), len(headers), name)
    keep = _data_rows(columns, headers, lines, left_out)
    for row in np.flatnonzero(keep & ((widths > len(headers)) | (spaces & (widths < len(headers)))))[:1]:
        raise InputError(
            f"{name}: line {lines[row]} has {widths[row]} cells, but the header has {len(headers)}. "
            "Put quotes round a number that holds the separator, and NA in an empty cell."
        )
    if not keep.any():
        raise InputError(
            f"{name}: there are no rows of data under the header on line {header_line}. Add some."
        )
    names = [f"{h} [column {n}]" if h and headers.count(h) > 1 else h for n, h in enumerate(headers, 1)]
    if _months_across(names) and not any(meaning_of(each).role == "year" for each in names):
        names[max(min(names.index(month) for month in _months_across(names)) - 1, 0)] = "year"
    cells = {header: column.filter(keep) for header, column in zip(names, columns, strict=False) if header}
    return _lengthened(Layout(cells, lines[keep], header_line, sorted(left_out)))


def _holds_units(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    wordy = all(is_unit(cell) or not re.search(r"\d|^#", cell) for cell in cells)
    return wordy and not any(map(month_named, cells))


def _columns(
    rows: Iterable[tuple[int, list[str]]], width: int, name: str
) -> tuple[list[pa.Array], Ints, Ints]:
    """Trimmed columns, each row's line, and its cells as far as the last that is filled or has a header."""
    parts: list[list[pa.Array]] = [[] for _ in range(width)]
    lines: list[int] = []
    widths: list[int] = []
    rows = iter(rows)
    while block := list(islice(rows, _BLOCK)):
        limits.require_within(
            name, "cells", (len(lines) + len(block)) * width, limits.CELLS, "Keep fewer rows or columns."
        )
        for line, row in block:
            lines.append(line)
            widths.append(len(row))
            if len(row) != width:
                widths[-1] = min(len(row), width) + len([cell for cell in row[width:] if cell.strip()])
                row[:] = row[:width] + [""] * (width - len(row))
        for index, part in enumerate(parts):
            part.append(pa.array([row[index] for _, row in block], pa.string()))
    columns = [
        pc.utf8_trim(pa.concat_arrays(part or [pa.array([], pa.string())]), " \t\n\u00a0\u202f\u200b\u3000")
        for part in parts
    ]
    return columns, np.array(lines, int), np.array(widths, int)


def _data_rows(
    columns: list[pa.Array], headers: list[str], lines: Ints, left_out: list[tuple[int, str]]
) -> np.ndarray:
    def where(test: pa.Array) -> np.ndarray:
        return test.to_numpy(zero_copy_only=False)

    label = pc.coalesce(*(pc.if_else(pc.equal(column, ""), None, column) for column in columns), "")
    again = np.all(
        [where(pc.equal(column, header)) for column, header in zip(columns, headers, strict=True)], axis=0
    )
    total = np.any(
        [where(pc.match_substring_regex(column, _TOTAL)) for column in [label, *columns[1:3]]], axis=0
    )
    keep = ~where(pc.equal(label, ""))
    for reason, rows in (
        ("the header again", again),
        ("a total", total),
        ("a comment", where(pc.starts_with(label, "#"))),
    ):
        rows = rows & keep & ~is_missing(label)
        left_out += [(int(line), reason) for line in lines[rows]]
        keep &= ~rows
    for row in np.flatnonzero(keep)[::-1]:
        cells = [text for column in columns if (text := column[row].as_py())]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        wordy = bool(_NOTE.match(cells[0])) and not re.search(r"\d[:h]\d\d|^\S*\d", cells[0]) and numbers < 2
        if not (wordy or not any(letter.isdigit() for letter in "".join(cells))) or month_named(cells[0]):
            break
        left_out.append((int(lines[row]), "a note below the table"))
        keep[row] = False
    return keep


def _lengthened(layout: Layout) -> Layout:
    """A year × month layout, either way round, as a row for each month."""
    headers = list(layout.cells)
    roles = {meaning_of(header).role: header for header in headers}
    across: dict[str, int] = _months_across(headers) if "year" in roles else {}
    down, over = "year", "month"
    if "month" in roles and "year" not in roles and sum(map(_is_year, headers)) > 1:
        across, down, over = {header: int(header) for header in headers if _is_year(header)}, "month", "year"
    if not across:
        return layout
    count = len(layout.lines)
    places = np.arange(count * len(across)).reshape(len(across), count)
    order = (places.T if down == "year" else places).ravel()
    cells = {
        down: pa.concat_arrays([layout.cells[roles[down]]] * len(across)),
        over: pa.array(np.repeat(list(across.values()), count).astype(str)),
        "index": pa.concat_arrays([layout.cells[header] for header in across]),
    }
    ignored = [header for header in headers if header not in across and header != roles[down]]
    remark = "A year × month layout" + (f"; not used: {', '.join(ignored)}" if ignored else "")
    lines = np.tile(layout.lines, len(across))[order]
    return Layout(
        {k: cells[k].take(order) for k in ("year", "month", "index")},
        lines,
        layout.header_line,
        layout.left_out,
        [remark],
    )
