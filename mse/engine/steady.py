"""Where a policy leads when nothing varies by chance and the climate holds still."""

import dataclasses

from mse.core.arrays import Array
from mse.engine.loop import Yearly, after_history, project
from mse.engine.world import World
from mse.model.recruitment import hatch_shares
from mse.spec.draws import Draws
from mse.spec.loop import Implementation
from mse.spec.policy import Policy

_SETTLING_YEARS = 40
_YEARS_AVERAGED = 60
"""A whole number of every cycle of up to six years."""


def steady_run(draws: Draws, policy: Policy, years: int, settling_years: int = _SETTLING_YEARS) -> Yearly:
    """A constant policy's outcomes after ``settling_years`` of it, followed exactly, as in the grid."""
    scenario = draws.scenario
    changes = {
        "recruitment": scenario.recruitment.model_copy(update={"upwelling_trend": 0.0, "regime": None}),
        "implementation": Implementation(),
        "history_years": settling_years,
        "history_f_month": None,
    }
    calm = dataclasses.replace(draws, scenario=scenario.model_copy(update=changes))
    world = World.of(calm, policy, years, range(draws.count), seed=None)
    return project(world, after_history(world, policy), policy)


def long_run_hatchlings(draws: Draws, policy: Policy) -> Array:
    """The mean hatchlings ``[draw, month]`` that a stock–recruit curve gives under a policy."""
    return steady_run(draws, policy, _YEARS_AVERAGED)["hatchlings"].mean(axis=1)[:, None] * hatch_shares(
        draws
    )
