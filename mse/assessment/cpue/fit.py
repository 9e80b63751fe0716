"""``mse fit cpue``."""

import numpy as np

from mse.assessment.cpue import tables, words
from mse.assessment.cpue.data import read_trips
from mse.assessment.cpue.estimation import standardise
from mse.assessment.cpue.options import Options
from mse.assessment.cpue.trend import trend_of
from mse.assessment.result import YEAR_AXIS, Fit, FitContext
from mse.assessment.summaries import STEP_TITLES, fitted_table
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.core.notes import Severity
from mse.tables.table import Table

__all__ = ["Options", "fit"]


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Standardise a logbook's catch rates for vessel, gear, port and any other factor.

    Parameters
    ----------
    table
        A row for each trip or sale: its time, its catch, any effort, and at least one factor.
    options
        The periods of the index, and the factors.
    context
        The seed of the draws.

    Returns
    -------
    Fit
        ``change``, the index at the end over that at the start, and ``index[PERIOD]``. The file ``index.csv``
        holds the catch, the standardised effort and the index, for other models to read.

    See Also
    --------
    mse.assessment.cpue.equations.fit_log_effects : The model.
    """
    trips = read_trips(table, options)
    try:
        found = standardise(trips, context.progress)
    except InputError as error:
        raise words.with_blanks_named(error, trips) from None
    trend = trend_of(found, trips.calendar, trips.step, trips.count)
    periods = tables.by_period(trips, found)
    factors = tables.factors(trips, found, trend)
    notes = [*trips.notes, *words.notes(trips, found)]
    # The raw rate is not expected to lie in the index's interval, so there is no band to check it against.
    blank = np.full(len(periods), np.nan)
    for_others = tables.for_other_models(trips, found)
    return Fit(
        method=tr("Catch rates standardised by a quasi-Poisson GLM"),
        finding=words.finding(trend, factors),
        summary=tables.summary(periods, trend),
        draws=tables.draws(trend, context.seed),
        fitted=fitted_table(tr("Catch rate"), periods["x"], found.steps[0], found.index, blank, blank, blank),
        x_title=YEAR_AXIS if "year" in trips.calendar else STEP_TITLES[trips.step],
        diagnostics={
            translatable("Rows"): len(table),
            translatable("Trips fitted"): len(trips.catch),
            translatable("Trips with no catch"): int((trips.catch == 0).sum()),
            translatable("Periods with an index"): int((found.index > 0).sum()),
            translatable("Degrees of freedom of the intervals"): found.errors.degrees_of_freedom,
        },
        warnings=[note for note in notes if note.severity == Severity.CAUTION],
        notes=[note for note in notes if note.severity != Severity.CAUTION],
        further={
            "index": periods,
            "factors": factors,
            "effects": tables.effects(trips, found),
            "influence": tables.influence(trips, found),
        },
        facts={"unit": trips.unit},
        files={"index.csv": for_others.to_csv(index=False, lineterminator="\n", float_format="%.10g")},
    )
