"""The life table as the kernels take it, and the metrics that they work out from it."""

from typing import Literal, NamedTuple, get_args

from mse.core.arrays import Array, Flags, Ints

Metric = Literal["yield_t", "value", "spawners", "spawner_biomass_t"]
"""A year's landed tonnes and their value, and its spawners in animals and in tonnes."""
METRICS: tuple[Metric, ...] = get_args(Metric)

YIELD_METRIC = METRICS.index("yield_t")
VALUE_METRIC = METRICS.index("value")
SPAWNERS_METRIC = METRICS.index("spawners")
BIOMASS_METRIC = METRICS.index("spawner_biomass_t")


class LifeTable(NamedTuple):
    """Everything about an animal of each age that no policy can change.

    A season is a set of months whose hatchlings grow alike. A group is one sex and growth group, females first.
    Ages are in months, from 0.

    Attributes
    ----------
    weight_g : array (draw, season, group, age)
        Live weight, in grams.
    maturity : array (draw, season, group, age)
        The share that is mature.
    spawning_rate : array (draw, season, group, age)
        Mortality from spawning, a month.
    spawners_each : array (draw, season, group, age)
        What an animal adds to the count of spawners: in a month of exposure, or at the census.
    selectivity : array (draw, season, group, age)
        The gear's selectivity, from 0 to 1, times the share that is not brooding.
    grade : array (draw, season, group, age)
        The animal's market grade, as a place among the ascending grades.
    value_each : array (draw, season, group, age)
        The value of one animal, at list prices.
    group_share : array (draw, group)
        Each group's share of the hatchlings.
    price_per_kg : array (draw, grade)
        List prices of gutted weight.
    natural_mortality : array (draw, season, group, age), or (draw, 1, 1, 1)
        A month, apart from spawning. It has the second shape where it is the same at every age.
    discard_mortality : array (draw,)
        The share of the animals thrown back that die.
    season_of_month : array (12,)
        The season of each calendar month of hatching.
    counted_months : array (12,)
        The calendar months in which spawners are counted.
    census : bool
        Whether spawners are the mature animals alive at a census, and not those that die of spawning.
    survivors_accounting : bool
        As for :func:`~mse.operating_model.catch_equation.baranov`.
    """

    weight_g: Array
    maturity: Array
    spawning_rate: Array
    spawners_each: Array
    selectivity: Array
    grade: Ints
    value_each: Array
    group_share: Array
    price_per_kg: Array
    natural_mortality: Array
    discard_mortality: Array
    season_of_month: Ints
    counted_months: Flags
    census: bool
    survivors_accounting: bool

    @property
    def mortality_varies(self) -> bool:
        """Whether ``natural_mortality`` has a value for each season, group and age."""
        return self.natural_mortality.size > len(self.natural_mortality)
