"""How a cohort fit reads a table: what it sums, fills in, leaves out and refuses. None of these samples."""

import numpy as np
import pandas as pd
import pytest

import mse
from benchmarks.bench_cohort import model_of
from mse.assessment.cohort.options import Options
from mse.assessment.cohort.prepare import cohort_models
from mse.assessment.cohort.prices import observed_prices
from mse.assessment.option_values import default_options
from mse.tables.read import read_table
from studies.fishery import simulate

OCTOPUS = {"species": "octopus-vulgaris", "min_weight": 750}


@pytest.fixture(scope="module")
def simulated():
    return simulate(4, 5, mean_f=0.3).table


@pytest.fixture
def table(simulated):
    return simulated.copy()


def read(table, *joined, **options):
    given = Options(**default_options("cohort") | OCTOPUS | options)
    models = cohort_models(read_table(table), [read_table(each) for each in joined], given, 1)
    return models.first, {note.code.removeprefix("cohort_"): note.text for note in models.notes}


def test_a_clean_table_is_taken_as_it_is(table):
    model, notes = read(table)
    assert notes == {}
    np.testing.assert_array_equal(model.fishing.catch, table["catch_kg"])
    np.testing.assert_allclose(model.fishing.effort, table["effort"] / table["effort"][-36:].mean())


def test_days_and_weeks_are_summed_to_months():
    days = pd.DataFrame({"date": pd.date_range("2019-01-20", "2021-06-30"), "catch_kg": 10.0, "effort": 2.0})
    model, notes = read(days)
    assert model.fishing.catch[:3].tolist() == [280, 310, 300] and "2019-01" in notes["partial_months"]
    weeks = pd.DataFrame(
        {"year": np.repeat([2018, 2019, 2020], 52), "week": [*range(1, 53)] * 3, "catch_t": 7.0}
    )
    np.testing.assert_allclose(read(weeks)[0].fishing.catch[:4], [31, 28, 31, 30])


def test_rows_of_one_month_are_summed_and_their_weights_pooled(table):
    halves = [table.assign(port=port, catch_kg=table["catch_kg"] / 2) for port in "ab"]
    halves[1] = halves[1].assign(mean_weight_g=1000, n_weighed=3 * table["n_weighed"])
    model, notes = read(pd.concat(halves))
    np.testing.assert_allclose(model.fishing.catch, table["catch_kg"])
    np.testing.assert_allclose(model.sizes.mean_weight_g, (table["mean_weight_g"] + 3000) / 4)
    assert "port" in notes["logbook_fleets_added"] and "logbook_repeated_rows" not in notes
    assert "line 62" in read(pd.concat([table, table[:1]]))[1]["repeated_rows"]


def test_ordinary_faults_are_handled_and_listed(table):
    table.loc[3, "catch_kg"] *= 1000
    table.loc[7, "effort"] = 2
    table.loc[40, "effort"] = np.nan
    table.loc[41, "effort"] = 0
    table.loc[44, "catch_kg"] = 0
    table.loc[50, "mean_weight_g"] = 95_000
    table.loc[52, "mean_weight_g"] = 1.2
    model, notes = read(table[table["year"] != 2012], closed_months=[8])
    expected = {
        "outlying_catch": "2011-04",
        "outlying_effort": "2011-08",
        "no_effort": "2014-05 to 2014-06",
        "no_catch": "2014-09",
        "outlying_weight": "2015-03 and 2015-05",
        "gaps": "2012-01 to 2012-07 and 2012-09 to 2012-12",
        "fished_when_closed": "2011-08, 2013-08, 2014-08 and 2015-08",
    }
    assert notes.keys() == expected.keys()
    assert all(months in notes[code] for code, months in expected.items())
    assert np.isnan(model.fishing.catch[3]) and model.fishing.effort[44] == 0
    assert model.fishing.effort[[7, 12, 40, 41]].min() > 0.3 and model.fishing.effort.max() < 3


def test_empty_columns_and_rows_outside_the_catches_are_named(table):
    table.loc[[0, 1], "catch_kg"] = np.nan
    notes = read(table.assign(value=np.nan))[1]
    assert "2011-01 to 2011-02" in notes["rows_outside"] and "value" in notes["empty_columns"]


@pytest.mark.parametrize(
    ("column", "factor", "code"), [("catch_kg", 0.001, "catch_jumps"), ("effort", 8, "effort_jumps")]
)
def test_a_change_of_unit_blocks_the_advice(table, column, factor, code):
    table.loc[36:, column] *= factor
    assert "from 2014-01 on" in read(table)[1][code]


def test_rows_of_several_species_are_pointed_out(table):
    both = pd.concat([table.assign(species="octopus"), table.assign(species="grouper")])
    assert '--where "species==octopus"' in read(both)[1]["logbook_species_added"]


def test_a_joined_index_must_look_like_a_catch_rate(table):
    other = table[["year", "month"]].assign(index=np.random.default_rng(0).normal(26, 1, 60))
    with pytest.raises(mse.InputError, match="--column upwelling=index"):
        read(table, other)
    assert "joined_index" in read(table, other.assign(index=table["catch_kg"] / table["effort"]))[1]


def test_closed_months_may_be_a_range(table):
    assert read(table, closed_months=["11-2", 7])[0].options.closed_months == (1, 2, 7, 11, 12)


def test_a_closure_that_was_not_stated_is_pointed_out(table):
    landings = table[["year", "month"]].assign(catch_t=np.where(table["month"] == 6, 0.3, 100))
    model, notes = read(landings[landings["month"] != 2])
    assert "--closed-months 6" in notes["looks_closed"] and "Feb" in notes["never_reported"]
    np.testing.assert_allclose(model.fishing.effort[[1, 5]] / model.fishing.effort[0], [0, 0.003])


