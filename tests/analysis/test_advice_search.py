"""Advice keeps today's dates and measures, and tries dates and areas where it may."""

import pytest

import mse
from mse.analysis.advice.scope import Scope, closures_of_weeks, lengthened
from mse.analysis.advice.search import rules_the_data_can_feed, search_around
from mse.core.calendars import Calendar
from mse.inputs.measures import NO_MEASURES
from mse.inputs.policy import Policy
from mse.reporting.page import page_of
from mse.reporting.pages.advice_phrases import _closure_actions

STOCK = "algarve-octopus"
QUICK = {"draws": 20, "replicates": 20, "years": 4, "threads": 1}
DATES = {"today.closed": [{"from": "16 May", "to": "30 June"}]}
TRIPS = {"today.trips": 6000, "today.trip_cv": 0.7, "today.trip_limit_kg": 60}
CLOSURE = Calendar.from_text("16 May–30 Jun")


def searched(settings, try_dates=False):
    scenario = mse.load_scenario(STOCK, settings)
    today = Policy.of_today(scenario.today)
    return scenario, today, search_around(scenario, today, 1, try_dates).levers()


def test_dates_are_tried_only_where_today_has_them_or_they_are_asked_for():
    def has_dates(*arguments):
        return any(each.part_months for each in searched(*arguments)[2].calendar.distinct)

    assert (has_dates({}), has_dates({}, True), has_dates(DATES)) == (False, True, True)


def test_a_closure_is_lengthened_at_either_end_and_over_new_year():
    labels = {each.label for each in lengthened(CLOSURE)}
    assert labels == {"9 May–30 Jun", "2 May–30 Jun", "16 May–7 Jul", "16 May–14 Jul"}
    assert "27 Dec–20 Jan" in {each.label for each in lengthened(Calendar.from_text("3 Jan–20 Jan"))}
    assert {each.days for each in closures_of_weeks()} == {14, 42, 70}


def test_every_policy_and_rule_keeps_todays_dates_and_measures():
    scenario, today, levers = searched(DATES | TRIPS | {"today.max_weight_g": 1600})
    assert levers.distinct_measures == (today.measures,) and levers.min_weight_g.max() < 1600
    assert not any(CLOSURE - each for each in levers.calendar.distinct)
    rules = rules_the_data_can_feed(scenario, levers.policy(len(levers) - 1), today)
    assert rules and all(each.measures == today.measures and not CLOSURE - each.calendar for each in rules)


def test_a_fishery_with_a_minimum_length_is_advised_in_lengths():
    lengths = {
        "stock.length_weight": {"a": 0.00075, "b": 3},
        "today.min_weight_g": 0,
        "today.min_length_mm": 100,
    }
    result = mse.advise(STOCK, settings=lengths, **QUICK)
    tested = result.tables["tested"].set_index("policy")
    for name, measures in result.facts["tested_measures"].items():
        assert tested.loc[name, "min_weight_g"] == pytest.approx(0.00075 * measures["min_length_mm"] ** 3)
    assert len(result.facts["tested_measures"]) == len(tested) and tested["min_weight_g"].nunique() > 1
    choices = " ".join(page_of(result).sections[0].table["Policy"]).lower()
    assert "minimum length from 100 mm" in choices and "minimum size" not in choices


@pytest.mark.parametrize(
    ("closure", "words"),
    [
        ("2 May–30 Jun", "lengthen the closure to run from 2 May to 30 June"),
        ("5 6", "lengthen the closure to the whole of May–Jun"),
        ("16 May–30 Jun + 3 Sep–16 Sep", "close 3 September to 16 September as well"),
        ("16 May–30 Jun + 1 Sep–30 Sep", "close Sep as well"),
    ],
)
def test_a_change_of_dates_in_words(closure, words):
    assert list(_closure_actions(Calendar.from_text(closure), CLOSURE)) == [words]


@pytest.mark.slow
def test_advice_under_dates_days_and_a_trip_limit():
    result = mse.advise(STOCK, settings=DATES | TRIPS | {"today.days_per_week": 5}, **QUICK)
    assert set(result.tables["tested"]["measures"]) == {"60 kg a trip"} and result["policy"].nunique() < 60
    assert "closed 16 May to 30 June, 5 days a week and at most 60 kg a trip" in page_of(result).finding


def test_a_closable_share_adds_areas_with_assumed_mixing():
    result = mse.advise(STOCK, closable_share=0.2, **QUICK)
    tried = " ".join(result["measures"])
    assert "20% of the grounds closed Jan–Dec" in tried and "in turn" in tried
    assert result.tables["tested"]["measures"].any()
    scenario = mse.load_scenario(result.facts["scenario"])
    assert scenario.origin_of("stock.mixing").kind == "assumed" and "stock.mixing" in scenario.uncertain()
    assert (
        "areas" not in result.record["inputs"]["source"] and result.record["inputs"]["closable_share"] == 0.2
    )


def test_no_rotation_is_tried_under_a_trip_limit():
    scope = Scope(closable_share=0.2)
    scenario = scope.with_areas(mse.load_scenario(STOCK, TRIPS))
    tried = scope.by_area(scenario, scenario.today.measures)
    assert tried and all(each.rotation is None and each.trip_limit_kg == 60 for each in tried)


def test_a_scenarios_own_areas_are_tried_but_not_the_greater_part():
    scenario = mse.load_scenario(STOCK, {"areas": {"reef": {"share": 0.3}, "open": {}}})
    tried = Scope().by_area(scenario, NO_MEASURES)
    assert {name for each in tried for name, _ in each.areas} == {"reef"}
    with pytest.raises(mse.InputError, match="of its own"):
        mse.advise(scenario, closable_share=0.2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"closable_share": 20}, "from 0.01 to 0.5"),
        ({"try_dates": True, "policies": "mauritania-sizes"}, "only one"),
    ],
)
def test_a_bad_scope_is_refused(arguments, message):
    with pytest.raises(mse.InputError, match=message):
        mse.advise(STOCK, **arguments)
