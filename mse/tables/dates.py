"""Dates as text, in any of the forms that people type and spreadsheets write."""

import re
from contextlib import suppress
from datetime import date, timedelta

import numpy as np

from mse.core.arrays import Dates
from mse.core.words import month_named, plain

ORDERS = ("day-first", "month-first")

_TIME = re.compile(r"[T ,]+\d{1,2}[:h]\d\d.*$")
_WEEKDAY = re.compile(r"^[^\W\d][^\s\d]*\s+(?=\d+[-/.]\d+[-/.]\d+$)")
_ONE_NUMBER = re.compile(r"(\d{4,8})([.,]0+)?|(\d{5})[.,]\d+")
_ORDINAL_ENDING = re.compile(r"(?<=\d)(er|st|nd|rd|th|o)(?![a-z])")
_THREE_NUMBERS = re.compile(r"([0-9]+)[-/.]([0-9]+)[-/.]([0-9]+)")
_ISO = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}|")
_EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
_NO_DAY = np.iinfo(np.int64).min
"""NaT, as a number."""
_FILLERS = ("de", "del", "of")
_EXCEL_DAYS = range(10_000, 80_000)
_EXCEL_START = date(1899, 12, 30)
_FIRST_TWO_DIGIT_YEAR = 1950


def read_date(text: str, order: str) -> date | None:
    """The date, or None. A month stands for its first day, and a year for 1 January.

    ``order``, one of ``ORDERS``, settles only forms such as 01/02/2003.
    """
    try:
        return _read(_WEEKDAY.sub("", _TIME.sub("", text)), order)
    except (ValueError, OverflowError):
        return None


def read_dates(texts: list[str], order: str) -> Dates:
    """As ``read_date`` for each, with NaT for None."""
    if all(map(_ISO.fullmatch, texts)):
        with suppress(ValueError):
            return np.array(texts, "datetime64[D]")
    days = [read_date(text, order) for text in texts]
    counts = np.array([day.toordinal() - _EPOCH_ORDINAL if day else _NO_DAY for day in days], np.int64)
    return counts.view("datetime64[D]")


def is_monthly_run(days: Dates) -> bool:
    """Whether they are month after month across a new year. Read the other way, those are a few days of January."""
    months = np.sort(days[~np.isnat(days)]).astype("datetime64[M]")
    if len(months) <= 2 or (np.diff(months).astype(int) != 1).any():
        return False
    return bool(np.ptp(months.astype("datetime64[Y]")))


def serial_of_1904(text: str) -> date | None:
    """The date that a number is in a workbook that counts days from 1904, as Excel for the Mac did."""
    found = re.fullmatch(r"(\d{5})(\.\d+)?", text)
    return date(1904, 1, 1) + timedelta(int(found[1])) if found and int(found[1]) in _EXCEL_DAYS else None


def date_words(text: str) -> tuple[list[str], list[str]]:
    """The names and the numbers of a date, less its time of day, and words such as ``de``."""
    words = re.findall(r"[a-z]+|[0-9]+", _ORDINAL_ENDING.sub("", plain(_TIME.sub("", text))))
    names = [word for word in words if not word.isdigit() and word not in _FILLERS]
    return names, [word for word in words if word.isdigit()]


def _read(text: str, order: str) -> date | None:
    if found := _ONE_NUMBER.fullmatch(text):
        return _from_one_number(found[1] or found[3])
    if found := _THREE_NUMBERS.fullmatch(text):
        return _from_numbers(list(found.groups()), order)
    names, numbers = date_words(text)
    if names:
        return _from_month_name(names, numbers)
    return _from_numbers(numbers, order)


def _from_one_number(digits: str) -> date | None:
    """2001, 200111 or 20011115; or, with five digits, Excel's count of days."""
    if len(digits) == 5:
        return _EXCEL_START + timedelta(int(digits)) if int(digits) in _EXCEL_DAYS else None
    if len(digits) == 7:
        return None
    return date(int(digits[:4]), int(digits[4:6] or 1), int(digits[6:] or 1))


def _from_month_name(names: list[str], numbers: list[str]) -> date | None:
    """The year is the first number if that has four digits, and otherwise the last."""
    month = month_named(names[0])
    if month is None or len(names) > 1 or not 1 <= len(numbers) <= 2:
        return None
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return date(full_year(year), month, int(day[0]) if day else 1)


def _from_numbers(numbers: list[str], order: str) -> date | None:
    if len(numbers) == 2 and any(len(number) == 4 for number in numbers):
        year, month = sorted(numbers, key=len, reverse=True)
        return date(int(year), int(month), 1)
    if len(numbers) != 3:
        return None
    if len(numbers[0]) == 4:
        year, month, day = numbers
    elif order == "day-first":
        day, month, year = numbers
    else:
        month, day, year = numbers
    return date(full_year(year), int(month), int(day))


def full_year(digits: str) -> int:
    """The year that four digits, or two, stand for."""
    if len(digits) == 4:
        return int(digits)
    if len(digits) == 2:
        return _FIRST_TWO_DIGIT_YEAR + (int(digits) - _FIRST_TWO_DIGIT_YEAR) % 100
    raise ValueError(digits)
