"""One month in the life of one cohort. Every kernel takes its catch equation from here."""

import math

from mse.core.compiled import inner


@inner
def fishing_rates(
    f_month: float, selectivity: float, is_legal: bool, discard_mortality: float
) -> tuple[float, float]:
    """The rates at which animals are landed, and die after being thrown back."""
    caught = f_month * selectivity
    return (caught, 0.0) if is_legal else (0.0, caught * discard_mortality)


@inner
def survival_and_exposure(z: float, survivors_accounting: bool) -> tuple[float, float]:
    """The share that survives total mortality ``z``, and the months that each animal is exposed to it.

    Numbers × exposure × a rate is the number that die of that cause (Baranov's equation). Järvenpää
    et al. (eqs. 7 and 14) apply it to the month's survivors instead.
    """
    survival = math.exp(-z)
    # Near zero, 1 − exp(−z) loses its digits; the series keeps them.
    exposure = (1 - survival) / z if z > 1e-3 else 1 - z / 2 + z * z / 6 - z * z * z / 24
    return survival, exposure * survival if survivors_accounting else exposure
