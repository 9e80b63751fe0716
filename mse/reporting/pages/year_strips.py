"""When and where policies close the fishery, as strips of the year."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from mse.core.calendars import DAYS_IN_YEAR, Calendar
from mse.core.documents import Document
from mse.core.messages import tr, translatable
from mse.inputs.policy import Policy
from mse.reporting import charts
from mse.reporting.page import Section
from mse.reporting.words import calendar_words, sentences

_STATES = _OPEN, _CLOSED, _IN_TURN, _LESS, _MORE = (
    translatable("Open"),
    translatable("Closed"),
    translatable("Closed in its turn"),
    translatable("Less effort"),
    translatable("More effort"),
)
_KEYS_DRAWN = {"closed", "closure_days", "effort_by_month", "areas", "rotation"}
_WHOLE_YEAR = Calendar.of(range(1, 13))


class Stretch(NamedTuple):
    """Days in one state. A later stretch of a strip is drawn over an earlier one."""

    days: Calendar
    state: str
    effort: float = 1.0


def has_strips(policies: Document) -> bool:
    """Whether a stored policy set states anything that whole months could not."""
    tables = [*policies.get("policy", ()), *policies.get("grid", ())]
    tables += [own for table in tables for own in table.get("segments", {}).values()]
    return any(table.get(key) for table in tables for key in _KEYS_DRAWN)


def strip_section(policies: Sequence[Policy], scenario: Document) -> Section:
    """A strip for each policy, and one for each area or segment that it treats apart."""
    bars: list[tuple[int, int, int, str, str]] = []
    names = []
    row = 0
    for policy in policies:
        for name, stretches in strips_of(policy, list(scenario.get("areas", ()))).items():
            names.append((row, name))
            bars += [(row + 1, *bar) for stretch in stretches for bar in _bars(stretch)]
            row += 2
    text = [tr("The reference, then the leading policies.")]
    if any(policy.areas or policy.rotation for policy in policies):
        text.append(tr("An area with rules of its own has a strip under that of the rest of the fishery."))
    if not all(policy.is_fixed for policy in policies):
        text.append(tr("A harvest rule may close more in some years."))
    return Section(
        tr("When and where fishing is closed"),
        sentences(*text),
        lambda: charts.measures.year_strips(
            pd.DataFrame(bars, columns=["row", "first", "end", "state", "about"]),
            pd.DataFrame(names, columns=["row", "text"]),
            [tr(state) for state in _STATES],
        ),
    )


def strips_of(policy: Policy, areas: Sequence[str]) -> dict[str, list[Stretch]]:
    """By the name over each strip."""
    strips = {policy.name: _stretches(policy, policy.calendar)}
    for segment in policy.segments:
        if (calendar := policy.calendar_for(segment)) != policy.calendar:
            strips[tr("↳ the segment “{segment}”", segment=segment)] = _stretches(policy, calendar)
    in_turn = policy.rotation.areas if policy.rotation else ()
    for area in areas:
        own = policy.areas.get(area)
        if own is None and area not in in_turn:
            continue
        closed = policy.calendar | own.calendar if own else policy.calendar
        stretches = _stretches(policy, closed, own.effort if own else 1.0)
        name = tr("↳ the area “{area}”", area=area)
        if policy.rotation and area in in_turn:
            stretches.insert(-1, Stretch(policy.rotation.calendar, _IN_TURN))
            name = tr("↳ the area “{area}”, one year in {years}", area=area, years=len(in_turn))
        strips[name] = stretches
    return strips


def _stretches(policy: Policy, closed: Calendar, area_effort: float = 1.0) -> list[Stretch]:
    by_month = [area_effort * each for each in policy.effort_by_month or (1.0,) * 12]
    days_at = {
        effort: Calendar.of(month for month, each in enumerate(by_month, 1) if each == effort)
        for effort in by_month
    }
    scaled = [
        Stretch(days, _LESS if effort < 1 else _MORE, effort)
        for effort, days in days_at.items()
        if effort not in (0, 1)
    ]
    return [Stretch(_WHOLE_YEAR, _OPEN), *scaled, Stretch(closed | days_at.get(0, Calendar()), _CLOSED)]


def _bars(stretch: Stretch) -> Iterator[tuple[int, int, str, str]]:
    """A span over New Year is two bars."""
    state = tr(stretch.state)
    for first, last in stretch.days.spans:
        days = calendar_words(Calendar.of(spans=[(first, last)]))
        if stretch.effort != 1:
            about = tr("Effort × {effort:.3g}: {days}", effort=stretch.effort, days=days)
        else:
            about = state if stretch.state == _OPEN else tr("{state}: {days}", state=state, days=days)
        for start, end in [(first, last + 1)] if first <= last else [(first, DAYS_IN_YEAR), (0, last + 1)]:
            yield start, end, state, about
