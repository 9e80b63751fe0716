"""Closures by date on the grid: against known answers, the NumPy model and the settled run."""

import numpy as np
import pytest

import mse
from mse.core.calendars import Calendar
from mse.inputs.closures import closure_keys
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Grid, Policy
from mse.operating_model import numpy_model
from mse.operating_model.fishing import f_at_ceiling
from mse.simulation.equilibrium import Equilibrium
from mse.simulation.monthly_equilibrium import equilibrium
from tests.random_scenarios import random_scenario
from tests.simulation.test_grid_equals_run import (
    SQUID,
    assert_same,
    features_of,
    random_fishery,
    settled_run,
)

LATE_SPRING = [{"from": "16 May", "to": "30 June"}]


def random_calendar(rng):
    firsts = rng.integers(365, size=rng.integers(1, 4)).tolist()
    spans = [(first, (first + int(rng.integers(120))) % 365) for first in firsts]
    return Calendar.of((np.flatnonzero(rng.random(12) < 0.1) + 1).tolist(), spans)


def with_dates(seed, features):
    """A random fishery in which today, every policy and a segment close by date."""
    rng = np.random.default_rng([seed, 2])
    scenario, policies = random_fishery(seed, features)
    closures = [{"closed": []} | closure_keys(random_calendar(rng)) for _ in policies]
    stated = [
        each.model_dump(exclude_defaults=True) | own for each, own in zip(policies, closures, strict=True)
    ]
    if "segments" in features:
        stated[-1]["segments"] = {"traps": closure_keys(random_calendar(rng))}
    scenario = mse.load_scenario(
        scenario, {f"today.{key}": list(value) for key, value in closures[0].items()}
    )
    return scenario, [Policy.model_validate(each) for each in stated]


def results_of(scenario, *policies):
    named = [Policy.model_validate({"name": "p", "f_month": 0.3} | each) for each in policies]
    stock = equilibrium(Draws.random(mse.load_scenario(scenario), range(5), 1), named[0])
    return stock.results(FixedPolicies.of(named))


def test_whole_months_by_date_are_those_months():
    autumn = [{"from": "1 September", "to": "31 October"}]
    np.testing.assert_array_equal(*results_of("mauritania", {"closed": autumn}, {"closed_months": [9, 10]}))


def test_a_part_month_is_its_open_share_of_the_effort():
    by_month = [1, 1, 1, 1, 15 / 31, 0, 1, 1, 1, 1, 1, 1]
    found, expected = results_of("mauritania", {"closed": LATE_SPRING}, {"effort_by_month": by_month})
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_the_kernel_equals_the_numpy_model(seed):
    rng = np.random.default_rng(seed)
    pattern = rng.uniform(0.1, 2, 12) if seed % 4 > 1 else None
    settings = {} if pattern is None else {"implementation.seasonal_f": pattern.tolist()}
    scenario = mse.load_scenario(random_scenario(seed, ("baranov", "survivors")[seed % 2]), settings)
    stock = Equilibrium.of(Draws.random(scenario, range(70), seed))
    f_month = float(rng.choice([1e-5, 0.3, 4]))
    calendars = [random_calendar(rng) for _ in range(8)]
    found = stock.results(
        FixedPolicies.of(Policy.fixed("p", 700, each, level=f_month, by_effort=False) for each in calendars)
    )
    cohorts = numpy_model.cohorts_of(stock.life, stock.hatchlings)
    by_month = f_month if pattern is None else np.tile(f_month * pattern / pattern.mean(), (70, 1))
    expected = [numpy_model.yearly_results(cohorts, 700, each, by_month) for each in calendars]
    np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-12)


@pytest.mark.parametrize("seed", range(32))
def test_the_grid_equals_the_settled_run(seed):
    scenario, policies = with_dates(seed, features_of(seed))
    policies = policies[:4] + policies[-2:]
    draws = Draws.random(scenario, range(3), seed)
    stock, levers = equilibrium(draws, policies[0]), FixedPolicies.of(policies)
    run = settled_run(draws, policies)
    results = stock.results(levers)
    for place, metric in enumerate(stock.metrics):
        assert_same(results[:, place], run[metric], metric)
    assert_same(stock.f_year(levers), run["f_year"].mean(axis=1), "f_year")
    assert_same(stock.landings(policies[2])[0].sum(axis=(1, 2)), run["yield_t"][2], "landings")


