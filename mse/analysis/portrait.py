"""A stock at its point values, as tables to draw."""

import numpy as np
import pandas as pd

from mse.core.arrays import Array
from mse.core.messages import tr
from mse.core.months import SHORT_NAMES
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model import numpy_model
from mse.operating_model.area_effort import turns_of
from mse.operating_model.exchange import Advice
from mse.operating_model.fishing import allowed_f
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.implementation import WholeFleet
from mse.operating_model.life_layout import LifeTable
from mse.operating_model.life_table import life_table
from mse.operating_model.loop_layout import HATCHED
from mse.operating_model.model import OperatingModel
from mse.operating_model.per_recruit import in_constant_conditions
from mse.operating_model.timeline import lifespan_years

_HATCHLINGS = 1000.0


def portrait(scenario: Scenario, reference: Policy) -> dict[str, pd.DataFrame]:
    """``ages``, ``hatching``, ``prices``, and the ``cohort`` of the strongest month with and without fishing."""
    draws = Draws.point(scenario)
    life = life_table(draws)
    shares = hatch_shares(draws)[0]
    strongest_month = int(shares.argmax())
    grades = [f"{grade.name} ({grade.from_g:,.12g} g+)" for grade in scenario.market.ascending()]
    fished = (
        tr("Under today's policy, but for its trip limit")
        if reference.trip_limit_kg
        else tr("Under today's policy")
    )
    fishing: dict[str, Array | float] = {tr("Without fishing"): 0.0, fished: allowed_f(draws, reference)}
    cohorts = [
        _by_age(group, biomass_kg=_cohort_biomass_kg(life, strongest_month, reference, f_month))
        for group, f_month in fishing.items()
    ]
    if scenario.areas:
        cohorts[-1]["biomass_kg"] = np.mean(
            [_biomass_over_areas_kg(draws, strongest_month, turn) for turn in turns_of(reference)], axis=0
        )
    return {
        "ages": _weight_and_maturity(scenario, life),
        "hatching": pd.DataFrame({"name": SHORT_NAMES, "value": shares}),
        "prices": pd.DataFrame({"name": grades, "value": life.price_per_kg[0]}),
        "cohort": pd.concat(cohorts, ignore_index=True),
    }


def _by_age(group: str, **columns: Array) -> pd.DataFrame:
    table = pd.DataFrame(columns)
    return table.assign(group=group, age=np.arange(len(table)))[["group", "age", *columns]]


def _weight_and_maturity(scenario: Scenario, life: LifeTable) -> pd.DataFrame:
    """Means over the growth groups of each sex. The females are the first half of the groups."""
    parts = []
    for season, stated in scenario.stock.seasons.items():
        place = life.season_of_month[stated.months[0] - 1]
        sexes = [
            tr("female, hatched in {season}", season=season),
            tr("male, hatched in {season}", season=season),
        ]
        weights_g = np.split(life.weight_g[0, place], 2)
        maturities = np.split(life.maturity[0, place], 2)
        for group, weight_g, mature in zip(sexes, weights_g, maturities, strict=True):
            parts.append(_by_age(group, weight_g=weight_g.mean(axis=0), mature=mature.mean(axis=0)))
    return pd.concat(parts, ignore_index=True)


def _cohort_biomass_kg(life: LifeTable, month: int, policy: Policy, f_month: Array | float) -> Array:
    """At each age, of a thousand animals that hatch in that month."""
    cohorts = numpy_model.cohorts_of(life, np.full((1, 12), _HATCHLINGS))
    survivors = numpy_model.numbers_at_age(
        cohorts, policy.min_weight_g, policy.calendar, f_month, policy.heaviest_g
    ).alive_after
    alive = np.concatenate([cohorts.hatchlings, survivors[..., :-1]], axis=-1)
    return (alive[0, month] * cohorts.weight_g[0, month]).sum(axis=0) / 1000


def _biomass_over_areas_kg(draws: Draws, month: int, policy: Policy) -> Array:
    """The same where there are areas, which only the closed loop can follow."""
    years = lifespan_years(draws.scenario) + 1
    om = OperatingModel.of(in_constant_conditions(draws), policy, years, range(1), seed=None)
    population, fleet = om.empty_population(), WholeFleet(om, policy)
    season = om.life.season_of_month[month]
    weight_g = om.life.weight_g[0, season]
    hatch = om.timeline.place_of(month + 1)
    biomass_g = [_HATCHLINGS * om.life.group_share[0] @ weight_g[:, 0]]
    for now in range(hatch + om.age_classes.ages - 1):
        if now % 12 == 0:
            fleet.follow(Advice(f_month=np.full(1, policy.fixed_level)), now)
        fleet.fish(population, now, now + 1)
        if now >= hatch:
            age = now - hatch + 1
            alive = population.numbers.reshape(-1, *om.life.weight_g.shape[1:])[:, season, :, age].sum(axis=0)
            biomass_g.append(alive @ weight_g[:, age] * _HATCHLINGS / om.truth.stock[hatch, HATCHED, 0])
    return np.array(biomass_g) / 1000
