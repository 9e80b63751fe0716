"""The record of how a table was read is data, whatever the reader's language."""

import gettext

import pytest

import mse
from mse.core.messages import translated_by
from mse.tables.describe import describe
from mse.tables.read import read_table
from mse.tables.source import TableFile

UNTIDY = """Landings
year,month,catch_kg

2001,1,1.234
,2,2.500
# a storm
year,month,catch_kg
,3,3.000
Total,,6.734
Source: the port
"""


class Marked(gettext.NullTranslations):
    def gettext(self, message):
        return f"«{message}»"


def read(text, **options):
    return read_table(TableFile("t.csv", text.encode()), **options)


@pytest.mark.parametrize("language", [gettext.NullTranslations(), Marked()])
def test_each_line_left_out_has_a_coded_reason(language):
    with translated_by(language):
        table = read(UNTIDY, where=["month<3"])
        assert table.numbers("catch_kg").tolist() == [1.234, 2.5]
    assert {line: reason.code for line, reason in table.form.lines_left_out} == {
        1: "table_line_above_header",
        6: "table_line_of_comment",
        7: "table_line_repeats_header",
        8: "table_line_not_selected",
        9: "table_line_of_totals",
        10: "table_line_of_footnote",
    }
    assert [(note.code, note.values) for note in table.form.notes] == [
        ("table_filled_down", {"header": "year"})
    ]


def test_a_line_of_units_joins_the_header():
    table = read("year,catch\n,kg\n2001,12")
    assert list(table.cells) == ["year", "catch (kg)"]
    assert [(line, reason.code) for line, reason in table.form.lines_left_out] == [(2, "table_line_of_units")]


def test_a_year_by_month_layout_names_the_columns_that_it_does_not_use():
    (note,) = read("month,2001,2002,depth\njan,1,2,3\nfeb,3,4,5").form.notes
    assert (note.code, note.values) == ("table_year_by_month_in_part", {"headers": ["depth"]})


def test_the_description_and_the_faults_are_translated():
    with translated_by(Marked()):
        assert describe(read(UNTIDY))["item"].str.startswith("«").all()
        with pytest.raises(mse.InputError, match=r"t\.csv: «line 2, column catch»: «'x' is not a number"):
            read("year,catch\n2001,x").numbers("catch")
