"""The stock's equilibrium under today's fishing, from which steepness and costs take their scale."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mse.biology.steepness import equilibrium_recruits, steepness_that_sustains
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.inputs.distributions import Distribution, Posterior
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model.effort_limits import without_trip_limit
from mse.operating_model.fishing import f_over_year, paid_f_by_month, policy_fishing
from mse.operating_model.grid_kernel import evaluate
from mse.operating_model.grid_layout import Fishing
from mse.operating_model.hatching import mean_hatchlings
from mse.operating_model.landings import months_with_landings
from mse.operating_model.life_layout import BIOMASS_METRIC, VALUE_METRIC, LifeTable
from mse.operating_model.market import seasonal_prices

if TYPE_CHECKING:
    from mse.operating_model.per_recruit import YearClass

LEAST_RECRUITS = 0.2
"""Today's catches were taken, so steepness is drawn only where today keeps this share of unfished recruits."""

_STEEPNESS = "recruitment.steepness"


class TodaysStock(NamedTuple):
    """Yearly amounts in each draw, with hatching at today's mean."""

    value: Array
    spawner_biomass_t: Array
    unfished_biomass_t: Array
    """What the same hatchlings would give without fishing."""

    @classmethod
    def of(cls, draws: Draws, life: LifeTable) -> "TodaysStock":
        """The equilibrium under the scenario's ``[today]``, which it must have, as the fleet applies it."""
        today = draws.scenario.today
        assert today is not None
        if today.trip_limit_kg:
            return cls._under_trip_limit(draws, Policy.of_today(today))
        if draws.scenario.fleet or draws.scenario.areas_matter:
            return cls._simulated(draws)
        hatchlings = mean_hatchlings(draws)
        prices = seasonal_prices(draws)
        calendars = np.array([today.calendar.month_bits])
        no_fishing = Fishing.as_told(0, np.zeros((draws.count, 1)))
        fished, unfished = (
            evaluate(life, hatchlings, prices=prices, fishing=fishing, calendars=calendars)[..., 0].T
            for fishing in (policy_fishing(draws, Policy.of_today(today)), no_fishing)
        )
        return cls(fished[VALUE_METRIC], fished[BIOMASS_METRIC], unfished[BIOMASS_METRIC])

    @classmethod
    def _under_trip_limit(cls, draws: Draws, policy: Policy) -> "TodaysStock":
        # The closed loop is built on this module, hence the late import.
        from mse.operating_model.settling import settled_value_and_biomass_t

        unfished_t = _todays_year_class(draws, 0.0).lifetime["spawner_biomass_t"]
        return cls(*settled_value_and_biomass_t(draws, policy), unfished_t)

    @classmethod
    def _simulated(cls, draws: Draws) -> "TodaysStock":
        fished, unfished = (_todays_year_class(draws, effort).lifetime for effort in (1.0, 0.0))
        return cls(fished["value"], fished["spawner_biomass_t"], unfished["spawner_biomass_t"])

    @property
    def spr(self) -> Array:
        """The spawning potential ratio; NaN where the stock has no spawners even without fishing."""
        unfished_t = self.unfished_biomass_t
        undefined = np.full(len(unfished_t), np.nan)
        return np.divide(self.spawner_biomass_t, unfished_t, out=undefined, where=unfished_t > 0)


