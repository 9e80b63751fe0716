"""Growth in length, limits by length and by greatest weight, and natural mortality that varies with age."""

import math
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest

import mse
from mse.analysis.reference.points import long_run
from mse.inputs.draws import Draws
from mse.inputs.load import document_of, policies_for
from mse.inputs.policy import FixedPolicies, Policy
from mse.management.procedure import _context
from mse.operating_model import numpy_model
from mse.operating_model.hatching import hatchlings_per_recruit
from mse.operating_model.life_table import life_table
from mse.simulation.monthly_equilibrium import equilibrium
from tests.simulation.test_grid_equals_run import assert_same, features_of, random_fishery, settled_run

AGES = 12
GROWTH = {
    "length_max_mm": 200,
    "k_per_month": 0.25,
    "t0_months": -0.5,
    "mature_weight_g": 32,
    "mature_steepness": 8,
}
SHRIMP = {
    "format": 1,
    "name": "shrimp",
    "accounting": "baranov",
    "stock": {
        "lifespan_months": AGES,
        "female_share": 0.5,
        "natural_mortality": 0.2,
        "spawning_mortality": 0,
        "min_mature_weight_g": 0,
        "max_weight_g": 200,
        # 2⁻¹⁷, so that weights are exact in binary.
        "length_weight": {"a": 1 / 131072, "b": 3},
        "seasons": {"all": {"months": list(range(1, 13)), "female": GROWTH, "male": GROWTH}},
    },
    "recruitment": {
        "hatchlings": 1e6,
        "upwelling": [1] + 11 * [0],
        "spawner_count": "census",
        "census_month": 9,
    },
    "market": {
        "currency": "EUR",
        "gutted_ratio": 1,
        "grades": [{"name": "all", "from_g": 0, "price_per_kg": 5}],
    },
    "gear": {"half_selected_g": 4, "steepness": 3, "discard_mortality": 0.4},
    "today": {"f_month": 0.3},
}
WEIGHT_AT_MM = {64: 2.0, 96: 6.75, 128: 16.0, 160: 31.25}
WEIGHTS_G = [(200 * (1 - math.exp(-0.25 * (age + 0.5)))) ** 3 / 131072 for age in range(AGES)]


def shrimp(**settings):
    return mse.load_scenario(SHRIMP, {key.replace("__", "."): value for key, value in settings.items()})


def policy_set(*policies, grid=None):
    document = {"format": 1, "reference": policies[0]["name"], "policy": list(policies)}
    return document | ({"grid": [grid]} if grid else {})


def test_weight_follows_length_and_the_pace_multiplies_k():
    np.testing.assert_allclose(life_table(Draws.point(shrimp())).weight_g[0, 0], 2 * [WEIGHTS_G])
    paced = shrimp(stock__growth_factor=2, stock__weight_cv=0.2)
    faster = mse.load_scenario(SHRIMP, {"stock.seasons.all.female.k_per_month": 0.5})
    groups_g = life_table(Draws.point(paced)).weight_g[0, 0, :9]
    np.testing.assert_allclose(groups_g.mean(axis=0), life_table(Draws.point(faster)).weight_g[0, 0, 0])
    np.testing.assert_allclose(groups_g.std(axis=0) / groups_g.mean(axis=0), 0.2, rtol=1e-3)


def test_animals_younger_than_t0_weigh_nothing():
    scenario = mse.load_scenario(SHRIMP, {"stock.seasons.all.female.t0_months": 1.5})
    assert (life_table(Draws.point(scenario)).weight_g[0, 0, 0] > 0).tolist() == 2 * [False] + 10 * [True]


def lorenzen(weight_g):
    return (max(weight_g, 0.32) / 32) ** -0.288


@pytest.mark.parametrize(
    ("by_age", "factors"),
    [
        (None, AGES * [1]),
        ([3, 2, *10 * [0.5]], [3, 2, *10 * [0.5]]),
        ("lorenzen", list(map(lorenzen, WEIGHTS_G))),
    ],
)
def test_one_cohort_followed_by_hand_under_a_slot_limit(by_age, factors):
    scenario = shrimp(stock__natural_mortality_by_age=by_age)
    alive, yield_t = 1e6, 0.0
    for weight_g, factor in zip(WEIGHTS_G, factors, strict=True):
        caught = 0.3 / (1 + math.exp(-3 * (weight_g / 4 - 1)))
        is_legal = 6.75 <= weight_g <= 30
        z = 0.2 * factor + (caught if is_legal else 0.4 * caught)
        yield_t += is_legal * alive * caught / z * -math.expm1(-z) * weight_g / 1e6
        alive *= math.exp(-z)

    slot = {"name": "slot", "f_month": 0.3, "min_length_mm": 96, "max_weight_g": 30}
    (policy,) = policies_for(scenario, policy_set(slot), "grid").policy
    draws = Draws.point(scenario)
    stock = equilibrium(draws, policy)
    cohorts = numpy_model.cohorts_of(stock.life, stock.hatchlings)
    found = [
        stock.results(FixedPolicies.of([policy]))[0, 0, 0],
        stock.landings_t(policy).sum(),
        numpy_model.yearly_results(cohorts, 6.75, policy.calendar, 0.3, 30)[0, 0],
        settled_run(draws, [policy])["yield_t"][0, 0],
        long_run(scenario, policy, np.array([0.3]))["yield_t"][0],
    ]
    assert found == pytest.approx(5 * [yield_t])
    per_recruit = hatchlings_per_recruit(stock.life, np.eye(12)[:1], 3)
    assert per_recruit == pytest.approx(math.exp(0.2 * sum(factors[:3])))


