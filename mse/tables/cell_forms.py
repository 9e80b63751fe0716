"""What people write in a cell besides a bare number or date: a mark, a unit, hours and minutes, or two dates."""

import re
from datetime import date

from mse.core.words import month_named, plain
from mse.tables.dates import read_date

PROVISIONAL = (
    r"\s*(?:\*+|[(\[](?i:[a-z]\.?|(?:prov|pr[eé]l|estim|revis|révis)[a-zéóáí]*\.?|(?:est|rev)\.?|\*+)[)\]])"
)
"""A mark after a time or a number, such as ``*``, ``(p)`` or ``(prov.)``."""

_HOURS = re.compile(r"(\d{1,9})(?::| ?h ?)([0-5]\d)(?::([0-5]\d))?")
_NUMBER_AND_UNIT = re.compile(r"(\d(?:[\d.,'\s]*\d)?)\s*([^\W\d_]+(?: ?/ ?[^\W\d_]+)?)\.?")
_RANGE_WORDS = frozenset({"du", "au", "de", "del", "al", "a", "ate", "desde", "hasta", "from", "to", "of"})
_ORDINAL_ENDING = re.compile(r"(?<=\d)(er|st|nd|rd|th|o)(?![a-z])")


def without_mark(text: str) -> str:
    """Less a ``PROVISIONAL`` mark at its end."""
    return re.sub(PROVISIONAL + "$", "", text) or text


def hours_of(text: str) -> float | None:
    """Of ``120:30``, ``120:30:00`` or ``120h30``."""
    found = _HOURS.fullmatch(text)
    return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600 if found else None


def number_and_unit(text: str) -> tuple[str, str] | None:
    """Of ``12.000 kg``. The unit is any one word, in lower case."""
    found = _NUMBER_AND_UNIT.fullmatch(text)
    return (found[1], found[2].lower()) if found else None


def date_range(text: str, order: str) -> tuple[date, date] | None:
    """The first and last day of ``du 23/11/2020 au 29/11/2020``, ``23-29 Nov 2020`` or ``Nov 23-29, 2020``."""
    words = re.findall(r"[a-z]+|[0-9]+", _ORDINAL_ENDING.sub("", plain(text)))
    words = [word for word in words if word not in _RANGE_WORDS]
    if ":" in text or not 4 <= len(words) <= 6:
        return None
    if len(words) == 4 and month_named(words[0]):
        words.insert(2, words[0])
    start, end = words[:-3], words[-3:]
    first, last = (read_date(" ".join(each), order) for each in (start + end[len(start) :], end))
    if first and last and first > last and len(start) == 2:
        first = read_date(" ".join([*start, str(last.year - 1)]), order)
    return (first, last) if first and last and 0 <= (last - first).days <= 365 else None
