"""The equilibrium under a trip limit. F then depends on the stock, so that no one year class can stand for it."""

from collections.abc import Callable

import numpy as np

from mse.core.arrays import Array, sum_in_order
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model.exchange import Advice
from mse.operating_model.implementation import WholeFleet
from mse.operating_model.loop_layout import SPAWNER_BIOMASS_T, VALUE, Population
from mse.operating_model.model import OperatingModel
from mse.operating_model.per_recruit import in_constant_conditions
from mse.operating_model.timeline import lifespan_years

_TOLERANCE = 1e-10
_MOST_YEARS = 300


def settle(
    om: OperatingModel, start: Population, policy: Policy, hatching: Callable[[Array], Array] | None = None
) -> Population:
    """Fish the first year after the history over and over, until it leaves the stock as it found it.

    Parameters
    ----------
    om : OperatingModel
        In constant conditions. Its truth is left holding the settled year.
    start : Population
        It is not changed.
    policy : Policy
        A fixed one, with no rotation.
    hatching : callable, optional
        The ``yearly_hatchlings`` at which a stock settles, from its spawner biomass for each of them.
        Without it, they stay as they start.

    Returns
    -------
    Population
        As the settled year starts. Each draw stops once it has settled, whatever the others do.
    """
    if policy.rotation:
        problem = tr("no equilibrium is found for a trip limit with a rotation. Remove one of the two.")
        raise InputError(f"{om.scenario.source}: policy.{policy.name}.trip_limit_kg: {problem}")
    first = 12 * om.timeline.past_years
    fleet = WholeFleet(om, policy)
    advice = Advice(f_month=np.full(om.draws.count, policy.fixed_level))
    lifespan = lifespan_years(om.scenario)
    stock, moving = start, np.ones(om.draws.count, bool)
    for year in range(_MOST_YEARS):
        after = stock.copy()
        fleet.follow(advice, first)
        fleet.fish(after, first, first + 12)
        # Until every cohort has been through the policy, the spawners are not yet its own.
        if year >= lifespan:
            if hatching:
                biomass_t = sum_in_order(om.truth.stock[first : first + 12, SPAWNER_BIOMASS_T])
                after = _with_hatchlings(after, hatching(biomass_t / after.yearly_hatchlings))
            moving &= (np.abs(after.numbers - stock.numbers) > _TOLERANCE * stock.numbers).any(axis=0)
            if not moving.any():
                break
        stock = Population(*(np.where(moving, new, old) for new, old in zip(after, stock, strict=True)))
    return stock


def settled_value_and_biomass_t(draws: Draws, policy: Policy) -> tuple[Array, Array]:
    """A year's value and spawner biomass in each draw, with hatching at its mean."""
    om = OperatingModel.of(in_constant_conditions(draws), policy, 1, range(draws.count), seed=None)
    settle(om, om.empty_population(), policy)
    year = slice(12 * om.timeline.past_years, None)
    value = sum_in_order(sum_in_order(om.truth.catch[year, :, VALUE]))
    return value, sum_in_order(om.truth.stock[year, SPAWNER_BIOMASS_T])


def _with_hatchlings(stock: Population, hatchlings: Array) -> Population:
    """As if that many had always hatched, which saves the years that the change would take to pass through."""
    numbers = stock.numbers * (hatchlings / stock.yearly_hatchlings)
    return stock._replace(numbers=numbers, yearly_hatchlings=hatchlings)
