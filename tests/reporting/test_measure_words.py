"""Dates and further measures read as a regulation would state them."""

import pytest

from mse.core.calendars import Calendar
from mse.inputs.load import document_of, load_policies
from mse.reporting.measure_words import measure_actions, measures_in, measures_label, stored_measures
from mse.reporting.words import closure_label

ROTATION = {"areas": ["a", "b"], "closed_months": [6, 7, 8]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no closure"),
        ("9 10", "closed Sep–Oct"),
        ("16 May–30 Jun", "closed 16 May to 30 June"),
        ("1 May + 20 Dec–5 Jan", "closed 1 May and 20 December to 5 January"),
    ],
)
def test_a_closure_in_words(text, words):
    assert closure_label(Calendar.from_text(text)) == words


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, ""),
        ({"days_per_week": 5, "trip_limit_kg": 1200}, "5 days a week, at most 1,200 kg a trip"),
        ({"effort_by_month": [1, 1, 1, 1, 0.5, 0.5, 0, *[1] * 5]}, "effort × 0.5 in May–Jun and × 0 in Jul"),
        ({"areas": {"reserve": {"closed_months": list(range(1, 13))}}}, "“reserve” closed all year"),
        ({"rotation": ROTATION}, "“a” and “b” closed Jun–Aug, one each year"),
    ],
)
def test_measures_in_words(keys, words):
    assert measures_label(measures_in(keys)) == words


@pytest.mark.parametrize(
    ("keys", "todays", "steps"),
    [
        ({"trip_limit_kg": 80}, {"trip_limit_kg": 80}, []),
        ({"trip_limit_kg": 80}, {}, ["set a trip limit of 80 kg"]),
        ({"trip_limit_kg": 80}, {"trip_limit_kg": 100}, ["change the trip limit from 100 kg to 80 kg"]),
        ({}, {"trip_limit_kg": 100, "days_per_week": 5}, ["remove the trip limit of 100 kg"]),
        ({}, {"rotation": ROTATION}, ["end the rotation of closures"]),
    ],
)
def test_changes_in_words(keys, todays, steps):
    assert list(measure_actions(measures_in(keys), measures_in(todays))) == steps


def test_every_label_of_a_stored_set_finds_its_measures():
    named = {"name": "a", "f_month": 0.1, "rotation": ROTATION, "effort_by_month": [0.5] * 12}
    grid = {"f_month": 0.1, "vessels": [10, 20], "areas": [{}, {"a": {"closed_months": [1]}}]}
    policies = load_policies({"format": 1, "reference": "a", "policy": [named], "grid": [grid]})
    found = stored_measures(document_of(policies))
    assert all(found[each.measures.label] == each.measures for each in policies.policies())
