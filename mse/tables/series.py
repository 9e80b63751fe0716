"""Catch, effort and indices through time: sorted, checked, and in known units."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mse.core.arrays import Array, Flags, Ints, Labels, first_true, ratio
from mse.core.errors import InputError
from mse.core.messages import tr, tr_n, translatable
from mse.core.notes import caution
from mse.tables.logbook.kinds import require_one_species
from mse.tables.logbook.rows import is_logbook, read_logbook
from mse.tables.logbook.time_parts import require_a_step_for_parts
from mse.tables.logbook.timeline import Timeline, timeline_of
from mse.tables.new_year import start_year
from mse.tables.periods import Periods, periods_of
from mse.tables.season_months import within_season
from mse.tables.slips import slip_cautions
from mse.tables.stand_ins import effort_question, spare_numbers
from mse.tables.table import Table

_CATCH_UNITS = {"catch_n": "animals", "catch": "", "catch_t": "t", "catch_kg": "kg"}
"""The roles of a catch, the preferred first."""
_MEAN_WEIGHT_UNITS_IN_A_TONNE = {"mean_weight_kg": 1e3, "mean_weight_g": 1e6}
_REPEATED = {
    "day": translatable("this day is also on line {line}."),
    "week": translatable("this week is also on line {line}."),
    "month": translatable("this month is also on line {line}."),
    "year": translatable("this year is also on line {line}."),
}
_MISSING = {
    "day": translatable("{count} day(s) are missing after {after}."),
    "week": translatable("{count} week(s) are missing after {after}."),
    "month": translatable("{count} month(s) are missing after {after}."),
    "year": translatable("{count} year(s) are missing after {after}."),
}


@dataclass(frozen=True)
class CatchSeries:
    """Catch, effort and indices: a row for each period, in order, with no period missing inside a season."""

    source: str
    lines: Ints
    """Each row's line in the file."""
    periods: Periods
    season: Labels
    """Each row's label; empty text where the table is one unnamed season."""
    catch: Array
    """In the file's unit, which is ``catch_unit``: ``animals``, ``t``, ``kg``, or empty if it is not stated."""
    catch_unit: str
    catch_n: Array | None
    """In animals, if the table gives them or a mean weight; likewise ``catch_t``, in tonnes."""
    catch_t: Array | None
    effort: Array | None
    indices: dict[str, Array]
    """The table's own indices by role, NaN where missing. See ``catch_rates``."""
    spare_columns: tuple[str, ...] = ()
    """Where there is neither effort nor index, the columns of numbers that might be one."""

    def __len__(self) -> int:
        return len(self.lines)

    def fault(self, row: int, message: str) -> InputError:
        """An error to raise, placed at a row's line and period."""
        place = tr("line {line} ({period})", line=self.lines[row], period=self.periods.labels[row])
        return InputError(f"{self.source}: {place}: {message}")

    def take(self, rows: Ints) -> "CatchSeries":
        """Those rows, in that order."""
        return _regrouped(
            self, rows, amounts=lambda values: values[rows], indices=lambda values: values[rows]
        )

    def seasons(self) -> dict[str, "CatchSeries"]:
        """Each season by its label, in order."""
        return {
            str(label): self.take(np.flatnonzero(self.season == label))
            for label in dict.fromkeys(self.season)
        }

    def numbers_caught(self) -> Array:
        """For models of numbers. A catch of no stated unit is taken as it is."""
        if self.catch_n is not None:
            return self.catch_n
        if not self.catch_unit:
            return self.catch
        message = tr(
            "the catch is a weight, but this model counts animals. "
            "Add a column mean_weight_kg or mean_weight_g, or give catch_n."
        )
        raise InputError(f"{self.source}: {message}")

    def catch_rates(self, catch: Array) -> dict[str, Array]:
        """The table's indices or, without any, ``catch`` over effort. A period with no fishing has NaN."""
        if self.indices:
            return self.indices
        if self.effort is None:
            raise InputError(f"{self.source}: {effort_question(self.spare_columns)}")
        return {"index": ratio(catch, self.effort)}

    def require_points(self, values: Array, least: int, other_fix: str = "") -> None:
        """Refuse a fit unless at least that many of ``values`` are not missing."""
        count = int(np.isfinite(values).sum())
        if count < least:
            place = tr("lines {first}–{last}", first=self.lines.min(), last=self.lines.max())
            message = tr_n(
                "only {count} period has data, too few to fit. Give at least {least}.",
                "only {count} periods have data, too few to fit. Give at least {least}.",
                count,
                least=least,
            )
            raise InputError(f"{self.source}: {place}: {message} {other_fix}".rstrip())


