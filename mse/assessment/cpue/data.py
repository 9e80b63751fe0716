"""A logbook's trips, each with its period, catch, effort and factors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.assessment.cpue.options import Options
from mse.assessment.cpue.periods import calendar_of, notes_on_ends
from mse.core.arrays import Array, Flags, Ints, ratio
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import Note, Severity, caution
from mse.tables.logbook.groups import Groups, Names, grouped, lines_in_words, names_in
from mse.tables.logbook.rows import Logbook, read_logbook
from mse.tables.logbook.totals import Summing
from mse.tables.logbook.trips import RowEffort, trips_of
from mse.tables.periods import has_time
from mse.tables.stand_ins import spare_numbers
from mse.tables.table import Table

_USUAL_FACTORS = ("vessel", "gear", "port", "area", "fleet")
_CATCH_ROLES = ("catch_kg", "catch_t", "catch_n", "catch")
_NOTES_ON_SUMS = ("logbook_changing_mix", "logbook_kinds_added")
"""They warn of adding up what this model tells apart."""
_NOTABLE_SHARE = 0.1


class Factor(NamedTuple):
    """A column that the index allows for."""

    header: str
    level: Ints
    """Of each trip."""
    names: list[str]


@dataclass(frozen=True, kw_only=True)
class Trips:
    """The trips whose catch, effort and factors are all known. One that used two gears counts as two."""

    source: str
    step: str
    calendar: pd.DataFrame
    """``Calendar.frame``."""
    totals: pd.DataFrame
    """Each period's time, and over all its rows the catch and any mean weight and value, by role."""
    catch_role: str
    unit: str
    lines: Ints
    period: Ints
    day: Ints | None
    vessel: Ints | None
    """None unless it is a factor."""
    is_one_vessel: bool
    catch: Array
    effort: Array
    factors: list[Factor]
    notes: list[Note]

    def by_period(self, values: Array) -> Array:
        """Each period's sum."""
        return Groups(self.period, len(self.calendar)).total(values)

    @property
    def count(self) -> Ints:
        """The trips of each period."""
        return np.bincount(self.period, minlength=len(self.calendar))

    def vessels_by_period(self) -> Ints:
        """How many fished in each."""
        assert self.vessel is not None
        periods = len(self.calendar)
        return np.bincount(pd.unique(self.vessel * periods + self.period) % periods, minlength=periods)


def read_trips(table: Table, options: Options) -> Trips:
    """Group the rows into trips. A row that lacks an effort or a factor counts only in its period's catch."""
    if not has_time(table):
        message = tr("no column gives the time. Add a date, or name it with --column date=HEADER.")
        raise InputError(f"{table.source}: {message}")
    named = [role for role in _CATCH_ROLES if table.named_by_user(role)]
    catch_role = next((role for role in named or _CATCH_ROLES if table.has(role)), "catch")
    logbook = read_logbook(table, catch_role)
    table, time = logbook.table, logbook.time.of_row
    step = options.step or ("month" if logbook.periods.month is not None else logbook.periods.step)
    calendar = calendar_of(logbook, step)
    period = calendar.of_row
    day = logbook.periods.number[time] if logbook.periods.step == "day" else None

    columns = _factor_columns(logbook, options, step, catch_role)
    effort = logbook.effort or _each_row_once(table.source, logbook.catch)
    catch = np.nan_to_num(logbook.catch)
    blanks = {column.header: column.is_blank[column.groups.of_row] for column in columns}
    usable = effort.is_known & ~np.isnan(logbook.catch) & ~np.any(list(blanks.values()), axis=0)

    whole = trips_of(logbook.labels, logbook.time, day) or Groups(np.arange(len(table)), len(table))
    parts = whole.split_by(grouped(period), *(column.groups for column in columns))
    trip_catch, trip_effort = parts.total(catch * usable), parts.total(effort.effort * usable)
    kept = (trip_effort > 0) & (trip_catch >= 0)
    if not kept.any():
        message = tr("no row has a catch, an effort and every factor. Name fewer with --factors.")
        raise InputError(f"{table.source}: {message}")
    first = np.flatnonzero(parts.starts())[kept]
    factors = [_factor(column, first) for column in columns]
    vessel = logbook.labels.get("vessel")
    return Trips(
        source=table.source,
        step=step,
        calendar=calendar.frame,
        totals=calendar.written.join(_totals(calendar.summing, catch_role)),
        catch_role=catch_role,
        unit=_unit(catch_role, has_effort=table.has("effort")),
        lines=table.lines[first],
        period=period[first],
        day=None if day is None else day[first],
        vessel=next((each.level for each in factors if vessel and each.header == vessel.header), None),
        is_one_vessel=vessel is not None and vessel.groups.size == 1 and not vessel.is_blank[0],
        catch=trip_catch[kept],
        effort=trip_effort[kept],
        factors=factors,
        notes=[
            *_notes_of(logbook, [column.header for column in columns]),
            *(() if logbook.effort else effort.notes),
            *_notes_on_spare_numbers(table, [column.header for column in columns]),
            *_notes_on_blanks(table, blanks),
            *notes_on_ends(logbook.periods, step),
        ],
    )


