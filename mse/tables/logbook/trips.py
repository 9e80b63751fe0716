"""The effort of each row of a logbook: counted as trips, or stated and counted once for each trip."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, Ints, ratio
from mse.core.notes import Note, caution, detail
from mse.tables.logbook.groups import Groups, Names, grouped

_NEARLY_ALL = 0.95
_SAMPLE_ROWS = 50_000
_LONGEST_BREAK_DAYS = 20
"""A trip's identifier that returns after longer than this is another trip's, as numbering restarts."""
_MOST_DAYS_OF_A_TRIP = 7


class RowEffort(NamedTuple):
    """Effort that can be added up over any rows."""

    effort: Array
    """Each row's part of its trip's effort; 0 where that is not known."""
    is_known: Flags
    """The rows whose catch belongs in a catch rate."""
    notes: list[Note]


def trips_of(labels: Mapping[str, Names], when: Groups, day: Ints | None) -> Groups | None:
    """Each row's trip: by its identifier, or else its boat's day. None if the table cannot tell trips apart.

    ``when`` groups the rows by their time, and ``day`` is given if that time is a day.
    """
    vessel = labels.get("vessel")
    boat_days = None
    if vessel is not None and day is not None:
        boat_days = _named_or_alone(vessel).split_by(when)
    if "trip" not in labels:
        return boat_days
    trip = labels["trip"]
    # Beside the totals of a week or a month, small numbers under such a header count trips.
    if day is None and vessel is None and trip.names and all(len(name) < 5 for name in trip.names):
        return None
    trips = trip.groups if vessel is None else trip.groups.split_by(vessel.groups)
    trips = trips.split_by(when) if day is None else _split_where_reused(trips, when, day)
    unnumbered = trip.is_blank[trip.groups.of_row]
    if unnumbered.any():
        others = np.arange(len(unnumbered)) if boat_days is None else boat_days.of_row
        trips = grouped(np.where(unnumbered, trips.size + others, trips.of_row))
    return trips


def _named_or_alone(vessel: Names) -> Groups:
    """Rows without a boat's name cannot be taken for one boat."""
    unnamed = vessel.is_blank[vessel.groups.of_row]
    if not unnamed.any():
        return vessel.groups
    return grouped(np.where(unnamed, vessel.groups.size + np.arange(len(unnamed)), vessel.groups.of_row))


def _split_where_reused(trips: Groups, when: Groups, day: Ints) -> Groups:
    trip_days = trips.split_by(when)
    if trip_days.size == trips.size:
        return trips
    first = trip_days.starts()
    trip, days = trips.of_row[first], day[first]
    order = np.lexsort((days, trip))
    is_new = (np.diff(trip[order], prepend=-1) != 0) | (np.diff(days[order], prepend=0) > _LONGEST_BREAK_DAYS)
    number = np.empty(trip_days.size, int)
    number[order] = np.cumsum(is_new) - 1
    # Either the trips of each day or month are numbered anew, or they are so long that days measure effort better.
    if np.median(np.bincount(number)[number]) > _MOST_DAYS_OF_A_TRIP:
        return trip_days
    return grouped(number[trip_days.of_row])


def counted_trips(source: str, trips: Groups, catch: Array, *, by_identifier: bool) -> RowEffort:
    """One unit of effort for each trip. A credit note on its own is no trip."""
    was_fished = trips.any(catch >= 0)
    effort = _shared(trips, was_fished.astype(float), catch)
    count = int(was_fished.sum())
    if by_identifier:
        note = detail(
            "logbook_trips_by_identifier",
            "{source}: there is no effort, so its {count:,} trips were counted. Trips that landed nothing are "
            "missed unless they have a row.",
            source=source,
            count=count,
        )
    else:
        note = detail(
            "logbook_trips_by_day",
            "{source}: there is no effort, so each boat's day was counted as one trip: {count:,} in all. Trips "
            "that landed nothing are missed unless they have a row.",
            source=source,
            count=count,
        )
    return RowEffort(effort, ~np.isnan(catch), [note])


def stated_effort(
    source: str,
    effort: Array,
    catch: Array,
    *,
    labels: Mapping[str, Names],
    when: Groups,
    trips: Groups | None,
) -> RowEffort:
    """The table's own effort. Where each row of a trip repeats the trip's effort, that counts once."""
    # Effort of 0 beside a catch is a blank, and a credit note's is that of the sale that it corrects.
    effort = np.where(((effort == 0) & (catch > 0)) | (catch < 0), np.nan, effort)
    is_given = ~np.isnan(effort)
    by_row = RowEffort(np.where(is_given & ~np.isnan(catch), effort, 0.0), is_given | (catch < 0), [])
    is_itemised = "grade" in labels or "species" in labels
    if trips is None and not is_itemised:
        return by_row

    outings = _outings(labels, when, trips)
    if trips is not None and "trip" in labels:
        whole = trips.split_by(*(labels[role].groups for role in ("gear",) if role in labels))
        if whole.size < outings.size and _is_of_whole_trips(effort, whole, outings, labels):
            outings = whole
    if not _repeats_within(outings, effort):
        return by_row
    is_clear = is_itemised and _are_itemised(outings, labels)
    if not (is_clear or _varies_for_a_boat(effort, labels) or _is_written_once(outings, is_given)):
        return by_row._replace(notes=[_same_effort_added(source)])

    of_outing, differs = _values_by_group(outings, effort)
    if differs.any():
        # A boat that went out twice in a day has each of its efforts once.
        rows = np.flatnonzero(differs[outings.of_row] & is_given)
        rows = rows[grouped(outings.of_row[rows]).split_by(grouped(effort[rows])).starts()]
        of_outing[differs] = np.bincount(outings.of_row[rows], effort[rows], outings.size)[differs]
    is_known = outings.any(is_given)[outings.of_row] | (catch < 0)
    is_sure = is_clear or _is_written_once(outings, is_given)
    return RowEffort(_shared(outings, of_outing, catch), is_known, [_counted_once(source, is_sure=is_sure)])


