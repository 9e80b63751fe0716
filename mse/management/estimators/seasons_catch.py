"""The season's catch, month by month, beside the forecast of winter biomass. Late reports are filled in."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array
from mse.management.estimators.biomass import BiomassSeries
from mse.management.estimators.winter_biomass import WinterForecast
from mse.management.rule import Context
from mse.management.series import ratio_of
from mse.operating_model.exchange import Observations

_LEAST_LEFT = 0.1
"""A survey that is biased low can make the history seem to have caught more than there was."""


class SeasonsCatch(NamedTuple):
    """In tonnes."""

    forecast_t: Array
    """``[replicate]``: the latest forecast of winter biomass."""
    catch_t: Array
    """``[replicate, month of the management year]``: as reported, and then as expected at the usual effort."""


class CatchEstimator:
    """What is expected is scaled as this season's reports are or, until there are any, as the forecast is."""

    def __init__(self, forecast: WinterForecast, context: Context) -> None:
        self._forecast = forecast
        self._context = context
        self._scaled_to: BiomassSeries | None = None
        self._usual_t = self._stock_ratio = np.empty(0)

    def __call__(self, seen: Observations) -> SeasonsCatch:
        """As known when the month starts."""
        forecast = self._forecast(seen)
        # These change only with the forecast, which is once a year.
        if forecast is not self._scaled_to:
            self._scaled_to = forecast
            self._usual_t = _usual_catch_t(forecast, seen, self._context)
            self._stock_ratio = ratio_of(forecast.latest_t, forecast.usual_t, otherwise=1.0)
        reported_t = seen.catch_t[:, seen.now - seen.now % 12 :]
        months = reported_t.shape[1]
        so_far_t = self._usual_t[:, :months].sum(axis=1)
        scale = np.divide(reported_t.sum(axis=1), so_far_t, out=self._stock_ratio.copy(), where=so_far_t > 0)
        expected_t = self._usual_t[:, months:] * scale[:, None]
        return SeasonsCatch(forecast.latest_t, np.hstack([reported_t, expected_t]))


def _usual_catch_t(forecast: BiomassSeries, seen: Observations, context: Context) -> Array:
    """The history's mean catch in each month, had it been fished at the policy's F and closure.

    Where the history had left a share s of the stock by the middle of a month, k times its F leaves s^k.
    """
    years = min(forecast.history_t.shape[1], seen.catch_t.shape[1] // 12)
    history_t = seen.catch_t[:, : 12 * years].reshape(seen.replicates, years, 12).mean(axis=1)
    was_open = np.roll(
        context.history_calendar.open_share * context.history_multiplier, 1 - context.first_month
    )
    history_t *= context.effort_shares / np.where(was_open > 0, was_open, 1)
    effort = context.usual_f / seen.history_f_month if context.usual_f and seen.history_f_month else 1.0
    taken_t = history_t.cumsum(axis=1) - history_t / 2
    left = np.maximum(1 - taken_t / np.maximum(forecast.usual_t, 1e-12)[:, None], _LEAST_LEFT)
    return history_t * effort * left ** (effort - 1)
