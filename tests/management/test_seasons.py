"""Several seasons a year, on a squid whose two cohorts can be followed on paper."""

import math

import numpy as np
import pytest

import mse
from mse.analysis.closed_loop.runs import RunOptions, run_policy_set
from mse.core.errors import InputError
from mse.inputs.load import document_of
from mse.inputs.rules import rule_class, rule_kinds
from mse.management.estimators.season_strength import f_that_lands
from mse.reporting.page import page_of
from tests.conftest import DATA

SQUID = DATA / "cases" / "two-cohorts.toml"
RULES = DATA / "cases" / "two-cohorts-rules.toml"
FIRST = {"name": "first", "months": [3, 4, 5]}
SECOND = {"name": "second", "months": [8, 9, 10]}
LEVERS = {"min_weight_g": 25, "closed_months": [1, 2, 6, 7, 11, 12]}
ESCAPE = {"kind": "escapement", "target_t": 10_000}
WEAK_THEN_STRONG = {"recruitment.upwelling.7": 0.25, "recruitment.upwelling.12": 1.5}

RECRUITS = 60e9 * math.exp(-8 * 0.4)
"""Of a hatch of 1, as its season opens. They weigh 30, 38 and 46 g in its months, and 54 g as it ends."""
SURVEY_T = RECRUITS * 30e-6
UNFISHED_T = RECRUITS * math.exp(-3 * 0.4) * 54e-6


def catch_t(hatch, f_by_month):
    numbers, total = hatch * RECRUITS, 0.0
    for f, weight_g in zip(f_by_month, (30, 38, 46), strict=True):
        total += numbers * f / (f + 0.4) * (1 - math.exp(-f - 0.4)) * weight_g * 1e-6
        numbers *= math.exp(-f - 0.4)
    return total


def squid(settings=None, seasons=(FIRST, SECOND)):
    return mse.load_scenario(
        SQUID, {"management.seasons": list(seasons), "history_years": 6, **(settings or {})}
    )


def with_rule(rule, **keys):
    ruled = {"name": "ruled", **LEVERS, "f_month": 0.35, "rule": rule, **keys}
    return {
        "format": 1,
        "reference": "fixed",
        "policy": [{"name": "fixed", **LEVERS, "f_month": 0.35}, ruled],
    }


def run(rule, settings=None, seasons=(FIRST, SECOND), years=2, **keys):
    return mse.run(squid(settings, seasons), with_rule(rule, **keys), deterministic=True, years=years)


def seasons_of(result, policy="ruled"):
    return result.tables["seasons"].query("policy == @policy").set_index("season")


def codes(result):
    return {note.code for note in result.note_data}


def test_the_first_cohorts_depletion_does_not_shut_the_second_season():
    result = mse.run(squid(), RULES, deterministic=True, years=2)
    table = seasons_of(result, "10,000 t")
    assert table["yield_t"].sum() == pytest.approx(63_100, abs=50)
    assert list(table["left_t"]) == pytest.approx([13_920, 11_136], abs=1)
    assert not table["closed_early"].any()
    assert "rule_two_seasons" not in codes(result)


def test_without_seasons_the_numbers_stay_and_the_caution_names_the_key():
    result = mse.run(SQUID, RULES, deterministic=True, years=2)
    assert result.tables["trajectories"]["yield_t"].iloc[-1] == pytest.approx(35_100, abs=50)
    assert "management.seasons" in next(
        note.text for note in result.note_data if note.code == "rule_two_seasons"
    )
    assert "seasons" not in result.tables


def test_a_weak_first_season_stays_shut_and_a_strong_second_stays_open():
    table = seasons_of(run(ESCAPE, WEAK_THEN_STRONG))
    assert list(table["yield_t"]) == pytest.approx([0, catch_t(1.5, [0.35] * 3)])
    assert list(table["never_opened"]) == list(table["closed_early"]) == [1, 0]
    assert table.loc["first", "left_t"] == pytest.approx(0.25 * UNFISHED_T)


@pytest.mark.parametrize("lag_months", [0, 1, 5])
@pytest.mark.parametrize("survey_month", [2, 3, 4])
def test_a_season_closes_within_a_month_and_ends_on_its_target(lag_months, survey_month):
    # All of March, and then 18 of April's 30 days, is an F of 0.35 + 0.21.
    hatch = 10_000 / UNFISHED_T * math.exp(0.35 + 0.35 * 18.001 / 30)
    settings = {"recruitment.upwelling.7": hatch, "observation.lag_months": lag_months}
    settings["observation.survey.min_weight_g"] = 15
    result = run(ESCAPE, settings, [FIRST | {"survey_month": survey_month}, SECOND])
    first = seasons_of(result).loc["first"]
    assert first["last_day"] == "18 Apr"
    assert first["left_t"] == pytest.approx(10_000, rel=1e-4)
    assert first["yield_t"] == pytest.approx(catch_t(hatch, [0.35, 0.21, 0]))
    assert (first["closed_early"], first["below_target"]) == (1, 0)
    assert result.tables["trajectories"]["months_closed"].iloc[-1] == pytest.approx(7.4)


