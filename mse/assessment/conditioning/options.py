"""The options of ``mse condition`` that describe today's fishery."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from mse.assessment.todays_measures import TodaysMeasures
from mse.core.calendars import ALWAYS_CLOSED
from mse.core.messages import tr
from mse.inputs.base import Months, NonNegativeNumber, PositiveNumber, key, problem
from mse.inputs.closures import calendar_of

OptionName = Literal[
    "exploitation_rate",
    "min_weight",
    "closed_months",
    "closed",
    "days_per_week",
    "vessels",
    "trip_limit",
    "trips",
    "trip_cv",
    "max_weight",
    "min_length",
]

FISHERY_OPTIONS: tuple[OptionName, ...] = get_args(OptionName)
"""Every option. A model that solves for today's F can use them all."""


class ConditionOptions(TodaysMeasures):
    """What the user knows of today's fishery."""

    exploitation_rate: Annotated[PositiveNumber, Field(lt=1)] | None = key(
        None,
        name="the exploitation rate",
        about="The share of a season's animals that is caught. It sets the stock's size in place of the fit.",
    )
    min_weight: NonNegativeNumber | None = key(
        None,
        name="today's minimum size",
        about="Today's minimum live weight. Default: the reference policy's.",
        unit="g",
    )
    closed_months: Months | None = key(
        None,
        name="today's closed months",
        about="The months that are closed today. Default: those without a catch.",
    )

    @model_validator(mode="after")
    def _some_month_is_open(self) -> Self:
        if calendar_of(self.closed_months or (), self.closed or ()) == ALWAYS_CLOSED:
            raise problem(
                tr("every month is closed. Leave out those that are fished today."), "closed_months"
            )
        return self
