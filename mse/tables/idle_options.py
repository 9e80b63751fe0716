"""Notes on the reading options that had nothing to act on."""

from dataclasses import replace

import pyarrow.compute as pc

from mse.core.messages import tr
from mse.core.notes import Note, caution
from mse.tables.roles import TIME_ROLES
from mse.tables.table import Table

_DAY_AND_MONTH = r"^\D*\d\d?[-/. ]+\d\d?(\D|$)"


def idle_option(flag: str, reason: str) -> Note:
    """The user expected something of the file that is not so."""
    return caution("table_option_idle", "{flag} had no effect, since {reason}.", flag=flag, reason=reason)


def with_notes_on_idle_options(table: Table, *, sheet: str | None, encoding: str | None) -> Table:
    """For ``--sheet``, ``--encoding`` and ``--dates``. The table's time must still be as it was written."""
    notes = []
    if sheet is not None and table.form.sheet is None:
        notes.append(idle_option("--sheet", tr("this is no workbook")))
    if encoding and table.form.sheet is not None:
        notes.append(idle_option("--encoding", tr("a workbook states its own")))
    if table.form.date_order and not _has_day_and_month(table):
        notes.append(idle_option("--dates", tr("no date is written like 01/02/2003")))
    return replace(table, form=replace(table.form, notes=(*table.form.notes, *notes)))


def _has_day_and_month(table: Table) -> bool:
    times = [header for header in table.cells if table.meaning(header).role in TIME_ROLES]
    texts = (table.coded(header).dictionary for header in times)
    return any(pc.any(pc.match_substring_regex(each, _DAY_AND_MONTH)).as_py() for each in texts)
