"""``--first-month``, ``--last-month`` and ``--step`` act or are refused, for every model and length of row."""

import contextlib
import sys
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import mse
from mse.assessment.annual import read_years
from mse.assessment.depletion.data import read_seasons
from mse.assessment.fit_inputs import FitInputs
from mse.assessment.registry import models
from mse.tables import series as series_module
from mse.tables.read import read_table
from mse.tables.series import read_series
from tests.conftest import DATA

YEAR_WEEK = DATA / "cases" / "fits" / "year-week.csv"
DAYS = pd.date_range("2030-01-07", "2032-12-26")
WEEKS, MONTHS = DAYS[::7], DAYS[DAYS.day == 15]
TIMES = {
    "dates": {"date": DAYS},
    "dates by week": {"date": WEEKS},
    "ISO weeks": {"week": WEEKS.strftime("%G-W%V")},
    "year and week": {"year": np.repeat([2030, 2031, 2032], 52), "week": np.tile(np.arange(1, 53), 3)},
    "year and month": {"year": MONTHS.year, "month": MONTHS.month},
    "years": {"year": np.arange(2001, 2021)},
    "days and months": {"date": DAYS[:300].strftime("%d-%b")},
    "days": {"day": np.arange(1, 101)},
    "weeks": {"week": np.arange(1, 41)},
    "months": {"month": np.arange(1, 13)},
    "rows": {"effort": np.ones(12)},
}
NO_CALENDAR = ("years", "days", "weeks", "rows")


class Read(Exception):
    """Stops a fit as soon as its rows are known."""


@pytest.fixture
def rows_fitted(monkeypatch):
    """What a model makes of a table's time: its periods and seasons, and what it says of them. None if it refuses."""

    def stop(table, **options):
        series = read_series(table, **options)
        raise Read(
            series.periods.step, series.periods.labels.tolist(), series.season.tolist(), set(table.remarks)
        )

    for model in models().values():
        model.fit_module()
    for name, module in list(sys.modules.items()):
        if (
            name.startswith("mse.assessment")
            and getattr(module, "read_series", None) is series_module.read_series
        ):
            monkeypatch.setattr(module, "read_series", stop)

    def read(model, times, **options):
        frame = pd.DataFrame(TIMES[times]).assign(catch_n=100.0, effort=1.0)
        try:
            with contextlib.suppress(mse.InputError):
                mse.fit(model, frame, **options)
        except Read as stopped:
            return stopped.args
        return None

    return read


def literals(annotation):
    return (
        [annotation]
        if isinstance(annotation, str)
        else [each for arg in get_args(annotation) for each in literals(arg)]
    )


@pytest.mark.parametrize("name", sorted(models()))
def test_each_option_acts_or_is_refused(name, rows_fitted):
    fields = models()[name].options_class.model_fields
    needed = {"species": "octopus-vulgaris"} if "species" in fields else {}
    for option, value in {"first_month": 4, "last_month": 6, "step": "month"}.items():
        if option not in fields:
            with pytest.raises(mse.InputError, match=option.replace("_", ".")):
                mse.fit(name, YEAR_WEEK, **needed, **{option: value})
    for times in TIMES if {"first_month", "last_month", "step"} & set(fields) else []:
        without = rows_fitted(name, times)
        for step in literals(fields["step"].annotation) if "step" in fields else []:
            found = rows_fitted(name, times, step=step)
            assert found is None or found[0] == step, (times, step)
        for option in {"first_month", "last_month"} & set(fields):
            # With no calendar, depletion's first month is that of the first row, which the next test covers.
            if (name, option) != ("depletion", "first_month") or times not in NO_CALENDAR:
                found = rows_fitted(name, times, **{option: 6})
                assert found is None or found != without, (times, option)


def test_undated_weeks_start_in_the_first_month_and_have_no_last():
    frame = pd.read_csv(YEAR_WEEK).head(10).drop(columns="year")

    def months(**options):
        inputs = FitInputs.load("depletion", frame, priors=None, keywords=options, settings={})
        return read_seasons(read_table(frame), inputs.options).seasons[0].months.tolist()

    assert months(first_month=12) == [12] * 4 + [1] * 5 + [2]
    with pytest.raises(mse.InputError, match="no months"):
        months(first_month=12, last_month=1)


def test_weeks_are_cut_at_the_months_given():
    series = read_series(read_table(YEAR_WEEK, where=["year==2031"]), first_month=10, last_month=12)
    assert series.periods.time.tolist() == list(range(40, 53))


def test_weeks_are_summed_into_years():
    series = read_series(read_table(YEAR_WEEK), step="year")
    assert series.catch.tolist() == pd.read_csv(YEAR_WEEK).groupby("year")["catch_n"].sum().tolist()


def test_the_first_month_opens_a_season_that_has_no_years():
    frame = pd.DataFrame({"month": [1, 2, 11, 12], "catch": [3, 4, 1, 2]})
    assert read_series(read_table(frame), first_month=11).catch.tolist() == [1, 2, 3, 4]


def test_a_year_that_is_summed_in_part_gets_a_caution():
    frame = pd.DataFrame({"date": pd.date_range("2001-01-01", "2004-04-01", freq="MS"), "catch": 1})
    read = read_table(frame)
    assert read_years(read, "year").catch.tolist() == [12, 12, 12, 4]
    assert read.remarks["table_part_years"].values == {"years": ["2004"]}