@pytest.mark.parametrize("seed", range(16))
def test_the_grid_equals_the_settled_run(seed):
    rng = np.random.default_rng([seed, 2])
    scenario, policies = random_fishery(2 * seed + seed % 2, features_of(2 * seed))
    document = document_of(scenario)
    stock = document["stock"]
    stock |= {"length_weight": {"a": 1e-4, "b": 3}, "max_weight_g": 1e5}
    ages = stock["lifespan_months"]
    stock["natural_mortality_by_age"] = "lorenzen" if seed % 3 else rng.uniform(0.3, 2, ages).tolist()
    for season in stock["seasons"].values():
        for sex in ("female", "male"):
            season[sex] = {key: value for key, value in season[sex].items() if key.startswith("mature")} | {
                "length_max_mm": {"dist": "uniform", "low": 300, "high": 380},
                "k_per_month": rng.uniform(2, 4) / ages,
                "t0_months": {"dist": "uniform", "low": -1, "high": -0.3},
            }
    del document["today"]["min_weight_g"]
    document["today"] |= {"min_length_mm": 190, "max_weight_g": 2500}
    scenario = mse.load_scenario(document)
    stated = [document_of(each) | {"max_weight_g": rng.uniform(1300, 3000)} for each in policies]
    stated[0] |= {"min_weight_g": 0, "min_length_mm": 190, "max_weight_g": 2500}
    stated[-2] |= {"min_weight_g": 900, "closed_months": stated[-3].get("closed_months", [])}
    policies = policies_for(scenario, policy_set(*stated), "grid").policy

    draws = Draws.random(scenario, range(3), seed)
    found = equilibrium(draws, policies[0])
    results, run = found.results(FixedPolicies.of(policies)), settled_run(draws, policies)
    assert run["yield_t"][0].all()
    for place, metric in enumerate(found.metrics):
        assert_same(results[:, place], run[metric], metric)


def test_a_rule_assumes_the_mortality_of_the_animals_that_it_fishes():
    scenario = shrimp(stock__natural_mortality_by_age=[9, 5, *10 * [0.5]])
    assert WEIGHTS_G[1] < 5 < WEIGHTS_G[2]
    policy = Policy(name="rule", f_month=0.1, min_weight_g=5)
    assert _context(policy, scenario, policy).natural_mortality == pytest.approx(0.1)


def fishery(as_length):
    """The same scenario and policies, with every minimum as a length or as its weight."""

    def size(length_mm):
        return {"min_length_mm": length_mm} if as_length else {"min_weight_g": WEIGHT_AT_MM[length_mm]}

    scenario = deepcopy(SHRIMP)
    scenario["today"] |= size(96)
    scenario["stock"]["natural_mortality"] = {"dist": "uniform", "low": 0.1, "high": 0.3}
    scenario["recruitment"]["steepness"] = 0.8
    money = {"vessels": 3, "days_per_f": 100, "cost_per_day": 1, "fixed_cost": 20, "effort_share": 0.5}
    scenario["fleet"] = {"on_request": True, "segments": {"trawl": money, "traps": money}}
    named = [{"name": "today", "effort": 1} | size(96), {"name": "larger", "effort": 1} | size(128)]
    apart = {"name": "apart", "effort": 1, "segments": {"traps": size(160)}} | size(64)
    grid = {key: [size(each)[key] for each in (64, 160)] for key in size(64)} | {"effort": 0.8}
    return scenario, policy_set(*named, grid=grid), policy_set(*named, apart)


def in_two_areas(scenario, policies):
    """The second policy's size also holds in one area, today and in a grid."""
    larger = {"north": {key: value for key, value in policies["policy"][1].items() if key.startswith("min")}}
    scenario["areas"] = {"north": {"share": 0.3}, "south": {"share": 0.7}}
    scenario["today"]["areas"] = policies["policy"][0]["areas"] = policies["grid"][0]["areas"] = larger
    return scenario, policies