@pytest.mark.parametrize("settings", [{}, {"implementation.effort_shift": 0}])
def test_a_closure_is_the_same_alone_among_others_and_on_any_threads(settings):
    scenario, (today, *_) = random_fishery(2, ["steepness", "costs"])
    scenario = mse.load_scenario(scenario, settings)
    calendars = Grid(closed_months=[[], [2]], closure_days=[10, 45, 200], effort=1).calendars()
    policies = [Policy.fixed("p", 900, each, level=2, by_effort=True) for each in calendars]
    stock = equilibrium(Draws.random(scenario, range(70), 1), today)
    among = stock.results(FixedPolicies.of(policies), threads=2)
    for row in range(0, len(policies), 23):
        np.testing.assert_array_equal(among[row], stock.results(FixedPolicies.of([policies[row]]))[0])


def test_a_draw_is_the_same_among_any_others():
    scenario = mse.load_scenario("mauritania").as_usual()
    levers = FixedPolicies.of([Policy(name="p", min_weight_g=500, closed=LATE_SPRING, f_month=0.3)])
    many, few = (Equilibrium.of(Draws.random(scenario, range(count), 1)).results(levers) for count in (70, 2))
    np.testing.assert_array_equal(many[..., :2], few)


def test_the_ceiling_is_on_the_open_days():
    """September has twice the F of the other months. Six of its days are open, and on them F is 0.48."""
    settings = {"implementation.seasonal_f": [1] * 8 + [2, 1, 1, 1], "implementation.max_f_month": 0.4}
    scenario = mse.load_scenario(SQUID, settings)
    policies = [
        Policy(name="p", f_month=0.26, closed=[{"from": "1 Sep", "to": last}])
        for last in ("24 Sep", "30 Sep")
    ]
    stock, levers = equilibrium(Draws.point(scenario), policies[0]), FixedPolicies.of(policies)
    assert stock.held_at_ceiling(levers).tolist() == [True, False]
    assert stock.f_year(levers) == pytest.approx([11 * 0.24 + 0.2 * 0.4, 11 * 0.24])
    assert f_at_ceiling(scenario, policies[0]) == pytest.approx(0.4 * 13 / 24)


def test_a_grid_adds_each_policy_once_and_in_order():
    named = {"name": "0 g, no closure, F 0.2", "closed": LATE_SPRING, "f_month": 0.1}
    grids = [{"closed": [[], LATE_SPRING], "f_month": [0.1, 0.2, 0.1]}, {"f_month": [0.2, 0.3]}]
    policies = mse.load_policies({"format": 1, "reference": named["name"], "policy": [named], "grid": grids})
    levers = policies.levers()
    assert levers.names[1:] == [
        "0 g, no closure, F 0.1",
        "0 g, no closure, F 0.2 (grid)",
        "0 g, closed 16 May–30 Jun, F 0.2",
        "0 g, no closure, F 0.3",
    ]
    assert list(levers.rows()) == [each.levers for each in policies.policies()]
    assert list(levers.rows())[1:] == list(policies.combinations())


@pytest.mark.parametrize(
    ("closed", "message"),
    [
        ([{"from": "31 February", "to": "3 March"}], r"closed\.1\.from: there is no 31 February.*1 to 28"),
        (
            [*LATE_SPRING, {"from": "1 Dec", "to": "20 May"}],
            "closed: two spans overlap, in 16 May–20 May. Join",
        ),
        ([{"from": "May", "to": "3 June"}], r"closed\.1\.from: May is not a day and a month"),
    ],
)
def test_bad_dates_are_refused_wherever_they_stand(closed, message):
    policy = {"name": "p", "f_month": 0.1}
    for more in (
        {"policy": [policy | {"closed": closed}]},
        {"policy": [policy | {"segments": {"pots": {"closed": closed}}}]},
    ):
        with pytest.raises(mse.InputError, match=message):
            mse.load_policies({"format": 1, "reference": "p"} | more)
    with pytest.raises(mse.InputError, match=message):
        mse.load_scenario(SQUID, {"today": {"f_month": 0.1, "closed": closed}})
