"""Weight at age, and its spread among animals of one age."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from mse.core.arrays import Array

DAYS_PER_MONTH = 30

_LARGEST_EXPONENT = 100
"""Far past any cap on weight. It only keeps the exponential finite."""
_LOG_SDS = np.linspace(0, 3, 3001)


def exponential_weight_g(
    age_months: Array, growth_per_day: Array, start_weight_g: Array, start_age_months: Array
) -> Array:
    r"""Weight under exponential growth through a known weight at a known age.

    .. math:: W(t) = W_0\,e^{30\,a\,(t - t_0)}

    Parameters
    ----------
    age_months : array
        The age :math:`t`, in months of 30 days. All the arguments broadcast together.
    growth_per_day : array
        The instantaneous rate of growth :math:`a`, a day.
    start_weight_g : array
        The known weight :math:`W_0`, in grams.
    start_age_months : array
        The age :math:`t_0` at that weight, in months.

    Returns
    -------
    array
        Live weight, in grams.

    References
    ----------
    :cite:t:`jarvenpaa`, eqs. 11–12, where :math:`t_0` is 90 days.
    """
    exponent = growth_per_day * DAYS_PER_MONTH * (age_months - start_age_months)
    return start_weight_g * np.exp(np.minimum(exponent, _LARGEST_EXPONENT))


def von_bertalanffy_length_mm(
    age_months: Array, length_max_mm: Array, k_per_month: Array, t0_months: Array
) -> Array:
    r"""Length under von Bertalanffy growth.

    .. math:: L(t) = L_\infty \left(1 - e^{-K (t - t_0)}\right)

    Parameters
    ----------
    age_months : array
        The age :math:`t`, in months. All the arguments broadcast together.
    length_max_mm : array
        The asymptotic length :math:`L_\infty`, in mm.
    k_per_month : array
        The rate :math:`K` at which it is approached, a month.
    t0_months : array
        The age :math:`t_0` at which the curve has no length, in months.

    Returns
    -------
    array
        Length in mm, which is 0 up to :math:`t_0`.
    """
    return length_max_mm * -np.expm1(-k_per_month * np.maximum(age_months - t0_months, 0))


def table_at_pace(weight_at_age_g: Array, growth_factor: Array) -> Array:
    r"""Weight at age of animals that follow a table faster or slower than it is written.

    .. math:: W'(t) = W(k\,t)

    Between ages the table is a straight line. Past its end, its last month's gain goes on.

    Parameters
    ----------
    weight_at_age_g : array (draw, age)
        The table :math:`W`, in grams, for each month of age from 0.
    growth_factor : array (draw,)
        The pace :math:`k`. At 1 the table is unchanged.

    Returns
    -------
    array (draw, age)
        Live weight in grams, never below 0.
    """
    ages = weight_at_age_g.shape[1]
    if ages == 1 or (growth_factor == 1).all():
        return weight_at_age_g
    reached = np.arange(ages) * growth_factor[:, None]
    before = np.minimum(reached.astype(int), ages - 2)
    start_g = np.take_along_axis(weight_at_age_g, before, axis=1)
    end_g = np.take_along_axis(weight_at_age_g, before + 1, axis=1)
    return np.maximum(start_g + (reached - before) * (end_g - start_g), 0)


def growth_group_factors(weight_cv: Array, groups: int) -> Array:
    r"""Multipliers of mean weight for equally numerous growth groups.

    The groups sit at evenly spaced quantiles of a lognormal distribution.

    .. math:: m_g \propto \exp\left(\sigma\,\Phi^{-1}\left(\frac{g - 1/2}{G}\right)\right), \quad g = 1, \dots, G

    A few quantiles spread less than the whole distribution does. So :math:`\sigma` is chosen, up to 3, to give
    the groups themselves the stated CV.

    Parameters
    ----------
    weight_cv : array (draw,)
        The coefficient of variation of weight at one age.
    groups : int
        The number of groups, :math:`G`.

    Returns
    -------
    array (draw, group)
        Ascending, with a mean of 1 in each draw.
    """
    log_sd = np.interp(weight_cv, _cv_at_each_log_sd(groups), _LOG_SDS)
    factors = _lognormal_quantiles(log_sd, groups)
    return factors / factors.mean(axis=1, keepdims=True)


def _lognormal_quantiles(log_sd: Array, groups: int) -> Array:
    return np.exp(log_sd[:, None] * ndtri((np.arange(groups) + 0.5) / groups))


@cache
def _cv_at_each_log_sd(groups: int) -> Array:
    factors = _lognormal_quantiles(_LOG_SDS, groups)
    return factors.std(axis=1) / factors.mean(axis=1)
