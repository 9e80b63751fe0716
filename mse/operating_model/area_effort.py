"""Where the fleet fishes in each month: closed areas, rotation, displaced effort and the rush on reopening.

Days are counted through the whole cycle of a rotation, from the start of a management year.
"""

from functools import reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, ratio, sum_in_order
from mse.core.calendars import DAYS_IN_MONTH, DAYS_IN_YEAR, Calendar, day_of_year
from mse.inputs.draws import Draws
from mse.inputs.measures import AreaPolicy
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario

_AS_ELSEWHERE = AreaPolicy()


class AreaEffort(NamedTuple):
    """One segment's, for each month of a rotation's cycle, or of one year."""

    total: Array
    """``[month, replicate]``: the effort over all areas, as a multiple of that with every area open and no rush."""
    relative_f: Array
    """``[month, area, replicate]``: each area's F over the fleet's."""


def hatch_by_area(draws: Draws) -> Array:
    """Each area's share ``[area, replicate]`` of the hatch. Drawn shares are divided by their sum."""
    areas = draws.scenario.areas or {}
    none = np.zeros(draws.count)
    shares = np.array([draws[f"areas.{name}.share"] if each.share else none for name, each in areas.items()])
    has_the_rest = [each.share is None for each in areas.values()]
    shares[has_the_rest] = np.maximum(1 - sum_in_order(shares), 0)
    return shares / sum_in_order(shares)


def closed_everywhere(scenario: Scenario, policy: Policy) -> Calendar:
    """The days on which the areas' own closures leave no area open. They count as a closure of the fishery."""
    if not (scenario.areas and policy.areas):
        return Calendar()
    return reduce(and_, (policy.areas.get(name, _AS_ELSEWHERE).calendar for name in scenario.areas))


def turns_of(policy: Policy) -> list[Policy]:
    """The policy as it stands in each year of its rotation. Without one, it is the only turn."""
    if policy.rotation is None:
        return [policy]
    areas = policy.rotation.areas
    orders = ({"areas": areas[turn:] + areas[:turn]} for turn in range(len(areas)))
    return [
        policy.model_copy(update={"rotation": policy.rotation.model_copy(update=each)}) for each in orders
    ]


def effort_on_a_day(usual: Array, is_closed: Flags, *, shift: Array, poaching: Array, rush: Array) -> Array:
    r"""Each area's effort on a day when some are closed.

    .. math::

        e_a = \begin{cases}
            p\,u_a & \text{closed} \\
            r_a u_a \left(1 + \min(d, 1 - p) \sum_\mathrm{closed} u \Big/ \sum_\mathrm{open} u\right) & \text{open}
        \end{cases}

    Parameters
    ----------
    usual : array (area, replicate)
        The effort :math:`u` with every area open.
    is_closed : array (area,)
        The areas that are closed.
    shift : array (replicate,)
        The share :math:`d` of a closed area's effort that moves to the open ones.
    poaching : array (replicate,)
        The share :math:`p` that stays, and so cannot move.
    rush : array (area, replicate)
        The multiple :math:`r`, which is 1 unless the area has just reopened.

    Returns
    -------
    array (area, replicate)
        In the unit of ``usual``.
    """
    closed = is_closed[:, None]
    moved = np.minimum(shift, 1 - poaching) * sum_in_order(usual * closed)
    crowding = 1 + ratio(moved, sum_in_order(usual * ~closed), otherwise=0)
    return usual * np.where(closed, poaching, rush * crowding)


