"""Without noise, the equilibrium is where the closed loop settles, with every implementation setting on."""

import numpy as np
import pytest

import mse
from mse.analysis.reference.points import long_run
from mse.core.calendars import whole_month_calendars
from mse.inputs.draws import Draws
from mse.inputs.measures import NO_MEASURES
from mse.inputs.policy import FixedPolicies
from mse.simulation.closed_loop import simulate, unmanaged
from mse.simulation.monthly_equilibrium import equilibrium
from tests.conftest import DATA
from tests.random_scenarios import fixed, random_scenario

SQUID = DATA / "cases" / "squid.toml"
DRAWS = 3
FEATURES = ["steepness", "costs", "segments", "flexible"]


def random_fishery(seed, features):
    """A scenario and its policies, the first of which is today's."""
    rng = np.random.default_rng([seed, 1])

    def uniform(low, high):
        low, high = sorted(rng.uniform(low, high, 2))
        return {"dist": "uniform", "low": low, "high": high}

    def months(chance):
        return (np.flatnonzero(rng.random(12) < chance) + 1).tolist()

    scenario = random_scenario(seed, "baranov")
    stock, recruitment = scenario["stock"], scenario["recruitment"]
    recruitment |= {"upwelling_cv": 0, "year_end_month": int(rng.integers(1, 13))}
    if seed % 2:  # one hatch, which leaves months with nothing to land
        recruitment["upwelling"] = np.eye(12)[rng.integers(12)].tolist()
    scenario["management"] = {"first_month": int(rng.integers(1, 13))}
    scenario["market"]["seasonal"] = rng.uniform(0.7, 1.3, 12).tolist()
    scenario["implementation"] = {
        "effort_shift": uniform(0, 1),
        "closed_season_share": uniform(0, 1),
        "undersized_share": uniform(0, 1),
        "undersized_from_ratio": rng.uniform(0.3, 0.9),
        "max_f_month": uniform(0.1, 0.5),
        "effort_cv": 0.3,
        "quota_cv": 0.3,
    }
    today = {"min_weight_g": 700, "closed_months": months(0.25)}
    todays_f = rng.uniform(0, 0.2, 12).tolist() if rng.random() < 0.6 else uniform(0.05, 0.2)
    scenario["today"] = today | {"f_month": todays_f}
    if "steepness" in features:
        # Every such stock has spawners.
        recruitment |= {"steepness": uniform(0.8, 0.99), "spawner_count": "deaths", "census_month": None}
        stock["min_mature_weight_g"] = 0
    if "costs" in features:
        scenario["costs"] = {"share_of_value": uniform(0.2, 0.6), "per_f_month": 50, "fixed_per_year": 100}
    if "flexible" in features:
        for grade in scenario["market"]["grades"]:
            grade["flexibility"] = uniform(0, 0.8)
    policies = [
        {"name": "today", "effort": 1} | today,
        {"name": "shut", "f_month": 0.3, "closed_months": list(range(1, 13))},
        *(
            {"name": f"p{place}", "min_weight_g": size_g, "closed_months": months(rng.uniform(0, 0.7))}
            | level
            for place, (size_g, level) in enumerate(
                [(300, {"effort": 3}), (1200, {"effort": 0.7}), (700, {"f_month": 0.9})]
                + 3 * [(900, {"f_month": 0.15})]
            )
        ),
    ]
    if "segments" in features:
        scenario.pop("costs", None)
        money = {"vessels": 3, "days_per_f": 100, "cost_per_day": uniform(1, 9), "fixed_cost": 20}
        traps = {"half_selected_g": 500, "steepness": 5, "discard_mortality": 0.2}
        segments = {
            "trawl": money | {"effort_share": 0.6, "catchability": uniform(0.8, 1.4), "crew_share": 0.3},
            "traps": money | {"effort_share": 0.4, "price_factor": 1.2, "gear": traps},
        }
        scenario["fleet"] = {"segments": segments}
        apart = {"traps": {"min_weight_g": 400, "closed_months": months(0.4)}}
        policies.append({"name": "apart", "f_month": 0.2, "segments": apart} | today)
    policy_set = mse.load_policies({"format": 1, "reference": "today", "policy": policies})
    return mse.load_scenario(scenario), policy_set.policy


def settled_run(draws, policies):
    """The last year's outcomes ``{name: [policy, draw]}``."""
    years = 150 if draws.scenario.recruitment.steepness else 4
    _, by_policy = simulate(
        draws.scenario,
        policies,
        policies[0],
        procedure_for=unmanaged,
        replicates=draws.count,
        years=years,
        seed=None,
        draws_of=lambda _: draws,
    )
    return {name: np.array([yearly[name][:, -1] for yearly in by_policy]) for name in by_policy[0]}


