"""The rule ``survey_trigger``."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mse.core.messages import translatable
from mse.inputs.base import Months, NonNegativeNumber, key
from mse.management.estimators.biomass import BiomassSeries, reported_biomass
from mse.management.rule import Context, DataRule, Estimator, Range, UsualEffort
from mse.operating_model.exchange import Advice, Observations


class Rule(UsualEffort, DataRule[BiomassSeries]):
    """A poor survey closes some months. They are those of the twelve that start with the survey's own month."""

    close_months: Annotated[Months, Field(min_length=1)] = key(
        name="the months that a poor survey closes", about="Calendar months, from 1 (January) to 12."
    )
    below_share: NonNegativeNumber = key(
        0.8,
        name="poor survey: share of the usual",
        about="A survey is poor below this share of the history's mean.",
    )
    below_t: NonNegativeNumber | None = key(
        None,
        name="poor survey: tonnes",
        about="In place of `below_share`: a survey is poor below this.",
        unit="t",
    )

    title = translatable("Survey trigger")
    summary = translatable("It closes some months after a poor survey.")
    by_season = True
    needs_survey = True
    needs_years = 1

    @property
    def acts_in(self) -> tuple[int, ...]:
        return self.close_months

    def estimator(self, context: Context) -> Estimator[BiomassSeries]:
        return reported_biomass

    def control(self, estimate: BiomassSeries, seen: Observations, context: Context) -> Advice:
        threshold_t = self.below_share * estimate.usual_t if self.below_t is None else self.below_t
        poor = estimate.latest_t < threshold_t
        survey_place = self.due(context)[-1]
        months = np.arange(1, 13)
        # Until this year's survey, last year's still rules the months before it.
        before_survey = (months - seen.first_month) % 12 < survey_place
        ruled = before_survey if seen.now % 12 < survey_place else ~before_survey
        closed = poor[:, None] & ruled & np.isin(months, self.close_months)
        return Advice(f_month=np.full(seen.replicates, context.usual_level), closed=closed)

    def due(self, context: Context) -> tuple[int, ...]:
        return (0, context.survey_place) if context.survey_place else (0,)

    def tuning_ranges(self) -> dict[str, Range]:
        return {"below_share": (0.0, 1.5)} if self.below_t is None else {}

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        self._not_both("below_share", "below_t")
        return self