def area_effort(draws: Draws, policy: Policy, calendar: Calendar) -> AreaEffort:
    """That of a segment for which ``calendar`` closes every area."""
    scenario = draws.scenario
    hatch = hatch_by_area(draws)
    usual = _usual_effort(draws, hatch)
    allowed = usual * np.array(
        [[policy.areas.get(name, _AS_ELSEWHERE).effort] for name in scenario.areas or ()]
    )
    poaching = draws["implementation.closed_season_share"]
    stated = scenario.implementation
    shift = draws["implementation.area_shift"] if stated.area_shift else np.zeros(draws.count)
    rush = draws["implementation.opening_rush"] if stated.opening_rush else np.ones(draws.count)

    first_month = scenario.management.first_month
    own = _own_closures(scenario, policy)
    years = len(own) // DAYS_IN_YEAR
    all_closed = np.tile(_days_of(calendar, first_month), years)
    month_lengths = np.tile(np.roll(DAYS_IN_MONTH, 1 - first_month), years)
    is_rushed = _just_reopened(own | all_closed[:, None], np.repeat(month_lengths, month_lengths).tolist())
    month_of_day = np.repeat(np.arange(12 * years), month_lengths)

    # A month has few kinds of day, so each kind is worked out once.
    kinds: dict[bytes, list[int]] = {}
    states = own + 2 * is_rushed
    for day in np.flatnonzero(~all_closed).tolist():
        kinds.setdefault(states[day].tobytes(), []).append(day)
    open_days = np.bincount(month_of_day[~all_closed], minlength=12 * years)
    when_open = np.zeros((12 * years, *hatch.shape))
    for days in kinds.values():
        rush_by_area = np.where(is_rushed[days[0], :, None], rush, 1.0)
        effort = effort_on_a_day(allowed, own[days[0]], shift=shift, poaching=poaching, rush=rush_by_area)
        months, counts = np.unique(month_of_day[days], return_counts=True)
        when_open[months] += (counts / open_days[months])[:, None, None] * effort

    open_share = (open_days / month_lengths)[:, None, None]
    # What F a closed month has, from poaching or from a known past, falls where effort usually does.
    mean = open_share * when_open + (1 - open_share) * np.where(open_share > 0, poaching, 1.0) * usual
    spread = ratio(mean, sum_in_order(mean.swapaxes(0, 1))[:, None], otherwise=0)
    return AreaEffort(
        total=sum_in_order(when_open.swapaxes(0, 1)), relative_f=ratio(spread, hatch, otherwise=0)
    )


def _usual_effort(draws: Draws, hatch: Array) -> Array:
    stated = [each.effort_share for each in (draws.scenario.areas or {}).values()]
    if None in stated:
        return hatch
    shares = np.array(stated, float)
    return (shares / shares.sum())[:, None] * np.ones(draws.count)


def _days_of(calendar: Calendar, first_month: int) -> Flags:
    """Whether each day of a management year is closed."""
    closed = np.zeros(DAYS_IN_YEAR, bool)
    for first, last in calendar.spans:
        closed[(first + np.arange((last - first) % DAYS_IN_YEAR + 1)) % DAYS_IN_YEAR] = True
    return np.roll(closed, -day_of_year(first_month, 1))


def _own_closures(scenario: Scenario, policy: Policy) -> Flags:
    """``[day, area]``. A closure that runs past the end of a management year stays with the area that began it."""
    names = list(scenario.areas or ())
    first_month = scenario.management.first_month
    yearly = [_days_of(policy.areas.get(name, _AS_ELSEWHERE).calendar, first_month) for name in names]
    if policy.rotation is None:
        return np.column_stack(yearly)
    closed = np.tile(np.column_stack(yearly), (len(policy.rotation.areas), 1))
    rotating = _days_of(policy.rotation.calendar, first_month)
    days = np.flatnonzero(rotating)
    if rotating[-1]:
        days[days < rotating.argmin()] += DAYS_IN_YEAR
    for turn, name in enumerate(policy.rotation.areas):
        closed[(days + turn * DAYS_IN_YEAR) % len(closed), names.index(name)] = True
    return closed


def _just_reopened(closed: Flags, month_length_by_day: list[int]) -> Flags:
    """``[day, area]``: the open days after a reopening, for as long as the closure lasted and at most a month."""
    recent = np.zeros_like(closed)
    for day, area in np.argwhere(np.roll(closed, 1, axis=0) & ~closed):
        was_closed = closed[day - 1 - np.arange(month_length_by_day[day]), area]
        rush_days = np.logical_and.accumulate(was_closed).sum()
        recent[(day + np.arange(rush_days)) % len(closed), area] = True
    return recent & ~closed
