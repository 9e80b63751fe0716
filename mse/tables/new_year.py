"""Seasons over New Year: their labels, and which of their months or weeks lie in the second year."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from mse.core.arrays import Flags, Ints, Labels
from mse.tables.cell_forms import PROVISIONAL
from mse.tables.dates import full_year

CYCLES = {"month": 12, "week": 52}
"""The periods that every year has."""

_PROVISIONAL = f"(?:{PROVISIONAL})?"
_SEASON_WORD = r"(?i:(?:season|saison|campagne|temporada|campa[nñ]h?a|[eé]poca|safra|zafra|fy)\s*)?"
_YEAR = re.compile(r"((?:1[89]|20)\d\d)" + _PROVISIONAL)
_SPAN = re.compile(_SEASON_WORD + r"(\d{4}|\d\d)\s*[-/_–—]\s*(\d{4}|\d\d)" + _PROVISIONAL)


def span_start(label: str) -> int | None:
    """The first year of ``2018/19``, ``2018-2019`` or ``18/19``. None unless the second is the next one."""
    found = _SPAN.fullmatch(label)
    if found is None:
        return None
    first = full_year(found[1])
    return first if (first + 1) % 10 ** len(found[2]) == int(found[2]) else None


def start_year(label: str) -> int | None:
    """The year that a label is, or the first of the two that it spans."""
    return int(found[1]) if (found := _YEAR.fullmatch(label)) else span_start(label)


def are_spans(labels: Sequence[str]) -> bool:
    """Whether some span two years and any others are years. In a run of months, 2011-12 has 2011-11 beside it."""
    return any(map(span_start, labels)) and all(map(start_year, labels))


def opening_in_order(times: Ints, cycle: int) -> int | None:
    """The month or week that opens a season, if these run over New Year in order, forwards or backwards."""
    seen = pd.unique(times)
    if len(seen) < 2 or np.ptp(seen) + 1 == len(seen) < cycle:
        return None
    cycle = max(cycle, seen.max())
    forwards = (np.diff(seen) % cycle).sum()
    backwards = (-np.diff(seen) % cycle).sum()
    if _is_sorted(seen) and (len(seen) > 2 or seen[0] < seen[1] or forwards > cycle / 4):
        return None
    opening = seen[0] if forwards <= backwards else seen[-1]
    return int(opening) if min(forwards, backwards) < cycle and opening != seen.min() else None


def opening_after_gap(times: Ints, cycle: int) -> int | None:
    """The month or week after the longest gap, if these lie on both sides of New Year."""
    seen = np.unique(times)
    gaps = np.diff(seen)
    if len(seen) < 2 or seen[0] != 1 or seen[-1] < cycle or gaps.max() == 1:
        return None
    return int(seen[gaps.argmax() + 1])


def in_second_year(times: Ints, season: Ints | Labels, cycle: int, *, spans_years: bool = False) -> Flags:
    """Which rows come after New Year in their season.

    The order of the rows shows it; or, in shuffled rows, the gap between seasons. Rows sorted from January may be a
    calendar year with a closure, so their gap counts only if the season is known to span two years.
    """
    later = np.zeros(len(times), bool)
    one_sided = []
    for rows in groups(season):
        own = times[rows]
        opening = opening_in_order(own, cycle)
        seen = pd.unique(own)
        if opening is None and (spans_years or len(seen) == 2 or not _is_sorted(seen)):
            opening = opening_after_gap(own, cycle)
        if opening is None:
            one_sided.append(rows)
        else:
            later[rows] = own < opening
    if spans_years and later.any():
        # A table may start in the middle of a season, after New Year.
        last_after_new_year = times[later].max()
        for rows in one_sided:
            later[rows] = times[rows].max() <= last_after_new_year
    return later


def groups(labels: Ints | Labels) -> Iterator[Ints]:
    """The rows of each label, in the file's order."""
    codes, _ = pd.factorize(labels)
    order = np.argsort(codes, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def _is_sorted(values: Ints) -> bool:
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())