def test_the_closing_day_skips_the_policys_own_closed_dates():
    hatch = 10_000 / UNFISHED_T * math.exp(0.35 + 0.35 * 8.001 / 30)
    closed = [{"from": "1 April", "to": "10 April"}]
    first = seasons_of(run(ESCAPE, {"recruitment.upwelling.7": hatch}, closed=closed)).loc["first"]
    assert (first["last_day"], first["left_t"]) == ("18 Apr", pytest.approx(10_000, rel=1e-4))


def test_each_season_has_its_own_escapement_and_ends_within_a_day_of_it():
    rng = np.random.default_rng(4)
    for targets_t in rng.uniform(14_000, 30_000, (3, 2)):
        seasons = [each | {"escapement_t": t} for each, t in zip((FIRST, SECOND), targets_t, strict=True)]
        over = np.log(seasons_of(run({"kind": "escapement"}, seasons=seasons))["left_t"] / targets_t)
        assert over.between(0, 0.35 / 30).all()


def test_a_share_is_of_what_the_season_would_leave_unfished():
    table = seasons_of(run({"kind": "escapement", "target_share": 0.5}))
    assert np.log(table["left_t"] / (0.5 * UNFISHED_T * np.array([1, 0.8]))).between(0, 0.35 / 30).all()


def test_the_catch_rate_corrects_a_survey_that_is_too_high():
    biased = {"observation.survey.catchability": 1.5, "observation.index_cv": 0}
    left_t = seasons_of(run(ESCAPE | {"target_t": 17_000}, biased))["left_t"]
    assert left_t["first"] == pytest.approx(17_000, rel=0.015)


def test_without_a_survey_it_looks_ahead_once_three_months_are_reported():
    weights_g = [0.01, 0.1, 0.5, 1, 3, 6, 11, 18, 30, 38, 46, 54, 60, 64]
    settings = {f"stock.seasons.all.{sex}.weight_at_age_g": weights_g for sex in ("female", "male")}
    settings |= {"stock.lifespan_months": 14, "recruitment.upwelling.12": 0, "observation.survey": None}
    target_t = RECRUITS * math.exp(-5 * 0.4 - 0.35 * (3 + 15.01 / 30)) * 64e-6
    long = [{"name": "only", "months": [3, 4, 5, 6, 7]}]
    result = run(ESCAPE | {"target_t": target_t}, settings, long, closed_months=[1, 2, 8, 9, 10, 11, 12])
    only = seasons_of(result).loc["only"]
    assert (only["last_day"], only["left_t"]) == ("15 Jun", pytest.approx(target_t, rel=1e-3))


def test_the_next_cohort_is_not_counted_as_what_a_season_leaves():
    # October's hatch reaches the survey's size just as the first season ends.
    table = seasons_of(run(ESCAPE, {"recruitment.upwelling.10": 1}), "fixed")
    assert table.loc["first", "left_t"] == pytest.approx(13_920, abs=1)


def test_the_f_that_lands_a_catch_inverts_baranovs_equation():
    f = np.array([0, 0.01, 0.35, 2])
    assert f_that_lands(f / (f + 0.4) * (1 - np.exp(-f - 0.4)), np.ones(4), 0.4) == pytest.approx(f, abs=1e-6)


def test_a_surplus_is_taken_from_each_seasons_own_survey():
    result = run({"kind": "fixed_escapement", "target_t": 50_000})
    surplus_t = [SURVEY_T - 50_000, 0.8 * SURVEY_T - 50_000]
    assert list(seasons_of(result)["yield_t"]) == pytest.approx(surplus_t, rel=1e-3)
    assert result.tables["trajectories"]["quota_t"].iloc[-1] == pytest.approx(sum(surplus_t))
    assert "rule_stale_estimate" not in codes(result)


def test_an_f_follows_each_seasons_own_survey():
    rule = {"kind": "hockey_stick", "limit_t": 0, "trigger_t": SURVEY_T}
    expected_t = [catch_t(0.25, [0.35 * 0.25] * 3), catch_t(1.5, [0.35] * 3)]
    assert list(seasons_of(run(rule, WEAK_THEN_STRONG))["yield_t"]) == pytest.approx(expected_t)


def test_a_poor_survey_closes_only_its_own_seasons_months():
    rule = {"kind": "survey_trigger", "close_months": [5, 10], "below_t": 0.9 * SURVEY_T}
    table = seasons_of(run(rule))
    assert list(table["yield_t"]) == pytest.approx([catch_t(1, [0.35] * 3), catch_t(0.8, [0.35, 0.35, 0])])
    assert table.loc["second", "last_day"] == "30 Sep"


