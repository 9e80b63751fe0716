"""How hard each past month was fished, relative to the others. F is this times one fitted number."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mse.assessment.cohort.dates import month_label
from mse.assessment.cohort.records import Records
from mse.assessment.cohort.screening import (
    from_nearby_years,
    greatest_step,
    log_anomaly,
    logs,
    outliers,
    positive_ratio,
    running_quantile,
    step_at,
    usual,
)
from mse.core.arrays import Array, Flags
from mse.core.calendars import Calendar
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, blocking, caution, detail

RECENT_MONTHS = 36
"""The months that stand for today."""

_OUTLIER_FACTOR = 5.0
_QUIET_SHARE = 0.15
"""A month with less than this share of a good month's catch was barely fished."""
_CLOSED_SHARE = 0.02
_CATCH_STEP = 50.0
_EFFORT_STEP = 4.0
_SAME_SERIES = 0.95
_TOO_BUSY = 1.5


@dataclass(frozen=True, kw_only=True)
class CatchAndEffort:
    """Each array has a value for each month of the records."""

    catch: Array
    """NaN where it is missing or was left out."""
    effort: Array
    """Over its mean in the ``recent`` months. Never missing."""
    guessed: Flags
    """Where the effort was filled in from the catch."""
    quiet: Flags
    """The months that were barely fished."""
    recent: Flags
    """The fished months of the last three years."""
    index: Array | None
    effort_is_known: bool
    notes: list[Note]


def catch_and_effort(records: Records, closure: Calendar) -> CatchAndEffort:
    """The catch, effort and index to fit, with gaps filled and outliers left out.

    Parameters
    ----------
    records
        The data.
    closure
        The days that are closed today.

    Returns
    -------
    CatchAndEffort
    """
    calendar = records.calendar
    closed = np.isin(calendar + 1, closure.months)
    never_reported = ~np.isin(calendar, calendar[np.isfinite(records.catch)])
    catch = np.where(never_reported | (closed & np.isnan(records.catch)), 0.0, records.catch)
    notes = list(_notes_on_gaps(records, catch, never_reported & ~closed))

    effort, index = _effort_and_index(records, catch, notes)
    notes += _changes_of_unit(records, catch, effort)
    wrong_catch, wrong_effort = _outlying_rows(records, catch, effort)
    catch[wrong_catch] = np.nan
    good_month = running_quantile(np.where(catch > 0, catch, np.nan), 0.75)
    quiet = catch < _QUIET_SHARE * good_month
    notes += _notes_on_catch(records, wrong_catch, closed & (catch > 0))
    notes += _looks_closed(records, catch / good_month, closed | never_reported)

    if effort is None:
        guessed = quiet
        even = np.where(np.isnan(catch), np.nan, closure.part_months.open_share[calendar])
        relative = np.where(quiet, catch / good_month, even)
        notes += _notes_without_effort(records, quiet & (catch > 0) & ~closed)
    else:
        notes += _notes_on_effort(records, catch, effort, wrong_effort)
        effort = np.where(wrong_effort, np.nan, effort)
        guessed = ~(effort > 0) & (catch > 0)
        log_rate = logs(catch) - logs(effort)
        at_usual_rate = catch / np.exp(usual(log_rate, calendar))
        relative = np.select([guessed, catch == 0], [at_usual_rate, 0.0], effort)
        if index is not None and _repeats_the_catch_rate(index, log_rate):
            index = None
            notes.append(
                detail(
                    "cohort_index_repeats",
                    "The index follows catch over effort so closely that it adds nothing, and was not fitted.",
                )
            )
    relative = from_nearby_years(relative, calendar)
    in_last_years = np.arange(len(catch)) >= len(catch) - RECENT_MONTHS
    recent = (relative > 0) & ~(closed & quiet) & in_last_years
    if not (recent & ~closed).any():
        raise InputError(
            tr(
                "{source}: nothing was caught in the open months of its last three years, so there is no "
                "fishery of today to advise on. Check --closed-months, or keep earlier years with --where.",
                source=records.source,
            )
        )
    return CatchAndEffort(
        catch=catch,
        effort=relative / relative[recent].mean(),
        guessed=guessed,
        quiet=quiet,
        recent=recent,
        index=index,
        effort_is_known=effort is not None,
        notes=notes,
    )


