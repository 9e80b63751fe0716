"""The rule ``index_slope``."""

from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from mse.core.arrays import Array
from mse.core.messages import translatable
from mse.inputs.base import Count, NonNegativeNumber, key
from mse.management.estimators.indicators import Indicator
from mse.management.indicator_rule import IndexRule
from mse.management.rule import Context, Range
from mse.management.series import quotient
from mse.operating_model.exchange import Observations

_LEAST_INDEX = 0.01
"""A share of the usual index. It keeps the logarithm of a collapsed stock's index finite."""


def log_slopes(index: Array, years: int) -> Array:
    """The least-squares slope of an index's logarithm, over each run of so many years.

    Parameters
    ----------
    index : array (replicate, year)
        Above 0, latest year last.
    years : int
        The length of a run: 2 or more.

    Returns
    -------
    array (replicate, run)
        A year, latest run last.

    References
    ----------
    ``Islope1`` and ``GB_slope`` in :cite:t:`dlmtool`.
    """
    from_middle = np.arange(years) - (years - 1) / 2
    runs = sliding_window_view(np.log(index), years, axis=1)
    return np.asarray((runs * from_middle).sum(axis=2) / (from_middle**2).sum())


def _with_gaps_filled(over_usual: Array) -> Array:
    """A missing year repeats the one before it, or else is usual."""
    padded = np.column_stack([np.ones(len(over_usual)), over_usual])
    latest_known = np.maximum.accumulate(np.isfinite(padded) * np.arange(padded.shape[1]), axis=1)
    return np.take_along_axis(padded, latest_known, axis=1)[:, 1:]


class Rule(IndexRule):
    """Each year, effort or the quota is multiplied by exp(gain × slope), where the slope is that of the log index.

    The steps are multiplied up from the rule's first year, whatever was really set. So when the index returns, the
    advice does, and neither noise nor a limit on change can ratchet it. It has no target, and will not rebuild a stock.
    """

    gain: NonNegativeNumber = key(
        0.4, name="the gain", about="At 1, the advice changes in proportion to the smoothed index."
    )
    years: Annotated[Count, Field(ge=2)] = key(
        5, name="the years of the slope", about="At least 2. The history must have as many."
    )

    title = translatable("Index slope")
    summary = translatable("It fishes more while the index rises, and less while it falls.")
    by_season = True
    needs_years = 2

    @property
    def years_to_start(self) -> int:
        return self.years

    def share(self, estimate: Indicator, seen: Observations, context: Context) -> Array:
        over_usual = np.maximum(quotient(estimate.yearly, estimate.usual[:, None]), _LEAST_INDEX)
        since_the_start = log_slopes(_with_gaps_filled(over_usual), self.years)[:, -seen.year :]
        return np.where(np.isnan(over_usual[:, -1]), np.nan, np.exp(self.gain * since_the_start.sum(axis=1)))

    def tuning_ranges(self) -> dict[str, Range]:
        return {"gain": (0.0, 3.0)}