def assert_same(found, expected, name):
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-7 * np.abs(expected).max(), err_msg=name)


def features_of(seed):
    """Every combination comes twice in 32 seeds: with one hatch, and with many."""
    return [feature for bit, feature in enumerate(FEATURES, 1) if seed >> bit & 1]


@pytest.mark.parametrize("seed", range(32))
def test_the_grid_equals_the_settled_run(seed):
    scenario, policies = random_fishery(seed, features_of(seed))
    draws = Draws.random(scenario, range(DRAWS), seed)
    stock = equilibrium(draws, policies[0])
    levers = FixedPolicies.of(policies)
    run = settled_run(draws, policies)

    results = stock.results(levers)
    for place, metric in enumerate(stock.metrics):
        assert_same(results[:, place], run[metric], metric)
    assert_same(stock.f_year(levers), run["f_year"].mean(axis=1), "f_year")
    live_t, value = (
        np.array([stock.landings(policy) for policy in policies[:3]]).sum(axis=(3, 4)).swapaxes(0, 1)
    )
    assert_same(live_t, run["yield_t"][:3], "landings")
    assert_same(value, run["value"][:3], "value of landings")


@pytest.mark.parametrize("seed", range(16))
def test_the_yield_curve_equals_the_settled_run(seed):
    scenario, policies = random_fishery(seed, features_of(seed))
    policies = policies[:5]
    run = settled_run(Draws.point(scenario), policies)
    curve = [long_run(scenario, policy, np.array([scenario.usual_f(policy)])) for policy in policies]
    for metric in {"yield_t", "value", "spawners", "profit"} & set(run):
        assert_same([at_f[metric] for at_f in curve], run[metric], metric)


@pytest.mark.parametrize("seed", range(8))
def test_today_keeps_its_hatching_and_its_share_of_costs(seed):
    scenario, (today, *_) = random_fishery(seed, ["steepness", "costs"])
    draws = Draws.random(scenario, range(DRAWS), seed)
    run = settled_run(draws, [today])
    hatchlings = draws["recruitment.hatchlings"] * sum(scenario.recruitment.upwelling)
    assert_same(run["hatchlings"][0], hatchlings, "hatchlings")

    by_share = mse.load_scenario(scenario, {"costs.per_f_month": 0, "costs.fixed_per_year": 0})
    run = settled_run(Draws.random(by_share, range(DRAWS), seed), [today])
    assert_same(run["profit"], run["value"] * (1 - draws["costs.share_of_value"]), "profit")


@pytest.mark.parametrize("flexibility", [0, 0.5])
def test_fishing_a_stock_to_nothing_goes_on_costing(flexibility):
    """Eight months have legal animals, however few."""
    grades = [{"name": "all", "from_g": 0, "price_per_kg": 5, "flexibility": flexibility}]
    settings = {"today.f_month": 0.1, "today.min_weight_g": 100, "recruitment.steepness": 0.6}
    scenario = mse.load_scenario(SQUID, settings | {"costs.per_f_month": 1000, "market.grades": grades})
    policies = mse.load_policies(fixed(today=(100, [], 0.1), ruin=(100, [], 1))).policy
    draws = Draws.point(scenario)
    stock = equilibrium(draws, policies[0])
    *of_stock, on_grid = stock.results(FixedPolicies.of(policies))[1, :5, 0]
    assert not any(of_stock)
    on_curve = long_run(scenario, policies[1], np.ones(1))["profit"][0]
    assert [settled_run(draws, policies)["profit"][1, 0], on_grid, on_curve] == pytest.approx(3 * [-8000])


@pytest.mark.parametrize("history_f_month", [None, 0.03])
def test_flexible_prices_are_set_by_the_same_history(history_f_month):
    """The reference is not today's fishery, so the history's hatch is not today's either."""
    scenario, policies = random_fishery(4, ["steepness", "flexible"])
    scenario = scenario.model_copy(update={"history_years": 60, "history_f_month": history_f_month})
    draws = Draws.point(scenario)
    policies = policies[::-1]
    stock = equilibrium(draws, policies[0])
    value = stock.results(FixedPolicies.of(policies))[:, stock.metrics.index("value")]
    assert_same(value, settled_run(draws, policies)["value"], "value")


def test_a_calendar_is_the_same_alone_and_among_all():
    scenario, (today, *_) = random_fishery(1, ["costs"])
    stock = equilibrium(Draws.random(scenario, range(DRAWS), 1), today)
    rows = [("", 900, calendar, None, 2, NO_MEASURES) for calendar in whole_month_calendars()]
    among = stock.results(FixedPolicies.from_rows(rows))
    for calendar in (0, 7, 1234, 2730, 4094, 4095):
        np.testing.assert_array_equal(
            among[calendar], stock.results(FixedPolicies.from_rows([rows[calendar]]))[0]
        )
