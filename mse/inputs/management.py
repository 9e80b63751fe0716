"""The ``[management]`` table: the management year, and the limits that policies are judged by."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mse.inputs.base import Month, NonNegativeNumber, PositiveNumber, ShareNumber, Spec, key
from mse.inputs.seasons import FishingSeason, check_seasons


class Management(Spec):
    """The management year, the reference points, and the limits that a policy must meet to be recommended.

    The defaults of the limits are assumed. They are for managers to set.
    """

    first_month: Month = key(
        1,
        name="the first month of the management year",
        about="Quotas, and the years of a run, start in this month.",
    )
    biomass_month: Month | None = key(
        None,
        name="the month of the estimate of biomass",
        about="Without a survey, the month whose catch rate gives the yearly estimate of biomass. "
        "Left out, it is the first month of the management year that the reference policy leaves open.",
    )
    seasons: tuple[FishingSeason, ...] | None = key(
        None,
        name="the fishing seasons",
        about='Such as `[{ name = "first", months = [3, 4, 5] }, { name = "second", months = [8, 9, 10] }]`. '
        "Each has its own quota, survey, depletion fit and escapement. Left out, rules take the year as one.",
    )
    limit_share: ShareNumber = key(
        0.2,
        name="the limit reference point",
        about="A share of mean unfished spawners. `risk1`, `risk2` and `risk3` are chances of falling below it.",
    )
    collapse_share: ShareNumber = key(
        0.05,
        name="the level of collapse",
        about="A share of mean unfished spawners. A stock that falls below it even once counts in `collapse`.",
    )
    low_year_quantile: ShareNumber = key(
        0.1,
        name="what counts as a low year",
        about="The quantile of a replicate's years that gives `low_yield_t`, `low_value` and `low_profit`.",
    )
    max_risk: ShareNumber = key(
        0.05,
        name="the limit on risk",
        about="The most that `risk3` may be: the chance, in the worst year, that spawners are "
        "below `limit_share`.",
    )
    discount_rate: NonNegativeNumber = key(
        0.05,
        name="the discount rate",
        about="For net present values. Year 1 is not discounted.",
        unit="a year",
    )
    max_effort: Annotated[PositiveNumber, Field(ge=1)] | None = key(
        None,
        name="the limit on effort",
        about="A recommended policy uses no more effort in a year than this multiple of today's, "
        "which is at least 1. "
        "Left out, it is 1; but there is then no limit if the scenario has costs that are not marked assumed, "
        "and steepness or a curve.",
    )
    largest_size_g: PositiveNumber | None = key(
        None,
        name="the limit on the minimum size",
        about="No minimum size above this is recommended, as where growth is known only up to some weight. "
        "Left out, there is no limit.",
        unit="g",
    )
    min_spawner_share: ShareNumber = key(
        0.4,
        name="the least share of spawners",
        about="A recommended policy leaves today's spawners, or this share of the unfished.",
    )
    min_chance: ShareNumber = key(
        0.8, name="the least chance of a gain", about="A recommended policy gains with at least this chance."
    )
    tie_share: ShareNumber = key(
        0.01,
        name="the margin of a tie",
        about="A share of today's value. Among gains within it of the best, the smallest change is recommended, "
        "and a gain under it is no reason to change.",
    )

    @model_validator(mode="after")
    def _seasons_fit_the_year(self) -> Self:
        check_seasons(self.seasons or (), self.first_month)
        return self
