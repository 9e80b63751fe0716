"""Numbers as text, with either decimal mark. A column's form is decided from all of it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mse.core.arrays import Array, Flags

_MARKS = "na n/a n.a. n.a #n/a #na <na> nan null none - -- – — . .. ... … ? missing #div/0!"
_FRENCH_AND_SPANISH = "nd n.d. n.d n/d #n/d s/d s.d. nc #¡div/0! manquant"
MISSING = ("", "sin datos", *_MARKS.split(), *_FRENCH_AND_SPANISH.split())

_SPACES = " \u00a0\u202f\u2009'’"


class Reading(NamedTuple):
    values: Array
    """NaN where a cell is missing or is no number."""
    bad: Flags


def _pattern(decimal: str, group: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}(([{group}]\d{{3}})+|([{_SPACES}]\d{{3}})+))"
    return rf"^[-+−]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d{{1,3}})?$"


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cells: pa.Array) -> Flags:
    return pc.is_in(pc.utf8_lower(cells), pa.array(MISSING)).to_numpy(zero_copy_only=False)


def read_numbers(cells: pa.Array, decimal: str) -> Reading:
    valid = pc.match_substring_regex(cells, _PATTERNS[decimal])
    text = pc.if_else(valid, cells, None)
    if pc.any(pc.match_substring_regex(text, "[^0-9.eE-]" if decimal == "." else "[^0-9-]")).as_py():
        text = pc.replace_substring_regex(text, f"[{_SPACES}{'.,'.replace(decimal, '')}]|^[+]", "")
        text = pc.replace_substring(pc.replace_substring(text, ",", "."), "−", "-")
    values = np.array(pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False))
    values[np.abs(values) > 1e100] = np.nan
    return Reading(values, np.isnan(values) & ~is_missing(cells))


def readings(cells: pa.Array) -> dict[str, Reading]:
    """By decimal mark, the readings under which fewest cells fail. Two remain only if they differ."""
    point = read_numbers(cells, ".")
    if not pc.any(pc.match_substring_regex(cells, "[.,]")).as_py():
        return {"": point}
    comma = read_numbers(cells, ",")
    if point.bad.sum() != comma.bad.sum():
        return {".": point} if point.bad.sum() < comma.bad.sum() else {",": comma}
    return (
        {"": point}
        if np.array_equal(point.values, comma.values, equal_nan=True)
        else {".": point, ",": comma}
    )


def exact_text(number: float) -> str:
    """A stored number as text that has only one reading: 1.234 becomes 1.2340."""
    if number != number:
        return ""
    text = repr(float(number)).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
