"""A policy is described, and its change is measured, by the sizes and closures that really apply."""

import pytest

import mse
from mse.analysis.grid.candidates import grid_candidates
from mse.analysis.grid.summary import EvaluatedGrid, stock_for
from mse.analysis.policy_notes import size_notes
from mse.inputs.policy import Policy, PolicySet
from mse.reporting.page import page_of

NOW = {"name": "now", "effort": 1, "min_weight_g": 500, "closed_months": [9, 10]}
BOTH = ("pots", "trawls")
LENGTHS = {"stock.length_weight": {"a": 5e-4, "b": 3}}


def policies(*others, reference=NOW):
    named = [NOW | {"name": f"p{place}"} | keys for place, keys in enumerate(others)]
    return {"format": 1, "reference": "now", "policy": [reference, *named]}


def for_both(**keys):
    return {"segments": dict.fromkeys(BOTH, keys)}


def table(result):
    return next(each for each in page_of(result).sections if each.title.startswith("Each strategy")).table


@pytest.mark.parametrize(
    ("keys", "said", "cells", "unused"),
    [
        (
            for_both(min_weight_g=750) | {"min_weight_g": 600},
            "to raise the minimum size from 500 g to 750 g (",
            ("750 g", "Sep–Oct"),
            "policy.p0.min_weight_g",
        ),
        (
            for_both(closed_months=[9, 10, 11]) | {"closed_months": [5, 6, 9, 10]},
            "to close Nov as well (",
            ("500 g", "Sep–Nov"),
            "policy.p0.closed_months",
        ),
        (
            {"segments": {"trawls": {"min_length_mm": 120}}},
            "to set a minimum length of 120 mm for “trawls” (",
            ("500 g for “pots”; 120 mm for “trawls”", "Sep–Oct"),
            None,
        ),
    ],
)
def test_a_grid_says_the_segments_terms(keys, said, cells, unused):
    result = mse.grid("mauritania", policies(keys), draws=2, settings=LENGTHS)
    assert said in result.finding
    assert cells in set(table(result)[["Size", "Closed"]].itertuples(index=False, name=None))
    notes = [note.text for note in result.note_data if "Every segment has its own" in note.text]
    assert [unused in text for text in notes] == [True] * bool(unused)
    assert "Closure and size together" not in [each.title for each in page_of(result).sections]


def test_a_reference_with_segments_is_what_changes_are_from():
    reference = NOW | {"segments": {"trawls": {"min_weight_g": 700}}}
    result = mse.grid("mauritania", policies({"min_weight_g": 700}, reference=reference), draws=2)
    assert "to raise the minimum size from 500 g to 700 g for “pots” (" in result.finding
    assert "minimum size 700 g for “trawls”" in page_of(result).sections[0].text
    assert all(chart.to_dict() for chart in result.charts.values())


def test_advice_says_the_segments_terms():
    given = policies({"segments": {"trawls": {"min_weight_g": 750}}})
    result = mse.advise("mauritania", given, draws=20, replicates=20, years=2)
    choices = next(each for each in page_of(result).sections if each.title == "The choices").table
    assert "Raise the minimum size from 500 g to 750 g for “trawls”" in set(choices["Policy"])


def test_a_change_counts_each_segment_by_its_share_of_effort():
    scenario = mse.load_scenario("mauritania")
    trawls = sum(scenario.fleet.segments["trawls"].effort_share) / 12
    tried = policies(
        for_both(min_weight_g=1000),
        {"segments": {"trawls": {"min_weight_g": 1000}}},
        for_both(min_weight_g=500, closed_months=[9, 10]) | {"min_weight_g": 2000, "closed_months": [1]},
    )
    policy_set = PolicySet.model_validate(tried)
    stock = stock_for(scenario, policy_set, draws=2, seed=1, segments=True)
    grid = EvaluatedGrid.of(stock, policy_set.levers(), policy_set.reference_policy(), threads=1)
    assert grid_candidates(grid).change == pytest.approx([0, 1, trawls, 0])


@pytest.mark.parametrize(
    ("keys", "codes"),
    [
        ({"segments": {"pots": {"min_weight_g": 750}}}, ["size_obeyed"]),
        ({"segments": {"pots": {"min_weight_g": 300}}}, ["size_unseen"]),
        (for_both(min_weight_g=500) | {"min_weight_g": 750}, []),
    ],
)
def test_the_cautions_on_sizes_count_segments(keys, codes):
    scenario = mse.load_scenario("mauritania", settings={"implementation.undersized_share": 0})
    notes = size_notes(scenario, Policy.model_validate(NOW | keys), Policy.model_validate(NOW))
    assert [note.code for note in notes] == codes


def test_a_length_and_the_weight_that_it_stands_for_are_one_size():
    today = {"today": {"f_month": 0.2, "min_length_mm": 100, "closed_months": [9, 10]}}
    less = {"effort": 0.9, "min_weight_g": 0, "min_length_mm": 100}
    result = mse.grid("mauritania", policies(less), draws=2, settings=LENGTHS | today)
    assert "to cut effort by 10% in the open months (" in result.finding
    assert not [note for note in result.note_data if note.code.startswith("reference_")]
