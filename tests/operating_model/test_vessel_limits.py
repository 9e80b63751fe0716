"""Limits on days and on trips, with vessels as agents."""

import pytest

import mse
from mse.core.errors import InputError
from mse.inputs.policy import Policy
from mse.operating_model.loop_layout import F_MONTH, FORGONE_F, YIELD_T
from tests.operating_model.test_part_months import BOATS, SQUID, run

# A trip is a day, since 100 days make an F of 1.
TODAY = {"f_month": 0.3, "trips": 30, "trip_cv": 0, "vessels": 4}
QUOTA = {"kind": "constant_catch", "catch_t": 1e6}


def fishery(behaviour="profit", **boats):
    segments = {"boats": BOATS | {"effort_share": 1, "skill_cv": 0} | boats}
    return {"fleet": {"behaviour": behaviour, "segments": segments}, "today": TODAY}


def policy(**keys):
    return Policy(name="p", min_weight_g=100, **keys)


@pytest.mark.parametrize("level", [{"f_month": 5}, {"rule": QUOTA, "race": True}])
def test_fewer_days_a_week_leave_that_share_of_a_vessels_days(level):
    """Four vessels of 21 days give an F of 0.84."""
    _, _, catch = run(policy(days_per_week=5, **level), fishery(), vessels=True)
    assert catch[0, F_MONTH] == pytest.approx(0.84 * 5 / 7)


def test_vessels_of_fixed_effort_fish_as_the_whole_fleet_does():
    limited = policy(effort=1, days_per_week=5, trip_limit_kg=3000, effort_by_month=[1, 0, 0.5] * 4)
    settings = fishery("fixed") | {"today": TODAY | {"trip_cv": 0.5}, "implementation.effort_shift": 0.5}
    (_, whole, catch), (_, agents, _) = (run(limited, settings, vessels=each) for each in (False, True))
    assert catch[0, FORGONE_F] > 0.1
    for name in ("yield_t", "spawners", "days_fished", "income"):
        assert agents[name] == pytest.approx(whole[name])


@pytest.mark.parametrize("sharing", ["common", "individual", "transferable"])
def test_no_day_lands_more_than_the_limit(sharing):
    limited = policy(rule=QUOTA, race=True, sharing=sharing, trip_limit_kg=100)
    _, year, catch = run(limited, fishery(), vessels=True)
    assert catch[0, YIELD_T] == pytest.approx(84 * 0.1)
    assert year["yield_t"] == pytest.approx(0.1 * year["days_fished"])


def test_vessels_stay_in_port_when_a_full_trip_does_not_pay():
    _, free, _ = run(policy(effort=1), fishery(cost_per_day=100), vessels=True)
    _, limited, _ = run(policy(effort=1, trip_limit_kg=1), fishery(cost_per_day=100), vessels=True)
    assert free["days_fished"] > 0 == limited["days_fished"]


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"vessels": 2}, r"policy\.p\.vessels"),
        ({"areas": {"a": {"closed_months": [1]}}}, r"policy\.p\.areas"),
        ({"rotation": {"areas": ["a", "b"], "closed_months": [1]}}, r"policy\.p\.rotation"),
        ({}, r"squid\.toml: areas"),
    ],
)
def test_what_vessels_cannot_do_is_refused(keys, place):
    scenario = mse.load_scenario(SQUID, fishery() | {"areas": {"a": {"share": 0.5}, "b": {"share": 0.5}}})
    policies = {"format": 1, "reference": "p", "policy": [{"name": "p", "effort": 1} | keys]}
    with pytest.raises(InputError, match=place + ": .*--segments"):
        mse.run(scenario, policies, vessels=True)