@pytest.mark.parametrize("first_month", [1, 3, 8])
@pytest.mark.parametrize(
    "rule",
    [
        {"kind": "one_over_two"},
        {"kind": "index_target", "gives": "quota_t"},
        {"kind": "index_slope", "gives": "quota_t", "index": "survey"},
        {"kind": "mean_weight_target"},
    ],
)
def test_on_a_steady_stock_each_season_keeps_its_own_catch(rule, first_month):
    table = seasons_of(run(rule, {"management.first_month": first_month}, max_change=0.05))
    assert list(table["yield_t"]) == pytest.approx(
        [catch_t(1, [0.35] * 3), catch_t(0.8, [0.35] * 3)], rel=1e-3
    )


def test_a_yearly_quota_is_split_by_the_usual_catch_or_as_stated_and_nothing_rolls_over():
    quota = {"kind": "constant_catch", "catch_t": 36_000}
    assert list(seasons_of(run(quota))["yield_t"]) == pytest.approx([20_000, 16_000], rel=1e-3)
    halves = [FIRST | {"quota_share": 0.5}, SECOND | {"quota_share": 0.5}]
    result = run(quota, {"recruitment.upwelling.7": 0}, halves)
    assert list(seasons_of(result)["yield_t"]) == pytest.approx([0, 18_000], rel=1e-3)
    year = result.tables["trajectories"].iloc[-1]
    assert (year["quota_t"], year["shortfall_t"]) == pytest.approx((36_000, 18_000), rel=1e-3)


@pytest.mark.parametrize(("quota_t", "is_out_of_reach"), [(20_000, False), (2e6, True)])
def test_the_share_of_a_closed_season_is_named_and_not_blamed_on_the_fleet(quota_t, is_out_of_reach):
    shares = [FIRST | {"quota_share": 0.7}, SECOND | {"quota_share": 0.3}]
    quota = {"kind": "constant_catch", "catch_t": quota_t}
    result = run(quota, None, shares, closed=[{"from": "1 August", "to": "31 October"}])
    notes = {note.code: str(text) for note, text in zip(result.note_data, result.notes, strict=True)}
    assert "“ruled” in 30% of the quota" in notes["run_quota_lapsed"]
    assert ("run_shortfall_assumed_ceiling" in notes) == is_out_of_reach
    assert "run_quota_lapsed" not in [note.code for note in run(quota, None, shares).note_data]


def test_a_race_ends_on_the_day_that_the_seasons_quota_is_used():
    quota = {"kind": "constant_catch", "catch_t": 1.8 * catch_t(1, [1, 0.4, 0])}
    table = seasons_of(run(quota, {"implementation.max_f_month": 1}, race=True))
    assert list(table["last_day"]) == ["12 Apr", "12 Sep"]


def test_a_users_rule_is_shown_each_seasons_survey():
    code = "def advise(seen):\n    return 0.25 * seen.season_biomass_t['second'][:, -1]\n"
    result = run({"kind": "python", "function": "mine.py:advise", "code": code})
    assert seasons_of(result)["yield_t"].sum() == pytest.approx(0.2 * SURVEY_T, rel=1e-3)


def test_a_rule_that_takes_the_year_as_a_whole_says_so():
    assert "rule_acts_by_year" in codes(run({"kind": "msy_catch"}))


def test_the_manual_says_how_every_rule_acts():
    text = (DATA.parent.parent / "docs" / "measures.md").read_text(encoding="utf-8")
    by_season = next(line for line in text.splitlines() if "| For each season" in line)
    for kind in rule_kinds():
        assert f"`{kind}`" in text
        assert (f"`{kind}`" in by_season) == (rule_class(kind).by_season and kind != "escapement")


def test_each_seasons_survey_has_its_own_error_and_threads_change_nothing():
    scenario = squid({"recruitment.upwelling_cv": 0})
    policies = mse.load_policies(with_rule({"kind": "fixed_escapement", "target_t": 30_000}))
    yearly = run_policy_set(scenario, policies, RunOptions(seed=1, replicates=100, years=4)).outcomes["ruled"]
    first, second = (yearly[f"all.season_{season}_yield_t"].ravel() for season in (0, 1))
    assert first.std() == pytest.approx(0.2 * SURVEY_T, rel=0.2)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.15
    one, three = (mse.run(squid(), RULES, replicates=3, years=3, threads=threads) for threads in (1, 3))
    assert one.tables["seasons"].equals(three.tables["seasons"])


