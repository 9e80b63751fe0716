"""``mse fit recruitment``."""

import numpy as np

from mse.assessment.recruitment import tables, words
from mse.assessment.recruitment.data import has_errors, read_history
from mse.assessment.recruitment.equations import PROPORTIONAL, CurveModel, MethodName
from mse.assessment.recruitment.estimation import draw, fit_curve, stability_shares
from mse.assessment.recruitment.facts import RecruitmentFacts
from mse.assessment.recruitment.options import Options
from mse.assessment.recruitment.row_checks import row_warnings
from mse.assessment.result import Fit, FitContext
from mse.assessment.summaries import APPROXIMATE_DRAWS, draws_table
from mse.biology.stock_recruit import CURVES
from mse.core.arrays import Array, Ints
from mse.core.messages import translatable
from mse.tables.table import Table

__all__ = ["Options", "fit"]


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Fit every stock–recruit curve, rank them by AIC, and say whether the chosen one gives a stable stock.

    Parameters
    ----------
    table
        Spawners and recruits by year, in one unit, with their standard errors and covariance if those are known.
    options
        The curve to report, the likelihood, and the lag from spawners to recruits.
    context
        The seed of the draws.

    Returns
    -------
    Fit
        The curve's parameters, and sigma: the standard deviation of log recruitment about it.

    References
    ----------
    :cite:t:`roaureta2021`, section 2.4. :mod:`mse.assessment.recruitment.equations` has the likelihoods.
    """
    method, lag_years = _method_and_lag(table, options)
    history = read_history(table, lag_years, with_errors=method != "regression")
    pairs = history.pairs
    ranked = sorted(
        (fit_curve(CurveModel(kind, method, pairs)) for kind in CURVES), key=lambda each: each.aic
    )
    best = next(each for each in ranked if options.curve in (None, each.model.kind))
    proportional = fit_curve(CurveModel(PROPORTIONAL, method, pairs))

    rng = np.random.default_rng(context.seed)
    draws = draw(best, rng, APPROXIMATE_DRAWS)
    summary = tables.summary(best, draws)
    survival = options.survival or history.survival
    shares = stability_shares(best.model.kind, draws, survival)
    autocorrelation = _yearly_autocorrelation(best.log_residuals, history.years)
    return Fit(
        method=words.method(best),
        finding=words.finding(best, shares, survival, chosen_by_aic=options.curve is None),
        summary=summary,
        draws=draws_table(tables.reported_draws(best, draws)),
        fitted=tables.fitted(best, draws, rng),
        x_title=translatable("Spawners"),
        diagnostics={
            translatable("Pairs"): len(pairs.recruits),
            translatable("Largest gradient"): best.optimum.largest_gradient,
            translatable("Effective draws"): round(draws.effective),
            translatable("AIC gained over recruits proportional to spawners"): proportional.aic - best.aic,
            translatable("Autocorrelation of residuals"): autocorrelation,
        },
        warnings=[
            *row_warnings(best, history.lines),
            *words.curve_warnings(best, proportional, summary),
            *words.interval_warnings(best, draws.effective, autocorrelation),
        ],
        notes=[*words.notes(best, ranked, lag_years)],
        usable=best.converged,
        shown=[tables.curves(ranked), tables.stability(shares, survival)],
        facts=RecruitmentFacts(
            curve=best.model.kind,
            curve_is="mean" if method == "published" else "median",
            autocorrelation=autocorrelation,
            unit=options.unit,
            recruit_lag=lag_years,
            survival=survival,
            stability=shares,
            spawners=pairs.spawners.tolist(),
            recruits=pairs.recruits.tolist(),
        ),
    )


def _method_and_lag(table: Table, options: Options) -> tuple[MethodName, int]:
    """A table with errors is taken to hold each season's own spawners and recruits, as ``recruits.csv`` does."""
    if has_errors(table):
        return (
            options.method or "errors-in-variables",
            1 if options.recruit_lag is None else options.recruit_lag,
        )
    return options.method or "regression", options.recruit_lag or 0


def _yearly_autocorrelation(residuals: Array, years: Ints) -> float:
    centred = residuals - residuals.mean()
    neighbours = (centred[1:] * centred[:-1])[np.diff(years) == 1]
    return float(neighbours.sum() / max(centred @ centred, 1e-300))
