"""The tables that tie a scenario to a real fishery: how it is fished today, its recent past, and the evidence."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, TypeAdapter, model_validator

from mse.core.calendars import Calendar
from mse.core.messages import tr
from mse.inputs.areas import crossed_sizes
from mse.inputs.base import (
    Count,
    Month,
    Months,
    NonNegativeNumber,
    PositiveCount,
    PositiveNumber,
    Spec,
    key,
    problem,
)
from mse.inputs.closures import Spans, calendar_of
from mse.inputs.distributions import NonNegative, Value, point_of
from mse.inputs.lengths import LengthWeight, check_sizes, weighed
from mse.inputs.measures import ByArea, DaysPerWeek, Measures, Rotation

EvidenceGrade = Literal["data", "assumptions", "none"]
SeriesName = Literal["catch", "effort", "index", "mean_weight", "sizes", "value", "upwelling"]


def _one_or_twelve(read_one: TypeAdapter[Any], read_several: TypeAdapter[Any]) -> BeforeValidator:
    def read(raw: object) -> object:
        if not isinstance(raw, list | tuple):
            return read_one.validate_python(raw)
        if len(raw) != 12:
            raise problem(tr("has {count} values. Give one, or twelve from January.", count=len(raw)))
        return read_several.validate_python(raw)

    return BeforeValidator(read)


_ValuesByMonth = Annotated[
    Value | tuple[Value, ...], _one_or_twelve(TypeAdapter(NonNegative), TypeAdapter(tuple[NonNegative, ...]))
]
_NumbersByMonth = Annotated[
    float | tuple[float, ...],
    _one_or_twelve(TypeAdapter(PositiveNumber), TypeAdapter(tuple[NonNegativeNumber, ...])),
]


class Today(Spec):
    """Today's fishery. A policy's ``effort`` is a multiple of its F.

    A scenario with this table needs no policy set: without one, a few policies around today's are tried.
    """

    f_month: _ValuesByMonth = key(
        name="today's fishing mortality",
        about="F on fully selected animals: one value, or twelve from January. "
        "A closed month holds the F that it would have if opened. Under a trip limit, it is the F without the limit.",
        unit="per month",
    )
    min_weight_g: NonNegativeNumber = key(
        0.0, name="today's minimum size", about="The least live weight that may be landed today.", unit="g"
    )
    min_length_mm: PositiveNumber | None = key(
        None,
        name="today's minimum length",
        about="In place of `min_weight_g`, through `stock.length_weight`.",
        unit="mm",
    )
    max_weight_g: PositiveNumber | None = key(
        None,
        name="today's maximum size",
        about="The greatest live weight that may be landed today.",
        unit="g",
    )
    closed_months: Months = key(
        (), name="today's closed months", about="The months in which fishing is closed today."
    )
    closed: Spans = key((), name="today's closed dates", about="They add to `closed_months`.")
    days_per_week: DaysPerWeek = key(
        7.0,
        name="today's days a week at sea",
        about="The days on which `f_month` is fished. A policy's `days_per_week` counts against it.",
        unit="days",
    )
    vessels: PositiveCount | None = key(
        None,
        name="today's number of vessels",
        about="The vessels that fish `f_month`. A policy's `vessels` counts against it.",
    )
    trips: _NumbersByMonth | None = key(
        None,
        name="today's trips",
        about="The whole fleet's trips in a month at today's effort: twelve from January, or one, which is "
        "the mean of the open months and is spread over them as today's F is. "
        "A month that is closed, or partly so, holds the trips that it would have if open throughout. "
        "A trip limit needs it.",
        unit="trips a month",
    )
    trip_cv: NonNegativeNumber | None = key(
        None,
        name="the spread of catches a trip",
        about="The CV of one trip's catch about the month's mean, without a limit. A trip limit needs it.",
    )
    trip_limit_kg: PositiveNumber | None = key(
        None, name="today's trip limit", about="The most that one trip may land today.", unit="kg"
    )
    areas: ByArea = key(
        default_factory=dict,
        name="what differs by area today",
        about="As a policy's `areas`. `f_month` is the F that the fleet would have with every area open.",
    )
    rotation: Rotation | None = key(
        None, name="today's rotation of closures", about="As a policy's `rotation`."
    )

    @property
    def measures(self) -> Measures:
        """Its measures, as a policy would state them. Days and vessels are what a policy counts against."""
        return Measures.of(vars(self))._replace(days_per_week=None, vessels=None)

    @property
    def calendar(self) -> Calendar:
        """Its closed months and dates together."""
        return calendar_of(self.closed_months, self.closed)

    def in_weights(self, relation: LengthWeight | None) -> "Today":
        """For its scenario's validator: with the weight of each minimum length."""
        today = weighed(self, relation, "today")
        if any(own.min_length_mm for own in self.areas.values()):
            areas = {name: weighed(own, relation, f"today.areas.{name}") for name, own in self.areas.items()}
            today = today.model_copy(update={"areas": areas})
        maximums_g = (today.max_weight_g,) if today.max_weight_g else ()
        for place, fault in crossed_sizes(today.areas, (today.min_weight_g,), maximums_g):
            raise problem(fault, f"today.{place}")
        return today

    @property
    def usual_f(self) -> float:
        """The mean F of the open months, each by its open share of days, with values at their points."""
        by_month = self.f_month if isinstance(self.f_month, tuple) else (self.f_month,) * 12
        shares: list[float] = self.calendar.open_share.tolist()
        f_year = sum(share * point_of(f) for share, f in zip(shares, by_month, strict=True) if share)
        return f_year / sum(shares) if any(shares) else 0.0

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        check_sizes(self)
        return self

    @model_validator(mode="after")
    def _is_fished(self) -> Self:
        if self.usual_f == 0:
            raise problem(
                tr("nothing is fished today. Give an F above 0 in a month that is open."), "f_month"
            )
        return self

    @model_validator(mode="after")
    def _limits_known_trips(self) -> Self:
        for place in ("trips", "trip_cv"):
            if self.trip_limit_kg is not None and getattr(self, place) is None:
                raise problem(tr("missing. A trip limit needs it: add it, or remove trip_limit_kg."), place)
        return self

    @model_validator(mode="after")
    def _fishes_by_trips(self) -> Self:
        if not isinstance(self.trips, tuple):
            return self
        by_month = self.f_month if isinstance(self.f_month, tuple) else (self.f_month,) * 12
        for month, (trips, f) in enumerate(zip(self.trips, by_month, strict=True), 1):
            if trips == 0 and point_of(f) > 0:
                message = tr(
                    "month {month} has an F and no trips. Give the trips that it would have if open.",
                    month=month,
                )
                raise problem(message, "trips")
        return self


