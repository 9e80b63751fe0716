"""Rows whose catch is in other rows of their period too: subtotals, and "of which"."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from mse.core.arrays import Array, Flags
from mse.core.notes import Note, caution, detail
from mse.core.words import plain
from mse.tables.logbook.groups import Groups, Names, cells_of, grouped, lines_in_words, names_in
from mse.tables.logbook.subtotals import Subtotal, Subtotals, find_subtotals
from mse.tables.logbook.time_parts import time_parts
from mse.tables.roles import is_cohort_role, is_role
from mse.tables.table import Table
from mse.tables.totals import names_a_mean

_OF_WHICH = "of_which|o_w|thereof|dont|de_(l[oa]s_cuales|la_cual|ell[oa]s)|del_cual|d[oa]s_quais|d[oa]_qual"
_INCLUDING = "including|incl|y_compris|incluyendo|incluindo"
"""In a column of no role, these more often begin a remark."""
_MOST_KINDS = 300
_SAMPLE_ROWS = 5000
_LEAST_SAMPLED_PERIODS = 12


@dataclass
class _Found:
    """The rows to leave out so far, and the names to give in the notes."""

    rows: Flags
    of_which: list[str] = field(default_factory=list)
    sums: list[str] = field(default_factory=list)
    doubts: list[Note] = field(default_factory=list)


def counted_twice(
    table: Table, labels: Mapping[str, Names], when: Groups, catch: Array
) -> tuple[Flags, list[Note]]:
    """Which rows to leave out, and what to say of them. ``catch`` has no blanks."""
    found = _Found(np.zeros(len(table), bool))
    if when.size == len(table):
        return found.rows, []
    # A long logbook is searched whole only if some of its periods give cause.
    stride = min(len(table) // _SAMPLE_ROWS, when.size // _LEAST_SAMPLED_PERIODS)
    is_sampled = (np.arange(when.size) % max(stride, 1) == 0)[when.of_row]
    rows = np.flatnonzero(is_sampled)
    sample, sampled_when = table.rows(is_sampled), grouped(when.of_row[rows])
    parts = time_parts(sample)
    suspects = []
    for column in _columns(sample, labels):
        whole = next((each for each in labels.values() if each.header == column.header), None)
        if _are_of_which(whole or column, labels).any():
            _leave_out_of_which(found, whole or names_in(table, column.header), labels, when, catch)
        may_be_one = np.ones(column.groups.size, bool)
        if stride <= 1 or find_subtotals(column.groups, sampled_when, catch[rows], may_be_one).found:
            suspects.append(whole or names_in(table, column.header))
    for column in suspects:
        if not 2 < len(column.names) <= _MOST_KINDS:
            continue
        may_be_one = ~np.array([names_a_mean(name) for name in column.names])
        is_part = time_parts(table)[column.header].is_part if column.header in parts else np.zeros(1, bool)
        subtotals = find_subtotals(column.groups, when, catch * ~found.rows, may_be_one & ~is_part)
        if is_part.any():
            subtotals = subtotals._replace(may_be_chance=False)
        _leave_out_sums(found, table, column, when, subtotals)
    return found.rows, list(_notes(table.source, found))


def _columns(sample: Table, labels: Mapping[str, Names]) -> Iterator[Names]:
    """Those that may tell the rows of a period apart, with a role or without."""
    headers = [each.header for role, each in labels.items() if role != "trip"]
    for header in sample.cells:
        role = sample.meaning(header).role
        if not (is_role(role) or is_cohort_role(role) or header in headers):
            headers.append(header)
    for header in headers:
        if 1 < len(pc.unique(cells_of(sample, header))) <= _MOST_KINDS:
            yield names_in(sample, header)


def _are_of_which(column: Names, labels: Mapping[str, Names]) -> Flags:
    """Of each name. A boat may be called Dont Worry, and a trip's remark may begin in any way."""
    role = next((role for role, each in labels.items() if each.header == column.header), None)
    if role == "vessel" or (role is None and labels.keys() & {"vessel", "trip"}):
        return np.zeros(len(column.names), bool)
    words = re.compile(f"({_OF_WHICH}|{_INCLUDING})(_|$)" if role else f"({_OF_WHICH})(_|$)")
    return np.array([bool(words.match(plain(name))) for name in column.names], bool)


