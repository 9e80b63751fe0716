"""How many animals hatch."""

import numpy as np
from scipy.special import ndtri

from mse.core.arrays import Array
from mse.core.streams import mean_one_lognormal
from mse.spec.draws import Draws


def mean_hatchlings(draws: Draws) -> Array:
    """Hatchlings ``[draw, month]`` in an average year (Järvenpää et al., eq. 5)."""
    return draws["recruitment.hatchlings"][:, None] * draws.listed("recruitment.upwelling", 12)


def one_year_of_upwelling(draws: Draws) -> Array:
    """Each month's upwelling ``[draw, month]`` over its mean, in one year drawn at random (eq. 6)."""
    if draws.uniforms is None:
        return np.ones((draws.count, 12))
    normal = ndtri(np.column_stack([draws.uniforms(f"upwelling.{month}") for month in range(1, 13)]))
    return mean_one_lognormal(normal, draws["recruitment.upwelling_cv"][:, None])
