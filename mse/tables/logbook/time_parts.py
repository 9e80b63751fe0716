"""Columns of half-years, quarters and fortnights: their rows are parts of a period, and not kinds of catch."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Flags
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.core.words import plain
from mse.tables.logbook.groups import Groups, Names, grouped, lines_in_words, names_in
from mse.tables.periods import Periods
from mse.tables.roles import is_role
from mse.tables.table import Table

_PARTS = {
    "quarters?|qtr|trimestres?|trim": "[qt]",
    "semesters?|semestres?|half_?year|half": "[hs]|sem",
    "cuatrimestres?|quadrimestres?": "[cq]",
    "bimestres?": "b",
    "fortnights?|half_?month|quinzaines?|quincenas?|quinzenas?": "[fq]",
}
"""Each one's names, and its short forms before a number."""
_PERIOD = re.compile("period[eo]?")
_ORDINAL = r"[1-9]\d?_?(st|nd|rd|th|er|re|ere|e|eme|o|a|ro|do|to|ra|da)?|i{1,3}|iv"


class TimeParts(NamedTuple):
    """A column of them."""

    column: Names
    is_part: Flags
    """Of each name: whether it is plainly one, as ``T1`` is and ``Année`` is not."""


def time_parts(table: Table) -> dict[str, TimeParts]:
    """By header. Under a header such as ``Period``, the cells must say what they are."""
    found = {}
    for header in table.cells:
        if is_role(table.meaning(header).role):
            continue
        name = plain(header)
        for words, short in _PARTS.items():
            is_named = re.fullmatch(f"((n|no|num)_)?({words})(_(no|of|de|du|del|do)(_.*)?)?", name)
            if not (is_named or _PERIOD.fullmatch(name)):
                continue
            column = names_in(table, header)
            word = f"({words}|{short})"
            form = f"({word}_?)?({_ORDINAL})(_?{word})?"
            if not is_named:
                form = f"{word}_?({_ORDINAL})|({_ORDINAL})_?{word}"
            is_part = np.array([bool(re.fullmatch(form, plain(each))) for each in column.names], bool)
            if column.names and (is_named or is_part.sum() > 1):
                found[header] = TimeParts(column, is_part)
                break
    return found


def notes_on_time_parts(table: Table, parts: TimeParts, when: Groups) -> Iterator[Note]:
    """That they were added up, and where a period lacks some."""
    column = parts.column
    cells = when.split_by(column.groups)
    if cells.size == when.size:
        return
    table.usage.headers.add(column.header)
    yield detail(
        "logbook_time_parts",
        "{source}: the parts of each period in {header} were added up.",
        source=table.source,
        header=column.header,
    )
    count = when.total(cells.starts() & parts.is_part[column.groups.of_row])
    if (is_short := (count > 0) & (count < count.max())).any():
        yield caution(
            "logbook_time_parts_missing",
            "{source}: {count} period(s) have fewer than the others' {most} parts in {header} (from {lines}). If "
            "fishing went on in the rest, add those rows or leave the period out with --where.",
            source=table.source,
            count=int(is_short.sum()),
            most=int(count.max()),
            header=column.header,
            lines=lines_in_words(table.lines[when.starts()][is_short]),
        )


def require_a_step_for_parts(table: Table, periods: Periods) -> None:
    """No model takes them as its step, and they are added up only by a user who asks for a sum."""
    when = grouped(periods.number)
    if when.size == len(table) or table.has("season"):
        return
    for header, parts in time_parts(table).items():
        if when.split_by(parts.column.groups).size == len(table):
            message = tr(
                "{header} divides each {step}, and its parts are no step of a model. Add them up with --step {step}.",
                header=header,
                step=periods.step,
            )
            raise InputError(f"{table.source}: {message}")
