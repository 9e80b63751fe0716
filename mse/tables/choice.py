"""Give columns the roles that the user chose, and take away a role that a column's cells belie."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import detail
from mse.core.words import plain
from mse.tables.roles import CATCH_ROLES, meaning_of
from mse.tables.table import Table

_FEWEST_ROW_NUMBERS = 3
_CELLS_SAMPLED = 20
_LIKE_A_DATE = re.compile(r"\d[-/. ]+\w|[^\W\d][-/. ]+\d|^\d{5}(\d{3})?$")


def with_roles(table: Table, columns: Mapping[str, str]) -> Table:
    """``columns`` holds headers by role. A catch or an effort may be a sum, as ``A+B``."""
    chosen = {}
    for role, given in columns.items():
        can_be_sum = meaning_of(role).role in (*CATCH_ROLES, "effort") and given not in table.cells
        names = (
            [name.strip() for name in given.split("+")] if can_be_sum and not table.has(given) else [given]
        )
        for place, name in enumerate(table.form.renamed.get(each, each) for each in names):
            if not (table.has(name) or name in table.cells):
                message = tr("there is no such column. {fix}", fix=suggest(name, table.cells))
                raise InputError(f"{table.source}: --column {role}={given}: {message}")
            chosen[f"{role}+{place}" if place else role] = name if name in table.cells else table.header(name)
    table = replace(table, chosen=chosen).unasked()
    free = [header for header in table.cells if header not in chosen.values()]
    numbering = [header for header in free if _numbers_the_rows(table, header)]
    notes = [
        detail("table_row_numbers", "{header} only numbers the rows, so it is no index.", header=header)
        for header in numbering
    ]
    set_aside = frozenset([*numbering, *(header for header in free if _is_english_data(table, header))])
    return replace(table, set_aside=set_aside, form=replace(table.form, notes=(*table.form.notes, *notes)))


def _numbers_the_rows(table: Table, header: str) -> bool:
    """Whole numbers without a gap or a repeat; or rising ones in the first column, where some rows were removed."""
    cells = table.cells[header]
    if plain(header) not in ("index", "indice") or len(cells) < _FEWEST_ROW_NUMBERS:
        return False
    if not pc.all(pc.match_substring_regex(cells, r"^[0-9]{1,9}$")).as_py():
        return False
    numbers = pc.cast(cells, "int64").to_numpy()
    is_first = header == next(iter(table.cells))
    counts = numbers.min() <= 1 and (np.diff(np.sort(numbers)) == 1).all()
    others = replace(table, set_aside=frozenset([header]))
    if not (others.index_roles() or others.has("effort")):
        return bool(counts and is_first)
    return bool(counts or (is_first and (np.diff(numbers) > 0).all()))


def _is_english_data(table: Table, header: str) -> bool:
    """``Data`` is a date only in Portuguese."""
    if plain(header) != "data":
        return False
    return not any(map(_LIKE_A_DATE.search, table.cells[header][:_CELLS_SAMPLED].to_pylist()))
