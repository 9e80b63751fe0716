"""Dates as text. A column's form is decided from all of it."""

import re
from datetime import date, timedelta

from mse.core.words import month_named, plain

ORDERS = ("day-first", "month-first")

_TIME = re.compile(r"[T ,]+\d{1,2}[:h]\d\d.*$")
_EXCEL_DAYS = range(10_000, 80_000)
_EXCEL_START = date(1899, 12, 30)
_LAST_TWO_DIGIT_YEAR = 2049


def read_date(text: str, order: str) -> date | None:
    """A month stands for its first day, and a year for 1 January. ``order`` settles only 01/02/2003."""
    try:
        return _read(_TIME.sub("", text), order)
    except (ValueError, OverflowError):
        return None


def _read(text: str, order: str) -> date | None:
    if found := re.fullmatch(r"(\d{4,8})([.,]0+)?|(\d{5})[.,]\d+", text):
        digits = found[1] or found[3]
        if len(digits) == 5:
            return _EXCEL_START + timedelta(int(digits)) if int(digits) in _EXCEL_DAYS else None
        return (
            date(int(digits[:4]), int(digits[4:6] or 1), int(digits[6:] or 1)) if len(digits) != 7 else None
        )
    words = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=\d)(er|st|nd|rd|th|o)(?![a-z])", "", plain(text)))
    words = [word for word in words if word not in ("de", "del", "of")]
    numbers, names = [w for w in words if w.isdigit()], [w for w in words if not w.isdigit()]
    if names:
        month = month_named(names[0])
        if month is None or len(names) > 1 or not 1 <= len(numbers) <= 2:
            return None
        year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return date(_year(year), month, int(day[0]) if day else 1)
    if len(numbers) == 2 and 4 in map(len, numbers):
        year, month_text = sorted(numbers, key=len, reverse=True)
        return date(int(year), int(month_text), 1)
    if len(numbers) != 3:
        return None
    if len(numbers[0]) == 4:
        return date(*map(int, numbers))
    day_text, month_text = numbers[:2] if order == "day-first" else numbers[1::-1]
    return date(_year(numbers[2]), int(month_text), int(day_text))


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return (
        int(digits) if len(digits) == 4 else _LAST_TWO_DIGIT_YEAR - (_LAST_TWO_DIGIT_YEAR - int(digits)) % 100
    )
