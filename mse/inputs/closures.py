"""Closures by date, as a file states them."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator, create_model

from mse.core.calendars import DAYS_IN_MONTH, Calendar, DaySpan, date_label, day_of_year
from mse.core.documents import Document
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.core.words import month_named
from mse.inputs.base import Spec, key, problem


def read_day(text: object) -> int:
    """``16 May`` or ``May 16``, in any of the reader's languages, as a day of the year from 0."""
    written = text if isinstance(text, str) else ""
    numbers = re.findall(r"\d+", written)
    months = [month for word in re.findall(r"[^\W\d_]{3,}", written) if (month := month_named(word))]
    if len(numbers) != 1 or len(months) != 1 or len(numbers[0]) > 2:
        raise problem(tr('{text} is not a day and a month. Write it as "16 May", with no year.', text=text))
    month, day = months[0], int(numbers[0])
    if not 1 <= day <= DAYS_IN_MONTH[month - 1]:
        raise problem(
            tr(
                "there is no {text} in a year of 365 days. Use a day of {month} from 1 to {days}.",
                text=text,
                month=tr(MONTH_NAMES[month - 1]),
                days=DAYS_IN_MONTH[month - 1],
            )
        )
    return day_of_year(month, day)


Date = Annotated[str, BeforeValidator(lambda text: date_label(read_day(text)))]


class _Span(Spec):
    @property
    def days(self) -> DaySpan:
        """Its first and last day of the year."""
        ends = dict(self)
        return read_day(ends["from"]), read_day(ends["to"])


# "from" is a word of Python's, so a class statement cannot declare it.
_ENDS: dict[str, Any] = {
    "from": (Date, key(name="the first closed day", about='Such as `"16 May"`.')),
    "to": (Date, key(name="the last closed day", about='Such as `"30 June"`.')),
}
if TYPE_CHECKING:
    Span = _Span
else:
    _ABOUT = "A closure by date. Both days are included, and it may cross New Year."
    Span = create_model("Span", __base__=_Span, __doc__=_ABOUT, __module__=__name__, **_ENDS)


def _apart(spans: tuple[Span, ...]) -> tuple[Span, ...]:
    for one, other in combinations([Calendar.of(spans=[span.days]) for span in spans], 2):
        if one & other:
            raise problem(tr("two spans overlap, in {days}. Join them into one.", days=(one & other).label))
    return spans


Spans = Annotated[tuple[Span, ...], AfterValidator(_apart)]


def calendar_of(closed_months: Iterable[int], closed: Iterable[Span]) -> Calendar:
    """The calendar that the two keys state together."""
    return Calendar.of(closed_months, [span.days for span in closed])


def closure_keys(calendar: Calendar) -> Document:
    """The keys that state a calendar: ``closed_months`` and, if it closes part of a month, ``closed``."""
    spans = [span for span in calendar.spans if Calendar.of(spans=[span]).part_months]
    by_date = [{"from": date_label(first), "to": date_label(last)} for first, last in spans]
    months = (calendar - Calendar.of(spans=spans)).months
    return {"closed_months": months, "closed": by_date} if by_date else {"closed_months": months}


def grid_closure_keys(calendars: Sequence[Calendar]) -> Document:
    """The keys of a grid that tries those calendars."""
    if not any(calendar.part_months for calendar in calendars):
        return {"closed_months": [calendar.months for calendar in calendars]}
    by_date = [
        [{"from": date_label(first), "to": date_label(last)} for first, last in calendar.spans]
        for calendar in calendars
    ]
    return {"closed": by_date, "max_closures": max(map(len, by_date))}
