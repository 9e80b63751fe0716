"""A slipped digit or unit in a catch or an effort is named, and the swings of real fisheries are not."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mse
from mse.assessment.cohort.records import read_records
from mse.tables.read import read_table
from mse.tables.series import read_series
from mse.tables.slips import SLIP_CODES

EXAMPLES = Path(__file__).parents[2] / "data" / "examples"
CATCH = np.array([300, 420, 510, 640, 700, 660, 580, 520, 450, 470, 500, 540.0])


def slips(table):
    return {code: note.text for code, note in table.remarks.items() if code in SLIP_CODES}


def slips_in(source, **options):
    table = read_table(source, **options)
    read_series(table)
    return slips(table)


def years(rows=(), factor=1.0, **columns):
    catch = CATCH.copy()
    catch[list(rows)] *= factor
    return pd.DataFrame({"year": range(2000, 2012), "catch": catch, **columns})


@pytest.mark.parametrize(("row", "factor"), [(0, 1e3), (0, 1e-3), (3, 10), (6, 0.1), (11, 10), (11, 1e3)])
def test_one_odd_catch(row, factor):
    (text,) = slips_in(years([row], factor)).values()
    assert f"line {row + 2} ({2000 + row}) is far" in text


@pytest.mark.parametrize("factor", [1e3, 1e-3])
@pytest.mark.parametrize("row", [2, 6, 10])
def test_a_lasting_step(row, factor):
    assert f"From line {row + 2} " in slips_in(years(range(row, 12), factor))["table_step_in_catch"]


def test_effort_is_named_unless_the_catch_follows_it():
    effort = np.where(np.arange(12) == 4, 500, 50)
    assert list(slips_in(years(effort=effort))) == ["table_odd_effort"]
    assert not slips_in(years([4], 10, effort=effort))


def test_a_fit_names_it_whether_or_not_it_is_refused():
    table = years([11], 1e3, index=np.linspace(9, 4, 12))
    assert "table_odd_catch" in [note.code for note in mse.fit("leslie", table).note_data]
    with pytest.raises(mse.InputError, match=r"index is 0.*line 13 \(2011\) is far"):
        mse.fit("production", table.assign(index=[0, *table["index"][1:]]))


def test_the_cohort_model_names_it():
    frame = pd.DataFrame({"date": pd.period_range("2001-01", periods=36, freq="M").astype(str)})
    table = read_table(frame.assign(catch_kg=np.tile(CATCH, 3) * np.where(np.arange(36) == 20, 1000, 1)))
    read_records(table)
    assert "line 22 (2002-09)" in slips(table)["table_odd_catch"]


@pytest.mark.parametrize(
    "name", ["generalized_cycling", "generalized_weekly", "leslie", "two-stage", "production"]
)
def test_the_examples_are_quiet(name):
    assert not slips_in(EXAMPLES / f"{name}.csv")


def test_a_closure_is_quiet():
    catch = np.tile([900, 800, 700, 600, 2, 0.4, 1, 1200, 1100, 1000, 950, 900], 3)
    dates = pd.period_range("2001-01", periods=36, freq="M").astype(str)
    assert not slips_in(pd.DataFrame({"date": dates, "catch": catch, "effort": 50}))


@pytest.mark.parametrize("model", ["leslie", "delury"])
def test_natural_mortality_that_explains_the_whole_fall(model):
    table = pd.DataFrame({"week": range(1, 7), "catch": 100 * 0.9 ** np.arange(6), "effort": 1})
    # 1 - exp(-0.3 × 5) is 78%.
    with pytest.raises(mse.InputError, match=r"0\.3 explains the whole fall.*78%.*one week"):
        mse.fit(model, table, natural_mortality=0.3)
    with pytest.raises(mse.InputError, match="does not fall"):
        mse.fit(model, table.assign(catch=range(5, 11)), natural_mortality=0.3)
