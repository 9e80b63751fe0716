"""A stock in several areas: known answers, a plain NumPy statement, and the grid against the settled run."""

import datetime as dt

import numpy as np
import pytest
from scipy.special import exprel

import mse
from mse.analysis.policy_notes import closure_notes
from mse.analysis.portrait import portrait
from mse.analysis.reference.points import long_run
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy
from mse.management.procedure import procedure_for
from mse.operating_model.area_effort import hatch_by_area
from mse.operating_model.areas import in_area
from mse.operating_model.hatching import mean_hatchlings
from mse.operating_model.life_table import life_table
from mse.operating_model.numpy_model import cohorts_of
from mse.simulation.closed_loop import simulate
from mse.simulation.monthly_equilibrium import equilibrium
from tests.conftest import DATA
from tests.random_scenarios import random_scenario
from tests.simulation.test_grid_equals_run import assert_same, features_of, random_fishery

REEF = DATA / "cases" / "reef.toml"
FIFTH = {"areas.flat.share": 0.2, "areas.rest.share": 0.8}
WINTER = {"closed_months": [6, 7, 8]}
ALL_YEAR = {"closed_months": list(range(1, 13))}


def policy(**keys):
    return Policy.model_validate({"name": "p", "min_weight_g": 150, "f_month": 0.5} | keys)


def settled(settings, **keys):
    """The reef's yield, value, spawners, spawner biomass and year's F."""
    stock = equilibrium(Draws.point(mse.load_scenario(REEF, settings)), policy())
    levers = FixedPolicies.of([policy(**keys)])
    return np.append(stock.results(levers)[0, :4, 0], stock.f_year(levers))


def run(draws, policies, years, seed=None, threads=1):
    _, by_policy = simulate(
        draws.scenario,
        policies,
        policies[0],
        procedure_for=procedure_for,
        replicates=draws.count,
        years=years,
        seed=seed,
        threads=threads,
        draws_of=(lambda _: draws) if seed is None else None,
    )
    return {name: np.array([yearly[name] for yearly in by_policy]) for name in by_policy[0]}


def test_closing_a_fifth_of_the_reef_from_june_to_august():
    def gain(settings, **keys):
        return 100 * (settled(settings, **keys) / settled({}) - 1)[[2, 0]]

    spawners, yield_t = gain(FIFTH, areas={"flat": WINTER})
    assert (round(spawners, 1), round(yield_t, 2)) == (18.3, 0.74)
    less_f = gain({"implementation.seasonal_f": 5 * [1] + 3 * [0.8] + 4 * [1]}, f_month=0.5 * 11.4 / 12)
    assert (round(less_f[0], 1), round(less_f[1], 2)) == (10.8, 0.82)
    # Animals mix once a month, so 0.2 + 0.8 exp(−F) escape the gear, a little over exp(−0.8 F).
    mixed = gain(FIFTH | {"stock.mixing": 1}, areas={"flat": WINTER})
    assert less_f[0] < mixed[0] < (less_f[0] + spawners) / 2


def test_under_light_fishing_full_mixing_makes_a_closure_a_cut_in_f():
    usual = settled({}, f_month=0.01)
    mixed = settled(FIFTH | {"stock.mixing": 1}, f_month=0.01, areas={"flat": ALL_YEAR})
    assert mixed - usual == pytest.approx(settled({}, f_month=0.008) - usual, rel=0.01)


def test_areas_that_do_not_mix_sum_to_their_separate_runs():
    shares = {"a": (0.2, 0.4), "b": (0.3, 0.3), "c": (0.5, 0.3)}
    settings = {"areas": {name: {"share": s, "effort_share": e} for name, (s, e) in shares.items()}}
    dates = {"closed": [{"from": "16 May", "to": "10 July"}]}
    sizes = {"min_weight_g": 600, "max_weight_g": 3000}
    together = settled(settings, closed_months=[5], areas={"a": dates, "b": sizes, "c": {"effort": 0.5}})
    apart = [
        0.2 * settled({}, closed_months=[5], f_month=1.0, **dates),
        0.3 * settled({}, closed_months=[5], **sizes),
        0.5 * settled({}, closed_months=[5], f_month=0.15),
    ]
    assert together == pytest.approx(sum(apart), rel=1e-10)


