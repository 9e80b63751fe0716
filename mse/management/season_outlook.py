"""What a rule knows of the season that it manages, beside its data."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array
from mse.core.calendars import DAYS_IN_MONTH
from mse.inputs.distributions import point_of
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.inputs.seasons import FishingSeason
from mse.management.usual_season import UsualSeason, planned_f, survey_from_g
from mse.operating_model.season_log import closed_to_all


class SeasonOutlook(NamedTuple):
    """From the scenario's point values and the policy. Arrays are by month of the season."""

    usual: UsualSeason
    planned_f: Array
    open_days: Array
    escapement_t: float | None
    survey_cv: float | None
    """None if there is no survey."""
    index_cv: float
    """Of the catch rate by weight."""

    @classmethod
    def of(
        cls, scenario: Scenario, policy: Policy, season: FishingSeason, reference: Policy
    ) -> "SeasonOutlook":
        """The reference gives the sizes that a survey counts, unless the survey states its own."""
        observation, first_month = scenario.observation, scenario.management.first_month
        used = observation.survey_in(season.biomass_month(first_month))
        months = (first_month - 1 + np.array(season.steps(first_month))) % 12
        return cls(
            usual=UsualSeason.of(scenario, policy, season, survey_from_g(scenario, reference)),
            planned_f=planned_f(scenario, policy, season),
            open_days=np.round(closed_to_all(scenario, policy).open_share * DAYS_IN_MONTH)[months],
            escapement_t=season.escapement_t,
            survey_cv=point_of(observation.surveys[used].cv) if used else None,
            index_cv=float(np.hypot(point_of(observation.index_cv), point_of(observation.mean_weight_cv))),
        )
