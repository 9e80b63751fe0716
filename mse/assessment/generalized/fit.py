"""``mse fit generalized``."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mse.assessment.generalized import data, tables, words
from mse.assessment.generalized.facts import GeneralizedFacts
from mse.assessment.generalized.options import Options
from mse.assessment.generalized.search import SeasonFit, fit_season
from mse.assessment.result import Fit, FitContext, ShownTable
from mse.core.messages import tr, translatable
from mse.tables.series import CatchSeries
from mse.tables.table import Table

__all__ = ["Options", "fit"]


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Fit a generalized depletion model to each season of a table, on its own.

    Parameters
    ----------
    table
        Catch in numbers, and effort, by day, week or month.
    options
        The likelihood, the pulses, and any parameters to hold fixed.
    context
        The seed of the draws, and where to report progress.

    Returns
    -------
    Fit
        M, N0, each pulse, k, alpha and beta of the seasons that gave an estimate. Several seasons with both kinds
        of pulse also give the file ``recruits.csv``, to which ``mse fit recruitment`` can fit a curve. Several
        seasons with mean weights give ``biomass.csv``, for ``mse fit production``.

    References
    ----------
    :cite:t:`roaureta2021`, section 2.3. :func:`~mse.assessment.generalized.equations.log_expected_catch` is their
    equation 1.
    """
    series = data.read_periods(table, options)
    fits = _fit_seasons(series, options, context)
    kept = [each for each in fits if each.usable] or fits
    in_animals = series.catch_n is not None
    rng = np.random.default_rng(context.seed)
    summary = tables.summary(kept)
    found = Fit(
        method=tr("Generalized depletion, {likelihood} likelihood", likelihood=options.likelihood),
        finding=words.finding(fits, kept, summary, in_animals),
        summary=summary,
        draws=tables.draws(kept, rng),
        fitted=pd.concat((tables.fitted(each, rng) for each in kept), ignore_index=True),
        x_title=words.x_title(fits),
        states=pd.concat(map(tables.states, kept), ignore_index=True),
        diagnostics={
            translatable("Largest gradient"): max(each.best.largest_gradient for each in fits),
            translatable("Sum of squared log residuals"): sum(map(tables.squared_log_residuals, fits)),
            translatable("Timings fitted"): sum(len(each.tried) for each in fits),
        },
        warnings=[*words.warnings(fits, kept)],
        notes=[*words.notes(fits, options, in_animals)],
        usable=kept[0].usable,
        idle_options=options.idle,
        shown=_shown_tables(fits, kept),
        facts=GeneralizedFacts(
            step=series.periods.step,
            seasons=[each.label for each in kept],
            catch_unit="animals" if in_animals else "",
        ),
    )
    pulses = kept[0].best.model.pulses
    if len(fits) > 1 and pulses.recruitment and pulses.emigration:
        found.files["recruits.csv"] = tables.recruits(fits).to_csv(index=False, lineterminator="\n")
        found.warnings.extend(words.empty_recruit_rows(kept))
    if len(fits) > 1 and in_animals and series.catch_t is not None:
        found.files["biomass.csv"] = tables.biomass(fits, series).to_csv(
            index=False, float_format="%.8g", lineterminator="\n"
        )
        found.notes.extend(words.biomass_notes(fits))
    return found


def _fit_seasons(series: CatchSeries, options: Options, context: FitContext) -> list[SeasonFit]:
    seasons = series.seasons()
    fits = []
    for label, rows in seasons.items():
        season = data.catch_and_effort(rows, options)
        given = data.given_pulses(rows, options)
        fits.append(fit_season(label if len(seasons) > 1 else "", rows, season, given, options))
        context.progress(len(fits), len(seasons))
    return fits


def _shown_tables(fits: Sequence[SeasonFit], kept: Sequence[SeasonFit]) -> list[ShownTable]:
    return [
        ShownTable(
            name="seasons",
            title=tr("Seasons"),
            text=tr("The timings chosen, and the checks on each fit."),
            table=tables.seasons(fits),
        ),
        ShownTable(
            name="timings",
            title=tr("Timings tried"),
            text=tr("Every fit, and the screens that it failed."),
            table=tables.timings(fits),
        ),
        ShownTable(
            name="steps",
            title=tr("Each step"),
            text=tr("The stock, F and the catch-spike statistic."),
            table=pd.concat(map(tables.steps, kept), ignore_index=True),
        ),
    ]
