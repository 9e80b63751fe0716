"""The rule ``forecast_trigger``."""

from dataclasses import replace

import numpy as np

from mse.core.messages import translatable
from mse.management.estimators.biomass import BiomassSeries
from mse.management.rule import Context, Estimator
from mse.management.rules import survey_trigger
from mse.management.winter_rule import WinterRule
from mse.operating_model.exchange import Advice, Observations


class Rule(WinterRule[BiomassSeries], survey_trigger.Rule):
    """As `survey_trigger`, but on the forecast of winter biomass, as Alemany et al. propose.

    A poor forecast closes those of `close_months` that fall in the twelve months from its last survey.
    """

    title = translatable("Forecast trigger")
    summary = translatable("It closes some months when the surveys forecast a poor winter.")
    by_season = False

    def estimator(self, context: Context) -> Estimator[BiomassSeries]:
        return self.winter_forecast(context)

    def control(self, estimate: BiomassSeries, seen: Observations, context: Context) -> Advice:
        advice = super().control(estimate, seen, context)
        fitted = np.full(seen.replicates, seen.now % 12 == self.due(context)[-1])
        return replace(advice, fitted=fitted, failed=fitted & np.isnan(estimate.latest_t))

    def due(self, context: Context) -> tuple[int, ...]:
        return (0, context.early_survey_places[-1])
