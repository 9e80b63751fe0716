"""Whether one animal decides an ogive, as a slip in a large weight does."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mse.assessment import influence, mle
from mse.assessment.maturity.equations import Animals, Ogive, fit_ogive, scenario_parameters
from mse.assessment.maturity.words import why_unfittable
from mse.core.arrays import Ints
from mse.core.notes import Note

_Z_95 = 1.959964
_NEAR_CERTAIN = 1e-12


def row_warnings(ogive: Ogive, lines: Ints) -> Iterator[Note]:
    """A caution for the first of the ogive's parameters that hangs on one animal."""
    weight_g, mature = ogive.animals
    chance = np.clip(ogive.share_mature(weight_g), _NEAR_CERTAIN, 1 - _NEAR_CERTAIN)
    sd = np.sqrt(chance * (1 - chance))
    slopes = np.column_stack([sd, sd * weight_g])
    suspects = influence.suspect_rows(np.arange(len(lines)), (mature - chance) / sd, slopes)

    def without(name: str, rows: Ints) -> influence.Interval | None:
        others = Animals(np.delete(weight_g, rows), np.delete(mature, rows))
        return None if why_unfittable(others) else _interval(fit_ogive(others), name)

    for name in scenario_parameters(ogive.coefficients):
        whole = _interval(ogive, name)
        if whole and (found := influence.find_influence(whole, suspects, partial(without, name))):
            yield influence.influence_warning(found, lines, name)
            return


def _interval(ogive: Ogive, name: str) -> influence.Interval | None:
    value, slopes = mle.differentiate(lambda trials: scenario_parameters(trials)[name], ogive.coefficients)
    if not value > 0:
        return None
    (log_sd,) = ogive.covariance.propagated(slopes[None] / value).sd
    return influence.Interval.from_log(float(np.log(value)), _Z_95 * log_sd)
