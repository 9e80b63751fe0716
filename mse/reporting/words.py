"""Names and labels that several pages and charts share.

A page writes each of its sentences whole. What it fills into one is a number, a name, or a label that can also stand
alone in a table's cell or between brackets, such as ``closed Sep–Oct`` or ``chance of a gain 95%``.
"""

from collections.abc import Iterable

from mse.core.calendars import Calendar, DaySpan, month_and_day
from mse.core.documents import Document
from mse.core.messages import tr, translatable
from mse.core.months import MONTH_NAMES
from mse.core.ranking import MONEY, SHARES, TONNES
from mse.core.wording import amount, listed, percent

_OBJECTIVES = {"value": translatable("value"), "profit": translatable("profit")}
_STABILITY = {
    "stable": translatable("stable"),
    "unstable": translatable("unstable"),
    "periodic": translatable("periodic"),
    "chaotic": translatable("chaotic"),
    "collapsing": translatable("collapsing"),
}


def sentences(*whole: str) -> str:
    """Whole sentences as one text. Empty ones are left out."""
    return " ".join(filter(None, whole))


def from_to(lower: str, upper: str) -> str:
    """A range between two numbers that are already in words. It is empty if both ends read the same."""
    return "" if lower == upper else tr("{lower} to {upper}", lower=lower, upper=upper)


def quoted_list(names: Iterable[str]) -> str:
    """``“a”, “b” and “c”``."""
    return listed(tr("“{name}”", name=name) for name in names)


def real_currency(scenario: Document) -> str | None:
    """The currency of a stored scenario; None if its scale is arbitrary, so that only shares mean anything."""
    return None if scenario.get("scale") == "arbitrary" else str(scenario["market"]["currency"])


def unit_label(unit: str | None) -> str:
    """For an axis or a header that must give amounts, even on an arbitrary scale."""
    return tr("arbitrary units") if unit is None else unit


def money_a_year(money: float, currency: str) -> str:
    """``1.2 million EUR a year``."""
    return tr("{money:amount} {currency} a year", money=money, currency=currency)


def metric_amount(metric: str, number: float, currency: str | None) -> str:
    """A metric's value with its unit: ``1.2 million EUR a year``, ``310 t a year``, ``4.0%``."""
    if metric in ("npv", "lease_price"):
        return tr("{money:amount} {currency}", money=number, currency=unit_label(currency))
    if metric in MONEY:
        return money_a_year(number, unit_label(currency))
    if metric in TONNES:
        return tr("{tonnes:amount} t a year", tonnes=number)
    return percent(number) if metric in SHARES else amount(number)


def objective_word(objective: str) -> str:
    """``value`` or ``profit``, as one word for a header."""
    return tr(_OBJECTIVES.get(objective, objective))


def stability_word(kind: str) -> str:
    """How a stock behaves without noise, from the value that a result stores."""
    return tr(_STABILITY.get(kind, kind))


def date_words(day: int) -> str:
    """A day of the year, from 0: ``30 June``."""
    month, of_month = month_and_day(day)
    return tr("{day} {month}", day=of_month, month=tr(MONTH_NAMES[month - 1]))


def calendar_words(calendar: Calendar) -> str:
    """For a sentence: ``Sep–Oct``, or ``16 May to 30 June`` if it closes part of a month."""
    return listed(map(_span_words, calendar.spans)) if calendar.part_months else calendar.label


def _span_words(span: DaySpan) -> str:
    first, last = map(date_words, span)
    return first if first == last else tr("{first_day} to {last_day}", first_day=first, last_day=last)


def closure(closed_months: str) -> str:
    """A ``closed_months`` cell, short enough for a table or an axis: ``Sep–Oct``, ``16 May–30 Jun``."""
    return Calendar.from_text(closed_months).label


def closure_label(calendar: Calendar) -> str:
    """``closed Sep–Oct``, ``closed 16 May to 30 June``, or ``no closure``."""
    return tr("closed {months}", months=calendar_words(calendar)) if calendar else tr("no closure")
