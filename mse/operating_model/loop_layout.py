"""The arrays that the closed loop's kernels work on. The last axis of each is the replicate, unless it holds flags.

An *age class* is one hatching season, group and age, with age varying fastest. In any month only some age
classes hold a cohort. A stock in several areas has every age class once for each: see ``areas``.

A *métier* is a part of the fleet that fishes in one way. Each segment is one métier. With vessels as agents it
has a second, for those that keep undersized animals. Métiers that share a quota form a *pool*.
"""

from typing import NamedTuple

from mse.core.arrays import Array, Flags, Ints

# The rows of ``MonthlyTruth.stock``. BIOMASS_AFTER_T is what a survey would find as the month ends.
# DISCARDS_T counts only those that die.
STOCK_ROWS = 5
HATCHED, SPAWNERS, SPAWNER_BIOMASS_T, BIOMASS_AFTER_T, DISCARDS_T = range(STOCK_ROWS)
# The rows of ``MonthlyTruth.catch``. AVAILABLE is the catch in animals for each unit of F.
# FORGONE_F is the further F that the same trips would have applied without a trip limit.
CATCH_ROWS = 6
F_MONTH, YIELD_T, VALUE, AVAILABLE, UNDERSIZED_T, FORGONE_F = range(CATCH_ROWS)
# The rows of ``Mortality.fished``. ``AgeClasses.unfished`` has the first two.
MORTALITY_ROWS = 3
SURVIVAL, EXPOSURE, TOTAL_Z = range(MORTALITY_ROWS)

NO_CURVE = -1
"""In place of a ``CurveKind``, where no annual stock–recruit curve applies."""
NO_QUOTA = -1.0
"""In place of a share of the quota, in a month when none limits fishing."""


class AgeClasses(NamedTuple):
    """The life table by age class. Flags mark where any replicate has something, so that the rest is skipped."""

    natural_rate: Array
    """Natural and spawning mortality, a month."""
    unfished: Array
    """``[age class, SURVIVAL or EXPOSURE]`` in a month without fishing."""
    weight_t: Array
    spawners_each: Array
    surveyed_t: Array
    """The weight of an animal that is large enough for the survey, and otherwise 0."""
    grade: Ints
    group_share: Array
    """``[group]``."""
    alive: Flags
    """``[calendar month, age class]``."""
    spawns: Flags
    surveyed: Flags
    counted_months: Flags
    ages: int
    census: bool
    survivors_accounting: bool


class RecruitmentModel(NamedTuple):
    """How hatching follows from spawners: by an annual curve, by steepness, or not at all."""

    share: Array
    """``[month of the run]``: its share of the year's hatchlings, with all process error."""
    first_month: int
    """The calendar month in which the run starts, from 0."""
    year_end_month: int
    """The calendar month that ends a year of spawners, from 0."""
    counted_from: int
    """The month of the run by which a full year of spawners has been counted."""

    curve: int
    """A ``CurveKind``, or ``NO_CURVE``."""
    slope: Array
    scale: Array
    gamma: Array
    unit: float
    """The animals in one unit of the curve."""
    hatchlings_per_recruit: Array

    has_steepness: bool
    steepness: Array
    unfished_biomass_t: Array
    recruits_today: Array
    """As a share of the unfished."""


class GearAtAge(NamedTuple):
    """What each métier does to each age class, as ``[métier, age class]``."""

    landed: Array
    """The rate of landings at an F of 1."""
    killed: Array
    """The rate of landings and dead discards at an F of 1."""
    undersized_t: Array
    """The weight of an undersized animal, and otherwise 0."""
    value_each: Array
    lands: Flags
    kills: Flags
    """``[age class]``: whether any métier does."""
    keeps_undersized: bool
    kills_discards: bool


class FishingPlan(NamedTuple):
    """One management year's fishing."""

    f_month: Array
    """``[month of the year, métier]``. Under a quota, it is the most that may be used."""
    legal_share: Array
    """``[month of the year, métier]``: the part of that F on open days. No quota holds back or counts the rest."""
    quota_share: Array
    """``[month of the year, pool]``: the share of the quota left to aim for, or ``NO_QUOTA``."""
    quota_left_t: Array
    """``[pool]``."""
    pool_of: Ints
    """``[métier]``, with no axis of replicates."""


class Mortality(NamedTuple):
    """Survival and exposure under one gear, kept from month to month while F stays the same."""

    fished: Array
    """``[age class, SURVIVAL, EXPOSURE or TOTAL_Z]``."""
    f: Array
    """``[métier]``: the F that they were worked out for."""
    up_to_date: Flags
    """``[age class]``."""


class Population(NamedTuple):
    """All that the stock carries from one month to the next."""

    numbers: Array
    """``[age class]``."""
    yearly_hatchlings: Array
    spawners_so_far: Array
    """In the current year of the stock–recruit curve."""

    def copy(self) -> "Population":
        """One that can be projected without changing this."""
        return Population(*(array.copy() for array in self))


class MonthlyTruth(NamedTuple):
    """What really happened in each month of the run."""

    stock: Array
    """``[month, HATCHED…]``."""
    catch: Array
    """``[month, métier, F_MONTH…]``."""
    graded_t: Array
    """``[month of the latest year, métier, grade]``. Empty unless landings by grade are needed."""
