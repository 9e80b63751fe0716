"""A forecast of each season's strength from the upwelling index, with a stated skill."""

import numpy as np

from mse.core import streams
from mse.core.arrays import Array, Ints
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.rules import ForecastSpec
from mse.inputs.scenario import Scenario
from mse.operating_model.effort_limits import effort_multiplier
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.life_table import life_table
from mse.operating_model.model import OperatingModel
from mse.operating_model.numpy_model import calendar_month_at_age, cohorts_of, numbers_at_age

_LIGHT_F = 1e-6
"""Stands in for the F of a policy that has none."""
_LEAST_HATCH = 1e-3
"""A hatch of nothing has no log."""


def hatches_seen(scenario: Scenario, policy: Policy, lead_months: int) -> tuple[Ints, Array]:
    """The hatches that feed a management year and are over ``lead_months`` before it starts.

    Returns
    -------
    months : array (hatch,)
        Counted from the start of the year, and so negative.
    shares : array (hatch,)
        Each one's share of the policy's usual catch by weight, with the scenario's values at their points.
    """
    draws = Draws.point(scenario)
    cohorts = cohorts_of(life_table(draws), hatch_shares(draws))
    f_month = (scenario.usual_f(policy) or _LIGHT_F) * effort_multiplier(scenario, policy.measures)[None]
    landed = numbers_at_age(cohorts, policy.min_weight_g, policy.calendar, f_month, policy.heaviest_g).landed
    landed_g = (landed * cohorts.weight_g).sum(axis=(0, 2))
    ages = landed_g.shape[1]
    place_caught = (calendar_month_at_age(ages) + 1 - scenario.management.first_month) % 12
    hatched = place_caught - np.arange(ages)
    counted = (hatched < -lead_months) & (landed_g > 0)
    months, which = np.unique(hatched[counted], return_inverse=True)
    return months, np.bincount(which, landed_g[counted] / landed_g.sum()).astype(float)


def hatch_forecasts(om: OperatingModel, policy: Policy, forecast: ForecastSpec) -> Array:
    r"""The expected strength of each season over the usual, given an index with that skill.

    .. math::

        s = \rho x + \sqrt{(1 - \rho^2) V}\, \epsilon, \qquad
        \hat H = 1 - w + w\, e^{\rho s - \rho^2 V / 2}

    Here :math:`x` is the mean log anomaly of the hatches seen, weighted by their shares of the catch, which sum to
    :math:`w`. Its variance is :math:`V`, so the index :math:`s` has that variance too, and the correlation
    :math:`\rho` with it.

    Parameters
    ----------
    om : OperatingModel
        Supplies the hatches that chance, a trend or a regime made. The effect of spawners is not foreseen.
    policy : Policy
        Its size, closure and F say which hatches feed a season.
    forecast : ForecastSpec
        The skill :math:`\rho`, and the lead.

    Returns
    -------
    array (replicate, year after the history)
        With a mean of 1 where hatching has no trend or shift, and exactly 1 without skill.
    """
    months, shares = hatches_seen(om.scenario, policy, forecast.lead_months)
    weights, skill, timeline = shares / shares.sum(), forecast.skill, om.timeline
    starts = 12 * np.arange(timeline.past_years, timeline.all_years)
    hatching = om.deviates.hatching()[:, starts[:, None] + months]
    anomaly = (np.log(np.maximum(hatching, _LEAST_HATCH)) * weights).sum(axis=2)
    index, variance = skill * anomaly, np.zeros((om.draws.count, 1))
    if om.deviates.seed is not None:
        mean, variance = _log_moments(om, months, weights)
        noise = om.deviates.yearly_normals("upwelling forecast")[:, timeline.past_years :]
        index = skill * (anomaly - mean) + np.sqrt((1 - skill**2) * variance) * noise
    return 1 + shares.sum() * np.expm1(skill * index - skill**2 * variance / 2)


def _log_moments(om: OperatingModel, months: Ints, weights: Array) -> tuple[Array, Array]:
    """The mean and variance ``[replicate, 1]`` of the weighted log hatch, from its monthly and yearly deviations."""
    years = (months + 11 - om.timeline.place_of(om.scenario.recruitment.year_end_month)) // 12
    mean, variance = np.zeros((2, om.draws.count))
    for name, times in (("upwelling", months), ("deviation", years)):
        each = streams.log_sd(om.draws[f"recruitment.{name}_cv"]) ** 2
        correlation = om.draws[f"recruitment.{name}_autocorrelation"][:, None]
        by_lag = np.bincount(np.abs(times[:, None] - times).ravel(), np.outer(weights, weights).ravel())
        mean -= each / 2
        variance += each * (by_lag * correlation ** np.arange(len(by_lag))).sum(axis=1)
    return mean[:, None], variance[:, None]
