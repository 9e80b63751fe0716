"""A cohort fit sees in sales notes what it would see in their monthly table. None of these samples."""

import numpy as np
import pandas as pd
import pytest

from mse.assessment.cohort.options import Options
from mse.assessment.cohort.prepare import cohort_models
from mse.assessment.cohort.prices import observed_prices
from mse.assessment.option_values import default_options
from mse.core.errors import InputError
from mse.tables.read import read_table

CLASSES = ["750_1000", "1000_2000", "2000_up"]
NAMES = ["750-1000 g", "1-2 kg", "> 2000"]


@pytest.fixture(scope="module")
def monthly():
    """The example's catches, by grade and with a few trips a month. August is closed."""
    rng = np.random.default_rng(0)
    table = pd.read_csv("data/examples/octopus-landings.csv").tail(36)[
        ["year", "month", "catch_kg", "effort"]
    ]
    table = table.reset_index(drop=True).assign(effort=lambda each: each["effort"] // 200 + 2)
    table.loc[table["month"] == 8, ["catch_kg", "effort"]] = 0
    kilos = table[["catch_kg"]].to_numpy() * rng.dirichlet([30, 50, 20], len(table))
    table[[f"kg_{each}" for each in CLASSES]] = kilos
    values = kilos * [5, 7, 9] * rng.uniform(0.9, 1.1, kilos.shape)
    table[[f"value_{each}" for each in CLASSES]] = values
    return table.assign(value_eur=values.sum(axis=1))


def sales_of(monthly, names=NAMES):
    rng = np.random.default_rng(1)
    rows = []
    for month in monthly[monthly["effort"] > 0].to_dict("records"):
        trips = int(month["effort"])
        days = np.linspace(1, 28, trips).round().astype(int)
        for size, name in zip(CLASSES, names, strict=True):
            price = month[f"value_{size}"] / month[f"kg_{size}"]
            for trip, share in enumerate(rng.dirichlet(np.full(trips, 20))):
                date = f"{month['year']}-{month['month']:02}-{days[trip]:02}"
                rows.append((date, f"boat {trip % 3}", name, share * month[f"kg_{size}"], price))
    return pd.DataFrame(rows, columns=["date", "boat", "grade", "catch_kg", "price_eur"])


def read(table, **options):
    given = Options(**default_options("cohort"), species="octopus-vulgaris", min_weight=750, **options)
    models = cohort_models(read_table(table), [], given, 1)
    return models.first, {note.code: note for note in models.notes}


@pytest.mark.parametrize("form", ["prices", "values", "codes"])
def test_sales_notes_give_the_model_of_their_monthly_table(monthly, form):
    sales = sales_of(monthly, ["T3", "T2", "T1"] if form == "codes" else NAMES)
    if form == "values":
        sales = sales.assign(value_eur=sales["catch_kg"] * sales["price_eur"]).drop(columns="price_eur")
    grades = "T1=over 2 kg; T2=1-2 kg; T3=750-1000 g" if form == "codes" else None
    model, notes = read(sales.sample(frac=1, random_state=0), grades=grades)
    expected, _ = read(monthly)
    frame = expected.records.frame
    np.testing.assert_allclose(model.records.frame[frame.columns].fillna(0), frame)
    np.testing.assert_allclose(model.fishing.catch, expected.fishing.catch)
    np.testing.assert_allclose(model.fishing.effort, expected.fishing.effort)
    np.testing.assert_allclose(model.sizes.classes.amounts, expected.sizes.classes.amounts)
    prices, expected_prices = observed_prices(model), observed_prices(expected)
    assert prices.mean == pytest.approx(expected_prices.mean)
    assert prices.grades == [pytest.approx(each) for each in expected_prices.grades]
    assert model.records.tables["value"].currency == "EUR"
    assert all(note.severity == "detail" for note in notes.values())


def test_coded_grades_are_asked_about_and_still_count_as_catch(monthly):
    model, notes = read(sales_of(monthly, ["T3", "T2", "T1"]))
    assert model.sizes.classes is None and notes["logbook_grades_unknown"].severity == "caution"
    np.testing.assert_allclose(model.fishing.catch, monthly["catch_kg"])
    with pytest.raises(InputError, match="no column of grades"):
        read(monthly, grades="T1=1-2 kg")


def test_a_year_without_a_sale_is_not_taken_for_a_closure(monthly):
    sales = sales_of(monthly)
    model, notes = read(sales[~sales["date"].str.startswith("2017")])
    assert np.isnan(model.fishing.catch[12:19]).all() and "cohort_gaps" in notes


def test_weeks_of_several_fleets_are_shared_between_months():
    weeks = pd.DataFrame({"year": np.repeat([2018, 2019, 2020], 52), "week": [*range(1, 53)] * 3})
    both = pd.concat([weeks.assign(gear="pots", catch_t=7.0), weeks.assign(gear="trawl", catch_t=14.0)])
    np.testing.assert_allclose(read(both)[0].fishing.catch[:3], [93, 84, 93])


def test_standardised_effort_gives_the_stock_where_better_boats_join():
    months = pd.date_range("2020-01-01", periods=36, freq="MS")
    stock = 2 + np.cos(np.arange(36) / 3)
    rows = [
        (month + pd.Timedelta(days=day), f"boat {boat}", 100 * stock[place] * (1 + boat))
        for place, month in enumerate(months)
        for boat in range(2 + place // 12)
        for day in (1, 9, 18, 27)
    ]
    log = pd.DataFrame(rows, columns=["date", "boat", "catch_kg"])
    raw, notes = read(log)
    assert "--standardise" in notes["logbook_changing_mix"].text
    over_stock = raw.fishing.catch / raw.fishing.effort / stock
    assert over_stock[-1] / over_stock[0] == pytest.approx(2.5 / 1.5)
    model, notes = read(log, standardise=True)
    over_stock = model.fishing.catch / model.fishing.effort / stock
    np.testing.assert_allclose(over_stock, over_stock[0], rtol=1e-4)
    assert "logbook_changing_mix" not in notes


def test_a_monthly_table_cannot_be_standardised(monthly):
    with pytest.raises(InputError, match="nothing to allow for"):
        read(monthly, standardise=True)
