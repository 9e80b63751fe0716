"""The tables of ``mse fit cpue``."""

import numpy as np
import pandas as pd

from mse.assessment.cpue.data import Trips
from mse.assessment.cpue.estimation import Standardised
from mse.assessment.cpue.trend import Trend
from mse.assessment.summaries import APPROXIMATE_DRAWS, SUMMARY_COLUMNS, draws_table
from mse.core.arrays import Array
from mse.core.streams import normals


def _interval(estimate: Array, sd: Array, found: Standardised) -> dict[str, Array]:
    return dict(zip(("lower", "upper"), found.interval(estimate, sd), strict=True))


def by_period(trips: Trips, found: Standardised) -> pd.DataFrame:
    """The index with its interval, beside the raw catch rate and what both rest on."""
    return pd.DataFrame(
        {
            "period": trips.calendar["label"],
            "x": trips.calendar["x"],
            "trips": trips.count,
            **({} if trips.vessel is None else {"vessels": trips.vessels_by_period()}),
            "raw": found.steps[0],
            "index": found.index,
            **_interval(found.index, found.sd, found),
            "log_sd": found.sd,
        }
    )


def summary(periods: pd.DataFrame, trend: Trend) -> pd.DataFrame:
    """``change``, and then ``index[PERIOD]``."""
    known = periods.dropna(subset="index")
    change = trend.steps[-1]
    columns = {
        "parameter": ["change", *(f"index[{label}]" for label in known["period"])],
        "estimate": [change, *known["index"]],
        "sd": [change * trend.sd, *(known["index"] * known["log_sd"])],
        "lower": [trend.lower, *known["lower"]],
        "upper": [trend.upper, *known["upper"]],
    }
    return pd.DataFrame(columns).reindex(columns=SUMMARY_COLUMNS)


def draws(trend: Trend, seed: int) -> pd.DataFrame:
    """Of ``change`` alone: a daily index has thousands of values, and no scenario takes them."""
    noise = normals(seed, "cpue/change", range(APPROXIMATE_DRAWS))[:, 0]
    return draws_table({"change": trend.steps[-1] * np.exp(trend.sd * noise)})


def effects(trips: Trips, found: Standardised) -> pd.DataFrame:
    """Each level's catch rate as a multiple of the average trip's, other things being equal."""
    parts = []
    for factor in trips.factors:
        if (relative := found.effects.get(factor.header)) is None:
            continue
        effect = np.where(np.bincount(factor.level, trips.catch) > 0, np.exp(relative.log), 0.0)
        columns = {"factor": factor.header, "level": factor.names, "trips": np.bincount(factor.level)}
        parts.append(pd.DataFrame(columns | {"effect": effect} | _interval(effect, relative.sd, found)))
    if not parts:
        return pd.DataFrame(columns=["factor", "level", "trips", "effect", "lower", "upper"])
    return pd.concat(parts, ignore_index=True)


def factors(trips: Trips, found: Standardised, trend: Trend) -> pd.DataFrame:
    """What each factor adds to the raw change, as a ratio, and the change that is left without it."""
    return pd.DataFrame(
        {
            "factor": [factor.header for factor in trips.factors],
            "levels": [len(factor.names) for factor in trips.factors],
            "separable": [factor.header in found.effects for factor in trips.factors],
            "influence": trend.steps[:-1] / trend.steps[1:],
            "change_left": trend.steps[1:],
        }
    )


def influence(trips: Trips, found: Standardised) -> pd.DataFrame:
    """What each factor multiplies each period's catch rate by. Together they turn the index into the raw rate."""
    known = found.index > 0
    ratios = found.steps[:-1, known] / found.steps[1:, known]
    return pd.DataFrame(
        {
            "factor": np.repeat([factor.header for factor in trips.factors], known.sum()),
            "period": np.tile(trips.calendar["label"][known], len(ratios)),
            "x": np.tile(trips.calendar["x"][known], len(ratios)),
            "influence": ratios.ravel(),
        }
    )


def for_other_models(trips: Trips, found: Standardised) -> pd.DataFrame:
    """Every period's whole catch, its index, and the effort of the average fleet that would take that catch."""
    catch = trips.totals[trips.catch_role].to_numpy()
    index = np.where(found.index > 0, found.index, np.nan)
    effort = np.where(catch > 0, catch / index, trips.by_period(trips.effort))
    return trips.totals.assign(effort=effort, index=index)
