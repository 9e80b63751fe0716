"""What the classical depletion regressions, ``leslie`` and ``delury``, share.

Each fits a line whose two coefficients are an intercept and the catchability ``q``. Together they give ``N0``,
the numbers at the start of the season.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import StrictBool

from mse.assessment import influence, summaries
from mse.assessment.facts import season_facts
from mse.assessment.least_squares import FittedLine
from mse.assessment.options import FitOptions
from mse.assessment.result import Fit
from mse.core.arrays import Array, Ints
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.core.notes import Note, caution, detail
from mse.core.streams import normals
from mse.inputs.base import NonNegativeNumber, key
from mse.tables.series import CatchSeries, read_series
from mse.tables.table import Table

_LEAST_POINTS = 3
_LITTLE_DEPLETION = 0.3
_ROUNDING_ERROR = 1e-12


class RegressionOptions(FitOptions):
    """The options that both regressions take."""

    natural_mortality: NonNegativeNumber = key(
        0.0, name="natural mortality", about="Known natural mortality.", unit="per time step"
    )
    ricker: StrictBool = key(
        False, name="Ricker's form", about="Count half of the current step as cumulative."
    )
    step: Literal["day", "week", "month"] | None = key(
        None, name="the time step", about="Add rows up by day, week or month."
    )


class SeasonCatches(NamedTuple):
    """One season's data, with a value for each period."""

    series: CatchSeries
    catch_n: Array
    """In animals, or in the table's unit if they are not known."""
    catch_rate: Array
    """NaN in a period without fishing."""


@dataclass(frozen=True)
class DepletionRegression:
    """A fitted line, and what its model makes of it."""

    method: str
    line: FittedLine
    initial_numbers: Callable[[Array, Array], Array]
    """``N0`` from the intercept and the catchability."""
    initial_error: float
    """The standard error of ``N0``."""
    initial_interval: tuple[float, float]
    """The 95% interval of ``N0``. Its upper end is NaN if there is none."""
    catch_rate_of: Callable[[Array], Array]
    """Each period's catch rate, from the line's response."""

    @property
    def initial(self) -> influence.Interval:
        """``N0`` with its interval."""
        lower, upper = self.initial_interval
        return influence.Interval(float(self.initial_numbers(*self.line.coefficients)), max(lower, 0), upper)


Regress = Callable[[Array], DepletionRegression]
"""Fits a season's catch rates, of which some may be NaN. Raises ``InputError`` if they show no depletion."""


def read_season(table: Table, options: RegressionOptions) -> SeasonCatches:
    """The table as one season with one index. Anything else is an ``InputError``."""
    series = read_series(table, step=options.step)
    if len(series.seasons()) > 1:
        message = tr(
            'it holds several seasons. Choose one, as in --where "season=={season}".', season=series.season[0]
        )
        raise InputError(f"{table.source}: {message}")
    # The line is as straight in weights as in numbers, so long as the animals do not grow.
    catch_n = series.catch if series.catch_n is None else series.catch_n
    catch_rates = series.catch_rates(catch_n)
    if len(catch_rates) > 1:
        message = tr("this model takes one index. Choose it with --column index=HEADER.")
        raise InputError(f"{table.source}: {message}")
    (catch_rate,) = catch_rates.values()
    if options.step in ("week", "month") and len(series) < _LEAST_POINTS <= len(table):
        message = tr(
            "its rows add up to only {count} {step}(s), too few to fit. Give a shorter --step, such as --step day.",
            count=len(series),
            step=options.step,
        )
        raise InputError(f"{table.source}: {message}")
    series.require_points(catch_rate, _LEAST_POINTS)
    return SeasonCatches(series, catch_n, catch_rate)


def falling_line(
    series: CatchSeries, line_with: Callable[[float], FittedLine], natural_mortality: float
) -> FittedLine:
    """The line at that natural mortality. One that shows no depletion is refused, with the reason."""
    line = line_with(natural_mortality)
    if _falls(line):
        return line
    if natural_mortality > 0 and _falls(line_with(0.0)):
        message = tr(
            "the catch rate falls, but --natural-mortality {mortality:g} explains the whole fall and leaves none "
            "to fishing: alone, it takes {share:.0%} of the stock between the first row and the last. It is a "
            "rate for one {step}. Check it, or give a lower one.",
            mortality=natural_mortality,
            share=-np.expm1(-natural_mortality * (len(series) - 1)),
            step=series.periods.step,
        )
        raise InputError(f"{series.source}: {message}")
    message = tr(
        "lines {first}–{last}: the catch rate does not fall overall, so it shows no depletion. Keep the falling "
        "part with --where, or fit `depletion` or `generalized`, which allow for recruits.",
        first=series.lines.min(),
        last=series.lines.max(),
    )
    raise InputError(f"{series.source}: {message}")


def _falls(line: FittedLine) -> bool:
    """Whether it does so over the season by more than rounding error."""
    intercept, catchability = line.coefficients
    return bool(catchability * np.abs(line.design[:, 1]).max() > _ROUNDING_ERROR * abs(intercept))


def catchability_margin(line: FittedLine) -> float:
    """Half the width of the 95% interval of ``q``. Unless ``q`` exceeds it, ``N0`` has no upper limit."""
    return line.t_95 * float(np.sqrt(line.covariance[1, 1]))


