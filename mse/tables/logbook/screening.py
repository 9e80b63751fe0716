"""Rows of a logbook that need a word: undated, blank, negative or repeated; and long breaks between rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from mse.core.arrays import Array, Flags, Ints, Labels
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, Severity, caution, detail
from mse.tables.logbook.groups import Groups, cells_of, coded, lines_in_words
from mse.tables.periods import Periods
from mse.tables.table import Table

_NOTABLE_SHARE = 0.02
_NOTABLE_SHARE_WITHOUT_EFFORT = 0.25
_MOST_UNDATED = 0.3
_LEAST_LONG_GAP = {"day": 14, "week": 3, "month": 2, "year": 1}
_LONG_GAP_OVER_USUAL = 4
_DAYS_A_YEAR = 365.25
_STEPS_A_YEAR = {"day": _DAYS_A_YEAR, "week": _DAYS_A_YEAR / 7, "month": 12.0}
_MOST_STRAY_ROWS = 2
_MOST_STRAY_SHARE = 0.002
_LEAST_ROWS_FOR_STRAYS = 20
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def _share(catch: Array, rows: Flags) -> float:
    total = np.nansum(np.abs(catch))
    return float(np.nansum(np.abs(catch[rows])) / total) if total else 0.0


def _by_weight(note: Note, share: float, notable: float = _NOTABLE_SHARE) -> Note:
    """A caution only if it touches enough of the data to overturn a finding."""
    return note if share >= notable else replace(note, severity=Severity.DETAIL)


def note_on_undated(table: Table, undated: Flags, catch: Array) -> Note:
    """So many that they cannot be slips are refused."""
    values = {"count": int(undated.sum()), "lines": lines_in_words(table.lines[undated])}
    if undated.mean() > _MOST_UNDATED:
        message = tr(
            "{count:,} of its {rows:,} rows have no date ({lines}). If a date is written once for several "
            "rows, fill it in on each.",
            rows=len(table),
            **values,
        )
        raise InputError(f"{table.source}: {message}")
    share = _share(catch, undated)
    note = caution(
        "logbook_undated",
        "{source}: {count:,} row(s) without a date were left out, with {share:percent} of the catch ({lines}). "
        "Date them, or the stock may seem smaller than it is.",
        source=table.source,
        share=share,
        **values,
    )
    return _by_weight(note, share)


def notes_on_catches(table: Table, catch: Array, trips: Groups) -> Iterator[Note]:
    """On blank catches, negative ones, and rows that repeat another in every cell."""
    if (blank := np.isnan(catch)).any():
        note = caution(
            "logbook_blank_catch",
            "{source}: {count:,} row(s) have no catch, and were left out ({lines}). Write 0 if nothing was caught.",
            source=table.source,
            count=int(blank.sum()),
            lines=lines_in_words(table.lines[blank]),
        )
        yield _by_weight(note, float(blank.mean()))
    if (negative := catch < 0).any():
        share = _share(catch, negative)
        note = caution(
            "logbook_negative",
            "{source}: {count:,} negative catch(es), {share:percent} of all, were subtracted as credit notes "
            "({lines}). If they mark missing values, empty those cells.",
            source=table.source,
            count=int(negative.sum()),
            share=share,
            lines=lines_in_words(table.lines[negative]),
        )
        yield _by_weight(note, share, _NOTABLE_SHARE / 4)
    if (copies := _copies(table, catch, trips)).any():
        share = _share(catch, copies)
        note = caution(
            "logbook_repeated_rows",
            "{source}: {count:,} row(s), with {share:percent} of the catch, repeat an earlier row exactly, and "
            "were added to it ({lines}). Remove any that are copies.",
            source=table.source,
            count=int(copies.sum()),
            share=share,
            lines=lines_in_words(table.lines[copies]),
        )
        yield _by_weight(note, share)


def _copies(table: Table, catch: Array, trips: Groups) -> Flags:
    """Only rows of one trip with one catch are compared cell by cell."""
    copies = np.zeros(len(table), bool)
    key = catch.view(np.uint64) + trips.of_row.astype(np.uint64) * _ODD_MULTIPLIER
    in_order = np.sort(key)
    shared = in_order[1:][in_order[1:] == in_order[:-1]]
    if not len(shared):
        return copies
    suspects = np.flatnonzero(pd.Series(key).isin(shared).to_numpy() & (catch > 0))
    if len(suspects):
        first, *others = (coded(cells_of(table, header).take(suspects))[0] for header in table.cells)
        copies[suspects] = ~first.split_by(*others).starts()
    return copies


def notes_on_blank_effort(table: Table, catch: Array, is_known: Flags) -> Iterator[Note]:
    """Their catch stays a removal."""
    if (blank := (catch > 0) & ~is_known).any():
        share = _share(catch, blank)
        note = caution(
            "logbook_blank_effort",
            "{source}: {count:,} row(s), with {share:percent} of the catch, have no effort ({lines}). Their catch "
            "counts as removed, and the catch rate is that of the other rows.",
            source=table.source,
            count=int(blank.sum()),
            share=share,
            lines=lines_in_words(table.lines[blank]),
        )
        yield _by_weight(note, share, _NOTABLE_SHARE_WITHOUT_EFFORT)


def notes_on_stray_dates(table: Table, time: Groups, periods: Periods) -> Iterator[Note]:
    """A few rows that are over a year before or after all the others. ``periods`` has one for each time."""
    order = np.argsort(periods.x)
    gaps = np.flatnonzero(np.diff(periods.x[order]) > 1)
    if not len(gaps) or len(table) < _LEAST_ROWS_FOR_STRAYS:
        return
    before = np.bincount(time.of_row)[order].cumsum()[gaps]
    most = max(_MOST_STRAY_ROWS, _MOST_STRAY_SHARE * len(table))
    first = gaps[before <= most].max(initial=-1) + 1
    last = gaps[len(table) - before <= most].min(initial=len(order) - 1)
    if len(strays := np.append(order[:first], order[last + 1 :])):
        yield caution(
            "logbook_stray_dates",
            "{source}: {dates:first_few} ({lines}) is over a year from all the other rows, which run from {first} to "
            "{last}. Check it for a slip.",
            source=table.source,
            dates=periods.labels[strays].tolist(),
            lines=lines_in_words(table.lines[np.isin(time.of_row, strays)]),
            first=str(periods.labels[order[first]]),
            last=str(periods.labels[order[last]]),
        )


def notes_on_gaps(
    source: str, step: str, number: Ints, labels: Labels, season: Labels, *, most_years: float = np.inf
) -> Iterator[Note]:
    """Warn of long breaks inside a season, up to ``most_years``, unless they recur each year as a closure does.

    The arrays have a value for each time that has rows, whose length is ``step``.
    """
    order = np.lexsort((number, season))
    number, labels, season = number[order], labels[order], season[order]
    gaps = np.where(season[1:] == season[:-1], np.diff(number), 0)
    if not (gaps > 1).any():
        return
    usual = np.median(gaps[gaps > 0])
    is_long = (gaps > _LEAST_LONG_GAP[step]) & ((gaps > _LONG_GAP_OVER_USUAL * usual) | (step != "day"))
    year = _STEPS_A_YEAR.get(step, 1.0)
    long = [
        each
        for each in np.flatnonzero(is_long & (gaps <= most_years * year))
        if step == "year" or not _recurs(number, gaps, int(each), year)
    ]
    if long:
        longest = max(long, key=lambda each: gaps[each])
        yield caution(
            "logbook_long_gap",
            "{source}: {count} long gap(s) in its rows were taken as no fishing, the longest between {before} and "
            "{after}. If records are missing, add them or keep one side with --where.",
            source=source,
            count=len(long),
            before=str(labels[longest]),
            after=str(labels[longest + 1]),
        )


def _recurs(number: Ints, gaps: Ints, which: int, year: float) -> bool:
    """Whether most other years have a gap at least half as long at the same time of year."""
    middle = number[which] + gaps[which] / 2
    years = np.arange(np.ceil((number.min() - middle) / year), (number.max() - middle) / year)
    others = middle + year * years[years != 0]
    if not len(others) or gaps[which] >= year:
        return False
    inside = np.clip(np.searchsorted(number, others) - 1, 0, len(gaps) - 1)
    return bool((gaps[inside] >= gaps[which] / 2).mean() > 0.5)


def note_on_idle(source: str, count: int) -> Note:
    """For periods without a row."""
    return detail(
        "logbook_idle",
        "{source}: {count:,} period(s) without a row were taken as no fishing.",
        source=source,
        count=count,
    )
