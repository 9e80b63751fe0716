"""Units in headers, and several columns for one role."""

import random

import numpy as np
import pandas as pd
import pytest

import mse
from mse.core.notes import Severity
from mse.tables.roles import meaning_of
from mse.tables.series import read_series
from mse.tables.unused import reading_notes
from tests.conftest import DATA
from tests.tables.test_tables import table

FILES = DATA / "cases" / "files"
KILOGRAMS = {
    "t": 1e3, "Tn": 1e3, "TM": 1e3, "T.M.": 1e3, "ton": 1e3, "metric tons": 1e3, "toneladas": 1e3, "MT": 1e3,
    "mil t": 1e6, "miles de t": 1e6, "'000 t": 1e6, "x1000 t": 1e6, "t x 1000": 1e6, "1.000 t": 1e6, "10³ t": 1e6,
    "10^3 t": 1e6, "1000t": 1e6, "en milliers de tonnes": 1e6, "milhares de toneladas": 1e6, "kt": 1e6,
    "quintaux": 100, "100 kg": 100, "kilos": 1, "quilos": 1, "kg, live weight": 1, "t/year": 1e3,
    "libras": 0.45359237, "1,000 lb": 453.59237, "short tons": 907.18474,
}  # fmt: skip


def read(text, **options):
    found = table(text, **options)
    series = read_series(found)
    notes = reading_notes([found])
    return series, " ".join(note.text for note in notes if note.severity == Severity.CAUTION)


def estimate(result, parameter):
    return result.summary.set_index("parameter").loc[parameter, "estimate"]


@pytest.mark.parametrize(
    ("model", "file", "parameter", "expected"),
    [
        ("production", "merged-header.xlsx", "MSY", 1480),
        ("production", "unit-mil-t.csv", "MSY", 1480),
        ("production", "row-number-index.csv", "MSY", 1480),
        ("leslie", "two-catch-columns.csv", "N0", 10_000),
        ("leslie", "unit-Tn.csv", "N0", 49.3e6),
        ("leslie", "leslie-in-kg.csv", "N0", 1000),
        ("leslie", "pt-headers.csv", "N0", 48_100),
    ],
)
def test_the_cases(model, file, parameter, expected):
    assert estimate(mse.fit(model, FILES / file), parameter) == pytest.approx(expected, rel=0.005)


def test_a_stock_by_weight_is_not_called_animals():
    result = mse.fit("leslie", FILES / "leslie-in-kg.csv")
    assert " kg, of which" in result.facts["finding"]
    assert not result.facts["counts_animals"]


def test_a_mean_weight_beside_a_catch_of_no_unit_is_the_first_caution():
    file = FILES / "catch-with-mean-weight.csv"
    as_it_is, by_weight = mse.fit("leslie", file), mse.fit("leslie", file, columns={"catch_kg": "catch"})
    assert "--column catch_kg=catch" in as_it_is.facts["warnings"][0]
    assert estimate(as_it_is, "N0") == pytest.approx(2.5 * estimate(by_weight, "N0"))


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("Nom du navire", "vessel"), ("vessel_id", "vessel"), ("Arte de pesca", "gear"), ("Lota", "port"),
        ("Zona", "area"), ("Flottille", "fleet"), ("Espécie", "species"), ("N° marée", "trip"), ("Calibre", "grade"),
        ("Preço (€/kg)", "price"), ("Esforço", "effort"), ("Época", "season"), ("Captura (unidades)", "catch_n"),
        ("vessel_power", "vessel_power"), ("catch_rate_kg", "catch_rate_kg"), ("cv_ct", "cv_ct"),
    ],
)  # fmt: skip
def test_roles(header, role):
    assert meaning_of(header).role == role


@pytest.mark.parametrize("unit", KILOGRAMS)
def test_units_that_offices_write(unit):
    series, cautions = read(f"Año;Captura ({unit})\n2001;2")
    assert (series.catch_t[0], cautions) == (pytest.approx(2 * KILOGRAMS[unit] / 1000), "")


@pytest.mark.parametrize(
    "unit", ["cajas", "quintales", "qq", "M t", "mill. t", "103 t", "%", "0.1 t", "mil lbs", "n/kg"]
)
def test_a_doubtful_unit_stops_the_read_until_the_user_says(unit):
    text = f"year;Catch ({unit})\n2001;2"
    with pytest.raises(mse.InputError, match=r"unit of Catch.*--column"):
        read(text)
    assert read(text, columns={"catch (46 kg)": f"Catch ({unit})"})[0].catch_t[0] == pytest.approx(0.092)


def test_a_doubtful_unit_in_an_unused_column_stops_nothing():
    series, cautions = read("year;landed;Catch (boxes)\n2001;2;70", columns={"catch_t": "landed"})
    assert (series.catch[0], cautions) == (2, "")


@pytest.mark.parametrize(
    "header", ["Catch (octopus)", "Catch (t, Dakhla)", "Catch (t) (>500 g)", "Catch (kg/trip)"]
)
def test_a_remark_is_a_caution(header):
    series, cautions = read(f"year;{header}\n2001;2")
    assert series.catch[0] == 2
    assert header in cautions


