"""The cells of a text table, and the separator between them."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice

from mse.core import limits
from mse.core.errors import InputError
from mse.tables.layout import SAMPLE_ROWS, find_header

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}


def split_rows(text: str, name: str, hints: Collection[str]) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The separator, and each row with the line on which it ends."""
    limits.require_within(
        name, "lines", text.count("\n"), limits.ROWS, "Keep fewer rows, or add them up by week or month."
    )
    if stated := re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        sample = text[:1_000_000]
        separator = max(SEPARATORS, key=lambda each: _fit(sample, each, hints))
    limits.require_within(
        name, "cells", text.count(separator) * (separator != " "), limits.CELLS, "Keep fewer columns."
    )
    return separator, _rows(text, separator, name)


def _rows(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
        text = re.sub(r" +(?=[(\[])", "\u00a0", text)
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for row in reader:
            yield reader.line_num, row
    except (csv.Error, ValueError):
        raise InputError(
            f"{name}: a cell is too long, or its quotes are not closed. Check the quotes."
        ) from None


def _fit(sample: str, separator: str, hints: Collection[str]) -> tuple[bool, int, bool, float]:
    """In order of weight: rows like the header exist; headers known; not mere spaces; the share of such rows."""
    try:
        rows = [row for _, row in islice(_rows(sample, separator, ""), SAMPLE_ROWS)]
    except InputError:
        return False, -1, False, 0
    place, known = find_header(rows, hints)
    if place is None or len(rows[place]) < 2:
        return False, 0, False, 0
    body = [row for row in rows[place + 1 :] if row]
    alike = sum(
        len(row) > 1 and abs(len(row) - len(rows[place])) <= (separator == " " or known > 1) for row in body
    )
    return alike > 0, known, separator != " ", alike / max(len(body), 1)
