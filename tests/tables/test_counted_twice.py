"""Subtotals, "of which" rows, parts of time, and boats' names and dates that are not what they seem."""

import numpy as np
import pandas as pd
import pytest

import mse
from mse.core.errors import InputError
from mse.core.notes import Severity
from mse.tables.read import read_table
from mse.tables.series import read_series
from mse.tables.source import TableFile


def summed(periods, header="port", step="year"):
    """``periods`` has each year's catches by name."""
    lines = [f"{2000 + at},{name},{catch}" for at, each in enumerate(periods) for name, catch in each.items()]
    table = read_table(TableFile("log.csv", "\n".join([f"year,{header},catch_t", *lines]).encode()))
    catch = read_series(table, step=step).catch
    return catch, {code.removeprefix("logbook_"): note for code, note in table.remarks.items()}


def catches(ports, years=10, seed=0):
    return np.random.default_rng(seed).integers(50, 900, (years, ports))


def regions(a, b, c, d):
    return {"a": a, "b": b, "North": a + b, "c": c, "d": d, "South": c + d}


def has_no_caution(notes):
    return all(note.severity == Severity.DETAIL for note in notes.values())


@pytest.mark.parametrize("seed", range(24))
def test_regions_and_their_country_are_left_out_in_any_layout(seed):
    random = np.random.default_rng(seed)
    sizes = [*random.integers(2, 5, 2), random.integers(1, 4)]
    truth = random.uniform(50, 900, (12, sum(sizes)))
    periods = []
    for year in truth:
        rows = []
        for region, ports in enumerate(np.split(np.arange(len(year)), np.cumsum(sizes)[:-1])):
            parts, total = [(f"p{at}", year[at]) for at in ports], [(f"r{region}", year[ports].sum())]
            rows += total + parts if seed % 2 else parts + total
        country = [("Spain", year.sum())]
        periods.append({name: round(each) for name, each in [rows, country + rows, rows + country][seed % 3]})
    catch, notes = summed(periods, "port" if seed < 12 else "Lugar")
    assert catch == pytest.approx(truth.round().sum(axis=1))
    assert "subtotals" in notes


@pytest.mark.parametrize("seed", range(10))
def test_small_catches_that_add_up_now_and_then_are_kept(seed):
    truth = np.random.default_rng(seed).integers(1, 6, (12, 15))
    catch, notes = summed([dict(enumerate(year)) for year in truth])
    assert catch == pytest.approx(truth.sum(axis=1))
    assert has_no_caution(notes)


def test_one_total_among_sorted_names_is_left_out():
    truth = catches(3)
    catch, _ = summed([{"a": a, "España": a + b + c, "f": b, "v": c} for a, b, c in truth])
    assert catch == pytest.approx(truth.sum(axis=1))


def test_a_region_is_kept_where_it_has_no_ports_and_a_slip_is_named():
    truth = catches(4, years=12)
    periods = [regions(*year) | {"Spain": year.sum()} for year in truth]
    for at in (0, 1, 2):
        periods[at] = {name: periods[at][name] for name in ("North", "South", "Spain")}
    periods[3]["North"] += 300
    catch, notes = summed(periods)
    assert catch == pytest.approx(truth.sum(axis=1))
    assert notes["subtotal_differs"].values["lines"] == "line 13"


