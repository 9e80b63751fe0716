"""The implementation model: from advice to fishing, by a fleet that does not do quite as it is told."""

from functools import cached_property, reduce
from operator import and_

import numpy as np

from mse.core.arrays import Array, Flags, sum_in_order
from mse.inputs.policy import Policy
from mse.operating_model.accounts import Accounts, whole_fleet_accounts
from mse.operating_model.area_effort import closed_everywhere
from mse.operating_model.areas import FishedAreas
from mse.operating_model.carry_over import QuotaBank
from mse.operating_model.effort_limits import EffortLimits, share_of_vessels
from mse.operating_model.exchange import Advice
from mse.operating_model.faults import creep, with_changed_biology
from mse.operating_model.fishing import f_per_level, open_month_factor
from mse.operating_model.fleet_shares import (
    segments_quota_shares,
    share_of_f,
    share_over,
    usual_catch_pattern,
)
from mse.operating_model.gear import blank_mortality, gear_at_age
from mse.operating_model.loop_kernel import advance
from mse.operating_model.loop_layout import F_MONTH, NO_QUOTA, YIELD_T, FishingPlan, Population
from mse.operating_model.model import OperatingModel
from mse.operating_model.outcomes import Outcomes
from mse.operating_model.part_months import (
    legal_part,
    mean_f,
    months_fished,
    record_legal_shares,
    share_at_sea,
)
from mse.operating_model.prices import Prices
from mse.operating_model.season_quota import SeasonQuotas
from mse.operating_model.trip_limit import TripLimit

QUOTA_CEILING_F = 3.0
"""The most F in a month with which a quota is pursued, where the scenario gives no ceiling."""

QUOTAS_BY_VESSEL = ("individual", "transferable")
"""The ways of sharing a quota that need vessels as agents."""


