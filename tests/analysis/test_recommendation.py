"""The one rule for recommending, on cases worked out on paper."""

from dataclasses import replace

import numpy as np
import pytest

import mse
from mse.analysis.closed_loop.candidates import loop_candidates
from mse.analysis.metrics.risk import judged_risk
from mse.analysis.recommendation import (
    Candidates,
    Limits,
    Recommendation,
    Verdict,
    over,
    recommend,
    size_of_change,
)
from mse.core.calendars import Calendar, Calendars
from mse.inputs.policy import Policy

LIMITS = Limits(max_effort=1, min_spawner_share=0.4, min_chance=0.8, max_risk=0.05, tie_share=0.01)
TODAY = {"gain": 0, "chance": 0, "effort": 1, "spawners": 1, "spawners_of_unfished": 0.3, "risk": 0.01}
TODAY |= {"loses_to_rival": False, "change": 0}
GOOD = TODAY | {"gain": 0.1, "chance": 0.9, "change": 1}


def candidates(today=(), **others):
    rows = [TODAY | dict(today), *(GOOD | each for each in others.values())]
    return Candidates(["today", *others], 0, **{key: np.array([row[key] for row in rows]) for key in TODAY})


@pytest.mark.parametrize(
    ("flaw", "chosen"),
    [
        ({}, "best"),
        ({"effort": 1.01}, "modest"),
        ({"spawners": 0.99}, "modest"),
        ({"spawners": 0.8, "spawners_of_unfished": 0.4}, "best"),
        ({"risk": 0.051}, "modest"),
        ({"chance": 0.79}, "modest"),
        ({"loses_to_rival": True}, "modest"),
        ({"gain": 0.109, "change": 2}, "modest"),
        ({"gain": 0.111, "change": 2}, "best"),
    ],
)
def test_each_condition_rules_a_policy_out(flaw, chosen):
    found = recommend(candidates(modest={}, best={"gain": 0.5} | flaw), LIMITS)
    assert (found.verdict, found.policy) == (Verdict.GAIN, chosen)


def test_holding_back_supply_is_no_gain():
    found = candidates(cartel={"gain": 0.3}, growth={"gain": 0.1})
    assert recommend(replace(found, buyers_gain=np.array([0, -0.3, 0.02])), LIMITS).policy == "growth"
    assert recommend(replace(found, buyers_gain=np.array([0, -0.2, 0.02])), LIMITS).policy == "cartel"


@pytest.mark.parametrize(("scatter", "chosen", "tied"), [(0.05, "large", ()), (0.06, "small", ("large",))])
def test_leaders_within_noise_are_a_tie_that_the_smaller_change_wins(scatter, chosen, tied):
    # The lead of 0.06 has a standard error of scatter / √3, and 1.96 of those is 0.057 or 0.068.
    by_draw = np.array([[0] * 4, [0.1] * 4, 0.16 + scatter * np.array([1, -1, 1, -1])])
    found = replace(
        candidates(small={}, large={"gain": 0.16, "change": 2}), objective_by_draw=lambda rows: by_draw[rows]
    )
    recommendation = recommend(found, LIMITS)
    assert (recommendation.policy, recommendation.tied_with) == (chosen, tied)


def test_only_a_risk_that_nature_alone_takes_over_the_limit_is_allowed_for():
    risk = np.array([0.11, 0.2])
    assert judged_risk(risk, unfished_risk=0.05, max_risk=0.05).tolist() == [0.11, 0.2]
    assert judged_risk(risk, unfished_risk=0.11, max_risk=0.05) == pytest.approx([0, 0.09])


def test_without_a_clear_gain_nothing_is_recommended():
    found = recommend(candidates(unsure={"chance": 0.7}, tiny={"gain": 0.005}), LIMITS)
    assert (found.verdict, found.policy) == (Verdict.NO_CHANGE, None)
    assert recommend(candidates(good={}), LIMITS, withheld=True).policy is None


