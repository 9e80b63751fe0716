"""The ``[observation]`` table: what managers see of the stock and the fishery."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mse.core.messages import tr
from mse.inputs.base import Count, Month, Name, NonNegativeNumber, Spec, key, problem
from mse.inputs.distributions import NonNegative, Positive


class FurtherSurvey(Spec):
    """A survey in another month. It counts the same sizes as ``observation.survey``, and has its own error."""

    month: Month = key(name="the month of the survey", about="It measures the biomass as this month starts.")
    cv: NonNegative = key(0.0, name="the error in the survey", about="The CV of each year's estimate.")
    catchability: Positive = key(
        1.0,
        name="the catchability of the survey",
        about="The mean estimate over the true biomass: 1 is unbiased.",
    )


class Survey(FurtherSurvey):
    """A yearly estimate of biomass. Managers have it at once, whatever the lag of the fishery's reports."""

    min_weight_g: NonNegativeNumber | None = key(
        None,
        name="the least weight that the survey counts",
        about="A live weight. Left out, it is the reference policy's minimum size.",
        unit="g",
    )


class Observation(Spec):
    """The observation model of the closed loop. Left out, data are exact and on time.

    Errors are lognormal with mean 1, and independent from month to month.
    """

    catch_cv: NonNegative = key(
        0.0, name="the error in reported catch", about="The CV of each month's report."
    )
    effort_cv: NonNegative = key(
        0.0, name="the error in reported effort", about="The CV of each month's report."
    )
    mean_weight_cv: NonNegative = key(
        0.0, name="the error in reported mean weight", about="The CV of each month's report."
    )
    index_cv: NonNegative = key(
        0.0, name="the error in the catch rate", about="The CV of each month's report."
    )
    catchability: Positive = key(
        1.0,
        name="catchability",
        about="The *q* in the catch rate `q·N^β`, where N is the month's mean number of "
        "animals that can be landed.",
    )
    index_power: Positive = key(
        1.0,
        name="the power of abundance in the catch rate",
        about="The *β* in the catch rate `q·N^β`. Below 1, catch rates hold up as the stock "
        "falls (hyperstability).",
    )
    lag_months: Annotated[Count, Field(le=60)] = key(
        0,
        name="the delay in reports",
        about="How late the fishery's reports arrive, up to 60 months.",
        unit="months",
    )
    survey: Survey | None = key(
        None,
        name="the survey",
        about="Without one, biomass is estimated from the catch rate and mean weight of "
        "`management.biomass_month`.",
    )
    more_surveys: dict[Name, FurtherSurvey] | None = key(
        None,
        name="the further surveys",
        about="By a name of your choice, such as `{ july = { month = 7, cv = 0.3 } }`. They need `survey`, "
        "which alone gives the yearly estimate of biomass.",
    )

    @property
    def surveys(self) -> dict[str, FurtherSurvey]:
        """Every survey, under its dotted key."""
        more = {f"observation.more_surveys.{name}": each for name, each in (self.more_surveys or {}).items()}
        return {"observation.survey": self.survey, **more} if self.survey else {}

    def survey_in(self, month: int) -> str | None:
        """The key of the survey whose error and bias a season's survey has: that month's, or else the first."""
        of_month = (name for name, each in self.surveys.items() if each.month == month)
        return next(of_month, "observation.survey" if self.survey else None)

    def early_surveys(self, first_month: int) -> dict[str, int]:
        """Those up to the middle of a year that starts in that month, in order, each with its place in the year."""
        places = {name: (each.month - first_month) % 12 for name, each in self.surveys.items()}
        return {name: places[name] for name in sorted(places, key=places.__getitem__) if places[name] <= 6}

    @model_validator(mode="after")
    def _surveys_fit_together(self) -> Self:
        if self.more_surveys and self.survey is None:
            raise problem(
                tr("needs a first survey. Move one of these to observation.survey."), "more_surveys"
            )
        months = [each.month for each in self.surveys.values()]
        if len(set(months)) < len(months):
            raise problem(tr("two surveys share a month. Give each its own."), "more_surveys")
        return self
