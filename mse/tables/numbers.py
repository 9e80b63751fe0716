"""Numbers as text, with either decimal mark. A column's form is decided from all of it."""

import math
import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Array, Flags

_MARKS = "na n/a n.a. n.a #n/a #na <na> nan null none - -- – — . .. ... … ? missing #div/0!"
_FRENCH_AND_SPANISH = "nd n.d. n.d n/d #n/d s/d s.d. nc #¡div/0! manquant"
MISSING = ("", "sin datos", *_MARKS.split(), *_FRENCH_AND_SPANISH.split())
"""What people write for a missing value, in lower case."""

EITHER_MARK = ""
"""In place of a decimal mark, where a column reads the same with both."""

_SPACES = " \u00a0\u202f\u2009'’"
_THOUSANDS_MARK = {".": ",", ",": "."}
_LIKE_A_NUMBER = re.compile(r"[-+−]?[\d.,'\s]*\d[.,]?([eE][-+]?\d+)?")
_LARGEST = 1e100
_SAMPLE_CELLS = 1000


class NumberColumn(NamedTuple):
    """A column of text, read as numbers."""

    values: Array
    """NaN where a cell is missing or is no number."""
    unreadable: Flags
    """The cells that are neither a number nor a mark for a missing one."""


def looks_like_number(cell: str) -> bool:
    """A loose test, for telling data from headers and notes."""
    return bool(_LIKE_A_NUMBER.fullmatch(cell))


def as_flags(tested: pa.Array) -> Flags:
    """Arrow's booleans as NumPy's."""
    return tested.to_numpy(zero_copy_only=False)


def is_missing(cells: pa.Array) -> Flags:
    """Which cells are one of ``MISSING``."""
    return as_flags(pc.is_in(pc.utf8_lower(cells), pa.array(MISSING)))


def read_numbers(cells: pa.Array, decimal: str) -> NumberColumn:
    """With that decimal mark. Thousands may be marked by the other, a space or an apostrophe."""
    text = pc.if_else(pc.match_substring_regex(cells, _pattern(decimal)), cells, None)
    needs_cleaning = "[^0-9.eE-]" if decimal == "." else "[^0-9-]"
    if _any_holds(text, needs_cleaning):
        text = pc.replace_substring_regex(text, f"[{_SPACES}{_THOUSANDS_MARK[decimal]}]|^[+]", "")
        text = pc.replace_substring(text, ",", ".")
        text = pc.replace_substring(text, "−", "-")
    values = np.array(pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False))
    values[np.abs(values) > _LARGEST] = np.nan
    return NumberColumn(values, unreadable=np.isnan(values) & ~is_missing(cells))


def readings(cells: pa.Array) -> dict[str, NumberColumn]:
    """By decimal mark, the readings under which fewest cells fail. Two remain only if they differ."""
    if len(cells) > _SAMPLE_CELLS and (quick := _plain_readings(cells)):
        return quick
    point = read_numbers(cells, ".")
    if not _any_holds(cells, "[.,]"):
        return {EITHER_MARK: point}
    comma = read_numbers(cells, ",")
    if point.unreadable.sum() < comma.unreadable.sum():
        return {".": point}
    if comma.unreadable.sum() < point.unreadable.sum():
        return {",": comma}
    if np.array_equal(point.values, comma.values, equal_nan=True):
        return {EITHER_MARK: point}
    return {".": point, ",": comma}


def _plain_readings(cells: pa.Array) -> dict[str, NumberColumn] | None:
    """The same for a long column of digits and decimal points, without a pattern for every cell. Else None."""
    _, offsets, text = cells.buffers()
    if text is None or cells.type != pa.string():
        return None
    start, end = np.frombuffer(offsets, np.int32)[[cells.offset, cells.offset + len(cells)]]
    written = text[start:end].to_pybytes()
    if written.translate(None, b"0123456789.-"):
        return None
    has_point = b"." in written
    if has_point and not read_numbers(cells[:_SAMPLE_CELLS], ",").unreadable.any():
        return None
    is_empty = pc.equal(cells, "")
    try:
        numbers = pc.cast(
            pc.if_else(is_empty, None, cells) if pc.any(is_empty).as_py() else cells, pa.float64()
        )
    except pa.ArrowInvalid:
        return None
    values = numbers.to_numpy(zero_copy_only=False, writable=True)
    if (np.abs(values) > _LARGEST).any():
        return None
    return {"." if has_point else EITHER_MARK: NumberColumn(values, np.zeros(len(values), bool))}


def exact_text(number: float) -> str:
    """A stored number as text that has only one reading: 1.234 becomes 1.2340."""
    if math.isnan(number):
        return ""
    text = repr(float(number)).removesuffix(".0")
    has_three_decimals = text[-4:-3] == "." and "e" not in text
    return f"{text}0" if has_three_decimals else text


def _pattern(decimal: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(([{_THOUSANDS_MARK[decimal]}]\d{{3}})+|([{_SPACES}]\d{{3}})+)"
    whole = rf"(\d+|{grouped})"
    return rf"^[-+−]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d{{1,3}})?$"


def _any_holds(cells: pa.Array, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(cells, pattern)).as_py())


def holds_numbers(cells: pa.Array, *, sampled: int = 200) -> bool:
    """Whether most of a column's first filled cells are numbers."""
    sample = cells.filter(~is_missing(cells))[:sampled].to_pylist()
    return 2 * sum(map(looks_like_number, sample)) > len(sample)