def test_a_breach_of_the_risk_limit_takes_the_least_costly_way_out_only_if_it_is_shown():
    losing = {"chance": 0.1}
    risky = candidates(
        {"risk": 0.3}, dear=losing | {"gain": -0.3}, cheap=losing | {"gain": -0.1}, rash={"risk": 0.2}
    )
    assert recommend(risky, LIMITS) == Recommendation(Verdict.SAFETY, "cheap")
    assert recommend(replace(risky, breach_is_shown=False), LIMITS).policy == "rash"
    worse = replace(risky, risk=np.array([0.3, 0.01, 0.01, 0.4]), breach_is_shown=False)
    assert recommend(worse, LIMITS).verdict == Verdict.RISK_UNSURE
    assert recommend(risky, replace(LIMITS, max_cost=0.05)).verdict == Verdict.NONE_SAFE
    likely = replace(worse, gain=np.array([0, 0.1, 0.05, 0.2]), chance=np.array([0, 0.6, 0.7, 0.7]))
    assert recommend(likely, LIMITS) == Recommendation(Verdict.SAFETY, "cheap")
    assert recommend(replace(risky, risk=np.full(4, 0.2)), LIMITS).verdict == Verdict.NONE_SAFE


@pytest.mark.parametrize(
    ("settings", "origin", "max_effort"),
    [
        ({}, "published", np.inf),
        ({}, "assumed", 1),
        ({"recruitment.steepness": 1}, "published", 1),
        ({"costs.share_of_value": 0}, "published", 1),
        ({"management.max_effort": 1.5}, "assumed", 1.5),
    ],
)
def test_more_effort_needs_real_costs_and_a_link_to_spawners(settings, origin, max_effort):
    settings = {"costs.share_of_value": 0.3} | settings | {"origins": {"costs": {"kind": origin}}}
    assert (
        Limits.of(mse.load_scenario("octopus-vulgaris", settings), closed_loop=False).max_effort == max_effort
    )


@pytest.mark.parametrize(
    ("today", "policy", "verdict"),
    [
        ({}, {"risk": 0.05, "chance": 0.8, "effort": 1 + 1e-9}, Verdict.GAIN),
        ({}, {"spawners": 1 - 1e-9}, Verdict.GAIN),
        ({}, {"gain": 0.01}, Verdict.NO_CHANGE),
        ({"risk": 0.05}, {"gain": -0.1}, Verdict.NO_CHANGE),
        ({"risk": 0.3}, {}, Verdict.GAIN),
        ({"risk": 0.3}, {"gain": -0.5, "chance": 0, "loses_to_rival": True}, Verdict.SAFETY),
        ({"risk": 0.3}, {"gain": -0.51}, Verdict.NONE_SAFE),
        ({"risk": 0.3}, {"effort": 1.1}, Verdict.NONE_SAFE),
        ({"risk": 0.3}, {"spawners": 0.9}, Verdict.NONE_SAFE),
    ],
)
def test_verdicts_at_the_limits(today, policy, verdict):
    assert recommend(candidates(today, other=policy), replace(LIMITS, max_cost=0.5)).verdict == verdict


@pytest.mark.parametrize(
    ("policy", "verdict"),
    [
        ({"chance": 2 / 3}, Verdict.SAFETY),
        ({"chance": 0.66}, Verdict.RISK_UNSURE),
        ({"chance": 0.7, "gain": 0.01}, Verdict.RISK_UNSURE),
        ({"chance": 0.7, "loses_to_rival": True}, Verdict.RISK_UNSURE),
        ({"chance": 0.7, "risk": 0.2}, Verdict.RISK_UNSURE),
        ({"risk": 0.3}, Verdict.GAIN),
        ({"risk": 0.31}, Verdict.RISK_UNSURE),
        ({"risk": 0.2, "effort": 1.1}, Verdict.RISK_UNSURE),
    ],
)
def test_verdicts_when_a_breach_is_not_shown(policy, verdict):
    unsure = replace(candidates({"risk": 0.3}, other=policy), breach_is_shown=False)
    assert recommend(unsure, LIMITS).verdict == verdict


