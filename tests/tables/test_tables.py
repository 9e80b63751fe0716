"""Tables as people save them."""

import io
import random

import numpy as np
import pandas as pd
import pytest

import mse
from mse.tables.describe import values_of
from mse.tables.read import read_table
from mse.tables.series import read_series
from mse.tables.source import TableFile
from tests.conftest import DATA

SAVED = DATA / "as-saved"


def table(text, **options):
    return read_table(TableFile("t.csv", text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize(
    "name", sorted(path.name for path in SAVED.iterdir() if "upwelling" not in path.name)
)
def test_each_saved_season_equals_its_clean_twin(name):
    clean, found = pd.read_csv(DATA / "depletion_strong.csv"), read_series(read_table(SAVED / name))
    assert found.periods.labels.tolist() == clean["date"].tolist()
    assert found.catch_n.tolist() == clean["catch_n"].tolist()
    assert found.indices["index"].tolist() == clean["index"].tolist()


def test_a_year_by_month_layout_either_way_round():
    clean = pd.read_csv(SAVED / "upwelling_clean.csv")
    turned = clean.pivot(index="month", columns="year", values="index").to_csv()
    for found in (read_table(SAVED / "upwelling_year_by_month.csv"), table(turned)):
        pd.testing.assert_frame_equal(values_of(found), clean, check_dtype=False)


def test_the_real_clam_series(real_data):
    found = read_series(read_table(real_data / "huepo_as_saved.csv"))
    assert (found.periods.year[[0, -1]].tolist(), found.catch[24], found.indices["index"][7]) == (
        [1989, 2017],
        993.4,
        16.51,
    )
    assert np.isnan(found.indices["index"][:7]).all()


def test_check_shows_how_a_table_was_read(command):
    status, printed, _ = command("check", SAVED / "french_excel.csv")
    assert status == 0
    for expected in (
        "cp1252",
        "semicolon",
        "line 3",
        "2001-11 to 2002-08, by month",
        "catch_n, in animals",
        "a total",
    ):
        assert expected in printed


@pytest.mark.parametrize(
    ("text", "says", "option", "role", "expected"),
    [
        ("year;catch\n2001;1.234\n2002;2.500", "--decimal", {"decimal": "comma"}, "catch", 1234),
        ("year\tcatch\n2001\t1,234\n2002\t2,500", "--decimal", {"decimal": "comma"}, "catch", 1.234),
        ("year,catch\n2001,1.234\n2002,987", "--decimal", {"decimal": "comma"}, "catch", 1234),
        (
            "date,catch\n01/02/2003,1\n01/03/2003,1",
            "--dates",
            {"dates": "month-first"},
            "date",
            pd.Timestamp(2003, 1, 2),
        ),
    ],
)
def test_two_readings_stop_and_name_the_option(text, says, option, role, expected):
    with pytest.raises(mse.InputError, match=f"line 2.*{says}"):
        values_of(table(text))
    assert values_of(table(text, **option))[role][0] == expected


@pytest.mark.parametrize(
    ("text", "role", "expected"),
    [
        ("year;catch;cpue\n2001;1.234;0,5", "catch", 1234),
        ("year;catch\n2001;1.234\n2002;1.5", "catch", 1.234),
        ("Año;Captura (miles de toneladas)\n2001;1,5", "catch_t", 1500),
        ("year,Catch ('000)\n2001,12", "catch_n", 12000),
        ("year,Catch (1000 t)\n2001,12", "catch_t", 12000),
        ("year,catch\n,kg\n2001,12", "catch_kg", 12),
        ("year,catch,cpue\n-,(t),kg/trip\n2001,12,1\n2002,3,1", "catch_t", 12),
        ("Poids (kg);Sexe\n1,25;F", "weight_g", 1250),
        ('"year" "catch"\n"1" 2001 7\n"2" 2002 8', "catch", 7),
        ("year,catch\n2001,7\n2002,8\n\nSource: IMROP, 2020", "catch", 7),
        ("date,catch\n37210,7", "date", pd.Timestamp(2001, 11, 15)),
        ("fecha;captura\n15 de noviembre de 2001;7", "date", pd.Timestamp(2001, 11, 15)),
        ("date,catch\nnov-01,7", "date", pd.Timestamp(2001, 11, 1)),
        ("date,catch\n01/11/2001,7\n01/12/2001,7\n01/01/2002,7", "date", pd.Timestamp(2001, 11, 1)),
    ],
)
def test_forms_with_one_reading(text, role, expected):
    assert values_of(table(text))[role][0] == expected


def test_a_stated_unit_wins_over_the_role_that_the_user_gave():
    assert read_series(table("year,landed_kg\n2001,500", columns={"catch_t": "landed_kg"})).catch_t[0] == 0.5


def test_a_selection_does_not_change_how_a_column_is_read():
    assert table("year;catch\n2001;1.234\n2002;1.000.000", where=["year<2002"]).numbers("catch")[0] == 1234


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("year,catch\n2001,1,5\n2002,3", "line 2 has 3 cells"),
        ("year;catch\n2001;1,5\n2002;2.25\n2003;3,5", "line 3.*one form"),
        ("year,catch,catch\n2001,1,2", "could each be"),
        ("year,catch\n2001,12 or so", "line 2.*not a number"),
        ("date,catch\n31/02/2001,1", "not a date"),
        ("year,catch\n", "no rows of data"),
        ("2001,1\n2002,2", "no header"),
        (b"PK\x03\x04 broken", "damaged"),
    ],
)
def test_faults_are_named(text, says):
    with pytest.raises(mse.InputError, match=says):
        read_series(table(text))


