"""From a user's table to the seasons of the depletion model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mse.assessment.depletion.equations import SeasonData, season_data
from mse.assessment.depletion.options import STEP_MONTHS, Options
from mse.core.arrays import Array, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, detail
from mse.tables.periods import require_a_step
from mse.tables.season_months import earliest_month
from mse.tables.series import CatchSeries, read_series
from mse.tables.table import Table

_LEAST_POINTS = 3
_LONGEST_MONTHS = 12.5


class FishingSeason(NamedTuple):
    """One season, as it was recorded and as the model takes it."""

    label: str
    series: CatchSeries
    months: Ints
    """The calendar month of each step."""
    indices: Array
    """``[index, step]``; NaN where there is none."""
    data: SeasonData

    @property
    def step(self) -> str:
        """``week`` or ``month``."""
        return self.series.periods.step


class SeasonsRead(NamedTuple):
    """The seasons that can be fitted, and notes on what was left out."""

    seasons: list[FishingSeason]
    index_names: list[str]
    notes: list[Note]


def read_seasons(table: Table, options: Options) -> SeasonsRead:
    """Cut a table into seasons, leaving out those that it holds only in part or with too few data."""
    notes: list[Note] = []
    first_month = _first_month(table, options)
    by_season = _read_steps(table, options, first_month).seasons()

    if len(by_season) > 1 and first_month and not table.has("season"):
        partial = _partial_seasons(by_season, first_month, options)
        notes += _leaving_out_partial(partial, by_season, table)
        by_season = {label: series for label, series in by_season.items() if label not in partial}

    indices = {label: _indices(series) for label, series in by_season.items()}
    for series in by_season.values():
        notes += _unsuccessful_steps(series)
    thin = _thin_seasons(by_season, indices)
    notes += _leaving_out_thin(thin, by_season, table)
    indices = {label: by_name for label, by_name in indices.items() if label not in thin}

    every_name = list(next(iter(indices.values())))
    names = [name for name in every_name if any(np.isfinite(each[name]).any() for each in indices.values())]
    if empty := [name for name in every_name if name not in names]:
        notes.append(
            detail("depletion_empty_indices", "Left out for having no values: {names:listed}.", names=empty)
        )
    seasons = [
        _fishing_season(label, by_season[label], np.array([by_name[name] for name in names]), options)
        for label, by_name in indices.items()
    ]
    return SeasonsRead(seasons, names, notes)


def _first_month(table: Table, options: Options) -> int | None:
    """As given. If only the last month is, seasons open in the month of the first row."""
    if options.first_month is None and options.last_month and not table.has("season"):
        return earliest_month(table, options.step)
    return options.first_month


def _read_steps(table: Table, options: Options, first_month: int | None) -> CatchSeries:
    last_month = options.last_month
    if (first_month or last_month) and earliest_month(table, options.step) is None:
        # With no calendar, the first month places the first row, and the last can only end a forecast.
        first_month, last_month = None, None if options.forecasts else last_month
    series = read_series(table, step=options.step, first_month=first_month, last_month=last_month)
    require_a_step(series.periods, table, "month")
    step = series.periods.step
    if step in STEP_MONTHS:
        return series
    if step == "day":
        message = tr("its rows are by day, which this model cannot use. Add them up with --step week.")
    else:
        message = tr("its rows are by {step}, which this model cannot use. Give months or weeks.", step=step)
    raise InputError(f"{table.source}: {message}")


def _partial_seasons(by_season: dict[str, CatchSeries], first_month: int, options: Options) -> list[str]:
    """Those that start late or end early. The last may still be running, if it is to be forecast."""
    month_before_first = (first_month - 2) % 12 + 1
    last_month = options.last_month or month_before_first
    running = list(by_season)[-1] if options.forecasts else None
    partial = []
    for label, series in by_season.items():
        months = series.periods.month
        if months is None:
            continue
        ends_early = months[-1] != last_month and label != running
        if months[0] != first_month or ends_early:
            partial.append(label)
    return partial


def _leaving_out_partial(
    partial: list[str], by_season: dict[str, CatchSeries], table: Table
) -> Iterator[Note]:
    if len(partial) == len(by_season):
        message = tr(
            "no season can be fitted: the table holds only part of them. Check the rows and the months."
        )
        raise InputError(f"{table.source}: {message}")
    if partial:
        yield detail(
            "depletion_partial_seasons",
            "Seasons left out because the table holds only part of them: {seasons:listed}.",
            seasons=partial,
        )


def _indices(series: CatchSeries) -> dict[str, Array]:
    """By name, with NaN in place of 0."""
    indices = series.catch_rates(series.numbers_caught())
    for name, index in indices.items():
        contradicted = np.flatnonzero((index == 0) & (series.catch > 0))
        if contradicted.size:
            message = tr(
                "the {name} is 0, but there is a catch. If 0 means unknown, add --zero-is-missing.", name=name
            )
            raise series.fault(int(contradicted[0]), message)
    return {name: np.where(index > 0, index, np.nan) for name, index in indices.items()}


def _unsuccessful_steps(series: CatchSeries) -> Iterator[Note]:
    for index in series.catch_rates(series.numbers_caught()).values():
        for period in series.periods.labels[index == 0]:
            yield detail(
                "depletion_effort_without_catch",
                "{period} has effort but no catch, so it gives no index.",
                period=str(period),
            )


def _thin_seasons(by_season: dict[str, CatchSeries], indices: dict[str, dict[str, Array]]) -> list[str]:
    """Those with no catch, or too few steps with an index. An only season with too few is an error."""
    thin = []
    for label, series in by_season.items():
        has_index = np.isfinite(list(indices[label].values())).any(axis=0)
        if len(by_season) == 1:
            series.require_points(np.where(has_index, 1.0, np.nan), _LEAST_POINTS)
        if has_index.sum() < _LEAST_POINTS or not series.catch.any():
            thin.append(label)
    return thin


def _leaving_out_thin(thin: list[str], by_season: dict[str, CatchSeries], table: Table) -> Iterator[Note]:
    if len(thin) == len(by_season):
        message = tr(
            "no season can be fitted: they have no catch, or under {least} index values. "
            "Check the rows and the months.",
            least=_LEAST_POINTS,
        )
        raise InputError(f"{table.source}: {message}")
    if thin:
        yield detail(
            "depletion_thin_seasons",
            "Seasons left out because they have no catch, or under {least} index values: {seasons:listed}.",
            least=_LEAST_POINTS,
            seasons=thin,
        )


def _fishing_season(label: str, series: CatchSeries, indices: Array, options: Options) -> FishingSeason:
    periods = series.periods
    if len(series) * STEP_MONTHS[periods.step] > _LONGEST_MONTHS:
        message = tr(
            "{first} to {last} is more than one season. Split it with --first-month and --last-month or a "
            "season column, or choose with --where.",
            first=periods.labels[0],
            last=periods.labels[-1],
        )
        raise InputError(f"{series.source}: {message}")
    months = _calendar_months(series, options)
    data = with_monthly_rates(series.numbers_caught(), indices, months, periods.step, options)
    return FishingSeason(label, series, months, indices, data)


def _calendar_months(series: CatchSeries, options: Options) -> Ints:
    """The month in which the middle of each step falls."""
    periods = series.periods
    if periods.month is not None:
        return periods.month
    if options.first_month is None and options.has_second_pulse:
        message = tr(
            "the rows have no dates, so the second pulse cannot be placed. "
            "Give the month of the first row with --first-month, or use --pulse 0."
        )
        raise InputError(f"{series.source}: {message}")
    months_elapsed = ((np.arange(len(series)) + 0.5) * STEP_MONTHS[periods.step]).astype(int)
    return ((options.first_month or 1) - 1 + months_elapsed) % 12 + 1


def with_monthly_rates(
    catch_n: Array, indices: Array, months: Ints, step: str, options: Options
) -> SeasonData:
    """A season's data, with the options' monthly mortality and second pulse shared among its steps."""
    length = STEP_MONTHS[step]
    mortality = _by_step(options.natural_mortality, "natural_mortality", months) * length
    pulse_mortality = None
    if options.pulse_mortality is not None:
        pulse_mortality = _by_step(options.pulse_mortality, "pulse_mortality", months) * length
    return season_data(
        catch_n,
        indices,
        mortality,
        pulse=np.array(options.pulse)[months - 1] * length,
        pulse_mortality=pulse_mortality,
        errors=options.errors,
        variance_ratio=options.variance_ratio,
    )


def _by_step(rates: float | tuple[float, ...], option: str, months: Ints) -> Array:
    """The rate of each step's month, from one rate or from one for each month since the opening."""
    if not isinstance(rates, tuple):
        return np.full(len(months), rates)
    months_elapsed = np.concatenate([[0], np.cumsum(np.diff(months) != 0)])
    season_months = months_elapsed[-1] + 1
    if len(rates) < min(season_months, 12):
        raise InputError(
            tr(
                "{option} has {count} values, but the season has {months} months. "
                "Give one value, or one for each month from the opening.",
                option=option,
                count=len(rates),
                months=season_months,
            )
        )
    return np.take(np.array(rates), months_elapsed, mode="clip")
