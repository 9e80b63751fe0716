"""A grid: every combination of some sizes, closures, further measures and levels of fishing."""

import math
from itertools import product
from typing import Annotated, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, PrivateAttr, TypeAdapter, model_validator

from mse.core.calendars import DAYS_IN_YEAR, Calendar, whole_month_calendars
from mse.core.messages import tr
from mse.inputs.base import (
    Count,
    Months,
    NonNegativeNumber,
    PositiveCount,
    PositiveNumber,
    Spec,
    key,
    problem,
)
from mse.inputs.closures import Spans, calendar_of
from mse.inputs.lengths import LengthWeight, check_sizes
from mse.inputs.measures import ByArea, ByMonth, DaysPerWeek, Measures, Rotation

_CLOSURES = TypeAdapter(tuple[Months, ...])


def _as_list(raw: object) -> object:
    return raw if isinstance(raw, list | tuple) else [raw]


def _closures_or_all(raw: object) -> object:
    if raw == "all":
        return raw
    if not (isinstance(raw, list | tuple) and raw and all(isinstance(item, list | tuple) for item in raw)):
        raise problem(tr('write a list of closures, such as [[], [9, 10]], or "all". [[]] means no closure.'))
    return _CLOSURES.validate_python(raw)


def _as_list_of_lists(raw: object) -> object:
    is_one = isinstance(raw, list | tuple) and raw and not isinstance(raw[0], list | tuple)
    return [raw] if is_one else raw


_Each = TypeVar("_Each")
_Several = Annotated[tuple[_Each, ...], Field(min_length=1), BeforeValidator(_as_list)]
_SeveralLists = Annotated[tuple[_Each, ...], Field(min_length=1), BeforeValidator(_as_list_of_lists)]
_Levels = _Several[NonNegativeNumber]
CLOSURE_STARTS = range(0, 52 * 7, 7)
"""The days of the year, from 0, on which ``closure_days`` tries a closure's start."""


def closure_from(start: int, days: int) -> Calendar:
    """A closure of that many days."""
    return Calendar.of(spans=[(start, (start + days - 1) % DAYS_IN_YEAR)])


