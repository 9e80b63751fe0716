"""The tables of a :class:`~mse.assessment.result.Fit`, in the columns that every model shares."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mse.assessment.chain_diagnostics import bulk_ess, r_hat
from mse.assessment.result import YEAR_AXIS
from mse.core.arrays import Array
from mse.core.messages import tr, translatable
from mse.core.wording import amount
from mse.tables.series import CatchSeries

SUMMARY_COLUMNS = ["parameter", "estimate", "sd", "lower", "upper", "ess", "r_hat"]
APPROXIMATE_DRAWS = 2000
"""How many draws a maximum-likelihood fit gives."""

STEP_TITLES = {
    "day": translatable("Day"),
    "week": translatable("Week"),
    "month": translatable("Month"),
    "year": YEAR_AXIS,
    "row": translatable("Row"),
}


def summary_of_draws(draws: Array) -> tuple[float, float, float, float]:
    """The median, standard deviation and 95% interval of one parameter's draws."""
    lower, upper = np.quantile(draws, [0.025, 0.975])
    return float(np.median(draws)), float(draws.std()), float(lower), float(upper)


def posterior_summary(values: Mapping[str, Array]) -> pd.DataFrame:
    """``Fit.summary``, from each parameter's draws as ``[chain, draw]``."""
    rows = [[name, *summary_of_draws(draws), bulk_ess(draws), r_hat(draws)] for name, draws in values.items()]
    return pd.DataFrame(rows, columns=SUMMARY_COLUMNS)


def estimate_summary(estimates: Mapping[str, tuple[float, float, float, float]]) -> pd.DataFrame:
    """``Fit.summary``, from each parameter's estimate, standard error and 95% interval."""
    rows = [[name, *numbers, np.nan, np.nan] for name, numbers in estimates.items()]
    return pd.DataFrame(rows, columns=SUMMARY_COLUMNS)


def draws_table(values: Mapping[str, Array]) -> pd.DataFrame:
    """``Fit.draws``, from each parameter's ``[chain, draw]``, or ``[draw]`` for independent draws."""
    first = next(iter(values.values()))
    chain, draw = np.indices(np.atleast_2d(first).shape)
    parameters = {name: draws.ravel() for name, draws in values.items()}
    return pd.DataFrame({"chain": chain.ravel(), "draw": draw.ravel(), **parameters})


def fitted_table(
    series: str, x: Array, observed: Array, fitted: Array, lower: Array, upper: Array, residual: Array
) -> pd.DataFrame:
    """``Fit.fitted`` for one series of observations. Join several with ``pd.concat``.

    Parameters
    ----------
    series : str
        What was observed. It titles the axis.
    x : array (observation,)
        Where each observation lies, usually in time.
    observed, fitted : array (observation,)
        The data, NaN where missing, and the model's values.
    lower, upper : array (observation,)
        The band that should hold 95% of new observations.
    residual : array (observation,)
        On the scale of the model's errors. It may be NaN.
    """
    columns = {"observed": observed, "fitted": fitted, "lower": lower, "upper": upper, "residual": residual}
    return pd.DataFrame({"series": series, "x": x} | columns)


def states_table(series: str, x: Array, draws: Array) -> pd.DataFrame:
    """``Fit.states`` for one series, from its draws as ``[draw, x]``. ``series`` titles the axis."""
    lower, estimate, upper = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
    return pd.DataFrame({"series": series, "x": x, "estimate": estimate, "lower": lower, "upper": upper})


def time_title(series: CatchSeries) -> str:
    """The title of an axis of ``series.periods.x``, in English: it is stored, and a chart translates it."""
    return STEP_TITLES[series.periods.step if series.periods.year is None else "year"]


def estimate_in_words(summary: pd.DataFrame, parameter: str) -> str:
    """A row of a summary, as in "92.3 million (95% interval 69.7 million to 169 million)"."""
    row = summary.set_index("parameter").loc[parameter]
    if not np.isfinite(row.upper):
        return tr(
            "{estimate:amount} (95% interval {lower:amount} to no upper bound)",
            estimate=row.estimate,
            lower=row.lower,
        )
    if amount(row.lower) == amount(row.upper):
        return amount(row.estimate)
    return tr(
        "{estimate:amount} (95% interval {lower:amount} to {upper:amount})",
        estimate=row.estimate,
        lower=row.lower,
        upper=row.upper,
    )
