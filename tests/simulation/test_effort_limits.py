"""Limits on effort by month, on days a week and on vessels, in the grid and in the closed loop."""

import numpy as np
import pytest

import mse
from mse.analysis.policy_notes import closure_notes
from mse.analysis.reference.points import long_run
from mse.core.errors import InputError
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy
from mse.management.procedure import procedure_for
from mse.operating_model.fishing import f_at_ceiling
from mse.simulation.closed_loop import simulate
from mse.simulation.monthly_equilibrium import equilibrium
from tests.simulation.test_grid_equals_run import (
    DRAWS,
    SQUID,
    assert_same,
    features_of,
    random_fishery,
    settled_run,
)

BY_DATE = {"closed": [{"from": "16 May", "to": "30 June"}]}
BY_MONTH = {"effort_by_month": [1, 1, 1, 1, 15 / 31, 0, 1, 1, 1, 1, 1, 1]}


def squid(**settings):
    dotted = {key.replace("__", "."): value for key, value in settings.items()}
    return mse.load_scenario(SQUID, {"today.f_month": 0.2, "today.vessels": 40} | dotted)


def policy(**keys):
    return Policy.model_validate({"name": "p"} | keys)


def on_grid(scenario, *policies):
    """Each policy's results, with its F over the year last."""
    stock = equilibrium(Draws.point(scenario), policies[0])
    levers = FixedPolicies.of(policies)
    return np.column_stack([stock.results(levers)[..., 0], stock.f_year(levers)])


def in_loop(scenario, *policies):
    """Each policy's yield, spawners and F in the third year."""
    _, by_policy = simulate(
        scenario, policies, policy(effort=1), procedure_for=procedure_for, replicates=1, years=3, seed=None
    )
    return np.array([[each[name][0, -1] for name in ("yield_t", "spawners", "f_year")] for each in by_policy])


@pytest.mark.parametrize("results", [on_grid, in_loop])
@pytest.mark.parametrize("shift", [0, 0.6])
@pytest.mark.parametrize("ceiling", [9, 0.15])
def test_a_closure_by_date_equals_effort_by_month(results, shift, ceiling):
    scenario = squid(implementation__effort_shift=shift, implementation__max_f_month=ceiling)
    dates, months = results(scenario, policy(effort=1, **BY_DATE), policy(effort=1, **BY_MONTH))
    assert months == pytest.approx(dates, rel=1e-12)


@pytest.mark.parametrize("results", [on_grid, in_loop])
@pytest.mark.parametrize(
    ("limits", "todays_days", "shift", "effort"),
    [
        ({"days_per_week": 5}, 7, 0, 5 / 7),
        ({"days_per_week": 3}, 6, 0.5, 0.75),
        ({"days_per_week": 6}, 5, 1, 1.2),
        ({"vessels": 30}, 5, 0, 0.75),
        ({"vessels": 20, "days_per_week": 3.5}, 7, 0.2, 0.25 + 0.2 * 0.75),
        ({"vessels": 80, "days_per_week": 3.5}, 7, 0.5, 1.5),
        ({"effort_by_month": 12 * [0.4]}, 7, 1, 1),
    ],
)
def test_the_fleet_makes_up_its_share_of_the_lost_time(results, limits, todays_days, shift, effort):
    scenario = squid(implementation__effort_shift=shift, today__days_per_week=todays_days)
    limited, plain = results(scenario, policy(effort=1, **limits), policy(effort=effort))
    assert limited == pytest.approx(plain, rel=1e-12)


def test_a_closure_and_fewer_days_are_made_up_together():
    scenario = squid(implementation__effort_shift=0.5)
    allowed = 10 * 5 / 7
    f_year = on_grid(scenario, policy(effort=1, days_per_week=5, closed_months=[1, 2]))[0, -1]
    assert f_year == pytest.approx(0.2 * (allowed + 0.5 * (12 - allowed)))


def test_days_count_against_seven_without_today():
    limited, plain = on_grid(
        mse.load_scenario(SQUID), policy(f_month=0.7, days_per_week=5), policy(f_month=0.5)
    )
    assert limited == pytest.approx(plain)


def test_fewer_vessels_lower_the_ceiling_and_more_do_not_raise_it():
    scenario = squid(implementation__max_f_month=0.3, implementation__effort_shift=1)
    policies = [policy(effort=1, vessels=count) for count in (10, 40, 120)]
    assert on_grid(scenario, *policies)[:, -1] == pytest.approx([12 * 0.075, 12 * 0.2, 12 * 0.3])
    held = equilibrium(Draws.point(scenario), policies[0]).held_at_ceiling(FixedPolicies.of(policies))
    assert held.tolist() == [True, False, True]
    assert [f_at_ceiling(scenario, each) for each in policies] == pytest.approx([0.075, 0.3, 0.1])


def test_limits_lower_the_most_f_with_which_a_quota_is_pursued():
    scenario = squid(implementation__max_f_month=0.3)
    endless = {"rule": {"kind": "constant_catch", "catch_t": 1e12}}
    quota, fixed = in_loop(
        scenario, policy(**endless, vessels=20, **BY_MONTH), policy(f_month=0.15, **BY_MONTH)
    )
    assert quota[:2] == pytest.approx(fixed[:2])


