"""Months that are partly closed, in the closed loop: quotas, illegal fishing, reports, rules and vessels."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import mse
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.management.procedure import procedure_for
from mse.operating_model.exchange import Advice
from mse.operating_model.loop_layout import F_MONTH, YIELD_T
from mse.operating_model.model import OperatingModel
from mse.operating_model.observation import Observer
from mse.operating_model.vessels.allowance import Allowance
from mse.operating_model.vessels.fleet import VesselFleet
from mse.simulation.closed_loop import after_history, project
from tests.conftest import DATA

# The toy squid's year starts in September, with 10 million × exp(−0.4) animals of 100 g and an M of 0.1.
SQUID = DATA / "cases" / "squid.toml"
OPENING_T = 1000 * math.exp(-0.4)
RULES = {"min_weight_g": 100, "closed": [{"from": "1 Sep", "to": "20 Sep"}]}
HISTORY = Policy(name="history", f_month=0.3, **RULES)
POACHING = {"implementation.closed_season_share": 0.5}
BOATS = {"vessels": 4, "days_per_f": 100, "cost_per_day": 1, "fixed_cost": 0, "max_days": 21}


def september_t(f_month, total_f=None):
    z = 0.1 + (f_month if total_f is None else total_f)
    return OPENING_T * f_month / z * (1 - math.exp(-z))


def quota(catch_t, **more):
    return Policy(name="quota", rule={"kind": "constant_catch", "catch_t": catch_t}, **RULES | more)


def run(policy, settings=None, procedure=procedure_for, vessels=False):
    """The model, the first year's outcomes, and its catch as ``[month, row]``."""
    draws = Draws.point(mse.load_scenario(SQUID, settings))
    om = OperatingModel.of(draws, HISTORY, 1, range(1), None, vessels=vessels)
    fleet = {"make_fleet": lambda om, policy: VesselFleet(om, policy, 1, [])} if vessels else {}
    yearly = project(om, after_history(om, HISTORY), policy, procedure, **fleet)
    return (
        om,
        {name: values[0, 0] for name, values in yearly.items()},
        om.truth.catch[-12:, ..., 0].sum(axis=1),
    )


def test_a_race_has_the_ceiling_on_the_open_days_alone():
    _, year, catch = run(quota(1e6, race=True), {"implementation.max_f_month": 0.6})
    assert catch[:2, F_MONTH] == pytest.approx([0.2, 0.6])
    assert catch[0, YIELD_T] == pytest.approx(september_t(0.2))
    # From May the new cohort is too small to land.
    assert year["months_closed"] == pytest.approx(4 + 2 / 3)


def test_a_spread_quota_follows_the_open_days():
    """The history's own catch is spread as the history was, so it takes the history's F."""
    _, _, usual = run(HISTORY)
    _, _, catch = run(quota(usual[:, YIELD_T].sum()))
    assert catch[:8, F_MONTH] == pytest.approx([0.1] + 7 * [0.3])


def test_illegal_fishing_in_the_closed_days_is_outside_the_quota_and_unreported():
    policy = quota(20, race=True)
    om, year, catch = run(policy, POACHING)
    # Last year's legal F was 0.3 in every open month, and two thirds of September are closed.
    illegal_f = 0.5 * 0.3 * 2 / 3
    total_f = catch[0, F_MONTH]
    assert september_t(total_f - illegal_f, total_f) == pytest.approx(20)
    assert year["yield_t"] == pytest.approx(20 + september_t(illegal_f, total_f))
    assert year["shortfall_t"] == 0
    now = 12 * om.timeline.all_years
    reported, true = (Observer(om, policy, sees).at(now).catch_t[0] for sees in ("observations", "truth"))
    first = len(true) - 12
    assert [reported[first], true[first]] == pytest.approx([20, year["yield_t"]])
    assert reported[first - 12] == pytest.approx(september_t(0.1, 0.2))


def test_with_no_quota_only_poachers_fish_and_the_month_counts_as_closed():
    _, year, catch = run(quota(0), POACHING)
    assert catch[:2, F_MONTH] == pytest.approx([0.1, 0])
    assert year["months_closed"] == 12