def test_a_permanent_reserve_holds_its_share_of_the_unfished_stock():
    expected = 0.2 * settled({}, f_month=0) + 0.8 * settled({})
    assert settled(FIFTH, areas={"flat": ALL_YEAR}) == pytest.approx(expected, rel=1e-10)


def test_displaced_effort_crowds_the_open_area_and_is_still_paid_for():
    found = settled(FIFTH | {"implementation.area_shift": 1}, areas={"flat": ALL_YEAR})
    assert found == pytest.approx(0.2 * settled({}, f_month=0) + 0.8 * settled({}, f_month=0.625), rel=1e-10)
    assert found[-1] == pytest.approx(6)


def test_the_rush_is_real_effort_which_the_ceiling_holds():
    rush = FIFTH | {"implementation.opening_rush": 4}
    assert settled(rush, areas={"flat": WINTER})[-1] == pytest.approx(0.5 * (8 + 3 * 0.8 + 1.6))
    held = rush | {"implementation.max_f_month": 0.6}
    assert settled(held, areas={"flat": WINTER})[-1] == pytest.approx(0.5 * (8 + 3 * 0.8) + 0.6)
    stock = equilibrium(Draws.point(mse.load_scenario(REEF, held)), policy())
    assert stock.held_at_ceiling(FixedPolicies.of([policy(), policy(areas={"flat": WINTER})])).tolist() == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("last", "extra_months"),
    [("1 May", 2 / 31), ("10 May", 20 / 31), ("31 May", -1 + 3), ("30 June", -2 + 3)],
)
def test_the_rush_lasts_as_long_as_the_closure_and_at_most_a_month(last, extra_months):
    """Each closed day loses a day's effort, and each rushed day adds three."""
    found = settled(FIFTH | {"implementation.opening_rush": 4}, closed=[{"from": "1 May", "to": last}])
    assert found[-1] == pytest.approx(0.5 * (12 + extra_months))


def test_closing_every_area_is_closing_the_fishery():
    habits = {"opening_rush": 2, "area_shift": 0.5, "effort_shift": 0.4, "closed_season_share": 0.1}
    settings = FIFTH | {"implementation": habits}
    each = settled(settings, areas={"flat": WINTER, "rest": WINTER})
    assert each == pytest.approx(settled(settings, **WINTER), rel=1e-12)


def test_a_rotation_starts_with_its_first_area_and_keeps_a_closure_whole_over_new_year():
    draws = Draws.point(mse.load_scenario(REEF, FIFTH))
    rotation = policy(rotation={"areas": ["flat", "rest"], "closed_months": [11, 12, 1]})
    f_year = run(draws, [policy(), rotation], 3)["f_year"][1, 0]
    assert f_year == pytest.approx(6 - 0.5 * np.array([0.8 + 2 * 0.2, 0.2 + 2 * 0.8, 0.8 + 2 * 0.2]))


def test_a_quota_is_taken_from_the_open_area_alone():
    quota = {"f_month": None, "rule": {"kind": "constant_catch", "catch_t": 40}}
    beside_reserve = run(
        Draws.point(mse.load_scenario(REEF, FIFTH)), [policy(), policy(**quota, areas={"flat": ALL_YEAR})], 30
    )
    smaller = Draws.point(mse.load_scenario(REEF, {"recruitment.hatchlings": 80_000}))
    alone = run(smaller, [policy(), policy(**quota)], 30)
    assert beside_reserve["yield_t"][1, 0, -1] == pytest.approx(40)
    assert beside_reserve["f_year"][1, 0, -1] == pytest.approx(0.8 * alone["f_year"][1, 0, -1])


