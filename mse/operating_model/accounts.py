"""Who earns what. Income is revenue less all costs but the crew's share: the owners' profit and the crews' pay."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, sum_in_order
from mse.inputs.fleet import ALL
from mse.operating_model.faults import creep_by_month
from mse.operating_model.loop_layout import F_MONTH, VALUE, YIELD_T
from mse.operating_model.model import OperatingModel
from mse.operating_model.outcomes import f_at_sea, sum_to_years

Accounts = dict[str, Array]
"""Each is ``[replicate, year]``. ``SEGMENT.name`` is one segment's; ``SEGMENT.monthly_income`` is by month."""

MONTHLY_YEARS = 20
"""How long a transition is followed month by month."""


class SteadyBooks(NamedTuple):
    """The fleet's accounts for a year in which every age of one year class is at sea, as ``[segment, draw]``."""

    value: Array
    running_cost: Array
    fixed_cost: Array
    crew_share: Array
    f_at_sea: Array

    @classmethod
    def of(cls, om: OperatingModel, vessel_share: float) -> "SteadyBooks":
        """From a run that follows one year class at the same F in every year, with that share of today's vessels."""
        months = om.truth.catch[12 * om.timeline.past_years :]
        by_year = months.reshape(-1, 12, *months.shape[1:])
        catch = sum_in_order(by_year)
        catch[:, :, F_MONTH] = by_year[0, :, :, F_MONTH]
        value = sum_in_order(catch[:, :, VALUE])
        f_year = sum_in_order(f_at_sea(catch))
        if om.scenario.fleet is None:
            fixed = om.draws["costs.fixed_per_year"] if om.scenario.costs else np.zeros(om.draws.count)
            fixed = vessel_share * fixed
            return cls(value, f_year * om.cost_per_f_month, fixed[None], np.zeros((1, 1)), f_year)
        segments = om.scenario.fleet.segments
        return cls(
            value,
            f_year
            * np.array([days_per_f(om, name) * om.of_segment(name, "cost_per_day") for name in segments]),
            np.array([_fixed_cost(om, name, vessel_share) for name in segments]),
            np.array([[each.crew_share] for each in segments.values()]),
            f_year,
        )

    def income(self, year_classes: Array) -> Array:
        """The owners' and the crews' together, where that many of the year class hatch each year."""
        return sum_in_order(self._margin(year_classes) - self.fixed_cost)

    def profit(self, year_classes: Array) -> Array:
        """What is left of that income to the owners."""
        crew_income = self.crew_share * np.maximum(self._margin(year_classes), 0)
        return self.income(year_classes) - sum_in_order(crew_income)

    def _margin(self, year_classes: Array) -> Array:
        return self.value * year_classes - self.running_cost * (year_classes > 0)


def fuel_factor(om: OperatingModel, segment: str) -> Array:
    """The cost of a day at sea over its mean, as ``[year of the run, replicate]``."""
    assert om.scenario.fleet is not None
    fuel_price = om.deviates.errors("fleet.fuel_cv").T
    return 1 + om.scenario.fleet.segments[segment].fuel_share * (fuel_price - 1)


def days_per_f(om: OperatingModel, segment: str) -> Array:
    """The vessel-days that make an F of 1. It is 0 for a segment that catches nothing."""
    catchability = om.of_segment(segment, "catchability")
    days = om.of_segment(segment, "days_per_f")
    return np.divide(days, catchability, out=np.zeros_like(days), where=catchability > 0)


def whole_fleet_accounts(om: OperatingModel, vessel_share: float, at_sea: list[Array]) -> Accounts:
    """The accounts of the years after the history, where each segment fishes as one.

    Every segment keeps ``vessel_share`` of its vessels. ``at_sea`` has the ``share_at_sea`` of each year.
    """
    past_years = om.timeline.past_years
    fleet = om.scenario.fleet
    if fleet is None:
        return _accounts_without_segments(om, vessel_share)
    accounts: Accounts = {}
    for metier, (name, segment) in enumerate(fleet.segments.items()):
        catch = om.truth.catch[12 * past_years :, metier]
        days = _effort(om, catch) * days_per_f(om, name)
        fuel = np.repeat(fuel_factor(om, name)[past_years:], 12, axis=0)
        margin = catch[:, VALUE] - days * om.of_segment(name, "cost_per_day") * fuel
        accounts |= segment_accounts(
            name,
            catch,
            days=days,
            at_sea=np.concatenate([year[:, metier] for year in at_sea]),
            income=margin - _fixed_cost(om, name, vessel_share) / 12,
            yearly_crew_income=segment.crew_share * np.maximum(_by_year(margin), 0),
        )
    return with_totals(accounts, list(fleet.segments))


def segment_accounts(
    segment: str, catch: Array, *, days: Array, at_sea: Array, income: Array, yearly_crew_income: Array
) -> Accounts:
    """One segment's, from its rows of ``MonthlyTruth.catch``, and its days and income as ``[month, replicate]``.

    ``at_sea``, shaped alike, is the share of each month that counts towards its season if it fishes then.
    """
    named = {
        "yield_t": _by_year(catch[:, YIELD_T]),
        "value": _by_year(catch[:, VALUE]),
        "income": _by_year(income),
        "profit": _by_year(income) - yearly_crew_income,
        "crew_income": yearly_crew_income,
        "days_fished": _by_year(days),
        "season_months": _by_year(np.where(days > 0, at_sea, 0.0)),
        "monthly_income": income[: 12 * MONTHLY_YEARS].T.copy(),
    }
    return {f"{segment}.{key}": values for key, values in named.items()}


def with_totals(accounts: Accounts, segments: list[str]) -> Accounts:
    """The segments' accounts, and their sums for the whole fleet."""

    def total(key: str) -> Array:
        return sum_in_order(np.array([accounts[f"{name}.{key}"] for name in segments]))

    totals = {key: total(key) for key in ("income", "profit", "crew_income", "days_fished")}
    return accounts | totals | {f"{ALL}.monthly_income": total("monthly_income")}


def _fixed_cost(om: OperatingModel, segment: str, vessel_share: float) -> Array:
    """A year's, for all the vessels that the segment keeps."""
    assert om.scenario.fleet is not None
    return vessel_share * om.scenario.fleet.segments[segment].vessels * om.of_segment(segment, "fixed_cost")


def _accounts_without_segments(om: OperatingModel, vessel_share: float) -> Accounts:
    first = 12 * om.timeline.past_years
    catch = om.truth.catch[first : first + 12 * MONTHLY_YEARS, 0]
    income = catch[:, VALUE]
    if om.scenario.costs:
        fixed_cost = vessel_share * om.draws["costs.fixed_per_year"]
        income = income - om.cost_per_f_month * _effort(om, catch) - fixed_cost / 12
    return {f"{ALL}.monthly_income": income.T.copy()}


def _effort(om: OperatingModel, catch: Array) -> Array:
    """The F that is paid for in the first months after the history, at the history's catchability."""
    return f_at_sea(catch) / creep_by_month(om)[: len(catch)] if om.scenario.faults else f_at_sea(catch)


def _by_year(monthly: Array) -> Array:
    """From ``[month, replicate]`` to ``[replicate, year]``."""
    return sum_to_years(monthly).T.copy()
