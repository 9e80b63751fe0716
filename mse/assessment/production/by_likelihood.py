"""The tables of ``mse fit production`` with at most one unknown kind of error, from the maximum of the likelihood."""

import numpy as np
import pandas as pd

from mse.assessment import mle
from mse.assessment.production import words
from mse.assessment.production.data import refusal
from mse.assessment.production.equations import SHAPE_RANGE, ProductionModel, Stability
from mse.assessment.production.estimation import LikelihoodEstimate, estimate
from mse.assessment.production.known_errors import FilteredModel
from mse.assessment.production.options import Options
from mse.assessment.production.row_checks import odd_year_warnings, row_warnings
from mse.assessment.result import YEAR_AXIS, Fit, FitContext
from mse.assessment.summaries import APPROXIMATE_DRAWS, draws_table, estimate_summary, fitted_table
from mse.core.arrays import Array
from mse.core.messages import tr, translatable
from mse.core.streams import normals
from mse.tables.series import CatchSeries

_SIGNED = "latent_productivity"
"""Production is negative above K, so this alone has no log scale."""


def likelihood_fit(
    model: ProductionModel, series: CatchSeries, options: Options, context: FitContext
) -> tuple[Fit, Stability]:
    """The fit, still without its finding, and without the checks that every production fit gets."""
    try:
        best = estimate(model)
    except mle.NoFeasibleStartError:
        message = tr("no stock that was tried could give these catches. Check the catch, the index and --q.")
        raise refusal(series, message) from None
    with np.errstate(all="ignore"):
        summary, draws = _summary_and_draws(best, context.seed)
        found = Fit(
            method=words.method(options),
            finding="",
            summary=summary,
            draws=draws,
            fitted=_fitted(best, series.periods.x),
            x_title=YEAR_AXIS,
            states=_states(best, series),
            diagnostics=_diagnostics(best),
        )
    if failure := words.why_no_estimate(best):
        found.usable = False
        found.warnings.extend([*odd_year_warnings(model, series), failure])
    else:
        found.warnings.extend(row_warnings(best, series))
        found.warnings.extend(words.likelihood_warnings(best))
        found.notes.extend(words.likelihood_notes(model))
    return found, best.stability


def _summary_and_draws(best: LikelihoodEstimate, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Intervals by the delta method on the log scale, and draws from the normal approximation behind it."""
    model = best.model
    logs = best.optimum.parameters
    names = [name for name in model.quantities(logs[:, None]) if name not in model.fixed]

    def on_normal_scale(trials: Array) -> Array:
        values = model.quantities(trials)
        return np.array([values[name] if name == _SIGNED else np.log(values[name]) for name in names])

    centres, slopes = mle.differentiate(on_normal_scale, logs)
    errors = best.covariance.propagated(slopes).sd
    noise = normals(seed, "production", range(APPROXIMATE_DRAWS), len(logs))
    deviations = slopes @ best.covariance.deviations(noise).T

    estimates = {}
    draws = {}
    for name, centre, error, deviation in zip(names, centres, errors, deviations, strict=True):
        value, lower, upper = _on_own_scale(name, centre + best.t_95 * error * np.array([0, -1, 1]))
        estimates[name] = (value, error if name == _SIGNED else value * error, lower, upper)
        draws[name] = _on_own_scale(name, centre + deviation)
    return estimate_summary(estimates), draws_table(draws)


def _on_own_scale(name: str, values: Array) -> Array:
    if name == _SIGNED:
        return values
    if name == "p":
        return np.clip(np.exp(values), *SHAPE_RANGE)
    return np.exp(values)


def _fitted(best: LikelihoodEstimate, years: Array) -> pd.DataFrame:
    """The band holds both the error of the fit and the scatter about it."""
    model = best.model
    if model.process_error:
        centre, error = best.delta_method(model.expected_index)
        scatter: Array | float = best.residual_sd * model.mean_index
        if isinstance(model, FilteredModel):
            scatter = model.index_sd(best.optimum.parameters[:, None])[:, 0]
        half_width = best.t_95 * np.hypot(error, scatter)
        fitted, lower, upper = np.maximum([centre, centre - half_width, centre + half_width], 0)
    else:
        centre, error = best.delta_method(lambda logs: np.log(model.expected_index(logs)))
        half_width = best.t_95 * np.hypot(error, best.residual_sd)
        fitted, lower, upper = np.exp([centre, centre - half_width, centre + half_width])
    residual = np.full(len(years), np.nan)
    residual[model.used] = best.residuals / best.residual_sd
    return fitted_table(
        series=tr("Index"),
        x=years,
        observed=model.index,
        fitted=fitted,
        lower=lower,
        upper=upper,
        residual=residual,
    )


def _states(best: LikelihoodEstimate, series: CatchSeries) -> pd.DataFrame:
    log_biomass, error = best.delta_method(lambda logs: np.log(best.model.biomass(logs)))
    if isinstance(best.model, FilteredModel):
        error = np.hypot(error, best.model.biomass_cv(best.optimum.parameters[:, None])[:, 0])
    columns = {
        "series": words.biomass_title(series.catch_unit),
        "x": series.periods.x,
        "estimate": np.exp(log_biomass),
        "lower": np.exp(log_biomass - best.t_95 * error),
        "upper": np.exp(log_biomass + best.t_95 * error),
    }
    return pd.DataFrame(columns).dropna(subset="estimate")


def _diagnostics(best: LikelihoodEstimate) -> dict[str, float | str]:
    squares = float(best.residuals @ best.residuals)
    if isinstance(best.model, FilteredModel):
        squares_name = translatable("Sum of squared standardised residuals")
    elif best.model.process_error:
        squares_name = translatable("Sum of squared residuals, in the index's unit")
        squares *= best.model.mean_index**2
    else:
        squares_name = translatable("Sum of squared log residuals")
    agreeing = tr("{agreeing} of {starts}", agreeing=best.optimum.starts_agreeing, starts=best.optimum.starts)
    return {
        squares_name: squares,
        translatable("Largest gradient"): best.largest_gradient,
        translatable("Starts that reached this optimum"): agreeing,
    }
