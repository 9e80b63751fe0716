"""Which mark is the decimal one, in a column such as ``1.234`` that can be read with either."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pyarrow.compute as pc

from mse.core.notes import caution
from mse.tables.numbers import EITHER_MARK, as_flags
from mse.tables.roles import LABEL_ROLES, is_cohort_role, is_role

if TYPE_CHECKING:
    from mse.tables.table import Table


def likely_decimal(table: "Table", header: str) -> str | None:
    """The other columns' mark, unless the column's own sizes speak against it. Unused columns come last."""
    used = [each for each in table.cells if _is_used(table, each)]
    mark = _mark_in(table, used) or _mark_by_separator(table, header)
    is_hearsay = mark is None
    mark = mark or _mark_in(table, table.cells)
    if mark is None or _marks_thousands(table, header, mark):
        return None
    if is_hearsay:
        row = int(np.argmax(as_flags(pc.match_substring_regex(table.cells[header], "[.,]"))))
        note = caution(
            "table_decimal_from_unused",
            "{cell} in {header} was read as {number:g}, as only columns that are not used show the decimal mark. "
            "Settle it with --decimal point or --decimal comma.",
            cell=table.cells[header][row].as_py(),
            header=header,
            number=float(table.readings_of(header)[mark].values[row]),
        )
        table.remark(note)
    return mark


def _is_used(table: "Table", header: str) -> bool:
    role = table.meaning(header).role
    return (
        header in table.chosen.values() or is_cohort_role(role) or (is_role(role) and role not in LABEL_ROLES)
    )


def _mark_in(table: "Table", headers: Iterable[str]) -> str | None:
    """The mark that those columns agree on. A workbook's stored numbers say nothing of its texts."""
    if not table.form.separator:
        return None
    marks = set()
    for header in headers:
        by_mark = table.readings_of(header)
        if len(by_mark) == 1 and table.meaning(header).role not in ("date", "season"):
            marks |= {mark for mark, column in by_mark.items() if not column.unreadable.any()}
    marks.discard(EITHER_MARK)
    return marks.pop() if len(marks) == 1 else None


def _mark_by_separator(table: "Table", header: str) -> str | None:
    """Between commas a point is the decimal mark, unless the column counts animals or looks like thousands."""
    dotted = as_flags(pc.match_substring(table.cells[header], "."))
    if table.form.separator != "," or not dotted.any():
        return None
    meaning = table.meaning(header)
    counts_animals = meaning.role == "catch_n" and meaning.factor == 1
    sizes = np.abs(table.readings_of(header)["."].values)
    like_thousands = (sizes[~dotted] > 10 * sizes[dotted].max()).any()
    return None if counts_animals or like_thousands else "."


def _marks_thousands(table: "Table", header: str, mark: str) -> bool:
    """Whether the cells with that mark are far smaller than the rest, as with 831 and 1.119."""
    sizes = np.abs(table.readings_of(header)[mark].values)
    is_marked = as_flags(pc.match_substring(table.cells[header], mark))
    marked, bare = (sizes[rows & (sizes > 0)] for rows in (is_marked, ~is_marked))
    return bool(len(marked) and len(bare) and np.median(bare) > 10 * np.median(marked))