def as_if_open(fishing: Array, records: Records, closure: Calendar) -> Array:
    """F or trips ``[draw, month of data]``, with each month that is partly closed today raised to all its days."""
    return fishing / closure.part_months.open_share[records.calendar]


def by_month_if_open(fishing: Array, records: Records, recent: Flags, closure: Calendar) -> Array:
    """From ``as_if_open`` to ``[draw, month]``: the mean of the last three years, with closed months filled in."""
    months = records.calendar + 1
    lately = pd.DataFrame(fishing.T[-RECENT_MONTHS:])
    by_month = lately.groupby(months[-RECENT_MONTHS:]).mean().to_numpy().T.copy()
    fished_and_open = recent & ~np.isin(months, closure.months)
    for month in closure.months:
        fished_anyway = recent & (months == month)
        alike = fished_anyway if fished_anyway.any() else fished_and_open
        by_month[:, month - 1] = fishing[:, alike].mean(axis=1)
    return by_month


def busy_part_months(records: Records, f_month: Array, recent: Flags, closure: Calendar) -> Iterator[Note]:
    """A month's fitted F is squeezed into its open days, which is wrong if the closure is newer than the data."""
    if not closure.part_months:
        return
    by_month = by_month_if_open(as_if_open(f_month[None], records, closure), records, recent, closure)[0]
    share = closure.open_share
    busiest = by_month[share == 1].max(initial=0)
    if busiest and (too_busy := (share > 0) & (by_month > _TOO_BUSY * busiest)).any():
        yield caution(
            "cohort_busy_part_month",
            "To give the catch of {months}, the open days must be fished {factor:two_figures} times as hard as "
            "the busiest open month. If those dates were not closed in the last three years, leave them out.",
            months=Calendar.of(np.flatnonzero(too_busy) + 1).label,
            factor=by_month[too_busy].max() / busiest,
        )


def _effort_and_index(records: Records, catch: Array, notes: list[Note]) -> tuple[Array | None, Array | None]:
    """An index without effort becomes the effort. Adds to ``notes``."""
    effort = records.column("effort")
    index = records.column("index")
    if index is not None and (wrong := outliers(index, records.calendar, _OUTLIER_FACTOR)).any():
        index[wrong] = np.nan
        notes.append(
            detail(
                "cohort_outlying_index",
                "The index of {months} is far out of line with the other months, and was left out.",
                months=records.listed(wrong),
            )
        )
    if effort is None and index is not None:
        effort = catch / index
        index = None
        notes.append(
            detail(
                "cohort_effort_from_index", "There is no effort, so it is taken as the catch over the index."
            )
        )
    if effort is not None and not ((effort > 0) & (catch > 0)).any():
        effort = None
    return effort, index


def _repeats_the_catch_rate(index: Array, log_rate: Array) -> bool:
    return pd.Series(log_rate).corr(pd.Series(logs(index)), min_periods=3) > _SAME_SERIES


def _outlying_rows(records: Records, catch: Array, effort: Array | None) -> tuple[Flags, Flags]:
    """The months whose catch, and those whose effort, cannot be right. Little fishing is never an outlier."""
    calendar = records.calendar
    catch_anomaly = log_anomaly(catch, calendar)
    too_much = outliers(catch, calendar, 2 * _OUTLIER_FACTOR) & (catch_anomaly > 0)
    if effort is None:
        return too_much, np.zeros(len(catch), bool)
    effort_anomaly = log_anomaly(effort, calendar)
    barely_fished = np.maximum(catch_anomaly, effort_anomaly) < np.log(_QUIET_SHARE)
    wrong_rate = outliers(positive_ratio(catch, effort), calendar, _OUTLIER_FACTOR) & ~barely_fished
    effort_is_odder = np.abs(effort_anomaly) > np.abs(catch_anomaly)
    wrong_catch = too_much | (wrong_rate & ~effort_is_odder)
    wrong_effort = (wrong_rate & effort_is_odder) | (too_much & (effort_anomaly > 1))
    return wrong_catch, wrong_effort


