"""The periods into which a logbook is added up, with those in which nobody fished."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from mse.core.arrays import Dates, Ints, Labels
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.tables.form import FileForm
from mse.tables.logbook.groups import lines_in_words
from mse.tables.logbook.rows import Logbook
from mse.tables.logbook.screening import note_on_idle, notes_on_gaps
from mse.tables.logbook.totals import Summing
from mse.tables.periods import Periods, periods_of
from mse.tables.table import Table

_MOST_IDLE_PERIODS = 20_000
_IN_A_YEAR = {"week": 52, "month": 12}
_DAYS_FROM_MONDAY_TO_EPOCH = 3


class Timeline(NamedTuple):
    """Each period once, in order, and the means to add the rows up by them."""

    periods: Periods
    season: Labels
    lines: Ints
    """The first line of each period, or of the last one before it that has rows."""
    summing: Summing


def timeline_of(logbook: Logbook, times: Table, periods: Periods, season: Labels, order: Ints) -> Timeline:
    """Lay out the periods, and add to the table's remarks.

    ``times`` is those of the logbook's that are kept. ``periods`` and ``season`` have a value for each of them, and
    ``order`` sorts them.
    """
    time = np.searchsorted(logbook.times.kept, times.kept)[order]
    periods, season, own = periods.take(order), season[order], logbook.periods.take(time)
    is_new = np.append(True, (np.diff(periods.number) != 0) | (season[1:] != season[:-1]))
    starts = np.flatnonzero(is_new)
    lengths = np.ones(len(starts), int)
    if logbook.lists_trips:
        same_season = season[starts][1:] == season[starts][:-1]
        lengths[:-1] = np.where(same_season, np.maximum(np.diff(periods.number[starts]), 1), 1)
        for note in notes_on_gaps(times.source, own.step, own.number, own.labels, season):
            times.remark(note)
    if (idle := int(lengths.sum()) - len(starts)) > _MOST_IDLE_PERIODS:
        raise _too_long(times.source, periods, times.lines[order], starts, lengths)
    if idle:
        times.remark(note_on_idle(times.source, idle))

    place = lengths.cumsum() - lengths
    before = np.repeat(starts, lengths)
    offset = np.arange(len(before)) - np.repeat(place, lengths)
    if own.step == "day" and own.first_day is not None and periods.step in ("day", "week"):
        filled = _of_days(_first_days(own, season, before, offset, periods.step), periods.step)
    else:
        filled = _counted_on(periods.take(before), offset)
    summing = Summing(logbook, time, place[is_new.cumsum() - 1], 1.0, filled.labels.tolist())
    return Timeline(filled, season[before], times.lines[order][before], summing)


def _first_days(own: Periods, season: Labels, before: Ints, offset: Ints, step: str) -> Dates:
    """A week starts on its Monday, or on the season's first day."""
    days = own.number[before]
    if step == "day":
        return (days + offset).astype("datetime64[D]")
    mondays = days - (days + _DAYS_FROM_MONDAY_TO_EPOCH) % 7 + 7 * offset
    labels, season_of = np.unique(season, return_inverse=True)
    openings = np.full(len(labels), own.number.max())
    np.minimum.at(openings, season_of, own.number)
    return np.maximum(mondays, openings[season_of[before]]).astype("datetime64[D]")


def _of_days(days: Dates, step: str) -> Periods:
    rows = np.arange(len(days))
    table = Table("", {"date": pa.array(days.astype(str))}, rows, rows, FileForm(header_line=0))
    return periods_of(table, step)


def _counted_on(periods: Periods, offset: Ints) -> Periods:
    """Each period moved on by ``offset``."""
    if not offset.any():
        return periods
    step, time, year = periods.step, periods.time + offset, periods.year
    x = periods.x + offset
    if step in _IN_A_YEAR and (year is not None or step == "month"):
        years_on, place = np.divmod(time - 1, _IN_A_YEAR[step])
        time = np.where(offset > 0, place + 1, time)
        if year is not None:
            year = year + years_on * (offset > 0)
            x = periods.x + offset / _IN_A_YEAR[step]
    if step == "year":
        year, labels = time, time.astype(str)
    elif step != "month" and year is None and periods.month is not None:
        labels = np.array([f"{label} + {each}" for label, each in zip(periods.labels, offset, strict=True)])
    elif year is None:
        labels = np.array([f"{step} {each}" for each in time])
    else:
        form = "{}-{:02}" if step == "month" else "{} week {}"
        labels = np.array([form.format(*each) for each in zip(year, time, strict=True)])
    return Periods(
        step=step,
        number=periods.number + offset,
        time=time,
        labels=np.where(offset > 0, labels, periods.labels),
        x=x,
        year=year,
        month=time if step == "month" else periods.month,
        first_day=None if periods.first_day is None else periods.first_day + 7 * offset,
    )


def _too_long(source: str, periods: Periods, lines: Ints, starts: Ints, lengths: Ints) -> InputError:
    longest = int(lengths.argmax())
    message = tr(
        "there are no rows between {before} and {after} ({lines}). Check those dates, or keep one period with "
        "--where.",
        lines=lines_in_words(lines[starts[longest : longest + 2]]),
        before=periods.labels[starts[longest]],
        after=periods.labels[starts[longest + 1]],
    )
    return InputError(f"{source}: {message}")
