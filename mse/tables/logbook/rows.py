"""A logbook's rows, made ready to be added up: each with a time, a catch and its part of the effort."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow.compute as pc

from mse.core.arrays import Array, Flags, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note
from mse.core.threads import both, in_parallel
from mse.tables.body import threads_for_rows
from mse.tables.logbook.boats import filled_down, without_unknown
from mse.tables.logbook.counted_twice import counted_twice
from mse.tables.logbook.groups import Groups, Names, cells_of, coded, coded_column, grouped, names_in
from mse.tables.logbook.kinds import notes_on_kinds, notes_on_mix
from mse.tables.logbook.screening import (
    note_on_undated,
    notes_on_blank_effort,
    notes_on_catches,
    notes_on_stray_dates,
)
from mse.tables.logbook.trips import RowEffort, counted_trips, stated_effort, trips_of
from mse.tables.numbers import is_missing
from mse.tables.periods import STEPS, Periods, periods_of
from mse.tables.roles import LABEL_ROLES
from mse.tables.table import Table

_TIMES_OF_DAY = {r"[T ,]+\d{1,2}[:h]\d\d.*$": "", r"^(\d{5})[.,]\d+$": r"\1"}
"""On a clock, or as the fraction of a spreadsheet's count of days; and what is left of the match."""
_SAMPLE_ROWS = 1000


@dataclass(frozen=True, kw_only=True)
class Logbook:
    """The dated rows of a table that has several for each time."""

    table: Table
    times: Table
    """The first row of each time as it is written, so that dates are read once and not for every row."""
    time: Groups
    """Each row's place in ``times``."""
    periods: Periods
    """Of ``times``, at the table's own step."""
    labels: dict[str, Names]
    """The columns of names, by role."""
    catch: Array
    """NaN where it is blank, and negative on a credit note."""
    effort: RowEffort | None
    trips: Groups | None
    """Each row's trip, if the table tells them apart."""
    lists_trips: bool
    """Whether a time without a row had no fishing. In a table of fleets' totals, it is missing."""
    notes: list[Note]


def is_logbook(table: Table, *, is_summed: bool) -> bool:
    """Whether its rows are trips, sales or fleets, and not a period each.

    Where no column says what tells the rows of one time apart, they are added only if ``is_summed``.
    """
    if not _time_headers(table):
        return False
    labels = _label_headers(table)
    if not (labels or is_summed):
        return False
    if "vessel" in labels and ("trip" in labels or table.has("date") or table.has("day")):
        return True
    if "trip" in labels and coded(cells_of(table, labels["trip"]))[0].size == len(table):
        return True
    time, undated = _times(_without_times_of_day(table))
    return bool(time.any(~undated).sum() < (~undated).sum())


def read_logbook(table: Table, catch_role: str) -> Logbook:
    """Find each row's time, trip and effort, and note whatever a user should know of them.

    Parameters
    ----------
    table : Table
        One of which ``is_logbook`` holds.
    catch_role : str
        The role of the column that holds the catch.

    Returns
    -------
    Logbook
    """
    notes = []
    _read_ahead(table, catch_role)
    catch = table.numbers(catch_role, missing_ok=True)
    by_day = _without_times_of_day(table)
    time, undated = _times(by_day)
    if undated.any():
        notes.append(note_on_undated(table, undated, catch))
        table, catch, time = table.rows(~undated), catch[~undated], grouped(time.of_row[~undated])
    times, periods, when, labels = _placed(table, by_day, time)
    twice, on_twice = counted_twice(table, labels, when, np.nan_to_num(catch))
    notes += on_twice
    if twice.any():
        table, catch, time = table.rows(~twice), catch[~twice], grouped(time.of_row[~twice])
        times, periods, when, labels = _placed(table, by_day, time)
    if "vessel" in labels:
        labels["vessel"], on_unknown = without_unknown(table, labels["vessel"])
        notes += on_unknown
    table.usage.headers.update(names.header for names in labels.values())
    number = periods.number[time.of_row]
    landed = np.nan_to_num(catch)
    lists_trips = periods.step == "day" or "trip" in labels or "vessel" in labels
    if lists_trips and periods.year is not None:
        notes += notes_on_stray_dates(table, time, periods)

    trips = trips_of(labels, when, number if periods.step == "day" else None)
    effort, on_catches = both(
        lambda: _effort(table, catch, labels, when, trips),
        lambda: list(notes_on_catches(table, catch, trips or when)),
        threads_for_rows(len(table)),
    )
    notes += [*notes_on_kinds(table, labels, when), *on_catches]
    if effort is not None:
        notes += effort.notes
        if not table.index_roles():
            notes += notes_on_blank_effort(table, catch, effort.is_known)
            notes += notes_on_mix(table.source, labels, number, landed * effort.is_known, effort.effort)
    return Logbook(
        table=replace(by_day, kept=table.kept),
        times=times,
        time=time,
        periods=periods,
        labels=labels,
        catch=catch,
        effort=effort,
        trips=trips,
        lists_trips=lists_trips,
        notes=notes,
    )