def _notes_on_spare_numbers(table: Table, factors: list[str]) -> Iterator[Note]:
    if not table.has("effort") and (spare := [each for each in spare_numbers(table) if each not in factors]):
        yield caution(
            "cpue_effort_candidates",
            "There is no column of effort, so longer trips would pass for a larger stock. If the effort is among "
            '{headers:first_few}, add --column "effort=HEADER".',
            headers=spare,
        )


def _factor_columns(logbook: Logbook, options: Options, step: str, catch_role: str) -> list[Names]:
    """The vessel comes first, so that it keeps the effect of a port or gear that it never changes."""
    table, labels = logbook.table, logbook.labels
    usual = [role for role in _USUAL_FACTORS if role in labels and (~labels[role].is_blank).sum() > 1]
    if usual and step == "year" and logbook.periods.month is not None and np.ptp(logbook.periods.month):
        usual.append("month")
    if not (options.factors or usual):
        message = tr(
            "no column tells vessels, gears or ports apart, so there is nothing to allow for. Name one with "
            "--column vessel=HEADER, or any others with --factors."
        )
        raise InputError(f"{table.source}: {message}")
    columns = {each.header: each for each in (_column(logbook, name) for name in options.factors or usual)}
    for role in (catch_role, "effort"):
        if table.has(role) and table.header(role) in columns:
            message = tr(
                "{header} is part of the catch rate. Leave it out of --factors.", header=table.header(role)
            )
            raise InputError(f"{table.source}: {message}")
    return sorted(
        columns.values(), key=lambda each: "vessel" not in labels or each.header != labels["vessel"].header
    )


def _column(logbook: Logbook, name: str) -> Names:
    table = logbook.table
    if name in logbook.labels:
        return logbook.labels[name]
    if name == "month" and logbook.periods.month is not None:
        months = logbook.periods.month[logbook.time.of_row]
        groups = grouped(months)
        return Names(name, groups, list(map(str, months[groups.starts()])), np.zeros(groups.size, bool))
    if not (table.has(name) or name in table.cells):
        message = tr(
            "--factors names {name!r}, which is no column. {fix}", name=name, fix=suggest(name, table.cells)
        )
        raise InputError(f"{table.source}: {message}")
    header = table.header(name)
    # Folding would drop a number's sign or point.
    return names_in(table, header, fold=any(each.header == header for each in logbook.labels.values()))


def _factor(column: Names, rows: Ints) -> Factor:
    used, level = np.unique(column.groups.of_row[rows], return_inverse=True)
    return Factor(column.header, level, [column.names[each] if column.names else str(each) for each in used])


def _each_row_once(source: str, catch: Array) -> RowEffort:
    note = caution(
        "cpue_rows_as_trips",
        "{source}: there is no effort, and no vessel's day to count, so each row was taken as one trip. If a row "
        "is a total of several trips, add an effort column.",
        source=source,
    )
    return RowEffort((catch >= 0).astype(float), ~np.isnan(catch), [note])


def _unit(catch_role: str, *, has_effort: bool) -> str:
    unit = {"catch_kg": "kg", "catch_t": "t", "catch_n": tr("Animals"), "catch": tr("Catch")}[catch_role]
    return tr("{unit} a unit of effort", unit=unit) if has_effort else tr("{unit} a trip", unit=unit)


def _totals(summing: Summing, catch_role: str) -> pd.DataFrame:
    """With what other models use beside the catch, each from the rows that have it."""
    table, catch = summing.logbook.table, summing.logbook.catch
    totals = {catch_role: summing.catch(catch)}
    if role := next((each for each in ("mean_weight_kg", "mean_weight_g") if table.has(each)), None):
        totals[role] = summing.mean_weight(role, catch, counts_animals=catch_role == "catch_n")
    elif catch_role in ("catch_kg", "catch_t") and table.has("catch_n"):
        animals = table.numbers("catch_n", missing_ok=True)
        weight = ratio(totals[catch_role], summing.raised(animals, animals > 0, catch))
        totals["mean_weight_kg"] = weight * (1000 if catch_role == "catch_t" else 1)
    if table.has("value"):
        value = table.numbers("value", missing_ok=True)
        name = f"value_{table.meaning(table.header('value')).unit}".rstrip("_")
        totals[name] = summing.raised(value, ~np.isnan(value), catch)
    return pd.DataFrame(totals)


def _notes_of(logbook: Logbook, headers: list[str]) -> list[Note]:
    """A warning on adding up a column stays, unless that column is a factor."""
    return [
        note
        for note in logbook.notes
        if note.code != "logbook_fleets_added"
        and not (note.code in _NOTES_ON_SUMS and note.values["header"] in headers)
    ]


def _notes_on_blanks(table: Table, blanks: dict[str, Flags]) -> Iterator[Note]:
    for header, blank in blanks.items():
        if blank.any():
            note = caution(
                "cpue_blank_factor",
                "{source}: {count:,} row(s) have no {header} ({lines}). Their catch counts as removed, but they are "
                "left out of the index. To keep them, name the other factors with --factors.",
                source=table.source,
                count=int(blank.sum()),
                header=header,
                lines=lines_in_words(table.lines[blank]),
            )
            yield note if blank.mean() > _NOTABLE_SHARE else replace(note, severity=Severity.DETAIL)
