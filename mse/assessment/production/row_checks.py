"""Whether one year's index decides a production fit, and whether the fit empties the stock."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mse.assessment import influence, mle
from mse.assessment.production.equations import ProductionModel
from mse.assessment.production.estimation import LikelihoodEstimate, estimate
from mse.assessment.production.words import why_no_estimate
from mse.biology.surplus_production import msy, surplus_production
from mse.core.arrays import Array, Ints
from mse.core.notes import Note
from mse.tables.series import CatchSeries

_USEFUL_FACTOR = 10


def row_warnings(best: LikelihoodEstimate, series: CatchSeries) -> Iterator[Note]:
    """The cautions, which name each year by its line in the file."""
    with np.errstate(all="ignore"):
        found = _influence(best)
        emptied = _emptied_row(best)
    if found:
        yield influence.influence_warning(found, series.lines, "MSY", periods=series.periods.labels)
    yield from influence.emptied_warnings(emptied, series.lines)


def odd_year_warnings(model: ProductionModel, series: CatchSeries) -> Iterator[Note]:
    """For a fit that gave no estimate: the odd years, if the others give one."""
    odd = influence.odd_rows(model.index)
    with np.errstate(all="ignore"):
        without = _msy_without(model, odd) if len(odd) else None
    if without and without.log_width < np.log(_USEFUL_FACTOR):
        found = influence.Influence(odd, without)
        yield influence.influence_warning(found, series.lines, "MSY", periods=series.periods.labels)


def _influence(best: LikelihoodEstimate) -> influence.Influence | None:
    model = best.model
    logs = best.optimum.parameters
    odd = influence.odd_rows(model.index)

    def without(rows: Ints) -> influence.Interval | None:
        # An odd year may have drawn the fit far from where the others would put it.
        nearby = None if np.isin(rows, odd).any() else _msy_without(model, rows, near=logs)
        return nearby or _msy_without(model, rows)

    suspects = influence.suspect_rows(np.flatnonzero(model.used), *mle.differentiate(model.residuals, logs))
    return influence.find_influence(_msy(best), suspects, without, odd)


def _msy_without(model: ProductionModel, rows: Ints, near: Array | None = None) -> influence.Interval | None:
    index = model.index.copy()
    index[rows] = np.nan
    fewer = replace(model, index=index)
    if fewer.used.sum() <= len(fewer.names):
        return None
    try:
        refit = estimate(fewer, near)
    except mle.NoFeasibleStartError:
        return None
    return None if why_no_estimate(refit) else _msy(refit)


def _msy(best: LikelihoodEstimate) -> influence.Interval:
    (centre,), (error,) = best.delta_method(lambda logs: np.log(msy(*best.model.curve(logs)))[None])
    return influence.Interval.from_log(centre, best.t_95 * error)


def _emptied_row(best: LikelihoodEstimate) -> int | None:
    """With process error the biomass follows the index, and no catch can pin it."""
    model = best.model
    if model.process_error:
        return None
    logs = best.optimum.parameters[:, None]
    biomass = model.biomass(logs)
    left = (biomass + surplus_production(biomass, *model.curve(logs)))[:, 0] - model.catch
    return influence.emptied_row(left, peak=float(biomass.max()))
