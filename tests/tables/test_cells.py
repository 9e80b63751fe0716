"""Quotes, stray cells, second tables, code pages, large files and the size of workbooks."""

import io
import random
import subprocess
import sys

import pytest
import xlsxwriter

import mse
from mse.tables import delimited, regular
from mse.tables.extents import xls_extents
from mse.tables.read import read_table
from tests.conftest import DATA
from tests.tables.test_tables import table, workbook

CASES = DATA / "cases" / "files"


def codes(found):
    return [note.code for note in found.form.notes if note.severity == "caution"]


def test_an_open_quote_swallows_no_row():
    found, clean = read_table(CASES / "open-quote.csv"), read_table(CASES / "leslie.csv")
    assert found.numbers("catch_n").tolist() == clean.numbers("catch_n").tolist()
    assert found.lines.tolist() == list(range(2, 22))


@pytest.mark.parametrize(
    "text",
    [
        'year,catch,note|2001,1,"wind|2002,2,|2003,3,"rain"',
        'year,catch,note|2001,1,storm|2002,2,"|2003,3,"',
        'year,note,catch|2001,"wind,1|2002,,2|2003,"calm,3',
        'year,catch,note|2001,1,"wind,|then rain"|2002,2,|2003,3,5" mesh',
        "year,catch,note|2001,1,wind, rain, 3 boats|2002,2,|2003,3,",
        "year,catch|2001,1,provisional|2002,2|2003,3",
        "year,catch,note,note,|2001,1,a,b,|2002,2,,,|,,,,see the annex|2003,3,,,x",
        "year,catch,note|2001,1,|,,the port was shut|2002,2,|2003,3,",
        "year,catch,,year,effort|2001,1,,2001,5|2002,2,,2002,5|2003,3,,2003,5",
        "Landings|year,catch|2001,1|Landings|year,catch|2002,2|2003,3",
    ],
)
def test_remarks_neither_stop_a_read_nor_change_it(text):
    found = table(text.replace("|", "\n"))
    assert (found.numbers("year").tolist(), found.numbers("catch").tolist()) == (
        [2001, 2002, 2003],
        [1, 2, 3],
    )
    assert not codes(found)


def test_thousands_marked_in_some_rows_are_not_taken_for_decimals():
    path = CASES / "thousands-some-rows.csv"
    with pytest.raises(mse.InputError, match=r"line 4.*1\.119 is ambiguous"):
        read_table(path).numbers("catch_t")
    found = read_table(path, decimal="comma")
    assert (found.numbers("catch_t").min(), found.numbers("catch_t").max()) == (419, 2001)
    assert found.numbers("index")[0] == 20.7


def test_an_unused_column_does_not_settle_the_decimal_mark_in_silence():
    assert table('year,catch,depth\n2001,1.234,"0,5"').numbers("catch")[0] == 1.234
    assert table("year;catch;cpue;depth\n2001;1.234;0,5;2.5").numbers("catch")[0] == 1234
    found = table("year;catch;depth\n2001;1.234;0,5")
    assert (found.numbers("catch")[0], list(found.remarks)) == (1234, ["table_decimal_from_unused"])


def test_a_number_that_slips_into_the_remarks_is_refused():
    with pytest.raises(mse.InputError, match="line 2 has 5 cells"):
        table("year,catch,effort,note\n2001,1,5,88,calm\n2002,2,90,wind")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("year,catch,,year,catch|2001,1,,1990,7|2002,2,,1991,8|,,,1992,9", "table_another_beside"),
        ("year,catch,,port,catch|2001,1,,Safi,7|2002,2,,,", "table_another_beside"),
        ("year,catch|2001,1|2002,2||Prices|year,price|2003,7|2004,8", "table_another_below"),
        ("year,catch|2001,1|2002,2|year,effort|2003,7|2004,8", "table_another_below"),
        ("year,catch|2001,1|2002,2||boats,crew|12,70|14,80", "table_another_below"),
        ("a,b|5,6|7,8||year,catch|2001,1|2002,2", "table_another_above"),
        ("year,catch|2001,1||year,catch|2002,2", "table_header_again"),
        ("year,catch,,cpue|2001,1,5,1|2002,2,6,1", "table_column_without_header"),
    ],
)
def test_another_table_is_named(text, code):
    found = table(text.replace("|", "\n"))
    assert (found.numbers("catch").tolist(), codes(found)) == ([1, 2], [code])


def test_the_user_chooses_between_two_tables_with_titles():
    text = "Octopus\nyear,catch\n2001,1\n2002,2\n\nSquid\nyear,catch\n2001,7\n2002,8"
    with pytest.raises(mse.InputError, match="--header-row 2 or --header-row 7"):
        table(text)
    assert [table(text, header_row=line).numbers("catch").tolist() for line in (2, 7)] == [[1, 2], [7, 8]]


def test_a_name_merged_down_fills_its_rows_and_an_amount_does_not():
    sink = io.BytesIO()
    with xlsxwriter.Workbook(sink) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["port", "year", "catch", "effort"])
        sheet.merge_range("A2:A3", "Safi")
        sheet.merge_range("B2:B3", 2001)
        sheet.write_column("C2", [10, 25])
        sheet.merge_range("D2:D3", 7)
    cells = table(sink.getvalue()).cells
    assert [cells[each].to_pylist() for each in ("port", "year", "effort")] == [
        ["Safi", "Safi"],
        ["2001", "2001"],
        ["7", ""],
    ]


