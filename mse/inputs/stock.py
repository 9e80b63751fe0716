"""The ``[stock]`` table: how the animals grow, mature and die."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from mse.core.messages import tr
from mse.inputs.base import Count, Months, NonNegativeNumber, Spec, key, problem
from mse.inputs.distributions import NonNegative, Positive, Share, Value, Within, point_of

SEXES = ("female", "male")


class LifeHistory(Spec):
    """How one sex of one hatching season grows and matures. Give either ``growth_per_day`` or ``weight_at_age_g``."""

    growth_per_day: Annotated[Value, BeforeValidator(Within(0, 1))] | None = key(
        None,
        name="the growth rate",
        about="The rate of exponential growth in weight, through `stock.start_weight_g` at "
        "`stock.start_age_months`. "
        "A month has 30 days. It is *a* in Järvenpää et al., equations 11 and 12.",
        unit="a day",
    )
    weight_at_age_g: tuple[NonNegative, ...] | None = key(
        None,
        name="the weight at age",
        about="A table in place of exponential growth: one live weight for each age, from 0 to "
        "`stock.lifespan_months` − 1. None may pass `stock.max_weight_g`.",
        unit="g",
    )
    mature_weight_g: Positive = key(
        name="the weight at maturity",
        about="The live weight at which half are mature, on the logistic ogive of Järvenpää et al., equation 10.",
        unit="g",
    )
    mature_steepness: NonNegative = key(
        name="the steepness of the maturity ogive",
        about="The share mature at the weight W is `logistic(mature_steepness · (W / mature_weight_g − 1))`. "
        "The larger it is, the more suddenly animals mature.",
    )

    @model_validator(mode="after")
    def _one_way_to_grow(self) -> Self:
        self._exactly_one("growth_per_day", "weight_at_age_g")
        return self


class HatchingSeason(Spec):
    """Months whose cohorts grow and mature alike. An animal keeps the rates of its hatching season for life."""

    months: Annotated[Months, Field(min_length=1)] = key(
        name="the months of hatching", about="Each month of the year is in exactly one season."
    )
    female: LifeHistory = key(
        name="the life history of females", about="How this season's females grow and mature."
    )
    male: LifeHistory = key(
        name="the life history of males", about="How this season's males grow and mature."
    )

    def by_sex(self) -> dict[str, LifeHistory]:
        """The life history of each of ``SEXES``, in that order."""
        return {"female": self.female, "male": self.male}


class Stock(Spec):
    """How the animals grow, mature and die. Mortality rates are instantaneous, and per month."""

    lifespan_months: Annotated[Count, Field(ge=1, le=120)] = key(
        name="the lifespan",
        about="From 1 to 120. A cohort lives through the ages from 0 to one less than this.",
        unit="months",
    )
    female_share: Share = key(name="the share of females", about="The share of hatchlings that are female.")
    natural_mortality: NonNegative = key(
        name="natural mortality",
        about="The rate M at every age. It is the constant part of Järvenpää et al., equation 8.",
        unit="per month",
    )
    spawning_mortality: NonNegative = key(
        name="mortality after spawning",
        about="The rate that is added for a mature animal: a cohort suffers this times its share mature. "
        "It is *M2a* in Järvenpää et al., equation 9.",
        unit="per month",
    )
    min_mature_weight_g: NonNegative = key(
        name="the weight of the lightest mature animal",
        about="No animal is mature below this live weight.",
        unit="g",
    )
    max_weight_g: Positive = key(
        name="the greatest weight", about="No animal grows past this live weight.", unit="g"
    )
    start_age_months: NonNegativeNumber | None = key(
        None,
        name="the age of juveniles",
        about="With `start_weight_g`, a point on the exponential growth curve. "
        "Not needed with tables of weights.",
        unit="months",
    )
    start_weight_g: Positive | None = key(
        None,
        name="the weight of juveniles",
        about="The live weight at `start_age_months` (Järvenpää et al., equation 11). "
        "Not needed with tables of weights.",
        unit="g",
    )
    growth_factor: Positive = key(
        1.0,
        name="the pace of growth",
        about="It multiplies every `growth_per_day`, and the pace at which a table of weights is followed.",
    )
    weight_cv: Share = key(
        0.0,
        name="the spread of weights at one age",
        about="The CV of weight within a cohort. Above 0, each cohort is split into `growth_groups`, "
        "each of which stays heavier or lighter than the mean for life.",
    )
    growth_groups: Annotated[Count, Field(ge=3, le=51)] = key(
        9,
        name="the number of growth groups",
        about="From 3 to 51 equally large groups, at quantiles of a lognormal, carry the spread of `weight_cv`.",
    )
    brooding_months: Months | None = key(
        None,
        name="the months in which females brood",
        about="In these months mature females are out of reach of every gear and survey, as in their dens. "
        "`[3, 4, 5, 6, 7]` takes them out of the fishery from March to July. They still die and count as spawners.",
    )
    mixing: Share | None = key(
        None,
        name="the mixing between areas",
        about="The share of animals that leave their area at the end of each month, and settle in all areas by "
        "their `share`. Left out, it is 0. A stock that mixes fully has 1.",
    )
    seasons: dict[str, HatchingSeason] = key(
        name="the hatching seasons",
        about="A table for each season, under a name of your choice: `[stock.seasons.NAME]`.",
    )

    def age_classes(self) -> int:
        """The size of one draw's life table. Brooding follows the calendar, so it sets each month's hatch apart."""
        seasons = 12 if self.brooding_months else len(self.seasons)
        growth_groups = self.growth_groups if self.weight_cv != 0 else 1
        return seasons * len(SEXES) * growth_groups * self.lifespan_months

    @model_validator(mode="after")
    def _each_month_in_one_season(self) -> Self:
        for month in range(1, 13):
            homes = [name for name, season in self.seasons.items() if month in season.months]
            if len(homes) == 1:
                continue
            if homes:
                fault = tr("month {month} is in both {seasons:listed}.", month=month, seasons=homes)
            else:
                fault = tr("month {month} is in no season.", month=month)
            fix = tr("List each of the months 1 to 12 under exactly one season's months.")
            raise problem(f"{fault} {fix}", "seasons")
        return self

    @model_validator(mode="after")
    def _growth_is_complete(self) -> Self:
        for name, season in self.seasons.items():
            for sex, life_history in season.by_sex().items():
                if life_history.weight_at_age_g is None:
                    self._check_start_of_growth()
                else:
                    self._check_weights(life_history.weight_at_age_g, f"seasons.{name}.{sex}.weight_at_age_g")
        return self

    def _check_start_of_growth(self) -> None:
        start = {"start_age_months": self.start_age_months, "start_weight_g": self.start_weight_g}
        for place, given in start.items():
            if given is None:
                raise problem(tr("missing, and growth_per_day needs it. Add it under [stock]."), place)

    def _check_weights(self, weights_g: tuple[Value, ...], place: str) -> None:
        if len(weights_g) != self.lifespan_months:
            message = tr(
                "has {count} weights. Give {ages}: one for each age from 0 to {last_age} months.",
                count=len(weights_g),
                ages=self.lifespan_months,
                last_age=self.lifespan_months - 1,
            )
            raise problem(message, place)
        if max(map(point_of, weights_g)) > point_of(self.max_weight_g):
            raise problem(tr("passes max_weight_g. Raise max_weight_g or lower the weights."), place)
