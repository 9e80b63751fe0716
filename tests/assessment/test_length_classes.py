"""Samples by length give a cohort fit the same inputs as the same samples by weight."""

import numpy as np
import pandas as pd
import pytest

import mse
from mse.assessment.cohort import MODEL
from mse.assessment.cohort.prepare import cohort_models
from mse.assessment.option_values import resolve_options
from mse.tables.read import read_table

# Grams = cm³ / 8, so 160, 200, 240 and 280 mm weigh 512, 1,000, 1,728 and 2,744 g.
RELATION = [1.25e-4, 3]
MONTHS = pd.date_range("2015-01-01", periods=36, freq="MS")
BY_WEIGHT = ["512_1000", "1000_1728", "1728_2744", "2744_up"]


def prepared(frame, joined=(), **options):
    given = {"species": "octopus-vulgaris", "min_weight": 512} | options
    tables = [read_table(each) for each in joined]
    return cohort_models(read_table(frame), tables, resolve_options(MODEL, None, given), threads=1)


def monthly(classes):
    rng = np.random.default_rng(1)
    counts = {f"n_{name}": rng.integers(20, 90, 36) for name in classes}
    return pd.DataFrame({"date": MONTHS.strftime("%Y-%m"), "catch_t": rng.uniform(50, 90, 36)} | counts)


def logbook(grades, header="grade"):
    rng = np.random.default_rng(2)
    rows = [
        (f"{month:%Y-%m}-{day}", boat, grade, rng.uniform(20, 90), rng.uniform(3, 4) + place)
        for month in MONTHS
        for day, boat in (("01", "Ana"), ("15", "Bea"), ("28", "Ana"))
        for place, grade in enumerate(grades)
    ]
    return pd.DataFrame(rows, columns=["date", "vessel", header, "catch_kg", "price"])


def assert_same_inputs(by_length, by_weight):
    found, expected = by_length.first, by_weight.first
    assert found.sizes.classes.from_g == pytest.approx([512, 1000, 1728, 2744])
    assert found.sizes.classes.names == expected.sizes.classes.names
    np.testing.assert_allclose(found.sizes.mean_weight_g, expected.sizes.mean_weight_g)
    np.testing.assert_allclose(found.sizes.classes.amounts, expected.sizes.classes.amounts)
    np.testing.assert_allclose(found.records.frame, expected.records.frame)


@pytest.mark.parametrize(
    "classes",
    [
        ["160_200_mm", "200_240_mm", "240_280_mm", "280_up_mm"],
        ["16_19_cm", "20_23_cm", "24_27_cm", "28_plus_cm"],
        ["16-19.5 (cm)", "20-23,5 (cm)", "24-27.5 (cm)", "28-up (CM)"],
    ],
)
def test_columns_of_lengths(classes):
    assert_same_inputs(prepared(monthly(classes), length_weight=RELATION), prepared(monthly(BY_WEIGHT)))


def test_the_species_may_state_the_relation_and_the_samples_be_joined():
    frame = monthly(["160_200_mm", "200_240_mm", "240_280_mm", "280_up_mm"])
    catches, samples = frame[["date", "catch_t"]], frame.drop(columns="catch_t")
    by_length = prepared(catches, [samples], **{"stock.length_weight": {"a": 1.25e-4, "b": 3}})
    assert_same_inputs(by_length, prepared(monthly(BY_WEIGHT)))
    assert "cohort_lengths_unweighed" in [note.code for note in prepared(catches, [samples]).notes]


@pytest.mark.parametrize(
    ("grades", "header", "stated"),
    [
        (["16-20 cm", "20-24 cm", "240-280 mm", "over 28 cm"], "grade", None),
        (["16-19", "20-23", "24-27", "28+"], "size (cm)", None),
        (["160-200", "200-240", "240-280", ">280"], "grade", "mm"),
        (["D", "C", "B", "A"], "grade", "A=over 28 cm; B=24-28 cm; C=20-24 cm; D=16-20 cm"),
    ],
)
def test_grades_of_length(grades, header, stated):
    by_length = prepared(logbook(grades, header), length_weight=RELATION, grades=stated)
    assert_same_inputs(by_length, prepared(logbook(["512-1000 g", "1000-1728 g", "1728-2744 g", ">2744 g"])))


@pytest.mark.parametrize("frame", [monthly(["16_20_cm", "20_up_cm"]), logbook(["16-20 cm", ">20 cm"])])
def test_without_a_relation_lengths_are_left_out_with_a_caution(frame):
    models = prepared(frame)
    (note,) = (each for each in models.notes if each.code == "cohort_lengths_unweighed")
    assert models.first.sizes.classes is None
    assert note.severity == "caution" and "--length-weight" in note.text


@pytest.mark.parametrize(
    ("classes", "relation", "error"),
    [
        (["16_21_cm", "20_up_cm"], RELATION, "n_16_21_cm and n_20_up_cm do not meet"),
        (["160_190_mm", "200_up_mm"], RELATION, "do not meet"),
        (["20_16_cm", "20_up_cm"], RELATION, "n_20_16_cm: its bounds do not rise"),
        (["16_20_cm", "20_up_cm"], [0.125, 3], "more than this species can reach.*--length-weight"),
        (["16_20_cm", "20_up_cm"], [3, 0.0001], "length_weight.a: "),
        (["16_20_cm", "20_up_cm"], [0.0001], "length_weight: write a,b"),
    ],
)
def test_bad_lengths_are_refused(classes, relation, error):
    with pytest.raises(mse.InputError, match=error):
        prepared(monthly(classes), length_weight=relation)
