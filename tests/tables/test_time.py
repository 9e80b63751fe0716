"""Time as fisheries keep it."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import mse
from mse.assessment.cohort.dates import parts_by_month
from mse.core.words import month_named
from mse.tables.describe import describe, values_of
from mse.tables.periods import periods_of
from mse.tables.read import read_table
from mse.tables.series import read_series
from mse.tables.time_columns import undated
from tests.conftest import DATA
from tests.tables.test_tables import table, workbook

FILES = DATA / "cases" / "files"


def timed(header, times, **options):
    """A table whose catches count its rows. ``times`` are parted by bars."""
    rows = [f"{time};{catch}" for catch, time in enumerate(times.split("|"), 1)]
    return table("\n".join([f"{header};catch", *rows]), **options)


def codes(read):
    return {note.code for note in (*read.form.notes, *read.remarks.values())}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("year-once-nov-oct.csv", {}),
        ("months-nov-apr.csv", {}),
        ("day-month-no-year.csv", {}),
        ("iso-week.csv", {}),
        ("year-month-week.csv", {"step": "week"}),
        ("year-month-week.csv", {}),
        ("no-time-column.csv", {}),
    ],
)
def test_a_fit_takes_the_rows_as_the_season_ran(name, options):
    catch, effort = pd.read_csv(FILES / name, sep=None, engine="python").to_numpy()[:, -2:].astype(float).T
    slope, intercept = np.polyfit(np.cumsum(catch) - catch, catch / effort, 1)
    summary = mse.fit("leslie", FILES / name, **options).summary.set_index("parameter")
    assert summary.loc["N0", "estimate"] == pytest.approx(-intercept / slope)


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("year-once-nov-oct.csv", ["2023-11 to 2024-10, by month", "line 4 is taken to be in 2024"]),
        ("months-nov-apr.csv", ["from November to April"]),
        ("wide-sep-aug.csv", ["2005-09 to 2019-08", "January to August belong to the year after"]),
        ("day-month-no-year.csv", ["day 1 to day 20, by day", "with no year"]),
        ("serial-1904.xlsx", ["2024-03-01 to 2024-03-20", "1904"]),
        ("species-by-year.xlsx", ["Header line 4", "years across", "2031 to 2035"]),
        ("pt-wide.csv", ["Rows 180", "2005-01 to 2019-12"]),
        ("iso-week.csv", ["2019 week 5 to 2019 week 16"]),
        ("season-label-year.csv", ["1995 to 2024, by year", "1995/96 is 1995"]),
        ("month-as-date.xlsx", ["2023-11 to 2024-10, by month"]),
        ("no-time-column.csv", ["row 1 to row 8", "in their order"]),
    ],
)
def test_check_says_how_time_was_read(name, says):
    shown = " ".join(describe(read_table(FILES / name)).to_numpy().ravel())
    assert [each for each in says if each not in shown] == []


def test_january_follows_december_across_the_columns():
    found = values_of(read_table(FILES / "wide-sep-aug.csv")).set_index(["year", "month"])["index"]
    assert (found[2005, 12], found[2006, 1], found[2006, 9]) == (0.974, 0.832, 0.742)


def test_one_species_is_chosen_from_down_the_rows():
    by_month = read_series(read_table(FILES / "species-by-month.xlsx", where=["SPECIES==Red octopus"]))
    assert by_month.catch.tolist() == [31, 36, 61, 50, 30, 23, 65, 26, 22, 33, 77, 43]
    assert by_month.periods.labels[0] == "2031-01"
    by_year = read_series(read_table(FILES / "species-by-year.xlsx", where=["species==Grey squid"]))
    assert by_year.catch_t.tolist() == [410, 380, 520, 300, 450]


@pytest.mark.parametrize(
    ("header", "times", "first", "last"),
    [
        ("year", "2018/19|2019/20|2020/21", "2018", "2020"),
        ("year", "98/99|99/00|00/01", "1998", "2000"),
        ("Año", "2010-2011|2011-2012|2012–2013*", "2010", "2012"),
        ("year", "2010-11|2011-12|2012-13", "2010", "2012"),
        ("date", "2010/11|2011/12", "2010", "2011"),
        ("Campagne", "2010/11|2011/12|2012/13", "2010", "2012"),
        ("year", "2019|2020*|2021 (p)", "2019", "2021"),
        ("year", "31/12/2019|31/12/2020", "2019", "2020"),
        ("year", "2011-11|2011-12|2012-01", "2011-11", "2012-01"),
        ("date", "2011/11|2011/12|2012/01", "2011-11", "2012-01"),
        ("month", "2011-11|2011-12|2012-01", "2011-11", "2012-01"),
        ("month", "201111|201112|201201", "2011-11", "2012-01"),
        ("Mois", "nov-23|déc-23|janv-24", "2023-11", "2024-01"),
        ("Mois", "11/23|12/23|01/24", "2023-11", "2024-01"),
        ("Mês", "01/02/2023|01/03/2023|01/04/2023", "2023-02", "2023-04"),
        ("date", "nov-01|dec-01|jan-02", "2001-11", "2002-01"),
        ("date", "01-Nov|01-Dec|02-Jan", "2001-11", "2002-01"),
        ("date", "Jan-05|Feb-05|Mar-05", "2005-01", "2005-03"),
        ("date", "30 de setembro de 2020|1 de outubro de 2020", "2020-09-30", "2020-10-01"),
        ("Jour", "30/03/2020|31/03/2020|01/04/2020", "2020-03-30", "2020-04-01"),
        ("Saison;Mois", "2018/19;nov|2018/19;déc|2018/19;janv", "2018-11", "2019-01"),
        ("Année;Mois", "18/19;12|;1|;2", "2018-12", "2019-02"),
        ("season;month", "2018;12|2018;1|2018;2", "2018-12", "2019-02"),
        ("year;week", "2018;51|;52|;1", "2018 week 51", "2019 week 1"),
        ("season;week", "2018/19;51|;52|;1", "2018 week 51", "2019 week 1"),
        ("year;month;day", "2018;12;30|;;31|;1;1", "2018-12-30", "2019-01-01"),
        ("year;week", "2019;51|2019;52|2019;1|2020;2", "2019 week 51", "2020 week 2"),
        ("year;week", "2020;52|2021;53|2021;1", "2020 week 52", "2021 week 1"),
        ("year", "98|99|00|01", "1998", "2001"),
        ("doy", "364|365|1|2", "day 364", "day 2"),
        ("month", "11 - Nov|12 - Dec|01 - Jan", "month 11", "month 1"),
        ("year;month", "2019;M11|2019;M12", "2019-11", "2019-12"),
        ("year;month", "2019;2019-11-01|2019;2019-12-01|2019;2020-01-01", "2019-11", "2020-01"),
        ("year;month", "2019;2025-02-01|2019;2025-03-01", "2019-02", "2019-03"),
        ("Data", "sex, 12/03/2021|sáb, 13/03/2021", "2021-03-12", "2021-03-13"),
        ("date", "Mar 10|Mar 11|Mar 12", "day 10", "day 12"),
        ("date", "Mar-10|Mar-11|Mar-12", "2010", "2012"),
        ("week", "51|52|53|1|2", "week 51", "week 2"),
        ("Semaine", "S51|S52|S01", "week 51", "week 1"),
        ("week", "2020-W52|2020-W53|2021-W01", "2020 week 52", "2021 week 1"),
        ("date", "2019W52|2020W01|2020W02", "2019 week 52", "2020 week 2"),
        ("week", "201952|202001|202002", "2019 week 52", "2020 week 2"),
        ("year;month;week", "2020;12;52|2021;1;53|2021;1;1", "2020 week 52", "2021 week 1"),
        ("year;month;week", "2019;12;52|2019;12;1|2020;1;2", "2019 week 52", "2020 week 2"),
        ("year;month;week", "2019;6;3|2019;6;4|2019;7;1|2019;7;2", "2019-06 week 3", "2019-07 week 2"),
        ("year;month;week", "2019;12;1|2019;12;2|2020;1;3|2020;1;4", "2019-12 week 1", "2020-01 week 4"),
        ("date", "30-déc|31-déc|01-janv", "month 12 day 30", "month 1 day 1"),
        ("date", "Feb 27|Feb 28|Mar 1", "month 2 day 27", "month 3 day 1"),
        ("date", "28/02|29/02|01/03", "month 2 day 28", "month 3 day 1"),
        ("date", "17-Dec|24-Dec|31-Dec|07-Jan", "month 12 day 17", "month 1 day 7"),
        ("date", "01-nov|01-déc|01-janv|01-févr", "month 11", "month 2"),
        ("month;day", "3;30|3;31|4;1", "month 3 day 30", "month 4 day 1"),
        ("month;day", "3;1|3;2|4;3|4;4", "day 1", "day 4"),
        ("year;date", "2020;30-mars|2020;31-mars|2020;01-avr", "2020-03-30", "2020-04-01"),
    ],
)
def test_rows_in_time_order_stay_in_it(header, times, first, last):
    series = read_series(timed(header, times))
    assert series.periods.labels[[0, -1]].tolist() == [first, last]
    assert series.catch.tolist() == list(range(1, times.count("|") + 2))
    assert (np.diff(series.periods.x) > 0).all()


@pytest.mark.parametrize(
    ("header", "times", "catches"),
    [
        ("month", "3|1|2", [2, 3, 1]),
        ("month", "feb|jan|dec|nov", [4, 3, 2, 1]),
        ("month", "jan|nov|feb|dec", [2, 4, 1, 3]),
        ("year;month", "2024;feb|;jan|;dec|;nov", [4, 3, 2, 1]),
        ("season;month", "2018/19;1|2018/19;2|2018/19;11|2018/19;12", [3, 4, 1, 2]),
        ("season;month", "99/00;11|99/00;12|00/01;11|98/99;12", [4, 1, 2, 3]),
    ],
)
def test_rows_in_another_order_are_sorted(header, times, catches):
    assert read_series(timed(header, times)).catch.tolist() == catches


@pytest.mark.parametrize(
    ("header", "times", "says"),
    [
        ("month", "1|2|11|12", "8 month.s. are missing"),
        ("week", "2020-W52|2021-W01", "1 week.s. are missing"),
        ("week", "2019-W52|2019-W53", "2019 has no ISO week 53"),
        ("year", "2018/20|2019/21", "not a number"),
        ("date", "01/03|02/04|03/05", "--dates"),
        ("year;month;week", "2018;6;10|2018;6;11|2019;6;10", "do not agree with the months"),
        ("Periode", "2003|2002|2001", "year=Periode"),
        ("Quand", "15/03/2020|16/03/2020", "date=Quand"),
        ("Tag", "3|2|1", "day=Tag"),
    ],
)
def test_doubtful_time_is_asked_about(header, times, says):
    with pytest.raises(mse.InputError, match=says):
        read_series(timed(header, times))


def test_two_surveys_a_year_are_not_a_season_over_new_year():
    assert periods_of(timed("year;month", "2018;3|;10|2019;3|;10")).year.tolist() == [2018, 2018, 2019, 2019]


def test_a_year_on_every_row_is_believed_with_a_caution_that_names_the_fix():
    times = "|".join(f"2023;{month}" for month in (11, 12, *range(1, 11)))
    as_written = timed("Année;Mois", times)
    assert read_series(as_written).catch[0] == 3
    assert '--column "season=Année"' in as_written.remarks["table_one_year_for_a_season"].text
    assert read_series(timed("Année;Mois", times, columns={"season": "Année"})).catch[0] == 1


def test_rows_are_chosen_by_a_label_or_by_its_year():
    for comparison in ("year==2011/12", "year==2011-12", "year==2011"):
        labels = "2010/11|2011/12" if "/" in comparison else "2010-11|2011-12"
        assert read_series(timed("year", labels, where=[comparison])).catch.tolist() == [2]
    assert len(timed("week", "2019-W52|2020-W01|2020-W02", where=["year==2020"])) == 2


def test_a_season_over_new_year_is_summed_whole():
    series = read_series(timed("season;month", "2018/19;12|;1|2019/20;12|;1"), step="year")
    assert (series.periods.time.tolist(), series.catch.tolist()) == ([2018, 2019], [3, 7])


def test_rows_with_no_time_are_found_and_do_not_stop_the_rest():
    read = timed("date", "2019-W05||2019-W06|NA|2019-W07")
    assert undated(read).tolist() == [False, True, False, True, False]
    assert periods_of(read.rows(~undated(read))).time.tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("year;month", "2018;nov|;dez|;jan"),
        ("Época;Mês", "2018/19;nov|2018/19;dez|2018/19;jan"),
        ("month", "nov-18|dec-18|jan-19"),
        ("year;month;week", "2018;11;48|2018;12;49|2019;1;1"),
    ],
)
def test_a_cohort_fit_gets_the_same_months(header, times):
    months = parts_by_month(timed(header, times)).month.astype("datetime64[M]")
    assert months.astype(str).tolist() == ["2018-11", "2018-12", "2019-01"]


def test_iso_weeks_are_shared_among_months_by_their_own_days():
    mondays = [date(2019, 12, 23) + timedelta(7 * week) for week in range(60)]
    parts = parts_by_month(timed("week", "|".join(f"{day:%G-W%V}" for day in mondays)))
    days = pd.date_range(mondays[0], periods=7 * 60)
    assert parts.month.tolist() == (12 * (days.year - 1970) + days.month - 1).tolist()


@pytest.mark.parametrize(
    ("header", "times", "code"),
    [
        ("date", "Mar 10|Mar 11|Mar 12", "table_day_or_year"),
        ("date", "Mar-10|Mar-11|Mar-12", "table_year_or_day"),
        ("season;month", "|".join(f"2018/19;{month}" for month in range(1, 13)), "table_season_from_january"),
    ],
)
def test_the_likelier_of_two_readings_gets_a_caution(header, times, code):
    assert [(note.code, note.severity) for note in timed(header, times).form.notes] == [(code, "caution")]


def test_seasons_across_the_columns_are_summed_whole():
    wide = table("Landings (t)\nSeason;Nov;Dec;Jan;Feb\n2018;1;2;3;4\n2019;5;6;7;8")
    assert read_series(wide, step="year").catch.tolist() == [10, 26]
    assert list(read_series(wide).seasons()) == ["2018", "2019"]


def test_a_code_beside_the_species_is_no_year():
    wide = table("Species;Code;Jan;Feb;Mar\nSquid;12;1;2;3\nOctopus;13;4;5;6", where=["Code==13"])
    assert (wide.has("year"), wide.numbers("index").tolist()) == (False, [4, 5, 6])


@pytest.mark.parametrize("corner", ["", "Année"])
def test_quantities_down_the_rows_become_columns(corner):
    series = read_series(table(f"{corner};2018/19;2019/20;2020/21\nCaptures (t);5;6;7\nCPUE;1,5;;2,5"))
    assert (series.periods.time.tolist(), series.catch_t.tolist()) == ([2018, 2019, 2020], [5, 6, 7])
    np.testing.assert_array_equal(series.indices["index"], [1.5, np.nan, 2.5])


@pytest.mark.parametrize(
    ("title", "role"),
    [
        ("Débarquements en tonnes", "catch_t"),
        ("Capturas (kg), 2019", "catch_kg"),
        ("Catch per unit effort", "index"),
        ("Landings (kg/trip)", "index"),
        ("Value of landings", "index"),
        ("Landings in euros", "index"),
        ("Landings of octopus\nUnit: tonnes", "catch_t"),
        ("Desembarques (mil t)", "catch_t"),
    ],
)
def test_a_title_says_what_runs_across(title, role):
    assert role in values_of(table(f"{title}\nport;2018;2019;2020\nVigo;1;2;3"))


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(("is_1904", "first"), [(False, "2020-02-29"), (True, "2024-03-01")])
def test_serial_numbers_follow_the_workbooks_own_epoch(kind, is_1904, first, monkeypatch):
    import xlsxwriter
    import xlwt

    owner, flag = {"xls": (xlwt.Workbook, "dates_1904"), "xlsx": (xlsxwriter.Workbook, "date_1904")}[kind]
    start = owner.__init__

    def start_with_epoch(book, *arguments, **options):
        start(book, *arguments, **options)
        setattr(book, flag, is_1904)

    monkeypatch.setattr(owner, "__init__", start_with_epoch)
    read = table(workbook(kind, {"A": [["date", "catch"], [43890, 1], [43891, 2]]}))
    assert str(read.dates()[0]) == first
    assert ("table_1904" in codes(read)) == is_1904


def test_portuguese_months():
    names = "Janeiro Fev Março Abr Maio Junho Jul Ago Set Out Novembro Dez"
    assert [month_named(name) for name in names.split()] == list(range(1, 13))


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("month", "nov|dec|jan"),
        ("week", "2020-W52|2020-W53|2021-W01"),
        ("week", "51|52|1"),
        ("date", "30-déc|31-déc|01-janv"),
        ("year;month", "2018;nov|;dec|;jan"),
        ("year;month", "2018/19;nov|2018/19;dec|2018/19;jan"),
        ("year;month;week", "2019;6;4|2019;7;1|2019;7;2"),
    ],
)
def test_ports_are_added_with_a_note_and_species_are_not(header, times):
    rows = "|".join(f"{kind};{time}" for kind in "AB" for time in times.split("|"))
    by_port = timed(f"port;{header}", rows)
    assert read_series(by_port).catch.tolist() == [1 + 4, 2 + 5, 3 + 6]
    assert "logbook_fleets_added" in codes(by_port)
    with pytest.raises(mse.InputError, match="several species"):
        read_series(timed(f"species;{header}", rows))


def test_species_that_follow_one_another_get_a_caution():
    read = timed("year;species", "2001;squid|2002;squid|2003;octopus")
    read_series(read)
    assert "table_species_in_turn" in codes(read)


def test_weeks_with_no_year_may_step_over_a_leap_day():
    assert read_series(timed("date", "19-Feb|26-Feb|04-Mar|11-Mar")).periods.step == "week"


def test_days_between_seasons_keep_their_empty_label():
    assert timed("season;day", "A;1|A;2|;3|B;4").texts("season") == ["A", "A", "", "B"]
    assert timed("season;day", "A;1|;2|B;3|;4").texts("season") == ["A", "A", "B", "B"]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("no-time-column.csv", "table_row_order"),
        ("months-nov-apr.csv", "table_months_over_new_year"),
        ("year-once-nov-oct.csv", "table_year_runs_on"),
    ],
)
def test_a_result_says_what_was_inferred(name, code):
    assert code in [note.code for note in mse.fit("leslie", FILES / name).note_data]


def test_the_manuals_wide_table():
    page = (DATA.parents[1] / "docs" / "tables.md").read_text(encoding="utf-8")
    text = page[page.index("Landings (t), 2018/19") :].partition("```")[0]
    series = read_series(table(text, where=["Species==Octopus"]))
    assert series.catch_t.tolist() == [16, 41, 33, 11]
    assert series.periods.labels.tolist() == ["2018-11", "2018-12", "2019-01", "2019-02"]


@pytest.mark.parametrize("year", ["2023.0", "2023,00", "2 023", "2\u202f023", "2.023", "2,023"])
@pytest.mark.parametrize("header", ["year", "season"])
def test_a_year_written_as_a_number_still_runs_over_new_year(tmp_path, header, year):
    rows = [
        f"{year if month == 11 else ''};{month}.0;{100 - step};10"
        for step, month in enumerate([11, 12, 1, 2])
    ]
    (tmp_path / "t.csv").write_text("\n".join([f"{header};month;catch;effort", *rows]), encoding="utf-8")
    series = read_series(read_table(tmp_path / "t.csv"))
    assert series.catch.tolist() == [100, 99, 98, 97]
    assert series.periods.number[0] == 12 * (2023 - 1970) + 10