def test_a_quota_is_spread_as_effort_by_month_shapes_the_year():
    """The quota is the catch of that very pattern, so it must be taken at the same F."""
    scenario = squid()
    pattern = {"effort_by_month": [1, 0.2, 0.5, 0, 1, 0.3, 2, 1, 0.5, 1, 0, 1]}
    [fixed] = in_loop(scenario, policy(effort=1, **pattern))
    [quota] = in_loop(scenario, policy(rule={"kind": "constant_catch", "catch_t": fixed[0]}, **pattern))
    assert quota[:2] == pytest.approx(fixed[:2], rel=1e-6)


def test_a_rule_that_aims_at_an_escapement_allows_for_the_limits():
    rule = {"kind": "fixed_escapement", "target_t": 100, "gives": "f_month", "perfect_information": True}
    free, limited = in_loop(
        squid(), *(policy(rule=rule, f_month=0.2, **own) for own in ({}, {"vessels": 20}))
    )
    assert free[2] > 0
    assert limited == pytest.approx(free)


def test_a_recommended_limit_says_that_its_effort_is_taken_to_go():
    def codes(scenario, **limit):
        return [note.code for note in closure_notes(scenario, policy(effort=1, **limit), policy(effort=1))]

    assert codes(squid(), days_per_week=5) == ["limit_removes_effort"]
    assert not codes(squid(), vessels=50)
    assert not codes(squid(implementation__effort_shift=0), days_per_week=5)


@pytest.mark.parametrize("seed", range(16))
def test_the_grid_equals_the_settled_run(seed):
    scenario, policies = random_fishery(seed, features_of(2 * seed))
    scenario = mse.load_scenario(scenario, {"today.vessels": 50, "today.days_per_week": 6})
    rng = np.random.default_rng([seed, 2])
    # The last three policies share a size and an F, and here a pattern, so that the grid may group them.
    pattern = tuple((rng.uniform(0, 1.5, 12) * (rng.random(12) > 0.2)).tolist())
    limits = [{}, {"days_per_week": 2}, {"vessels": 30, "days_per_week": 7}, {"vessels": 70}]
    limits += 5 * [{"effort_by_month": pattern, "days_per_week": 5}]
    policies = [each.model_copy(update=own) for each, own in zip(policies, limits, strict=False)]
    policies += [policies[5].model_copy(update={"closed_months": (month,)}) for month in (2, 7, 9)]
    draws = Draws.random(scenario, range(DRAWS), seed)
    stock, levers = equilibrium(draws, policies[0]), FixedPolicies.of(policies)
    run = settled_run(draws, policies)
    results = stock.results(levers)
    for place, metric in enumerate(stock.metrics):
        assert_same(results[:, place], run[metric], metric)
    assert_same(stock.f_year(levers), run["f_year"].mean(axis=1), "f_year")
    assert_same(stock.landings(policies[4])[0].sum(axis=(1, 2)), run["yield_t"][4], "landings")


def test_the_yield_curve_keeps_the_limits():
    limited = policy(f_month=0.2, days_per_week=5, **BY_MONTH)
    on_curve = long_run(squid(), limited, np.array([0.2]))["yield_t"][0]
    assert on_curve == pytest.approx(on_grid(squid(), limited)[0, 0])


@pytest.mark.parametrize("job", [mse.grid, mse.run, mse.reference])
@pytest.mark.parametrize(
    ("limit", "today", "words"),
    [
        ({"vessels": 9}, {}, r"policy\.p\.vessels: .*Add vessels to its \[today\]"),
        ({"vessels": 9}, {"f_month": 0.1}, r"policy\.p\.vessels: .*Add vessels to its \[today\]"),
        ({"trip_limit_kg": 9}, {}, r"policy\.p\.trip_limit_kg: .*Add today\.trips, today\.trip_cv"),
        ({"trip_limit_kg": 9}, {"f_month": 0.1, "trips": 5}, r"trip_limit_kg: .*Add today\.trip_cv"),
    ],
)
def test_a_limit_with_nothing_to_count_against_is_refused(job, limit, today, words):
    scenario = mse.load_scenario(SQUID, {f"today.{name}": value for name, value in today.items()})
    with pytest.raises(InputError, match=words):
        job(scenario, {"format": 1, "reference": "p", "policy": [{"name": "p", "f_month": 0.1} | limit]})


def test_a_grid_of_vessels_needs_todays():
    policies = {"format": 1, "reference": "p", "policy": [{"name": "p", "f_month": 0.1}]}
    with pytest.raises(InputError, match=r"grid\.1\.vessels: "):
        mse.grid(SQUID, policies | {"grid": [{"f_month": 0.1, "vessels": [10, 20]}]})


@pytest.mark.parametrize(
    ("today", "words"),
    [
        ({"trip_limit_kg": 30, "trip_cv": 0.5}, r"today\.trips: missing"),
        ({"trip_limit_kg": 30, "trips": 100}, r"today\.trip_cv: missing"),
        ({"trips": 0}, r"today\.trips"),
        ({"trips": [5, 5]}, "Give one, or twelve"),
        ({"trips": [5, 0] * 6}, r"today\.trips: month 2 has an F and no trips"),
        ({"days_per_week": 8}, r"today\.days_per_week"),
    ],
)
def test_todays_bad_limits_are_refused(today, words):
    with pytest.raises(InputError, match=words):
        squid(**{f"today__{name}": value for name, value in today.items()})
