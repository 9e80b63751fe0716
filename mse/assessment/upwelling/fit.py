"""``mse fit upwelling``."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mse.assessment import summaries
from mse.assessment.result import Fit, FitContext, ShownTable
from mse.assessment.upwelling.data import MonthlyIndex, monthly_index, require_lognormal
from mse.assessment.upwelling.equations import (
    UNIFORMS_A_DRAW,
    UpwellingPosterior,
    draw_posterior,
    draw_prior_mean,
)
from mse.assessment.upwelling.options import Options
from mse.core.arrays import Array
from mse.core.messages import tr, translatable
from mse.core.months import MONTH_NAMES
from mse.core.notes import Note, caution
from mse.core.streams import normals, uniforms
from mse.tables.table import Table

_DRAWS = 4000


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Estimate each calendar month's mean upwelling, and how much it varies from year to year.

    The model is that of :func:`~mse.assessment.upwelling.equations.draw_posterior`.

    Parameters
    ----------
    table : Table
        A row for each year and month, with an index in any unit.
    options : Options
        A floor for an index that can be 0 or less.
    context : FitContext
        Gives the seed of the draws.

    Returns
    -------
    Fit
        The means ``upwelling[1]`` to ``upwelling[12]``, and the coefficient of variation ``cv``.
    """
    given = monthly_index(table)
    index = given._replace(value=np.maximum(given.value, options.floor)) if options.floor else given
    require_lognormal(table, index)

    random = uniforms(context.seed, "upwelling", range(_DRAWS), UNIFORMS_A_DRAW)
    posterior = draw_posterior(index.month, index.value, random)
    means = posterior.mean
    draws = {_parameter(month): means[:, month] for month in range(12)} | {"cv": posterior.cv}
    summary = summaries.estimate_summary(
        {name: summaries.summary_of_draws(values) for name, values in draws.items()}
    )
    strongest = int(means.mean(axis=0).argmax())
    weakest = int(means.mean(axis=0).argmin())

    noise = normals(context.seed, "upwelling/new", range(_DRAWS), 12)
    predictive = _year_to_come(index, posterior, noise)
    prior = draw_prior_mean(index.value, random[:, 12], noise[:, 0])
    return Fit(
        method=tr("Lognormal upwelling by calendar month, by exact Bayesian draws"),
        finding=tr(
            "Upwelling is strongest in {strongest} and weakest in {weakest}. "
            "From year to year a month varies with a CV of {cv}.",
            strongest=tr(MONTH_NAMES[strongest]),
            weakest=tr(MONTH_NAMES[weakest]),
            cv=summaries.estimate_in_words(summary, "cv"),
        ),
        summary=summary.assign(ess=float(_DRAWS)),
        draws=summaries.draws_table(draws),
        fitted=_fitted(index, predictive),
        x_title=translatable("Month"),
        prior=pd.DataFrame({_parameter(strongest): prior, _parameter(weakest): prior}),
        diagnostics={translatable("Values"): len(index.value)},
        warnings=[*_warnings(given, options.floor)],
        idle_options={"floor": tr("No value is below it.")} if (given.value == index.value).all() else {},
        shown=[
            ShownTable(
                "predictive",
                title=tr("A year to come"),
                text=tr("The posterior predictive median and 95% range."),
                table=predictive,
            )
        ],
    )


def _parameter(months_after_january: int) -> str:
    return f"upwelling[{months_after_january + 1}]"


def _year_to_come(index: MonthlyIndex, posterior: UpwellingPosterior, noise: Array) -> pd.DataFrame:
    new_years = np.exp(posterior.log_mean + posterior.log_sd[:, None] * noise)
    lower, median, upper = np.quantile(new_years, [0.025, 0.5, 0.975], axis=0)
    years = np.bincount(index.month - 1, minlength=12)
    return pd.DataFrame(
        {"month": MONTH_NAMES, "years": years, "median": median, "lower": lower, "upper": upper}
    )


def _fitted(index: MonthlyIndex, predictive: pd.DataFrame) -> pd.DataFrame:
    predicted = predictive.iloc[index.month - 1]
    median = predicted["median"].to_numpy()
    return summaries.fitted_table(
        translatable("Index"),
        x=index.month.astype(float),
        observed=index.value,
        fitted=median,
        lower=predicted["lower"].to_numpy(),
        upper=predicted["upper"].to_numpy(),
        residual=np.log(index.value / median),
    )


def _warnings(given: MonthlyIndex, floor: float | None) -> Iterator[Note]:
    if floor and (raised := np.mean(given.value < floor)):
        yield caution(
            "upwelling_raised_to_floor",
            "{share:.0%} of values were raised to {floor:g}. The spread depends on that choice.",
            share=raised,
            floor=floor,
        )
    if missing := [tr(name) for month, name in enumerate(MONTH_NAMES, 1) if month not in given.month]:
        yield caution(
            "upwelling_months_missing",
            "There are no data for {months:listed}: the posterior there is the prior.",
            months=missing,
        )
