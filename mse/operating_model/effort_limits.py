"""Limits on effort: by month, on days a week, and on vessels. The grid and the closed loop both take them from here."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, sum_in_order
from mse.inputs.measures import Measures
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario

_DAYS_IN_A_WEEK = 7.0


class EffortLimits(NamedTuple):
    r"""What a policy's limits leave of its stated F.

    .. math::

        k_m = e_m \frac{d}{d_0} \frac{v}{v_0}, \qquad
        A = \sum_m k_m o_m, \qquad
        F_m = o_m \min\left(k_m F \left(1 + s \frac{W - A}{A}\right),\; \min(k_m, 1)\, F_\mathrm{max}\right)

    Here :math:`e_m` is ``effort_by_month``, :math:`d` and :math:`v` are the days a week and the vessels, over
    today's, and :math:`o_m` is the month's open share of days. Of the :math:`W` months of effort that the fleet
    would use, :math:`A` are allowed, and it makes up the share :math:`s` of the rest.
    """

    multiplier: Array
    """:math:`k_m` from January, or one value where every month is alike."""
    wanted_months: float
    """:math:`W`: twelve, times each of the three measures that raises effort over the year."""

    @classmethod
    def of(cls, scenario: Scenario, measures: Measures) -> "EffortLimits | None":
        """None where the measures have no such limit."""
        if not measures.scales_effort:
            return None
        today = scenario.today
        days, vessels = 1.0, share_of_vessels(scenario, measures)
        if measures.days_per_week is not None:
            days = measures.days_per_week / (today.days_per_week if today else _DAYS_IN_A_WEEK)
        by_month = np.array(measures.effort_by_month or (1.0,))
        rise = max(float(by_month.mean()), 1) * max(days, 1) * max(vessels, 1)
        return cls(by_month * days * vessels, 12 * rise)

    @property
    def by_month(self) -> Array:
        """The twelve multipliers, from January."""
        return np.broadcast_to(self.multiplier, 12)

    @property
    def capacity(self) -> Array:
        """The share of the ceiling on F that is left, shaped as ``multiplier``. No limit raises the ceiling."""
        return np.minimum(self.multiplier, 1)

    def months_lost(self, open_share: Array) -> Array:
        """The length of a closure that costs as much effort as these limits and ``open_share[month, …]`` together."""
        by_month = self.by_month.reshape(12, *(1,) * (open_share.ndim - 1))
        allowed = sum_in_order((by_month * open_share).reshape(12, -1)).reshape(open_share.shape[1:])
        return 12 * np.maximum(1 - allowed / self.wanted_months, 0)


def share_of_vessels(scenario: Scenario, measures: Measures) -> float:
    """The vessels that are allowed, over today's. It scales fixed costs, whatever effort the rest make up."""
    if measures.vessels is None:
        return 1.0
    assert scenario.today is not None and scenario.today.vessels is not None
    return measures.vessels / scenario.today.vessels


def without_trip_limit(policy: Policy) -> Policy:
    """The same policy with none, for what depends only on the F that is really applied."""
    return policy.model_copy(update={"trip_limit_kg": None})


def effort_multiplier(scenario: Scenario, measures: Measures) -> Array:
    """``EffortLimits.multiplier``, or 1 where there are no limits."""
    limits = EffortLimits.of(scenario, measures)
    return np.ones(1) if limits is None else limits.multiplier
