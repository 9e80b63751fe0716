"""Logbooks and sales notes: what is added up, and what is said about it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import mse
from mse.core.errors import InputError
from mse.tables.logbook.grades import bounds_of, grade_classes
from mse.tables.logbook.groups import names_in
from mse.tables.numbers import EITHER_MARK, read_numbers, readings
from mse.tables.read import read_table
from mse.tables.series import read_series
from mse.tables.source import TableFile

CASES = Path(__file__).parents[1] / "data/cases/files"
INF = np.inf


def table_of(text, **reading):
    return read_table(TableFile("log.csv", text.replace("|", "\n").encode()), **reading)


def summed(source, step=None, **season):
    table = table_of(source) if isinstance(source, str) else read_table(source)
    series = read_series(table, step=step, **season)
    return series, {code.removeprefix("logbook_"): note for code, note in table.remarks.items()}


def leslie_by_hand(catch, rate):
    slope, intercept = np.polyfit(np.cumsum(catch) - catch, rate, 1)
    return -intercept / slope


@pytest.mark.parametrize(
    ("name", "catch", "rate", "said"),
    [
        ("sales-notes-no-effort", [342, 297, 258, 247, 213], [171, 148.5, 129, 123.5, 106.5], "10 in all"),
        (
            "logbook-blank-effort",
            [342, 297, 258, 247, 213],
            [171, 148, 129, 123.5, 106.5],
            "no effort (line 5)",
        ),
        (
            "logbook-blank-date",
            [342, 297, 135, 247, 213],
            [171, 148.5, 135, 123.5, 106.5],
            "9.1% of the catch",
        ),
    ],
)
def test_the_cases_fit_as_by_hand(name, catch, rate, said):
    result = mse.fit("leslie", CASES / f"{name}.csv", step="day")
    assert result.summary["estimate"][0] == pytest.approx(leslie_by_hand(np.array(catch), rate))
    assert said in " ".join(result.notes)
    assert said in " ".join(mse.check(CASES / f"{name}.csv")["reading"])


def test_the_cases_by_week_are_summed_but_too_short_to_fit():
    series, _ = summed(CASES / "sales-notes-no-effort.csv", "week")
    assert (series.catch.tolist(), series.effort.tolist()) == ([897, 460], [6, 4])
    series, notes = summed(CASES / "logbook-blank-date.csv", "week")
    assert series.effort.tolist() == [200, 160] and notes["undated"].severity == "caution"
    with pytest.raises(InputError, match=r"only 2 week.*--step day"):
        mse.fit("leslie", CASES / "sales-notes-no-effort.csv", step="week")


@pytest.mark.parametrize(
    ("text", "catch", "effort", "said"),
    [
        # One boat's day, however it is spelt and timed.
        (
            "date,boat,catch|2031-03-03 06:10,Tern,1|2031-03-03T17:00,TERN,2|2031-03-04,Tern,4",
            [3, 4],
            [1, 1],
            "",
        ),
        ("date,boat,catch|45000.25,a,1|45000.75,a,2|45002.5,a,4", [3, 0, 4], [1, 0, 1], "idle"),
        ("day,boat,catch|1,,1|1,,2|2,a,4", [3, 4], [2, 1], ""),
        # Identifiers: twice in a day, over two days, and numbered anew for each boat or day.
        ("day,boat,trip,catch|1,a,7,1|1,a,8,2|1,b,7,4|2,a,9,3|3,a,9,1", [7, 3, 1], [3, 0.75, 0.25], ""),
        (
            "day,boat,trip,catch|" + "|".join(f"{d},a,{t},5" for d in range(1, 10) for t in (1, 2)),
            [10] * 9,
            [2] * 9,
            "",
        ),
        # Effort repeated on each grade, written once, shared out, or of two outings.
        ("day,boat,grade,catch,effort|1,a,T1,1,40|1,a,T2,2,40|2,a,T1,4,30", [3, 4], [40, 30], "effort_once"),
        ("day,boat,grade,catch,effort|1,a,T1,1,40|1,a,T2,2,|2,a,T1,4,30", [3, 4], [40, 30], "effort_once"),
        ("day,boat,grade,catch,effort|1,a,T1,1,10|1,a,T2,3,30|2,a,T1,4,30", [4, 4], [40, 30], ""),
        (
            "day,port,grade,catch,effort|1,x,T1,1,9|1,x,T2,2,9|1,y,T1,3,9|2,x,T1,4,5",
            [6, 4],
            [18, 5],
            "effort_once",
        ),
        (
            "day,trip,catch,effort|1,A,1,6|2,A,2,6|2,B,4,9|3,B,5,9",
            [1, 6, 5],
            [2, 8, 5],
            "effort_once_in_doubt",
        ),
        # Hauls.
        ("day,boat,catch,effort|1,a,1,2|1,a,2,3|2,a,4,2", [3, 4], [5, 2], ""),
        ("day,boat,catch,effort|1,a,1,40|1,a,2,40|2,a,4,40", [3, 4], [80, 40], "same_effort_added"),
        # Blanks, credit notes and copies.
        ("day,boat,catch,effort|1,a,10,2|1,b,5,|2,a,4,", [15, 4], [3, np.nan], "blank_effort"),
        ("day,boat,catch,effort|1,a,10,2|1,b,,7|2,a,0,3", [10, 0], [2, 3], "blank_catch"),
        ("day,boat,catch|1,a,10|1,b,-2|2,a,4", [8, 4], [1, 1], "negative"),
        ("day,boat,catch,effort|1,a,10,5|1,a,-2,5|2,a,4,6", [8, 4], [5, 6], "negative"),
        ("day,boat,catch|1,a,10|1,a,10|2,a,4", [20, 4], [1, 1], "repeated_rows"),
        ("year,fleet,catch,effort|2001,a,1,2|2001,b,3,4|2002,b,5,6", [4, 5], [6, 6], "fleets_added"),
    ],
)
def test_rows_are_added_up(text, catch, effort, said):
    series, notes = summed(text)
    np.testing.assert_allclose(series.catch, catch)
    np.testing.assert_allclose(series.effort, effort)
    assert not said or said in notes


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("day,species,catch|1,octopus,1|1,hake,2", '--where "species==octopus"'),
        ("day,sortie,catch|1,88,9|2,90,8|3,75,7", "effort=sortie"),
        ("day,boat,catch|1,a,1|2,a,-3", r"line 3 \(day 2\): the negative"),
        ("date,boat,catch|2031-03-03,a,1|,b,3|2031-03-04,a,1|,b,2", "fill it in on each"),
        ("year,fleet,catch|2001,a,1|2001,b,3|2003,b,5", r"1 year\(s\) are missing"),
        (
            "date,boat,catch|1931-03-03,a,1|2031-03-04,a,1|2031-03-05,a,1|2031-03-06,a,1",
            "no rows between 1931",
        ),
    ],
)
def test_what_cannot_be_added_up_is_refused(text, fault):
    with pytest.raises(InputError, match=fault):
        summed(text)


@pytest.mark.parametrize(("header", "code"), [("species", "species_added"), ("Art", "kinds_added")])
def test_species_are_never_added_in_silence(header, code):
    _, notes = summed(f"day,{header},catch|1,octopus,1|1,hake,2|2,hake,3", "day")
    assert notes[code].severity == "caution" and f"{header}==octopus" in notes[code].text


def test_a_long_gap_is_doubted_unless_it_comes_every_year():
    days = pd.date_range("2020-01-01", "2023-12-31")
    log = pd.DataFrame({"date": days, "boat": "a", "catch": 1.0})[days.month != 8]
    series, notes = summed(log, "month")
    assert "long_gap" not in notes and series.catch[6:9].tolist() == [31, 0, 30]
    assert series.periods.labels[7] == "2020-08" and series.periods.month[7] == 8
    _, notes = summed(log[~log["date"].between("2021-02-01", "2021-03-15")], "month")
    assert "between 2021-01-31 and 2021-03-16" in notes["long_gap"].text
    series, notes = summed(log, "week", first_month=9, last_month=7)
    assert "idle" not in notes and series.catch.sum() == len(log)


@pytest.mark.parametrize("trawlers_join", [False, True])
def test_a_changing_mix_of_gears_is_pointed_out(trawlers_join):
    year = np.arange(2001, 2021)
    stock = np.linspace(2, 1, 20)
    trawl = np.linspace(1, 30, 20) if trawlers_join else np.full(20, 15.0)
    log = pd.concat(
        pd.DataFrame({"year": year, "gear": gear, "effort": effort, "catch": power * effort * stock})
        for gear, effort, power in [("pots", 30.0, 1), ("trawl", trawl, 3)]
    )
    _, notes = summed(log)
    assert ("changing_mix" in notes) == trawlers_join
    assert not trawlers_join or "mse fit cpue" in notes["changing_mix"].text


def test_a_choice_of_dates_says_that_it_drops_the_undated():
    result = mse.fit("leslie", CASES / "logbook-blank-date.csv", where=["date>2031-03-03"])
    assert "1 row(s) without a date, the first on line 7" in result.facts["warnings"][0]


def test_the_one_weight_of_a_sale_is_its_catch():
    series, _ = summed("Fecha;Buque;Kilos|13/03/2031;Ana;1,5|13/03/2031;Sol;2|14/03/2031;Ana;4")
    assert (series.catch.tolist(), series.catch_unit) == ([3.5, 4], "kg")


def test_a_mean_weight_on_some_rows_serves_the_period():
    series, _ = summed("day,boat,catch_kg,mean_weight_kg|1,a,10,1|1,b,10,2|1,c,20,|2,a,6,3")
    np.testing.assert_allclose(series.catch_n, [30, 2])


@pytest.mark.parametrize("seed", range(12))
def test_a_known_series_is_read_back_from_a_random_logbook(seed):
    rng = np.random.default_rng(seed)
    trips = rng.integers(0, 4, 40)
    trips[[0, 1, -1]] = 2
    days = pd.date_range("2023-12-13", periods=len(trips))
    catch, effort, rows = np.zeros(len(trips)), np.zeros(len(trips)), []
    effort_form = ["none", "repeated", "once"][seed % 3]
    date_form = rng.choice(["%Y-%m-%d", "%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%S"])
    for day, count in enumerate(trips):
        for boat in rng.choice(5, count, replace=False):
            pots = int(rng.integers(20, 90))
            effort[day] += 1 if effort_form == "none" else pots
            for grade in range(rng.integers(1, 4)):
                kilos = int(rng.integers(1, 500))
                catch[day] += kilos
                sold = (days[day] + pd.Timedelta(minutes=rng.integers(1440))).strftime(date_form)
                stated = pots if effort_form == "repeated" or grade == 0 else None
                rows.append((sold, f"B{boat}", f"V{day}-{boat}", f"T{grade}", kilos, stated))
    headers = ["Date", "Navire", "Marée", "Calibre", "Captures (kg)", "Effort"]
    log = pd.DataFrame(rows, columns=headers).sample(frac=1, random_state=seed)
    log = log.drop(
        columns=["Effort"] * (effort_form == "none") + [[], ["Marée"], ["Navire"]][rng.integers(3)]
    )
    series, notes = summed(log.to_csv(index=False, sep=";"))
    np.testing.assert_allclose([series.catch, series.effort], [catch, effort])
    assert series.periods.labels.tolist() == days.strftime("%Y-%m-%d").tolist()
    assert not {"blank_effort", "long_gap", "repeated_rows"} & notes.keys()


@pytest.mark.parametrize(
    ("grades", "low", "high"),
    [
        (
            ["1-2 kg", "1 à 2 Kg", "1/2 kg", "1.000-2.000 g", "1kg – 2kg", "T3 (1-2 kg)", "de 1 a 2 kilos"],
            1000,
            2000,
        ),
        (["500-1000 g", "0,5-1 kg", "500g-1kg", "500-1 kg", "Cat. 4: 0.5-1kg", "500/1000gr"], 500, 1000),
        (["<1kg", "-1 kg", "moins de 1 kg", "≤ 1000 g", "Small <1 kg", "até 1 kg"], 0, 1000),
        (
            ["+3 kg", "3 kg+", "3+ kg", "> 3000", "más de 3 kg", "3 kg et plus", "3000-up", "over 3 kg"],
            3000,
            INF,
        ),
    ],
)
def test_grades_state_their_weights(grades, low, high):
    assert [bounds_of(grade)[:2] for grade in grades] == [(low, high)] * len(grades)


def classes_of(grades, stated=None, header="grade"):
    table = read_table(pd.DataFrame({"day": range(len(grades)), header: grades}))
    return grade_classes("log", names_in(table, header, fold=False), np.ones(len(grades)), stated)


@pytest.mark.parametrize(
    ("grades", "stated", "edges", "classes"),
    [
        (["> 2000", "1-2 kg", "<1"], "<1=under 1 kg", [0, 1000, 2000, INF], [2, 1, 0]),
        (["<1", "1-2 kg", ">2"], None, [0, 1000, 2000, INF], [0, 1, 2]),
        (["1-2", "2-3"], "kg", [1000, 2000, 3000], [0, 1]),
        (["1-1.9 kg", "2-2.9 kg", "+4 kg"], None, [1000, 2000, 2900, 4000, INF], [0, 1, 3]),
        (["<1 kg", "1-2 kg", "1-1.5 kg", "1.5-3 kg", "+3 kg"], None, [0, 1000, 3000, INF], [0, 1, 1, 1, 2]),
        (["T1", "t 2", "Roto"], "T1=+1,5 kg; T2=0,5-1,5 kg, Roto=none", [500, 1500, INF], [1, 0, -1]),
    ],
)
def test_grades_become_classes_that_meet(grades, stated, edges, classes):
    found = classes_of(grades, stated)
    assert (found.edges.tolist(), found.of_row.tolist()) == (edges, classes)


@pytest.mark.parametrize(
    "grades", [["T1", "T2"], ["10/20", "20/30"], ["1-2", "2-3"], ["<1 kg", "1-2 kg", "Extra"]]
)
def test_weights_that_are_not_known_are_asked_for(grades):
    found = classes_of(grades)
    assert not len(found.edges) and found.notes[0].severity == "caution" and "--grades" in found.notes[0].text


@pytest.mark.parametrize("stated", ["T1=3", "T1=2-3", "X9=1-2 kg"])
def test_weights_that_cannot_be_used_are_refused(stated):
    with pytest.raises(InputError, match="--grades"):
        classes_of(["T1", "T2"], stated)


@pytest.mark.parametrize(
    ("cells", "marks"),
    [
        (["12", "", "-3"], [EITHER_MARK]),
        (["1.5", "2.", ".5"], ["."]),
        (["1.500", "2"], [".", ","]),
        (["1.5", "-"], ["."]),
    ],
)
def test_a_long_column_of_numbers_reads_as_a_short_one(cells, marks):
    column = pa.array(["9,9", *cells * 600])[1:]
    found = readings(column)
    assert list(found) == marks
    np.testing.assert_array_equal(found[marks[0]].values, read_numbers(column, ".").values)
