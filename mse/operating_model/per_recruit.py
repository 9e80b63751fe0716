"""Per-recruit analysis: what a constant F leads to with no chance and no change of climate.

At a constant F the monthly model is linear in hatchlings. Following one year class through its life therefore
gives the whole dynamics as a yearly map, whether or not generations overlap.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mse.biology.yearly_map import YearlyMap
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model.accounts import SteadyBooks
from mse.operating_model.area_effort import turns_of
from mse.operating_model.effort_limits import share_of_vessels
from mse.operating_model.exchange import Advice
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.implementation import WholeFleet
from mse.operating_model.life_layout import METRICS, Metric
from mse.operating_model.life_table import life_table
from mse.operating_model.loop_layout import AVAILABLE, F_MONTH, NO_CURVE, SPAWNERS, YIELD_T
from mse.operating_model.model import OperatingModel
from mse.operating_model.outcomes import true_outcomes
from mse.operating_model.recruitment import curve_parameters
from mse.operating_model.timeline import lifespan_years
from mse.operating_model.todays_stock import SteepnessModel

_SETTLING_YEARS = 300
_YEARS_AVERAGED = 420
"""A whole number of every cycle of up to seven years."""


class YearClass(NamedTuple):
    """The lifetime of one unit of the curve's recruits or, without a curve, of an average year's hatch."""

    hatchlings: Array
    lifetime: dict[Metric, Array]
    spawners_by_year: Array
    """``[year of spawners, draw]``, from the year of hatching."""
    books: SteadyBooks
    discards_t: Array
    catch_t: Array
    catch_n: Array
    """Both ``[draw, month of the management year]``, over the whole life."""


def in_constant_conditions(draws: Draws) -> Draws:
    """The same draws with no trend, history, faults or steepness. Run without a seed, they have no noise either."""
    scenario = draws.scenario
    recruitment = scenario.recruitment.model_copy(
        update={"upwelling_trend": 0.0, "regime": None, "steepness": None}
    )
    changes = {"recruitment": recruitment, "history_years": 0, "past": None, "faults": None}
    return replace(draws, scenario=scenario.model_copy(update=changes))


def year_class(draws: Draws, policy: Policy, level: Array) -> YearClass:
    """Follow one year class through its life.

    Parameters
    ----------
    draws : Draws
        The scenario's values.
    policy : Policy
        Supplies the minimum size and the closure.
    level : array (draw,)
        An effort if the policy states one, and otherwise the F of an open month.

    Returns
    -------
    YearClass
        Yield per recruit, spawners per recruit and the like, in each draw. Under a rotation, they are the means
        over the year classes of a cycle.
    """
    if policy.trip_limit_kg:
        problem = tr(
            "under a trip limit F depends on the size of the stock, so there are no results for each recruit. "
            "Reference points need them, and so does a grid's reference under a stock–recruit curve. "
            "Give a reference policy without the limit, or use `mse run`."
        )
        raise InputError(f"{draws.scenario.source}: policy.{policy.name}.trip_limit_kg: {problem}")
    first, *others = (_one_year_class(draws, each, level) for each in turns_of(policy))
    return _mean([first, *others]) if others else first


def _mean(alike: list[Any]) -> Any:
    """Of arrays, or of dictionaries or named tuples of them."""
    if isinstance(alike[0], dict):
        return {name: _mean([each[name] for each in alike]) for name in alike[0]}
    if isinstance(alike[0], tuple):
        return type(alike[0])(*(_mean(list(field)) for field in zip(*alike, strict=True)))
    return sum(alike) / len(alike)


def _one_year_class(draws: Draws, policy: Policy, level: Array) -> YearClass:
    years = lifespan_years(draws.scenario) + 1
    om = OperatingModel.of(in_constant_conditions(draws), policy, years + 1, range(draws.count), seed=None)
    timeline = om.timeline
    first = 12 * timeline.past_years + (timeline.place_of(draws.scenario.recruitment.year_end_month) + 1) % 12
    om = _with_one_year_class(om, first)

    population = om.empty_population()
    fleet = WholeFleet(om, policy)
    for start in range(12 * timeline.past_years, 12 * timeline.all_years, 12):
        fleet.follow(Advice(f_month=level), start)
        fleet.fish(population, start, start + 12)

    yearly = true_outcomes(om)
    monthly_spawners = om.truth.stock[first : first + 12 * years, SPAWNERS]
    # [year, month, métier, row, draw]
    catch = om.truth.catch[12 * timeline.past_years :].reshape(-1, 12, *om.truth.catch.shape[1:])
    return YearClass(
        hatchlings=om.first_hatchlings,
        lifetime={metric: yearly[metric].sum(axis=1) for metric in METRICS},
        spawners_by_year=monthly_spawners.reshape(years, 12, -1).sum(axis=1),
        books=SteadyBooks.of(om, share_of_vessels(draws.scenario, policy.measures)),
        discards_t=yearly["discards_t"].sum(axis=1),
        catch_t=catch[..., YIELD_T, :].sum(axis=(0, 2)).T,
        catch_n=(catch[..., F_MONTH, :] * catch[..., AVAILABLE, :]).sum(axis=(0, 2)).T,
    )


def yearly_map(draws: Draws, one: YearClass) -> YearlyMap:
    """The scenario's stock–recruit curve, closed by this year class's spawners per recruit."""
    stated = draws.scenario.recruitment.curve
    assert stated is not None
    curve = curve_parameters(draws)
    survival = one.spawners_by_year / stated.unit
    return YearlyMap(curve.kind, curve.slope, curve.scale, curve.gamma, survival)


def long_run_year_classes(draws: Draws, one: YearClass) -> Array:
    """How many of ``one`` hatch in a year, on average over any cycle."""
    if by_steepness := SteepnessModel.of(draws, life_table(draws)):
        return by_steepness.hatching(one.lifetime["spawner_biomass_t"] / by_steepness.biomass_today_t)
    if draws.scenario.recruitment.curve is None:
        return np.ones(draws.count)
    return yearly_map(draws, one).orbit(_SETTLING_YEARS, _YEARS_AVERAGED).recruits.mean(axis=0)


def long_run_hatchlings(draws: Draws, policy: Policy) -> Array:
    """The mean hatchlings ``[draw, month]`` under a policy."""
    one = year_class(draws, policy, np.full(draws.count, policy.fixed_level))
    return (one.hatchlings * long_run_year_classes(draws, one))[:, None] * hatch_shares(draws)


def _with_one_year_class(om: OperatingModel, first: int) -> OperatingModel:
    """Animals hatch only in the twelve months from ``first``."""
    recruitment = om.recruitment
    hatchlings = om.first_hatchlings
    if recruitment.curve != NO_CURVE:
        hatchlings = recruitment.hatchlings_per_recruit * recruitment.unit
    share = np.zeros_like(recruitment.share)
    share[first : first + 12] = recruitment.share[first : first + 12]
    return replace(
        om, recruitment=recruitment._replace(curve=NO_CURVE, share=share), first_hatchlings=hatchlings
    )