def test_a_withheld_verdict_says_so():
    assert recommend(candidates(good={}), LIMITS, withheld=True) == Recommendation(Verdict.WITHHELD)


def test_of_tied_gains_the_smallest_change_wins_and_then_the_larger_gain():
    limits = replace(LIMITS, tie_share=0.25)
    tied = candidates(
        best={"gain": 1, "change": 2}, least={"gain": 0.75}, too_little={"gain": 0.7, "change": 0}
    )
    assert recommend(tied, limits).policy == "least"
    assert recommend(candidates(less={"gain": 0.9}, more={"gain": 1}), limits).policy == "more"


def test_the_table_lists_each_condition_that_a_policy_fails():
    bad = {"effort": 2, "spawners": 0.5, "risk": 0.2, "chance": 0.1, "loses_to_rival": True}
    table = candidates(good={}, bad=bad).table(LIMITS)
    assert table["fails"].tolist() == ["chance", "", "effort spawners risk chance rival"]
    assert table.drop(columns="fails").iloc[2].to_dict() == {
        "policy": "bad",
        "gain": 0.1,
        "chance": 0.1,
        "effort": 2,
        "spawners": 0.5,
        "spawners_of_unfished": 0.3,
        "risk": 0.2,
    }


def test_the_limits_are_the_scenarios_and_a_fit_bounds_the_cost(worked):
    stated = {
        "max_effort": 2,
        "min_spawner_share": 0.3,
        "min_chance": 0.9,
        "max_risk": 0.1,
        "tie_share": 0.02,
    }
    worked["management"] = stated
    assert Limits.of(mse.load_scenario(worked), closed_loop=True) == Limits(**stated, max_cost=np.inf)
    worked["evidence"] = {"series": ["catch"]}
    assert Limits.of(mse.load_scenario(worked), closed_loop=True).max_cost == 0.5


def test_a_curve_is_a_link_to_spawners_only_in_the_closed_loop(worked):
    def max_efforts():
        return [Limits.of(mse.load_scenario(worked), closed_loop=each).max_effort for each in (False, True)]

    worked["costs"] = {"per_f_month": 1}
    assert max_efforts() == [1, 1]
    worked["recruitment"]["curve"] = {"kind": "ricker", "a": 1, "Sr": 900, "recruit_age_months": 2}
    assert max_efforts() == [1, np.inf]
    worked["costs"] = {"fixed_per_year": 1}
    assert max_efforts() == [1, 1]


@pytest.mark.parametrize(
    ("size_g", "closed", "effort", "doublings"),
    [
        (512, [9, 10], 1, 0),
        (1024, [9, 10], 1, 1),
        (128, [9, 10], 1, 2),
        (0, [9, 10], 1, 9),
        (512, [10, 11, 12], 1, 3 / 4),
        (512, [9, 10], 0.25, 2),
        (512, [9, 10], 0, np.log2(1000)),
        (1024, [], 2, 2.5),
    ],
)
def test_the_size_of_a_change(size_g, closed, effort, doublings):
    today = Policy(name="today", min_weight_g=512, closed_months=(9, 10), f_month=0.3)
    found = size_of_change(np.array([size_g]), Calendars.of([Calendar.of(closed)]), np.array([effort]), today)
    assert found == pytest.approx([doublings])


@pytest.mark.parametrize(
    ("sizes_g", "expected"), [([250, 1000], [0.25, 1]), ([0, 1], [0, 1]), ([0, 0], [0, 0])]
)
def test_with_no_minimum_size_today_the_largest_tried_counts_as_one_doubling(sizes_g, expected):
    today = Policy(name="today", f_month=0.3)
    assert (
        size_of_change(np.array(sizes_g), Calendars.of([Calendar()] * 2), np.ones(2), today).tolist()
        == expected
    )


