"""The implementation model with vessels as agents: their days become F, and the catch is shared back."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.core.arrays import Array, ratio
from mse.core.streams import uniforms
from mse.inputs.policy import Policy
from mse.operating_model.accounts import Accounts, days_per_f, fuel_factor, segment_accounts, with_totals
from mse.operating_model.exchange import Advice
from mse.operating_model.fleet_shares import share_over
from mse.operating_model.implementation import QUOTAS_BY_VESSEL, WholeFleet
from mse.operating_model.loop_kernel import landings_per_f
from mse.operating_model.loop_layout import F_MONTH, FORGONE_F, NO_QUOTA, VALUE, YIELD_T, Population
from mse.operating_model.model import OperatingModel
from mse.operating_model.outcomes import Outcomes, f_at_sea
from mse.operating_model.part_months import share_at_sea
from mse.operating_model.prices import Prices
from mse.operating_model.vessels.agent_model import VesselModel
from mse.operating_model.vessels.allowance import Allowance, part_open
from mse.operating_model.vessels.foresight import VesselArrays
from mse.operating_model.vessels.lease import Bids, Prospects, clear_market
from mse.operating_model.vessels.vessel import SegmentConditions, Vessel

_ROUNDS_OF_BIDS = 2
"""Owners first bid on the year as it would go without trade, and then as it would after those trades."""
_TOKEN_F = 1e-12
"""Shows what a day would give in a métier that nobody fishes."""


class _PlannedMonth(NamedTuple):
    """``[segment, replicate]``."""

    days: Array
    running_cost: Array
    f_month: Array
    """With a first axis for COMPLYING and CHEATING."""


def gini(incomes: Array) -> float:
    """The Gini coefficient: 0 when all earn alike, and near 1 when one earns all. A loss counts as no income."""
    ordered = np.sort(np.maximum(incomes, 0))
    count = len(ordered)
    total = ordered.sum()
    if total <= 0 or ordered[0] == ordered[-1]:
        return 0.0
    rank = np.arange(1, count + 1)
    return float((2 * rank - count - 1) @ ordered / (count * total))


class VesselFleet(WholeFleet):
    """The whole fleet's plan becomes the limit within which vessels choose. Arrays end with the replicate.

    Each replicate's table of vessels is appended to ``vessel_tables`` when the accounts are drawn up.
    """

    def __init__(
        self, om: OperatingModel, policy: Policy, seed: int, vessel_tables: list[pd.DataFrame]
    ) -> None:
        super().__init__(om, policy)
        assert om.scenario.fleet is not None
        self._fleet = om.scenario.fleet
        self._vessel_tables = vessel_tables
        self._individual_quotas = policy.sharing in QUOTAS_BY_VESSEL
        self._usual_days_per_f = np.array([days_per_f(om, segment) for segment in om.segments])
        self._days_per_f = self._usual_days_per_f
        self._fuel_factor = np.array([fuel_factor(om, segment) for segment in om.segments])

        seeds = (uniforms(seed, "vessels", om.deviates.rows)[:, 0] * 2**52).astype(np.int64).tolist()
        open_entry = policy.open_entry and not self._individual_quotas
        self._models = [
            VesselModel(self._fleet, self._conditions(replicate), own_seed, open_entry)
            for replicate, own_seed in enumerate(seeds)
        ]

        first = 12 * om.timeline.past_years
        self._last_f = om.truth.catch[first - 1, :, F_MONTH].copy()

        # [segment, month or year after the history]
        self._days_fished = np.zeros((len(om.segments), 12 * om.timeline.years, om.draws.count))
        self._margin = np.zeros_like(self._days_fished)
        self._crew_income = np.zeros((len(om.segments), om.timeline.years, om.draws.count))
        self._fixed_costs = np.zeros_like(self._crew_income)
        self._advised_f = np.zeros_like(self._f_month)
        self._legal_share = self._plan.legal_share[:, : len(om.segments)]
        self._statistics: list[list[dict[str, float]]] = []

    def follow(self, advice: Advice, now: int) -> None:
        super().follow(advice, now)
        year, step = divmod(now, 12)
        if self._quota_t is None:
            self._advised_f[step:] = self._f_month[step:] * self._legal_share[step:]
        if step > 0:
            return
        self._days_per_f = self._usual_days_per_f / self._creep
        for replicate, model in enumerate(self._models):
            for segment, conditions in enumerate(model.conditions):
                conditions.fuel_factor = float(self._fuel_factor[segment, year, replicate])
            if self._individual_quotas:
                model.allocate(self._plan.quota_left_t[:, replicate].tolist())

    def fish(self, population: Population, start: int, end: int) -> None:
        if start % 12 == 0 and self._policy.sharing == "transferable":
            self._lease_quota(population, start)
        for now in range(start, end):
            allowed = self._allowance(now % 12)
            self._show_conditions(population, now, allowed)
            planned = self._collect_plans()
            self._plan.legal_share[now % 12] = np.tile(allowed.legal_share, (2, 1))
            self._plan.f_month[now % 12] = planned.f_month.reshape(-1, len(self._models))
            if self._individual_quotas:
                # Each vessel keeps to its own quota.
                self._plan.quota_share[now % 12] = NO_QUOTA
            super().fish(population, now, now + 1)
            self._share_out_catch(now, planned)

    def year_end(self, year: int) -> Outcomes:
        outcomes = super().year_end(year)
        if self._fleet.behaviour != "fixed":
            most_f = self._most_f() * self._capacity * part_open(self._open_share)
            outcomes["over_days"] = share_over(self._advised_f, most_f)
        if self._individual_quotas:
            landed_t = np.array([sum(model.agents.get("yield_t")) for model in self._models])
            outcomes["shortfall_t"] = np.maximum(outcomes["shortfall_t"] - landed_t, 0)
        statistics = []
        for replicate, model in enumerate(self._models):
            model.step()
            for segment, vessels in enumerate(model.by_segment):
                at = segment, year - self._om.timeline.past_years, replicate
                leases = sum(vessel.lease_paid for vessel in vessels)
                self._fixed_costs[at] = len(vessels) * model.conditions[segment].fixed_cost + leases
                self._crew_income[at] = sum(vessel.crew_income for vessel in vessels)
            statistics.append(_fleet_statistics(model))
            model.start_next_year()
        self._statistics.append(statistics)
        return outcomes

    def accounts(self) -> Accounts:
        om = self._om
        accounts = {
            key: np.column_stack([[row[key] for row in year] for year in self._statistics]).astype(float)
            for key in self._statistics[0][0]
        }
        catch = self._by_segment(om.truth.catch[12 * om.timeline.past_years :])
        for segment, name in enumerate(om.segments):
            accounts |= segment_accounts(
                name,
                catch[:, segment],
                days=self._days_fished[segment],
                at_sea=np.concatenate([year[:, segment] for year in self._at_sea_by_year]),
                income=self._margin[segment] - np.repeat(self._fixed_costs[segment], 12, axis=0) / 12,
                yearly_crew_income=self._crew_income[segment].T.copy(),
            )
        for replicate, model in zip(om.deviates.rows, self._models, strict=True):
            self._vessel_tables.append(
                model.finish().assign(policy=self._policy.name, replicate=replicate + 1)
            )
        return with_totals(accounts, om.segments)

    def _conditions(self, replicate: int) -> list[SegmentConditions]:
        fleet = self._fleet
        expected_fine = None if fleet.inspection_chance is None else fleet.inspection_chance * fleet.fine
        return [
            SegmentConditions(
                name=name,
                max_days=segment.max_days,
                cost_per_day=float(self._om.of_segment(name, "cost_per_day")[replicate]),
                fixed_cost=float(self._om.of_segment(name, "fixed_cost")[replicate]),
                crew_share=segment.crew_share,
                full_time_margin=fleet.full_time_margin,
                expected_fine=expected_fine,
            )
            for name, segment in fleet.segments.items()
        ]

    def _most_f(self) -> Array:
        """The F ``[segment]`` of a month in which every vessel fishes all the days that it can."""
        days = [
            [
                len(vessels) * each.max_days
                for vessels, each in zip(model.by_segment, model.conditions, strict=True)
            ]
            for model in self._models
        ]
        return ratio(np.array(days, float).T, self._days_per_f, otherwise=0)

    def _allowance(self, step: int) -> Allowance:
        """For a vessel: an equal part of its segment's effort."""
        vessels = np.array([[len(each) for each in model.by_segment] for model in self._models]).T
        days = self._f_month[step] * self._days_per_f / np.maximum(vessels, 1)
        max_days = np.array([[segment.max_days] for segment in self._fleet.segments.values()])
        return Allowance.of(
            days,
            max_days=None if self._fleet.behaviour == "fixed" else max_days,
            open_share=part_open(self._open_share[step] * ~self._closed[step]),
            legal_share=self._legal_share[step],
            only_legal=self._individual_quotas,
            capacity=self._capacity[step],
        )

    def _vessel_arrays(self) -> VesselArrays:
        return VesselArrays.of(self._fleet, [model.by_segment for model in self._models])

    def _lease_quota(self, population: Population, start: int) -> None:
        vessels = self._vessel_arrays()
        ends = np.searchsorted(vessels.replicate, np.arange(len(self._models) + 1))
        held_t = vessels.allocated_t.copy()
        for _ in range(_ROUNDS_OF_BIDS):
            year = self._foresee(vessels, held_t, population.copy(), start)
            bids = Bids.of(year, vessels.allocated_t, vessels.crew_share)
            prices = []
            for own in map(slice, ends, ends[1:]):
                own_bids = Bids(bids.lot_t[:, own].copy(), bids.price[:, own].copy())
                highest = own_bids.price.max(initial=0)
                price, held_t[own] = clear_market(vessels.allocated_t[own], own_bids.demand_t, highest)
                prices.append(price)
        for model, price, own_t in zip(self._models, prices, np.split(held_t, ends[1:-1]), strict=True):
            model.lease(price, own_t)

    def _foresee(self, vessels: VesselArrays, held_t: Array, population: Population, start: int) -> Prospects:
        """Fish a copy of the stock through the year with those quotas. The real months overwrite what it writes."""
        om = self._om
        plan = self._plan._replace(
            f_month=np.empty_like(self._plan.f_month),
            legal_share=self._plan.legal_share.copy(),
            quota_share=np.full_like(self._plan.quota_share, NO_QUOTA),
        )
        prices = Prices(om)
        left_t = held_t.copy()
        last_f = self._last_f
        months = []
        for step, now in enumerate(range(start, start + 12)):
            _, value_per_day = self._catch_rates(population, now, last_f)
            most_per_day_t, _ = self._catch_rates(population, now, np.zeros_like(last_f))
            allowed = self._allowance(step)
            most_days, days_per_t_left, compliance = vessels.intentions(
                allowed.days, self._plan.quota_share[step], value_per_day, most_per_day_t, allowed.time_share
            )
            days = np.minimum(most_days, days_per_t_left * left_t)
            f_month = ratio(
                vessels.effective_days(days, compliance, value_per_day.shape), self._days_per_f, otherwise=0
            )
            f_month = np.maximum(f_month, _TOKEN_F)
            last_f = plan.f_month[step] = f_month.reshape(last_f.shape)
            self._within_trip_limit(population, plan, now, now + 1)
            prices.revalue(now, now + 1)
            per_day_t, value_per_day = self._rates_of(om.truth.catch[now])
            catch_per_day_t = vessels.own(per_day_t, compliance)
            left_t -= days * catch_per_day_t
            margin_per_day = vessels.margin_per_day(value_per_day, compliance)
            months.append(Prospects(most_days, days_per_t_left, catch_per_day_t, margin_per_day))
        return Prospects(*map(np.array, zip(*months, strict=True)))

    def _show_conditions(self, population: Population, now: int, allowed: Allowance) -> None:
        """Vessels see the month's catch rates as they would be at last month's effort."""
        step = now % 12
        _, value_per_day = self._catch_rates(population, now, self._last_f)
        most_per_day_t, _ = self._catch_rates(population, now, np.zeros_like(self._last_f))
        at_sea = share_at_sea(self._open_share[step], self._closed_season_share)
        for replicate, model in enumerate(self._models):
            for segment, conditions in enumerate(model.conditions):
                conditions.share_at_sea = float(at_sea[segment, replicate])
                conditions.allowed_days = float(allowed.days[segment, replicate])
                conditions.time_share = float(allowed.time_share[segment, replicate])
                conditions.value_per_day = value_per_day[:, segment, replicate].tolist()
                conditions.most_per_day_t = most_per_day_t[:, segment, replicate].tolist()
                if self._individual_quotas:
                    conditions.quota_share = max(float(self._plan.quota_share[step, segment, replicate]), 0.0)

    def _catch_rates(self, population: Population, now: int, f_month: Array) -> tuple[Array, Array]:
        """The tonnes and value ``[compliance, segment]`` of a day's fishing, were the fleet to fish at ``f_month``."""
        per_f = landings_per_f(
            classes=self._classes,
            recruitment=self._recruitment,
            gear=self._gear,
            population=population,
            mortality=self._mortality,
            truth=self._om.truth,
            now=now,
            f=f_month,
        )
        if self._trips:
            within_limit = self._trips.share(per_f[:, YIELD_T], now)
            per_f *= np.where(self._is_open_by_metier(now), within_limit, 1)[:, None]
        catch_t = self._by_compliance(per_f[:, YIELD_T])
        value = self._by_compliance(per_f[:, VALUE] * self._prices.level(now))
        return ratio(catch_t, self._days_per_f, otherwise=0), ratio(value, self._days_per_f, otherwise=0)

    def _collect_plans(self) -> _PlannedMonth:
        days, complying, cheating, running_cost = np.array([model.plan() for model in self._models]).T.copy()
        return _PlannedMonth(
            days, running_cost, ratio(np.array([complying, cheating]), self._days_per_f, otherwise=0)
        )

    def _share_out_catch(self, now: int, planned: _PlannedMonth) -> None:
        catch = self._om.truth.catch[now]
        self._last_f = catch[:, F_MONTH].copy()
        value = self._by_compliance(catch[:, VALUE])
        share_fished = ratio(
            self._by_compliance(f_at_sea(catch)).sum(axis=0), planned.f_month.sum(axis=0), otherwise=0
        )

        month = now - 12 * self._om.timeline.past_years
        self._days_fished[:, month] = share_fished * planned.days
        self._margin[:, month] = value.sum(axis=0) - share_fished * planned.running_cost

        per_day_t, value_per_day = self._rates_of(catch)
        for replicate, model in enumerate(self._models):
            for segment, conditions in enumerate(model.conditions):
                conditions.share_fished = float(share_fished[segment, replicate])
                conditions.catch_per_day_t = per_day_t[:, segment, replicate].tolist()
                conditions.value_per_day = value_per_day[:, segment, replicate].tolist()
            model.agents.do("land")

    def _by_compliance(self, by_metier: Array) -> Array:
        """From ``[métier]`` to ``[COMPLYING or CHEATING, segment]``."""
        return by_metier.reshape(2, *self._days_per_f.shape)

    def _rates_of(self, catch: Array) -> tuple[Array, Array]:
        """The tonnes and value ``[compliance, segment]`` that a day's fishing gave, from a month's catch."""
        days = self._by_compliance(catch[:, F_MONTH] + catch[:, FORGONE_F]) * self._days_per_f
        catch_t, value = (
            ratio(self._by_compliance(catch[:, row]), days, otherwise=0) for row in (YIELD_T, VALUE)
        )
        return catch_t, value


def _fleet_statistics(model: VesselModel) -> dict[str, float]:
    """The year's figures that only vessels give, keyed as ``Accounts`` are."""
    statistics = _statistics_of(list(model.agents)) | {"lease_price": model.lease_price}
    for conditions, vessels in zip(model.conditions, model.by_segment, strict=True):
        statistics |= {f"{conditions.name}.{key}": number for key, number in _statistics_of(vessels).items()}
    return statistics


def _statistics_of(vessels: list[Vessel]) -> dict[str, float]:
    return {
        "vessels": len(vessels),
        "loss_share": sum(vessel.profit < 0 for vessel in vessels) / max(len(vessels), 1),
        "income_gini": gini(np.array([vessel.income for vessel in vessels])),
    }
