"""The periods of an index, and how a table for other models writes them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.core.arrays import Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.tables.logbook.rows import Logbook
from mse.tables.logbook.timeline import timeline_of
from mse.tables.logbook.totals import Summing
from mse.tables.periods import Periods, periods_of

_FIRST_MONDAY = np.datetime64("1969-12-29")
"""That of week 0."""
_EDGE_DAYS = {"month": 7, "year": 31}
"""A first or last period that lacks more days than this is only partly covered."""


class Calendar(NamedTuple):
    """Every period from the first to the last, also those in which nobody fished."""

    frame: pd.DataFrame
    """Each one's ``label`` and ``x``, and its ``year`` and ``month`` if they are known."""
    written: pd.DataFrame
    """Its time, in columns that the reader knows."""
    of_row: Ints
    summing: Summing


def calendar_of(logbook: Logbook, step: str) -> Calendar:
    """The seasons are laid end to end, as one index compares them all."""
    times = logbook.times
    periods = periods_of(times, step)
    if periods.year is None and times.has("season") and len(set(times.texts("season"))) > 1:
        message = tr("its seasons have no years. Add a year or a date, or keep one season with --where.")
        raise InputError(f"{times.source}: {message}")
    order = np.argsort(periods.number, kind="stable")
    timeline = timeline_of(logbook, times, periods, np.full(len(times), ""), order)
    every = timeline.periods
    written = pd.DataFrame(_time_columns(every))
    columns = {
        "label": written.get("date", every.labels),
        "x": every.x,
        "year": every.year,
        "month": every.month,
    }
    frame = pd.DataFrame({name: values for name, values in columns.items() if values is not None})
    of_row = np.searchsorted(every.number, periods.number)[logbook.time.of_row]
    return Calendar(frame, written, of_row, timeline.summing)


def _time_columns(periods: Periods) -> dict[str, object]:
    step = periods.step
    if step == "year":
        return {"year": periods.time}
    if periods.year is None:
        return {step: periods.time if step == "month" else periods.number}
    if step == "month":
        return {"year": periods.year, "month": periods.time}
    if periods.first_day is None:
        return {step: periods.number - periods.number[0] + 1}
    if periods.labels[0] != str(periods.first_day[0]):
        return {"year": periods.year, step: periods.time}
    days = _FIRST_MONDAY + 7 * periods.number if step == "week" else periods.first_day
    return {"date": days.astype(str)}


def notes_on_ends(own: Periods, step: str) -> Iterator[Note]:
    """Other models take each row of index.csv as a whole period's catch. ``own`` are the rows' own periods."""
    if step not in _EDGE_DAYS or own.step == step:
        return
    if own.first_day is not None:
        first, end = own.first_day.min(), own.first_day.max() + (7 if own.step == "week" else 1)
    elif own.step == "month" and own.year is not None:
        first, end = np.array([own.number.min(), own.number.max() + 1], "datetime64[M]").astype(
            "datetime64[D]"
        )
    else:
        return
    unit = "datetime64[M]" if step == "month" else "datetime64[Y]"
    missed = first - first.astype(unit), (end - 1).astype(unit) + 1 - end
    if max(gap.astype(int) for gap in missed) > _EDGE_DAYS[step]:
        yield detail(
            "cpue_partial_periods",
            "The rows run from {first} to {last}, so the first or last catch in index.csv may be of only part of "
            "its period. If fishing went on, remove that row before another model reads it.",
            first=str(first),
            last=str(end - 1),
        )
