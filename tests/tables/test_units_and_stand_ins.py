"""Columns of units, less certain headers, and options with nothing to act on."""

import io

import numpy as np
import pytest
import xlsxwriter

import mse
from mse.tables.read import read_table
from mse.tables.series import read_series
from mse.tables.source import TableFile
from mse.tables.unused import reading_notes
from tests.tables.test_tables import workbook


def file(text):
    return TableFile("t.csv", text.encode()) if isinstance(text, str) else TableFile("t.xlsx", text)


def read(text, **options):
    table = read_table(file(text), **options)
    return read_series(table), {note.code: note.text for note in reading_notes([table])}


def by_year(header, *rows):
    return "\n".join([f"year,{header}", *(f"{2000 + place},{row}" for place, row in enumerate(rows))])


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_weights_in_any_column_gives_the_same_tonnes(seed):
    random = np.random.default_rng(seed)
    tonnes = random.integers(1, 99, 9)
    in_a_tonne = {"kg": 1000, "Kilos": 1000, "t": 1, "Tonnes - live weight": 1, "g": 10**6}
    units = random.choice(list(in_a_tonne), 9)
    columns = [
        [
            random.choice(["catch", "Captura"]),
            *(t * in_a_tonne[u] for t, u in zip(tonnes, units, strict=True)),
        ],
        [random.choice(["Unit", "Unidad de medida", "Catch unit"]), *units],
        ["effort", *range(11, 20)],
    ]
    rows = zip(*(columns[each] for each in random.permutation(3)), strict=True)
    series, _ = read(by_year(*(",".join(map(str, row)) for row in rows)))
    np.testing.assert_allclose(series.catch_t, tonnes)


@pytest.mark.parametrize(
    ("unit", "read_as"), [("TLW", "t"), ("Q_tlw", "t"), ("Number", "animals"), ("cajas", "")]
)
def test_one_unit_throughout_is_the_unit_of_the_catch(unit, read_as):
    series, _ = read(by_year("unit,OBS_VALUE", f"{unit},5", f"{unit},7"), columns={"catch": "OBS_VALUE"})
    assert (series.catch_unit, series.catch.tolist()) == (read_as, [5, 7])


def test_minutes_are_put_into_hours():
    series, _ = read(by_year("catch,effort,Effort unit", "5,2,h", "6,3,hours", "7,90,min"))
    assert series.effort.tolist() == [2, 3, 1.5]


@pytest.mark.parametrize(
    "rows",
    [
        ("catch,Unit", "5,kg", "6,boxes"),
        ("catch,Unit", "5,kg", "6,number"),
        ("catch,Unit", "5,kg", "6,t", "7,"),
        ("catch (kg),Unit", "5,kg", "6,t"),
        ("catch,effort,Unit", "5,1,days", "6,9,h"),
        ("catch,cpue,CPUE unit", "5,1,kg/h", "6,9,kg/day"),
    ],
)
def test_a_change_that_cannot_be_converted_is_asked_about(rows):
    with pytest.raises(mse.InputError, match=r"the unit of .* changes"):
        read(by_year(*rows))
    assert read(by_year(*rows), where=["year==2000"])[0].catch.tolist() == [5]


@pytest.mark.parametrize(
    "rows", [("catch,Unit", "5,North", "6,South"), ("Sold,Unit,catch_kg", "1,box,5", "6,kg,6")]
)
def test_units_of_something_else_are_left_alone(rows):
    assert read(by_year(*rows))[0].catch.tolist() == [5, 6]


def test_another_unit_than_the_headers_gets_a_caution():
    rows = by_year("Catch (kg),effort", "5,1", "6,2", "7,2")
    for text in (f"{rows}\nDatos en toneladas", f"Landings (1000 t)\n{rows}", f"{rows}\nUnit: lb"):
        assert "table_caption_unit" in read(text)[1]
    for caption in ("Datos en kilos", "Animals over 500 g", "CPUE in t/day", "Prices in tonnes"):
        assert "table_caption_unit" not in read(f"{rows}\n{caption}")[1]
    assert "table_unit_column_differs" in read(by_year("Catch (kg),Unit", "5,t", "6,t"))[1]