def _outings(labels: Mapping[str, Names], when: Groups, trips: Groups | None) -> Groups:
    """The rows that could share one effort: those of a trip's day, or of a fleet's period, with one gear."""
    if trips is None:
        start, roles = when, ["gear", "vessel", "fleet", "port", "area"]
    else:
        start, roles = trips.split_by(when) if "trip" in labels else trips, ["gear"]
    return start.split_by(*(labels[role].groups for role in roles if role in labels))


def _sampled(groups: Groups) -> tuple[Groups, Ints]:
    """Enough whole groups, from all through the table, to show its habits; and their rows."""
    stride = 1 + len(groups.of_row) // _SAMPLE_ROWS
    is_sampled = np.arange(groups.size) % stride == 0
    rows = np.flatnonzero(is_sampled[groups.of_row])
    return Groups(groups.of_row[rows] // stride, int(is_sampled.sum())), rows


def _repeats_within(groups: Groups, effort: Array) -> bool:
    """Whether nearly every group of several rows has only one value of effort, leaving blanks aside."""
    groups, rows = _sampled(groups)
    effort = effort[rows]
    several = (np.bincount(groups.of_row, minlength=groups.size) > 1) & groups.any(~np.isnan(effort))
    if not several.any():
        return False
    _, differs = _values_by_group(groups, effort)
    return bool((~differs[several]).mean() >= _NEARLY_ALL)


def _values_by_group(groups: Groups, effort: Array) -> tuple[Array, Flags]:
    """One of each group's values, or 0 if it has none; and whether it has others."""
    is_given = ~np.isnan(effort)
    value = np.zeros(groups.size + 1)
    value[np.where(is_given, groups.of_row, -1)] = effort
    return value[:-1], groups.any(is_given & (effort != value[groups.of_row]))


def _is_of_whole_trips(effort: Array, trips: Groups, days: Groups, labels: Mapping[str, Names]) -> bool:
    """Whether a trip of several days repeats its whole effort on each, and does not give each day's own."""
    is_long = (trips.total(days.starts()) > 1)[trips.of_row]
    return _repeats_within(trips, np.where(is_long, effort, np.nan)) and _varies_for_a_boat(effort, labels)


def _are_itemised(outings: Groups, labels: Mapping[str, Names]) -> bool:
    """Whether it is grades or species that give a trip several rows."""
    outings, rows = _sampled(outings)
    kinds = [labels[role].groups for role in ("grade", "species") if role in labels]
    items = outings.split_by(*(Groups(each.of_row[rows], each.size) for each in kinds))
    return items.size - outings.size > len(outings.of_row) - items.size


def _varies_for_a_boat(effort: Array, labels: Mapping[str, Names]) -> bool:
    """If it does from trip to trip but never within one, it is the trip's effort and not each haul's."""
    boats = labels["vessel"].groups if "vessel" in labels else Groups(np.zeros(len(effort), int), 1)
    return not _repeats_within(boats, effort)


def _is_written_once(outings: Groups, is_given: Flags) -> bool:
    """Whether, as a habit, only one row of a trip has its effort."""
    several = np.bincount(outings.of_row, minlength=outings.size) > 1
    return bool(several.sum() > 2 and (outings.total(is_given)[several] <= 1).mean() >= _NEARLY_ALL)


def _shared(groups: Groups, amount: Array, catch: Array) -> Array:
    """Each group's amount, shared among its rows as its catch is, so that a trip over two periods is in both."""
    is_landing = catch >= 0
    weight = np.where(is_landing, catch, 0.0)
    total = groups.total(weight)
    if not total.all():
        weight += is_landing & (total == 0)[groups.of_row]
        total = groups.total(weight)
    return weight * np.nan_to_num(ratio(amount, total))[groups.of_row]


def _same_effort_added(source: str) -> Note:
    return caution(
        "logbook_same_effort_added",
        "{source}: rows of one trip have the same effort, which was added up as if each were a haul. If it is "
        "the whole trip's, leave it on one row of each trip.",
        source=source,
    )


def _counted_once(source: str, *, is_sure: bool) -> Note:
    if is_sure:
        return detail(
            "logbook_effort_once",
            "{source}: a trip's effort was counted once for all of its rows.",
            source=source,
        )
    return caution(
        "logbook_effort_once_in_doubt",
        "{source}: rows of one trip have the same effort, which was counted once. If each is a haul with its "
        "own effort, number the hauls in a trip column.",
        source=source,
    )
