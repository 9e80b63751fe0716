"""Close the season when a depletion model, refitted each month, says that too few will be left."""

import numpy as np

from mse.assess.leslie import MIN_POINTS, DepletionFit, fit_leslie
from mse.core.arrays import Array, Flags
from mse.rules.interface import Advice, Observations
from mse.rules.series import last_known
from mse.spec.rules import Escapement


class InSeason:
    due = tuple(range(12))

    def __init__(
        self, spec: Escapement, f_month: float, natural_mortality: float, closed_months: tuple[int, ...]
    ) -> None:
        self._spec, self.sees = spec, spec.sees
        self._f_month, self._mortality, self._closed_months = f_month, natural_mortality, closed_months
        self._shut: Flags = np.zeros(1, bool)

    def advise(self, seen: Observations) -> Advice:
        spec, season = self._spec, slice(seen.now - seen.now % 12, None)
        fitted = failed = np.zeros(seen.replicates, bool)
        if seen.now % 12 == 0:
            self._shut = np.zeros(seen.replicates, bool)
        index = seen.index[:, season]
        if index.shape[1] >= MIN_POINTS and seen.month not in self._closed_months:
            fit = fit_leslie(index, seen.catch_n[:, season], self._mortality)
            fitted = ~self._shut & (fit.points >= MIN_POINTS)
            failed = fitted & ~fit.ok
            too_few = self._chance(fit, seen.mean_weight_g[:, season]) > spec.max_chance
            self._shut = self._shut | (fitted & np.where(fit.ok, too_few, spec.fallback == "close"))
        return Advice(
            f_month=self._f_month * np.where(failed & (spec.fallback == "halve"), 0.5, 1.0),
            closed=np.broadcast_to(self._shut[:, None], (seen.replicates, 12)),
            fitted=fitted,
            failed=failed,
        )

    def _chance(self, fit: DepletionFit, mean_weight_g: Array) -> Array:
        if self._spec.target_t is None:
            return fit.chance_below(share=self._spec.target_share)
        weight_g, _ = last_known(mean_weight_g)
        numbers = np.divide(
            1e6 * self._spec.target_t, weight_g, out=np.zeros_like(weight_g), where=weight_g > 0
        )
        return fit.chance_below(numbers=numbers)
