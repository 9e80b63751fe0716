"""Marks, units, hours and ranges in cells; which cell is blamed; and a series in blocks side by side."""

from datetime import date, timedelta

import numpy as np
import pytest
import xlsxwriter

from mse import InputError
from mse.tables.read import read_table
from mse.tables.series import read_series

MONTHS = ["2021-10", "2021-11", "2021-12", "2022-01", "2022-02"]
CATCH = [900, 800, 650, 500, 420]


@pytest.fixture
def read(tmp_path):
    def from_lines(lines, **options):
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_series(read_table(tmp_path / "t.csv", **options))

    return from_lines


def rows(header, *columns):
    return [header, *(";".join(map(str, row)) for row in zip(*columns, strict=True))]


@pytest.mark.parametrize("mark", ["*", " (p)", "(e)", " (prov.)", " [P]", " (provisoire)"])
def test_provisional_marks_are_ignored(read, mark):
    marked = [*CATCH[:4], f"420{mark}"]
    series = read(rows("Mes;Captura", [*MONTHS[:4], MONTHS[4] + mark], marked))
    assert series.periods.labels.tolist() == MONTHS and series.catch.tolist() == CATCH
    series = read(rows("Year;Catch", [2001, 2002, 2003, 2004, f"2005{mark}"], CATCH))
    assert series.periods.time.tolist() == [2001, 2002, 2003, 2004, 2005]
    assert (
        read([f"Port;2001;2002;2003;2004;2005{mark}", "Vigo;1;2;3;4;5"], columns={"catch": "index"}).catch[4]
        == 5
    )


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Month", [*MONTHS[:3], "2022-13", MONTHS[4]]),
        ("Month", [*MONTHS[:3], "2022-01 bis", MONTHS[4]]),
        ("Week", ["2021-W01", "2021-W02", "2021-W03", "2021-X04", "2021-W05"]),
        ("Year", ["2001/02", "2002/03", "2003/04", "2004/O5", "2005/06"]),
    ],
)
def test_the_cell_that_breaks_the_form_is_blamed(read, header, times):
    with pytest.raises(InputError, match=f"line 5, column {header}: '{times[3]}'"):
        read(rows(f"{header};Catch", times, CATCH))


@pytest.mark.parametrize(
    "form",
    [
        "du {0:%d/%m/%Y} au {1:%d/%m/%Y}",
        "{0:%Y-%m-%d} - {1:%Y-%m-%d}",
        "del {0:%d/%m} al {1:%d/%m/%Y}",
        "{0:%d %b} – {1:%d %b %Y}",
        "{0:%m/%d/%y} to {1:%m/%d/%y}",
    ],
)
def test_ranges_of_a_week(read, form):
    starts = [date(2021, 12, 13) + timedelta(7 * week) for week in range(5)]
    series = read(rows("Week;Catch", [form.format(day, day + timedelta(6)) for day in starts], CATCH))
    assert series.periods.step == "week" and series.periods.first_day.tolist() == starts


def test_ranges_of_months_are_read_and_others_named(read):
    series = read(rows("Date;Catch", ["10-31/01/2021", "1-28/02/2021", "1-31/03/2021"], CATCH[:3]))
    assert series.periods.labels.tolist() == ["2021-01", "2021-02", "2021-03"]
    with pytest.raises(InputError, match=r"line 2.*range of dates"):
        read(rows("Date;Catch", ["1-15/01/2021", "16-31/01/2021", "1-15/02/2021"], CATCH[:3]))
    with pytest.raises(InputError, match=r"line 4.*part of a year"):
        read(rows("Year;Catch", [2001, 2002, "2003 (Jan-Aug)"], CATCH[:3]))


def test_hours_and_minutes(read, tmp_path):
    hours = [120.5, 8.25, 30, 0.75, 48]
    lines = rows("Month;Catch;Effort", MONTHS, ["1.200"] * 5, ["120:30", "8h15", "30:00:00", "0:45", "48:00"])
    assert read(lines, decimal="comma").effort.tolist() == hours
    with pytest.raises(InputError, match="ambiguous"):
        read(lines)
    with pytest.raises(InputError, match=r"line 4.*'7,5' is not like the rest"):
        read(rows("Month;Catch;Effort", MONTHS, CATCH, ["1:30", "2:00", "7,5", "3:00", "4:00"]))
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Month", "Catch", "Effort"])
        sheet.write_column(1, 0, MONTHS)
        sheet.write_column(1, 1, CATCH)
        sheet.write_column(1, 2, [each / 24 for each in hours], book.add_format({"num_format": "[h]:mm"}))
    assert read_series(read_table(tmp_path / "t.xlsx")).effort.tolist() == hours


@pytest.mark.parametrize(
    ("header", "columns"), [("Catch", None), ("Catch (kg)", None), ("Pulpo", {"catch": "Pulpo"})]
)
def test_a_unit_in_every_cell(read, header, columns):
    lines = rows(f"Month;{header};Effort", MONTHS, [f"{each} kg" for each in CATCH], ["2 days"] * 5)
    series = read([*lines, "Total;3270 kg;10 days"], columns=columns)
    assert series.catch_t == pytest.approx(np.array(CATCH) / 1000) and series.effort.tolist() == [2] * 5


@pytest.mark.parametrize(
    ("header", "cells", "says"),
    [
        ("Catch", ["9 kg", "8 kg", "7 t", "6 kg", "5 kg"], "line 4.*not like the rest"),
        ("Catch", ["9 kg", "8 kg", "7", "6 kg", "5 kg"], "line 4.*not like the rest"),
        ("Catch", ["9", "8", "7 t", "6", "5"], "line 4.*one unit"),
        ("Catch", ["9", "8", "7 (t)", "6", "5"], "line 4"),
        ("Catch (t)", ["9 kg"] * 5, "line 2.*not that of the header"),
        ("catch_t", ["9 kg"] * 5, "line 2.*not that of the header"),
        ("Catch", ["9 cajas"] * 5, "line 2.*not known"),
    ],
)
def test_a_unit_that_is_not_sure_is_refused(read, header, cells, says):
    with pytest.raises(InputError, match=says):
        read(rows(f"Month;{header}", MONTHS, cells))


@pytest.mark.parametrize("seed", range(20))
def test_a_series_in_blocks_reads_back(read, seed):
    random = np.random.default_rng(seed)
    count, depth = int(random.integers(2, 5)), int(random.integers(4, 9))
    catch = random.integers(100, 900, count * depth - random.integers(0, 3))
    cells = [f"{1990 + row};{each};{row + 1},5" for row, each in enumerate(catch)] + [";;"] * 2
    between = random.choice([";", ";;"])
    lines = ["Pulpo", between.join(["Año;Captura (t);CPUE"] * count)]
    lines += [between.join(cells[row : count * depth : depth]) for row in range(depth)]
    series = read([*lines, *[""] * (seed % 2), "Fuente: lonjas"])
    assert series.catch.tolist() == catch.tolist()
    assert series.indices["index"].tolist() == [row + 1.5 for row in range(len(catch))]
    assert series.lines.tolist() == [3 + row % depth for row in range(len(catch))]


def test_blocks_that_share_a_year_are_not_stacked(read):
    with pytest.raises(InputError, match="could each be"):
        read(["Year;Catch;Year;Catch", "2001;5;2002;7", "2002;6;2003;8", "2003;6;2004;8"])
