"""A policy's fishing mortality, by draw and by calendar month: as it is stated, and as the fleet applies it.

Arrays of F are ``[draw, month]``, with a single column where every month is alike.
"""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.calendars import Calendar, HalfYears
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.area_effort import area_effort
from mse.operating_model.effort_limits import EffortLimits, effort_multiplier
from mse.operating_model.grid_layout import Fishing


def seasonal_factor(scenario: Scenario) -> Array:
    """Each month's F over the one F that is stated, ``[1, month]``."""
    pattern = np.array([scenario.implementation.seasonal_f or (1.0,)])
    return pattern / pattern.mean()


def todays_f(draws: Draws) -> Array:
    """Today's F in each month, were it open."""
    today = draws.scenario.today
    assert today is not None
    if isinstance(today.f_month, tuple):
        return draws.listed("today.f_month", 12)
    return draws["today.f_month"][:, None] * seasonal_factor(draws.scenario)


def f_per_level(draws: Draws, by_effort: bool) -> Array:
    """The F that one unit of a policy's level stands for: today's under ``effort``, and otherwise 1 on average."""
    return todays_f(draws) if by_effort else seasonal_factor(draws.scenario).repeat(draws.count, axis=0)


def policy_f(draws: Draws, policy: Policy) -> Array:
    """A fixed policy's F in each month, were it open."""
    return policy.fixed_level * f_per_level(draws, policy.by_effort)


def allowed_f(draws: Draws, policy: Policy) -> Array:
    """The same, within its limits on months, days and vessels."""
    return policy_f(draws, policy) * effort_multiplier(draws.scenario, policy.measures)


def months_lost(calendar: Calendar, limits: EffortLimits | None) -> float:
    """The months of effort that a closure and any limits take away, of twelve."""
    return calendar.months_closed if limits is None else float(limits.months_lost(calendar.open_share))


def open_month_factor(effort_shift: Array, closed_months: Array | Ints | float) -> Array:
    """F in an open month over the stated F, once that share of the closed months' effort has moved to it."""
    return 1 + effort_shift * (closed_months / np.where(closed_months < 12, 12 - closed_months, 1))


class FleetHabits(NamedTuple):
    """The part of ``[implementation]`` that is the same every year, in each draw."""

    effort_shift: Array
    closed_season_share: Array
    max_f_month: Array
    """Infinite where there is no ceiling."""
    undersized_share: Array
    undersized_from_ratio: float

    @classmethod
    def of(cls, draws: Draws) -> "FleetHabits":
        """Those of the draws' scenario."""
        stated = draws.scenario.implementation
        no_ceiling = np.full(draws.count, np.inf)
        return cls(
            effort_shift=draws["implementation.effort_shift"],
            closed_season_share=draws["implementation.closed_season_share"],
            max_f_month=draws["implementation.max_f_month"] if stated.max_f_month else no_ceiling,
            undersized_share=draws["implementation.undersized_share"],
            undersized_from_ratio=stated.undersized_from_ratio,
        )

    def without_ceiling(self) -> "FleetHabits":
        """Those of a fleet that can apply any F."""
        return self._replace(max_f_month=np.full_like(self.max_f_month, np.inf))

    def ceiling(self, limits: EffortLimits | None) -> Array:
        """The most F ``[draw, month]`` that the fleet can apply within those limits."""
        most = self.max_f_month[:, None]
        return most if limits is None else most * np.where(np.isinf(most), 1, limits.capacity)

    def fishing(
        self,
        min_weight_g: float,
        f_month: Array,
        calendar: Calendar,
        max_weight_g: float = np.inf,
        limits: EffortLimits | None = None,
    ) -> Fishing:
        """What becomes of a stated size and F, on the calendar's open days and on its closed ones."""
        ceiling = self.ceiling(limits)
        shifted = open_month_factor(self.effort_shift, months_lost(calendar, limits))
        if limits is not None:
            f_month = f_month * limits.multiplier
        open_f = np.minimum(f_month * shifted[:, None], ceiling)
        closed_f = np.minimum(f_month * self.closed_season_share[:, None], ceiling)
        return Fishing(
            open_f=open_f,
            closed_f=closed_f,
            min_weight_g=float(min_weight_g),
            kept_from_g=float(self.undersized_from_ratio * min_weight_g),
            undersized_share=np.ascontiguousarray(self.undersized_share),
            max_weight_g=float(max_weight_g),
        )