def read_series(
    table: Table, *, step: str | None = None, first_month: int | None = None, last_month: int | None = None
) -> CatchSeries:
    """Read a table's catch, effort and indices, and refuse a period that is missing or repeated.

    Parameters
    ----------
    table : Table
        It needs a time and a catch. Its rows may be in any order. Those of a logbook are added up, and
        what that involved is added to its ``remarks``.
    step : {"day", "week", "month", "year"}, optional
        Sum rows into periods of this length. Indices are averaged, weighted by effort if there is any.
    first_month, last_month : int, optional
        The months of the fishing season, from 1 to 12; others are left out. Unless the table has a season
        column, each season is then labelled by the year in which it starts. Without ``last_month``, it lasts a year.

    Returns
    -------
    CatchSeries
    """
    logbook = None
    if is_logbook(table, is_summed=bool(step)):
        logbook = read_logbook(table, _catch_roles(table)[0])
        if step is None:
            require_one_species(logbook.labels, table.source, logbook.periods.step)
        for note in logbook.notes:
            table.remark(note)
        table = logbook.times
    table, periods, season = within_season(table, periods_of(table, step), first_month, last_month)
    order = _time_order(periods, season)
    if logbook is None:
        _remark_on_species(table)
        if not step:
            require_a_step_for_parts(table, periods)
        series = _in_file_order(table, periods, season).take(order)
        series = _summed(series) if step else series
    else:
        series = _of_logbook(timeline_of(logbook, table, periods, season, order))
    _check_sequence(series)
    for note in slip_cautions(
        series.catch, series.effort, step=periods.step, lines=series.lines, labels=series.periods.labels
    ):
        table.remark(note)
    if series.effort is None and not series.indices:
        return replace(series, spare_columns=tuple(spare_numbers(table)))
    return series


def _remark_on_species(table: Table) -> None:
    """Species that share no period make no logbook, but may still not be one stock."""
    for header in table.cells:
        if table.meaning(header).role != "species":
            continue
        if len(names := sorted(set(table.texts(header)) - {""})) > 1:
            table.remark(
                caution(
                    "table_species_in_turn",
                    "The rows are of several species ({names:first_few}). Unless they are one stock, keep one with "
                    '--where "{header}=={first}".',
                    names=names,
                    header=header,
                    first=names[0],
                )
            )


def _time_order(periods: Periods, season: Labels) -> Ints:
    """Seasons go by their dates or, where each restarts the count of weeks, by their labels."""
    labels, season_of_row = np.unique(season, return_inverse=True)
    if periods.year is None:
        starts = np.array([float(label if label.isdecimal() else start_year(label) or 0) for label in labels])
    else:
        starts = np.array([periods.x[season_of_row == each].min() for each in range(len(labels))])
    return np.lexsort((periods.number, season_of_row, starts[season_of_row]))


def _in_file_order(table: Table, periods: Periods, season: Labels) -> CatchSeries:
    effort = _amounts(table, "effort") if table.has("effort") else None
    indices = {role: _amounts(table, role) for role in table.index_roles()}
    catches = _catches(table, effort)
    main_role, catch = next(iter(catches.items()))
    if effort is not None:
        effort = _checked_effort(table, effort, catch, may_be_missing=bool(indices))
    catch_n, catch_t = _numbers_and_tonnes(table, catches, is_fished=catch > 0)
    return CatchSeries(
        source=table.source,
        lines=table.lines,
        periods=periods,
        season=season,
        catch=catch,
        catch_unit=_CATCH_UNITS[main_role],
        catch_n=catch_n,
        catch_t=catch_t,
        effort=effort,
        # Spreadsheets write 0 for the catch rate of a month in which nobody fished.
        indices={
            role: np.where((index == 0) & (catch == 0), np.nan, index) for role, index in indices.items()
        },
    )


def _of_logbook(timeline: Timeline) -> CatchSeries:
    summing = timeline.summing
    table = summing.logbook.table
    catches = summing.catches(_catch_roles(table))
    main_role, catch = next(iter(catches.items()))
    catch_n, catch_t = summing.numbers_and_tonnes(catches)
    return CatchSeries(
        source=table.source,
        lines=timeline.lines,
        periods=timeline.periods,
        season=timeline.season,
        catch=catch,
        catch_unit=_CATCH_UNITS[main_role],
        catch_n=catch_n,
        catch_t=catch_t,
        effort=summing.effort(),
        indices={role: summing.mean_index(role) for role in table.index_roles()},
    )


def _catch_roles(table: Table) -> list[str]:
    named = [role for role in _CATCH_UNITS if table.named_by_user(role)]
    return named or [role for role in _CATCH_UNITS if table.has(role)] or ["catch"]


