"""Catch, effort and indices through time: sorted, checked, and in known units."""

from dataclasses import dataclass

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.errors import InputError
from mse.tables.periods import Periods, periods_of
from mse.tables.table import Table

_CATCH_UNITS = {"catch_n": "animals", "catch": "", "catch_t": "t", "catch_kg": "kg"}


@dataclass(frozen=True)
class Series:
    """A row for each period, in order, with no period missing inside a season."""

    source: str
    lines: Ints
    periods: Periods
    season: np.ndarray
    """Each row's label; empty text where the table is one unnamed season."""
    catch: Array
    """In the file's unit, which is ``catch_unit``: ``animals``, ``t``, ``kg``, or empty if it is not stated."""
    catch_unit: str
    catch_n: Array | None
    catch_t: Array | None
    effort: Array | None
    indices: dict[str, Array]
    """The table's own indices by role, NaN where missing. See ``catch_rates``."""

    def __len__(self) -> int:
        return len(self.lines)

    def fault(self, row: int, message: str) -> InputError:
        return InputError(f"{self.source}: line {self.lines[row]} ({self.periods.labels[row]}): {message}")

    def take(self, rows: Ints) -> "Series":
        def part(values: Array | None) -> Array | None:
            return None if values is None else values[rows]

        indices = {name: values[rows] for name, values in self.indices.items()}
        amounts = part(self.catch_n), part(self.catch_t), part(self.effort)
        head = self.source, self.lines[rows], self.periods.take(rows), self.season[rows]
        return Series(*head, self.catch[rows], self.catch_unit, *amounts, indices)

    def seasons(self) -> dict[str, "Series"]:
        return {
            str(label): self.take(np.flatnonzero(self.season == label))
            for label in dict.fromkeys(self.season)
        }

    def numbers_caught(self) -> Array:
        """For models of numbers. A catch of no stated unit is taken as it is."""
        if self.catch_n is not None or not self.catch_unit:
            return self.catch if self.catch_n is None else self.catch_n
        raise InputError(
            f"{self.source}: the catch is a weight, but this model counts animals. "
            "Add a column mean_weight_kg or mean_weight_g, or give catch_n."
        )

    def catch_rates(self, catch: Array) -> dict[str, Array]:
        """The table's indices or, without any, ``catch`` over effort. A period with no fishing has NaN."""
        if self.indices:
            return self.indices
        if self.effort is None:
            raise InputError(
                f"{self.source}: there is no index and no effort. Add one, or name it with --column."
            )
        return {"index": np.divide(catch, self.effort, out=np.full(len(self), np.nan), where=self.effort > 0)}

    def require_points(self, values: Array, least: int) -> None:
        if (count := int(np.isfinite(values).sum())) < least:
            span = f"lines {self.lines.min()}–{self.lines.max()}"
            raise InputError(
                f"{self.source}: {span}: only {count} periods have data, too few to fit. Give at least {least}."
            )


def read_series(
    table: Table, *, step: str | None = None, first_month: int | None = None, last_month: int | None = None
) -> Series:
    """``step`` sums rows into longer periods.

    With ``first_month``, months after ``last_month`` are left out and, unless the table has a season
    column, each season is labelled by the year in which it starts.
    """
    periods = periods_of(table, step)
    season = np.array(table.texts("season")) if table.has("season") else np.full(len(table), "")
    if first_month is not None and periods.month is not None:
        within = (periods.month - first_month) % 12 <= ((last_month or first_month - 1) - first_month) % 12
        if not within.any():
            raise InputError(
                f"{table.source}: no row lies in the season's months. Check the first and last month."
            )
        if periods.year is not None and not table.has("season"):
            season = (periods.year - (periods.month < first_month)).astype(str)
        table, periods, season = table.rows(within), periods.take(np.flatnonzero(within)), season[within]
    series = _rows(table, periods, season)
    labels, position = np.unique(season, return_inverse=True)
    # Seasons go by their dates or, where each restarts the count of weeks, by their labels.
    starts = np.array([periods.x[position == index].min() for index in range(len(labels))])
    if periods.year is None:
        starts = np.array([float(label) if label.isdigit() else 0.0 for label in labels])
    series = series.take(np.lexsort((periods.number, position, starts[position])))
    series = _summed(series) if step else series
    _check_sequence(series)
    return series


