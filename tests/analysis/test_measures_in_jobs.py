"""Further measures in the size of a change, in tuning, in sweeps and in the notes."""

import tomllib

import pytest

import mse
from mse.analysis.measure_change import change_in_measures
from mse.analysis.tuning.search import ranges_to_search, with_settings
from mse.inputs.policy import Policy
from mse.reporting.measure_words import measures_in

POTS = "pot-octopus"
NOW = {"name": "now", "effort": 1, "min_weight_g": 1000, "closed": [{"from": "17 May", "to": "30 June"}]}


def policies(reference, *others):
    return {"format": 1, "reference": reference["name"], "policy": [reference, *others]}


@pytest.mark.parametrize(
    ("scenario", "today", "tried", "doublings"),
    [
        (POTS, {}, [{}, {"days_per_week": 5}, {"days_per_week": 2.5}, {"vessels": 25}], [0, 0, 1, 2]),
        (POTS, {"trip_limit_kg": 100}, [{"trip_limit_kg": 100}, {"trip_limit_kg": 25}, {}], [0, 2, 1]),
        (POTS, {}, [{"max_weight_g": 2000}, {"max_weight_g": 4000}, {}], [1, 0.5, 0]),
        (POTS, {}, [{"effort_by_month": [0.5] * 4 + [1] * 8}], [0.5]),
        # Four months of a fifth of the reef, every year or at each of two sites in turn.
        ("reef-octopus", {}, [{"areas": {"north": {"closed_months": [1, 2, 3, 4]}}}], [0.2]),
        (
            "reef-octopus",
            {},
            [{"rotation": {"areas": ["north", "south"], "closed_months": [1, 2, 3, 4]}}],
            [0.2],
        ),
    ],
)
def test_the_size_of_a_change_in_measures(scenario, today, tried, doublings):
    found = change_in_measures([*map(measures_in, tried)], measures_in(today), mse.load_scenario(scenario))
    assert found == pytest.approx(doublings)


def test_of_two_policies_that_fish_alike_the_one_without_a_further_measure_is_recommended():
    larger = {"name": "larger", "effort": 1, "min_weight_g": 1200, "closed_months": [9, 10]}
    # Nothing in this stock grows so large.
    idle = larger | {"name": "with an idle limit", "max_weight_g": 50_000}
    today = larger | {"name": "now", "min_weight_g": 400}
    assert mse.grid("morocco", policies(today, idle, larger), draws=50).facts["recommended"] == "larger"


def test_a_reference_without_todays_trip_limit_is_noted():
    def codes(reference):
        return {note.code for note in mse.grid(POTS, policies(reference), draws=4).note_data}

    assert "reference_has_other_measures" in codes(NOW)
    assert "reference_has_other_measures" not in codes(NOW | {"trip_limit_kg": 100, "days_per_week": 5})


def test_tuning_tries_whole_days_once_each_and_keeps_the_other_measures():
    today = NOW | {"trip_limit_kg": 100}
    vary = {"days_per_week": (2.5, 7)}
    result = mse.tune(
        POTS, policies(today), policy="now", vary=vary, limit="yield_t>=0", replicates=4, years=2
    )
    assert sorted(result.tables["tried"]["days_per_week"]) == [3, 4, 5, 6, 7]
    tuned = tomllib.loads(result.files["tuned.toml"])["policy"][1]
    assert tuned["trip_limit_kg"] == 100 and tuned["closed"] == [{"from": "17 May", "to": "30 Jun"}]


def test_a_tuned_length_takes_the_place_of_the_weight():
    tuned = Policy.model_validate(with_settings(Policy.model_validate(NOW), "tuned", {"min_length_mm": 120}))
    assert (tuned.min_length_mm, tuned.min_weight_g) == (120, 0)


@pytest.mark.parametrize(
    ("vary", "fix"),
    [
        ({"days_per_week": (3, 8)}, "7 days"),
        ({"trip_limit_kg": (0, 100)}, "above 0"),
        ({"vessels": (10.2, 11.5)}, "whole numbers"),
        ({"min_length_mm": (10, 20), "min_weight_g": (1, 2)}, "not both"),
    ],
)
def test_a_range_that_no_regulation_could_name_is_refused(vary, fix):
    with pytest.raises(mse.InputError, match=f"--vary {next(iter(vary))}: .*{fix}"):
        ranges_to_search(Policy.model_validate(NOW), vary)


def test_a_sweeps_cell_with_measures_equals_the_grid_alone_and_resumes(tmp_path):
    vary = {"today.trip_cv": [0.2, 1.0], "today.closed": [NOW["closed"], [{"from": "1 May", "to": "15 May"}]]}
    file = {"format": 1, "job": "grid", "draws": 4, "scenarios": [POTS], "vary": vary}
    tried = policies(NOW | {"trip_limit_kg": 100}, NOW | {"name": "lower", "trip_limit_kg": 50})
    swept = mse.sweep(file, policies=tried, threads=1, out=tmp_path / "sweep")
    alone = mse.grid(POTS, tried, draws=4, settings={"today.trip_cv": 0.2})
    first = swept.head(len(alone))
    assert first["mean"].tolist() == pytest.approx(alone["mean"].tolist())
    assert first["measures"].tolist() == alone["measures"].tolist()
    again = mse.sweep(file, policies=tried, threads=1, out=tmp_path / "sweep")
    assert again.summary.equals(swept.summary) and again.finding == swept.finding
