"""The ``[stock]`` table: how the animals grow, mature and die."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from mse.core.messages import tr
from mse.inputs.base import Count, Months, NonNegativeNumber, Spec, key, problem
from mse.inputs.distributions import NonNegative, Positive, Share, Value, Within, point_of
from mse.inputs.lengths import LengthWeight

SEXES = ("female", "male")

_MULTIPLIERS = TypeAdapter(tuple[NonNegative, ...])


def _multipliers_or_lorenzen(raw: object) -> object:
    if isinstance(raw, list | tuple):
        return _MULTIPLIERS.validate_python(raw)
    if raw != "lorenzen":
        raise problem(tr('write a list with a multiplier for each age, or "lorenzen".'))
    return raw


class LifeHistory(Spec):
    """How one sex of one hatching season grows and matures.

    Give one of ``growth_per_day``, ``weight_at_age_g`` and ``length_max_mm``.
    """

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
    length_max_mm: Positive | None = key(
        None,
        name="the asymptotic length",
        about="Von Bertalanffy growth in place of exponential: length is "
        "`length_max_mm · (1 − exp(−k_per_month · (age − t0_months)))`. It needs `stock.length_weight`.",
        unit="mm",
    )
    k_per_month: Positive | None = key(
        None,
        name="the von Bertalanffy growth rate",
        about="With `length_max_mm`. Divide a yearly K by 12.",
        unit="per month",
    )
    t0_months: Annotated[Value, BeforeValidator(Within(-120, 120))] | None = key(
        None,
        name="the age at no length",
        about="With `length_max_mm`. Left out, it is 0. Younger animals weigh nothing.",
        unit="months",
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
        self._exactly_one("growth_per_day", "weight_at_age_g", "length_max_mm")
        if self.length_max_mm is not None and self.k_per_month is None:
            raise problem(tr("missing, and length_max_mm needs it. Add the monthly K."), "k_per_month")
        for place in ("k_per_month", "t0_months"):
            if self.length_max_mm is None and getattr(self, place) is not None:
                raise problem(tr("only growth by length_max_mm takes it. Remove it."), place)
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
        about="The rate M at every age, unless `natural_mortality_by_age` is given. "
        "It is the constant part of Järvenpää et al., equation 8.",
        unit="per month",
    )
    natural_mortality_by_age: (
        Annotated[tuple[Value, ...] | Literal["lorenzen"], BeforeValidator(_multipliers_or_lorenzen)] | None
    ) = key(
        None,
        name="natural mortality by age",
        about="A multiplier of `natural_mortality` for each age, from 0 to `lifespan_months` − 1. "
        'Or `"lorenzen"`: M goes as weight to the power −0.288, is `natural_mortality` at the weight at which '
        "females mature, and rises no further below a hundredth of that weight.",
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
    length_weight: LengthWeight | None = key(
        None,
        name="the length–weight relation",
        about="`{ a = …, b = … }`, where live grams = a × mm^b, for both sexes. Every length needs it.",
    )
    start_age_months: NonNegativeNumber | None = key(
        None,
        name="the age of juveniles",
        about="With `start_weight_g`, a point on the exponential growth curve. "
        "Only `growth_per_day` needs it.",
        unit="months",
    )
    start_weight_g: Positive | None = key(
        None,
        name="the weight of juveniles",
        about="The live weight at `start_age_months` (Järvenpää et al., equation 11). "
        "Only `growth_per_day` needs it.",
        unit="g",
    )
    growth_factor: Positive = key(
        1.0,
        name="the pace of growth",
        about="It multiplies every `growth_per_day` and `k_per_month`, "
        "and the pace at which a table of weights is followed.",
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
                if life_history.length_max_mm is not None:
                    self._check_lengths(life_history, f"seasons.{name}.{sex}.length_max_mm")
                elif life_history.weight_at_age_g is None:
                    self._check_start_of_growth()
                else:
                    self._check_weights(life_history.weight_at_age_g, f"seasons.{name}.{sex}.weight_at_age_g")
        return self

    @model_validator(mode="after")
    def _a_multiplier_for_each_age(self) -> Self:
        by_age = self.natural_mortality_by_age
        if isinstance(by_age, tuple) and len(by_age) != self.lifespan_months:
            message = tr(
                "has {count} multipliers. Give {ages}: one for each age from 0 to {last_age} months.",
                count=len(by_age),
                ages=self.lifespan_months,
                last_age=self.lifespan_months - 1,
            )
            raise problem(message, "natural_mortality_by_age")
        return self

    def _check_lengths(self, growth: LifeHistory, place: str) -> None:
        if self.length_weight is None:
            message = tr(
                "missing, and length_max_mm needs it. Add length_weight = {example} under [stock], "
                "where grams = a × mm^b.",
                example="{ a = …, b = … }",
            )
            raise problem(message, "length_weight")
        length_mm, k, t0 = (
            point_of(each or 0.0) for each in (growth.length_max_mm, growth.k_per_month, growth.t0_months)
        )
        months = self.lifespan_months - 1 - t0
        if months <= 0:
            raise problem(tr("the animals die before t0_months, and never grow. Lower t0_months."), place)
        # The cap would hide a coefficient for centimetres, which makes weights a thousand times too great.
        oldest_g = self.length_weight.weight_g(length_mm * -math.expm1(-k * months))
        if oldest_g > point_of(self.max_weight_g):
            message = tr(
                "the oldest animals would weigh {weight:,.4g} g, which passes max_weight_g. "
                "Raise max_weight_g, or check that length_weight is for grams and millimetres.",
                weight=oldest_g,
            )
            raise problem(message, place)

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
