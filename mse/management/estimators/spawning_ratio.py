"""The spawning potential ratio (SPR) that the mean weight of the catch implies, under the accepted biology."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.management.estimators.indicators import Indicator, mean_weight, weight_of_catch_g
from mse.management.series import quotient
from mse.operating_model.exchange import Observations
from mse.operating_model.per_recruit import year_class

_F_MONTH = np.concatenate([[1e-6], np.geomspace(0.005, 3, 63)])
"""The first stands for no fishing, but lands something to weigh."""


class WeightCurve(NamedTuple):
    """The mean weight of a settled stock's catch and its SPR, as F rises from nothing for as long as both fall."""

    weight_g: Array
    spr: Array

    @classmethod
    def of(cls, scenario: Scenario, policy: Policy) -> "WeightCurve":
        """At the scenario's point values, for a fleet that keeps to the policy's size and closure."""
        today = scenario.today if policy.by_effort or policy.level is None else None
        levels = {"f_month": None, "effort": 1.0} if today else {"f_month": 1.0, "effort": None}
        fixed = policy.model_copy(update={"rule": None, "sharing": "common", "trip_limit_kg": None, **levels})
        as_told = {"max_f_month": None, "undersized_share": 0.0, "closed_season_share": 0.0}
        implementation = scenario.implementation.model_copy(update=as_told)
        accepted = scenario.model_copy(update={"implementation": implementation})
        one = year_class(
            Draws.point(accepted, len(_F_MONTH)), fixed, _F_MONTH / (today.usual_f if today else 1)
        )

        weight_g = weight_of_catch_g(1e6 * quotient(one.catch_t, one.catch_n), one.catch_t)
        spawners_t = one.lifetime["spawner_biomass_t"]
        spr = quotient(spawners_t, spawners_t[:1])
        both_fall = np.logical_and.accumulate((np.diff(weight_g) < 0) & (np.diff(spr) < 0))
        usable = 1 + int(both_fall.sum())
        return cls(weight_g[:usable], spr[:usable])

    def spr_at(self, weight_g: Array) -> Array:
        """A catch heavier than any on the curve gives 1, and a lighter one the curve's least. NaN gives NaN."""
        spr = np.interp(weight_g, self.weight_g[::-1], self.spr[::-1])
        return np.where(np.isnan(weight_g), np.nan, spr)

    def weight_lost_at(self, spr: float) -> float:
        """The share by which fishing down to that SPR lowers the mean weight; 0 if the curve does not reach it."""
        if not self.spr[-1] < spr:
            return 0.0
        return float(1 - np.interp(spr, self.spr[::-1], self.weight_g[::-1]) / self.weight_g[0])


def spawning_ratio(seen: Observations, curve: WeightCurve) -> Indicator:
    """Each year's SPR, as if the stock had settled at that year's mean weight."""
    weight = mean_weight(seen)
    return weight._replace(yearly=curve.spr_at(weight.yearly))