def test_drawn_shares_are_brought_to_a_sum_of_one():
    drawn = {"dist": "uniform", "low": 0.1, "high": 0.3}
    for rest, expected in (({"share": 0.8}, lambda s: s / (s + 0.8)), ({}, lambda s: s)):
        scenario = mse.load_scenario(REEF, {"areas": {"flat": {"share": drawn}, "rest": rest}})
        draws = Draws.random(scenario, range(20), 1)
        flat = expected(draws["areas.flat.share"])
        np.testing.assert_allclose(hatch_by_area(draws), [flat, 1 - flat])


def with_areas(seed, rng, scenario):
    """The scenario on three areas, and some measures for them."""

    def span():
        first = dt.date(2001, 1, 1) + dt.timedelta(int(rng.integers(365)))
        last = first + dt.timedelta(int(rng.integers(10, 150)))
        return {"closed": [{"from": f"{first:%d %B}", "to": f"{last:%d %B}"}]}

    areas = {name: {"share": share} for name, share in zip("abc", rng.dirichlet([4, 4, 4]), strict=True)}
    if seed % 3 == 0:
        for area, share in zip(areas.values(), rng.dirichlet([4, 4, 4]), strict=True):
            area["effort_share"] = share
    settings = {"areas": areas, "stock.mixing": {"dist": "uniform", "low": 0, "high": 0.6} if seed % 4 else 0}
    settings["implementation.area_shift"] = {"dist": "uniform", "low": 0, "high": 1}
    settings["implementation.opening_rush"] = rng.uniform(1, 3) if seed % 5 else 1
    by_area = {"a": span(), "b": {"min_weight_g": 1100, "effort": 0.6}}
    measures = {"areas": by_area, "rotation": {"areas": ["c", "b"]} | span()}
    return mse.load_scenario(scenario, settings), measures, span()