def test_one_policy_leaves_no_illegal_fishing_to_the_next():
    om, _, _ = run(HISTORY, POACHING)
    always_open = Policy(name="open", min_weight_g=100, f_month=0.3)
    project(om, after_history(om, HISTORY), always_open)
    reported = Observer(om, always_open, "observations").at(12 * om.timeline.all_years).catch_t[0]
    assert reported[12 * (om.timeline.past_years - om.timeline.settling_years)] == pytest.approx(
        september_t(0.3)
    )


def test_advice_closes_a_share_of_the_days_that_are_left():
    @dataclass
    class HalfOfEachMonth:
        due = (0,)
        sees = "nothing"

        def advise(self, seen):
            return Advice(f_month=np.full(1, 0.3), open_share=np.full((1, 12), 0.5))

    _, year, catch = run(HISTORY, procedure=lambda *_: HalfOfEachMonth())
    assert catch[:2, F_MONTH] == pytest.approx([0.05, 0.15])
    assert year["months_closed"] == pytest.approx(12 - (7 + 1 / 3) / 2)


def test_the_share_over_the_ceiling_counts_open_days():
    settings = {"implementation.max_f_month": 0.3, "implementation.seasonal_f": [1] * 8 + [2, 1, 1, 1]}
    _, year, _ = run(Policy(name="p", f_month=0.26, **RULES), settings)
    assert year["over_ceiling"] == pytest.approx(0.18 / 3 / (11 * 0.24 + 0.48 / 3))


def test_fixed_escapement_spreads_its_f_over_the_open_days():
    rule = {"kind": "fixed_escapement", "target_t": 100, "gives": "f_month", "perfect_information": True}
    _, _, catch = run(Policy(name="p", rule=rule, **RULES))
    assert catch[:, F_MONTH].sum() == pytest.approx(math.log(OPENING_T / 100))


def test_segments_with_their_own_dates_keep_the_month_open_between_them():
    fleet = {"segments": {name: BOATS | {"effort_share": 0.5} for name in ("early", "late")}}
    apart = {"early": {"closed": [{"from": "11 Sep", "to": "30 Sep"}]}}
    om, year, _ = run(Policy(name="p", f_month=0.3, segments=apart, **RULES), {"fleet": fleet})
    assert om.truth.catch[-12, :, F_MONTH, 0] == pytest.approx([0.05, 0.05])
    assert year["months_closed"] == pytest.approx(4 + 1 / 3)


@pytest.mark.parametrize(
    "policy", [Policy(name="p", f_month=3, **RULES), quota(1e6, race=True, sharing="transferable")]
)
def test_vessels_have_the_open_share_of_their_days(policy):
    """Four vessels of 21 days give an F of 0.84 in a whole month."""
    fleet = {"behaviour": "profit", "segments": {"boats": BOATS | {"effort_share": 1, "skill_cv": 0}}}
    _, _, catch = run(policy, {"fleet": fleet}, vessels=True)
    assert catch[:2, F_MONTH] == pytest.approx([0.28, 0.84])


def test_a_vessel_has_its_closed_days_for_poaching():
    stated = {"max_days": np.array([21.0]), "open_share": np.array([1 / 3]), "legal_share": np.array([0.9])}
    assert np.ravel(Allowance.of(np.array([30.0]), only_legal=False, **stated)) == pytest.approx(
        [10, 0.7, 10 / 21]
    )
    assert np.ravel(Allowance.of(np.array([30.0]), only_legal=True, **stated)) == pytest.approx([7, 1, 1 / 3])


def test_todays_mean_f_is_over_its_open_days():
    today = {"f_month": [0.1] * 8 + [0.4, 0.1, 0.1, 0.1]} | RULES
    assert mse.load_scenario(SQUID, {"today": today}).today.usual_f == pytest.approx(
        (1.1 + 0.4 / 3) / (34 / 3)
    )


def test_the_known_past_is_all_reported():
    past = {"last_year": 2020, "last_month": 8, "hatch": [1] * 12, "f_month": [0.2] * 12}
    om, _, _ = run(HISTORY, POACHING | {"today": {"f_month": 0.3} | RULES, "past": past})
    last_september = 12 * (om.timeline.past_years - om.timeline.settling_years - 1)
    reported = Observer(om, HISTORY, "observations").at(12 * om.timeline.all_years).catch_t[0]
    assert reported[last_september] == pytest.approx(september_t(0.2))
