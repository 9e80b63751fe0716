"""Rewrite a column of a table, reading each of its distinct texts once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from mse.core.arrays import Dates, Ints
from mse.core.errors import InputError
from mse.core.notes import Note
from mse.tables.numbers import is_missing
from mse.tables.table import Table


class DistinctTexts(NamedTuple):
    """A column by its distinct texts, in the order of the file, less those that mean missing."""

    header: str
    texts: list[str]
    text_of_row: pa.Array

    def cells(self, values: Sequence[object] | Ints | Dates) -> pa.Array:
        """A column with one of ``values`` in place of each text."""
        return pa.array([str(value) for value in values], pa.string()).take(self.text_of_row).fill_null("")

    def by_row(self, values: Sequence[int | None]) -> Ints:
        """One of ``values`` for each row, and 0 for a row without one."""
        return pa.array(values, pa.int64()).take(self.text_of_row).fill_null(0).to_numpy()


def distinct_texts(table: Table, role: str) -> DistinctTexts | None:
    """None if no column, or more than one, has the role, or if it is empty."""
    try:
        header = table.header(role)
    except InputError:
        return None
    if not table.has(role):
        return None
    coded = table.coded(header)
    is_filled = ~is_missing(coded.dictionary)
    places = pa.array(np.cumsum(is_filled) - 1, mask=~is_filled)
    texts = coded.dictionary.filter(is_filled).to_pylist()
    return DistinctTexts(header, texts, places.take(coded.indices)) if texts else None


def noted(table: Table, note: Note) -> Table:
    """With a further note on how it was read."""
    return replace(table, form=replace(table.form, notes=(*table.form.notes, note)))


def rewritten(table: Table, header: str, role: str, cells: pa.Array | None = None) -> Table:
    """With that role for a column, and perhaps other cells. ``--where`` still finds the texts as written."""
    if table.meaning(header).role != role:
        others = {each: chosen for each, chosen in table.chosen.items() if chosen != header}
        table = replace(table, chosen=others | {role: header})
    if cells is None:
        return table
    written = {header: table.cells[header], **table.written}
    return replace(table, cells=table.cells | {header: cells}, written=written, _readings={})


def with_part(table: Table, header: str, role: str, cells: pa.Array) -> Table:
    """With a further column, such as the year, that was taken from another."""
    name = f"{header} [{role}]"
    written = {name: table.written.get(header, table.cells[header]), **table.written}
    return replace(
        table, cells=table.cells | {name: cells}, chosen={**table.chosen, role: name}, written=written
    )
