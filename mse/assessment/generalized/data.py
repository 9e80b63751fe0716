"""Read the catch and effort of a generalized depletion fit, and place the pulses that the user gave."""

import numpy as np

from mse.assessment.generalized.equations import CatchAndEffort, Pulses
from mse.assessment.generalized.options import WEEKS_IN_STEP, Options
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.tables.periods import require_a_step
from mse.tables.series import CatchSeries, read_series
from mse.tables.table import Table

_SPARE_POINTS = 4
_PULSE_OUTSIDE = {
    "day": translatable(
        "a pulse in day {time} is not at one place inside this season. "
        "Give a day after {first} and no later than {last}."
    ),
    "week": translatable(
        "a pulse in week {time} is not at one place inside this season. "
        "Give a week after {first} and no later than {last}."
    ),
    "month": translatable(
        "a pulse in month {time} is not at one place inside this season. "
        "Give a month after {first} and no later than {last}."
    ),
}


def read_periods(table: Table, options: Options) -> CatchSeries:
    """Every season's rows, by day, week or month."""
    series = read_series(table, step=options.step, first_month=options.first_month)
    require_a_step(series.periods, table, "week")
    if series.periods.step not in WEEKS_IN_STEP:
        message = tr("its rows are by year, too long for depletion. Give days or weeks.")
        raise InputError(f"{table.source}: {message}")
    return series


def catch_and_effort(rows: CatchSeries, options: Options) -> CatchAndEffort:
    """One season's data, which must be enough for the parameters to be fitted."""
    if rows.effort is None:
        message = tr("there is no effort. Add it, or name it with --column effort=HEADER.")
        raise InputError(f"{rows.source}: {message}")
    for row in np.flatnonzero(np.isnan(rows.effort)):
        raise rows.fault(int(row), tr("there is a catch but no effort. Give the effort of this period."))
    catch = rows.numbers_caught()
    parameters = len(Pulses().parameter_names) + options.pulse_count - len(options.fixed)
    rows.require_points(np.where(catch > 0, catch, np.nan), parameters + _SPARE_POINTS)
    return CatchAndEffort(catch, rows.effort)


def given_pulses(rows: CatchSeries, options: Options) -> Pulses:
    """The options' timings, as steps of this season."""
    return Pulses(
        recruitment=tuple(sorted(_step_at(rows, time) for time in options.recruit_at)),
        emigration=tuple(sorted(_step_at(rows, time) for time in options.emigrate_at)),
    )


def _step_at(rows: CatchSeries, time: int) -> int:
    fished = np.flatnonzero(rows.catch > 0)
    matches = np.flatnonzero(rows.periods.time == time)
    if len(matches) != 1 or not fished[0] < matches[0] <= fished[-1]:
        first, last = rows.periods.time[fished[[0, -1]]]
        raise rows.fault(0, tr(_PULSE_OUTSIDE[rows.periods.step], time=time, first=first, last=last))
    return int(matches[0])