class Past(Spec):
    """The last months before a run, oldest first, as a fit writes them. They leave the stock in its present state.

    It needs ``[today]``, and excludes a stock–recruit curve.
    """

    last_year: Count = key(
        name="the last year of the past", about="The calendar year of the last of these months."
    )
    last_month: Month = key(
        name="the last month of the past",
        about="The last of these months. `management.first_month` must be the next one.",
    )
    hatch: Annotated[tuple[NonNegative, ...], Field(min_length=1)] = key(
        name="past hatching", about="Each month's hatch, over the mean for that calendar month."
    )
    f_month: tuple[NonNegative, ...] = key(
        name="past fishing mortality",
        about="F on fully selected animals, in each of the months of `hatch`.",
        unit="per month",
    )
    min_weight_g: tuple[NonNegativeNumber, ...] | None = key(
        None,
        name="the past minimum size",
        about="The minimum live weight in each of the months of `hatch`. Left out, it is today's.",
        unit="g",
    )

    @model_validator(mode="after")
    def _same_months(self) -> Self:
        for place, values in {"f_month": self.f_month, "min_weight_g": self.min_weight_g}.items():
            if values is not None and len(values) != len(self.hatch):
                message = tr(
                    "has {count} values. Give {months}, as hatch has.",
                    count=len(values),
                    months=len(self.hatch),
                )
                raise problem(message, place)
        return self


class Evidence(Spec):
    """How far data support the scenario: what a fit found of its own worth. It does not enter the operating model."""

    grade: EvidenceGrade = key(
        "assumptions",
        name="the grade of evidence",
        about='What today\'s F rests on: `"data"`, `"assumptions"`, or `"none"`, which needs a '
        "reason in `blocking`.",
    )
    blocking: tuple[str, ...] = key(
        (),
        name="the reasons to withhold advice",
        about="Sentences, any one of which withholds every recommendation.",
    )
    cautions: tuple[str, ...] = key(
        (),
        name="the cautions",
        about="Sentences that say what could overturn a recommendation. Results repeat them.",
    )
    series: tuple[SeriesName, ...] | None = key(
        None,
        name="the data that are collected",
        about="Any of `catch`, `effort`, `index`, `mean_weight`, `sizes`, `value` and `upwelling`. "
        "Only a fit gives "
        "it, so advice takes a scenario that has it for a fitted one, and tries only rules that "
        "these data could feed.",
    )
    relative_catch: StrictBool = key(
        False, name="whether catches are relative", about="`true` if tonnes are on an arbitrary scale."
    )
    relative_prices: StrictBool = key(
        False, name="whether prices are relative", about="`true` if money is on an arbitrary scale."
    )

    @model_validator(mode="after")
    def _says_why(self) -> Self:
        if self.grade == "none" and not self.blocking:
            raise problem(tr('a grade of "none" needs its reason. Give it here.'), "blocking")
        return self