def with_boats_filled_down(table: Table) -> Table:
    """A whole table, with a boat's name that is written once for a block of rows put on each of them."""
    return filled_down(table, _label_headers(table), _period_numbers)


def _period_numbers(table: Table) -> Ints | None:
    """Of each row; one without a time has that of the row above. None if times cannot be read."""
    table = replace(table.unasked(), remarks={})
    try:
        if not _time_headers(table):
            return None
        by_day = _without_times_of_day(table)
        time, undated = _times(by_day)
        if undated[0]:
            return None
        time = grouped(time.of_row[np.maximum.accumulate(np.arange(len(table)) * ~undated)])
        return periods_of(by_day.rows(time.starts())).number[time.of_row]
    except InputError:
        return None


def _placed(table: Table, by_day: Table, time: Groups) -> tuple[Table, Periods, Groups, dict[str, Names]]:
    """A logbook's ``times`` and ``periods``, its rows by period, and its ``labels``."""
    times = replace(by_day, kept=table.kept[time.starts()])
    periods = periods_of(times)
    same = _same_period(times, periods)
    labels = {
        role: names_in(table, header, fold=role != "grade") for role, header in _label_headers(table).items()
    }
    return times, periods, Groups(same.of_row[time.of_row], same.size), labels


def _read_ahead(table: Table, catch_role: str) -> None:
    """Parse the columns side by side. The table keeps what is parsed."""
    amounts = [header for role in (catch_role, "effort") for header in table.candidates(role)]
    tasks: list[Callable[[], object]] = [partial(table.readings_of, header) for header in amounts]
    tasks += [partial(table.coded, header) for header in _label_headers(table).values()]
    in_parallel(lambda task: task(), tasks, threads_for_rows(len(table)))


def _effort(
    table: Table, catch: Array, labels: dict[str, Names], when: Groups, trips: Groups | None
) -> RowEffort | None:
    if table.has("effort"):
        stated = table.numbers("effort", missing_ok=True, least=0)
        if (stated > 0).any() or trips is None:
            return stated_effort(table.source, stated, catch, labels=labels, when=when, trips=trips)
    if trips is None:
        return None
    if when.size == len(table):
        _require_names(table, labels)
    return counted_trips(table.source, trips, catch, by_identifier="trip" in labels)


def _require_names(table: Table, labels: dict[str, Names]) -> None:
    """With one row a day, small numbers that go up and down may count boats or trips, and not name them."""
    column = labels.get("vessel") or labels["trip"]
    if len(column.names) > 2 and all(name.isdecimal() and len(name) < 4 for name in column.names):
        steps = np.diff(np.array(column.names, int)[column.groups.of_row])
        if (steps < 0).any() and (steps > 0).any():
            message = tr(
                'there is no effort. If {header} counts boats or trips, add --column "effort={header}". If it '
                "names them, add a column of effort that is 1 for each trip.",
                header=column.header,
            )
            raise InputError(f"{table.source}: {message}")


def _label_headers(table: Table) -> dict[str, str]:
    """By role. Of a boat's name and its number, say, the user's choice or else the first is taken."""
    headers: dict[str, str] = {}
    for header in [*table.chosen.values(), *table.cells]:
        if (role := table.meaning(header).role) in LABEL_ROLES:
            headers.setdefault(role, header)
    return headers


def _time_headers(table: Table) -> list[str]:
    roles = ["date"] if table.has("date") else [role for role in STEPS if table.has(role)]
    return [table.header(role) for role in roles]


def _without_times_of_day(table: Table) -> Table:
    """With them every row's date would be another text, to be read on its own."""
    if not table.has("date"):
        return table
    header = table.header("date")
    cells = table.cells[header]
    sample = cells.take(np.arange(0, len(cells), 1 + len(cells) // _SAMPLE_ROWS))
    for pattern, kept in _TIMES_OF_DAY.items():
        if pc.any(pc.match_substring_regex(sample, pattern)).as_py():
            groups, texts = coded(cells)
            cells = pc.replace_substring_regex(texts, pattern, kept, max_replacements=1).take(groups.of_row)
    return replace(table, cells={**table.cells, header: cells})


def _times(table: Table) -> tuple[Groups, Flags]:
    """The rows by their time as it is written, and which rows have none."""
    columns = []
    undated = np.zeros(len(table), bool)
    for header in _time_headers(table):
        groups, texts = coded_column(table, header)
        undated |= is_missing(texts)[groups.of_row]
        columns.append(groups)
    # A date may lack its year, and weeks may restart with each season.
    beside = [role for role in ("year", "season") if table.has(role)]
    columns += [coded(cells_of(table, table.header(role)))[0] for role in beside]
    return columns[0].split_by(*columns[1:]), undated


def _same_period(times: Table, periods: Periods) -> Groups:
    """One day may be written in several ways."""
    same = grouped(periods.number)
    return same.split_by(coded(cells_of(times, times.header("season")))[0]) if times.has("season") else same
