"""When in the year an unfished stock hatches, recruits and spawns, and the notes that follow from that."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mse.core.arrays import Array
from mse.core.calendars import ALWAYS_OPEN
from mse.core.notes import Note, caution
from mse.inputs.draws import Draws
from mse.inputs.scenario import Scenario
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.life_table import life_table
from mse.operating_model.numpy_model import Cohorts, calendar_month_at_age, cohorts_of, numbers_at_age

_LATE_SHARE = 0.1
"""The share of hatchlings that must come a year late for it to matter."""


@dataclass(frozen=True)
class StockCalendar:
    """An average year without fishing, for each hatchling. Its methods give ``[calendar month from 0]``."""

    cohorts: Cohorts
    alive: Array
    """As each month of life starts: ``[draw, month of hatching, group, age]``."""

    @classmethod
    def of(cls, draws: Draws) -> "StockCalendar":
        """Over all of those draws together."""
        cohorts = cohorts_of(life_table(draws), hatch_shares(draws))
        after = numbers_at_age(cohorts, 0.0, ALWAYS_OPEN, 0.0).alive_after
        return cls(cohorts, np.concatenate([cohorts.hatchlings, after[..., :-1]], axis=-1))

    def hatching(self) -> Array:
        """The animals that hatch."""
        return self.cohorts.hatchlings.sum(axis=(0, 2, 3))

    def spawners(self) -> Array:
        """The spawners that are counted."""
        return _by_month(self.alive * self.cohorts.spawners_each)

    def surveyed(self, min_weight_g: float) -> Array:
        """The animals that a survey counts as the month starts, which is before that month's hatch."""
        counted = self.alive * (self.cohorts.weight_g >= min_weight_g)
        counted[..., 0] = 0
        return _by_month(counted)

    def catchable(self, min_weight_g: float) -> Array:
        """The animals that the gear can land."""
        return _by_month(self.alive * self._landed_share(min_weight_g))

    def recruiting(self, min_weight_g: float) -> Array:
        """Those of them that it could not land a month before."""
        gained = np.diff(self._landed_share(min_weight_g), axis=-1, prepend=0)
        return _by_month(self.alive * np.maximum(gained, 0))

    def _landed_share(self, min_weight_g: float) -> Array:
        return self.cohorts.selectivity * (self.cohorts.weight_g >= min_weight_g)


def _by_month(animals: Array) -> Array:
    by_hatch_and_age = animals.sum(axis=(0, 2))
    months = calendar_month_at_age(by_hatch_and_age.shape[1])
    return np.bincount(months.ravel(), by_hatch_and_age.ravel(), minlength=12).astype(float)


def generation_notes(scenario: Scenario) -> Iterator[Note]:
    """A curve waits for ``year_end_month``, so a hatch before it comes from the spawners of the year before."""
    if scenario.recruitment.curve is None:
        return
    calendar = StockCalendar.of(Draws.point(scenario))
    spawners, hatching = calendar.spawners(), calendar.hatching()
    if not (spawners.any() and hatching.any()):
        return
    # [year's end, month]
    months_until_end = (np.arange(12)[:, None] - np.arange(12)) % 12
    until_end = months_until_end @ spawners / spawners.sum()
    until_hatch = until_end + (12 - months_until_end) @ hatching / hatching.sum()
    # Any month between spawning and hatching would do; the first is the easiest to recognise.
    best = int(np.lexsort((until_end, until_hatch.round(6)))[0])
    stated = scenario.recruitment.year_end_month - 1
    if until_hatch[stated] - until_hatch[best] > 12 * _LATE_SHARE:
        yield caution(
            "generation_delayed",
            "With year_end_month = {stated}, spawners wait {wait:.0f} months for their hatch, not {least:.0f}, so "
            "the stock answers fishing too slowly. Set year_end_month = {best} in [recruitment].",
            stated=stated + 1,
            wait=float(until_hatch[stated]),
            least=float(until_hatch[best]),
            best=best + 1,
        )
