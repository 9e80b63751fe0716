"""Policies: what a manager may decide."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, TypeAdapter, model_validator

from mse.core.arrays import Array, Ints
from mse.core.errors import suggest
from mse.core.months import CALENDARS, calendar_label, calendar_of, closed_in, closures
from mse.spec.base import Count, Format, Months, Name, NonNegativeNumber, Spec, problem


class Policy(Spec):
    name: Name
    min_weight_g: NonNegativeNumber = 0.0
    closed_months: Months = ()
    f_month: NonNegativeNumber

    @property
    def calendar(self) -> int:
        return calendar_of(self.closed_months)


def _as_list(raw: Any) -> Any:
    return raw if isinstance(raw, list | tuple) else [raw]


_CLOSURES = TypeAdapter(tuple[Months, ...])


def _calendars(raw: Any) -> Any:
    if raw == "all":
        return raw
    if not (raw and isinstance(raw, list | tuple) and all(isinstance(item, list | tuple) for item in raw)):
        raise problem('write a list of closures, such as [[], [9, 10]], or "all". [[]] means no closure.')
    return _CLOSURES.validate_python(raw)


_Levels = Annotated[tuple[NonNegativeNumber, ...], Field(min_length=1), BeforeValidator(_as_list)]


class Grid(Spec):
    """Every combination of the sizes, calendars and Fs."""

    min_weight_g: _Levels = (0.0,)
    closed_months: Annotated[tuple[Months, ...] | Literal["all"], BeforeValidator(_calendars)] = ((),)
    f_month: _Levels
    min_closed_months: Annotated[Count, Field(le=12)] = 0
    max_closed_months: Annotated[Count, Field(le=12)] = 12
    max_closures: Count = 6

    def calendars(self) -> list[int]:
        listed = range(CALENDARS) if self.closed_months == "all" else map(calendar_of, self.closed_months)
        return [
            calendar
            for calendar in listed
            if self.min_closed_months <= calendar.bit_count() <= self.max_closed_months
            and len(closures(calendar)) <= self.max_closures
        ]

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.calendars():
            raise problem(
                "the grid is empty: no calendar is within min_closed_months, max_closed_months "
                "and max_closures. Widen those limits."
            )
        return self


@dataclass(frozen=True)
class Levers:
    """Fixed policies as columns, since a grid may hold hundreds of thousands."""

    names: list[str]
    min_weight_g: Array
    calendar: Ints
    f_month: Array

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, float, int, float]]) -> "Levers":
        names, weights_g, calendars, fs = zip(*rows, strict=True)
        return cls(list(names), np.array(weights_g, float), np.array(calendars, int), np.array(fs, float))

    @classmethod
    def of(cls, policies: Iterable[Policy]) -> "Levers":
        return cls.from_rows((p.name, p.min_weight_g, p.calendar, p.f_month) for p in policies)

    def __len__(self) -> int:
        return len(self.names)

    def policy(self, row: int) -> Policy:
        return Policy(
            name=self.names[row],
            min_weight_g=float(self.min_weight_g[row]),
            closed_months=closed_in(int(self.calendar[row])),
            f_month=float(self.f_month[row]),
        )


def policy_name(min_weight_g: float, closure: str, f_month: float) -> str:
    """The name of a grid's policy. ``closure`` is a ``calendar_label``."""
    closed = "no closure" if closure == "none" else f"closed {closure}"
    return f"{min_weight_g:.12g} g, {closed}, F {f_month:.12g}"


class PolicySet(Spec):
    format: Format
    description: str = ""
    reference: str
    policy: tuple[Policy, ...] = ()
    grid: tuple[Grid, ...] = ()

    _source: str = PrivateAttr(default="the policy set")

    @property
    def source(self) -> str:
        """The name or path that it was loaded from, for messages."""
        return self._source

    def reference_policy(self) -> Policy:
        return next(policy for policy in self.policy if policy.name == self.reference)

    def levers(self) -> Levers:
        """The named policies, then each grid's combinations that are not there yet."""
        rows = [(p.name, p.min_weight_g, p.calendar, p.f_month) for p in self.policy]
        seen = {row[1:] for row in rows}
        taken = {policy.name for policy in self.policy}
        for grid in self.grid:
            labels = {calendar: calendar_label(calendar) for calendar in grid.calendars()}
            for weight_g in grid.min_weight_g:
                for calendar, label in labels.items():
                    for f_month in grid.f_month:
                        if (key := (weight_g, calendar, f_month)) not in seen:
                            seen.add(key)
                            name = policy_name(weight_g, label, f_month)
                            rows.append((f"{name} (grid)" if name in taken else name, *key))
        return Levers.from_rows(rows)

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        names = [policy.name for policy in self.policy]
        for name in names:
            if names.count(name) > 1:
                raise problem(f"two policies are named {name!r}. Rename one.", "policy")
        if self.reference not in names:
            fix = suggest(self.reference, names) if names else "Add a [[policy]] with that name."
            raise problem(f"no [[policy]] is named {self.reference!r}. {fix}", "reference")
        return self
