"""The rule ``index_target``."""

from typing import Self

from pydantic import model_validator

from mse.core.arrays import Array
from mse.core.messages import translatable
from mse.inputs.base import PositiveCount, PositiveNumber, key
from mse.management.estimators.indicators import Indicator
from mse.management.indicator_rule import IndexRule, TargetRule, check_limit_below, share_at_level
from mse.management.rule import Context, Range
from mse.management.series import quotient
from mse.operating_model.exchange import Observations


class Rule(TargetRule, IndexRule):
    """Effort or the quota is as usual when an index is at its target, more above it, and less below.

    It is halved at a limit, and below that falls with the square of the index. Above the target, the line from the
    limit goes on up to ``max_share``. So a target near the limit makes a steep rule, which can swing from year to year.
    """

    target: PositiveNumber = key(1.0, name="the target", about="As a share of the history's mean index.")
    limit: PositiveNumber = key(
        0.5, name="the limit", about="Where fishing is halved, as a share of the history's mean index."
    )
    years: PositiveCount = key(1, name="the years averaged", about="The index is the mean of so many years.")

    title = translatable("Index to a target")
    summary = translatable("It fishes more when the index is above a target, and less when it is below.")
    by_season = True

    @property
    def years_to_start(self) -> int:
        return self.years

    def share(self, estimate: Indicator, seen: Observations, context: Context) -> Array:
        return share_at_level(quotient(estimate.recent(self.years), estimate.usual), self.limit, self.target)

    def tuning_ranges(self) -> dict[str, Range]:
        return {"target": (round(1.2 * self.limit, 6), max(3.0, 2 * self.target))}

    @model_validator(mode="after")
    def _slopes_upwards(self) -> Self:
        check_limit_below(self.limit, self.target)
        return self
