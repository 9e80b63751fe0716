"""Policies: what a manager may decide."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, StrictBool, TypeAdapter, model_validator

from mse.core import limits
from mse.core.arrays import Array, Ints
from mse.core.errors import InputError, suggest
from mse.core.months import CALENDARS, calendar_label, calendar_of, closed_in, closures
from mse.spec.base import Count, Format, Months, Name, NonNegativeNumber, ShareNumber, Spec, problem
from mse.spec.rules import AnyRule, ConstantCatch, ConstantF, EffortRule


class SegmentPolicy(Spec):
    """What differs for one segment. A closure here replaces the policy's."""

    min_weight_g: NonNegativeNumber | None = None
    closed_months: Months | None = None
    quota_share: ShareNumber | None = None


class Policy(Spec):
    name: Name
    min_weight_g: NonNegativeNumber = 0.0
    closed_months: Months = ()
    f_month: NonNegativeNumber | None = None
    rule: AnyRule | None = None
    max_change: NonNegativeNumber | None = None
    race: StrictBool = False
    sharing: Literal["common", "segment", "individual", "transferable"] = "common"
    open_entry: StrictBool = True
    segments: dict[str, SegmentPolicy] = Field(default_factory=dict)

    @property
    def needs_segments(self) -> bool:
        return bool(self.segments) or self.sharing != "common"

    def min_weight_for(self, segment: str) -> float:
        own = self.segments.get(segment, SegmentPolicy()).min_weight_g
        return self.min_weight_g if own is None else own

    def calendar_for(self, segment: str) -> int:
        own = self.segments.get(segment, SegmentPolicy()).closed_months
        return self.calendar if own is None else calendar_of(own)

    @property
    def calendar(self) -> int:
        return calendar_of(self.closed_months)

    @property
    def usual_f(self) -> float | None:
        own = self.rule.f_month if isinstance(self.rule, EffortRule) else None
        return self.f_month if own is None else own

    @property
    def is_fixed(self) -> bool:
        """Whether it fishes at one F for ever, as the grid's policies do."""
        return self.rule is None or isinstance(self.rule, ConstantF)

    @property
    def is_constant(self) -> bool:
        """Whether it needs no data."""
        return self.is_fixed or isinstance(self.rule, ConstantCatch)

    @property
    def fixed_f(self) -> float:
        assert self.usual_f is not None
        return self.usual_f

    def as_history(self, f_month: float | None) -> "Policy":
        """How a reference fishes the history: at the given F, or else its own, or else by its rule."""
        f_month = self.usual_f if f_month is None else f_month
        fixed = {} if f_month is None else {"f_month": f_month, "rule": None, "sharing": "common"}
        return self.model_copy(update=fixed | {"max_change": None})

    @model_validator(mode="after")
    def _says_how_hard_to_fish(self) -> Self:
        if self.usual_f is None and (self.rule is None or isinstance(self.rule, EffortRule)):
            raise problem("missing. Add the F of an open month, or a rule that sets a quota.", "f_month")
        gives_f = (
            self.rule is None
            or isinstance(self.rule, EffortRule)
            or getattr(self.rule, "gives", "") == "f_month"
        )
        if self.sharing != "common" and gives_f:
            raise problem(
                "only a quota can be shared. Give a rule that sets one, or remove this key.", "sharing"
            )
        if self.sharing == "common" and any(each.quota_share is not None for each in self.segments.values()):
            raise problem('a quota_share needs a quota for each segment. Add sharing = "segment".', "sharing")
        if self.f_month not in (None, self.usual_f):
            raise problem("the rule gives another f_month. Keep one of the two.", "f_month")
        return self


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
    by_segment: dict[int, Policy] = field(default_factory=dict)
    """The rows that columns cannot describe."""

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, float, int, float]]) -> "Levers":
        names, weights_g, calendars, fs = zip(*rows, strict=True)
        return cls(list(names), np.array(weights_g, float), np.array(calendars, int), np.array(fs, float))

    @classmethod
    def of(cls, policies: Iterable[Policy], more: Iterable[tuple[str, float, int, float]] = ()) -> "Levers":
        named = list(policies)
        rows = [(p.name, p.min_weight_g, p.calendar, p.fixed_f) for p in named]
        return replace(
            cls.from_rows([*rows, *more]), by_segment={row: p for row, p in enumerate(named) if p.segments}
        )

    def __len__(self) -> int:
        return len(self.names)

    def policy(self, row: int) -> Policy:
        return self.by_segment.get(row) or Policy(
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

    def size(self) -> int:
        """The number of policies, counting any that grids repeat."""
        return len(self.policy) + sum(
            len(g.min_weight_g) * len(g.calendars()) * len(g.f_month) for g in self.grid
        )

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        if (size := self.size()) > limits.POLICIES:
            raise problem(
                f"{size:,} policies is over the limit of {limits.POLICIES:,}. Try fewer sizes or Fs.", "grid"
            )
        return self

    def reference_policy(self) -> Policy:
        return next(policy for policy in self.policy if policy.name == self.reference)

    def policies(self) -> list[Policy]:
        """The named policies, then each grid's combinations that are not there yet."""
        combinations = [
            Policy(name=name, min_weight_g=weight_g, closed_months=closed_in(calendar), f_month=f_month)
            for name, weight_g, calendar, f_month in self.combinations()
        ]
        return [*self.policy, *combinations]

    def levers(self) -> Levers:
        """The same as columns, for a set without rules."""
        for policy in self.policy:
            if not policy.is_fixed:
                raise InputError(
                    f"{self.source}: policy.{policy.name}.rule: the grid takes a constant F only. "
                    "Test rules with `mse run`."
                )
        return Levers.of(self.policy, self.combinations())

    def combinations(self) -> Iterator[tuple[str, float, int, float]]:
        """The name, size, calendar and F of each new policy that the grids add."""
        seen = {(p.min_weight_g, p.calendar, p.usual_f) for p in self.policy if p.is_fixed and not p.segments}
        taken = {policy.name for policy in self.policy}
        for grid in self.grid:
            labels = {calendar: calendar_label(calendar) for calendar in grid.calendars()}
            for weight_g in grid.min_weight_g:
                for calendar, label in labels.items():
                    for f_month in grid.f_month:
                        if (key := (weight_g, calendar, f_month)) not in seen:
                            seen.add(key)
                            name = policy_name(weight_g, label, f_month)
                            yield (f"{name} (grid)" if name in taken else name, *key)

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