def policy_fishing(draws: Draws, policy: Policy) -> Fishing:
    """What the fleet does under a fixed policy. A month that is partly closed is open, at the mean F of its days."""
    limits = EffortLimits.of(draws.scenario, policy.measures)
    fishing = FleetHabits.of(draws).fishing(
        policy.min_weight_g, policy_f(draws, policy), policy.calendar, policy.heaviest_g, limits
    )
    if not (part_months := policy.calendar.part_months):
        return fishing
    open_f = mean_over_days(part_months.open_share, fishing.open_f, fishing.closed_f)
    return fishing._replace(open_f=open_f, closed_f=fishing.closed_f * np.ones(12))


def mean_over_days(open_share: Array, open_f: Array, closed_f: Array | float) -> Array:
    """The F of a month with that share of its days open, from those of a wholly open and a wholly closed one."""
    return open_share * open_f + (1 - open_share) * closed_f


def f_at_ceiling(scenario: Scenario, policy: Policy) -> float:
    """The stated F at which the busiest month reaches the ceiling, at point values; infinite if it never does.

    The policy gives the closure. Under ``effort``, the F is the mean of today's pattern.
    """
    draws = Draws.point(scenario)
    habits = FleetHabits.of(draws)
    unit_f = f_per_level(draws, policy.by_effort)
    if scenario.today and policy.by_effort:
        unit_f = unit_f / scenario.today.usual_f
    limits = EffortLimits.of(scenario, policy.measures)
    wanted = habits.without_ceiling().fishing(0, unit_f, policy.calendar, limits=limits)
    open_f = wanted.open_f
    if scenario.areas:
        by_year = area_effort(draws, policy, policy.calendar).total.reshape(-1, 12)
        open_f = open_f * np.roll(by_year.max(axis=0), scenario.management.first_month - 1)
    by_month = np.where(policy.calendar.is_open, open_f, wanted.closed_f)
    busiest = (by_month / np.where(limits.capacity > 0, limits.capacity, 1) if limits else by_month).max()
    return float(habits.max_f_month[0] / busiest) if busiest > 0 else np.inf


def f_over_year(open_f: Array, closed_f: Array, calendars: Ints) -> Array:
    """A year's F as ``[draw, calendar]``, from ``month_bits``. Months are added in order, so that results repeat."""
    if open_f.shape[1] == 1:
        closed_months = np.bitwise_count(calendars).astype(float)
        total = open_f * (12 - closed_months)
        return total + closed_f * closed_months if closed_f.any() else total
    halves = []
    half_years = HalfYears.of(calendars)
    for first_month, patterns, pattern_of in zip(
        (0, 6), half_years.patterns, half_years.pattern_of, strict=True
    ):
        half = np.zeros((len(open_f), patterns))
        for month in range(first_month, first_month + 6):
            half += np.where(
                half_years.is_open[month, :patterns], open_f[:, month, None], closed_f[:, month, None]
            )
        halves.append(half.take(pattern_of, axis=1))
    return halves[0] + halves[1]


def paid_f_by_month(fishing: Fishing, has_landings: Flags) -> tuple[Array, Array]:
    """The open and the closed F that have a cost: those of the months ``[draw, month]`` with something to land."""
    if has_landings.all():
        return fishing.open_f, fishing.closed_f
    return fishing.open_f * has_landings, fishing.closed_f * has_landings