def _amounts(table: Table, role: str) -> Array:
    return table.numbers(role, missing_ok=True, least=0)


def _catches(table: Table, effort: Array | None) -> dict[str, Array]:
    """Each column of catch by role, the preferred first. Where effort is 0, a missing catch is 0."""
    catches = {role: _amounts(table, role) for role in _catch_roles(table)}
    for role, catch in catches.items():
        missing = np.isnan(catch) if effort is None else np.isnan(catch) & (effort != 0)
        if (row := first_true(missing)) is not None:
            raise table.fault(
                row, role, tr("the catch is missing. Give it, or 0 for a period without fishing.")
            )
    return {role: np.nan_to_num(catch) for role, catch in catches.items()}


def _checked_effort(table: Table, effort: Array, catch: Array, *, may_be_missing: bool) -> Array:
    """Where the catch is 0, a missing effort is 0."""
    lacking = effort == 0
    if not may_be_missing:
        lacking |= np.isnan(effort)
    if (row := first_true((catch > 0) & lacking)) is not None:
        raise table.fault(
            row, "effort", tr("there is a catch but no effort. Give the effort of this period.")
        )
    return np.where(np.isnan(effort) & (catch == 0), 0.0, effort)


def _numbers_and_tonnes(
    table: Table, catches: dict[str, Array], is_fished: Flags
) -> tuple[Array | None, Array | None]:
    """The catch in animals and in tonnes. A mean weight gives either from the other."""
    catch_n = catches.get("catch_n")
    catch_t = catches["catch_kg"] / 1000 if "catch_kg" in catches else catches.get("catch_t")
    weight_role = next((role for role in _MEAN_WEIGHT_UNITS_IN_A_TONNE if table.has(role)), None)
    if weight_role and catch_n is None and catch_t is not None:
        catch_n = catch_t / _mean_weight_t(table, weight_role, is_fished)
    elif weight_role and catch_t is None and catch_n is not None:
        catch_t = catch_n * _mean_weight_t(table, weight_role, is_fished)
    return catch_n, catch_t


def _mean_weight_t(table: Table, role: str, is_fished: Flags) -> Array:
    """It is 1 where nothing was caught, so that it can be divided by."""
    weight_t = _amounts(table, role) / _MEAN_WEIGHT_UNITS_IN_A_TONNE[role]
    if (row := first_true(is_fished & ~(weight_t > 0))) is not None:
        raise table.fault(row, role, tr("there is a catch but no mean weight. Give one above 0."))
    return np.where(is_fished, weight_t, 1.0)


def _regrouped(
    series: CatchSeries, rows: Ints, *, amounts: Callable[[Array], Array], indices: Callable[[Array], Array]
) -> CatchSeries:
    """With the periods of ``rows``, and each column of catch and effort, or each index, put through a function."""
    return replace(
        series,
        lines=series.lines[rows],
        periods=series.periods.take(rows),
        season=series.season[rows],
        catch=amounts(series.catch),
        catch_n=None if series.catch_n is None else amounts(series.catch_n),
        catch_t=None if series.catch_t is None else amounts(series.catch_t),
        effort=None if series.effort is None else amounts(series.effort),
        indices={role: indices(index) for role, index in series.indices.items()},
    )


def _summed(series: CatchSeries) -> CatchSeries:
    """The rows of one period, as one row."""
    starts_a_period = (np.diff(series.periods.number) != 0) | (series.season[1:] != series.season[:-1])
    starts = np.flatnonzero(np.concatenate([[True], starts_a_period]))
    effort = 1.0 if series.effort is None else np.nan_to_num(series.effort)

    def total(values: Array) -> Array:
        return np.add.reduceat(values, starts)

    def weighted_mean(index: Array) -> Array:
        weights = np.where(np.isfinite(index), effort, 0.0)
        return ratio(total(np.nan_to_num(index) * weights), total(weights))

    return _regrouped(series, starts, amounts=total, indices=weighted_mean)


def _check_sequence(series: CatchSeries) -> None:
    gaps = np.diff(series.periods.number)
    before = first_true((gaps != 1) & (series.season[1:] == series.season[:-1]))
    if before is None:
        return
    step = series.periods.step
    if gaps[before] == 0:
        fault = tr(_REPEATED[step], line=series.lines[before])
        fix = tr("Keep one, choose rows with --where, or add them up with --step {step}.", step=step)
    else:
        fault = tr(_MISSING[step], count=gaps[before] - 1, after=series.periods.labels[before])
        fix = tr(
            "Add a row for each, with a catch of 0 if nobody fished, or mark separate seasons in a season column."
        )
    raise series.fault(before + 1, f"{fault} {fix}")