def workbook(kind, sheets):
    sink = io.BytesIO()
    if kind == "xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for (row, column), cell in np.ndenumerate(np.array(rows, object)):
                sheet.write(row, column, cell)
        book.save(sink)
    else:
        with pd.ExcelWriter(sink, engine={"xlsx": "xlsxwriter", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return sink.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks(kind):
    rows = [
        ["", "Pêche", ""],
        ["", "Année", "Captures"],
        ["", 2001, 1.234],
        ["", 2002, 2.5],
        ["", "Total", 3.734],
    ]
    assert table(workbook(kind, {"Notes": [["Read me"]], "Data": rows})).numbers("catch").tolist() == [
        1.234,
        2.5,
    ]
    with pytest.raises(mse.InputError, match="--sheet"):
        table(workbook(kind, {"A": rows, "B": rows}))
    assert len(table(workbook(kind, {"A": rows, "B": rows[:3]}), sheet="b")) == 1


def random_file(seed):
    rng = random.Random(seed)
    days = pd.date_range(f"{rng.randint(1960, 2030)}-{rng.randint(1, 12)}-10", periods=rng.randint(6, 30))
    truth = pd.DataFrame(
        {"date": days, "catch_n": [float(rng.randint(0, 10 ** rng.randint(1, 9))) for _ in days]}
    )
    truth["index"] = [
        np.nan if row and rng.random() < 0.2 else rng.randint(1, 10**6) / 100 for row in range(len(days))
    ]
    separator = rng.choice(",;\t ")
    decimal, group = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'")])
    form = rng.choice(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%Y-%m-%d %H:%M:%S", "%B %d, %Y"]
    )

    def number(value, places):
        text = f"{value:,.{places}f}".translate(str.maketrans({",": group, ".": decimal}))
        return rng.choice(["NA", "-", "n.d."]) if np.isnan(value) else text

    header = rng.choice(
        [
            ["date", "catch_n", "index"],
            ["DATE", "Captures (nombre)", "CPUE"],
            ["Fecha", "Captura [número]", "Índice"],
        ]
    )
    rows = [
        [f"{day:{form}}", number(catch, 0), number(index, 2)]
        for day, catch, index in truth.itertuples(index=False)
    ]
    rng.shuffle(rows)
    rows = (
        [["Pêche au poulpe"], []] * rng.randint(0, 1)
        + [header, *rows]
        + [["Total", "9", "NA"], ["Source: nous"]] * rng.randint(0, 1)
    )
    lines = (separator.join(f'"{cell}"' if separator in cell else cell for cell in row) for row in rows)
    return rng.choice(["\n", "\r\n", "\r"]).join(lines).encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    ), truth


def test_random_tables_in_random_dialects_read_back():
    for seed in range(300):
        content, truth = random_file(seed)
        found = values_of(table(content)).sort_values("date", ignore_index=True)
        pd.testing.assert_frame_equal(found, truth, check_dtype=False, obj=f"seed {seed}")


def test_damaged_files_give_a_result_or_a_clear_refusal():
    rng, outcomes = random.Random(0), set()
    samples = [path.read_bytes() for path in sorted(SAVED.iterdir())] + [
        random_file(seed)[0] for seed in range(8)
    ]
    for _ in range(1200):
        content = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 1, 9, 400])] = rng.choices(
                b'\0\n\t ",;.-/09eE\xa0\xff(', k=rng.randint(0, 3)
            )
        try:
            mse.check(TableFile("t.csv", bytes(content)))
            read_series(table(bytes(content)))
            outcomes.add("read")
        except mse.InputError as error:
            assert "t.csv" in str(error)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