def test_random_fleets_units_and_totals_give_the_whole_catch_once():
    for seed in range(60):
        rng = random.Random(seed)
        fleets = rng.sample(["artisanal", "industrial", "trawl", "pots", "coastal"], rng.randint(2, 4))
        kilograms = {fleet: np.array([rng.randint(1000, 9000) for _ in range(6)], float) for fleet in fleets}
        whole = sum(kilograms.values())
        if rng.random() < 0.3:
            kilograms["total"] = whole
        elif len(fleets) > 2 and rng.random() < 0.4:
            kilograms["national"] = kilograms[fleets[0]] + kilograms[fleets[1]]
        form = rng.choice(["Catch {fleet} ({unit})", "catch_{fleet}_{unit}", "{fleet} landings [{unit}]"])
        columns = [
            (form.format(fleet=fleet, unit=unit), values / KILOGRAMS.get(unit, 1))
            for fleet, values in kilograms.items()
            for unit in rng.sample(["kg", "t"], rng.choice([1, 1, 2]))
        ]
        rng.shuffle(columns)
        frame = pd.DataFrame({"year": range(2001, 2007), **dict(columns)})
        series, _ = read(frame.to_csv(index=False), decimal="point")
        assert series.catch_t == pytest.approx(whole / 1000), seed


@pytest.mark.parametrize(
    "headers",
    ["catch_hake_kg,catch_cod_kg", "catch_pots_kg,catch_pots_plus_trawl_kg", "Catch (t) A,Catch (t) B"],
)
def test_columns_that_might_not_belong_together_are_added_only_on_request(headers):
    text = f"year,{headers}\n2001,1,2"
    with pytest.raises(mse.InputError, match=r"could each be the catch.*add them up"):
        read(text)
    assert read(text, columns={"catch": headers.replace(",", "+")})[0].catch[0] == 3


def test_a_fleet_s_empty_cell_is_named():
    series, cautions = read("year,catch_pots_t,catch_trawl_t\n2001,1,2\n2002,4,")
    assert series.catch.tolist() == [3, 4]
    assert "catch_trawl_t was added as 0. Lines: 3" in cautions


def test_two_catches_that_differ_are_a_caution():
    assert read("year,catch_t,catch_kg\n2001,2,2000")[1] == ""
    assert read("year,catch_n,catch_kg\n2001,2,700")[1] == ""
    for headers in ("catch_t,catch_kg", "catch,catch_t", "catch_n,catch", "catch_pots_n,catch_trawl_kg"):
        assert "may not be the same catch" in read(f"year,{headers}\n2001,2,700")[1]


@pytest.mark.parametrize(
    "header", ["catch2", "Industrial", "Landings (kg)", "cpue_std", "trips", "Catch (boxes)"]
)
def test_an_unused_amount_is_a_caution(header):
    series, cautions = read(f"year,catch_kg,{header}\n2001,2,700")
    assert series.catch[0] == 2
    assert f"were not used: {header}." in cautions


def test_landings_in_money_are_no_catch():
    assert read("year;Landings (€);Landings (t)\n2001;9000;2")[0].catch[0] == 2


def test_numbered_fleets_are_added():
    assert read("year,catch_fleet_1,catch_fleet_2\n2001,1,2")[0].catch[0] == 3


@pytest.mark.parametrize("efforts", [["effort_pots", "effort_trawl_days"], ["effort_pots"]])
def test_a_stock_is_recovered_while_a_stronger_gear_takes_over(efforts):
    stock, rows = 10_000.0, []
    for week in range(1, 9):
        pots, trawl = 100 - 10 * week, week
        rows.append([week, 0.0005 * pots * stock, 0.01 * trawl * stock, pots, trawl])
        stock -= rows[-1][1] + rows[-1][2]
    headers = ["week", "catch_pots_n", "catch_trawl_n"]
    frame = pd.DataFrame(rows, columns=[*headers, "effort_pots", "effort_trawl_days"])
    assert estimate(mse.fit("leslie", frame[headers + efforts]), "N0") == pytest.approx(10_000)


@pytest.mark.parametrize("numbers", [(0, 1, 2), (3, 1, 2), (4, 9, 17)])
def test_row_numbers_are_no_index(numbers):
    rows = "".join(f"\n{number},{2001 + row},5,0.5" for row, number in enumerate(numbers))
    assert read(f"index,year,catch,cpue{rows}")[0].indices["index"].tolist() == [0.5] * 3


def test_data_is_a_date_only_if_it_holds_dates():
    assert read("year,catch,Data\n2001,5,logbooks")[0].periods.step == "year"


def test_zero_may_mean_a_missing_index(command, tmp_path):
    file = FILES / "zero-index.csv"
    with pytest.raises(mse.InputError, match="--zero-is-missing"):
        mse.fit("production", file)
    assert np.isnan(read(file.read_bytes(), zero_is_missing=True)[0].indices["index"][:2]).all()
    with pytest.raises(mse.InputError, match=r"only 6 periods.*--start-unfished"):
        mse.fit("production", file, zero_is_missing=True)
    assert mse.fit("production", file, zero_is_missing=True, start_unfished=True).facts["usable"]
    notes = mse.fit("leslie", FILES / "leslie-in-kg.csv", zero_is_missing=True).notes
    assert any("--zero-is-missing had no effect" in note for note in notes)

    (tmp_path / "t.csv").write_text("day,catch,cpue\n1,200,20\n2,160,0\n3,128,12.8\n4,102.4,10.24")
    assert command("fit", "leslie", tmp_path / "t.csv", "--zero-is-missing", "--out", tmp_path / "f")[0] == 0
    assert estimate(mse.load_result(tmp_path / "f"), "N0") == pytest.approx(1000)
    assert command("repeat", tmp_path / "f", "--out", tmp_path / "again")[0] == 0
