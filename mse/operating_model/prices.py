"""Prices that move with the season, with chance and with landings. The kernel values the catch at list prices."""

import numpy as np

from mse.core.arrays import Array, sum_in_order
from mse.operating_model.demand import price_swing, surplus_over_value
from mse.operating_model.loop_layout import VALUE
from mse.operating_model.market import list_prices_per_live_t, seasonal_prices
from mse.operating_model.model import OperatingModel

_USUAL_YEARS = 10


class Prices:
    """A run's prices. A grade's price goes as its landings over the usual, to the power of minus its flexibility.

    Where prices move, ``consumer_surplus[year of the run, replicate]`` grows as the catch is sold.
    """

    def __init__(self, om: OperatingModel) -> None:
        draws = om.draws
        market = om.scenario.market
        self._om = om
        self._by_grade = om.truth.graded_t.size > 0
        self._always_as_listed = not (self._by_grade or market.varies or market.price_cv != 0)
        self._shock = om.deviates.errors("market.price_cv")
        self._season = seasonal_prices(draws).T
        if self._by_grade:
            grades = [grade.name for grade in market.ascending()]
            self._flexibility = np.array([draws[f"market.grades.{name}.flexibility"] for name in grades])
            per_t = list_prices_per_live_t(draws, om.life.price_per_kg).T
            factors = [om.of_segment(segment, "price_factor", 1.0) for segment in om.metiers]
            self._list_per_t = np.array([per_t * factor for factor in factors])
            self._history_t: dict[int, Array] = {}
            self.consumer_surplus = np.zeros((om.timeline.all_years, draws.count))

    def level(self, now: int) -> Array:
        """The month's price over the list price, before landings move it."""
        return self._seasonal(now) * self._shock[:, now // 12]

    def value_by_grade(self, now: int) -> Array:
        """The value ``[métier, grade, replicate]`` of a month of the latest year."""
        graded_t = self._om.truth.graded_t[now % 12]
        swing = self._om.usual_price_factor * price_swing(self._supply(graded_t), self._flexibility)
        return graded_t * self._list_per_t * swing * self.level(now)

    def revalue(self, start: int, end: int) -> None:
        """Put those months' catch at the prices that it fetched. In the history, learn what landings are usual."""
        if self._always_as_listed:
            return
        catch = self._om.truth.catch
        for now in range(start, end):
            if not self._by_grade:
                catch[now, :, VALUE] *= self.level(now)
            elif now >= 12 * self._om.timeline.past_years:
                self._sell(now)
            else:
                self._learn_from(now)

    def _sell(self, now: int) -> None:
        value = self.value_by_grade(now)
        self._om.truth.catch[now, :, VALUE] = sum_in_order(value.swapaxes(0, 1))
        flexibility = self._flexibility * (self._om.usual_landings_t > 0)
        surplus = surplus_over_value(self._supply(self._om.truth.graded_t[now % 12]), flexibility)
        self.consumer_surplus[now // 12] += sum_in_order(sum_in_order(value) * surplus)

    def _supply(self, graded_t: Array) -> Array:
        """Each grade's landings over the usual. A grade that the history never landed keeps its list price."""
        usual_t = self._om.usual_landings_t
        return np.divide(sum_in_order(graded_t), usual_t, out=np.ones_like(usual_t), where=usual_t > 0)

    def _learn_from(self, now: int) -> None:
        timeline = self._om.timeline
        if now >= 12 * max(timeline.past_years - _USUAL_YEARS, timeline.settling_years - 1):
            self._history_t[now] = self._om.truth.graded_t[now % 12].copy()
        if now == 12 * timeline.past_years - 1:
            self._place_demand_curves()

    def _place_demand_curves(self) -> None:
        """Set each grade's curve so that the history's landings are worth just what list prices make them.

        The heavy months fetch the low prices, so a curve through the list price at mean landings would lose value.
        """
        om = self._om
        open_months = len(self._history_t) / 12 * max(12 - om.reference.calendar.months_closed, 1)
        om.usual_landings_t[:] = sum(map(sum_in_order, self._history_t.values())) / open_months
        listed = np.zeros_like(om.usual_landings_t)
        fetched = np.zeros_like(listed)
        for now, graded_t in self._history_t.items():
            value = sum_in_order(graded_t * self._list_per_t) * self._seasonal(now)
            listed += value
            fetched += value * price_swing(self._supply(graded_t), self._flexibility)
        om.usual_price_factor[:] = np.divide(listed, fetched, out=np.ones_like(listed), where=fetched > 0)

    def _seasonal(self, now: int) -> Array:
        return self._season[self._om.timeline.calendar_months[now % 12]]
