"""The distinct texts of a column of time, read together: ISO weeks, days with no year, and dated months."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from mse.core.arrays import Dates, Ints
from mse.core.words import month_named, plain
from mse.tables.dates import ORDERS, date_words, full_year, is_monthly_run, read_date
from mse.tables.new_year import opening_after_gap, opening_in_order

_WEEK_WORD = r"(?:w|wk|week|s|se|sem|semaine|semana)_?"
_YEAR_THEN_WEEK = re.compile(rf"(\d{{4}})_?{_WEEK_WORD}(\d\d?)")
_WEEK_THEN_YEAR = re.compile(rf"{_WEEK_WORD}(\d\d?)_(?:de_|of_)?(\d{{4}})")
_YEAR_AND_NUMBER = re.compile(r"((?:19|20)\d\d)(?:_|(?=\d\d$))(\d\d?)")
_NUMBER_AND_YEAR = re.compile(r"(\d\d?)_(\d{4})")
_WEEK_ALONE = re.compile(rf"{_WEEK_WORD}(\d\d?)")
_LEAP_YEAR = 2000
_LONGEST_USUAL_GAP_DAYS = 16


def year_and_week(text: str, *, under_week: bool) -> tuple[int, int] | None:
    """Of ``2019-W05`` or ``S05 2019``. Under a header that says week, ``2019-05`` and ``201905`` are weeks too."""
    words = plain(text)
    year_first = _YEAR_THEN_WEEK.fullmatch(words) or (under_week and _YEAR_AND_NUMBER.fullmatch(words))
    if year_first:
        return int(year_first[1]), int(year_first[2])
    week_first = _WEEK_THEN_YEAR.fullmatch(words) or (under_week and _NUMBER_AND_YEAR.fullmatch(words))
    return (int(week_first[2]), int(week_first[1])) if week_first else None


def week_alone(text: str) -> int | None:
    """Of ``W05`` or ``Semaine 5``."""
    found = _WEEK_ALONE.fullmatch(plain(text))
    return int(found[1]) if found else None


def month_alone(text: str) -> int | None:
    """Of ``M11``, or of a number with its own month's name, as in ``11 - Nov``."""
    names, numbers = date_words(text)
    if len(names) != 1 or len(numbers) != 1:
        return None
    return int(numbers[0]) if names == ["m"] or month_named(names[0]) == int(numbers[0]) else None


def is_month_then_year(text: str) -> bool:
    """Whether it is a spreadsheet's month and year, ``Mar-10``, and not ``Mar 10`` or ``10-Mar``."""
    return bool(re.fullmatch(r"[^\W\d]+\.?[-/]\d\d", text))


def whole_dates(texts: Sequence[str], order: str | None) -> list[Dates]:
    """Each different way in which all of the texts are dates."""
    found: list[Dates] = []
    for each in [order] if order else ORDERS:
        if read_date(texts[0], each) is None:
            continue
        days = np.array([read_date(text, each) for text in texts], "datetime64[D]")
        if not np.isnat(days).any() and not any(np.array_equal(days, other) for other in found):
            found.append(days)
    return found


def short_months(texts: Sequence[str], *, in_any_year: bool = False) -> Dates | None:
    """``11/23, 12/23, 01/24``, or ``23/11, 23/12, 24/01``, if they are month after month across a new year.

    ``in_any_year`` accepts a run inside one year too, for a column that is known to hold months.
    """
    if not all(re.fullmatch(r"\d\d?[-/.]\d\d?", text) for text in texts):
        return None
    pairs = [re.split(r"[-/.]", text) for text in texts]
    for ordered in (pairs, [pair[::-1] for pair in pairs]):
        if all(1 <= int(month) <= 12 and len(year) == 2 for month, year in ordered):
            days = np.array(
                [date(full_year(year), int(month), 1) for month, year in ordered], "datetime64[D]"
            )
            steps = np.diff(np.sort(days).astype("datetime64[M]")).astype(int)
            if is_monthly_run(days) or (in_any_year and len(steps) and (steps == 1).all()):
                return days
    return None


def days_without_year(texts: Sequence[str], order: str | None) -> list[tuple[Ints, Ints]]:
    """Each way in which the texts, in the file's order, are a month and a day: ``01-mars``, ``Mar 1`` or ``15/03``."""
    parts = []
    for text in texts:
        names, numbers = date_words(text)
        if len(names) > 1 or len(names) + len(numbers) != 2 or any(len(number) > 2 for number in numbers):
            return []
        parts.append((month_named(names[0]) or 0, int(numbers[0])) if names else tuple(map(int, numbers)))
    first, second = np.array(parts).T
    if date_words(texts[0])[0]:
        as_days = _days_of_season(first, second)
        return [] if as_days is None or _numbers_are_years(texts, as_days) else [(first, second)]
    by_order = {"day-first": (second, first), "month-first": (first, second)}
    ways = [by_order[each] for each in ([order] if order else ORDERS)]
    return [
        way for way in ways if (days := _days_of_season(*way)) is not None and (order or _are_close(days))
    ]


def _days_of_season(month: Ints, day: Ints) -> Ints | None:
    """A count of days that runs on over New Year. None if a month has no such day."""
    try:
        counts = [
            date(_LEAP_YEAR, *pair).toordinal() for pair in zip(month.tolist(), day.tolist(), strict=True)
        ]
    except ValueError:
        return None
    opening = opening_in_order(month, 12) or opening_after_gap(month, 12) or 1
    return np.array(counts) + 366 * (month < opening)


def _are_close(days: Ints) -> bool:
    return len(days) > 1 and bool(np.median(np.diff(np.sort(days))) <= _LONGEST_USUAL_GAP_DAYS)


def _numbers_are_years(texts: Sequence[str], days: Ints) -> bool:
    """Whether ``nov-01`` is November 2001 here, and not its first day. The reading that runs evenly wins."""
    as_years = whole_dates(texts, ORDERS[0])
    if not as_years:
        return False
    months = as_years[0].astype("datetime64[M]").astype(int)
    if len(set(months % 12)) == 1:
        return is_month_then_year(texts[0])
    # Two days apart is 28 February and 1 March.
    runs_by_day = len(days) > 2 and np.ptp(gaps := np.diff(np.sort(days))) <= 1 and gaps.max() <= 8
    if runs_by_day:
        return False
    if is_monthly_run(as_years[0]):
        return True
    next_month = sum(abs(after - before) == 1 for before, after in pairwise(months))
    near_day = sum(abs(after - before) <= 7 for before, after in pairwise(days))
    if texts[0][0].isdigit():
        return np.ptp(months // 12) > 0 and next_month > max(near_day, len(texts) / 2)
    return near_day <= max(next_month, len(texts) / 2)
