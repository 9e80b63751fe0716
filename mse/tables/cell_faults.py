"""Which cell to blame for a column that cannot be read, and why."""

import re
from collections import Counter

import pyarrow as pa

from mse.core.messages import tr
from mse.tables.cell_forms import date_range, hours_of, number_and_unit
from mse.tables.dates import ORDERS, read_date
from mse.tables.new_year import span_start
from mse.tables.numbers import MISSING, looks_like_number
from mse.tables.roles import TIME_ROLES
from mse.tables.time_texts import month_alone, week_alone, year_and_week

_YEAR_AND_REMARK = re.compile(r"(1[89]|20)\d\d\s*(\(.+\)|\s[^\W\d].*)")


def breaks_the_form(cells: pa.Array, failed: str, role: str) -> tuple[int, str] | None:
    """The first row that is not in the column's commonest form, and what to say of it.

    One such cell keeps a column of ``2019-09`` or ``12 kg`` from being understood, so that all its good cells fail.
    None unless ``failed`` is one of those.
    """
    form_of = _form_of_time if role in TIME_ROLES else _form_of_amount
    if not (usual := form_of(failed)):
        return None
    counts = Counter(text for text in cells.to_pylist() if text.lower() not in MISSING)
    others = [text for text in counts if form_of(text) != usual and text != "0"]
    if not others or 2 * sum(counts[text] for text in others) > counts.total():
        return None
    message = tr(
        "{cell!r} is not like the rest of the column, such as {usual!r}. Write every cell in one form.",
        cell=others[0],
        usual=failed,
    )
    return cells.index(others[0]).as_py(), message


def cause_in(cell: str, role: str) -> str | None:
    """Why a cell of a well-known form was not read, and the fix. None for any other."""
    if role in TIME_ROLES:
        if _form_of_time(cell) == "range":
            return tr(
                "{cell!r} is a range of dates. Ranges are read only if all are weeks, all months or all years, "
                "and day and month cannot be confused. Give one date for each row, or add --dates.",
                cell=cell,
            )
        if role in ("year", "date") and _YEAR_AND_REMARK.fullmatch(cell):
            return tr(
                "{cell!r} may be only part of a year, whose catch would be taken for the whole year's. "
                "Delete the row, or give the whole year's figures and write the year alone.",
                cell=cell,
            )
    elif hours_of(cell) is not None:
        return tr(
            "{cell!r} is hours and minutes, which are read only as an effort, and if the whole column is so written. "
            "Write a number, such as 7.5 for 7:30.",
            cell=cell,
        )
    elif role == "effort" and re.fullmatch(r"(1899|190\d)-\d\d-\d\d", cell):
        return tr(
            "{cell!r} is a length of time that the workbook holds as a date. Format the column as [h]:mm.",
            cell=cell,
        )
    elif found := number_and_unit(cell):
        return tr(
            "{cell!r} is not a number. If {unit!r} is a unit, it is not known, or is not that of the header or of "
            "the other cells. Give every number in one unit, and name that in the header alone.",
            cell=cell,
            unit=found[1],
        )
    return None


def _form_of_time(text: str) -> str:
    if looks_like_number(text) and len(text) <= len("2019"):
        return ""
    if any(date_range(text, order) for order in ORDERS):
        return "range"
    if any(read_date(text, order) for order in ORDERS):
        return "date"
    if span_start(text):
        return "years"
    return "label" if week_alone(text) or year_and_week(text, under_week=False) or month_alone(text) else ""


def _form_of_amount(text: str) -> str:
    if hours_of(text) is not None:
        return ":"
    found = number_and_unit(text)
    return found[1].removesuffix("s") if found else ""
