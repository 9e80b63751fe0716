"""The tables of ``mse fit generalized``, from each season's fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mse.assessment.generalized import search, words
from mse.assessment.generalized.equations import (
    PULSES,
    K,
    M,
    abundance,
    catch_spike,
    fishing_mortality,
    initial_abundance,
    log_expected_catch,
)
from mse.assessment.generalized.estimation import TimingFit, standardised, variance_inflation
from mse.assessment.generalized.search import SeasonFit
from mse.assessment.summaries import APPROXIMATE_DRAWS, draws_table, estimate_summary, fitted_table
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.tables.series import CatchSeries

_Z_95 = 1.959964
_LARGEST_LOG = 300
"""Keeps a parameter that lies along a ridge from overflowing."""


def summary(fits: Sequence[SeasonFit]) -> pd.DataFrame:
    """The free parameters, with intervals that are symmetric in their logs."""
    estimates = {}
    for fit in fits:
        logs = fit.best.logs[fit.best.model.free]
        for name, log, sd in zip(_free_names(fit), logs, fit.best.free_covariance.sd, strict=True):
            with np.errstate(over="ignore"):
                value, lower, upper = np.exp([log, log - _Z_95 * sd, log + _Z_95 * sd])
                estimates[name] = (value, value * sd, lower, upper)
    return estimate_summary(estimates)


def draws(fits: Sequence[SeasonFit], rng: np.random.Generator) -> pd.DataFrame:
    """From the normal approximation to the logs."""
    drawn: dict[str, Array] = {}
    for fit in fits:
        centre = fit.best.logs[fit.best.model.free]
        noise = rng.standard_normal((APPROXIMATE_DRAWS, len(centre)))
        logs = np.clip(centre + fit.best.free_covariance.deviations(noise), -_LARGEST_LOG, _LARGEST_LOG)
        drawn.update(zip(_free_names(fit), np.exp(logs.T), strict=True))
    return draws_table(drawn)


def _free_names(fit: SeasonFit) -> list[str]:
    suffix = f"[{fit.label}]" if fit.label else ""
    model = fit.best.model
    return [name + suffix for name in model.pulses.parameter_names if name not in model.fixed]


def fitted(fit: SeasonFit, rng: np.random.Generator) -> pd.DataFrame:
    """The band is the scatter of catches about the best fit."""
    model = fit.best.model
    expected = model.expected(fit.best.logs)
    dispersion = fit.best.dispersion * np.sqrt(variance_inflation(model))
    new_catches = model.likelihood.sample(rng, np.tile(expected, (APPROXIMATE_DRAWS, 1)), dispersion)
    lower, upper = np.quantile(new_catches, [0.025, 0.975], axis=0)
    residual, _ = standardised(model, fit.best.logs, dispersion)
    return fitted_table(
        series=_series_title(fit, tr("Catch")),
        x=_positions(fit)[model.used],
        observed=model.catch,
        fitted=expected,
        lower=lower,
        upper=upper,
        residual=residual,
    )


def states(fit: SeasonFit) -> pd.DataFrame:
    """Intervals by the delta method on log N, so that none is negative. F moves inversely with N."""
    numbers, slopes = abundance(fit.best.logs, fit.best.model.season, fit.best.model.pulses)
    log_sd = fit.best.covariance.among(slice(K)).propagated(slopes).sd / numbers
    factor = np.exp(np.minimum(_Z_95 * log_sd, _LARGEST_LOG))

    def band(title: str, values: Array) -> pd.DataFrame:
        place = {"series": _series_title(fit, title), "x": _positions(fit)}
        return pd.DataFrame(place | {"estimate": values, "lower": values / factor, "upper": values * factor})

    f = _fishing_mortality(fit.best, numbers)
    return pd.concat([band(tr("Stock"), numbers), band(words.f_title(fit.periods.step), f)])


def steps(fit: SeasonFit) -> pd.DataFrame:
    """The stock, F and the catch spike in each step."""
    season = fit.best.model.season
    numbers, _ = abundance(fit.best.logs, season, fit.best.model.pulses)
    return pd.DataFrame(
        {
            "season": fit.label,
            "period": fit.periods.labels,
            "stock": numbers,
            "F": _fishing_mortality(fit.best, numbers),
            "catch_spike": catch_spike(season),
        }
    )


def _fishing_mortality(fit: TimingFit, numbers: Array) -> Array:
    return fishing_mortality(fit.model.season.catch, numbers, np.exp(fit.logs[M]))


def _positions(fit: SeasonFit) -> Array:
    """Where each step lies on a chart's axis."""
    within = np.arange(len(fit.periods.x))
    if not fit.label:
        return fit.periods.time[0] + within.astype(float)
    if fit.periods.year is None and _label_starts_with_year(fit):
        return int(fit.label[:4]) + within / (len(within) + 1)
    return fit.periods.x


