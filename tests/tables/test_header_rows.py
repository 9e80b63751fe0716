"""Headers of several rows, merged cells, and years or months across the columns."""

import pytest

from mse.tables.read import read_table
from tests.conftest import DATA
from tests.tables.test_tables import table

CASES = DATA / "cases" / "files"


def test_merged_header_cells_are_joined():
    assert list(read_table(CASES / "merged-header.xlsx").cells) == [
        "Année",
        "Captures (t) Artisanale",
        "Captures (t) Hauturière",
        "Captures (t) Total",
        "CPUE",
    ]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Year,Catch (t),,CPUE\n,Trawl,Traps,", "Year|Catch (t) Trawl|Catch (t) Traps|CPUE"),
        (",Catch (t),,\nYear,Trawl,Traps,CPUE", "Year|Catch (t) Trawl|Catch (t) Traps|CPUE"),
        ("Year,Catch,,CPUE\n,Trawl,Traps,\n,t,kg,kg/h", "Year|Catch (t) Trawl|Catch (kg) Traps|CPUE (kg/h)"),
        ("Year,Trawl,,Traps\n,Catch,Effort,Catch", "Year|Catch Trawl|Effort|Catch Traps"),
        ("Year,Catch (kg),,Effort\n,T1,T2,", "Year|Catch (kg) T1|Catch (kg) T2|Effort"),
        ("Year,Catch,,Effort\n,kg,number,jour", "Year|Catch (kg)|Catch (number)|Effort jour"),
        ("Year,Catch (kg),,Effort\n,1,2,", "Year|Catch (kg) 1|Catch (kg) 2|Effort"),
        ("Landings,,,\nYear,Trawl,Traps,CPUE", "Year|Trawl|Traps|CPUE"),
        (",Landings,,\nYear,Catch,Effort,CPUE", "Year|Catch|Effort|CPUE"),
        ("Port:,Dakhla,Species:,Octopus\nYear,Catch,Effort,CPUE", "Year|Catch|Effort|CPUE"),
    ],
)
def test_the_rows_of_a_header_are_joined_and_a_title_is_not(header, names):
    found = table(f"{header}\n2001,10,25,3\n2002,11,27,4\n")
    assert ("|".join(found.cells), len(found)) == (names, 2)


@pytest.mark.parametrize(("name", "line"), [("species-by-year.xlsx", 4), ("species-by-month.xlsx", 3)])
def test_a_header_of_years_or_months_is_found(name, line):
    assert read_table(CASES / name).form.header_line == line


def test_catches_near_two_thousand_are_not_years():
    assert table("port,a,b,c\nDakhla,1988,2001,1981\nSafi,1,2,3").form.header_line == 1