def _leave_out_of_which(
    found: _Found, column: Names, labels: Mapping[str, Names], when: Groups, catch: Array
) -> None:
    """Unless the period has no other rows that they could be part of, as after a --where."""
    if not column.names:
        return
    rows = _are_of_which(column, labels)[column.groups.of_row]
    rows &= when.any(~rows)[when.of_row] & (when.total(catch * ~rows)[when.of_row] >= catch)
    found.rows |= rows
    found.of_which += [column.names[kind] for kind in np.unique(column.groups.of_row[rows])]


def _leave_out_sums(found: _Found, table: Table, column: Names, when: Groups, subtotals: Subtotals) -> None:
    if not subtotals.found:
        return
    names = [column.names[each.kind] for each in subtotals.found]
    if subtotals.may_be_chance and not subtotals.are_a_layout:
        if not found.sums:
            found.doubts.append(_kept_in_doubt(table.source, column.header, names))
        return
    table.usage.subtotals.update(names)
    if subtotals.may_be_chance:
        found.doubts.append(_left_out_in_doubt(table.source, column.header, names))
    else:
        found.sums += names
    for each in subtotals.found:
        is_own = column.groups.of_row == each.kind
        # Where a period has nothing but the subtotal, that is its only record.
        found.rows |= is_own & when.any(_has_part(each, column, subtotals))[when.of_row]
        if len(each.wrong):
            lines = table.lines[is_own & np.isin(when.of_row, each.wrong)]
            found.doubts.append(
                caution(
                    "logbook_subtotal_differs",
                    "{source}: {name!r} was left out as a subtotal, but is not the sum of its parts on {lines}. "
                    "Check that no row is missing or mistyped.",
                    source=table.source,
                    name=column.names[each.kind],
                    lines=lines_in_words(lines),
                )
            )


def _has_part(subtotal: Subtotal, column: Names, subtotals: Subtotals) -> Flags:
    """Which rows are its parts, or subtotals of fewer of them."""
    parts = subtotal.parts.copy()
    for other in subtotals.found[: [each.kind for each in subtotals.found].index(subtotal.kind)]:
        parts[other.kind] |= subtotal.parts[other.parts].all()
    return parts[column.groups.of_row]


def _notes(source: str, found: _Found) -> Iterator[Note]:
    yield from found.doubts
    if found.sums:
        yield detail(
            "logbook_subtotals",
            "{source}: the rows of {names:first_few} are the sums of others, and were left out.",
            source=source,
            names=found.sums,
        )
    if found.of_which:
        yield detail(
            "logbook_of_which",
            "{source}: the rows of {names:first_few} are parts of others, and were left out.",
            source=source,
            names=found.of_which,
        )


def _kept_in_doubt(source: str, header: str, names: list[str]) -> Note:
    return caution(
        "logbook_subtotals_kept",
        "{source}: the rows of {names:first_few} equal the sums of others, but that may be chance, so they were "
        'added too. If they are totals, they count twice: leave each out, as with --where "{header}!={first}".',
        source=source,
        header=header,
        names=names,
        first=names[0],
    )


def _left_out_in_doubt(source: str, header: str, names: list[str]) -> Note:
    return caution(
        "logbook_subtotals_in_doubt",
        "{source}: the rows of {names:first_few} in {header} equal the sums of their neighbours, and were left out "
        "as subtotals. With so few periods or such fixed shares that may be chance, so check that they are.",
        source=source,
        header=header,
        names=names,
    )