class Grid(Spec):
    """Every combination of the sizes, closures, and Fs or efforts. One that is already in the set is not repeated."""

    min_weight_g: _Levels = key(
        (0.0,), name="the minimum sizes", about="The live weights to try: one, or a list.", unit="g"
    )
    closed_months: Annotated[tuple[Months, ...] | Literal["all"], BeforeValidator(_closures_or_all)] = key(
        ((),),
        name="the closures",
        about="A list of calendars, such as `[[], [9, 10]]`, where `[]` is no closure. "
        '`"all"` searches all 4,096, which the three limits below narrow.',
    )
    closed: _SeveralLists[Spans] = key(
        ((),),
        name="the closures by date",
        about='A list of closures, each a list of spans: `[[], [{ from = "16 May", to = "30 June" }]]`. '
        "Each adds to each of `closed_months`.",
    )
    closure_days: _Several[Annotated[PositiveCount, Field(lt=DAYS_IN_YEAR)]] | None = key(
        None,
        name="the lengths of closure",
        about="One, or a list. A closure of each length is tried at 52 starts, a week apart from 1 January. "
        "It adds to the other closures.",
        unit="days",
    )
    f_month: _Levels | None = key(
        None,
        name="the fishing mortalities",
        about="The Fs to try in each open month: one, or a list. Give this or `effort`.",
        unit="per month",
    )
    effort: _Levels | None = key(
        None,
        name="the efforts",
        about="In place of `f_month`, on a scenario with `[today]`: the multiples of today's F to try.",
    )
    effort_by_month: _SeveralLists[ByMonth] | None = key(
        None, name="the patterns of effort", about="Twelve multipliers, or a list of such lists."
    )
    days_per_week: _Several[DaysPerWeek] | None = key(
        None, name="the limits on days a week", about="One, or a list.", unit="days"
    )
    vessels: _Several[PositiveCount] | None = key(None, name="the limits on vessels", about="One, or a list.")
    trip_limit_kg: _Several[PositiveNumber] | None = key(
        None, name="the trip limits", about="One, or a list.", unit="kg"
    )
    min_length_mm: _Several[PositiveNumber] | None = key(
        None, name="the minimum lengths", about="In place of `min_weight_g`: one, or a list.", unit="mm"
    )
    max_weight_g: _Several[PositiveNumber] | None = key(
        None, name="the maximum sizes", about="One, or a list.", unit="g"
    )
    areas: _Several[ByArea] | None = key(
        None, name="the measures by area", about="A policy's `areas`, or a list of them, where `{}` is none."
    )
    rotation: _Several[Rotation] | None = key(
        None, name="the rotations", about="A policy's `rotation`, or a list of them."
    )
    min_closed_months: Annotated[Count, Field(le=12)] = key(
        0,
        name="the fewest closed months",
        about="A calendar that closes fewer months is left out.",
        unit="months",
    )
    max_closed_months: Annotated[Count, Field(le=12)] = key(
        12,
        name="the most closed months",
        about="A calendar that closes more months is left out.",
        unit="months",
    )
    max_closures: Count = key(
        6,
        name="the most closures in a year",
        about="A calendar with more separate closures is left out. A closure over the new year counts as one.",
    )

    _length_weight: LengthWeight | None = PrivateAttr(default=None)

    def under(self, relation: LengthWeight | None) -> Self:
        """The same grid, with that relation to weigh its lengths."""
        grid = self.model_copy()
        grid._length_weight = relation
        return grid

    def weight_at_g(self, length_mm: float) -> float:
        """The weight that one of its lengths stands for. It is 0 until the grid meets a scenario."""
        return self._length_weight.weight_g(length_mm) if self._length_weight else 0.0

    @property
    def sizes_g(self) -> tuple[float, ...]:
        """Its minimum sizes, whether it gives weights or lengths."""
        return tuple(map(self.weight_at_g, self.min_length_mm)) if self.min_length_mm else self.min_weight_g

    @property
    def levels(self) -> tuple[float, ...]:
        """Its efforts or its Fs, whichever it gives."""
        return self.effort or self.f_month or ()

    def standing_calendars(self) -> list[Calendar]:
        """Its closures by month and by date, before ``closure_days`` adds to them."""
        by_month = (
            whole_month_calendars() if self.closed_months == "all" else map(Calendar.of, self.closed_months)
        )
        by_date = [calendar_of((), spans) for spans in self.closed]
        return [months | dates for months, dates in product(by_month, by_date)]

    def calendars(self) -> list[Calendar]:
        """Its closures that are within its limits."""
        listed = (
            standing | moving for standing, moving in product(self.standing_calendars(), self._moving())
        )
        return [
            calendar
            for calendar in listed
            if self.min_closed_months <= calendar.months_closed <= self.max_closed_months
            and calendar.closures <= self.max_closures
        ]

    def measures(self) -> list[Measures]:
        """Every combination of its further measures."""
        return [
            Measures.of(dict(zip(Measures._fields, each, strict=True))) for each in product(*self._further())
        ]

    def size(self) -> int:
        """The number of its combinations."""
        return math.prod(map(len, (self.min_weight_g, self.calendars(), self.levels, *self._further())))

    def _further(self) -> list[tuple[object, ...]]:
        return [getattr(self, name) or (None,) for name in Measures._fields]

    def _moving(self) -> list[Calendar]:
        if self.closure_days is None:
            return [Calendar()]
        return [closure_from(start, days) for days, start in product(self.closure_days, CLOSURE_STARTS)]

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        check_sizes(self)
        return self

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.levels:
            raise problem(tr("missing. Add this key, or effort."), "f_month")
        self._exactly_one("f_month", "effort")
        if not self.calendars():
            raise problem(
                tr(
                    "the grid is empty: no calendar is within min_closed_months, max_closed_months "
                    "and max_closures. Widen those limits."
                )
            )
        return self
