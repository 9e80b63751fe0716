"""Whether one pair of spawners and recruits decides a curve."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from mse.assessment import influence, mle
from mse.assessment.recruitment.equations import CurveModel, SpawnersAndRecruits, expected_recruits
from mse.assessment.recruitment.estimation import CurveFit, fit_curve
from mse.core.arrays import Ints
from mse.core.notes import Note


def row_warnings(best: CurveFit, lines: Ints) -> Iterator[Note]:
    """A caution for the first of the curve's parameters that hangs on one pair."""
    if not best.converged:
        return
    model = best.model
    pairs = np.arange(len(lines))
    _, slopes = mle.differentiate(
        lambda logs: np.log(expected_recruits(model.kind, np.exp(logs), model.data.spawners[:, None])),
        best.optimum.parameters[: len(model.curve_names)],
    )
    suspects = influence.suspect_rows(pairs, best.log_residuals, slopes)

    @cache
    def refit(*left_out: int) -> CurveFit:
        kept = np.delete(pairs, left_out)
        spawners, recruits, covariance = model.data
        if covariance is not None:
            both = np.concatenate([kept, kept + len(pairs)])
            covariance = covariance[np.ix_(both, both)]
        data = SpawnersAndRecruits(spawners[kept], recruits[kept], covariance)
        return fit_curve(CurveModel(model.kind, model.method, data))

    def without(place: int, rows: Ints) -> influence.Interval | None:
        return _interval(refit(*rows), place) if refit(*rows).converged else None

    for place, name in enumerate(model.curve_names):
        if found := influence.find_influence(_interval(best, place), suspects, partial(without, place)):
            yield influence.influence_warning(found, lines, name)
            return


def _interval(fit: CurveFit, place: int) -> influence.Interval:
    from scipy.special import stdtrit

    logs = fit.optimum.parameters
    pairs = len(fit.model.data.recruits)
    spare = pairs - len(fit.model.curve_names)
    sd = mle.Covariance.from_information(fit.model.information(logs) * spare / pairs).sd[place]
    return influence.Interval.from_log(logs[place], stdtrit(spare, 0.975) * sd)