def test_seasons_leave_a_fixed_policy_alone_and_the_grid_says_so():
    policies = {
        "format": 1,
        "reference": "open",
        "policy": [{"name": "open", "min_weight_g": 25, "f_month": 0.3}],
    }
    plain, seasonal = (
        mse.run(squid(seasons=seasons), policies, replicates=3, years=2) for seasons in ([], [FIRST, SECOND])
    )
    assert plain.summary.equals(seasonal.summary)
    assert any("outside the seasons" in section.text for section in page_of(seasonal).sections)
    assert any("management.seasons" in str(note) for note in mse.grid(squid(), policies, draws=2).notes)


def test_segments_close_together():
    segment = {"vessels": 10, "days_per_f": 100, "cost_per_day": 1, "fixed_cost": 0}
    fleet = {"segments": {"a": segment | {"effort_share": 0.4}, "b": segment | {"effort_share": 0.6}}}
    rule = ESCAPE | {"target_t": 20_000}
    assert list(seasons_of(run(rule, {"fleet": fleet}))["left_t"]) == pytest.approx(
        list(seasons_of(run(rule))["left_t"])
    )
    quota = run({"kind": "constant_catch", "catch_t": 36_000}, {"fleet": fleet}, sharing="segment")
    assert list(seasons_of(quota)["yield_t"]) == pytest.approx([20_000, 16_000], rel=1e-3)
    with pytest.raises(InputError, match="--segments in place of --vessels"):
        mse.run(squid({"fleet": fleet}), with_rule(rule), vessels=True, replicates=1, years=1)


@pytest.mark.parametrize(
    ("seasons", "said"),
    [
        ([FIRST, SECOND | {"months": [5, 6]}], r"seasons\.second\.months.*May is also in the season 'first'"),
        ([FIRST | {"months": [2, 3, 4]}], r"seasons\.first\.months.*management\.first_month = 2"),
        ([FIRST | {"months": [3, 5]}], "do not follow one another"),
        ([FIRST, SECOND | {"name": "first"}], "its own name"),
        ([FIRST | {"quota_share": 0.5}, SECOND], "summing to 1"),
        ([FIRST | {"months": []}], r"seasons\.first\.months"),
        ([FIRST], r"Add \[8, 9, 10\] to closed_months"),
        ([FIRST | {"survey_month": 1}, SECOND], r"blind.*management\.seasons\.first\.survey_month"),
        ([FIRST | {"months": [3, 4, 5, 6]}, SECOND], "none can escape"),
    ],
)
def test_bad_seasons_are_refused_with_the_key_and_the_fix(seasons, said):
    with pytest.raises(InputError, match=said):
        run(ESCAPE, seasons=seasons)


def test_a_seasons_quota_cannot_be_banked():
    with pytest.raises(InputError, match="carry_over"):
        run({"kind": "constant_catch", "catch_t": 1}, carry_over=0.5)


def test_a_stated_escapement_that_is_missed_gets_a_caution():
    seasons = [FIRST | {"escapement_t": 10_000}, SECOND | {"escapement_t": 12_000}]
    notes = run({"kind": "escapement"}, seasons=seasons).note_data
    said = next(note.text for note in notes if note.code == "season_below_escapement")
    assert "“fixed” in 50%" in said and "“ruled”" not in said


def test_a_sweep_and_tuning_follow_the_seasons():
    document = {"format": 1, "job": "run", "replicates": 3, "years": 2}
    entry = {"name": "squid", "scenario": document_of(squid()), "policies": with_rule(ESCAPE)}
    swept = mse.sweep(document | {"scenarios": [entry]}, threads=1).summary
    alone = mse.run(squid(), with_rule(ESCAPE), replicates=3, years=2).summary
    asked = "policy == 'ruled' and metric == 'yield_t'"
    assert swept.query(asked)["mean"].item() == pytest.approx(alone.query(asked)["mean"].item())
    tuned = mse.tune(
        squid(), with_rule(ESCAPE), policy="ruled", vary={"target_t": (5e3, 2e4)}, replicates=3, years=2
    )
    assert not any("management.seasons" in note for note in tuned.notes)


def test_what_is_left_is_summed_over_areas():
    areas = {"areas": {"north": {"share": 0.3}, "south": {"share": 0.7}}}
    rule = ESCAPE | {"target_t": 20_000}
    whole, split = (seasons_of(run(rule, settings)) for settings in (None, areas))
    assert list(split["left_t"]) == pytest.approx(list(whole["left_t"]))
    assert list(split["last_day"]) == list(whole["last_day"])
    reserve = run(rule, areas, areas={"north": {"closed_months": list(range(1, 13))}})
    assert "rule_looks_past_measures" in codes(reserve)


def test_the_rule_foresees_limits_on_effort():
    table = seasons_of(
        run(ESCAPE | {"target_t": 25_000}, effort_by_month=[1, 1, 0.5, 2, 1, 1, 1, 2, 1, 1, 1, 1])
    )
    assert np.log(table["left_t"] / 25_000).between(0, 0.7 / 30).all()
