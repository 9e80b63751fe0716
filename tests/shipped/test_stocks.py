"""The shipped stocks against the facts that their papers give."""

import tomllib

import numpy as np
import pytest

import mse
from mse.analysis.scenario_notes import has_constant_recruitment
from mse.assessment.cohort.fit import resolve
from mse.core.paths import shipped
from mse.inputs.distributions import point_of
from mse.inputs.draws import Draws
from mse.inputs.edit import edited_toml
from mse.inputs.load import load_scenario, policies_for
from mse.inputs.scenario import Origin
from mse.operating_model.market import list_prices_per_kg

STOCKS = ["asturias", "morocco", "channel-cuttlefish"]
CANNOT_COLLAPSE = ("mauritania-published", "two-season-squid")
"""The paper's own model; and an illustration whose two cohorts one pool of spawners would wrongly join."""
MAURITANIA = ["mauritania", "mauritania-published", "mauritania-literature"]
WITH_STEEPNESS = ["morocco", "channel-cuttlefish", "mauritania", "mauritania-literature"]


def reference_of(name):
    return policies_for(load_scenario(name), None, "run").reference_policy()


def central(name):
    """The scenario with every value at its point."""
    return load_scenario(name, {key: each.point() for key, each in load_scenario(name).uncertain().items()})


def years_under_reference(name, scenario=None, **options):
    reference = reference_of(name)
    only = {"format": 1, "reference": reference.name, "policy": [reference.model_dump(exclude_none=True)]}
    return mse.run(scenario or name, only, **options).tables["trajectories"]


def morocco_legal_numbers(season):
    """Legal-size animals and new recruits at the start of each month, by following each cohort."""
    scenario, policy = central("morocco"), reference_of("morocco")
    legal, recruits = np.zeros(13), np.zeros(13)
    for hatched in scenario.stock.seasons[season].months:
        alive, was_legal = (
            scenario.recruitment.hatchlings * scenario.recruitment.upwelling[hatched - 1],
            False,
        )
        for age, weight_g in enumerate(scenario.stock.seasons[season].female.weight_at_age_g):
            month, is_legal = (hatched + age - 1) % 12 + 1, weight_g >= policy.min_weight_g
            legal[month] += alive * is_legal
            recruits[month] += alive * (is_legal and not was_legal)
            fished = is_legal and month not in policy.closed_months
            alive, was_legal = (
                alive * np.exp(-scenario.stock.natural_mortality - policy.f_month * fished),
                is_legal,
            )
    return legal, recruits


@pytest.mark.parametrize("name", STOCKS + MAURITANIA)
def test_every_written_value_has_an_origin(name):
    scenario = load_scenario(name)
    keys = [key for key, _ in scenario.values(written_only=True) if not key.endswith(".name")]
    assert [key for key in keys if not scenario.origin_of(key)] == []
    assert scenario.fishery and scenario.description and scenario.caveats


@pytest.mark.parametrize("name", STOCKS + MAURITANIA)
def test_default_sets_share_a_reference_and_run(name):
    assert policies_for(load_scenario(name), None, "grid").reference_policy() == reference_of(name)
    summary = mse.run(name, replicates=4, years=3).summary
    yields = summary[summary.metric == "yield_t"]
    assert 6 <= len(yields) <= 10
    assert (yields["mean"] > 0).all()


@pytest.mark.parametrize("name", STOCKS)
def test_growth_mortality_and_prices_are_uncertain_and_keep_the_scale(name):
    scenario = load_scenario(name)
    prices = [f"market.grades.{grade.name}.price_per_kg" for grade in scenario.market.grades]
    assert {"stock.growth_factor", "stock.natural_mortality", *prices} <= set(scenario.uncertain())
    assert point_of(scenario.stock.growth_factor) == 1
    assert (np.diff(list_prices_per_kg(Draws.random(scenario, range(2000), seed=1))) > 0).all()
    drawn, held = (
        years_under_reference(name, each, replicates=300, years=9)[["yield_t", "value", "spawners"]].mean()
        for each in (scenario, central(name))
    )
    assert drawn.to_numpy() == pytest.approx(held.to_numpy(), rel=0.07)


@pytest.mark.parametrize("name", shipped("scenarios"))
def test_only_two_scenarios_cannot_collapse_and_caveats_are_few(name):
    scenario = load_scenario(name)
    assert has_constant_recruitment(scenario) == (name in CANNOT_COLLAPSE)
    assert (scenario.scale == "arbitrary") == (name in (*MAURITANIA, "reef-octopus"))
    assert len(scenario.caveats) <= 3


@pytest.mark.parametrize("name", WITH_STEEPNESS)
def test_today_is_the_reference_and_steepness_leaves_its_catch_alone(name):
    today, reference = load_scenario(name).today, reference_of(name)
    assert (today.f_month, today.min_weight_g, today.calendar) == (
        reference.f_month,
        reference.min_weight_g,
        reference.calendar,
    )
    linked, constant = (
        years_under_reference(name, deterministic=True, years=2, settings=settings).yield_t.to_numpy()
        for settings in ({}, {"recruitment.steepness": 1})
    )
    assert linked == pytest.approx(constant, rel=1e-5)