def test_a_ratio_to_nothing():
    assert over(np.array([0, 0.25]), 0.5).tolist() == [0, 0.5]
    assert over(np.array([0, 0.25]), 0).tolist() == [1, np.inf]


def from_the_loop(policies, today, **means):
    """Each keyword has a row of replicates for each policy."""
    ones = [[1.0, 1.0]] * len(policies)
    rows = (
        dict.fromkeys(["value", "profit", "spawners", "spawners_over_unfished", "risk3", "f_year"], ones)
        | means
    )
    rows["f_at_sea"] = rows["f_year"]
    by_policy = {
        policy.name: {name: np.array(values[place], float) for name, values in rows.items()}
        for place, policy in enumerate(policies)
    }
    return loop_candidates(policies, today, by_policy, by_policy, "profit", np.mean(rows["risk3"], axis=1))


def test_candidates_from_the_closed_loop():
    today = Policy(name="today", min_weight_g=500, closed_months=(9, 10), f_month=0.3)
    larger = Policy(name="larger", min_weight_g=1000, closed_months=(7, 8, 9, 10), f_month=0.15)
    found = from_the_loop(
        [larger, today],
        today,
        value=[[0, 0], [100, 300]],
        profit=[[50 + 1e-8, 130], [50, 50]],
        spawners=[[30, 30], [10, 30]],
        spawners_over_unfished=[[0.6, 0.6], [0.2, 0.6]],
        risk3=[[0, 0], [1, 0]],
        f_year=[[1.2, 1.2], [3, 3]],
    )
    assert (found.names, found.today) == (["larger", "today"], 1)
    assert found.gain == pytest.approx([40 / 200, 0])
    assert found.chance.tolist() == [0.5, 0]
    assert found.effort == pytest.approx([0.4, 1])
    assert found.spawners == pytest.approx([1.5, 1])
    assert found.spawners_of_unfished == pytest.approx([0.6, 0.4])
    assert found.risk.tolist() == [0, 0.5]
    assert (~found.loses_to_rival).tolist() == [True, True]
    # Twice the size, two more months closed, and half the F in an open month.
    assert found.change == pytest.approx([1 + 2 / 4 + 1, 0])


def test_a_new_rule_counts_as_one_doubling():
    def quota(name, catch_t):
        return Policy(name=name, rule={"kind": "constant_catch", "catch_t": catch_t})

    policies = [quota("today", 1), quota("same", 1), quota("other", 2), Policy(name="fixed", f_month=0.1)]
    assert from_the_loop(policies, policies[0]).change.tolist() == [0, 0, 1, 0]


def test_candidates_where_today_lands_nothing_or_a_policy_never_opens():
    today = Policy(name="today", closed_months=tuple(range(1, 12)), f_month=1)
    shut = Policy(name="shut", closed_months=tuple(range(1, 13)), f_month=1)
    longer = Policy(name="longer", closed_months=tuple(range(1, 11)), f_month=1)
    found = from_the_loop(
        [today, shut, longer],
        today,
        value=[[0, 0]] * 3,
        profit=[[0, 0], [0, 0], [3, 3]],
        f_year=[[1], [0], [2]],
    )
    assert found.gain.tolist() == [0, 0, 3]
    assert found.change == pytest.approx([0, 1 / 4 + np.log2(1000), 1 / 4])


def test_a_closure_added_to_a_rule_is_a_larger_change_whatever_f_the_rule_then_sets():
    today = Policy(name="today", f_month=0.4)
    rule = Policy(name="rule", f_month=0.4, rule={"kind": "escapement"})
    closed = rule.model_copy(update={"name": "closed", "closed_months": (3, 4, 5)})
    found = from_the_loop([today, rule, closed], today, f_year=[[4.8], [2.4], [2.4]])
    # The rule, half the F, and three months closed.
    assert found.change == pytest.approx([0, 1 + 1, 1 + 1 + 3 / 4])