def test_an_index_is_not_counted_twice(table):
    table["cpue"] = table["catch_kg"] / table["effort"]
    with_effort, without = read(table), read(table.drop(columns="effort"))
    assert "index_repeats" in with_effort[1] and "effort_from_index" in without[1]
    np.testing.assert_allclose(without[0].fishing.effort, with_effort[0].fishing.effort)


def test_classes_are_joined_pooled_and_give_prices(table):
    kilos = {"kg_0_750": 0.01, "kg_750_1000": 0.49, "kg_1000_2000": 0.495, "kg_2000_up": 0.005}
    grades = table[["year", "month"]].copy()
    for (name, share), price in zip(kilos.items(), (3, 5, 7, 9), strict=True):
        grades[name] = share * table["catch_kg"]
        grades[name.replace("kg", "value")] = price * grades[name]
    model, notes = read(table, grades)
    assert model.sizes.classes.names == ["kg_0_1000", "kg_1000_up"] and "classes_pooled" in notes
    prices = observed_prices(model)
    assert [(each["from_g"], round(each["price_per_kg"], 9)) for each in prices.grades] == [
        (0, 3),
        (750, 5),
        (1000, 7),
        (2000, 9),
    ]
    assert prices.mean == pytest.approx(0.03 + 2.45 + 3.465 + 0.045)


def test_prices_follow_the_last_three_years_and_the_season(table):
    price = np.where(table["year"] < 2013, 4, 8) * np.where(table["month"] == 12, 1.5, 1)
    table["value_thousand_eur"] = price * table["catch_kg"] / 1000
    prices = observed_prices(model_of(table))
    assert prices.mean == pytest.approx(np.average(price[24:], weights=table["catch_kg"][24:]))
    np.testing.assert_allclose(prices.seasonal, [1] * 11 + [1.5])


def test_the_tables_minimum_size_is_todays_unless_another_is_given(table):
    table["min_weight_g"] = [500] + [None] * 29 + [750] + [None] * 29
    model, _ = read(table, min_weight=None)
    assert model.options.min_weight == 750 and model.sizes.min_weight_g[[29, 30]].tolist() == [500, 750]


@pytest.mark.parametrize(
    ("change", "options", "says"),
    [
        (lambda t: t[:23], {}, "lines 2–24: the catches cover 23 months.* needs two years"),
        (
            lambda t: t,
            {"species": "octopus-vulgare"},
            "--species octopus-vulgare.*Did you mean 'octopus-vulgaris'",
        ),
        (lambda t: t, {"species": None}, "--species is missing.* sepia-officinalis"),
        (
            lambda t: t.assign(mean_weight_g=t["mean_weight_g"] * 20),
            {},
            r"line 2 \(2011-01\).*more than this species",
        ),
        (lambda t: t.assign(mean_weight_g=1.2), {}, "line 2 .*mean_weight_kg"),
        (lambda t: t, {"min_weight": 3000}, "line 2 .*under the minimum size.*--min-weight"),
        (lambda t: t, {"min_weight": 0.75}, "--min-weight 0.75: .*Give grams"),
        (lambda t: t, {"mean_weight": 1200}, "--mean-weight: .*weights of its own"),
        (
            lambda t: t.drop(columns="mean_weight_g"),
            {"mean_weight": 20_000},
            "--mean-weight 20000: .*at most",
        ),
        (lambda t: t.assign(n_500_1000=1, n_750_up=1), {}, "n_500_1000 and n_750_up overlap"),
        (lambda t: t.assign(n_500_1000=1, n_1500_up=1), {}, "leave a gap"),
        (lambda t: t.rename(columns={"catch_kg": "live"}), {}, "--column catch_kg=HEADER.* live"),
        (lambda t: t, {"columns": {"effort": "efort"}}, "--column effort=efort: .*Did you mean 'effort'"),
        (lambda t: t.drop(columns="month"), {}, "needs the year and month"),
        (
            lambda t: t.assign(year=[1911, *t["year"][1:]]),
            {},
            r"line 3 .* ten years after line 2 \(1911-01\)",
        ),
        (lambda t: t.assign(effort=-1), {}, "line 2, column effort"),
        (lambda t: t, {"closed_months": list(range(1, 13))}, "--closed-months"),
        (lambda t: t, {"closed_months": [13]}, "no month 13"),
        (
            lambda t: t,
            {"selectivity": "age", "species": "channel-cuttlefish", "min_weight": 0},
            "--species|half_sel",
        ),
        (lambda t: t, {"join": [pd.DataFrame({"year": [2011], "month": [1], "effort": [1]})]}, "and so does"),
        (
            lambda t: t,
            {"join": pd.DataFrame({"year": [1990], "month": [1], "upwelling": [1]})},
            "none of its months",
        ),
        (lambda t: t, {"settings": {"stock.natural_mortalty": 0.1}}, "natural_mortality"),
    ],
)
def test_refusals(table, change, options, says):
    with pytest.raises(mse.InputError, match=says):
        mse.fit("cohort", change(table), **OCTOPUS | options)


def test_every_species_ships_with_origins_and_can_be_copied(tmp_path):
    species = mse.list_shipped().query("kind == 'species'")["name"]
    assert len(species) == 7
    for name in species:
        values = mse.check(mse.new(tmp_path / f"{name}.toml", name))
        assert "unstated" not in set(values["origin"]) and values["source"].all()
        assert mse.grid(name, draws=20).facts["recommended"] is None
