"""A small search, for a fishery with areas or a trip limit, whose grid is settled by simulation."""

from functools import partial

from mse.analysis.advice.scope import Scope
from mse.analysis.advice.search import shortlist
from mse.analysis.advice.trial import Workload
from mse.analysis.grid.candidates import grid_candidates
from mse.analysis.grid.summary import EvaluatedGrid, in_a_mean_year
from mse.analysis.recommendation import Limits
from mse.core.documents import Document
from mse.core.threads import no_progress
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy, PolicySet
from mse.inputs.policy_search import grid_of
from mse.inputs.scenario import Scenario
from mse.simulation.monthly_equilibrium import equilibrium

_MOST_DRAWS = 300
_WITHOUT: dict[str, Document] = {
    "today": {"trip_limit_kg": None, "areas": {}, "rotation": None},
    "stock": {"mixing": None},
    "implementation": {"area_shift": None, "opening_rush": None},
}


def is_slow(scenario: Scenario, today: Policy) -> bool:
    """Whether areas or a trip limit put every policy beyond the grid's fast kernel."""
    return bool(scenario.areas or today.trip_limit_kg or (scenario.today and scenario.today.trip_limit_kg))


def narrowed(scenario: Scenario, wide: PolicySet, scope: Scope, workload: Workload) -> PolicySet:
    """Each size and each effort alone, the wide search's shortlist, and the closures by area.

    The shortlist is made without the areas and the trip limit, on the fast kernel. It only says what to try:
    every figure comes from the whole scenario.
    """
    today = wide.reference_policy()
    first = wide.grid[0]
    around = partial(grid_of, today, scenario.stock.length_weight)
    leaders = _leaders_without_slow_measures(scenario, wide, workload)
    grids = [
        around(first.sizes_g, [today.calendar], [today.fixed_level]),
        around([today.min_weight_g], [today.calendar], first.levels),
        *(around([each.min_weight_g], [each.calendar], [each.fixed_level]) for each in leaders),
    ]
    # Closing an area may pay only with the size that leads, or only without it.
    sizes_g = sorted({today.min_weight_g, *(each.min_weight_g for each in leaders[:1])})
    for measures in scope.by_area(scenario, today.measures):
        grids.append(around(sizes_g, [today.calendar], [today.fixed_level], measures=measures))
    return wide.model_copy(update={"grid": tuple(grids)})


def _leaders_without_slow_measures(scenario: Scenario, wide: PolicySet, workload: Workload) -> list[Policy]:
    tables = {
        name: table.model_copy(update=keys)
        for name, keys in _WITHOUT.items()
        if (table := getattr(scenario, name)) is not None
    }
    plain = scenario.model_copy(update={**tables, "areas": None})
    today = wide.reference_policy().model_copy(update=_WITHOUT["today"])
    rows = [
        (*row[:-1], row[-1]._replace(trip_limit_kg=None, areas=None, rotation=None))
        for row in wide.combinations()
    ]
    draws = Draws.random(in_a_mean_year(plain), range(min(workload.draws, _MOST_DRAWS)), workload.seed)
    levers = FixedPolicies.of([today], rows)
    grid = EvaluatedGrid.of(equilibrium(draws, today), levers, today, workload.threads, no_progress)
    return shortlist(grid.levers, grid_candidates(grid), Limits.of(scenario, closed_loop=True))
