"""The measures beyond a minimum weight, a closure and a level of fishing, which few policies have."""

import math
from collections.abc import Mapping
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from mse.core.calendars import Calendar
from mse.core.documents import Document
from mse.core.messages import tr
from mse.inputs.base import Months, Name, NonNegativeNumber, PositiveNumber, Spec, key, problem
from mse.inputs.closures import Spans, calendar_of
from mse.inputs.lengths import check_sizes

_MOST_MULTIPLE = 12
"""A whole year's effort in one month."""


def _twelve_multipliers(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) != 12:
        raise problem(tr("needs exactly 12 values, from January, and has {count}.", count=len(values)))
    if max(values) > _MOST_MULTIPLE:
        message = tr(
            "{given:g} is over {most}, which is a whole year's effort in one month. "
            "Write multipliers, not per cent: 1 is the usual effort, and 0.5 is half.",
            given=max(values),
            most=_MOST_MULTIPLE,
        )
        raise problem(message)
    return values


ByMonth = Annotated[tuple[NonNegativeNumber, ...], AfterValidator(_twelve_multipliers)]
DaysPerWeek = Annotated[PositiveNumber, Field(le=7)]


class AreaPolicy(Spec):
    """What differs in one area."""

    closed_months: Months = key((), name="the area's closed months", about="They add to the policy's.")
    closed: Spans = key((), name="the area's closed dates", about="They add to the policy's.")
    min_weight_g: NonNegativeNumber | None = key(
        None,
        name="the area's minimum size",
        about="A live weight, in place of the policy's minimum.",
        unit="g",
    )
    min_length_mm: PositiveNumber | None = key(
        None, name="the area's minimum length", about="In place of the policy's minimum.", unit="mm"
    )
    max_weight_g: PositiveNumber | None = key(
        None, name="the area's maximum size", about="In place of the policy's.", unit="g"
    )
    effort: NonNegativeNumber = key(
        1.0, name="the area's effort", about="A multiple of the F that the policy would give the area."
    )

    @property
    def calendar(self) -> Calendar:
        """Its own closed days."""
        return calendar_of(self.closed_months, self.closed)

    @property
    def label(self) -> str:
        """Such as ``closed Jun–Aug and 500 g``. It is in stored names, so it is not translated."""
        parts = [f"closed {self.calendar.label}"] if self.calendar else []
        sizes = (
            (None if self.min_length_mm else self.min_weight_g, "g"),
            (self.min_length_mm, "mm or longer"),
            (self.max_weight_g, "g at most"),
        )
        parts += [f"{size:.12g} {unit}" for size, unit in sizes if size is not None]
        parts += [f"effort × {self.effort:.12g}"] if self.effort != 1 else []
        return " and ".join(parts) or "open"

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        check_sizes(self)
        return self


def _each_states_something(areas: dict[str, AreaPolicy]) -> dict[str, AreaPolicy]:
    for name, own in areas.items():
        if not own.model_dump(exclude_unset=True, exclude_none=True):
            message = tr("states nothing. Give it a closure, a size or an effort, or leave the area out.")
            raise problem(message, name)
    return areas


ByArea = Annotated[dict[str, AreaPolicy], AfterValidator(_each_states_something)]


def _take_turns(areas: tuple[str, ...]) -> tuple[str, ...]:
    for name in areas:
        if areas.count(name) > 1:
            raise problem(tr("{name!r} is listed twice. List each area once.", name=name))
    if len(areas) < 2:
        raise problem(
            tr("a rotation needs two areas or more. To close one every year, give its closure under areas.")
        )
    return areas


class Rotation(Spec):
    """One of some areas closes each year, in turn."""

    areas: Annotated[tuple[Name, ...], AfterValidator(_take_turns)] = key(
        name="the areas that close in turn", about="The first closes in the first year."
    )
    closed_months: Months = key((), name="the rotating closed months", about="They add to the policy's.")
    closed: Spans = key((), name="the rotating closed dates", about="They add to the policy's.")

    @property
    def calendar(self) -> Calendar:
        """The days that close in the area whose turn it is."""
        return calendar_of(self.closed_months, self.closed)

    @model_validator(mode="after")
    def _closes_something(self) -> Self:
        if not self.calendar:
            raise problem(
                tr("missing. Give the months that close, or their dates as closed."), "closed_months"
            )
        return self


class Measures(NamedTuple):
    """A policy's keys of these names, as one value that can be hashed. It is false if none is given."""

    effort_by_month: tuple[float, ...] | None = None
    days_per_week: float | None = None
    vessels: float | None = None
    trip_limit_kg: float | None = None
    min_length_mm: float | None = None
    max_weight_g: float | None = None
    areas: tuple[tuple[str, AreaPolicy], ...] | None = None
    rotation: Rotation | None = None

    @classmethod
    def of(cls, keys: Mapping[str, object]) -> "Measures":
        """From a table's values by key. Other keys are passed over."""
        given = {name: keys.get(name) for name in cls._fields}
        areas = given["areas"]
        given["areas"] = tuple(sorted(areas.items())) if isinstance(areas, dict) and areas else None
        return cls._make(given.values())

    def __bool__(self) -> bool:
        return any(value is not None for value in self)

    @property
    def heaviest_g(self) -> float:
        """The greatest weight that may be landed, which is infinite without a maximum."""
        return self.max_weight_g or math.inf

    @property
    def scales_effort(self) -> bool:
        """Whether any of them multiplies F."""
        return (self.effort_by_month, self.days_per_week, self.vessels) != (None, None, None)

    @property
    def document(self) -> Document:
        """Those that are given, as a policy's keys."""
        given = {name: value for name, value in self._asdict().items() if value is not None}
        return given | {"areas": dict(self.areas)} if self.areas else given

    @property
    def label(self) -> str:
        """Such as ``5 days a week, 100 kg a trip``. It is in stored names, so it is not translated."""
        parts = []
        if self.effort_by_month is not None:
            parts.append("effort by month " + " ".join(f"{each:.12g}" for each in self.effort_by_month))
        for value, unit in (
            (self.days_per_week, "days a week"),
            (self.vessels, "vessels"),
            (self.trip_limit_kg, "kg a trip"),
            (self.min_length_mm, "mm or longer"),
            (self.max_weight_g, "g at most"),
        ):
            if value is not None:
                parts.append(f"{value:.12g} {unit}")
        parts += [f"{name} {own.label}" for name, own in self.areas or ()]
        if self.rotation:
            parts.append(f"{' / '.join(self.rotation.areas)} closed {self.rotation.calendar.label} in turn")
        return ", ".join(parts)

    @property
    def label_after_size(self) -> str:
        """The ``label`` without a minimum length, which a policy's name has in place of a weight."""
        return self._replace(min_length_mm=None).label


NO_MEASURES = Measures()
