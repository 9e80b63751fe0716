"""A limit on each trip's catch, in the grid and in the closed loop."""

import numpy as np
import pytest

import mse
from mse.core.errors import InputError
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy
from mse.management.procedure import procedure_for
from mse.operating_model.loop_layout import F_MONTH, FORGONE_F, YIELD_T
from mse.operating_model.model import OperatingModel
from mse.operating_model.observation import Observer
from mse.operating_model.trip_limit import f_per_trip, share_landed
from mse.simulation.closed_loop import after_history, project, simulate, unmanaged
from mse.simulation.monthly_equilibrium import equilibrium
from tests.simulation.test_effort_limits import on_grid, policy, squid
from tests.simulation.test_grid_equals_run import DRAWS, assert_same, random_fishery

TRIPS = 1000


def with_trips(cv, **settings):
    return squid(today__trips=TRIPS, today__trip_cv=cv, **settings)


def months_of(scenario, fished, reference=None):
    """The model after three years, and the last year's ``[month, métier, row]`` from January."""
    reference = reference or policy(effort=1)
    om = OperatingModel.of(Draws.point(scenario), reference, 3, range(1), seed=None)
    project(om, after_history(om, reference), fished, procedure_for)
    return om, om.truth.catch[-12:, ..., 0][np.argsort(om.timeline.calendar_months)]


def biting_limit_kg(scenario):
    """A third of the mean catch of a trip in the best month."""
    return 1000 * months_of(scenario, policy(effort=1))[1][:, :, YIELD_T].sum(axis=1).max() / TRIPS / 3


def sampled_kg(mean_kg, limit_kg, cv):
    """The mean of ``min(catch, limit)`` over a million trips."""
    variance = np.log(1 + cv**2)
    catches_kg = mean_kg * np.random.default_rng(1).lognormal(-variance / 2, np.sqrt(variance), 1_000_000)
    return np.minimum(catches_kg, limit_kg).mean()


@pytest.mark.parametrize("cv", [0.1, 0.6, 2])
@pytest.mark.parametrize("limit_kg", [5, 50, 200])
def test_the_formula_agrees_with_sampled_trips(cv, limit_kg):
    found_kg = 50 * share_landed(np.array([50.0]), limit_kg, cv)[0]
    assert found_kg == pytest.approx(sampled_kg(50, limit_kg, cv), rel=4e-3)


@pytest.mark.parametrize("cv", [0, 0.5])
def test_nothing_is_lost_where_there_is_nothing_to_catch(cv):
    assert share_landed(np.array([0.0, 1e-300]), 30, cv).tolist() == [1, 1]


@pytest.mark.parametrize("cv", [0, 0.8])
def test_a_limit_far_above_the_catches_changes_nothing(cv):
    scenario = with_trips(cv, recruitment__steepness=0.9, costs__share_of_value=0.4)
    far_kg = 1e5 * biting_limit_kg(scenario)
    plain, limited = on_grid(scenario, policy(effort=1.3), policy(effort=1.3, trip_limit_kg=far_kg))
    assert limited == pytest.approx(plain, rel=1e-9)


@pytest.mark.parametrize(
    ("keys", "effort"),
    [
        ({"effort": 1}, 1),
        ({"f_month": 0.3}, 1.5),
        ({"effort": 1, "days_per_week": 3.5}, 0.5),
        ({"effort": 2}, 2),
    ],
)
def test_with_a_cv_of_zero_the_limit_caps_catches_exactly(keys, effort):
    scenario = with_trips(0)
    limit_kg = biting_limit_kg(scenario)
    catch = months_of(scenario, policy(trip_limit_kg=limit_kg, **keys))[1][:, 0]
    per_trip_kg = 1000 * catch[:, YIELD_T] / (effort * TRIPS)
    is_capped = catch[:, F_MONTH] < 0.2 * effort * (1 - 1e-9)
    assert is_capped.any() and not is_capped.all()
    assert per_trip_kg[is_capped] == pytest.approx(limit_kg, rel=1e-9)
    assert (per_trip_kg[~is_capped] < limit_kg).all()
    assert catch[:, F_MONTH] + catch[:, FORGONE_F] == pytest.approx(0.2 * effort)


def test_a_month_lands_what_its_sampled_trips_may_keep():
    scenario = with_trips(0.7)
    limit_kg = biting_limit_kg(scenario)
    catch = months_of(scenario, policy(effort=1, trip_limit_kg=limit_kg))[1][:, 0]
    best = catch[catch[:, YIELD_T].argmax()]
    unlimited_kg = 1000 * best[YIELD_T] / best[F_MONTH] * 0.2 / TRIPS
    assert 1000 * best[YIELD_T] / TRIPS == pytest.approx(sampled_kg(unlimited_kg, limit_kg, 0.7), rel=2e-3)