JOBS = {
    "grid": lambda scenario, policies, _: mse.grid(scenario, policies, draws=20),
    "segments": lambda scenario, _, apart: mse.grid(scenario, apart, draws=20),
    "areas": lambda scenario, policies, _: mse.grid(*in_two_areas(scenario, policies), draws=20),
    "advise": lambda scenario, policies, _: mse.advise(scenario, policies, draws=20, replicates=20, years=2),
    "run": lambda scenario, policies, _: mse.run(scenario, policies, replicates=20, years=3),
    "reference": lambda scenario, *_: mse.reference(scenario),
    "tune": lambda scenario, policies, _: mse.tune(
        scenario, policies, policy="larger", vary={"effort": (0.2, 2)}, replicates=20, years=3
    ),
    "sweep": lambda scenario, policies, _: mse.sweep(
        {
            "format": 1,
            "job": "grid",
            "scenarios": ["shrimp"],
            "draws": 20,
            "vary": {"stock.growth_factor": [0.9, 1.1]},
        },
        scenario=scenario,
        policies=policies,
    ),
}


@pytest.mark.parametrize("job", JOBS)
def test_a_length_gives_the_numbers_of_its_weight(job):
    by_length, by_weight = (JOBS[job](*fishery(as_length)).summary for as_length in (True, False))
    pd.testing.assert_frame_equal(by_length.select_dtypes("number"), by_weight.select_dtypes("number"))


def test_names_say_the_length_and_a_stored_set_holds_no_weight():
    scenario, policies, _ = fishery(as_length=True)
    weighed = policies_for(mse.load_scenario(scenario), policies, "grid")
    assert weighed.levers().names[2:] == ["64 mm, no closure, effort 0.8", "160 mm, no closure, effort 0.8"]
    assert "min_weight_g" not in str([document_of(weighed), *map(document_of, weighed.policies())])
    heavier = mse.load_scenario(scenario, {"stock.length_weight.a": 2 / 131072})
    assert heavier.today.min_weight_g == 13.5
    assert policies_for(heavier, weighed, "grid").levers().min_weight_g.tolist() == [13.5, 32, 4, 62.5]


FEMALE = "stock.seasons.all.female"


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"stock.length_weight": None}, "stock.length_weight: missing, and length_max_mm needs it"),
        ({"stock.length_weight.a": 0.0076}, "length_max_mm: the oldest .* grams and millimetres"),
        ({f"{FEMALE}.k_per_month": None}, "female.k_per_month: missing"),
        ({f"{FEMALE}.t0_months": 11}, "Lower t0_months"),
        ({f"{FEMALE}.growth_per_day": 0.01}, "female: give exactly one of"),
        ({f"{FEMALE}.length_max_mm": None, f"{FEMALE}.growth_per_day": 0.01}, "k_per_month: only growth by"),
        ({"stock.natural_mortality_by_age": [2, 1]}, "natural_mortality_by_age: has 2 multipliers. Give 12"),
        ({"stock.natural_mortality_by_age": 12 * [-1]}, "natural_mortality_by_age.1: "),
        ({"stock.natural_mortality_by_age": "weight"}, 'natural_mortality_by_age: .* or "lorenzen"'),
        ({"today.min_length_mm": 96, "today.min_weight_g": 5}, "today.min_length_mm: .* not both"),
        ({"today.min_length_mm": 96, "today.max_weight_g": 6.75}, "today.max_weight_g: 6.75 g is not above"),
        ({"today.min_weight_g": 9, "today.max_weight_g": 5}, "today.max_weight_g: 5 g is not above"),
    ],
)
def test_a_bad_scenario_names_the_key_and_the_fix(settings, error):
    with pytest.raises(mse.InputError, match=error):
        mse.load_scenario(SHRIMP, settings)


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ({"min_length_mm": 96, "min_weight_g": 5}, "min_length_mm: .* not both"),
        ({"min_weight_g": 5, "max_weight_g": 5}, "max_weight_g: 5 g is not above the minimum size of 5 g"),
        (
            {"min_length_mm": 128, "max_weight_g": 9},
            "max_weight_g: 9 g is not above the minimum size of 16 g",
        ),
    ],
)
def test_bad_sizes_are_refused_in_a_policy_and_a_grid(keys, error):
    today = {"name": "today", "f_month": 0.1}
    with pytest.raises(mse.InputError, match=f"policy.today.{error}"):
        mse.grid(SHRIMP, policy_set(today | keys))
    with pytest.raises(mse.InputError, match=f"grid.1.{error}"):
        mse.grid(SHRIMP, policy_set(today, grid=keys | {"f_month": 0.1}))


def test_a_length_needs_a_length_weight():
    today, length = {"name": "today", "f_month": 0.1}, {"min_length_mm": 96}
    fix = "min_length_mm: a length needs stock.length_weight"
    for place, policies in {
        "policy.today": policy_set(today | length),
        "policy.today.segments.traps": policy_set(today | {"segments": {"traps": length}}),
        "grid.1": policy_set(today, grid=length | {"f_month": 0.1}),
    }.items():
        with pytest.raises(mse.InputError, match=f"{place}.{fix}"):
            mse.grid("mauritania", policies)
    with pytest.raises(
        mse.InputError, match=r"mauritania: stock\.length_weight: the policies have minimum lengths"
    ):
        mse.grid(SHRIMP, policy_set(today | length), also=["mauritania"], draws=20)
    with pytest.raises(mse.InputError, match=f"today.{fix}"):
        mse.load_scenario("mauritania", {"today": length | {"f_month": 0.1}})