def regression_fit(season: SeasonCatches, regress: Regress, seed: int) -> Fit:
    """The estimates, draws and cautions of either regression."""
    regression = regress(season.catch_rate)
    initial_n = regression.initial.estimate
    share_caught = season.catch_n.sum() / initial_n
    summary = _summary(regression, initial_n)
    assumptions = detail(
        "regression_assumptions",
        "The method assumes that no animals arrive or leave, and that catchability stays the same.",
    )
    return Fit(
        method=regression.method,
        finding=_finding(season, summary, share_caught),
        summary=summary,
        draws=_draws(regression, seed),
        fitted=_fitted(season, regression),
        x_title=summaries.time_title(season.series),
        diagnostics={
            translatable("Periods"): int(regression.line.observed.sum()),
            translatable("Share of the stock caught"): share_caught,
        },
        warnings=[
            *_influence_warnings(season, regression, regress),
            *_warnings(regression.line, share_caught),
            *_emptied_warnings(season, share_caught),
            *_weight_cautions(season),
        ],
        notes=[assumptions],
        facts=season_facts(season.series),
    )


def _summary(regression: DepletionRegression, initial_n: float) -> pd.DataFrame:
    line = regression.line
    lower, upper = regression.initial_interval
    q = line.coefficients[1]
    margin = catchability_margin(line)
    return summaries.estimate_summary(
        {
            "N0": (initial_n, regression.initial_error, max(lower, 0), upper),
            "q": (q, np.sqrt(line.covariance[1, 1]), max(q - margin, 0), q + margin),
        }
    )


def _draws(regression: DepletionRegression, seed: int) -> pd.DataFrame:
    """Normal draws of the coefficients, without those that give no depletion or no stock."""
    noise = normals(seed, "regression", range(summaries.APPROXIMATE_DRAWS), 2)
    drawn = regression.line.draw_coefficients(noise)
    intercept, q = drawn[drawn[:, 1] > 0].T
    initial_n = regression.initial_numbers(intercept, q)
    return summaries.draws_table({"N0": initial_n[initial_n > 0], "q": q[initial_n > 0]})


def _fitted(season: SeasonCatches, regression: DepletionRegression) -> pd.DataFrame:
    def catch_rate(response: Array) -> Array:
        return np.maximum(regression.catch_rate_of(response), 0)

    line = regression.line
    lower, upper = line.prediction_band()
    return summaries.fitted_table(
        translatable("Catch rate"),
        x=season.series.periods.x,
        observed=season.catch_rate,
        fitted=catch_rate(line.expected),
        lower=catch_rate(lower),
        upper=catch_rate(upper),
        residual=line.residuals,
    )


def _finding(season: SeasonCatches, summary: pd.DataFrame, share_caught: float) -> str:
    if _is_by_weight(season):
        sentence = translatable("The stock at the start was {stock} {unit}, of which {share:.0%} was caught.")
    elif season.series.catch_n is None:
        sentence = translatable("The stock at the start was {stock}, of which {share:.0%} was caught.")
    else:
        sentence = translatable(
            "The stock at the start was {stock} animals, of which {share:.0%} was caught."
        )
    stock = summaries.estimate_in_words(summary, "N0")
    return tr(sentence, stock=stock, unit=season.series.catch_unit, share=share_caught)


def _is_by_weight(season: SeasonCatches) -> bool:
    return season.series.catch_n is None and bool(season.series.catch_unit)


def _weight_cautions(season: SeasonCatches) -> Iterator[Note]:
    if _is_by_weight(season):
        yield caution(
            "regression_by_weight",
            "The catch is a weight, so N0 is in {unit}, and growth during the season would make it too high. "
            "To count animals, add a column mean_weight_kg or mean_weight_g.",
            unit=season.series.catch_unit,
        )


def _influence_warnings(
    season: SeasonCatches, regression: DepletionRegression, regress: Regress
) -> Iterator[Note]:
    def without(rows: Ints) -> influence.Interval | None:
        catch_rate = season.catch_rate.copy()
        catch_rate[rows] = np.nan
        try:
            initial = regress(catch_rate).initial
        except InputError:
            return None
        return initial if initial.estimate > 0 else None

    line = regression.line
    seen = np.flatnonzero(line.observed)
    suspects = influence.suspect_rows(seen, line.residuals[seen], line.design[seen])
    odd = influence.odd_rows(season.catch_rate)
    if found := influence.find_influence(regression.initial, suspects, without, odd):
        yield influence.influence_warning(
            found, season.series.lines, "N0", periods=season.series.periods.labels
        )


def _emptied_warnings(season: SeasonCatches, share_caught: float) -> Iterator[Note]:
    """A catch above the whole stock has its own caution."""
    if 1 - influence.NEARLY_NOTHING < share_caught <= 1:
        yield from influence.emptied_warnings(int(np.flatnonzero(season.catch_n)[-1]), season.series.lines)


def _warnings(line: FittedLine, share_caught: float) -> Iterator[Note]:
    if line.coefficients[1] <= catchability_margin(line):
        yield caution(
            "regression_fall_could_be_chance",
            "The fall in the catch rate could be chance, so the data set no upper limit to the stock.",
        )
    if share_caught < _LITTLE_DEPLETION:
        yield caution(
            "regression_little_depletion",
            "There is too little depletion: the catch is {share:.0%} of the stock, "
            "and the method needs about {needed:.0%}.",
            share=share_caught,
            needed=_LITTLE_DEPLETION,
        )
    if share_caught > 1:
        yield caution(
            "regression_stock_below_catch",
            "The estimate is less than what was caught, so animals must have arrived or become harder to catch.",
        )