def test_under_a_quota_the_same_catch_takes_more_trips():
    scenario = with_trips(0)
    limit_kg = biting_limit_kg(scenario)
    quota_t = months_of(scenario, policy(effort=1))[1][..., YIELD_T].sum()
    rule = {"kind": "constant_catch", "catch_t": quota_t}
    catch = months_of(scenario, policy(rule=rule, trip_limit_kg=limit_kg))[1][:, 0]
    trips = (catch[:, F_MONTH] + catch[:, FORGONE_F]) / 0.2 * TRIPS
    assert catch[:, YIELD_T].sum() == pytest.approx(quota_t)
    assert trips.max() == pytest.approx(3 * TRIPS, rel=1e-6)
    assert (1000 * catch[:, YIELD_T] <= limit_kg * trips * (1 + 1e-9)).all()


def test_each_segment_has_its_own_catch_a_trip():
    money = {"vessels": 3, "days_per_f": 100, "cost_per_day": 1, "fixed_cost": 0}
    segments = {
        "large": money | {"effort_share": 0.2, "catchability": 3},
        "small": money | {"effort_share": 0.8, "catchability": 0.01},
    }
    limit_kg = biting_limit_kg(with_trips(0))
    catch = months_of(with_trips(0, fleet__segments=segments), policy(effort=1, trip_limit_kg=limit_kg))[1]
    assert 1000 * catch[:, 0, YIELD_T].max() == pytest.approx(0.2 * TRIPS * limit_kg)
    assert catch[:, 1, F_MONTH] == pytest.approx(0.2 * 0.8 * 0.01)


def test_poachers_ignore_the_limit():
    scenario = with_trips(0, implementation__closed_season_share=0.5)
    closed = [{"from": "16 June", "to": "31 December"}]
    catch = months_of(scenario, policy(effort=1, trip_limit_kg=1e-9, closed=closed))[1][:, 0]
    assert catch[5, YIELD_T] > 0
    assert catch[5:, F_MONTH] == pytest.approx([0.05, *6 * [0.1]])


def test_one_number_of_trips_is_the_mean_of_todays_open_months():
    f_month = [0.1, 0.3, *10 * [0.9]]
    today = {"today__f_month": f_month, "today__closed_months": list(range(3, 13))}
    assert f_per_trip(Draws.point(with_trips(0, **today)))[0] == pytest.approx(12 * [0.2 / TRIPS])
    by_month = squid(today__f_month=[0.1, 0.3, *10 * [0]], today__trips=[10, 90, *10 * [0]])
    assert f_per_trip(Draws.point(by_month))[0] == pytest.approx([0.01, 0.3 / 90, *10 * [0.4 / 100]])


def test_managers_see_the_effort_of_the_trips_made_and_a_capped_catch_rate():
    scenario = with_trips(0, observation__lag_months=0)
    limited = policy(effort=1, trip_limit_kg=biting_limit_kg(scenario))
    om, catch = months_of(scenario, limited)
    seen = Observer(om, limited, "observations").at(12 * om.timeline.all_years)
    effort = 0.2 / om.draws["observation.catchability"][0]
    landing = seen.catch_t[0, -12:] > 0
    assert catch[:, 0, F_MONTH].min() < 0.1
    assert seen.effort[0, -12:] == pytest.approx(12 * [effort])
    assert seen.index[0, -12:][landing] == pytest.approx(seen.catch_n[0, -12:][landing] / effort)


def test_every_trip_is_paid_for():
    scenario = with_trips(0.5, costs__per_f_month=1000)
    limited = policy(effort=1, trip_limit_kg=biting_limit_kg(scenario))
    plain, capped = on_grid(scenario, policy(effort=1), limited)
    assert capped[-1] < 0.9 * plain[-1]
    assert capped[1] - capped[4] == pytest.approx(plain[1] - plain[4])


def test_the_known_past_keeps_its_f():
    past = {"last_year": 2020, "last_month": 12, "hatch": 12 * [1], "f_month": 12 * [0.05]}
    limit_kg = biting_limit_kg(with_trips(0)) / 10
    scenario = with_trips(0, today__trip_limit_kg=limit_kg, past=past, management__first_month=1)
    today = Policy.of_today(scenario.today)
    om, _ = months_of(scenario, today, today)
    known = om.truth.catch[12 * om.timeline.past_years - 12 : 12 * om.timeline.past_years, 0, :, 0]
    trips = (known[:, F_MONTH] + known[:, FORGONE_F]) / 0.2 * TRIPS
    assert known[:, F_MONTH] == pytest.approx(0.05)
    assert (1000 * known[:, YIELD_T] / trips).max() == pytest.approx(limit_kg)


def limited_fishery(seed, features):
    """A random fishery in which today's limit, and those of some policies, are near the mean catch of a trip."""
    scenario, policies = random_fishery(seed, [each for each in features if each != "areas"])
    mean_kg = 1000 * on_grid(scenario, policies[0])[0, 0] / (6 * TRIPS)
    settings = {"today.trips": TRIPS, "today.trip_cv": 0.7 * (seed % 3 > 0), "today.trip_limit_kg": mean_kg}
    if "areas" in features:
        settings |= {"areas.reef.share": 0.3, "areas.rest.share": 0.7, "stock.mixing": 0.2}
    scenario = mse.load_scenario(scenario, settings)
    by_area = {"areas": {"reef": {"closed_months": [5, 6, 7]}}} if "areas" in features else {}
    changed = policy(effort=1.2, min_weight_g=900, trip_limit_kg=0.5 * mean_kg, days_per_week=6, **by_area)
    return scenario, [Policy.of_today(scenario.today), changed, policies[3]]


