"""The one natural mortality that stands for the fished animals, where mortality varies with age."""

import numpy as np

from mse.core.arrays import Array
from mse.core.calendars import ALWAYS_OPEN
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.life_table import life_table
from mse.operating_model.numpy_model import cohorts_of, numbers_at_age

_LIGHT_F = 1e-6


def fished_natural_mortality(draws: Draws, policy: Policy) -> Array:
    """Each draw's mean M of the animals that light fishing would land under the policy's sizes.

    It is what a model with one M, such as a depletion model, should assume. If none are landed it is the stated M.
    """
    stated = draws["stock.natural_mortality"]
    if draws.scenario.stock.natural_mortality_by_age is None:
        return stated
    cohorts = cohorts_of(life_table(draws), hatch_shares(draws))
    landed = numbers_at_age(cohorts, policy.min_weight_g, ALWAYS_OPEN, _LIGHT_F, policy.heaviest_g).landed
    total = landed.sum(axis=(1, 2, 3))
    weighted = (landed * cohorts.natural_mortality).sum(axis=(1, 2, 3))
    return np.divide(weighted, total, out=np.array(stated), where=total > 0)
