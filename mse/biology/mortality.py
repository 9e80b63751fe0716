"""Natural mortality that falls as an animal grows."""

import numpy as np

from mse.core.arrays import Array

LORENZEN_EXPONENT = -0.288
LEAST_RELATIVE_WEIGHT = 0.01
"""The power law comes from juvenile and adult fish. It would give a 1 mg larva 50 times the M of a 1 kg adult."""


def lorenzen_factor(weight_g: Array, reference_g: Array) -> Array:
    r"""Natural mortality at a weight, over that at a reference weight.

    .. math:: \frac{M(W)}{M(W_r)} = \max\left(\frac{W}{W_r}, 0.01\right)^{-0.288}

    Parameters
    ----------
    weight_g : array
        The live weight :math:`W`, in grams. Both arguments broadcast together.
    reference_g : array
        The weight :math:`W_r` at which the stated natural mortality applies.

    Returns
    -------
    array
        At most 3.77, which holds for every animal under a hundredth of the reference weight.

    References
    ----------
    The exponent is that of Lorenzen (1996), as the manuals of the R packages MSEtool and FLife give it. The floor
    is assumed.
    """
    return np.maximum(weight_g / reference_g, LEAST_RELATIVE_WEIGHT) ** LORENZEN_EXPONENT
