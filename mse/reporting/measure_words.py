"""A policy's further measures in words: as they stand, and as changes from today's."""

from collections.abc import Iterator
from typing import NamedTuple

from mse.core.calendars import Calendar
from mse.core.documents import Document
from mse.core.messages import tr, translatable
from mse.core.wording import listed
from mse.inputs.measures import NO_MEASURES, AreaPolicy, Measures, Rotation
from mse.inputs.policy import Grid
from mse.reporting.words import calendar_words


class LimitWords(NamedTuple):
    """How to speak of a measure that is one number. Each sentence may name ``{limit}`` and ``{today}``."""

    title: str
    label: str
    bring_in: str
    move: str
    lift: str


LIMITS = {
    "days_per_week": LimitWords(
        translatable("Days at sea a week"),
        translatable("{limit} days a week"),
        translatable("allow {limit} days at sea a week"),
        translatable("allow {limit} days at sea a week in place of {today}"),
        "",
    ),
    "vessels": LimitWords(
        translatable("Vessels"),
        translatable("{limit} vessels"),
        translatable("allow {limit} vessels"),
        translatable("allow {limit} vessels in place of {today}"),
        "",
    ),
    "trip_limit_kg": LimitWords(
        translatable("Trip limit (kg)"),
        translatable("at most {limit} kg a trip"),
        translatable("set a trip limit of {limit} kg"),
        translatable("change the trip limit from {today} kg to {limit} kg"),
        translatable("remove the trip limit of {today} kg"),
    ),
    "min_length_mm": LimitWords(
        translatable("Minimum length (mm)"),
        translatable("minimum length {limit} mm"),
        translatable("set a minimum length of {limit} mm"),
        translatable("change the minimum length from {today} mm to {limit} mm"),
        translatable("remove the minimum length of {today} mm"),
    ),
    "max_weight_g": LimitWords(
        translatable("Maximum size (g)"),
        translatable("maximum size {limit} g"),
        translatable("set a maximum size of {limit} g"),
        translatable("change the maximum size from {today} g to {limit} g"),
        translatable("remove the maximum size of {today} g"),
    ),
}
"""Days and vessels cannot be lifted: a policy that leaves them out keeps today's."""


def stored_measures(policies: Document) -> dict[str, Measures]:
    """Those of a policy set as a result stores it, by the label that a summary's column ``measures`` holds."""
    found = [NO_MEASURES, *map(measures_in, policies.get("policy", ()))]
    for grid in policies.get("grid", ()):
        if grid.keys() & Measures._fields:
            found += Grid.model_validate(grid).measures()
    return {measures.label: measures for measures in found}


def measures_in(table: Document) -> Measures:
    """Those of one stored policy, or of a stored ``[today]``."""
    areas = {name: AreaPolicy.model_validate(own) for name, own in table.get("areas", {}).items()}
    rotation = Rotation.model_validate(table["rotation"]) if table.get("rotation") else None
    by_month = tuple(table["effort_by_month"]) if table.get("effort_by_month") else None
    return Measures.of({**table, "areas": areas, "rotation": rotation, "effort_by_month": by_month})


def measures_label(measures: Measures) -> str:
    """``5 days a week, at most 100 kg a trip``. It is empty if there are none."""
    labels = [
        tr(words.label, limit=_number(limit))
        for name, words in LIMITS.items()
        if (limit := getattr(measures, name)) is not None
    ]
    if measures.effort_by_month is not None:
        labels.append(tr("effort {multiples}", multiples=_by_month(measures.effort_by_month)))
    labels += [_area_label(name, own) for name, own in measures.areas or ()]
    if measures.rotation:
        labels.append(tr("{areas:listed} closed {days}, one each year", **_in_turn(measures.rotation)))
    return ", ".join(labels)


def measure_actions(measures: Measures, today: Measures) -> Iterator[str]:
    """What turns today's measures into these, as instructions: ``set a trip limit of 100 kg``."""
    for name, words in LIMITS.items():
        limit, todays = getattr(measures, name), getattr(today, name)
        sentence = words.lift if limit is None else words.bring_in if todays is None else words.move
        if limit != todays and sentence:
            yield tr(sentence, limit=_number(limit or 0), today=_number(todays or 0))
    if measures.effort_by_month != today.effort_by_month:
        if measures.effort_by_month is None:
            yield tr("remove the limits on effort by month")
        else:
            yield tr("set effort {multiples}", multiples=_by_month(measures.effort_by_month))
    yield from _area_actions(dict(measures.areas or ()), dict(today.areas or ()))
    if measures.rotation != today.rotation:
        if measures.rotation is None:
            yield tr("end the rotation of closures")
        else:
            yield tr("close one of {areas:listed} {days}, each year in turn", **_in_turn(measures.rotation))


def _area_actions(areas: dict[str, AreaPolicy], todays: dict[str, AreaPolicy]) -> Iterator[str]:
    for name in dict.fromkeys([*areas, *todays]):
        if name not in areas:
            yield tr("remove the rules of the area “{area}”", area=name)
        elif name not in todays and (closure := _only_closure(areas[name])):
            if closure.months_closed == 12:
                yield tr("close “{area}” all year, as a reserve", area=name)
            elif closure.part_months:
                yield tr("close “{area}” from {dates}", area=name, dates=calendar_words(closure))
            else:
                yield tr("close “{area}” in {months}", area=name, months=calendar_words(closure))
        elif areas[name] != todays.get(name):
            yield tr(
                "give the area “{area}” its own rules ({rules})", area=name, rules=_area_rules(areas[name])
            )


def _only_closure(own: AreaPolicy) -> Calendar | None:
    """An area's closure, if nothing else differs there."""
    only_closes = own == AreaPolicy(closed_months=own.closed_months, closed=own.closed)
    return own.calendar if only_closes else None


def _area_label(name: str, own: AreaPolicy) -> str:
    return tr("“{area}” {rules}", area=name, rules=_area_rules(own))


def _area_rules(own: AreaPolicy) -> str:
    rules = []
    if own.calendar.months_closed == 12:
        rules.append(tr("closed all year"))
    elif own.calendar:
        rules.append(tr("closed {months}", months=calendar_words(own.calendar)))
    if own.min_weight_g is not None and own.min_length_mm is None:
        size = tr("minimum size {size:grams}", size=own.min_weight_g)
        rules.append(size if own.min_weight_g else tr("no minimum size"))
    if sizes := measures_label(Measures(min_length_mm=own.min_length_mm, max_weight_g=own.max_weight_g)):
        rules.append(sizes)
    if own.effort != 1:
        rules.append(tr("effort × {multiple:.3g}", multiple=own.effort))
    return listed(rules) if rules else tr("as elsewhere")


def _in_turn(rotation: Rotation) -> dict[str, object]:
    days = tr("all year") if rotation.calendar.months_closed == 12 else calendar_words(rotation.calendar)
    return {"areas": [tr("“{name}”", name=name) for name in rotation.areas], "days": days}


def _by_month(multiples: tuple[float, ...]) -> str:
    """``× 0.5 in May–Jun and × 0 in Jul``. Months at 1 go without saying."""
    parts = [
        tr("× {multiple} in {months}", multiple=f"{multiple:.3g}", months=_months_at(multiple, multiples))
        for multiple in dict.fromkeys(multiples)
        if multiple != 1
    ]
    return listed(parts) if parts else tr("× 1 in every month")


def _months_at(multiple: float, multiples: tuple[float, ...]) -> str:
    return Calendar.of(month for month, each in enumerate(multiples, 1) if each == multiple).label


def _number(limit: float) -> str:
    return f"{limit:,.12g}"
