"""What the closed loop asks of a fleet, whether it fishes as a whole or as vessels."""

from typing import Protocol

from mse.core.arrays import Array
from mse.operating_model.accounts import Accounts
from mse.operating_model.exchange import Advice
from mse.operating_model.loop_layout import Population
from mse.operating_model.outcomes import Outcomes


class ImplementationModel(Protocol):
    """The closed loop's fishing stage. Months and years are those of the run."""

    def follow(self, advice: Advice, now: int) -> None:
        """Plan the rest of the management year."""

    def fish(self, population: Population, start: int, end: int) -> None:
        """Take the stock through months ``start`` to ``end − 1``, as planned."""

    def year_end(self, year: int) -> Outcomes:
        """The year's outcomes that ``MonthlyTruth`` does not hold, for each replicate."""

    def shares_fished(self, year: int) -> Array:
        """``[month, replicate]``: the share of the policy's open days that the advice let the fleet fish."""

    def accounts(self) -> Accounts:
        """Incomes in the years after the history, once they are fished."""

    @property
    def usual_catch_pattern(self) -> Array:
        """The catch ``[month of the management year, replicate]`` of an average year."""
