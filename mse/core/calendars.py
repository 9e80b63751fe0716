"""Closure calendars: the days of a 365-day year on which nobody may fish."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.months import SHORT_NAMES

DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
DAYS_IN_YEAR = sum(DAYS_IN_MONTH)
WHOLE_MONTH_CALENDARS = 1 << 12
"""How many calendars close whole months only."""

DaySpan = tuple[int, int]
"""A first and a last day, both included and counted from 0. It crosses New Year if the last comes first."""

_FIRST_DAYS = tuple(accumulate(DAYS_IN_MONTH[:-1], initial=0))
_DAYS_OF_MONTH = tuple(
    ((1 << days) - 1) << first for first, days in zip(_FIRST_DAYS, DAYS_IN_MONTH, strict=True)
)
_EVERY_DAY = (1 << DAYS_IN_YEAR) - 1
_SIX_MONTHS = 0b111111
_remembered = lru_cache(maxsize=4 * WHOLE_MONTH_CALENDARS)


def day_of_year(month: int, day: int) -> int:
    """A date, whose month and day count from 1, as a day from 0."""
    return _FIRST_DAYS[month - 1] + day - 1


def month_and_day(day: int) -> tuple[int, int]:
    """The inverse of ``day_of_year``."""
    month = bisect_right(_FIRST_DAYS, day)
    return month, day - _FIRST_DAYS[month - 1] + 1


def date_label(day: int) -> str:
    """``16 May``. It is stored, so it is not translated."""
    month, of_month = month_and_day(day)
    return f"{of_month} {SHORT_NAMES[month - 1]}"


class Calendar(NamedTuple):
    """A set of closed days. It is false if there is none, and has a set's ``|``, ``&``, ``-`` and ``^``."""

    closed_days: int = 0
    """Bit 0 is set when 1 January is closed."""

    @staticmethod
    def of(months: Iterable[int] = (), spans: Iterable[DaySpan] = ()) -> "Calendar":
        """The one that closes those months, from 1 to 12, and those spans of days."""
        closed = sum(_DAYS_OF_MONTH[month - 1] for month in set(months))
        for first, last in spans:
            from_first, to_last = _EVERY_DAY >> first << first, (2 << last) - 1
            closed |= from_first & to_last if first <= last else from_first | to_last
        return Calendar(closed)

    @staticmethod
    def from_text(text: str) -> "Calendar":
        """The one whose ``text`` that is."""
        if all(word.isdecimal() for word in text.split()):
            return Calendar.of(map(int, text.split()))
        days = {date_label(day): day for day in range(DAYS_IN_YEAR)}
        ends = (span.split("–") for span in text.split(" + "))
        return Calendar.of(spans=[(days[span[0]], days[span[-1]]) for span in ends])

    def __bool__(self) -> bool:
        return self.closed_days != 0

    def __or__(self, other: "Calendar") -> "Calendar":
        return Calendar(self.closed_days | other.closed_days)

    def __and__(self, other: "Calendar") -> "Calendar":
        return Calendar(self.closed_days & other.closed_days)

    def __sub__(self, other: "Calendar") -> "Calendar":
        return Calendar(self.closed_days & ~other.closed_days)

    def __xor__(self, other: "Calendar") -> "Calendar":
        return Calendar(self.closed_days ^ other.closed_days)

    @property
    def days(self) -> int:
        """How many are closed."""
        return self.closed_days.bit_count()

    @property
    def months(self) -> tuple[int, ...]:
        """The months, from 1 to 12, that are closed throughout."""
        return _months(self)

    @property
    def month_bits(self) -> int:
        """The same as the grid's kernels take them: bit 0 is set when January is closed throughout."""
        return sum(1 << (month - 1) for month in self.months)

    @property
    def open_share(self) -> Array:
        """The share of each month's days that are open, from January. It is read-only."""
        return _open_share(self)

    @property
    def is_open(self) -> Flags:
        """Whether each month has an open day, from January."""
        return self.open_share > 0

    def open_days(self, month: int) -> list[bool]:
        """Whether each day of a month, from 1 to 12, is open."""
        days = self.closed_days >> _FIRST_DAYS[month - 1]
        return [not days >> day & 1 for day in range(DAYS_IN_MONTH[month - 1])]

    @property
    def months_closed(self) -> float:
        """Its length in months, of which each counts by its closed share."""
        return _months_closed(self)

    @property
    def part_months(self) -> "Calendar":
        """Its days in the months that are partly open. It is false for a calendar of whole months."""
        return _part_months(self)

    @property
    def closures(self) -> int:
        """How many ``spans`` it has."""
        return max((self.closed_days & ~self._days_after_closed).bit_count(), bool(self))

    @property
    def _days_after_closed(self) -> int:
        return (self.closed_days << 1 | self.closed_days >> (DAYS_IN_YEAR - 1)) & _EVERY_DAY

    @property
    def spans(self) -> list[DaySpan]:
        """Each unbroken closure, by its first day. 31 December runs on into 1 January."""
        closed = self.closed_days
        if closed == _EVERY_DAY:
            return [(0, DAYS_IN_YEAR - 1)]
        day_before_is_closed = self._days_after_closed
        firsts = _days_in(closed & ~day_before_is_closed)
        lasts = sorted((day - 1) % DAYS_IN_YEAR for day in _days_in(day_before_is_closed & ~closed))
        if lasts and lasts[0] < firsts[0]:
            lasts = [*lasts[1:], lasts[0]]
        return list(zip(firsts, lasts, strict=True))

    @property
    def label(self) -> str:
        """``Mar + Sep–Oct``, ``16 May–30 Jun`` or ``none``. It is in stored names, so it is not translated."""
        end_label = date_label if self.part_months else _month_label
        closures = ("–".join(dict.fromkeys(map(end_label, span))) for span in self.spans)
        return " + ".join(closures) or "none"

    @property
    def text(self) -> str:
        """For the ``closed_months`` column: ``3 9 10``, or empty; or the ``label`` if it closes part of a month."""
        return self.label if self.part_months else " ".join(map(str, self.months))


