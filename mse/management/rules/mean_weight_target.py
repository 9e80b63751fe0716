"""The rule ``mean_weight_target``."""

from typing import Self

from pydantic import model_validator

from mse.core.arrays import Array
from mse.core.messages import translatable
from mse.inputs.base import PositiveCount, PositiveNumber, key
from mse.inputs.rules import FisherySeries
from mse.management.estimators.indicators import Indicator, mean_weight
from mse.management.indicator_rule import TargetRule, check_limit_below, share_at_level
from mse.management.rule import Context, Estimator, Range
from mse.management.series import quotient
from mse.operating_model.exchange import Observations


class Rule(TargetRule):
    """As ``index_target``, on the mean weight of the catch, which hard fishing lowers.

    A poor hatch raises the mean weight for a time, and the rule then fishes harder.
    """

    target: PositiveNumber = key(1.0, name="the target", about="As a share of the history's mean weight.")
    limit: PositiveNumber = key(
        0.75, name="the limit", about="Where fishing is halved, as a share of the history's mean weight."
    )
    years: PositiveCount = key(2, name="the years averaged", about="The weight is the mean of so many years.")

    title = translatable("Mean weight to a target")
    summary = translatable("It fishes less when the animals that are landed get lighter.")
    by_season = True

    @property
    def reads_fishery(self) -> FisherySeries:
        return "mean_weight"

    @property
    def years_to_start(self) -> int:
        return self.years

    def estimator(self, context: Context) -> Estimator[Indicator]:
        return mean_weight

    def share(self, estimate: Indicator, seen: Observations, context: Context) -> Array:
        return share_at_level(quotient(estimate.recent(self.years), estimate.usual), self.limit, self.target)

    def tuning_ranges(self) -> dict[str, Range]:
        return {"target": (round(1.2 * self.limit, 6), max(2.0, 1.5 * self.target))}

    @model_validator(mode="after")
    def _slopes_upwards(self) -> Self:
        check_limit_below(self.limit, self.target)
        return self