def daily_f(draws, rules, years):
    """``[month, area, draw]``, over that many calendar years, worked out day by day."""
    areas = draws.scenario.areas
    share = np.array([draws[f"areas.{name}.share"] for name in areas])
    usual = np.array([area.effort_share or area.share for area in areas.values()])[:, None]
    usual = usual * np.array([[rules.areas[name].effort if name in rules.areas else 1] for name in areas])

    def closed_on(day):
        year, of_year = divmod(day, 365)

        def covers(calendar):
            return bool(calendar.closed_days >> of_year & 1)

        began_last_year = any(of_year <= last < first for first, last in rules.rotation.calendar.spans)
        turn = rules.rotation.areas[(year - began_last_year) % 2]
        own = [name in rules.areas and covers(rules.areas[name].calendar) for name in areas]
        rotating = [name == turn and covers(rules.rotation.calendar) for name in areas]
        return np.array(own) | np.array(rotating) | covers(rules.calendar)

    dates = [dt.date(2001, 1, 1) + dt.timedelta(day) for day in range(365)]
    length = np.bincount([date.month for date in dates])
    f = np.zeros((12 * years, *share.shape))
    rush_until = np.full(len(areas), -99)
    days_closed = np.zeros(len(areas), int)
    for day in range(-80, 365 * years):
        month, closed = dates[day % 365].month, closed_on(day)
        rush_days = ~closed * np.minimum(days_closed, length[month])
        rush_until = np.maximum(rush_until, day + rush_days)
        days_closed = closed * (days_closed + 1)
        if day >= 0 and not closed.all():
            moved = draws["implementation.area_shift"] * usual[closed].sum()
            effort = ~closed[:, None] * (usual + moved * usual / usual[~closed].sum())
            effort[day < rush_until] *= draws["implementation.opening_rush"]
            f[12 * (day // 365) + month - 1] += rules.f_month * effort / share / length[month]
    return f, share


@pytest.mark.parametrize("seed", range(12))
def test_every_hatchling_is_accounted_for_across_areas(seed):
    rng = np.random.default_rng([seed, 2])
    document = random_scenario(seed, "baranov")
    document["recruitment"] |= {"upwelling_cv": 0, "spawner_count": "deaths", "census_month": None}
    scenario, measures, closure = with_areas(seed, rng, document)
    rules = policy(min_weight_g=500, f_month=0.3, **measures, **closure)
    draws = Draws.random(scenario, range(2), seed)
    cohorts = cohorts_of(life_table(draws), mean_hatchlings(draws))
    ages = cohorts.weight_g.shape[-1]
    f, share = daily_f(draws, rules, years=2)
    legal_from_g = np.array([500, 1100, 500])[:, None, None]
    mixing = draws["stock.mixing"][:, None]

    # The cohorts of one cycle, each followed through its life as [area, draw, group].
    totals = dict.fromkeys(["hatched", "dead", "yield_t", "discards_t", "spawners"], 0)
    for hatched in range(24):
        numbers = share[..., None] * cohorts.hatchlings[:, hatched % 12, :, 0]
        totals["hatched"] += numbers.sum(axis=(0, 2))
        for age in range(ages):
            at = np.s_[:, hatched % 12, :, age]
            caught = f[(hatched + age) % 24, ..., None] * cohorts.selectivity[at]
            landed = caught * (cohorts.weight_g[at] >= legal_from_g)
            discarded = (caught - landed) * cohorts.discard_mortality[:, 0, 0]
            natural = np.broadcast_to(cohorts.natural_mortality, cohorts.weight_g.shape)[at]
            z = natural + cohorts.spawning_rate[at] + landed + discarded
            lived = numbers * exprel(-z)
            totals["dead"] += (lived * z).sum(axis=(0, 2))
            totals["yield_t"] += (lived * landed * cohorts.weight_g[at]).sum(axis=(0, 2)) / 1e6
            totals["discards_t"] += (lived * discarded * cohorts.weight_g[at]).sum(axis=(0, 2)) / 1e6
            totals["spawners"] += (lived * cohorts.spawners_each[at]).sum(axis=(0, 2))
            numbers = numbers * np.exp(-z)
            numbers = numbers + mixing * (share[..., None] * numbers.sum(axis=0) - numbers)
        totals["dead"] += numbers.sum(axis=(0, 2))

    found = {name: values[0, :, -2:].sum(axis=1) for name, values in run(draws, [rules], 2).items()}
    assert_same(found["hatchlings"], totals["dead"], "every hatchling dies once")
    assert_same(found["hatchlings"], totals["hatched"], "hatchlings")
    assert_same(found["f_year"], (f * share).sum(axis=(0, 1)), "effort")
    for name in ("yield_t", "discards_t", "spawners"):
        assert_same(found[name], totals[name], name)


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_the_grid_and_the_yield_curve_equal_the_settled_run(seed):
    rng = np.random.default_rng([seed, 3])
    features = features_of(seed)
    scenario, policies = random_fishery(seed, features)
    scenario, measures, _ = with_areas(seed, rng, scenario)
    if seed % 2:
        scenario = mse.load_scenario(scenario, {"today.areas": measures["areas"]})
    if "steepness" in features:
        # Hatching would follow the cycle, which the grid leaves out.
        del measures["rotation"]
    own = [Policy.model_validate(each.model_dump(exclude_unset=True) | measures) for each in policies[-2:]]
    policies = [Policy.of_today(scenario.today), policies[2], *own]
    years = 150 if "steepness" in features else 6

    draws = Draws.random(scenario, range(2), seed)
    stock, levers = equilibrium(draws, policies[0]), FixedPolicies.of(policies)
    expected = {name: values[..., -2:].mean(axis=2) for name, values in run(draws, policies, years).items()}
    results = stock.results(levers)
    for place, metric in enumerate(stock.metrics):
        assert_same(results[:, place], expected[metric], metric)
    assert_same(stock.f_year(levers), expected["f_year"].mean(axis=1), "f_year")
    assert_same(stock.landings_t(policies[-1]).sum(axis=(1, 2)), expected["yield_t"][-1], "landings")
    assert_same(expected["hatchlings"][0], mean_hatchlings(draws).sum(axis=1), "today keeps its hatch")

    if "flexible" not in features:
        at_points = run(Draws.point(scenario), policies[::3], years)
        curve = long_run(scenario, policies[-1], np.array([scenario.usual_f(policies[-1])]))
        for metric in {"yield_t", "spawners", "profit"} & set(at_points):
            assert_same(curve[metric], at_points[metric][1, :, -2:].mean(axis=1), metric)


def test_costs_keep_their_share_of_todays_value_under_todays_rotation():
    today = {"f_month": 0.5, "rotation": {"areas": ["flat", "rest"]} | WINTER}
    settings = {"today": today, "costs.share_of_value": 0.4, "implementation.opening_rush": 2}
    scenario = mse.load_scenario(REEF, FIFTH | settings)
    found = run(Draws.point(scenario), [Policy.of_today(scenario.today)], 2)
    assert found["profit"].sum() == pytest.approx(0.6 * found["value"].sum())


def test_results_do_not_depend_on_the_blocks():
    scenario, measures, _ = with_areas(1, np.random.default_rng(1), random_scenario(1, "baranov"))
    draws, policies = Draws.random(scenario, range(3), 1), [policy(), policy(**measures)]
    together, apart = (run(draws, policies, 3, seed=1, threads=threads) for threads in (1, 3))
    for name in ("yield_t", "spawners", "f_year"):
        np.testing.assert_array_equal(together[name], apart[name])


def test_the_portrait_of_a_cohort_follows_it_through_every_area():
    def biomass_kg(settings, **keys):
        cohort = portrait(mse.load_scenario(REEF, settings), policy(**keys))["cohort"]
        return cohort["biomass_kg"].to_numpy().reshape(2, -1)

    unfished, fished = biomass_kg({})
    beside_reserve = biomass_kg(FIFTH | {"management.first_month": 4}, areas={"flat": ALL_YEAR})[1]
    assert beside_reserve == pytest.approx(0.2 * unfished + 0.8 * fished)


def test_a_size_for_an_area_binds_every_segment_and_a_larger_one_of_their_own_holds():
    segments = {"pots": {"min_weight_g": 900}, "spears": {"min_weight_g": 50}, "nets": WINTER}
    own = in_area(policy(segments=segments, areas={"flat": {"min_weight_g": 500}}), "flat")
    assert [own.min_weight_for(name) for name in (*segments, "traps")] == [900, 500, 500, 500]


def test_the_known_past_is_fished_under_todays_areas():
    today = {"f_month": 0.5, "min_weight_g": 150, "areas": {"flat": ALL_YEAR}}
    past = {"last_year": 2020, "last_month": 12, "hatch": 24 * [1], "f_month": 24 * [0.4]}
    draws = Draws.point(mse.load_scenario(REEF, FIFTH | {"today": today, "past": past}))
    found = run(draws, [policy(), policy(areas={"flat": ALL_YEAR})], 1)
    assert found["spawners"][1, 0, 0] == pytest.approx(settled(FIFTH, areas={"flat": ALL_YEAR})[2])


def test_a_recommended_closure_says_what_it_takes_for_granted():
    def codes(settings):
        notes = closure_notes(
            mse.load_scenario(REEF, FIFTH | settings), policy(areas={"flat": WINTER}), policy()
        )
        return [note.code for note in notes]

    assert codes({}) == ["area_closure_removes_effort", "areas_do_not_mix"]
    assert codes({"stock.mixing": 0, "implementation.area_shift": 0}) == []


def test_a_trip_limit_beside_a_reserve_is_that_of_the_open_area_alone():
    """The reserve's trips are not made, so the open reef has four fifths of the trips and of the stock."""
    today = {"f_month": 0.5, "trips": 1000, "trip_cv": 0.5}
    found = settled(FIFTH | {"today": today}, trip_limit_kg=20, areas={"flat": ALL_YEAR})
    limited = settled({"today": today}, trip_limit_kg=20)
    assert limited[-1] < 5
    assert found == pytest.approx(0.2 * settled({}, f_month=0) + 0.8 * limited, rel=1e-6)
