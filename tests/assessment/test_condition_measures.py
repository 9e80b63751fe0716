"""Conditioning takes today's rules in dates and further measures, and the scenario still takes the catch."""

import numpy as np
import pytest
from typer.testing import CliRunner

import mse
from mse.cli import cli
from mse.inputs.load import document_of
from tests.assessment.test_condition import NOW, drawn, exact_season, one_cohort, todays  # noqa: F401

RULES = {"closed": "16 May to 31 May", "days_per_week": 5, "vessels": 40, "max_weight": 3000}


@pytest.fixture(scope="module")
def season():
    return mse.fit("leslie", exact_season())


def test_a_part_month_holds_the_f_of_an_open_one(one_cohort, season):  # noqa: F811
    plain, ruled = (mse.condition(one_cohort, season, policies=NOW, **each) for each in ({}, RULES))
    over_plain = drawn(ruled, "today.f_month", 12) / drawn(plain, "today.f_month", 12)
    np.testing.assert_allclose(over_plain[:, 3:6] / [1, 31 / 15, 1], 1, rtol=1e-5)
    assert todays(ruled) == pytest.approx(todays(plain), rel=1e-5)
    scenario = mse.load_scenario(ruled.facts["scenario"])
    today = document_of(scenario.today)
    assert (today["days_per_week"], today["vessels"], today["max_weight_g"]) == (5, 40, 3000)
    assert scenario.origin_of("today.vessels").source == "Given with --vessels"
    assert mse.repeat(ruled).equals(ruled)


def test_under_a_trip_limit_today_still_takes_the_catch(one_cohort, season):  # noqa: F811
    plain = mse.condition(one_cohort, season, policies=NOW)
    limited = mse.condition(one_cohort, season, policies=NOW, trip_limit=300, trips=[1000] * 12)
    assert todays(limited) == pytest.approx(todays(plain), rel=1e-4)
    assert (
        drawn(limited, "today.f_month", 12)[:, 2].mean()
        > 1.1 * drawn(plain, "today.f_month", 12)[:, 2].mean()
    )
    assert mse.load_scenario(limited.facts["scenario"]).origin_of("today.trip_cv").kind == "assumed"


def test_a_minimum_length_replaces_the_weight(one_cohort, season):  # noqa: F811
    one_cohort["stock"]["length_weight"] = {"a": 0.0005, "b": 3}
    result = mse.condition(one_cohort, season, policies=NOW, min_length=100)
    today = mse.load_scenario(result.facts["scenario"]).today
    assert (today.min_length_mm, today.min_weight_g) == (100, pytest.approx(500))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trip_limit": 300}, "--trips 4000"),
        ({"trip_limit": 10, "trips": 1000}, "mean catch a trip in"),
        ({"max_weight": 400}, "--max-weight"),
        ({"closed": "1 Jan to 31 Dec"}, "every month is closed"),
    ],
)
def test_bad_rules_are_refused(one_cohort, season, options, message):  # noqa: F811
    with pytest.raises(mse.InputError, match=message):
        mse.condition(one_cohort, season, policies=NOW, **options)


@pytest.mark.parametrize("command", [["advise"], ["fit", "cohort"]])
def test_the_flag_for_dates_is_repeatable_and_keeps_its_spaces(command, tmp_path):
    flags = ["--closed", "1 May to 1 June", "--closed", "20 May to 3 July", "--out", str(tmp_path / "out")]
    arguments = [*command, "data/examples/octopus-landings.csv", "--species", "octopus-vulgaris", *flags]
    with pytest.raises(mse.InputError, match="overlap, in 20 May–1 Jun"):
        CliRunner().invoke(cli, arguments, catch_exceptions=False)
