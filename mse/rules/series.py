"""What several rules read from the observations. Each replicate's answer depends on its own row alone."""

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.rules.interface import Observations


def historical_biomass_t(seen: Observations) -> Array:
    """The estimates from before the first managed year."""
    start = 12 * (seen.now // 12 - seen.year + 1)
    return seen.biomass_t[:, : np.searchsorted(seen.biomass_at, start)]


def mean_of(values: Array, counted: Flags) -> Array:
    """The mean of each row's counted values; 0 if there are none."""
    return np.where(counted, values, 0.0).sum(axis=1) / np.maximum(counted.sum(axis=1), 1)


def usual_biomass_t(seen: Observations) -> Array:
    history_t = historical_biomass_t(seen)
    return mean_of(history_t, np.isfinite(history_t))


def recent_catch_t(seen: Observations, years: int) -> Array:
    """The mean catch of the last fully reported management years; 0 if there are none."""
    reported = seen.catch_t.shape[1] // 12
    years = min(years, reported)
    return seen.catch_t[:, 12 * (reported - years) : 12 * reported].sum(axis=1) / max(years, 1)


def last_known(values: Array) -> tuple[Array, Ints]:
    """Each row's last value that is not NaN, and its column. A row with none gives 0."""
    column = values.shape[1] - 1 - np.isfinite(values)[:, ::-1].argmax(axis=1)
    return np.nan_to_num(values[np.arange(len(values)), column]), column
