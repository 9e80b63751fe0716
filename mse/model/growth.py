"""Weight at age."""

import numpy as np
from scipy.special import ndtri

from mse.core.arrays import Array

DAYS_PER_MONTH = 30


def exponential_weight_g(
    age_months: Array, growth_per_day: Array, start_weight_g: Array, start_age_months: Array
) -> Array:
    """Exponential growth through a known weight at a known age (Järvenpää et al., eqs. 11–12)."""
    exponent = growth_per_day * DAYS_PER_MONTH * (age_months - start_age_months)
    # Far past any weight cap; the limit only keeps the exponential finite.
    return start_weight_g * np.exp(np.minimum(exponent, 100))


def growth_group_factors(weight_cv: Array, groups: int) -> Array:
    """Weight multipliers ``[draw, group]`` for equally large groups, with mean 1 and CV ``weight_cv``.

    The groups sit at evenly spaced quantiles of a lognormal. A few quantiles spread less than the
    whole distribution does, so its width is looked up to give the groups themselves the stated CV.
    """
    z = ndtri((np.arange(groups) + 0.5) / groups)
    widths = np.linspace(0, 3, 3001)
    trials = np.exp(widths[:, None] * z)
    width = np.interp(weight_cv, trials.std(axis=1) / trials.mean(axis=1), widths)
    factors = np.exp(width[:, None] * z)
    return factors / factors.mean(axis=1, keepdims=True)
