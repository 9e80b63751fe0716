"""Every job names the rows, columns and sheets that it did not use."""

import io

import pandas as pd
import pytest

import mse
from mse.app.fitting import example_file
from mse.assessment.option_values import resolve_options
from mse.assessment.registry import models
from mse.assessment.two_stage.data import read_records
from mse.core.notes import Severity, texts
from mse.tables.read import read_table
from mse.tables.series import read_series
from mse.tables.source import TableFile
from mse.tables.unused import reading_notes
from tests.conftest import DATA
from tests.tables.test_tables import table, workbook

SEASON = [["day", "catch", "effort"], [1, 200, 10], [2, 160, 10], [3, 128, 10]]
SAMPLED = ("cohort", "depletion", "two-stage")
EVERY_MODEL = [
    pytest.param(model, id=name, marks=pytest.mark.slow if name in SAMPLED else ())
    for name, model in models().items()
    if model.example
]


def said(notes, severity):
    return " ".join(texts(notes, severity))


@pytest.mark.parametrize("model", EVERY_MODEL)
def test_every_model_names_what_it_did_not_use(model):
    frame = pd.read_csv(io.BytesIO(example_file(model).content), comment="#")
    frame["discards_kg"], frame["clerk"] = range(7, 7 + len(frame)), "Ana"
    file = TableFile("t.csv", f"Fisheries office\n{frame.to_csv(index=False)}".encode())
    where = [model.example.where] if model.example.where else []
    notes = mse.fit(model.name, file, where=where, **model.example.options).note_data

    (caution,) = [note for note in notes if note.code == "table_amounts_unused"]
    assert (caution.severity, caution.values["headers"]) == (Severity.CAUTION, "discards_kg")
    assert "clerk" in said(notes, Severity.DETAIL)
    assert "left out line 1 (above the header)" in said(notes, Severity.DETAIL)


def test_a_column_given_a_role_that_is_not_read_is_named_first():
    frame = pd.DataFrame(SEASON[1:], columns=SEASON[0]).assign(trips=3)
    notes = mse.fit("leslie", frame, columns={"efort": "trips"}).notes
    assert "--column efort=trips had no effect" in notes[0]


def test_a_survey_given_by_column_is_fitted():
    given = read_table(DATA / "cases/fits/two-stage-column.csv", columns={"october_survey": "autumn_trawl"})
    renamed = read_table(DATA / "cases/fits/two-stage-renamed.csv")
    options = resolve_options(models()["two-stage"], None, {})
    one, other = (pd.DataFrame(read_records(each, options).observed) for each in (given, renamed))
    pd.testing.assert_frame_equal(one, other)
    assert reading_notes([given]) == []


def test_other_sheets_are_named():
    book = workbook("xlsx", {"March": SEASON, "April": [[4, 102, 10]] * 3, "Read me": [["By Ana"]]})
    notes = mse.fit("leslie", TableFile("t.xlsx", book)).note_data
    assert "numbers in April" in said(notes, Severity.CAUTION)
    assert "not read: Read me" in said(notes, Severity.DETAIL)


def test_rows_that_the_user_left_out_are_a_detail():
    rows = "".join(f"\n2001,{month},5" for month in range(1, 7))
    found = table(f"year,month,catch{rows}", where=["month>1"])
    read_series(found, first_month=1, last_month=4)
    notes = reading_notes([found])
    assert said(notes, Severity.CAUTION) == ""
    assert "line 2 (not month>1)" in said(notes, Severity.DETAIL)
    assert "lines 6 and 7 (" in said(notes, Severity.DETAIL)


def test_calibration_names_what_it_did_not_use():
    headers = ["table", "metric", "min_weight_g", "closed_months", "f_month", "relative", "page"]
    targets = pd.DataFrame([["a", "value", 1000, "9 10", 0.3, 1.1, 12]], columns=headers)
    assert "were not used: page" in said(
        mse.calibrate("mauritania", targets, draws=20).note_data, Severity.DETAIL
    )
