"""The course of a season at the scenario's point values: the biology that managers accept."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.calendars import ALWAYS_OPEN
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.inputs.seasons import FishingSeason
from mse.operating_model.fishing import policy_fishing
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.life_table import life_table, within_reach
from mse.operating_model.numpy_model import calendar_month_at_age, cohorts_of, numbers_at_age
from mse.operating_model.season_log import closed_to_all

_LIGHT_F = 0.1
"""Stands in for the F of a policy that has none."""


class UsualSeason(NamedTuple):
    """A season of average strength, without fishing. Arrays are by month of the season."""

    catchable_t: Array
    """The biomass that the gear can land as each month starts."""
    natural_rate: Array
    """Its natural and spawning mortality."""
    surveyed_t: float
    """What the season's survey finds."""
    survey_offset: int
    """The months from the season's start to that survey."""
    left_t: float
    """What a survey would find as the season ends, of the animals that it could have counted in the last month."""

    @classmethod
    def of(cls, scenario: Scenario, policy: Policy, season: FishingSeason, from_g: float) -> "UsualSeason":
        """For the sizes that the policy lands, and a survey that counts animals from that weight."""
        draws, first_month = Draws.point(scenario), scenario.management.first_month
        life = life_table(draws)
        cohorts = cohorts_of(life, hatch_shares(draws))
        after = numbers_at_age(cohorts, 0.0, ALWAYS_OPEN, 0.0).alive_after
        alive = np.concatenate([cohorts.hatchlings, after[..., :-1]], axis=-1)
        weight_g, months = cohorts.weight_g, _months_of(scenario, season)

        is_legal = (weight_g >= policy.min_weight_g) & (weight_g <= policy.heaviest_g)
        each_t = alive * cohorts.selectivity * is_legal * weight_g * 1e-6
        catchable_t = _by_month(each_t)[months]
        dying_t = _by_month(each_t * (cohorts.natural_mortality + cohorts.spawning_rate))[months]

        reached_g = within_reach(life.weight_g, scenario.stock, life.maturity)[:, life.season_of_month]
        surveyed_t = alive * reached_g * (weight_g >= from_g) * 1e-6
        # A survey comes before the month's hatch.
        surveyed_t[..., 0] = 0
        stayed_t = surveyed_t * np.roll(weight_g >= from_g, 1, axis=-1)
        return cls(
            catchable_t=catchable_t,
            natural_rate=np.divide(dying_t, catchable_t, out=np.zeros(len(months)), where=catchable_t > 0),
            surveyed_t=float(_by_month(surveyed_t)[season.biomass_month(first_month) - 1]),
            survey_offset=season.survey_offset(first_month),
            left_t=float(_by_month(stayed_t)[(months[-1] + 1) % 12]),
        )

    def with_more_mortality(self, extra: float) -> "UsualSeason":
        """As managers see it who take M to be that much higher, from the season's start."""
        months = len(self.catchable_t)
        return self._replace(
            catchable_t=self.catchable_t * np.exp(-extra * np.arange(months)),
            natural_rate=np.maximum(self.natural_rate + extra, 0),
            surveyed_t=self.surveyed_t * float(np.exp(-extra * self.survey_offset)),
            left_t=self.left_t * float(np.exp(-extra * months)),
        )


def survey_from_g(scenario: Scenario, reference: Policy) -> float:
    """The least weight that a survey counts: its own, or else the reference's minimum size."""
    survey = scenario.observation.survey
    return survey.min_weight_g if survey and survey.min_weight_g is not None else reference.min_weight_g


def planned_f(scenario: Scenario, policy: Policy, season: FishingSeason) -> Array:
    """The F of each month of the season if the policy's rule never stepped in."""
    draws = Draws.point(scenario)
    if scenario.fleet is None:
        return _f_by_month(draws, policy)[_months_of(scenario, season)]
    f_month = np.zeros(12)
    for name, segment in scenario.fleet.segments.items():
        share = np.array(segment.effort_share) * draws[f"fleet.segments.{name}.catchability"][0]
        own = policy.segments.get(name)
        closure = {}
        if own and (own.closed_months is not None or own.closed is not None):
            closure = {"closed_months": own.closed_months or (), "closed": own.closed or ()}
        f_month += share * _f_by_month(draws, policy.model_copy(update=closure))
    return f_month[_months_of(scenario, season)]


def quota_shares(scenario: Scenario, policy: Policy) -> list[float]:
    """Each season's share of a yearly quota: as stated, or else its share of the policy's usual catch."""
    seasons = scenario.management.seasons or ()
    if all(season.quota_share is not None for season in seasons):
        return [season.quota_share or 0.0 for season in seasons]
    draws = Draws.point(scenario)
    cohorts = cohorts_of(life_table(draws), hatch_shares(draws))
    f_month = scenario.history_f_month or scenario.usual_f(policy) or _LIGHT_F
    closed = closed_to_all(scenario, policy)
    landed = numbers_at_age(cohorts, policy.min_weight_g, closed, f_month, policy.heaviest_g).landed
    by_month = _by_month(landed * cohorts.weight_g)
    by_season = np.array([by_month[_months_of(scenario, season)].sum() for season in seasons])
    return (by_season / by_season.sum() if by_season.any() else by_season + 1 / len(seasons)).tolist()


def _f_by_month(draws: Draws, policy: Policy) -> Array:
    return policy_fishing(draws, policy).open_f[0] * policy.calendar.is_open


def _months_of(scenario: Scenario, season: FishingSeason) -> Ints:
    """Calendar months from 0, in the season's order."""
    first_month = scenario.management.first_month
    return (first_month - 1 + np.array(season.steps(first_month))) % 12


def _by_month(table: Array) -> Array:
    by_hatch_and_age = table.sum(axis=(0, 2))
    months = calendar_month_at_age(by_hatch_and_age.shape[1])
    return np.bincount(months.ravel(), by_hatch_and_age.ravel(), minlength=12).astype(float)