class WholeFleet:
    """The ``ImplementationModel`` in which each segment fishes as one.

    Its arrays are ``[month of the management year, segment, replicate]``. A ``step`` is a place in that year.
    """

    def __init__(self, om: OperatingModel, policy: Policy) -> None:
        draws = om.draws
        months = om.timeline.calendar_months
        self._om = om
        self._policy = policy
        self._recruitment = om.recruitment
        self._prices = Prices(om)
        self._use_gear_of(policy)

        f_by_month = np.broadcast_to(f_per_level(draws, policy.by_effort), (draws.count, 12))
        self._f_per_level = f_by_month.T[months, None]
        self._scales_level = policy.by_effort or om.scenario.implementation.seasonal_f is not None
        self._share_of_f = share_of_f(om)
        everywhere = closed_everywhere(om.scenario, policy)
        self._calendars = [policy.calendar_for(segment) | everywhere for segment in om.segments]
        self._open_by_policy = np.array([each.open_share[months] for each in self._calendars]).T[..., None]
        self._closed_by_policy: Flags = self._open_by_policy == 0
        self._has_part_months = any(each.part_months for each in self._calendars)

        self._effort_limits = EffortLimits.of(om.scenario, policy.measures)
        self._multiplier = (self._effort_limits.by_month if self._effort_limits else np.ones(12))[
            months, None, None
        ]
        self._capacity = np.minimum(self._multiplier, 1)

        self._trips = TripLimit(om, policy.trip_limit_kg) if policy.trip_limit_kg else None

        self._common_quota = policy.sharing == "common"
        self._pool_shares = np.ones(1) if self._common_quota else segments_quota_shares(om, policy)
        pools = len(self._pool_shares)
        self._plan = FishingPlan(
            f_month=np.zeros((12, len(om.metiers), draws.count)),
            legal_share=np.ones((12, len(om.metiers), draws.count)),
            quota_share=np.full((12, pools, draws.count), NO_QUOTA),
            quota_left_t=np.zeros((pools, draws.count)),
            pool_of=np.array([0 if self._common_quota else om.segments.index(name) for name in om.metiers]),
        )
        # A view of the plan: each segment's first métier.
        self._f_month = self._plan.f_month[:, : len(om.segments)]

        self._max_f = draws["implementation.max_f_month"] if om.scenario.implementation.max_f_month else None
        self._closed_season_share = draws["implementation.closed_season_share"]
        self._effort_shift = draws["implementation.effort_shift"]
        self._effort_error = om.deviates.errors("implementation.effort_cv")
        self._quota_error = om.deviates.errors("implementation.quota_cv")

        self._bank = QuotaBank(policy.carry_over) if policy.carry_over else None
        self._carried_share: Array = np.zeros(draws.count)

        # These follow the scenario's faults.
        self._creep: Array | float = 1.0
        self._reported_share: Array | float = 1.0

        # These follow the advice.
        self._closed = self._closed_by_policy
        self._open_share = self._open_by_policy
        self._open_by_advice = np.ones((12, 1, draws.count))
        self._was_open = np.ones((12, len(om.segments), draws.count), bool)
        self._quota_t: Array | None = None
        self._seasons = SeasonQuotas()
        self._open_month_factor: Array = np.ones(draws.count)
        self._asked_f = np.zeros((12, draws.count))
        """The F of each open month before the ceiling. It is kept only where there is one."""
        self._at_sea_by_year: list[Array] = []

    def follow(self, advice: Advice, now: int) -> None:
        year, step = divmod(now, 12)
        self._closed = self._closed_by_policy
        if advice.closed is not None:
            self._closed = self._closed | advice.closed.T[self._om.timeline.calendar_months, None]
        if advice.open_share is not None or self._has_part_months:
            self._follow_open_share(advice.open_share, step)
        if step == 0:
            self._start_year(advice, year)
        elif advice.quota_steps and step == advice.quota_steps.start and self._quota_t is not None:
            self._seasons.start_season(
                advice.quota_steps, self._quota_t, sum_in_order(self._plan.quota_left_t)
            )
            self._take_up_quota(advice, year)
        if self._quota_t is not None:
            self._plan_quota(year, step)
        elif advice.f_month is not None:
            self._plan_effort(advice.f_month * self._effort_error[:, year], year, step)
        self._was_open[step:] = ~self._closed[step:]

    def fish(self, population: Population, start: int, end: int) -> None:
        for months in self._areas.stretches(population, start, end) if self._areas else [(start, end)]:
            self._advance(population, *months)

    def _advance(self, population: Population, start: int, end: int) -> None:
        self._within_trip_limit(population, self._plan, start, end)
        self._prices.revalue(start, end)
        if self._has_part_months or self._om.legal_share:
            record_legal_shares(self._om, self._plan, range(start, end), self._quota_t is not None)

    def _within_trip_limit(self, population: Population, plan: FishingPlan, start: int, end: int) -> None:
        if self._trips is None:
            self._as_planned(population, plan, start, end)
            return
        for now in range(start, end):
            self._trips.fish(self._as_planned, population, plan, now, self._is_open_by_metier(now))

    def _as_planned(self, population: Population, plan: FishingPlan, start: int, end: int) -> None:
        advance(
            self._classes,
            self._recruitment,
            self._gear,
            population,
            self._mortality,
            plan,
            self._om.truth,
            start,
            end,
        )

    def _is_open_by_metier(self, now: int) -> Flags:
        return np.tile(self._was_open[now % 12], (len(self._om.metiers) // len(self._calendars), 1))

    def year_end(self, year: int) -> Outcomes:
        if self._om.scenario.fleet:
            self._at_sea_by_year.append(share_at_sea(self._open_share, self._closed_season_share))
        left_t = sum_in_order(self._plan.quota_left_t)
        fished_legally = self._was_open & (self._legal(YIELD_T, year) > 0)
        if self._has_part_months:
            months_open = months_fished(self._om, self._calendars, fished_legally, self._open_by_advice)
        else:
            months_open = np.asarray(fished_legally.any(axis=1)).sum(axis=0)
        outcomes: Outcomes = {
            "quota_t": np.full_like(left_t, np.nan)
            if self._quota_t is None
            else self._quota_t + self._seasons.earlier_t,
            "shortfall_t": np.zeros_like(left_t)
            if self._quota_t is None
            else left_t + self._seasons.lapsed_t,
            "months_closed": 12.0 - months_open,
        }
        if self._max_f is not None:
            open_share = self._open_share.max(axis=1)
            outcomes["over_ceiling"] = share_over(self._asked_f * open_share, self._max_f * open_share)
        if self._om.scenario.management.seasons:
            outcomes |= self._seasons.shut_out(len(left_t))
        if self._bank and self._quota_t is not None:
            self._bank.end_year(self._landed_by_pool_t(year))
            outcomes["carried"] = self._carried_share
        if self._om.scenario.market.is_flexible:
            outcomes["consumer_surplus"] = self._prices.consumer_surplus[year]
        return outcomes

    def shares_fished(self, year: int) -> Array:
        taken_f = sum_in_order((self._legal(F_MONTH, year) * self._was_open).swapaxes(0, 1))
        if self._quota_t is None or not self._policy.race:
            return (taken_f > 0) * self._open_by_advice[:, 0]
        most_f = self._f_month * self._plan.legal_share[:, : len(self._calendars)] * self._was_open
        return np.minimum(taken_f / np.maximum(sum_in_order(most_f.swapaxes(0, 1)), 1e-300), 1)

    def accounts(self) -> Accounts:
        vessel_share = share_of_vessels(self._om.scenario, self._policy.measures)
        return whole_fleet_accounts(self._om, vessel_share, self._at_sea_by_year)

    @cached_property
    def usual_catch_pattern(self) -> Array:
        """The catch ``[month, replicate]`` of an average year, under this size and closure at the history's F."""
        return usual_catch_pattern(self._om, self._policy, reduce(and_, self._calendars))

    def _use_gear_of(self, policy: Policy, changed: OperatingModel | None = None) -> None:
        om = changed or self._om
        self._areas = areas = FishedAreas(om, policy) if om.scenario.areas else None
        self._classes = areas.classes if areas else om.age_classes
        self._gear = areas.gear if areas else gear_at_age(om, policy)
        self._mortality = areas.mortality if areas else blank_mortality(self._gear)

    def _meet_faults(self, year: int) -> None:
        om = self._om
        self._creep = creep(om.draws, year - om.timeline.past_years + 1)[-1]
        if self._trips:
            self._trips.creep = self._creep
        self._reported_share = 1 - om.draws["faults.unreported_share"]
        if changed := with_changed_biology(om, year):
            self._use_gear_of(self._policy, changed)

    def _follow_open_share(self, advised: Array | None, step: int) -> None:
        """The months before ``step`` keep the share that they were fished with."""
        self._has_part_months = True
        months = self._om.timeline.calendar_months
        self._open_by_advice[step:] = 1.0 if advised is None else advised.T[months[step:], None]
        self._open_share = self._open_by_policy * self._open_by_advice
        self._closed = self._closed | (self._open_share == 0)

    def _start_year(self, advice: Advice, year: int) -> None:
        if self._om.scenario.faults and year >= self._om.timeline.past_years:
            self._meet_faults(year)
        # Effort can move only out of the closures that are known when the year starts.
        months_closed = sum_in_order(np.where(self._closed, 1.0, 1 - self._open_share))
        if self._effort_limits:
            from_january = np.argsort(self._om.timeline.calendar_months)
            months_closed = self._effort_limits.months_lost((self._open_share * ~self._closed)[from_january])
        self._open_month_factor = open_month_factor(self._effort_shift, months_closed)
        self._seasons.start_year(advice.quota_steps)
        self._take_up_quota(advice, year)

    def _take_up_quota(self, advice: Advice, year: int) -> None:
        self._quota_t = advice.quota_t
        if advice.quota_t is not None:
            pursued_t = advice.quota_t * self._quota_error[:, year] / self._reported_share
            self._plan.quota_left_t[:] = pursued_t * self._pool_shares[:, None]
            if advice.quota_steps:
                self._seasons.take_up(advice.quota_steps, self._plan.quota_left_t, self._closed_by_policy)
            if self._bank:
                self._add_banked_quota(self._bank, advice.quota_t)

    def _add_banked_quota(self, bank: QuotaBank, quota_t: Array) -> None:
        own_t = quota_t * self._pool_shares[:, None]
        carried_t = bank.start_year(own_t)
        self._plan.quota_left_t[:] *= 1 + np.divide(
            carried_t, own_t, out=np.zeros_like(own_t), where=own_t > 0
        )
        self._quota_t = total_t = quota_t + sum_in_order(carried_t)
        self._carried_share = np.divide(
            total_t - quota_t, total_t, out=np.zeros_like(total_t), where=total_t > 0
        )

    def _landed_by_pool_t(self, year: int) -> Array:
        """What counts against each pool's quota: the reported catch of the open days."""
        by_segment_t = sum_in_order(self._legal(YIELD_T, year) * self._was_open) * self._reported_share
        return sum_in_order(by_segment_t)[None] if self._common_quota else by_segment_t

    def _plan_effort(self, level: Array, year: int, step: int) -> None:
        f_month = level * self._f_per_level[step:] if self._scales_level else level
        if self._effort_limits:
            # The share below 1 applies after the ceiling, and so lowers that too.
            f_month = f_month * np.maximum(self._multiplier[step:], 1) * (self._capacity[step:] > 0)
        closed_f = f_month * self._closed_season_share
        open_f = f_month * self._open_month_factor
        if self._areas:
            open_f = open_f * self._areas.total_effort(year)[step:]
        if self._max_f is not None:
            self._asked_f[step:] = (open_f * ~self._closed[step:].all(axis=1, keepdims=True))[:, 0]
            closed_f = np.minimum(closed_f, self._max_f)
            open_f = np.minimum(open_f, self._max_f)
        self._plan_f(open_f, closed_f, step)
        if self._effort_limits:
            self._f_month[step:] *= self._capacity[step:]
        if self._om.scenario.fleet:
            self._f_month[step:] *= self._share_of_f[step:]
        if self._om.scenario.faults:
            self._f_month[step:] *= self._creep

    def _plan_quota(self, year: int, step: int) -> None:
        closed = self._closed[step:]
        max_f = (QUOTA_CEILING_F if self._max_f is None else self._max_f) * self._creep
        if self._effort_limits:
            max_f = max_f * self._capacity[step:]
        self._plan_f(max_f * self._share_of_f[step:], self._closed_season_f(year), step)

        pool_closed = np.asarray(closed.all(axis=1))[:, None] if self._common_quota else closed
        share = np.ones(self._plan.quota_share[step:].shape)
        if not self._policy.race:
            pattern = self.usual_catch_pattern[step:, None] * (~pool_closed & self._seasons.in_season[step:])
            if self._has_part_months:
                pattern = pattern * self._open_over_usual()[step:]
            still_to_come = np.cumsum(pattern[::-1], axis=0)[::-1]
            np.divide(pattern, still_to_come, out=share, where=still_to_come > 0)
        self._plan.quota_share[step:] = np.where(pool_closed, NO_QUOTA, share)

    def _plan_f(self, open_f: Array, closed_f: Array | float, step: int) -> None:
        if not self._has_part_months:
            self._f_month[step:] = np.where(self._closed[step:], closed_f, open_f)
            return
        self._f_month[step:], legal = mean_f((self._open_share * ~self._closed)[step:], open_f, closed_f)
        self._plan.legal_share[step:] = np.tile(legal, (1, len(self._om.metiers) // len(self._calendars), 1))

    def _open_over_usual(self) -> Array:
        """Each pool's open share of each month, over that in ``usual_catch_pattern``."""
        usual = reduce(and_, self._calendars).open_share[self._om.timeline.calendar_months, None, None]
        own = self._open_share.max(axis=1, keepdims=True) if self._common_quota else self._open_share
        return own / np.where(usual > 0, usual, 1)

    def _closed_season_f(self, year: int) -> Array | float:
        """Under a quota, illegal fishing is a share of last year's mean F in open months."""
        if year == 0 or not self._closed_season_share.any():
            return 0.0
        open_f = sum_in_order(self._legal(F_MONTH, year - 1) * ~self._closed_by_policy)
        open_months = self._open_by_policy.sum(axis=0)
        return self._closed_season_share * (open_f / np.where(open_months > 0, open_months, 1))

    def _legal(self, row: int, year: int) -> Array:
        """A year's row of the catch by segment, without the closed days of its open months."""
        return self._by_segment(legal_part(self._om, row, slice(12 * year, 12 * year + 12)))

    def _by_segment(self, by_metier: Array) -> Array:
        """From ``[month, métier, …]`` to ``[month, segment, …]``."""
        segments = len(self._calendars)
        if by_metier.shape[1] == segments:
            return by_metier
        return by_metier[:, :segments] + by_metier[:, segments:]
