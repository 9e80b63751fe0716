"""The truth of a run, summed to years."""

from collections.abc import Mapping
from typing import Literal

from mse.core.arrays import Array, sum_in_order
from mse.operating_model.faults import creep
from mse.operating_model.life_layout import Metric
from mse.operating_model.loop_layout import (
    BIOMASS_AFTER_T,
    DISCARDS_T,
    F_MONTH,
    FORGONE_F,
    HATCHED,
    SPAWNER_BIOMASS_T,
    SPAWNERS,
    UNDERSIZED_T,
    VALUE,
    YIELD_T,
)
from mse.operating_model.model import OperatingModel
from mse.operating_model.observation import biomass_month

Conduct = Literal[
    "could_act",
    "acted",
    "blind",
    "capped",
    "bounded",
    "too_late",
    "carried",
    "over_ceiling",
    "over_days",
    "shut_out",
    "shut_out_t",
]
"""How a rule fared in a year. These are for notes, not tables, and each is given only where it can apply.

``could_act``: it judged data while there was still something to catch. ``acted``: it changed the fishing of
such a month. ``blind``: its latest estimate of biomass was zero or missing. ``capped``: ``max_change`` held it.
``bounded``: its own bounds did. ``too_late``: its limit was passed before it could decide.
``carried``: the share of the year's quota that was banked the year before.
``over_ceiling``, ``over_days``: the share of the advised F that was lost to the ceiling, and to vessels' days.
``shut_out``, ``shut_out_t``: the share and the tonnes of the quota that were for seasons which the policy closes.
"""

Outcome = Literal[
    Metric,
    Conduct,
    "hatchlings",
    "biomass_t",
    "f_year",
    "f_at_sea",
    "undersized_t",
    "discards_t",
    "profit",
    "consumer_surplus",
    "quota_t",
    "shortfall_t",
    "months_closed",
    "fits",
    "failed_fits",
]
"""What every run gives for each year. ``profit`` needs costs, and ``consumer_surplus`` prices that move."""

Outcomes = dict[Outcome, Array]

Yearly = dict[str, Array]
"""``Outcomes`` together with the fleet's accounts, whose keys hold segments' names. Each is ``[replicate, year]``."""


def with_accounts(outcomes: Mapping[Outcome, Array], accounts: Mapping[str, Array]) -> Yearly:
    """The two in one table. Where both have a profit, that of the accounts stands."""
    return dict([*outcomes.items(), *accounts.items()])


def true_outcomes(om: OperatingModel, vessel_share: float = 1.0) -> Outcomes:
    """The stock and its catch in each year after the history, as ``[replicate, year]``.

    ``vessel_share`` is the policy's vessels over today's, which scales the fixed costs.
    """
    timeline = om.timeline
    first = 12 * timeline.past_years
    stock = sum_to_years(om.truth.stock[first:])
    catch = sum_in_order(sum_to_years(om.truth.catch[first:]).swapaxes(0, 1))
    before_survey = first - 1 + timeline.place_of(biomass_month(om.scenario, om.reference))
    yearly: Outcomes = {
        "yield_t": catch[:, YIELD_T],
        "value": catch[:, VALUE],
        "spawners": stock[:, SPAWNERS],
        "spawner_biomass_t": stock[:, SPAWNER_BIOMASS_T],
        "hatchlings": stock[:, HATCHED],
        "biomass_t": om.truth.stock[before_survey::12, BIOMASS_AFTER_T][: timeline.years],
        "f_year": catch[:, F_MONTH],
        "f_at_sea": sum_in_order(sum_to_years(f_at_sea(om.truth.catch[first:])).swapaxes(0, 1)),
        "undersized_t": catch[:, UNDERSIZED_T],
        "discards_t": stock[:, DISCARDS_T],
    }
    if om.scenario.faults:
        # It stands for effort, which a creep in catchability does not raise.
        yearly["f_at_sea"] = yearly["f_at_sea"] / creep(om.draws, timeline.years)
    if om.scenario.costs:
        running_cost = om.cost_per_f_month * yearly["f_at_sea"]
        yearly["profit"] = yearly["value"] - running_cost - vessel_share * om.draws["costs.fixed_per_year"]
    return {name: total.T.copy() for name, total in yearly.items()}


def f_at_sea(catch: Array) -> Array:
    """The F that is paid for, from ``[…, F_MONTH…, replicate]``.

    Nobody sails in a month with nothing to land. A trip that a limit cuts short is paid for in full.
    """
    return (catch[..., F_MONTH, :] + catch[..., FORGONE_F, :]) * (catch[..., YIELD_T, :] > 0)


def sum_to_years(monthly: Array) -> Array:
    """From ``[month, …]`` to ``[year, …]``."""
    years = len(monthly) // 12
    return sum_in_order(monthly.reshape(years, 12, *monthly.shape[1:]).swapaxes(0, 1))
