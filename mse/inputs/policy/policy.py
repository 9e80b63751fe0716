"""One policy: a minimum size, a closed season, and how hard to fish."""

from typing import Literal, Self

from pydantic import StrictBool, model_validator

from mse.core.calendars import Calendar
from mse.core.messages import tr
from mse.inputs.base import (
    Months,
    Name,
    NonNegativeNumber,
    PositiveCount,
    PositiveNumber,
    ShareNumber,
    Spec,
    key,
    problem,
)
from mse.inputs.closures import Spans, calendar_of, closure_keys
from mse.inputs.lengths import check_sizes, empty_slot, with_derived_weight
from mse.inputs.measures import NO_MEASURES, ByArea, ByMonth, DaysPerWeek, Measures, Rotation
from mse.inputs.policy.naming import policy_name
from mse.inputs.policy.segment import SegmentPolicy
from mse.inputs.rules import AnyRule
from mse.inputs.today import Today

TODAY = "today"
"""The name of the policy that keeps today's rules and effort."""

FixedPolicyRow = tuple[str, float, Calendar, float | None, float | None, Measures]
"""A fixed policy's name, minimum size, calendar, F, effort and further measures. Its F or its effort is None.

It is a plain tuple, since a grid may make millions."""


class Policy(Spec):
    """A management option: a minimum size, a closed season, and an F, an effort or a harvest rule.

    ``mse grid`` takes only policies that fish at a constant F or effort. ``mse run`` takes any.
    """

    name: Name = key(
        name="the policy's name", about="It is shown in results. No two policies of a set share one."
    )
    min_weight_g: NonNegativeNumber = key(
        0.0, name="the minimum size", about="The least live weight that may be landed.", unit="g"
    )
    closed_months: Months = key(
        (), name="the closed months", about="The months without fishing, such as `[9, 10]`."
    )
    closed: Spans = key(
        (),
        name="the closed dates",
        about='Such as `[{ from = "16 May", to = "30 June" }]`. They add to `closed_months`. '
        "A month's F is multiplied by its open share of days.",
    )
    f_month: NonNegativeNumber | None = key(
        None,
        name="fishing mortality",
        about="F on fully selected animals in each open month. "
        "Give this or `effort`, unless the rule sets a quota or an F of its own.",
        unit="per month",
    )
    effort: NonNegativeNumber | None = key(
        None,
        name="effort",
        about="In place of `f_month`, on a scenario with `[today]`. "
        "F is then `effort × today.f_month`, draw by draw and "
        "month by month, so 1 is today's fishing however large the stock is. "
        "The policy still states its own size "
        "and closure.",
    )
    effort_by_month: ByMonth | None = key(
        None, name="effort by month", about="Twelve multipliers of F, from January."
    )
    days_per_week: DaysPerWeek | None = key(
        None, name="the days a week at sea", about="It scales F against `today.days_per_week`.", unit="days"
    )
    vessels: PositiveCount | None = key(
        None,
        name="the number of vessels allowed",
        about="It scales F and fixed costs against `today.vessels`.",
    )
    trip_limit_kg: PositiveNumber | None = key(
        None,
        name="the trip limit",
        about="The most live weight that one trip may land. It needs `today.trips` and `today.trip_cv`.",
        unit="kg",
    )
    min_length_mm: PositiveNumber | None = key(
        None,
        name="the minimum length",
        about="In place of `min_weight_g`, through `stock.length_weight`.",
        unit="mm",
    )
    max_weight_g: PositiveNumber | None = key(
        None, name="the maximum size", about="Heavier animals go back, like undersized ones.", unit="g"
    )
    areas: ByArea = key(
        default_factory=dict,
        name="what differs by area",
        about="By the name of one of the scenario's areas, such as `{ reserve = { closed_months = [6, 7, 8] } }`.",
    )
    rotation: Rotation | None = key(
        None,
        name="the rotation of closures",
        about='Such as `{ areas = ["a", "b", "c"], closed_months = [6, 7, 8] }`.',
    )
    rule: AnyRule | None = key(
        None,
        name="the harvest rule",
        about='A harvest control rule, such as `{ kind = "constant_catch", catch_t = 120 }`. '
        "Without one, the policy fishes at `f_month` or `effort`.",
    )
    max_change: NonNegativeNumber | None = key(
        None,
        name="the limit on change",
        about="The most that the quota or F may change in a year: 0.2 is 20%. "
        "It never blocks a closure, nor the reopening after one.",
    )
    quota_years: PositiveCount | None = key(
        None,
        name="the years that a quota holds",
        about="The rule sets the quota in the first year, and again after each period of this length. Nothing "
        "changes it in between, not even a collapse. `max_change` then limits each revision.",
        unit="years",
    )
    carry_over: ShareNumber | None = key(
        None,
        name="the share of uncaught quota that is banked",
        about="It is added to next year's quota, and lapses after that year or in a closure.",
    )
    race: StrictBool = key(
        False,
        name="whether there is a race to fish",
        about="`true` fishes a quota at the ceiling on F until it is used, instead of "
        "spreading it over the season.",
    )
    sharing: Literal["common", "segment", "individual", "transferable"] = key(
        "common",
        name="the sharing of the quota",
        about='Who holds the quota. `"common"`: the whole fleet. '
        '`"segment"`: each segment, by its `quota_share` or else '
        'by its mean share of effort. `"individual"`: each vessel holds an equal part of its segment\'s. '
        '`"transferable"`: the same, but any vessel may lease to any other. The last two need `--vessels`.',
    )
    open_entry: StrictBool = key(
        True,
        name="whether vessels may enter",
        about="With `--vessels`, `false` lets no new vessel in. None enters under individual quotas in any case.",
    )
    segments: dict[str, SegmentPolicy] = key(
        default_factory=dict,
        name="what differs by segment",
        about="By the name of a fleet segment, such as `{ trawls = { min_weight_g = 750 } }`.",
    )

    @classmethod
    def of_today(cls, today: Today) -> "Policy":
        """The policy that changes nothing."""
        return cls.fixed(
            TODAY, today.min_weight_g, today.calendar, level=1, by_effort=True, measures=today.measures
        )

    @classmethod
    def fixed(
        cls,
        name: str,
        min_weight_g: float,
        calendar: Calendar,
        *,
        level: float,
        by_effort: bool,
        measures: Measures = NO_MEASURES,
    ) -> "Policy":
        """A policy that always fishes at ``level``: an effort if ``by_effort``, and otherwise an F."""
        keys = {"name": name, "min_weight_g": min_weight_g, "effort" if by_effort else "f_month": level}
        keys |= closure_keys(calendar) | measures.document
        if measures.min_length_mm:
            return with_derived_weight(cls.model_validate(keys | {"min_weight_g": 0}), min_weight_g)
        return cls.model_validate(keys)

    @property
    def needs_segments(self) -> bool:
        """Whether it treats fleet segments apart."""
        return bool(self.segments) or self.sharing != "common"

    def min_weight_for(self, segment: str) -> float:
        """The minimum size in grams that applies to a fleet segment."""
        own = self.segments.get(segment)
        if own is None or own.min_weight_g is None:
            return self.min_weight_g
        return own.min_weight_g

    @property
    def heaviest_g(self) -> float:
        """The greatest weight that may be landed, which is infinite without a maximum."""
        return self.max_weight_g or float("inf")

    @property
    def size_ceiling_g(self) -> float:
        """What its minimum must stay under: its maximum, and that of each area with no minimum of its own."""
        of_areas = (own.max_weight_g for own in self.areas.values() if own.min_weight_g is None)
        return min([self.heaviest_g, *filter(None, of_areas)])

    @property
    def minimum_sizes_g(self) -> tuple[float, ...]:
        """Its own, and each of its segments'."""
        return self.min_weight_g, *map(self.min_weight_for, self.segments)

    def calendar_for(self, segment: str) -> Calendar:
        """The ``calendar`` that applies to a fleet segment."""
        own = self.segments.get(segment)
        if own is None or (own.closed_months is None and own.closed is None):
            return self.calendar
        return calendar_of(own.closed_months or (), own.closed or ())

    @property
    def calendar(self) -> Calendar:
        """Its closed months and dates together."""
        return calendar_of(self.closed_months, self.closed)

    @property
    def unfished_months(self) -> tuple[int, ...]:
        """Those that are closed throughout, or that ``effort_by_month`` gives no effort."""
        if self.effort_by_month is None:
            return self.calendar.months
        idle = Calendar.of(month for month, effort in enumerate(self.effort_by_month, 1) if effort == 0)
        return (self.calendar | idle).months

    @property
    def measures(self) -> Measures:
        """Its measures beyond a minimum weight, a closure and a level."""
        return Measures.of(vars(self))

    @property
    def usual_f(self) -> float | None:
        """The F that its rule states, or else its own."""
        own = self.rule.own_f if self.rule else None
        return self.f_month if own is None else own

    @property
    def usual_effort(self) -> float | None:
        """The effort that its rule states, or else its own."""
        own = self.rule.own_effort if self.rule else None
        return self.effort if own is None else own

    @property
    def level(self) -> float | None:
        """How hard it usually fishes: its effort or its F, whichever it gives."""
        return self.usual_f if self.usual_effort is None else self.usual_effort

    @property
    def by_effort(self) -> bool:
        """Whether its level, and its rule's advice, are multiples of today's F."""
        if self.rule and self.rule.advises in ("f_month", "effort"):
            return self.rule.advises == "effort"
        return self.usual_effort is not None

    @property
    def is_fixed(self) -> bool:
        """Whether it fishes at one F for ever, as the grid's policies do."""
        return self.rule is None or self.rule.is_fixed

    @property
    def is_constant(self) -> bool:
        """Whether it needs no data."""
        return self.rule is None or not self.rule.needs_data

    @property
    def fixed_level(self) -> float:
        """The ``level`` of a policy that is known to have one."""
        assert self.level is not None
        return self.level

    @property
    def levers(self) -> FixedPolicyRow:
        """Its name, and what a grid varies."""
        return self.name, self.min_weight_g, self.calendar, self.usual_f, self.usual_effort, self.measures

    def varied(self, min_weight_g: float, calendar: Calendar, level: float) -> "Policy":
        """A fixed policy with these levers, this one's measures and a grid's name. ``level`` is in this one's unit."""
        measures = self.measures
        if min_weight_g != self.min_weight_g:
            measures = measures._replace(min_length_mm=None)
        name = policy_name(
            min_weight_g,
            calendar.label,
            level,
            self.by_effort,
            measures.label_after_size,
            measures.min_length_mm,
        )
        return Policy.fixed(
            name, min_weight_g, calendar, level=level, by_effort=self.by_effort, measures=measures
        )

    def as_history(self, f_month: float | None) -> "Policy":
        """How a reference fishes the history: at the given F, or else its own, or else by its rule."""
        changes: dict[str, object] = {"max_change": None, "quota_years": None, "carry_over": None}
        without_rule = {"rule": None, "sharing": "common"}
        if f_month is not None:
            changes |= {"f_month": f_month, "effort": None, **without_rule}
        elif self.level is not None:
            changes |= {"f_month": self.usual_f, "effort": self.usual_effort, **without_rule}
        return self.model_copy(update=changes)

    @model_validator(mode="after")
    def _says_how_hard_to_fish(self) -> Self:
        if self.level is None and (self.rule is None or self.rule.advises == "share"):
            raise problem(
                tr("missing. Add the F of an open month, an effort, or a rule that sets a quota."), "f_month"
            )
        if self.usual_f is not None and self.usual_effort is not None:
            raise problem(tr("give f_month or effort, not both."), "effort")
        return self

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        check_sizes(self)
        if fault := empty_slot(self.minimum_sizes_g, self.max_weight_g):
            raise problem(fault, "max_weight_g")
        return self

    @model_validator(mode="after")
    def _shares_a_quota(self) -> Self:
        if self.sharing != "common" and (self.rule is None or self.rule.advises != "quota_t"):
            raise problem(
                tr("only a quota can be shared. Give a rule that sets one, or remove this key."), "sharing"
            )
        if self.sharing == "common" and any(each.quota_share is not None for each in self.segments.values()):
            raise problem(
                tr('a quota_share needs a quota for each segment. Add sharing = "segment".'), "sharing"
            )
        return self

    @model_validator(mode="after")
    def _agrees_with_its_rule(self) -> Self:
        if self.f_month not in (None, self.usual_f):
            raise problem(tr("the rule gives another f_month. Keep one of the two."), "f_month")
        if self.effort not in (None, self.usual_effort):
            raise problem(tr("the rule gives another effort. Keep one of the two."), "effort")
        return self