def _rows(table: Table, periods: Periods, season: np.ndarray) -> Series:
    named = [role for role in _CATCH_UNITS if table.named_by_user(role)]
    roles = named or [role for role in _CATCH_UNITS if table.has(role)] or ["catch"]
    effort = table.numbers("effort", missing_ok=True, least=0) if table.has("effort") else None
    indices = {role: table.numbers(role, missing_ok=True, least=0) for role in table.index_roles()}
    catches = {role: table.numbers(role, missing_ok=True, least=0) for role in roles}
    for role, catch in catches.items():
        for row in np.flatnonzero(np.isnan(catch) & (True if effort is None else effort != 0)):
            raise table.fault(
                int(row), role, "the catch is missing. Give it, or 0 for a period without fishing."
            )
        np.nan_to_num(catch, copy=False)
    catch = catches[roles[0]]
    if effort is not None:
        for row in np.flatnonzero((catch > 0) & ((effort == 0) | np.isnan(effort) & (not indices))):
            raise table.fault(
                int(row), "effort", "there is a catch but no effort. Give the effort of this period."
            )
        effort = np.where(np.isnan(effort) & (catch == 0), 0.0, effort)
    # Spreadsheets write 0 for the catch rate of a month in which nobody fished.
    indices = {role: np.where((index == 0) & (catch == 0), np.nan, index) for role, index in indices.items()}

    catch_n = catches.get("catch_n")
    catch_t = catches["catch_kg"] / 1000 if "catch_kg" in catches else catches.get("catch_t")
    weight = next((role for role in ("mean_weight_kg", "mean_weight_g") if table.has(role)), None)
    if weight and (catch_n is None) != (catch_t is None):
        weight_t = table.numbers(weight, missing_ok=True, least=0) / (1e3 if weight.endswith("kg") else 1e6)
        for row in np.flatnonzero((catch > 0) & ~(weight_t > 0)):
            raise table.fault(int(row), weight, "there is a catch but no mean weight. Give one above 0.")
        weight_t = np.where(catch > 0, weight_t, 1.0)
        catch_n = catch_t / weight_t if catch_t is not None else catch_n
        catch_t = catch_n * weight_t if catch_t is None and catch_n is not None else catch_t
    return Series(
        table.source,
        table.lines,
        periods,
        season,
        catch,
        _CATCH_UNITS[roles[0]],
        catch_n,
        catch_t,
        effort,
        indices,
    )


def _summed(series: Series) -> Series:
    new = np.concatenate(
        [[True], (np.diff(series.periods.number) != 0) | (series.season[1:] != series.season[:-1])]
    )
    starts, first = np.flatnonzero(new), series.take(np.flatnonzero(new))

    def total(values: Array | None) -> Array | None:
        return None if values is None else np.add.reduceat(values, starts)

    def mean(index: Array) -> Array:
        weights = np.isfinite(index) * (1.0 if series.effort is None else np.nan_to_num(series.effort))
        sums, counts = (
            np.add.reduceat(np.nan_to_num(index) * weights, starts),
            np.add.reduceat(weights, starts),
        )
        return np.divide(sums, counts, out=np.full(len(starts), np.nan), where=counts > 0)

    head = (
        first.source,
        first.lines,
        first.periods,
        first.season,
        np.add.reduceat(series.catch, starts),
        first.catch_unit,
    )
    indices = {role: mean(index) for role, index in series.indices.items()}
    return Series(*head, total(series.catch_n), total(series.catch_t), total(series.effort), indices)


def _check_sequence(series: Series) -> None:
    step, gaps = series.periods.step, np.diff(series.periods.number)
    for before in np.flatnonzero((gaps != 1) & (series.season[1:] == series.season[:-1])):
        if gaps[before] == 0:
            fix = f"Keep one, choose rows with --where, or add them up with --step {step}."
            raise series.fault(int(before) + 1, f"this {step} is also on line {series.lines[before]}. {fix}")
        raise series.fault(
            int(before) + 1,
            f"{gaps[before] - 1} {step}(s) are missing after {series.periods.labels[before]}. Add a row for each, "
            "with a catch of 0 if nobody fished, or mark separate seasons in a season column.",
        )
