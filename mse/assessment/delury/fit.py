"""``mse fit delury``."""

import numpy as np

from mse.assessment.delury.equations import fit_delury, initial_numbers, mortality_to_index
from mse.assessment.delury.options import Options
from mse.assessment.depletion_regression import (
    DepletionRegression,
    SeasonCatches,
    catchability_margin,
    falling_line,
    read_season,
    regression_fit,
)
from mse.assessment.result import Fit, FitContext
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.tables.table import Table

# These keep the exponentials of a hopeless fit finite.
_WIDEST_LOG_MARGIN = 50
_LARGEST_LOG_CATCH_RATE = 200


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Regress one season's log catch rate on its cumulative effort.

    The model is that of :func:`~mse.assessment.delury.equations.fit_delury`.

    Parameters
    ----------
    table : Table
        A row for each period, with the catch in animals, and effort or an index.
    options : Options
        Natural mortality, the time step, and whether to use Ricker's form.
    context : FitContext
        Gives the seed of the draws.

    Returns
    -------
    Fit
        ``N0``, the numbers at the start, with an interval by the delta method on its log; and the
        catchability ``q``.
    """
    season = read_season(table, options)
    _refuse_zero_catch_rates(season)
    effort = _effort(season)
    return regression_fit(
        season,
        lambda catch_rate: _regression(season._replace(catch_rate=catch_rate), effort, options),
        context.seed,
    )


def _regression(season: SeasonCatches, effort: Array, options: Options) -> DepletionRegression:
    effort = _effort_of_gaps(season, effort)
    line = falling_line(
        season.series,
        lambda mortality: fit_delury(season.catch_rate, effort, mortality, options.ricker),
        options.natural_mortality,
    )

    intercept, q = line.coefficients
    initial_n = float(initial_numbers(intercept, q))
    log_error = line.standard_error(np.array([1, -1 / q]))
    factor = np.exp(min(line.t_95 * log_error, _WIDEST_LOG_MARGIN))
    upper = initial_n * factor if q > catchability_margin(line) else np.nan
    mortality = mortality_to_index(len(season.series), options.natural_mortality, options.ricker)
    return DepletionRegression(
        method=tr("DeLury's depletion model, by least squares"),
        line=line,
        initial_numbers=initial_numbers,
        initial_error=initial_n * log_error,
        initial_interval=(initial_n / factor, upper),
        catch_rate_of=lambda response: np.exp(np.minimum(response - mortality, _LARGEST_LOG_CATCH_RATE)),
    )


def _effort_of_gaps(season: SeasonCatches, effort: Array) -> Array:
    """A row whose catch rate is left out may have a wrong effort, so it gets what its neighbours' rates imply."""
    seen = np.isfinite(season.catch_rate)
    rates = np.exp(np.interp(np.arange(len(seen)), np.flatnonzero(seen), np.log(season.catch_rate[seen])))
    return np.where(seen | (season.catch_n == 0), effort, season.catch_n / rates)


def _refuse_zero_catch_rates(season: SeasonCatches) -> None:
    zeros = np.flatnonzero(season.catch_rate == 0)
    if zeros.size:
        message = tr("a catch rate of 0 has no log. Add rows up with --step, or fit `leslie`.")
        raise season.series.fault(int(zeros[0]), message)


def _effort(season: SeasonCatches) -> Array:
    """Where the table has an index, effort is the catch over it, so that the two share one catchability."""
    series = season.series
    if series.effort is None or series.indices:
        effort = np.where(season.catch_n > 0, season.catch_n / season.catch_rate, 0.0)
    else:
        effort = series.effort
    unknown = np.flatnonzero(np.isnan(effort))
    if unknown.size:
        message = tr(
            "there is a catch but no catch rate, so its effort is unknown. Give it, or fit `leslie`."
        )
        raise series.fault(int(unknown[0]), message)
    return effort
