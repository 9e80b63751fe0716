"""The fleet's trips, and how their catches vary, which a trip limit needs."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mse.assessment.cohort.columns import catch_role_in
from mse.assessment.cohort.dates import parts_by_month
from mse.assessment.cohort.fishing import RECENT_MONTHS, CatchAndEffort, as_if_open, by_month_if_open
from mse.assessment.cohort.options import Options
from mse.assessment.cohort.records import Records
from mse.assessment.todays_measures import ASSUMED_TRIP_CV
from mse.assessment.trip_limit import require_catch_within_limit, spread_over_months
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.streams import lognormal_cv
from mse.core.words import plain
from mse.tables.logbook.rows import is_logbook, read_logbook
from mse.tables.table import Table

_TRIP_WORDS = {"trip", "trips", "marees", "sorties", "mareas", "viajes", "salidas", "viagens"}
_NEAR_THE_LIMIT = 0.9
"""A trip that lands this share of the limit may have stopped because of it."""
_LEAST_TRIPS = 30


class FleetTrips(NamedTuple):
    """The keys ``trips`` and ``trip_cv`` of ``[today]``, and whether each came from the data."""

    by_month: Array
    """From January, were each month open throughout."""
    are_counted: bool
    cv: float
    cv_is_measured: bool


def fleet_trips(
    tables: list[Table], records: Records, fishing: CatchAndEffort, options: Options
) -> FleetTrips | None:
    """None unless an option speaks of trips. The first of ``tables`` holds the catch."""
    if (options.trip_limit, options.trips, options.trip_cv) == (None, None, None):
        return None
    if not records.catch_unit:
        message = tr(
            "{source}: the catch has no unit, so it cannot be set against kilos a trip. Name it with "
            "--column catch_kg=HEADER or --column catch_t=HEADER.",
            source=records.source,
        )
        raise InputError(f"--trip-limit: {message}")
    logged = _logged_trips(tables[0], records)
    if_open = as_if_open(fishing.effort[None], records, options.calendar)
    effort = by_month_if_open(if_open, records, fishing.recent, options.calendar)[0]
    if options.trips is None or options.trips == "effort":
        are_counted = True
        by_month = effort * _trips_per_effort(
            _trips_in_data(tables, records, logged, options), records, fishing
        )
    else:
        are_counted = False
        by_month = spread_over_months(options.trips, effort, options.calendar)
    if options.trip_limit is not None:
        lately = pd.Series(fishing.catch, records.calendar).tail(RECENT_MONTHS).groupby(level=0).mean()
        catch_kg = lately.fillna(0).to_numpy() * records.kg_per_unit
        require_catch_within_limit(catch_kg, by_month * options.calendar.open_share, options.trip_limit)
    measured = None
    if options.trip_cv is None and logged is not None:
        measured = trip_cv(logged, options.trip_limit or np.inf)
    cv = next(each for each in (options.trip_cv, measured, ASSUMED_TRIP_CV) if each is not None)
    return FleetTrips(by_month, are_counted, cv, measured is not None)


def _logged_trips(table: Table, records: Records) -> pd.DataFrame | None:
    """A row for each trip of a logbook, with its ``month`` and ``catch_kg``."""
    catch_role = catch_role_in(records.frame)
    if catch_role is None or not is_logbook(table, is_summed=False):
        return None
    logbook = read_logbook(table, catch_role)
    if logbook.trips is None:
        return None
    parts = parts_by_month(logbook.times)
    month_of_time = pd.Series(parts.month).groupby(parts.row).first().to_numpy()
    rows = pd.DataFrame(
        {"month": month_of_time[logbook.time.of_row], "catch_kg": logbook.catch * records.kg_per_unit}
    )
    trips = rows.dropna().groupby(pd.Series(logbook.trips.of_row)).agg({"month": "first", "catch_kg": "sum"})
    return trips[trips["catch_kg"] >= 0]


def _trips_in_data(
    tables: list[Table], records: Records, logged: pd.DataFrame | None, options: Options
) -> Array:
    """The trips of each month of the records; NaN where they are not known."""
    if logged is not None and options.trips is None:
        return logged.groupby("month").size().reindex(records.months).to_numpy(float)
    headers = [table.header("effort") for table in tables if table.has("effort")]
    counts_trips = options.trips == "effort" or any(
        _TRIP_WORDS & set(plain(each).split("_")) for each in headers
    )
    stated = records.tables["effort"].frame.get("effort") if "effort" in records.tables else None
    if stated is None or not counts_trips:
        message = tr(
            "nothing in {source} is known to count trips. Give the fleet's trips in a month, as in --trips 4000; "
            "or, if the table's effort counts them, --trips effort.",
            source=records.source,
        )
        raise InputError(f"--trips: {message}")
    return stated.reindex(records.months).to_numpy(float)


def _trips_per_effort(trips: Array, records: Records, fishing: CatchAndEffort) -> float:
    """Trips follow the effort that is fitted, which has its gaps filled and its outliers left out."""
    known = fishing.recent & ~fishing.guessed & (trips > 0)
    if not known.any():
        message = tr("{source} counts none in its last three years. Give a number.", source=records.source)
        raise InputError(f"--trips: {message}")
    return float(trips[known].sum() / fishing.effort[known].sum())


def trip_cv(trips: pd.DataFrame, limit_kg: float) -> float | None:
    r"""The CV of a trip's catch about its month's mean, were there no limit.

    A limit cuts off the large catches, but leaves the others and their ranks as they were. For lognormal catches,

    .. math:: \ln c_i = \mu_m + \sigma\, \Phi^{-1}\left(\frac{r_i - 1/2}{n_m}\right)

    where :math:`r_i` is a trip's rank among the :math:`n_m` of its month. So :math:`\sigma` is the slope within
    months, over the trips well under the limit, and the CV is :math:`\sqrt{e^{\sigma^2} - 1}`.

    Parameters
    ----------
    trips : DataFrame
        A row for each trip, with its ``month`` and ``catch_kg``.
    limit_kg : float
        Infinite without a limit.

    Returns
    -------
    float or None
        None if too few trips are under the limit.
    """
    landed = trips[trips["catch_kg"] > 0]
    by_month = landed.groupby("month")["catch_kg"]
    score = ndtri((by_month.rank() - 0.5) / by_month.transform("size"))
    points = pd.DataFrame({"score": score, "log": np.log(landed["catch_kg"])})
    points = points[landed["catch_kg"] < _NEAR_THE_LIMIT * limit_kg]
    within = points - points.groupby(landed["month"]).transform("mean")
    if np.count_nonzero(within["score"]) < _LEAST_TRIPS:
        return None
    sd = (within["score"] * within["log"]).sum() / (within["score"] ** 2).sum()
    return round(float(lognormal_cv(np.array(sd))), 3)
