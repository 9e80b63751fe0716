"""A lognormal upwelling index for each calendar month."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mse.core.arrays import Array, Ints
from mse.core.streams import lognormal_cv

UNIFORMS_A_DRAW = 13
"""One for each month's mean, and one for the standard deviation."""

_SD_OVER_POOLED_SD = np.geomspace(1e-3, 10, 8000)


class UpwellingPosterior(NamedTuple):
    """Draws of the mean and standard deviation of the index's log."""

    log_mean: Array
    """``[draw, month]``."""
    log_sd: Array
    """``[draw]``."""

    @property
    def mean(self) -> Array:
        """The mean of the index itself, as ``[draw, month]``."""
        return np.exp(self.log_mean + self.log_sd[:, None] ** 2 / 2)

    @property
    def cv(self) -> Array:
        """The coefficient of variation of a month's index from year to year, as ``[draw]``."""
        return lognormal_cv(self.log_sd)


def draw_posterior(month: Ints, index: Array, uniforms: Array) -> UpwellingPosterior:
    r"""Independent draws from the posterior of a lognormal index with a mean for each calendar month.

    .. math::

        \log U_{y,m} \sim \mathrm{Normal}(\mu_m, \sigma^2), \qquad \mu_m \sim \mathrm{Normal}(\bar{u}, s^2)

    Here :math:`\bar{u}` and :math:`s^2` are the mean and variance of all the logs, pooled. The months share
    :math:`\sigma`, whose prior is uniform on its log, from :math:`s / 1000` to :math:`10 s`. It is drawn on a grid,
    with the means integrated out. The means are then drawn from their normal conditional.

    Parameters
    ----------
    month : array (observation,)
        The calendar month :math:`m`, from 1.
    index : array (observation,)
        The index :math:`U`, above 0, in any unit.
    uniforms : array (draw, 13)
        Uniform random numbers between 0 and 1.

    Returns
    -------
    UpwellingPosterior
        Draws of :math:`\mu` and :math:`\sigma`.

    References
    ----------
    :cite:t:`jarvenpaa`, section 2.4.3, gives the lognormal and the pooled prior. The shared :math:`\sigma` and its
    prior are this program's.
    """
    logs = np.log(index)
    prior_mean = logs.mean()
    prior_variance = logs.var(ddof=1)
    counts = np.bincount(month - 1, minlength=12)
    means = np.bincount(month - 1, weights=logs, minlength=12) / np.maximum(counts, 1)
    seen = counts > 0

    grid = np.square(_SD_OVER_POOLED_SD) * prior_variance
    squares = np.square(logs - means[month - 1]).sum()
    deviance_within_months = (len(logs) - seen.sum()) * np.log(grid) + squares / grid
    spread = prior_variance + grid[:, None] / counts[seen]
    deviance_of_means = (np.log(spread) + np.square(means[seen] - prior_mean) / spread).sum(axis=1)
    log_density = -(deviance_within_months + deviance_of_means) / 2
    variance = _draw_on_grid(grid, log_density, uniforms[:, 12])

    precision = 1 / prior_variance + counts / variance[:, None]
    centre = (prior_mean / prior_variance + counts * means / variance[:, None]) / precision
    return UpwellingPosterior(centre + ndtri(uniforms[:, :12]) / np.sqrt(precision), np.sqrt(variance))


def draw_prior_mean(index: Array, uniforms: Array, normals: Array) -> Array:
    """Draws from the prior of any month's mean index, from uniform draws for its spread and standard normal ones.

    They leave out spreads above that of all months pooled, whose means would stretch a chart by many powers of ten.
    """
    logs = np.log(index)
    log_sd = logs.std(ddof=1) * _SD_OVER_POOLED_SD[0] ** uniforms
    return np.exp(logs.mean() + logs.std(ddof=1) * normals + log_sd**2 / 2)


def _draw_on_grid(grid: Array, log_density: Array, uniforms: Array) -> Array:
    cumulative = np.cumsum(np.exp(log_density - log_density.max()))
    return grid[np.searchsorted(cumulative, uniforms * cumulative[-1])]
