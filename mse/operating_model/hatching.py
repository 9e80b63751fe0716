"""How many animals hatch."""

import numpy as np
from scipy.special import ndtri

from mse.core.arrays import Array
from mse.core.streams import autocorrelated, mean_one_lognormal
from mse.inputs.draws import Draws
from mse.operating_model.life_layout import LifeTable


def mean_hatchlings(draws: Draws) -> Array:
    r"""The animals that hatch in each month of an average year.

    .. math:: N_m = N_1 I_m

    Parameters
    ----------
    draws : Draws
        Supplies ``recruitment.hatchlings``, :math:`N_1`, and each month's ``recruitment.upwelling``, :math:`I_m`.

    Returns
    -------
    array (draw, 12)
        Animals, from January.

    References
    ----------
    :cite:t:`jarvenpaa`, eq. 5.
    """
    return draws["recruitment.hatchlings"][:, None] * draws.listed("recruitment.upwelling", 12)


def one_year_of_upwelling(draws: Draws) -> Array:
    r"""Each month's upwelling over its mean, in one year drawn at random.

    .. math:: u_m = e^{\sigma \epsilon_m - \sigma^2 / 2}, \qquad \sigma^2 = \ln(1 + \mathrm{CV}^2)

    Parameters
    ----------
    draws : Draws
        Supplies ``recruitment.upwelling_cv``, and the autocorrelation of the standard normal :math:`\epsilon_m`.

    Returns
    -------
    array (draw, 12)
        Multipliers with a mean of 1, from January. All are 1 if the draws are held at their points.

    References
    ----------
    :cite:t:`jarvenpaa`, eq. 6, make the index lognormal.
    """
    if draws.uniforms is None:
        return np.ones((draws.count, 12))
    normal = ndtri(np.column_stack([draws.uniforms(f"upwelling.{month}") for month in range(1, 13)]))
    normal = autocorrelated(normal, draws["recruitment.upwelling_autocorrelation"])
    return mean_one_lognormal(normal, draws["recruitment.upwelling_cv"][:, None])


def one_yearly_deviation(draws: Draws) -> Array:
    """The factor that all the months of a year's hatch share, in one year drawn at random.

    Parameters
    ----------
    draws : Draws
        Supplies ``recruitment.deviation_cv``. Autocorrelation orders the good and bad years of a run, and
        leaves the spread of any one of them as it is.

    Returns
    -------
    array (draw,)
        Lognormal with a mean of 1. All are 1 if the draws are held at their points.
    """
    if draws.uniforms is None or draws.scenario.recruitment.deviation_cv == 0:
        return np.ones(draws.count)
    return mean_one_lognormal(ndtri(draws.uniforms("yearly deviation")), draws["recruitment.deviation_cv"])


def hatch_shares(draws: Draws) -> Array:
    """Each month's share ``[draw, month]`` of an average year's hatchlings."""
    upwelling = draws.listed("recruitment.upwelling", 12)
    total = upwelling.sum(axis=1, keepdims=True)
    return np.divide(upwelling, total, out=np.zeros_like(upwelling), where=total > 0)


def hatchlings_per_recruit(life: LifeTable, shares: Array, recruit_age_months: int) -> Array:
    """The hatchlings that leave one animal at that age without fishing, over all months and groups."""
    spawning = life.spawning_rate[..., :recruit_age_months].sum(axis=3)
    if life.mortality_varies:
        z = spawning + life.natural_mortality[..., :recruit_age_months].sum(axis=3)
    else:
        z = spawning + recruit_age_months * life.natural_mortality[..., 0]
    survival_by_season = (np.exp(-z) * life.group_share[:, None, :]).sum(axis=2)
    survival = (survival_by_season.take(life.season_of_month, axis=1) * shares).sum(axis=1)
    return 1 / np.maximum(survival, 1e-100)
