"""A row is a total only if it adds up."""

import random

import pytest

from mse.tables.read import read_table
from mse.tables.series import read_series
from tests.conftest import DATA
from tests.tables.test_tables import table, workbook

CASES = DATA / "cases" / "files"


def totals(found):
    return [line for line, reason in found.form.lines_left_out if reason.code == "table_line_of_totals"]


def cautions(found):
    return [note for note in found.form.notes if note.severity == "caution"]


def test_a_grade_called_moyenne_is_a_grade():
    found = read_table(CASES / "size-class-moyenne.csv")
    assert (totals(found), cautions(found)) == ([], [])
    assert read_series(found, step="day").catch[0] == 462 + 1156 + 693


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("year,catch|2001,10|2002,25|Total,35|Mean,17.5", [4, 5]),
        ("year,catch|Total,35|2001,10|2002,25", [2]),
        ("year,catch|2001,10.4|2002,25.4|2003,1.4|TOTAL GENERAL,37.3", [5]),
        ("year;catch|2001;1.200,5|2002;2.500,5|Ensemble;3.701", [4]),
        ("year,catch,cpue|2001,100,2|2002,250,4|,350,3", [4]),
        ("year,catch|2001,100|2002,250|2003,130|2001-2003,480", [5]),
        ("year,month,catch|2001,1,10|2001,2,20|2001,,30|2002,1,5|2002,2,7|2002,,12|,,42", [4, 7, 8]),
        (
            "year,month,catch|2001,1,10|,2,20|2001 Total,,30|2002,1,5|,2,7|2002 Total,,12|Grand Total,,42",
            [4, 7, 8],
        ),
        ("year,month,catch|2001,1,10|2002,1,5|2001,2,20|2002,2,7|2001,Total,30|2002,Total,12", [6, 7]),
        ("year,port,catch|2001,A,10|2001,B,20|2001,Total,30|2002,A,5|2002,B,7|2002,Total,12", [4, 7]),
        ("year,port,catch|2001,A,10|2001,B,20|2001,,30|2002,A,5|2002,B,7|2002,,12", [4, 7]),
        ("year,port,catch|2001,A,10|2001,B,20|2001,All ports,30|2002,Total,12", [4]),
        ("year,port,catch|2001,A,10|2001,B,20|2001,Mean,15|2002,A,5|2002,B,7|2002,Mean,6", [4, 7]),
        ("year,grade,catch|2001,Small,10|2001,Mean,20|2001,Large,30|2001,Total,60", [5]),
        ("year,grade,catch|2001,P,1|,Moyenne,9|,G,3|,Total,13|2002,P,2|,Moyenne,7|,G,3|,Total,12", [5, 9]),
        ("year,port,catch|2001,Media,10|2001,Vigo,25|2002,Promedio,7|2002,Vigo,9|,Total,51", [6]),
        ("year,catch,note|2001,10,total closure in May|2002,25,average year", []),
        ("date,boat,catch|2024-03-01,A,10|2024-03-02,B,20|,C,30", []),
        ("date,catch|2024-03-01,100|2024-03-02,300|Saison 2024,400", [4]),
        ("catch,effort|90,7|60,7|40,8|190,22", [5]),
        ("catch,effort|90,7|60,7|40,8|30,7", []),
        ("port,2001,2002,2003|Media,1,2,3|Vigo,10,20,30|Marin,7,7,9|Total,18,29,42", [5]),
        ("port,2001,2002,2003|Vigo,10,20,30|Marin,7,7,9|,17,27,39", [4]),
    ],
)
def test_totals_are_told_by_their_sums(text, lines):
    found = table(text.replace("|", "\n"))
    assert totals(found) == lines
    assert not [note for note in cautions(found) if note.code == "table_total_does_not_add_up"]


def test_the_grade_is_in_the_fit(command):
    _, printed, _ = command("fit", "leslie", CASES / "size-class-moyenne.csv", "--step", "day")
    assert "48,100" in printed


def test_a_port_called_total_is_kept_with_a_caution():
    found = table("year,port,catch\n2001,Total,10\n2001,Vigo,25\n2002,Total,7\n2002,Vigo,9")
    assert (len(found), [note.code for note in cautions(found)]) == (4, ["table_total_kept"])


def test_a_total_that_does_not_add_up_gives_both_figures():
    found = table("year,catch\n2001,100\n2003,250\nTotal,470")
    (note,) = cautions(found)
    assert (len(found), note.values["line"], note.values["stated"], note.values["found"]) == (2, 4, 470, 350)


def test_a_time_that_the_user_names_is_a_time():
    text = "J,grade,catch\n1,Total,10\n1,B,25\n2,Total,7\n2,B,9"
    assert len(table(text, columns={"day": "J"})) == 4


def random_landings(seed):
    """Two fleets' catches by year, month and grade, among totals, under a header of one to three rows."""
    rng = random.Random(seed)
    grades = rng.sample(["Petite", "Moyenne", "Grande", "Mean", "Media", "Promedio", "T1"], 3)
    label = rng.choice(["Total", "Sous-total", "Suma", "TOTAL", ""])
    by_month, by_year, in_all = (rng.random() < 0.5 for _ in range(3))
    rows = rng.choice(
        [
            [["year", "month", "grade", "Catch (kg) A", "Catch (kg) B"]],
            [["year", "month", "grade", "Catch (kg)", ""], ["", "", "", "A", "B"]],
            [["", "", "", "Catch (kg)", ""], ["year", "month", "grade", "A", "B"]],
            [["year", "month", "grade", "Catch", ""], ["", "", "", "A", "B"], ["", "", "", "kg", "kg"]],
        ]
    )
    truth = []

    def rounded(parts):
        return [round(sum(column), 1) for column in zip(*parts, strict=True)]

    for year in range(2001, 2001 + rng.randint(2, 3)):
        for month in range(1, 4):
            for grade in grades:
                truth.append((rng.uniform(100, 9000), rng.uniform(100, 9000)))
                rows.append([year, month, grade, *rounded(truth[-1:])])
            rows += [[year, month, label, *rounded(truth[-3:])]] * by_month
        rows += [[year, label, "", *rounded(truth[-9:])]] * by_year
    rows += [[label, "", "", *rounded(truth)]] * in_all
    rows = [["Landings", "", "", "", ""]] * rng.randint(0, 1) + rows
    expected = [round(first, 1) for first, _ in truth]
    if seed % 10 == 0:
        return workbook("xlsx", {"Data": rows}), expected
    separator = rng.choice(",;\t")
    return "\n".join(separator.join(map(str, row)) for row in rows), expected


def test_random_tables_among_their_totals_read_back():
    for seed in range(60):
        content, expected = random_landings(seed)
        found = table(content)
        assert [float(cell) for cell in found.cells["Catch (kg) A"].to_pylist()] == expected, seed
        assert not cautions(found), seed
