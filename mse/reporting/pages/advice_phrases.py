"""The labels that advice puts both in its tables and in its sentences: actions, conditions and odds."""

import math
from collections.abc import Iterator
from typing import TypedDict

import pandas as pd

from mse.analysis.facts import Side
from mse.core.calendars import Calendar
from mse.core.documents import Document
from mse.core.messages import tr, translatable
from mse.core.result import Result
from mse.core.wording import listed, percent, two_figures
from mse.inputs.fleet import ALL
from mse.inputs.measures import NO_MEASURES, Measures
from mse.reporting.measure_words import measure_actions, measures_in, measures_label
from mse.reporting.segment_words import Terms, for_segments, terms_by_segment
from mse.reporting.words import calendar_words, closure_label

_RULE_ACTIONS = {
    "hockey_stick": translatable("cut effort in a year that starts with a poor stock"),
    "one_over_two": translatable("set a yearly quota that follows the trend in the stock"),
    "escapement": translatable("close each season once it has depleted the stock"),
    "msy_catch": translatable("set a quota at the estimated MSY"),
    "latent_productivity": translatable("set a quota at mean latent productivity"),
}
_SHARES = (
    "implementation.area_shift",
    "gear.discard_mortality",
    "costs.share_of_value",
    "stock.weight_cv",
    "stock.female_share",
)
_MONTHLY_RATES = ("natural_mortality", "spawning_mortality", "f_month", "k_per_month")
_CLEARER_AS_ODDS = 0.36
MEASURES = "further_measures"
SEGMENTS = "terms_by_segment"


class Threshold(TypedDict):
    """An uncertain input, and one side of a value of it."""

    key: str
    name: str
    side: Side
    threshold: float


def tested_policies(result: Result) -> pd.DataFrame:
    """The table ``tested``, with each policy's ``Measures`` in the column ``MEASURES``, and its ``SEGMENTS``."""
    tested = result.tables["tested"]
    stored = result.facts.get("tested_measures", {})
    measures = [measures_in(stored.get(name, {})) for name in tested["policy"]]
    segments = [
        terms_by_segment(Terms.of(row, own), stored.get(row["policy"], {}), result.facts["scenario"])
        for (_, row), own in zip(tested.iterrows(), measures, strict=True)
    ]
    columns = {MEASURES: measures, SEGMENTS: segments}
    return tested.assign(**{name: pd.Series(each, tested.index, object) for name, each in columns.items()})


def todays_limits(today: pd.Series, scenario: Document) -> list[str]:
    """Today's closure if it has dates, and its further measures: ``closed 16 May to 30 June``, ``5 days a week``."""
    calendar = Calendar.from_text(today["closed_months"])
    stated = scenario.get("today", {})
    measures = today[MEASURES]
    measures = measures._replace(
        days_per_week=measures.days_per_week or stated.get("days_per_week"),
        vessels=measures.vessels or stated.get("vessels"),
    )
    if today.get(SEGMENTS):
        # Its own closure and size need not be those of its segments.
        calendar, measures = Calendar(), measures._replace(min_length_mm=None)
    each_alone = (Measures()._replace(**{name: value}) for name, value in measures._asdict().items())
    labels = [closure_label(calendar) if calendar.part_months else "", *map(measures_label, each_alone)]
    return list(filter(None, labels))


def actions(policy: pd.Series, today: pd.Series) -> str:
    """What a row of the tested policies changes, as a list of instructions: ``close Aug and cut effort by 10%``."""
    measures, todays = (row.get(MEASURES, NO_MEASURES) for row in (policy, today))
    segments, todays_segments = (row.get(SEGMENTS, {}) for row in (policy, today))
    terms = {
        name: (
            segments.get(name, Terms.of(policy, measures)),
            todays_segments.get(name, Terms.of(today, todays)),
        )
        for name in segments or todays_segments or [ALL]
    }
    steps = [
        *for_segments({name: list(_terms_actions(*pair)) for name, pair in terms.items()}),
        *measure_actions(measures._replace(min_length_mm=None), todays._replace(min_length_mm=None)),
        *_effort_action(policy["level"], has_closure=any(own.calendar for own, _ in terms.values())),
    ]
    if policy["rule"] in _RULE_ACTIONS:
        steps.append(tr(_RULE_ACTIONS[policy["rule"]]))
    elif policy["rule"]:
        steps.append(tr("follow the harvest rule (“{policy}”)", policy=policy["policy"]))
    return listed(steps) if steps else tr("follow “{policy}”", policy=policy["policy"])