def test_the_range_of_steepness_sustains_any_f_that_a_fit_may_give():
    heavy = {"today.f_month": 3, "implementation.max_f_month": 6}
    linked, constant = (
        mse.grid("channel-cuttlefish", draws=5, settings=heavy | more).summary["mean"]
        for more in ({}, {"recruitment.steepness": 1})
    )
    assert linked.to_numpy() == pytest.approx(constant.to_numpy())


@pytest.mark.parametrize("name", WITH_STEEPNESS)
def test_a_stock_that_is_borrowed_as_a_species_does_not_lend_its_rules(name):
    assert resolve({"species": name})[0] == {}
    assert resolve({"species": name, "today.min_weight_g": 600})[0]["min_weight"] == 600


CURVE = {"kind": "beverton_holt", "recruit_age_months": 7, "b": 10, "Q": 1e7}


@pytest.mark.parametrize(
    "settings",
    [
        {"recruitment.curve": CURVE},
        {f"recruitment.curve.{key}": value for key, value in CURVE.items()},
        {"stock.spawning_mortality": 0},
        {"today": None},
    ],
)
def test_the_assumed_steepness_gives_way_to_a_setting_and_says_so(settings):
    scenario = load_scenario("mauritania", settings)
    assert scenario.recruitment.steepness is None
    assert "steepness" in scenario.remarks[-1]
    assert scenario.remarks[-1] in mse.grid(scenario, "mauritania-sizes", draws=4).notes
    written = edited_toml("mauritania", {"stock.female_share": 0.4}, Origin(kind="assumed"), settings)
    again = load_scenario(tomllib.loads(written))
    assert (again.recruitment, again.remarks) == (scenario.recruitment, scenario.remarks)


def test_a_curve_and_a_steepness_set_together_are_refused():
    with pytest.raises(mse.InputError, match="Keep one"):
        load_scenario("morocco", {"recruitment.curve": CURVE, "recruitment.steepness": 0.8})


def test_morocco_has_a_november_pulse_and_a_smaller_one_that_peaks_in_april():
    (main, main_recruits), (spring, spring_recruits) = map(morocco_legal_numbers, ["main", "spring"])
    assert main[11] + spring[11] == pytest.approx(80e6, rel=0.02)
    assert spring_recruits.sum() / (main[11] + spring[11]) == pytest.approx(0.22, abs=0.005)
    assert list(np.flatnonzero(main_recruits)) == [11]
    assert list(np.flatnonzero(spring_recruits)) == [2, 3, 4, 5, 6]
    assert spring_recruits.argmax() == 4


def test_morocco_follows_a_two_pulse_depletion_model():
    (main, _), (spring, recruits) = map(morocco_legal_numbers, ["main", "spring"])
    season = [11, 12, 1, 2, 3, 4, 5, 6, 7, 8]
    depleted = [main[11] + spring[11]]
    for month in season[1:]:
        depleted.append(depleted[-1] * np.exp(-0.1 - reference_of("morocco").f_month) + recruits[month])
    assert (main + spring)[season] == pytest.approx(depleted, rel=0.07)


def test_morocco_catches_lie_in_the_published_ranges():
    (main, main_recruits), (spring, spring_recruits) = map(morocco_legal_numbers, ["main", "spring"])
    f_month = reference_of("morocco").f_month
    caught = np.delete(main + spring, [9, 10]).sum() * f_month / (f_month + 0.1) * -np.expm1(-f_month - 0.1)
    assert 0.25 < caught / (main_recruits + spring_recruits).sum() < 0.8
    # The published range is that of one stock's years, so it leaves out our doubt about the stock.
    years = years_under_reference("morocco", central("morocco"), replicates=50, years=20)
    low, high = years.yield_t.quantile([0.05, 0.95])
    assert 25_000 < low < high < 110_000


def test_cuttlefish_second_year_follows_the_published_rates():
    scenario = load_scenario("channel-cuttlefish")
    weights_g = np.array(scenario.stock.seasons["all"].female.weight_at_age_g)
    assert 12 * np.diff(np.log(weights_g[12:])) == pytest.approx(1.542, abs=0.01)
    assert 12 * point_of(scenario.stock.natural_mortality) == pytest.approx(0.657)
    assert scenario.gear.discard_mortality.support() == (0.69, 1)


def test_cuttlefish_weigh_about_15000_t_at_age_one():
    scenario, policy = load_scenario("channel-cuttlefish"), reference_of("channel-cuttlefish")
    gear, weights_g = scenario.gear, np.array(scenario.stock.seasons["all"].female.weight_at_age_g)
    selected = 1 / (1 + np.exp(-gear.steepness * (weights_g / gear.half_selected_g - 1)))
    dying = np.where(weights_g >= policy.min_weight_g, 1, point_of(gear.discard_mortality))
    f_from_july = policy.f_month * np.tile(np.roll(scenario.implementation.seasonal_f, -6), 2)
    z = point_of(scenario.stock.natural_mortality) + f_from_july * selected * dying
    alive = scenario.recruitment.hatchlings * np.exp(-np.cumsum(z))
    assert alive[11] * weights_g[12] / 1e6 == pytest.approx(15_000, rel=0.03)
    # Nearly all are mature by the census, at 23 months.
    spawners = years_under_reference("channel-cuttlefish", deterministic=True, years=2).spawners
    assert spawners.to_numpy() == pytest.approx(alive[22], rel=0.002)