def test_fixed_shares_and_few_periods_get_a_caution():
    whole = 10 * catches(1)[:, 0]
    catch, notes = summed([{"a": each // 2, "b": 3 * each // 10, "c": each // 5} for each in whole])
    assert catch == pytest.approx(whole)
    assert notes["subtotals_kept"].severity == Severity.CAUTION
    catch, notes = summed([regions(*(each // 10 * np.array([5, 3, 1, 1]))) for each in whole])
    assert catch == pytest.approx(whole)
    assert notes["subtotals_in_doubt"].values["names"] == ["North", "South"]
    _, notes = summed([{"x": 1, "y": 2, "Quartier": 3}, {"x": 4, "y": 2, "Quartier": 6}])
    assert "port!=Quartier" in notes["subtotals_kept"].text


def test_a_total_of_regions_is_not_said_to_be_read_as_data():
    years = [regions(*year) | {"Total": year.sum()} for year in catches(4)]
    rows = [(2000 + at, *row) for at, year in enumerate(years) for row in year.items()]
    said = " ".join(mse.check(pd.DataFrame(rows, columns=["year", "port", "catch_t"]))["reading"])
    assert "North, South and Total are the sums" in said
    assert "read as data" not in said


def test_a_long_table_is_searched_too():
    truth = catches(4, years=3000)
    days = pd.date_range("2000-01-01", periods=len(truth))
    rows = [(day, *row) for day, each in zip(days, truth, strict=True) for row in regions(*each).items()]
    series = read_series(read_table(pd.DataFrame(rows, columns=["date", "port", "catch_kg"])))
    assert series.catch == pytest.approx(truth.sum(axis=1))


@pytest.mark.parametrize(("header", "form"), [("Trimestre", "T{}"), ("Quarter", "{}"), ("Period", "Q{}")])
def test_quarters_are_parts_of_their_year(header, form):
    whole = 7 * catches(1)[:, 0]
    periods = [
        {form.format(at): share * each // 7 for at, share in enumerate([1, 1, 2, 3], 1)} | {"Année": each}
        for each in whole
    ]
    catch, notes = summed(periods, header)
    assert catch == pytest.approx(whole)
    assert has_no_caution(notes)
    with pytest.raises(InputError, match=f"{header} divides each year.*--step year"):
        summed(periods, header, step=None)


def test_a_year_that_lacks_a_half_is_named():
    _, notes = summed([{"1º": 5, "2º": 7}, {"1º": 6, "2º": 9}, {"1º": 4}], "Semestre")
    assert notes["time_parts_missing"].values["lines"] == "line 6"
    assert "kinds_added" not in notes


@pytest.mark.parametrize("header", ["port", "Lugar"])
@pytest.mark.parametrize("name", ["dont X", "- of which: X", "De los cuales X", "(dos quais X)"])
def test_of_which_is_left_out(header, name):
    truth = catches(2)
    catch, notes = summed([{"a": a, name: a // 3, "Dontan": b} for a, b in truth], header)
    assert catch == pytest.approx(truth.sum(axis=1))
    assert notes["of_which"].values["names"] == [name]


@pytest.fixture
def trips():
    """Without noise, the stock halves in three years, and better boats join."""
    rows = [
        (f"{2015 + year}-{month:02}-{boat + 1:02}", f"B{boat}", 1, 100 * 0.5 ** (year / 3) * 1.2**boat)
        for year in range(4)
        for month in range(1, 13)
        for boat in range(4 + year)
    ]
    return pd.DataFrame(rows, columns=["date", "boat", "effort", "catch_kg"])


def assert_halves(trips, said):
    result = mse.fit("cpue", trips, step="year")
    assert result.summary["estimate"][0] == pytest.approx(0.5, rel=1e-4)
    assert said in " ".join(result.notes)


@pytest.mark.parametrize("name", ["Unknown", "navire inconnu", "S/N", "Otros", "Desconhecido"])
def test_an_unknown_boat_is_no_boat(trips, name):
    trips.loc[::5, "boat"] = name
    assert_halves(trips, "taken as a blank name")


def test_a_name_written_once_is_filled_down_before_a_selection(trips):
    trips = trips.sort_values(["boat", "date"])
    trips["boat"] = trips["boat"].mask(trips["boat"].duplicated(), "")
    assert_halves(trips, "repeat the one above")
    assert len(read_table(trips, where=["boat==B0"])) == 48


def test_a_name_written_once_for_its_grades_is_filled_down(trips):
    both = pd.concat([trips.assign(grade="1-2 kg"), trips.assign(grade="2-3 kg", boat="")])
    assert read_table(both.sort_index(kind="stable")).texts("vessel") == list(trips["boat"].repeat(2))


def test_blanks_that_are_no_blocks_are_named(trips):
    is_named = ~trips["date"].str[:4].duplicated()
    trips["boat"] = ("B" + trips["date"].str[:4]).where(is_named, "")
    with pytest.raises(InputError, match=r"260 rows have no boat \(lines 3, 4"):
        mse.fit("cpue", trips, step="year")


@pytest.mark.parametrize("date", ["2091-02-08", "1918-02-08"])
def test_a_mistyped_year_is_named_and_kept_out_of_the_finding(trips, date):
    trips.loc[100, "date"] = date
    assert_halves(trips, f"{date} (line 102)")
