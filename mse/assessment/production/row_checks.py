"""Whether one year's index decides a production fit, and whether the fit empties the stock."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mse.assessment import influence, mle
from mse.assessment.production.estimation import LikelihoodEstimate, estimate
from mse.assessment.production.words import why_no_estimate
from mse.biology.surplus_production import msy, surplus_production
from mse.core.arrays import Ints
from mse.core.notes import Note


def row_warnings(best: LikelihoodEstimate, lines: Ints) -> Iterator[Note]:
    """The cautions, which name each year by its line in the file."""
    with np.errstate(all="ignore"):
        found = _influence(best)
        emptied = _emptied_row(best)
    if found:
        yield influence.influence_warning(found, lines, "MSY")
    yield from influence.emptied_warnings(emptied, lines)


def _influence(best: LikelihoodEstimate) -> influence.Influence | None:
    model = best.model
    logs = best.optimum.parameters
    odd = influence.odd_rows(model.index)

    def without(rows: Ints) -> influence.Interval | None:
        index = model.index.copy()
        index[rows] = np.nan
        fewer = replace(model, index=index)
        if fewer.used.sum() <= len(fewer.names):
            return _msy(best)
        try:
            refit = estimate(fewer, near=logs)
            if np.isin(rows, odd).any() or why_no_estimate(refit):
                refit = estimate(fewer)
        except mle.NoFeasibleStartError:
            return None
        return None if why_no_estimate(refit) else _msy(refit)

    suspects = influence.suspect_rows(np.flatnonzero(model.used), *mle.differentiate(model.residuals, logs))
    return influence.find_influence(_msy(best), [odd, *suspects], without)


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
