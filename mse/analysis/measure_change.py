"""How far policies' further measures are from today's, so that a tie can go to the smaller change."""

from collections.abc import Iterable, Sequence

import numpy as np

from mse.core.arrays import Array
from mse.core.calendars import ALWAYS_OPEN
from mse.inputs.draws import Draws
from mse.inputs.fleet import ALL
from mse.inputs.measures import AreaPolicy, Measures
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.area_effort import hatch_by_area

MONTHS_LIKE_A_DOUBLING = 4
"""In the size of a change, opening or closing this many months counts as much as doubling a size or the effort."""

_EVEN_EFFORT = (1.0,) * 12
_NO_RULES = AreaPolicy()


def change_in_measures(measures: Sequence[Measures], today: Measures, scenario: Scenario) -> Array:
    """For each, in doublings of a limit. It is 0 for those that only restate today's.

    A minimum length is left out, as it counts by the weight that it stands for.
    """
    change = np.array([_months_changed(each, today, scenario) for each in measures]) / MONTHS_LIKE_A_DOUBLING
    for name in ("days_per_week", "vessels", "trip_limit_kg", "max_weight_g"):
        # A policy that leaves out days or vessels keeps the scenario's.
        unstated = getattr(scenario.today, name, None) if name in ("days_per_week", "vessels") else None
        limits = np.array([getattr(each, name) or unstated for each in measures], float)
        change += _doublings(limits, getattr(today, name) or unstated)
    return change


def segment_shares(scenario: Scenario, policies: Iterable[Policy]) -> dict[str, float]:
    """Each segment's mean share of the effort, or the whole fleet as one if no policy treats segments apart."""
    if scenario.fleet is None or not any(policy.segments for policy in policies):
        return {ALL: 1.0}
    return {name: float(np.mean(own.effort_share)) for name, own in scenario.fleet.segments.items()}


def _doublings(limits: Array, todays: float | None) -> Array:
    """Lifting a limit counts as one. So does the strictest new limit, and looser ones count for less."""
    if todays is not None:
        return np.nan_to_num(np.abs(np.log2(limits / todays)), nan=1.0)
    strictness = np.nan_to_num(1 / limits)
    return strictness / (strictness.max() or 1.0)


def _months_changed(measures: Measures, today: Measures, scenario: Scenario) -> float:
    """Months of the whole fishery's effort. An area counts by its share of the stock."""
    by_month = np.subtract(measures.effort_by_month or _EVEN_EFFORT, today.effort_by_month or _EVEN_EFFORT)
    months = float(np.abs(by_month).sum())
    if not scenario.areas:
        return months
    for name, share in zip(scenario.areas, hatch_by_area(Draws.point(scenario))[:, 0], strict=True):
        own, todays = (dict(each.areas or ()).get(name, _NO_RULES) for each in (measures, today))
        months += share * (_area_months(own, todays) + _turn_months(name, measures, today))
    return months


def _area_months(own: AreaPolicy, todays: AreaPolicy) -> float:
    sizes = ("min_weight_g", "min_length_mm", "max_weight_g")
    resized = any(getattr(own, name) != getattr(todays, name) for name in sizes)
    closed = (own.calendar ^ todays.calendar).months_closed
    return closed + MONTHS_LIKE_A_DOUBLING * (resized + abs(own.effort - todays.effort))


def _turn_months(area: str, measures: Measures, today: Measures) -> float:
    """The mean over the years of a rotation."""

    def closed_share(each: Measures) -> Array:
        rotation = each.rotation
        if rotation is None or area not in rotation.areas:
            return 1 - ALWAYS_OPEN.open_share
        return (1 - rotation.calendar.open_share) / len(rotation.areas)

    return float(np.abs(closed_share(measures) - closed_share(today)).sum())
