"""Boats' names that are none, such as "Unknown", and those written once for a block of rows."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from mse.core.arrays import Flags, Ints
from mse.core.notes import Note, detail
from mse.core.words import plain
from mse.tables.body import are_empty
from mse.tables.logbook.groups import Groups, Names, coded, lines_in_words
from mse.tables.rewriting import noted
from mse.tables.table import Table

_BOAT = "(vessel|boat|navire|bateau|pirogue|barco|buque|embarcacion|embarcacao|embarcacoe|navio)e?s?"
_NOBODY = (
    "unknown|unk|unidentified|unnamed|unspecified|unregistered|not_(known|stated|recorded)|no_name|none|others?|"
    "various|misc|miscellaneous|inconnue?s?|autres?|divers|sans_nom|non_(identifie|renseigne|precise)e?s?|"
    "desconocid[oa]s?|otr[oa]s|otro|varios|sin_(nombre|identificar|matricula|especificar)|no_identificad[oa]s?|"
    "no_consta|desconhecid[oa]s?|outr[oa]s|outro|diversos|sem_(nome|registo|registro)|nao_identificad[oa]s?|s_n"
)
_NO_NAME = re.compile(f"({_BOAT}_)?({_NOBODY})(_{_BOAT})?|")
_SAMPLE_ROWS = 2000
_LEAST_BLANK = 0.3
_NEARLY_ALL = 0.95


def without_unknown(table: Table, vessel: Names) -> tuple[Names, list[Note]]:
    """Such a name is many boats, so it is taken as a blank."""
    is_unknown = np.array([bool(_NO_NAME.fullmatch(plain(name))) for name in vessel.names], bool)
    if not vessel.names or not (is_unknown := is_unknown & ~vessel.is_blank).any():
        return vessel, []
    rows = is_unknown[vessel.groups.of_row]
    note = detail(
        "logbook_unknown_boats",
        "{source}: {names:first_few} in {header} was taken as a blank name, and not as one boat, on {count:,} "
        "row(s) ({lines}).",
        source=table.source,
        names=[vessel.names[each] for each in np.flatnonzero(is_unknown)],
        header=vessel.header,
        count=int(rows.sum()),
        lines=lines_in_words(table.lines[rows]),
    )
    return vessel._replace(is_blank=vessel.is_blank | is_unknown), [note]


def filled_down(table: Table, labels: dict[str, str], times_of: Callable[[Table], Ints | None]) -> Table:
    """With a boat's name on each row of its block, if blocks are plain. ``labels`` are headers by role."""
    if "vessel" not in labels:
        return table
    header = labels["vessel"]
    cells = table.cells[header]
    head = are_empty(cells[:_SAMPLE_ROWS])
    if not len(head) or head[0] or head.mean() < _LEAST_BLANK or (time := times_of(table)) is None:
        return table
    blank = are_empty(cells)
    names = coded(cells.filter(~blank))[0]
    items = [coded(table.cells[labels[role]])[0] for role in ("grade", "species") if role in labels]
    if not (_are_boats_in_turn(blank, time, names) or _are_items_of_a_trip(blank, time, items)):
        return table
    filled = pc.fill_null_forward(pc.if_else(blank, None, cells))
    note = detail("logbook_boats_filled_down", "Empty cells of {header} repeat the one above.", header=header)
    return noted(replace(table, cells=table.cells | {header: filled}), note)


def _are_boats_in_turn(blank: Flags, time: Ints, names: Groups) -> bool:
    """Time runs one way under a name and starts again at the next; or it has no order, and no name recurs."""
    steps = np.sign(np.diff(time))
    within, between = steps[blank[1:]], steps[~blank[1:]]
    if not len(between) or (steps >= 0).all() or (steps <= 0).all():
        return False
    back = -1 if within.sum() >= 0 else 1
    if (within != back).mean() >= _NEARLY_ALL and (between == back).mean() >= 0.5:
        return True
    is_once_each = names.size == len(names.of_row)
    return bool(is_once_each and np.diff(np.flatnonzero(~blank), append=len(blank)).max() < len(blank) / 2)


def _are_items_of_a_trip(blank: Flags, time: Ints, items: list[Groups]) -> bool:
    """Every row without a name is another grade or species, on the day of the row above."""
    if not items or np.diff(time)[blank[1:]].any():
        return False
    blocks = Groups(np.cumsum(~blank) - 1, int((~blank).sum()))
    return blocks.split_by(*items).size >= _NEARLY_ALL * len(blank)