def _changes_of_unit(records: Records, catch: Array, effort: Array | None) -> Iterator[Note]:
    """The model would take these for changes in the stock, and fit them."""
    place = greatest_step(catch)
    factor = step_at(catch, place)
    if factor > _CATCH_STEP:
        yield blocking(
            "cohort_catch_jumps",
            "The catch changes about {factor:two_figures}-fold from {month} on, which looks like a change of unit "
            "or of fleet. Convert one period, or keep only the later one with --where.",
            factor=factor,
            month=month_label(records.months[place]),
        )
    elif effort is not None:
        place = greatest_step(effort)
        factor = step_at(effort, place)
        if min(factor, step_at(positive_ratio(catch, effort), place)) > _EFFORT_STEP:
            yield blocking(
                "cohort_effort_jumps",
                "Effort changes about {factor:two_figures}-fold from {month} on and the catch does not follow, "
                "which looks like a change of unit. Convert one period, or keep only the later one with --where.",
                factor=factor,
                month=month_label(records.months[place]),
            )


def _notes_on_gaps(records: Records, catch: Array, open_but_never_reported: Flags) -> Iterator[Note]:
    if open_but_never_reported.any():
        yield detail(
            "cohort_never_reported",
            "No year has a row for {months}, so no fishing is assumed then.",
            months=Calendar.of(records.calendar[open_but_never_reported] + 1).label,
        )
    if np.isnan(catch).any():
        yield detail(
            "cohort_gaps",
            "There is no catch for {months}. Fishing there is taken to be as in the same month of nearby years.",
            months=records.listed(np.isnan(catch)),
        )


def _notes_on_catch(records: Records, wrong: Flags, fished_when_closed: Flags) -> Iterator[Note]:
    if wrong.any():
        yield detail(
            "cohort_outlying_catch",
            "The catch of {months} is far out of line with the other months, and was left out.",
            months=records.listed(wrong),
        )
    if fished_when_closed.any():
        yield detail(
            "cohort_fished_when_closed",
            "Months that are closed today have past catches: {months}. These are fitted, but not projected.",
            months=records.listed(fished_when_closed),
        )


def _looks_closed(records: Records, share_of_good_month: Array, known_unfished: Flags) -> Iterator[Note]:
    shares = pd.Series(np.where(known_unfished, np.nan, share_of_good_month), records.calendar + 1)
    most_lately = shares.tail(RECENT_MONTHS).groupby(level=0).max()
    if months := list(most_lately.index[most_lately < _CLOSED_SHARE]):
        yield detail(
            "cohort_looks_closed",
            "Almost nothing is landed in {months}. If that is a closure, add --closed-months {numbers}.",
            months=Calendar.of(months).label,
            numbers=",".join(map(str, months)),
        )


def _notes_without_effort(records: Records, open_but_quiet: Flags) -> Iterator[Note]:
    yield detail(
        "cohort_even_effort",
        "There is no effort, so F is taken to be the same every year, with a seasonal pattern that is fitted.",
    )
    if open_but_quiet.any():
        yield detail(
            "cohort_quiet_months",
            "So little was landed in {months} that fishing is taken to have been low in proportion.",
            months=records.listed(open_but_quiet),
        )


def _notes_on_effort(records: Records, catch: Array, effort: Array, wrong: Flags) -> Iterator[Note]:
    if wrong.any():
        yield detail(
            "cohort_outlying_effort",
            "The effort of {months} is far out of line with the catch, and was left out.",
            months=records.listed(wrong),
        )
    if (no_catch := (effort > 0) & (catch == 0)).any():
        yield detail(
            "cohort_no_catch",
            "There is effort but no catch for {months}, so that effort is taken to be for other species.",
            months=records.listed(no_catch),
        )
    if (no_effort := ~(effort > 0) & (catch > 0)).any():
        yield detail(
            "cohort_no_effort",
            "There is a catch but no effort for {months}. It was filled in from the usual catch rate.",
            months=records.listed(no_effort),
        )
