"""What really happened in each season of a year: its catch, the biomass left, and when fishing stopped."""

from functools import reduce
from operator import and_
from typing import Literal

import numpy as np

from mse.core.arrays import Array, sum_in_order
from mse.core.calendars import DAYS_IN_MONTH, Calendar, day_of_year
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.faults import with_changed_biology
from mse.operating_model.loop_layout import YIELD_T, Population
from mse.operating_model.model import OperatingModel

SeasonOutcome = Literal["yield_t", "left_t", "days_lost", "days_open"]
"""``days_lost`` are the open days at its end that were not fished, and ``days_open`` those before them."""

_HALF_A_DAY = 0.5


def season_key(season: int, outcome: SeasonOutcome) -> str:
    """Its name among a run's yearly outcomes. The full stop keeps it out of the table of trajectories."""
    return f"all.season_{season}_{outcome}"


def closed_to_all(scenario: Scenario, policy: Policy) -> Calendar:
    """The days on which no segment may fish."""
    segments = scenario.fleet.segments if scenario.fleet else ("",)
    return reduce(and_, map(policy.calendar_for, segments))


def open_dates(scenario: Scenario, policy: Policy, steps: range) -> list[int]:
    """The days of the year that the policy leaves open in those months of the management year, in order."""
    closed_days = closed_to_all(scenario, policy).closed_days
    months = [(scenario.management.first_month - 1 + step) % 12 + 1 for step in steps]
    days = (day_of_year(month, day + 1) for month in months for day in range(DAYS_IN_MONTH[month - 1]))
    return [day for day in days if not closed_days >> day & 1]


class SeasonLog:
    """Follows one policy through the years after the history."""

    def __init__(self, om: OperatingModel, policy: Policy) -> None:
        timeline = om.timeline
        self._om = om
        self._classes = om.age_classes
        self._is_fixed = policy.is_fixed
        self._seasons = [each.steps(timeline.first_month) for each in om.scenario.management.seasons or ()]
        open_days = np.round(closed_to_all(om.scenario, policy).open_share * DAYS_IN_MONTH)
        self._open_days = open_days[timeline.calendar_months, None]
        self._years: dict[str, list[Array]] = {}

    def start_year(self, year: int) -> None:
        """Take on that year's growth, where a fault changes it."""
        if changed := with_changed_biology(self._om, year):
            self._classes = changed.age_classes

    def see(self, population: Population, step: int) -> None:
        """Weigh what is left of a season that ends as this month starts. The year's end is step 12."""
        ended = [season for season, steps in enumerate(self._seasons) if steps.stop == step]
        if not ended:
            return
        classes = self._classes
        month = (self._om.timeline.first_month - 1 + step) % 12
        # Each area has its own copy of the age classes.
        numbers = sum_in_order(population.numbers.reshape(-1, *classes.weight_t.shape))
        # The next season's recruits, which reach the survey's size only now, are no escapement of this one.
        aged = np.flatnonzero(classes.alive[month] & (np.arange(len(classes.weight_t)) % classes.ages > 0))
        each_t = classes.surveyed_t[aged] * (classes.surveyed_t[aged - 1] > 0)
        left_t = sum_in_order(numbers[aged] * each_t) if len(aged) else np.zeros(self._om.draws.count)
        self._add(ended[0], "left_t", left_t)

    def end_year(self, year: int, shares_fished: Array) -> None:
        """``shares_fished`` is the share of each month's open days that were, ``[month, replicate]``."""
        landed_t = self._om.truth.catch[12 * year : 12 * year + 12, :, YIELD_T]
        unfished_days = self._open_days * (
            np.zeros_like(shares_fished) if self._is_fixed else 1 - shares_fished
        )
        for season, steps in enumerate(self._seasons):
            months = slice(steps.start, steps.stop)
            self._add(season, "yield_t", sum_in_order(landed_t[months].reshape(-1, landed_t.shape[-1])))
            lost, still_shut = np.zeros(landed_t.shape[-1]), np.ones(landed_t.shape[-1], bool)
            for step in reversed(steps):
                lost = lost + unfished_days[step] * still_shut
                still_shut &= self._open_days[step] - unfished_days[step] < _HALF_A_DAY
            self._add(season, "days_lost", lost.round())
            self._add(season, "days_open", self._open_days[months].sum() - lost.round())

    def outcomes(self) -> dict[str, Array]:
        """Each as ``[replicate, year]``."""
        return {name: np.column_stack(years) for name, years in self._years.items()}

    def _add(self, season: int, outcome: SeasonOutcome, values: Array) -> None:
        self._years.setdefault(season_key(season, outcome), []).append(values)