def _series_title(fit: SeasonFit, title: str) -> str:
    """Seasons that cannot be placed on one axis get a panel each."""
    on_one_axis = not fit.label or fit.periods.year is not None or _label_starts_with_year(fit)
    return title if on_one_axis else f"{title}, {fit.label}"


def _label_starts_with_year(fit: SeasonFit) -> bool:
    return fit.label[:4].isdigit()


def squared_log_residuals(fit: SeasonFit) -> float:
    """A measure of misfit that is the same under every likelihood."""
    season = fit.best.model.season
    fished = season.catch > 0
    log_expected, _ = log_expected_catch(fit.best.logs, season, fit.best.model.pulses, fished)
    residuals = np.log(season.catch[fished]) - log_expected
    return float(residuals @ residuals)


def seasons(fits: Sequence[SeasonFit]) -> pd.DataFrame:
    """A row for each season's chosen timings."""
    return pd.DataFrame(
        _timing_row(fit, fit.best)
        | {"not_identified": ", ".join(fit.unidentified), "lines_to_check": _lines_to_check(fit)}
        for fit in fits
    )


def _lines_to_check(fit: SeasonFit) -> str:
    steps = [*(fit.influence.rows if fit.influence else ()), *([] if fit.emptied is None else [fit.emptied])]
    return " ".join(map(str, np.unique(fit.lines[steps])))


def timings(fits: Sequence[SeasonFit]) -> pd.DataFrame:
    """A row for every set of timings that was fitted, each season's likeliest first."""
    return pd.DataFrame(
        _timing_row(fit, tried) | {"chosen": tried is fit.best}
        for fit in fits
        for tried in sorted(fit.tried, key=lambda each: each.cost)
    )


def _timing_row(fit: SeasonFit, tried: TimingFit) -> dict[str, object]:
    def times(pulse_steps: tuple[int, ...]) -> str:
        return " ".join(str(fit.periods.time[step]) for step in pulse_steps)

    return {
        "season": fit.label,
        "recruit_at": times(tried.model.pulses.recruitment),
        "emigrate_at": times(tried.model.pulses.emigration),
        "log_likelihood": -tried.cost,
        "gradient": tried.largest_gradient,
        "median_cv": search.median_cv(tried),
        "mean_correlation": search.mean_correlation(tried),
        "failed_screens": ", ".join(search.failed_screens(tried, fit.plausible_m)),
    }


def recruits(fits: Sequence[SeasonFit]) -> pd.DataFrame:
    """Each season's pulses summed by kind, for ``mse fit recruitment``. A season that is not sound stays empty."""
    rows = [{"season": fit.label} | (_pulse_totals(fit.best) if fit.sound else {}) for fit in fits]
    columns = ["season", "recruits", "spawners", "recruits_se", "spawners_se", "covariance"]
    return pd.DataFrame(rows, columns=columns)


def _pulse_totals(fit: TimingFit) -> dict[str, float]:
    signs = fit.model.pulses.signs
    # A total's slope by the log of one of its pulses is that pulse's size.
    sizes_by_kind = np.where([signs > 0, signs < 0], np.exp(fit.logs[PULSES]), 0.0)
    covariance = fit.covariance.among(PULSES).propagated(sizes_by_kind)
    recruited, emigrated = sizes_by_kind.sum(axis=1)
    recruited_se, emigrated_se = covariance.sd
    return {
        "recruits": recruited,
        "spawners": emigrated,
        "recruits_se": recruited_se,
        "spawners_se": emigrated_se,
        "covariance": covariance.matrix[0, 1],
    }


def biomass(fits: Sequence[SeasonFit], series: CatchSeries) -> pd.DataFrame:
    """Each season's catch and initial biomass, for ``mse fit production``. One that is not sound has no biomass."""
    rows = []
    for fit, (label, season) in zip(fits, series.seasons().items(), strict=True):
        assert season.catch_t is not None
        row: dict[str, object] = {"year": _year(label, season), "catch_t": season.catch_t.sum()}
        if fit.sound:
            mean_weight_t = season.catch_t.sum() / season.numbers_caught().sum()
            numbers, slopes = initial_abundance(fit.best.logs, fit.best.model.pulses)
            (error,) = fit.best.covariance.among(slice(K)).propagated(slopes[None]).sd
            row |= {"biomass_t": mean_weight_t * numbers, "biomass_se_t": mean_weight_t * error}
        rows.append(row)
    return pd.DataFrame(rows, columns=["year", "catch_t", "biomass_t", "biomass_se_t"])


def _year(label: str, season: CatchSeries) -> str:
    """The year in which a season starts, or else its label."""
    if len(label) >= 4 and label[:4].isdigit():
        return label[:4]
    return label if season.periods.year is None else str(season.periods.year[0])
