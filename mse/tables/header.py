"""Find a table's header among the first rows of a file."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from mse.core import limits
from mse.core.words import month_named, plain
from mse.tables.cell_forms import PROVISIONAL
from mse.tables.numbers import looks_like_number
from mse.tables.roles import is_role, meaning_of

SAMPLE_ROWS = 200
"""The first rows of a file, from which its form is judged."""

_ROWS_SEARCHED = 60
_LONGEST_HEADER = 99
_LONGEST_MONTH = 19
_FEWEST_MONTHS_ACROSS = 6
_FEWEST_PERIODS_IN_A_RUN = 3
_YEAR_OR_SEASON = re.compile(rf"((?:19|20)\d\d)(?:[-/–](?:19|20)?\d\d)? ?(?:{PROVISIONAL}|\(?[a-zA-Z]\)?)?")
_TIME_ROLES = ("date", "year", "month", "week", "day", "season")


class Header(NamedTuple):
    """Where the header is, from 0, and how many of its cells are names that the reader knows."""

    row: int
    known_names: int


def find_header(rows: Sequence[Sequence[str]], hints: Collection[str] = ()) -> Header | None:
    """The first row with the most known names, if it has two; or else the first that is wide and mostly words.

    ``hints`` are further names to know, as ``mse.core.words.plain`` writes them.
    """
    filled = [[cell.strip() for cell in row[: limits.COLUMNS + 1] if cell.strip()] for row in rows]
    candidates = [Header(row, known_names(cells, hints)) for row, cells in enumerate(filled[:_ROWS_SEARCHED])]
    best = max(candidates, key=lambda header: header.known_names, default=None)
    if best and best.known_names >= 2:
        return best
    least_width = _least_header_width(filled)
    for header in candidates:
        cells = filled[header.row]
        words = sum(not looks_like_number(cell) for cell in cells)
        if words == len(cells) - 2 and all(map(is_year, cells[-2:])):
            words += 2 * (abs(int(cells[-1]) - int(cells[-2])) == 1)
        if len(cells) >= least_width and 2 * words > len(cells) and not cells[0].startswith("#"):
            return header
    return None


def is_year(cell: str) -> bool:
    """Whether it is a year from 1900 to 2099."""
    return bool(re.fullmatch(r"(19|20)\d\d", cell))


def is_time(header: str) -> bool:
    """Whether it names a date, or a part of one."""
    return meaning_of(header).role in _TIME_ROLES


def periods_across(cells: Sequence[str]) -> list[int]:
    """Which cells of a row are years, seasons or months that head columns. A row of data has none."""
    months = [index for index, cell in enumerate(cells) if len(cell) <= _LONGEST_MONTH and month_named(cell)]
    if len({cells[index] for index in months}) >= _FEWEST_PERIODS_IN_A_RUN:
        return months
    years = {
        index: int(found[1]) for index, cell in enumerate(cells) if (found := _YEAR_OR_SEASON.fullmatch(cell))
    }
    if any(looks_like_number(cell) for index, cell in enumerate(cells) if index not in years):
        return []
    # Catches may be near 2,000 too, but do not go up in even steps.
    steps = [later - earlier for earlier, later in pairwise(years.values())]
    even = max(steps.count(step) for step in (1, -1, 5, 10))
    return list(years) if len(years) >= _FEWEST_PERIODS_IN_A_RUN and 2 * even >= len(steps) else []


def months_across(headers: Sequence[str]) -> dict[str, int]:
    """The headers that are months, with their numbers, if there are enough to make a year × month layout."""
    by_number = {str(month): month for month in range(1, 13)}
    if list(headers[1:13]) == list(by_number):
        return by_number
    found = {
        header: month
        for header in headers
        if len(header) <= _LONGEST_MONTH and (month := month_named(header))
    }
    each_once = len(set(found.values())) == len(found)
    return found if each_once and len(found) >= _FEWEST_MONTHS_ACROSS else {}


def _least_header_width(rows: list[list[str]]) -> int:
    """A header may be one cell short of the usual row of numbers, as it is above R's row names."""
    widths = Counter(len(cells) for cells in rows if any(map(looks_like_number, cells)))
    usual = widths.most_common(1)[0][0] if widths else 1
    return usual - 1 if usual > 2 else usual


def known_names(cells: list[str], hints: Collection[str]) -> int:
    """How many of a row's filled cells are names of roles, ``hints``, years or months."""
    words = [cell for cell in cells if len(cell) <= _LONGEST_HEADER and not looks_like_number(cell)]
    if not words:
        return len(periods_across(cells))
    named = sum(is_role(meaning_of(word).role) or plain(word) in hints for word in words)
    if meaning_of(words[0]).role == "month":
        return named + sum(map(is_year, cells))
    return named + max(len(months_across(cells)), len(periods_across(cells)))
