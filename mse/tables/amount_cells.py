"""Rewrite as bare numbers the amounts that have a unit or a mark in their cells, or are hours and minutes.

Nothing here refuses a table. A column that is not sure stays as it is, and its fault is raised when it is asked for.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pyarrow as pa

from mse.core.notes import Note, detail
from mse.core.words import plain
from mse.tables.body import holds_character, may_hold
from mse.tables.cell_forms import hours_of, number_and_unit, without_mark
from mse.tables.numbers import looks_like_number
from mse.tables.roles import (
    CATCH_ROLES,
    KILOGRAMS_OF_ROLE,
    is_fishing_time,
    is_index_role,
    is_unit,
    meaning_given,
)
from mse.tables.vocabulary import EFFORT_UNITS

_WITH_A_UNIT = (*CATCH_ROLES, *KILOGRAMS_OF_ROLE)


class PlainAmounts(NamedTuple):
    """All of a table's columns, and what was done to them."""

    cells: dict[str, pa.Array]
    renamed: dict[str, str]
    """The headers that gained their cells' unit, by the file's own."""
    notes: list[Note]


def plain_amounts(cells: Mapping[str, pa.Array], roles: Mapping[str, str]) -> PlainAmounts:
    """Cells that start with no digit, such as notes below the table, are left alone."""
    found = PlainAmounts({}, {}, [])
    for header, column in cells.items():
        # Under Horas alone, 7:30 may be the time of day.
        role = "effort" if is_fishing_time(header, bare_hours=False) else roles[header]
        is_amount = role in (*_WITH_A_UNIT, "effort") or is_index_role(role)
        has_more = is_amount and (
            may_hold(column, r"[0-9][\s\pZ(\[]*\pL") or any(holds_character(column, each) for each in ":*")
        )
        if not has_more:
            found.cells[header] = column
            continue
        coded = column.dictionary_encode()
        texts = coded.dictionary.to_pylist()
        name, bare, notes = _bare(header, role, [text for text in texts if text[:1].isdigit()])
        if name != header and name in cells:
            name, bare, notes = header, {}, []
        if name != header:
            found.renamed[header] = name
        found.cells[name] = pa.array([bare.get(text, text) for text in texts], pa.string()).take(
            coded.indices
        )
        found.notes.extend(notes)
    return found


def _bare(header: str, role: str, texts: list[str]) -> tuple[str, dict[str, str], list[Note]]:
    """The column's header, and the number for each text."""
    # After a number, (t) is a unit and no mark.
    bare = {text: without_mark(text) for text in texts if not is_unit(text[len(without_mark(text)) :] or "0")}
    bare = {text: bare.get(text, text) for text in texts if text != "0"}
    notes = []
    if any(text != number for text, number in bare.items()):
        notes.append(
            detail(
                "table_number_marks", "The marks beside the numbers of {header} were ignored.", header=header
            )
        )
    hours = {text: value for text, each in bare.items() if (value := hours_of(each)) is not None}
    if role == "effort" and hours and len(hours) == len(bare):
        note = detail("table_hours", "{header} was read as hours and minutes: 7:30 is 7.5.", header=header)
        return header, {text: _without_decimal_mark(value) for text, value in hours.items()}, [*notes, note]
    parts = {text: pair for text, each in bare.items() if (pair := number_and_unit(each))}
    units = sorted({unit for _, unit in parts.values()})
    if len({unit.removesuffix("s") for unit in units}) != 1:
        return header, bare, notes
    is_in_all = not any(looks_like_number(each) for each in bare.values())
    if (name := _header_for(header, role, units[0], is_in_all=is_in_all)) is None:
        return header, bare, notes
    note = detail(
        "table_unit_in_cells", "The unit of {header} is in its cells: {unit}.", header=header, unit=units[0]
    )
    return name, bare | {text: number for text, (number, _) in parts.items()}, [*notes, note]


def _header_for(header: str, role: str, unit: str, *, is_in_all: bool) -> str | None:
    """None unless the unit is known, and is surely that of every cell."""
    if role not in _WITH_A_UNIT:
        is_known = plain(unit) in EFFORT_UNITS if role == "effort" else "/" in unit
        return header if is_known and is_in_all else None
    if not is_unit(unit):
        return None
    stated = meaning_given(role, header)
    if not stated.unit:
        return f"{header} ({unit})" if is_in_all else None
    quantity = "catch" if role in CATCH_ROLES else role.rpartition("_")[0]
    own = meaning_given(role, f"{quantity} ({unit})")
    return header if (own.role, own.factor) == (stated.role, stated.factor) else None


def _without_decimal_mark(number: float) -> str:
    """A point here would be taken as evidence of the decimal mark of the file's other columns."""
    return str(int(number)) if number % 1 == 0 else f"{round(number * 1e9)}e-9"
