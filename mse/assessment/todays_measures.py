"""Today's rules beyond a minimum weight and closed months, as options of ``mse fit cohort`` and ``mse condition``."""

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, TypeAdapter

from mse.assessment.options import ListsPhrases
from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.inputs.base import NonNegativeNumber, PositiveCount, PositiveNumber, Spec, key, problem
from mse.inputs.closures import Spans
from mse.inputs.lengths import no_length_weight
from mse.inputs.load import document_of
from mse.inputs.measures import DaysPerWeek
from mse.inputs.scenario import Scenario

TODAYS_KEYS = {
    "closed": "closed",
    "days_per_week": "days_per_week",
    "vessels": "vessels",
    "trip_limit": "trip_limit_kg",
    "trips": "trips",
    "trip_cv": "trip_cv",
    "max_weight": "max_weight_g",
    "min_length": "min_length_mm",
}
"""The key of ``[today]`` that each option gives."""

ASSUMED_TRIP_CV = 0.7

_BETWEEN_ENDS = re.compile(r"\s+(?:to|until|au|al|a|até|hasta)\s+|\s*[-–—]\s*", re.IGNORECASE)
_ONE_NUMBER: TypeAdapter[float] = TypeAdapter(PositiveNumber)
_NUMBERS = TypeAdapter(tuple[NonNegativeNumber, ...])


def _as_spans(raw: object) -> list[object]:
    """Spans may be written as in a file, or as ``16 May to 30 June``; a text may hold several, between commas."""
    spans: list[object] = []
    for item in raw if isinstance(raw, list | tuple) else [raw]:
        if not isinstance(item, str):
            spans.append(item)
        elif item.strip().lower() != "none":
            spans += map(_span, re.split(r"[,;]", item.strip(" ,;")))
    return spans


def _span(text: str) -> Document:
    ends = _BETWEEN_ENDS.split(text.strip())
    if len(ends) != 2:
        raise problem(
            tr('“{text}” is not two dates. Write it as "16 May to 30 June", with no year.', text=text.strip())
        )
    return {"from": ends[0], "to": ends[1]}


def _trips(raw: object) -> object:
    if raw is None or raw == "effort":
        return raw
    if not isinstance(raw, list | tuple):
        return _ONE_NUMBER.validate_python(raw)
    if len(raw) != 12:
        raise problem(tr("has {count} values. Give one, or twelve from January.", count=len(raw)))
    return _NUMBERS.validate_python(raw)


def weight_at_length_g(length_mm: float, min_weight: float | None, species: Scenario) -> float:
    """The minimum weight that ``--min-length`` stands for. ``min_weight`` is the option of that name."""
    if min_weight is not None:
        raise InputError(tr("--min-length and --min-weight both give the minimum size. Keep one."))
    if species.stock.length_weight is None:
        raise InputError(f"--min-length: {no_length_weight(species.source)}")
    return species.stock.length_weight.weight_g(length_mm)


class TodaysMeasures(Spec):
    """Each is None unless it was given."""

    closed: Annotated[Annotated[Spans, BeforeValidator(_as_spans)] | None, ListsPhrases()] = key(
        None,
        name="today's closed dates",
        about='The dates that are closed today, such as "16 May to 30 June". Repeat it, or use commas, for several.',
    )
    days_per_week: DaysPerWeek | None = key(
        None, name="today's days a week at sea", about="The days a week that boats may fish today."
    )
    vessels: PositiveCount | None = key(
        None, name="today's number of vessels", about="The number of vessels that fish today."
    )
    trip_limit: PositiveNumber | None = key(
        None, name="today's trip limit", about="The most that one trip may land today.", unit="kg"
    )
    trips: Annotated[float | tuple[float, ...] | Literal["effort"] | None, BeforeValidator(_trips)] = key(
        None,
        name="the fleet's trips in a month",
        about="The whole fleet's trips in an open month: their mean, or twelve numbers from January. A trip limit "
        "needs it, unless a cohort fit's table counts trips; `effort` says that its effort does.",
    )
    trip_cv: NonNegativeNumber | None = key(
        None,
        name="the spread of catches a trip",
        about="The CV of a trip's catch without a limit. Default: measured from a logbook, or else 0.7.",
    )
    max_weight: PositiveNumber | None = key(
        None, name="today's maximum size", about="Today's maximum live weight.", unit="g"
    )
    min_length: PositiveNumber | None = key(
        None,
        name="today's minimum length",
        about="Today's minimum length, in place of a minimum weight. It needs the species' length–weight.",
        unit="mm",
    )

    @property
    def todays_keys(self) -> Document:
        """Those that were given, by their keys in ``[today]``."""
        given = document_of(self)
        return {key: given[name] for name, key in TODAYS_KEYS.items() if given.get(name) is not None}
