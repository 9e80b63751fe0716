"""Baranov's catch equation: one month in the life of one cohort. Every kernel takes it from here."""

import math

from mse.core.arrays import Array
from mse.core.compiled import inner

_HALVINGS = 7
_LARGEST_Z = 40.0
"""Beyond this, survival is below the rounding error of the deaths."""
_SERIES = tuple((-1) ** power / math.factorial(power + 1) for power in range(11, -1, -1))
"""The Taylor coefficients of ``(1 − exp(−z)) / z``, highest power first."""


@inner
def fishing_rates(
    f_month: float, selectivity: float, kept: float, discard_mortality: float
) -> tuple[float, float]:
    r"""Split fishing mortality into landings and dead discards.

    .. math:: F_\mathrm{landed} = F s k, \qquad F_\mathrm{discarded} = F s\,(1 - k)\,d

    Parameters
    ----------
    f_month : float
        Fishing mortality :math:`F` on fully selected animals, a month.
    selectivity : float
        The gear's selectivity :math:`s` for this animal, from 0 to 1.
    kept : float
        The share :math:`k` of those caught that is kept. It is 1 at legal size.
    discard_mortality : float
        The share :math:`d` of those thrown back that die.

    Returns
    -------
    landed, discarded : float
        Instantaneous rates, a month.
    """
    caught = f_month * selectivity
    return caught * kept, caught * (1 - kept) * discard_mortality


@inner
def baranov(z: float, survivors_accounting: bool) -> tuple[float, float]:
    r"""The two factors of Baranov's catch equation: a month's survival, and its exposure.

    Of :math:`N` animals alive as a month starts, :math:`N e^{-Z}` survive it, and the catch is

    .. math:: C = F N\,\frac{1 - e^{-Z}}{Z}

    The fraction is the *exposure*: the part of the month that the average animal lives through. Numbers ×
    exposure × any rate within :math:`Z` is the number that die of that cause.

    Under ``survivors`` accounting the equation is applied to the animals left at the month's end, as in the
    Mauritanian paper:

    .. math:: C = F N e^{-Z}\,\frac{1 - e^{-Z}}{Z}

    Some deaths then go uncounted, and the catch can fall as :math:`F` rises.

    Parameters
    ----------
    z : float
        Total mortality :math:`Z`, a month: natural, spawning, landed and discarded.
    survivors_accounting : bool
        Whether to use the second form.

    Returns
    -------
    survival : float
        :math:`e^{-Z}`.
    exposure : float
        :math:`C / (F N)`, in months.

    References
    ----------
    :cite:t:`jarvenpaa`, eq. 14, is the catch equation. Their eq. 7 defines its :math:`N` as the month's
    survivors, which gives the second form.
    """
    # A series for a 128th of the month, doubled back up. It is good to 1e-13, also at z = 0, and
    # unlike a call to exp it lets the loops around it compile to SIMD.
    part = min(z, _LARGEST_Z) / 2**_HALVINGS
    exposure = 0.0
    for coefficient in _SERIES:
        exposure = exposure * part + coefficient
    survival = 1 - part * exposure
    for _ in range(_HALVINGS):
        exposure *= 0.5 + 0.5 * survival
        survival *= survival
    if z > _LARGEST_Z:
        survival = 0.0
        exposure = 1 / z
    return survival, exposure * survival if survivors_accounting else exposure


@inner
def natural_mortality_at(natural_mortality: Array, at: tuple[int, int, int, int]) -> float:
    """One value of a life table's ``natural_mortality``, in either of its shapes."""
    if natural_mortality.size > len(natural_mortality):
        return float(natural_mortality[at])
    return float(natural_mortality[at[0], 0, 0, 0])