class SteepnessModel(NamedTuple):
    """Beverton–Holt recruitment in each draw, scaled so that today's fishing sustains today's hatching."""

    steepness: Array
    spr_today: Array
    biomass_today_t: Array

    @classmethod
    def of(cls, draws: Draws, life: LifeTable) -> "SteepnessModel | None":
        """None if the scenario has no steepness, or one of 1, at which spawners do not matter."""
        if draws.scenario.recruitment.steepness in (None, 1):
            return None
        where = f"{draws.scenario.source}: {_STEEPNESS}"
        today = TodaysStock.of(draws, life)
        if not (today.spawner_biomass_t > 0).all():
            problem = tr("today's stock has no spawners, so they cannot renew it.")
            otherwise = tr("A steepness of 1 needs none.")
            raise InputError(f"{where}: {problem} {how_to_get_spawners()} {otherwise}")
        model = cls(_sustaining_steepness(draws, today.spr), today.spr, today.spawner_biomass_t)
        if not (model.recruits_today > 0).all():
            spr = today.spr.min()
            problem = tr(
                "today's fishing leaves as little as {spr:.1%} of a hatchling's spawning, and this steepness "
                "would then give no stock at all. Raise it above {least:.2f}, give it a range that reaches 1, "
                "or lower today.f_month.",
                spr=spr,
                least=steepness_that_sustains(spr, 0),
            )
            raise InputError(f"{where}: {problem}")
        return model

    @property
    def recruits_today(self) -> Array:
        """Today's hatching as a share of the unfished."""
        return equilibrium_recruits(self.spr_today, self.steepness)

    @property
    def unfished_biomass_t(self) -> Array:
        """The spawner biomass at which the stock would settle without fishing."""
        return self.biomass_today_t / self.spr_today / self.recruits_today

    def hatching(self, spawners_over_today: Array) -> Array:
        """Settled hatching over today's, from a hatchling's spawner biomass over today's. Draws are the last axis."""
        spr = self.spr_today * spawners_over_today
        return equilibrium_recruits(spr, self.steepness) / self.recruits_today


def how_to_get_spawners() -> str:
    """The advice that ends an error about a stock with no spawners."""
    return tr(
        'Give it a spawning_mortality above 0, or set spawner_count = "census" with a census_month in '
        "which mature animals are alive."
    )


def cost_per_f_month(draws: Draws, life: LifeTable) -> Array:
    """The running cost of one month at an F of 1, in each draw."""
    scenario = draws.scenario
    if scenario.costs is None:
        return np.zeros(draws.count)
    cost = draws["costs.per_f_month"]
    if scenario.costs.share_of_value is None:
        return cost
    assert scenario.today is not None
    if scenario.areas_matter:
        f_year = _todays_year_class(draws, 1.0).books.f_at_sea.sum(axis=0)
    else:
        fishing = policy_fishing(draws, Policy.of_today(scenario.today))
        has_landings = months_with_landings(life, mean_hatchlings(draws), fishing)
        f_year = f_over_year(
            *paid_f_by_month(fishing, has_landings), np.array([scenario.today.calendar.month_bits])
        )[:, 0]
    running = draws["costs.share_of_value"] * TodaysStock.of(draws, life).value
    return cost + np.divide(running, f_year, out=np.zeros(draws.count), where=f_year > 0)


def _todays_year_class(draws: Draws, effort: float) -> "YearClass":
    # Only the closed loop knows segments and areas. It is built on this module, hence the late import.
    from mse.operating_model.per_recruit import year_class

    assert draws.scenario.today is not None
    policy = without_trip_limit(Policy.of_today(draws.scenario.today))
    draws = replace(draws, scenario=draws.scenario.model_copy(update={"costs": None}))
    return year_class(draws, policy, np.full(draws.count, effort))


def _sustaining_steepness(draws: Draws, spr_today: Array) -> Array:
    """A range is cut, draw by draw, to the part that sustains today's stock. A given value stands."""
    given = draws.scenario.recruitment.steepness
    if not isinstance(given, Distribution) or isinstance(given, Posterior):
        return draws[_STEEPNESS]
    least = steepness_that_sustains(spr_today, LEAST_RECRUITS)
    shares = np.linspace(0, 1, 1001)[1:-1]
    share_too_low = np.interp(least, given.quantile(shares), shares, left=0, right=1)
    uniform = 0.5 if draws.uniforms is None else draws.uniforms(_STEEPNESS)
    redrawn = given.quantile(np.minimum(share_too_low + uniform * (1 - share_too_low), 1 - 1e-12))
    # Where today's fishing leaves next to nothing, only the very top of the range will do.
    redrawn = np.where(redrawn <= least, given.support()[1], redrawn)
    return np.where(share_too_low > 0, redrawn, draws[_STEEPNESS])
