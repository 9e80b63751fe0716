"""The age-structured population model at equilibrium, in plain NumPy.

This is the place to read the model: twelve monthly cohorts, each followed through its life by Baranov's catch
equation. The compiled kernels give the same numbers faster, and are tested and timed against it. Code that needs
numbers at age, which the kernels do not keep, calls it directly.
"""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.calendars import Calendar
from mse.operating_model.life_layout import METRICS, LifeTable, Metric


class Cohorts(NamedTuple):
    """A ``LifeTable`` with its hatchlings, laid out to broadcast as ``[draw, month of hatching, group, age]``."""

    hatchlings: Array
    weight_g: Array
    spawning_rate: Array
    spawners_each: Array
    selectivity: Array
    value_each: Array
    natural_mortality: Array
    discard_mortality: Array
    census: bool
    survivors_accounting: bool


class NumbersAtAge(NamedTuple):
    """What becomes of the animals in each month of life, as ``[draw, month of hatching, group, age]``."""

    landed: Array
    discards_dead: Array
    natural_deaths: Array
    spawners: Array
    """Those that die of spawning."""
    alive_after: Array


class _Projection(NamedTuple):
    landing_rate: Array
    discarding_rate: Array
    alive_before: Array
    alive_after: Array
    animal_months: Array
    """Numbers × exposure. Times a rate, it is the deaths from that cause."""


def calendar_month_at_age(ages: int) -> Ints:
    """The calendar month, from 0, in which each cohort reaches each age: ``[month of hatching, age]``."""
    return (np.arange(12)[:, None] + np.arange(ages)) % 12


def cohorts_of(life: LifeTable, hatchlings: Array) -> Cohorts:
    """The twelve cohorts of a year, from their hatchlings ``[draw, month]``."""

    def by_month(table: Array) -> Array:
        return np.ascontiguousarray(table[:, life.season_of_month])

    months = calendar_month_at_age(life.weight_g.shape[-1])[:, None]
    return Cohorts(
        hatchlings=(hatchlings[:, :, None] * life.group_share[:, None, :])[..., None],
        weight_g=by_month(life.weight_g),
        spawning_rate=by_month(life.spawning_rate),
        spawners_each=by_month(life.spawners_each) * life.counted_months[months],
        selectivity=by_month(life.selectivity),
        value_each=by_month(life.value_each),
        natural_mortality=by_month(life.natural_mortality)
        if life.mortality_varies
        else life.natural_mortality,
        discard_mortality=life.discard_mortality[:, None, None, None],
        census=life.census,
        survivors_accounting=life.survivors_accounting,
    )


def numbers_at_age(
    cohorts: Cohorts,
    min_weight_g: float,
    calendar: Calendar,
    f_month: float | Array,
    max_weight_g: float = np.inf,
) -> NumbersAtAge:
    """Each month's deaths by cause, and its survivors. The arguments are those of :func:`yearly_results`."""
    projected = _project(cohorts, min_weight_g, calendar, f_month, max_weight_g)
    return NumbersAtAge(
        landed=projected.animal_months * projected.landing_rate,
        discards_dead=projected.animal_months * projected.discarding_rate,
        natural_deaths=projected.animal_months * cohorts.natural_mortality,
        spawners=projected.animal_months * cohorts.spawning_rate,
        alive_after=projected.alive_after,
    )


def yearly_results(
    cohorts: Cohorts,
    min_weight_g: float,
    calendar: Calendar,
    f_month: float | Array,
    max_weight_g: float = np.inf,
) -> Array:
    r"""A year's yield, value and spawners at equilibrium, which are those of one year's cohorts over their lives.

    .. math::

        N_{a+1} = N_a e^{-Z_a}, \qquad
        C_a = N_a \frac{F_a}{Z_a} \left(1 - e^{-Z_a}\right), \qquad
        Y = \sum C_a W_a

    Here :math:`F_a` is the rate of landings. Spawners are counted as the catch is, with spawning mortality in
    its place, unless the scenario takes a census.

    Parameters
    ----------
    cohorts : Cohorts
        From :func:`cohorts_of`.
    min_weight_g : float
        The minimum landing weight, in grams.
    calendar : Calendar
        The closed days. A month's F is multiplied by its open share of them.
    f_month : float, or array (draw, 12) or (draw, 1)
        Fishing mortality in an open month.
    max_weight_g : float
        The maximum landing weight, in grams.

    Returns
    -------
    array (metric, draw)
        Landed tonnes, their value at list prices, spawners, and spawners in tonnes.

    References
    ----------
    :cite:t:`jarvenpaa`, eqs. 7 and 13–20. :func:`~mse.operating_model.catch_equation.baranov` explains how their
    accounting differs.
    """
    projected = _project(cohorts, min_weight_g, calendar, f_month, max_weight_g)
    catch = projected.animal_months * projected.landing_rate
    counted = projected.alive_before if cohorts.census else projected.animal_months
    spawners = counted * cohorts.spawners_each
    all_animals = (1, 2, 3)
    results: dict[Metric, Array] = {
        "yield_t": (catch * cohorts.weight_g).sum(all_animals) / 1e6,
        "value": (catch * cohorts.value_each).sum(all_animals),
        "spawners": spawners.sum(all_animals),
        "spawner_biomass_t": (spawners * cohorts.weight_g).sum(all_animals) / 1e6,
    }
    return np.array([results[metric] for metric in METRICS])


def _project(
    cohorts: Cohorts,
    min_weight_g: float,
    calendar: Calendar,
    f_month: float | Array,
    max_weight_g: float = np.inf,
) -> _Projection:
    months = calendar_month_at_age(cohorts.weight_g.shape[-1])[:, None]
    if isinstance(f_month, np.ndarray):
        f_month = f_month[:, months % f_month.shape[1]]
    caught = cohorts.selectivity * (calendar.open_share[months] * f_month)
    landing = caught * (cohorts.weight_g >= min_weight_g)
    if max_weight_g < np.inf:
        landing *= cohorts.weight_g <= max_weight_g
    discarding = (caught - landing) * cohorts.discard_mortality

    z = cohorts.natural_mortality + cohorts.spawning_rate + landing + discarding
    after = cohorts.hatchlings * np.exp(-np.cumsum(z, axis=-1))
    before = np.concatenate([cohorts.hatchlings, after[..., :-1]], axis=-1)
    exposure = np.divide(-np.expm1(-z), z, out=np.ones_like(z), where=z > 0)
    exposed = after if cohorts.survivors_accounting else before
    return _Projection(landing, discarding, before, after, exposed * exposure)