def test_the_code_page_of_an_arabic_file_is_named():
    with pytest.raises(mse.InputError, match="--encoding cp1256"):
        read_table(CASES / "arabic-cp1256.csv")
    assert read_table(CASES / "arabic-cp1256.csv", encoding="cp1256").numbers("catch_n")[0] == 2311


@pytest.mark.parametrize(
    ("page", "port"),
    [
        ("cp1256", "الداخلة"),
        ("cp1251", "Владивосток"),
        ("cp1253", "Θεσσαλονίκη"),
        ("cp1255", "אשדוד"),
        ("big5", "高雄漁港"),
        ("cp874", "สงขลา"),
        ("cp932", "スルメイカ"),
        ("gbk", "舟山渔港"),
        ("cp949", "부산항"),
    ],
)
def test_other_code_pages_are_named(page, port):
    with pytest.raises(mse.InputError, match=f"{port}.*--encoding {page}"):
        table(f"year,catch,port\n2001,1,{port}\n".encode(page))


def large_file(seed):
    rng = random.Random(seed)
    oddity = [
        None,
        "",
        '2001-01-01,"Ana, II",5,',
        "2001-01-01, Niña\u00a0,5 ,",
        "# a storm",
        "date,boat,catch,note",
        '2001-01-01, "Ana, II",5,',
        '2001-01-01,A,5,"wind\nand rain"',
        '2001-01-01,A,5,"wind',
        "2001-01-01,A,5",
    ][seed]
    rows = [
        f"2001-01-{rng.randint(1, 28):02},B{rng.randint(1, 9)},{rng.randint(1, 999)}," for _ in range(4000)
    ]
    for _ in range(0 if oddity is None else 3):
        rows.insert(rng.randint(300, 3000), oddity)
    return "\n".join(["Sales", "date,boat,catch,note", *rows, "Total,,9", "Source: us"])


@pytest.mark.parametrize("seed", range(10))
def test_a_large_file_reads_the_same_in_bulk_as_line_by_line(seed, monkeypatch):
    monkeypatch.setattr(regular, "_PIECE", 9000)
    bodies = []
    regular_bodies = delimited.regular_bodies
    monkeypatch.setattr(
        delimited, "regular_bodies", lambda *given: bodies.append(regular_bodies(*given)) or bodies[0]
    )
    fast = table(large_file(seed))
    assert bool(bodies[0]) == (seed in (0, 1, 2, 3, 5))
    monkeypatch.setattr(delimited, "regular_bodies", lambda *_: [])
    slow = table(large_file(seed))
    assert (fast.cells, fast.lines.tolist(), fast.form) == (slow.cells, slow.lines.tolist(), slow.form)
    assert len(fast) in (4000, 4003)


def stray_sheets(kind):
    """Twelve sheets, each within the limit, with one cell in row 65,000 and column 250."""
    sink = io.BytesIO()
    if kind == "xls":
        import xlwt

        book = xlwt.Workbook()
        for number in range(12):
            sheet = book.add_sheet(f"S{number}")
            sheet.write(0, 0, "year")
            sheet.write(64_999, 249, 1)
        book.save(sink)
    else:
        from odf.opendocument import OpenDocumentSpreadsheet
        from odf.table import Table, TableCell, TableRow

        book = OpenDocumentSpreadsheet()
        for number in range(12):
            sheet = Table(name=f"S{number}")
            for rows, empty, filled in ((1, 0, 1), (64_998, 1, 0), (1, 249, 1)):
                row = TableRow(numberrowsrepeated=rows)
                cells = [TableCell(numbercolumnsrepeated=empty)] * bool(empty)
                for cell in cells + [TableCell(valuetype="float", value=1)] * filled:
                    row.addElement(cell)
                sheet.addElement(row)
            book.spreadsheet.addElement(sheet)
        book.write(sink)
    return sink.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="The cap on memory is Linux's.")
def test_cells_are_counted_over_all_sheets_before_any_is_loaded(tmp_path):
    for kind in ("xls", "ods"):
        (tmp_path / f"stray.{kind}").write_bytes(stray_sheets(kind))
    program = """
import resource, sys
from mse import InputError
from mse.tables.read import read_table
resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        read_table(path)
    except InputError as error:
        print(error)
print(len(read_table(sys.argv[1], sheet="1")))
"""
    paths = [CASES / "stray-12-sheets.xlsx", tmp_path / "stray.xls", tmp_path / "stray.ods"]
    done = subprocess.run(
        [sys.executable, "-c", program, *paths], capture_output=True, text=True, timeout=60, check=True
    )
    *refusals, rows = done.stdout.splitlines()
    assert ["cells is over the limit" in each for each in refusals] == [True] * 3
    assert all("195,000,000 cells" in each and "row 65,000 and column 250" in each for each in refusals[1:])
    assert rows == "8"


def test_the_extent_of_an_xls_sheet():
    content = workbook("xls", {"A": [[1, 2, 3]] * 5000, "Bé": [["x"]] * 2})
    assert list(xls_extents(content)) == [("A", 5000, 3), ("Bé", 2, 1)]