@pytest.mark.parametrize(
    ("seed", "features"),
    [
        (0, ["costs"]),
        (1, ["segments"]),
        (2, ["flexible", "costs"]),
        (3, ["costs", "areas"]),
        (4, ["steepness", "costs"]),
        pytest.param(5, ["steepness", "segments", "areas"], marks=pytest.mark.slow),
    ],
)
def test_the_grid_equals_the_settled_run(seed, features):
    scenario, policies = limited_fishery(seed, features)
    draws = Draws.random(scenario, range(DRAWS), seed)
    stock, levers = equilibrium(draws, policies[0]), FixedPolicies.of(policies)
    _, by_policy = simulate(
        scenario,
        policies,
        policies[0],
        procedure_for=unmanaged,
        replicates=DRAWS,
        years=70 if "steepness" in features else 25,
        seed=None,
        draws_of=lambda _: draws,
    )
    run = {name: np.array([yearly[name][:, -1] for yearly in by_policy]) for name in by_policy[0]}
    assert (run["f_at_sea"][1] > 1.01 * run["f_year"][1]).any() or seed % 2
    results = stock.results(levers)
    for place, metric in enumerate(stock.metrics):
        assert_same(results[:, place], run[metric], metric)
    assert_same(stock.f_year(levers), run["f_year"].mean(axis=1), "f_year")
    assert_same(stock.landings_t(policies[1]).sum(axis=(1, 2)), run["yield_t"][1], "landings")


def test_todays_limited_fishing_keeps_its_hatching_and_its_share_of_costs():
    limit_kg = biting_limit_kg(with_trips(0.5))
    steady = with_trips(0.5, today__trip_limit_kg=limit_kg, costs__share_of_value=0.4)
    today = Policy.of_today(steady.today)
    [expected] = on_grid(steady, today)
    assert expected[4] == pytest.approx(0.6 * expected[1])
    _, catch = months_of(mse.load_scenario(steady, {"recruitment.steepness": 0.7}), today, today)
    assert catch[..., YIELD_T].sum() == pytest.approx(expected[0], rel=1e-4)


def test_a_draw_settles_alike_alone_and_among_others():
    scenario, policies = limited_fishery(4, ["steepness"])
    draws = Draws.random(scenario, range(DRAWS), 4)
    among, alone = (
        equilibrium(each, policies[0]).results(FixedPolicies.of(policies[1:2]))[..., 0]
        for each in (draws, Draws.random(scenario, range(1), 4))
    )
    np.testing.assert_array_equal(among, alone)


def policy_set(**keys):
    return {"format": 1, "reference": "p", "policy": [{"name": "p", "effort": 1} | keys]}


def test_reference_points_refuse_a_trip_limit():
    with pytest.raises(InputError, match=r"policy\.p\.trip_limit_kg: .*without the limit"):
        mse.reference(with_trips(0.5), policy_set(trip_limit_kg=30))


def test_the_grid_refuses_a_trip_limit_with_a_rotation():
    scenario = with_trips(0.5, areas={"a": {"share": 0.5}, "b": {"share": 0.5}})
    rotation = {"areas": ["a", "b"], "closed_months": [5]}
    with pytest.raises(InputError, match=r"policy\.p\.trip_limit_kg: .*rotation"):
        mse.grid(scenario, policy_set(trip_limit_kg=30, rotation=rotation), draws=2)


def test_a_limit_in_kg_needs_catches_in_tonnes():
    with pytest.raises(InputError, match=r"policy\.p\.trip_limit_kg: .*arbitrary scale"):
        mse.grid(with_trips(0.5, evidence__relative_catch=True), policy_set(trip_limit_kg=30))
    with pytest.raises(InputError, match=r"today\.trip_limit_kg: "):
        with_trips(0.5, evidence__relative_catch=True, today__trip_limit_kg=30)


def test_a_run_sets_the_f_that_the_limit_leaves_against_that_at_msy():
    """Both runs have the same F at MSY, so their ratios to it are as their Fs."""
    scenario = with_trips(0, recruitment__steepness=0.8)
    limit = {"trip_limit_kg": biting_limit_kg(scenario) / 10}
    ratios, at_sea_f = [], []
    for keys in ({}, limit):
        result = mse.run(scenario, policy_set(**keys), years=3, deterministic=True)
        ratios.append(result.tables["kobe"]["f_over_f_msy"].iloc[-1])
        catch = months_of(scenario, policy(effort=1, **keys), policy(effort=1, **keys))[1][:, 0]
        at_sea_f.append(catch[catch[:, YIELD_T] > 0, F_MONTH].sum())
    assert at_sea_f[1] < 0.9 * at_sea_f[0]
    assert ratios[1] / ratios[0] == pytest.approx(at_sea_f[1] / at_sea_f[0])