def test_efforts_of_fleets_combine_beside_a_total_catch():
    header = "catch_trawl_kg,catch_pots_kg,catch_total_kg,effort_trawl,effort_pots"
    series, _ = read(by_year(header, "90,30,120,10,30", "60,10,70,10,15"))
    np.testing.assert_allclose(series.catch / series.effort, [9, 6])


@pytest.mark.parametrize(
    "header",
    ["Days at sea", "Hours fished", "Temps de pêche (h)", "Horas", "Nº de días de pesca", "Jours de mer"],
)
def test_time_spent_fishing_is_the_effort_where_nothing_else_is(header):
    assert read(by_year(f"catch,{header}", "5,2", "6,3"))[0].effort.tolist() == [2, 3]
    assert read(by_year(f"catch,{header},Esfuerzo", "5,2,7", "6,3,8"))[0].effort.tolist() == [7, 8]
    assert read(by_year(f"catch,{header},cpue", "5,2,7", "6,3,8"))[0].effort is None


@pytest.mark.parametrize("header", ["LPUE", "DPUE (kg/j)"])
def test_lpue_is_the_index_where_nothing_else_is(header):
    text = by_year(f"catch,{header}", "5,2", "6,3")
    assert read(text)[0].indices["index"].tolist() == [2, 3]
    assert read_table(file(text)).numbers("lpue").tolist() == [2, 3]
    assert read(by_year(f"catch,{header},cpue", "5,2,7", "6,3,8"))[0].indices["index"].tolist() == [7, 8]
    assert read(by_year(f"catch,{header},effort", "5,2,7", "6,3,8"))[0].indices == {}


def test_a_duration_in_a_workbook_is_in_hours():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for place, row in enumerate([["year", "catch", "Hours fished"], [2000, 5], [2001, 6]]):
            sheet.write_row(place, 0, row)
        sheet.write_column(1, 2, [0.25, 5], book.add_format({"num_format": "[h]:mm"}))
    assert read(content.getvalue())[0].effort.tolist() == [6, 120]


def test_weeks_and_vessels_by_other_names():
    series, _ = read("Week ending,catch\n2020-11-23,5\n2020-11-30,6\n2020-12-07,4")
    assert series.periods.step == "week"
    assert read_table(file("date,PLN,catch\n2020-01-01,PZ1,5")).header("vessel") == "PLN"
    assert read_table(file("date,PLN,Boat,catch\n2020-01-01,PZ1,Ann,5")).header("vessel") == "Boat"
    assert not read_table(file("date,PLN,catch\n2020-01-01,12.5,5")).has("vessel")


def test_columns_that_might_be_the_effort_are_named():
    with pytest.raises(mse.InputError, match=r"no index and no effort.*Days at sea.*Hours fished"):
        mse.fit("leslie", file(by_year("catch,Days at sea,Hours fished", "9,1,5", "8,1,6", "7,2,5")))
    trips = [f"2020-0{1 + n % 4}-{10 + n // 4},V{n % 3},{20 + n % 7},{1 + n % 5}" for n in range(48)]
    notes = mse.fit("cpue", file("\n".join(["date,vessel,catch,Soak", *trips]))).note_data
    assert any(note.code == "cpue_effort_candidates" and "Soak" in note.text for note in notes)


def test_an_option_with_nothing_to_act_on_is_noted():
    text = "date,catch\n2020-01-02,5\n2020-01-03,6"
    assert "--sheet" in read(text, sheet="x")[1]["table_option_idle"]
    assert "--dates" in read(text, dates="month-first")[1]["table_option_idle"]
    book = workbook("xlsx", {"a": [["year", "catch"], [2000, 5], [2001, 6]]})
    assert "--encoding" in read(book, encoding="cp1252")[1]["table_option_idle"]
    acting = read("date,catch\n01/02/2020,5\n01/03/2020,6", dates="month-first", encoding="cp1252")
    assert "table_option_idle" not in acting[1]