def _terms_actions(own: Terms, today: Terms) -> Iterator[str]:
    # A length and the weight that it stands for are one size.
    if not math.isclose(own.size_g, today.size_g):
        if own.length_mm or (today.length_mm and not own.size_g):
            yield from measure_actions(*(Measures(min_length_mm=each.length_mm) for each in (own, today)))
        else:
            yield from _size_action(own.size_g, today.size_g)
    yield from _closure_actions(own.calendar, today.calendar)


def _size_action(size_g: float, today_g: float) -> Iterator[str]:
    if not today_g:
        yield tr("set a minimum size of {size:grams}", size=size_g)
    elif not size_g:
        yield tr("remove the minimum size of {today:grams}", today=today_g)
    elif size_g > today_g:
        yield tr("raise the minimum size from {today:grams} to {size:grams}", today=today_g, size=size_g)
    else:
        yield tr("lower the minimum size from {today:grams} to {size:grams}", today=today_g, size=size_g)


def _closure_actions(calendar: Calendar, todays_calendar: Calendar) -> Iterator[str]:
    newly_closed = calendar - todays_calendar
    newly_open = todays_calendar - calendar
    changed = Calendar.of(spans=set(calendar.spans) - set(todays_calendar.spans))
    is_longer = not newly_open and len(changed.spans) == 1 and changed & todays_calendar
    has_dates = calendar.part_months or todays_calendar.part_months
    if has_dates and newly_closed and newly_open and len(calendar.spans) == len(todays_calendar.spans) == 1:
        yield tr(
            "close {dates} instead of {today}",
            dates=calendar_words(calendar),
            today=calendar_words(todays_calendar),
        )
        return
    if is_longer and changed.part_months:
        yield tr("lengthen the closure to run from {dates}", dates=calendar_words(changed))
    elif is_longer and newly_closed.part_months:
        yield tr("lengthen the closure to the whole of {months}", months=changed.label)
    elif newly_closed and todays_calendar and not newly_open:
        yield tr("close {months} as well", months=calendar_words(newly_closed))
    elif newly_closed:
        yield tr("close {months}", months=calendar_words(newly_closed))
    if newly_open:
        yield tr("open {months}", months=calendar_words(newly_open))


def _effort_action(effort: float, has_closure: bool) -> Iterator[str]:
    share = effort - 1
    if share < -1e-9 and has_closure:
        yield tr("cut effort by {share:percent} in the open months", share=share)
    elif share < -1e-9:
        yield tr("cut effort by {share:percent}", share=share)
    elif share > 1e-9 and has_closure:
        yield tr("raise effort by {share:percent} in the open months", share=share)
    elif share > 1e-9:
        yield tr("raise effort by {share:percent}", share=share)


def odds(probability: float) -> str:
    """``one chance in 8``, or a percentage where that is clearer."""
    if probability < _CLEARER_AS_ODDS:
        return tr("one chance in {count:two_figures}", count=round(1 / probability))
    return tr("a chance of {chance:chance}", chance=probability)


def condition(beyond: Threshold, scenario: Document) -> str:
    """An input beyond a threshold: ``natural mortality is above 0.2 a month``."""
    is_below = beyond["side"] == "below"
    if beyond["key"] == "gear.by_age":
        return tr("the gear selects by weight") if is_below else tr("the gear selects by age")
    if beyond["key"] == "stock.growth_factor":
        pace = _growth_pace(beyond["threshold"], scenario)
        if is_below:
            return tr("the animals grow slower than {pace}", pace=pace)
        return tr("the animals grow faster than {pace}", pace=pace)
    value = _with_unit(beyond["key"], beyond["threshold"])
    if is_below:
        return tr("{name} is below {value}", name=beyond["name"], value=value)
    return tr("{name} is above {value}", name=beyond["name"], value=value)


def _growth_pace(factor: float, scenario: Document) -> str:
    """As a daily rate, if every season and sex grows at the same fixed one."""
    rates = [
        season[sex].get("growth_per_day")
        for season in scenario["stock"]["seasons"].values()
        for sex in ("female", "male")
    ]
    if all(isinstance(rate, float) and rate == rates[0] for rate in rates):
        return _with_unit("growth_per_day", factor * rates[0])
    return tr("{factor:percent} of the species' usual pace", factor=factor)


def _with_unit(key: str, value: float) -> str:
    if key == "stock.mixing":
        return tr("{share:percent} a month", share=value)
    if key in _SHARES:
        return percent(value)
    if key.endswith("growth_per_day"):
        return tr("{points:two_figures}% a day", points=100 * value)
    if key.endswith("_mm"):
        return tr("{value:amount} mm", value=value)
    if key.endswith("_g"):
        return tr("{value:two_figures} g", value=value)
    if key.endswith("_months"):
        return tr("{value:two_figures} months", value=value)
    if key.endswith(_MONTHLY_RATES):
        return tr("{value:two_figures} a month", value=value)
    return two_figures(value)