ALWAYS_OPEN = Calendar()
ALWAYS_CLOSED = Calendar(_EVERY_DAY)


@dataclass(frozen=True)
class Calendars:
    """A column of calendars. A grid may have millions of rows, but few distinct calendars."""

    distinct: tuple[Calendar, ...]
    place: Ints
    """Each row's place among ``distinct``."""

    @classmethod
    def of(cls, calendars: Iterable[Calendar]) -> "Calendars":
        """With a row for each."""
        places: dict[Calendar, int] = {}
        place = np.array([places.setdefault(each, len(places)) for each in calendars], int)
        return cls(tuple(places), place)

    def __getitem__(self, row: int) -> Calendar:
        return self.distinct[int(self.place[row])]

    def __len__(self) -> int:
        return len(self.place)

    def take(self, rows: Ints) -> "Calendars":
        """Those rows alone."""
        return Calendars(self.distinct, self.place[rows])

    def equal(self, calendar: Calendar) -> Flags:
        """The rows that hold that calendar."""
        return np.array([each == calendar for each in self.distinct])[self.place]

    def months_from(self, calendar: Calendar) -> Array:
        """How far each row is from that calendar: the months in which one is closed and the other open."""
        return np.array([_months_between(each, calendar) for each in self.distinct])[self.place]

    @cached_property
    def month_bits(self) -> Ints:
        """Each row's ``Calendar.month_bits``."""
        return np.array([each.month_bits for each in self.distinct])[self.place]

    @cached_property
    def months_closed(self) -> Array:
        """Each row's ``Calendar.months_closed``."""
        return np.array([each.months_closed for each in self.distinct])[self.place]

    @cached_property
    def has_part_months(self) -> Flags:
        """Whether each row closes part of a month."""
        shares = self.distinct_open_shares
        return np.asarray(((shares > 0) & (shares < 1)).any(axis=1))[self.place]

    def open_shares(self, rows: Ints) -> Array:
        """Those rows' ``Calendar.open_share``, as ``[row, month]``."""
        return self.distinct_open_shares[self.place[rows]]

    @cached_property
    def distinct_open_shares(self) -> Array:
        """``[place among distinct, month]``."""
        return np.array([each.open_share for each in self.distinct])


class HalfYears(NamedTuple):
    """Calendars of whole months, each split into a pattern of open months for each half of the year.

    Thousands of calendars share at most 64 patterns in each half.
    """

    is_open: Flags
    """``[month, pattern]``: each half's distinct patterns."""
    patterns: Ints
    """``[half]``: how many there are."""
    pattern_of: Ints
    """``[half, calendar]``: the two that make up each calendar."""

    @classmethod
    def of(cls, month_bits: Ints) -> "HalfYears":
        """From each calendar's ``month_bits``."""
        halves = [
            np.unique(half, return_inverse=True) for half in (month_bits & _SIX_MONTHS, month_bits >> 6)
        ]
        patterns = np.array([len(distinct) for distinct, _ in halves])
        is_open = np.zeros((12, patterns.max()), bool)
        for half, (distinct, _) in enumerate(halves):
            is_open[6 * half : 6 * half + 6, : len(distinct)] = (distinct >> np.arange(6)[:, None]) & 1 == 0
        return cls(is_open, patterns, np.array([inverse for _, inverse in halves]))


@cache
def whole_month_calendars() -> tuple[Calendar, ...]:
    """All of them, in the order of their ``month_bits``."""
    calendars = [0]
    for days in _DAYS_OF_MONTH:
        calendars += [each | days for each in calendars]
    return tuple(map(Calendar, calendars))


@_remembered
def _months(calendar: Calendar) -> tuple[int, ...]:
    return tuple(month for month, days in enumerate(_DAYS_OF_MONTH, 1) if calendar.closed_days & days == days)


@_remembered
def _part_months(calendar: Calendar) -> Calendar:
    return calendar - Calendar.of(calendar.months)


@_remembered
def _open_share(calendar: Calendar) -> Array:
    share = np.array([(days & ~calendar.closed_days).bit_count() for days in _DAYS_OF_MONTH]) / DAYS_IN_MONTH
    share.flags.writeable = False
    return share


@_remembered
def _months_closed(calendar: Calendar) -> float:
    return 12 - float(calendar.open_share.sum())


def _months_between(one: Calendar, other: Calendar) -> float:
    """Dates count by their days, so that closures of one length are equally far wherever they fall."""
    if one.part_months or other.part_months:
        return 12 * (one ^ other).days / DAYS_IN_YEAR
    return (one ^ other).months_closed


def _days_in(bits: int) -> list[int]:
    days = []
    while bits:
        days.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return days


@cache
def _month_label(day: int) -> str:
    return SHORT_NAMES[month_and_day(day)[0] - 1]
