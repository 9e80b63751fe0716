"""One grid may hold policies for the fast kernel and policies that must be simulated."""

import numpy as np
import pytest

from mse.inputs.draws import Draws
from mse.inputs.measures import Measures
from mse.inputs.policy import FixedPolicies
from mse.simulation import monthly_equilibrium
from mse.simulation.monthly_equilibrium import MonthlyEquilibrium, equilibrium, needs_settling
from tests.simulation.test_grid_equals_run import assert_same, random_fishery


def test_what_needs_settling():
    plain, _ = random_fishery(0, [])
    assert not needs_settling(plain)
    assert not needs_settling(plain, Measures(days_per_week=5, max_weight_g=3000))
    assert needs_settling(plain, Measures(trip_limit_kg=100))
    assert all(needs_settling(random_fishery(0, [each])[0]) for each in ("segments", "flexible"))


@pytest.mark.parametrize("seed", range(2))
def test_each_row_takes_its_own_route(seed, monkeypatch):
    """Seven days a week change nothing, so both routes must give the numbers of the plain policies."""
    scenario, plain = random_fishery(seed, ["steepness", "costs"])
    marked = [
        each if row % 3 else each.model_copy(update={"days_per_week": 7}) for row, each in enumerate(plain)
    ]
    draws = Draws.random(scenario, range(3), seed)
    fast, plain_levers = equilibrium(draws, plain[0]), FixedPolicies.of(plain)
    monkeypatch.setattr(monthly_equilibrium, "needs_settling", lambda _, measures=None: bool(measures))
    simulated, settled = [], MonthlyEquilibrium.settled
    monkeypatch.setattr(
        MonthlyEquilibrium, "settled", lambda self, each: simulated.append(each.name) or settled(self, each)
    )
    mixed, levers = equilibrium(draws, marked[0]), FixedPolicies.of(marked)

    found, expected = mixed.results(levers), fast.results(plain_levers)
    assert simulated == [each.name for each in marked[::3]]
    for place, metric in enumerate(mixed.metrics):
        assert_same(found[:, place], expected[:, place], metric)
    assert_same(mixed.f_year(levers), fast.f_year(plain_levers), "f_year")
    np.testing.assert_array_equal(mixed.held_at_ceiling(levers), fast.held_at_ceiling(plain_levers))
    assert_same(mixed.landings_t(marked[0]), fast.landings_t(plain[0]), "landings")
    assert_same(mixed.landings(marked[0])[1], fast.landings(plain[0])[1], "value")

    steps = []
    mixed.for_each_block(levers, lambda *_: None, 1, lambda done, total: steps.append((done, total)))
    assert steps == sorted(steps)
    assert steps[-1] == (len(plain), len(plain))
