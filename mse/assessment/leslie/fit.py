"""``mse fit leslie``: the estimator that the escapement rule uses in the closed loop."""

import numpy as np

from mse.assessment.depletion_regression import (
    DepletionRegression,
    SeasonCatches,
    falling_line,
    read_season,
    regression_fit,
)
from mse.assessment.least_squares import FittedLine
from mse.assessment.leslie.equations import fieller_interval, fit_leslie, leslie_design
from mse.assessment.leslie.options import Options
from mse.assessment.result import Fit, FitContext
from mse.core.messages import tr
from mse.tables.table import Table


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Regress one season's catch rate on its cumulative catch.

    The model is that of :func:`~mse.assessment.leslie.equations.fit_leslie`.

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
        ``N0``, the numbers at the start, with Fieller's interval; and the catchability ``q``.
    """
    season = read_season(table, options)
    return regression_fit(
        season, lambda catch_rate: _regression(season._replace(catch_rate=catch_rate), options), context.seed
    )


def _regression(season: SeasonCatches, options: Options) -> DepletionRegression:
    line = falling_line(
        season.series, lambda mortality: _line(season, mortality, options.ricker), options.natural_mortality
    )
    intercept, q = line.coefficients
    return DepletionRegression(
        method=tr("Leslie's depletion model, by least squares"),
        line=line,
        initial_numbers=np.divide,
        initial_error=line.standard_error(np.array([1 / q, -intercept / q**2])),
        initial_interval=fieller_interval(line.coefficients, line.covariance, line.t_95),
        catch_rate_of=lambda response: response,
    )


def _line(season: SeasonCatches, natural_mortality: float, ricker: bool) -> FittedLine:
    """A fit that failed has coefficients of 0."""
    found = fit_leslie(season.catch_rate[None], season.catch_n[None], natural_mortality, ricker)
    return FittedLine(
        design=leslie_design(season.catch_n, natural_mortality, ricker),
        response=season.catch_rate,
        coefficients=np.array([found.intercept[0], found.catchability[0]]) if found.ok[0] else np.zeros(2),
        covariance=found.covariance[0],
    )
