"""What ``mse check`` and the app need to know of a logbook."""

import numpy as np

from mse.core.notes import Note, Severity
from mse.tables.logbook.grades import grade_classes
from mse.tables.logbook.rows import Logbook, is_logbook, read_logbook
from mse.tables.logbook.screening import notes_on_gaps
from mse.tables.periods import periods_of
from mse.tables.table import Table

_CATCH_ROLES = ("catch_kg", "catch_t", "catch_n", "catch")


def logbook_in(table: Table, *, is_summed: bool = False) -> Logbook | None:
    """None if the table is no logbook, or has no catch."""
    named = [role for role in _CATCH_ROLES if table.named_by_user(role)]
    role = next((role for role in named or _CATCH_ROLES if table.has(role)), None)
    return read_logbook(table, role) if role and is_logbook(table, is_summed=is_summed) else None


def every_note(logbook: Logbook) -> list[Note]:
    """Whatever some fit would say of its rows, with cautions first."""
    table, own = logbook.table, logbook.periods
    notes = list(logbook.notes)
    if logbook.lists_trips:
        times = logbook.times
        season = np.array(times.texts("season")) if times.has("season") else np.full(len(times), "")
        notes += notes_on_gaps(table.source, own.step, own.number, own.labels, season)
    if "grade" in logbook.labels:
        notes += grade_classes(table.source, logbook.labels["grade"], logbook.catch).notes
    return sorted(notes, key=lambda note: note.severity == Severity.DETAIL)


def rows_once_summed(table: Table, step: str | None) -> int:
    """How many rows a model would be given: a logbook's periods, or any other table's own rows."""
    logbook = logbook_in(table, is_summed=bool(step))
    if logbook is None:
        return len(table)
    return int(np.ptp(periods_of(logbook.times, step).number)) + 1
