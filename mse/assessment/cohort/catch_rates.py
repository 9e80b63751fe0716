"""What one hatchling of each cohort gives to each month's landings, by the operating model's Baranov equation.

Cohort 0 hatches a whole lifespan before the first month of data, so the cohort ``month + 1 + lag`` is alive in that
month of data, and lag 0 is the oldest age.
"""

import math
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.compiled import inner, kernel
from mse.operating_model.catch_equation import baranov, fishing_rates, natural_mortality_at
from mse.operating_model.life_layout import LifeTable

# The layers of a table of catch rates.
KILOS = 0
ANIMALS = 1
FIRST_CLASS = 2

_LEAST_SPREAD = 0.1
"""Half the range of log weight over which a group is spread, even where it has stopped growing."""


class KnownHistory(NamedTuple):
    """What is known of each month from the hatching of cohort 0 to the end of the data."""

    season: Ints
    """The hatching season of the month."""
    usual_hatch: Array
    """The species' own pattern of hatching."""
    min_weight_g: Array
    class_from_g: Array
    """The lower bounds of the size classes. The first class takes all that is lighter."""
    classes_by_weight: bool
    """Whether classes hold kilos, or else animals."""
    max_weight_g: float = math.inf
    """Heavier animals go back, in every month."""


class _AtAge(NamedTuple):
    """One growth group at one age."""

    weight_g: float
    selectivity: float
    discard_mortality: float
    natural_and_spawning: float
    survivors_accounting: bool
    is_too_heavy: bool


@kernel
def catch_rates(life: LifeTable, draw: int, history: KnownHistory, f_month: Array) -> Array:
    r"""Landings for each unit of F, from the species' usual hatch.

    By Baranov's catch equation, the animals of one growth group that are landed at age :math:`a` in month
    :math:`t` are

    .. math:: \frac{C_{a,t}}{F_t} = N_{a,t}\, s_a\, k_{a,t}\, \frac{1 - e^{-Z_{a,t}}}{Z_{a,t}},
        \qquad N_{a+1,t+1} = N_{a,t}\, e^{-Z_{a,t}}

    where :math:`s` is selectivity, and :math:`k` is 1 at legal size and 0 below it. :math:`Z` is the sum of
    natural, spawning, landing and discard mortality. Given F, landings are linear in the hatches.

    Parameters
    ----------
    life : LifeTable
        The biology.
    draw : int
        The row of ``life``.
    history : KnownHistory
        The rules and seasons of each month.
    f_month : array (cohort,)
        F on fully selected animals in the month in which each cohort hatches.

    Returns
    -------
    array (layer, lag, month of data)
        Kilos, animals, and each size class, summed over the growth groups.

    See Also
    --------
    mse.operating_model.catch_equation.baranov : The same equation, as the simulations use it.
    """
    _, seasons, groups, ages = life.weight_g.shape
    cohorts = len(f_month)
    classes = len(history.class_from_g)
    rates = np.zeros((FIRST_CLASS + classes, ages, cohorts - ages))
    alive = np.empty(cohorts)
    landed = np.empty(cohorts)
    least_legal_g = history.min_weight_g.min()
    for season in range(seasons):
        hatched = history.usual_hatch * (history.season == season)
        for group in range(groups):
            weights_g = life.weight_g[draw, season, group]
            for cohort in range(cohorts):
                alive[cohort] = hatched[cohort] * life.group_share[draw, group]
            for age in range(ages):
                cell = (draw, season, group, age)
                animals = _AtAge(
                    weight_g=weights_g[age],
                    selectivity=life.selectivity[cell],
                    discard_mortality=life.discard_mortality[draw],
                    natural_and_spawning=natural_mortality_at(life.natural_mortality, cell)
                    + life.spawning_rate[cell],
                    survivors_accounting=life.survivors_accounting,
                    is_too_heavy=weights_g[age] > history.max_weight_g,
                )
                _live_a_month(alive, landed, f_month[age:], history.min_weight_g[age:], animals)
                if weights_g[age] < least_legal_g:
                    continue
                lag = ages - 1 - age
                weight_kg = weights_g[age] / 1000
                in_data = landed[lag + 1 :]
                _add_multiple(rates[KILOS, lag], weight_kg, in_data)
                _add_multiple(rates[ANIMALS, lag], 1.0, in_data)
                if classes:
                    each = weight_kg if history.classes_by_weight else 1.0
                    _add_to_classes(rates, history.class_from_g, weights_g, age, each=each, landed=in_data)
    return rates


@inner
def _live_a_month(alive: Array, landed: Array, f_month: Array, min_weight_g: Array, animals: _AtAge) -> None:
    weight_g, selectivity, discard_mortality, natural, survivors_accounting, is_too_heavy = animals
    for cohort in range(len(f_month)):
        kept = 1.0 if weight_g >= min_weight_g[cohort] and not is_too_heavy else 0.0
        landing, discarding = fishing_rates(f_month[cohort], selectivity, kept, discard_mortality)
        survival, exposure = baranov(natural + landing + discarding, survivors_accounting)
        landed[cohort] = alive[cohort] * exposure * selectivity * kept
        alive[cohort] *= survival


@inner
def _add_multiple(total: Array, factor: float, values: Array) -> None:
    for i in range(len(total)):
        total[i] += factor * values[i]


@inner
def _add_to_classes(
    rates: Array, from_g: Array, weights_g: Array, age: int, each: float, landed: Array
) -> None:
    """A few growth groups would make a spiky distribution, so each is spread evenly over its month's growth."""
    younger = max(age - 1, 0)
    older = min(age + 1, len(weights_g) - 1)
    lag = len(weights_g) - 1 - age
    weight_g = max(weights_g[age], 1e-9)
    growth = math.log(max(weights_g[older], 1e-9) / max(weights_g[younger], 1e-9)) / max(older - younger, 1)
    spread = min(max(growth / 2, _LEAST_SPREAD), 1.0)
    below = 0.0
    for size in range(len(from_g)):
        up_to = 1.0
        if size + 1 < len(from_g):
            up_to = min(max(0.5 + math.log(from_g[size + 1] / weight_g) / (2 * spread), 0.0), 1.0)
        if up_to > below:
            _add_multiple(rates[FIRST_CLASS + size, lag], each * (up_to - below), landed)
        below = up_to
