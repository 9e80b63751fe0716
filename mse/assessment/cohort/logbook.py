"""A logbook or sales notes, as the monthly columns of a cohort fit."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.assessment.cohort.dates import RowParts, month_label, parts_by_month
from mse.core.arrays import Array
from mse.core.notes import Note
from mse.tables.class_roles import is_class
from mse.tables.logbook.grades import grade_classes
from mse.tables.logbook.rows import Logbook
from mse.tables.logbook.screening import note_on_idle, notes_on_gaps
from mse.tables.logbook.totals import Summing

_MONTHS_A_YEAR = 12


class LogbookMonths(NamedTuple):
    """A row for each month, counted from January 1970, and a column for each role."""

    frame: pd.DataFrame
    lines: pd.Series
    parts: RowParts
    """Of the logbook's times."""
    notes: list[Note]


def logbook_months(logbook: Logbook, roles: list[str], catch_role: str, grades: str | None) -> LogbookMonths:
    """Add up the columns with those ``roles``, and turn grades into classes of kilos and of value."""
    table = logbook.table
    parts = parts_by_month(logbook.times)
    months, month_of_part = np.unique(parts.month, return_inverse=True)
    summing = Summing(
        logbook, parts.row, month_of_part, parts.share, [month_label(month) for month in months]
    )
    columns = {catch_role: summing.catch(logbook.catch)}
    if (effort := summing.effort()) is not None:
        columns["effort"] = effort
    for role in roles:
        if role not in (catch_role, "effort", "value"):
            columns |= _further_column(summing, role)

    catch_kg = logbook.catch * (1.0 if catch_role == "catch_kg" else 1000.0)
    value = _row_values(logbook, catch_kg)
    if value is not None:
        columns["value"] = _value_total(summing, value, catch_kg)
    notes = list(logbook.notes)
    if "grade" in logbook.labels and not any(map(is_class, roles)):
        columns |= _class_columns(summing, catch_kg, value, grades, notes)

    frame = pd.DataFrame(columns, months)
    lines = pd.Series(logbook.times.lines[parts.row], parts.month).groupby(level=0).min()
    if logbook.lists_trips:
        own, one_season = logbook.periods, np.full(len(logbook.times), "")
        notes += notes_on_gaps(table.source, own.step, own.number, own.labels, one_season, most_years=1)
        frame = _with_idle_months(frame, [catch_role, "effort", "value"])
        lines = lines.reindex(frame.index, method="ffill")
        if idle := len(frame) - len(months):
            notes.append(note_on_idle(table.source, idle))
    return LogbookMonths(frame, lines, parts, notes)


def _further_column(summing: Summing, role: str) -> dict[str, Array]:
    table = summing.logbook.table
    if role.startswith("index"):
        index = summing.mean_index(role)
        return {"index": np.where(index > 0, index, np.nan)}
    if role.startswith("mean_weight"):
        is_sampled = table.has("n_weighed")
        amount = table.numbers("n_weighed", missing_ok=True) if is_sampled else summing.logbook.catch
        weight = summing.mean_weight(role, amount, counts_animals=is_sampled)
        return {"mean_weight_g": weight * (1000 if role == "mean_weight_kg" else 1)}
    if role == "upwelling":
        return {role: summing.mean(table.numbers(role, missing_ok=True), None)}
    values = table.numbers(role, missing_ok=True, least=0)
    if role == "min_weight_g":
        by_time = pd.Series(values).groupby(summing.logbook.time.of_row).max()
        return {role: by_time.iloc[summing.time].groupby(summing.period).max().to_numpy()}
    return {role: np.where(summing.total(~np.isnan(values)) > 0, summing.total(values), np.nan)}


def _row_values(logbook: Logbook, catch_kg: Array) -> Array | None:
    """As stated, or else from the price. NaN where there is neither."""
    table = logbook.table
    if not (table.has("value") or table.has("price")):
        return None
    value = table.numbers("value", missing_ok=True) if table.has("value") else np.full(len(table), np.nan)
    if table.has("price") and np.isnan(value).any():
        value = np.where(np.isnan(value), table.numbers("price", missing_ok=True) * catch_kg, value)
    return np.where(np.isnan(catch_kg) | ((value == 0) & (catch_kg != 0)), np.nan, value)


def _value_total(summing: Summing, value: Array, catch_kg: Array) -> Array:
    return np.maximum(summing.raised(value, ~np.isnan(value), catch_kg), 0)


def _class_columns(
    summing: Summing, catch_kg: Array, value: Array | None, grades: str | None, notes: list[Note]
) -> dict[str, Array]:
    """Adds to ``notes``."""
    logbook = summing.logbook
    classes = grade_classes(logbook.table.source, logbook.labels["grade"], catch_kg, grades)
    notes += classes.notes
    columns = {}
    for place, (kilos, money) in enumerate(zip(classes.roles("kg"), classes.roles("value"), strict=True)):
        is_in = classes.of_row == place
        class_kg = np.where(is_in, catch_kg, 0.0)
        columns[kilos] = np.maximum(summing.total(class_kg), 0)
        if value is not None:
            columns[money] = _value_total(summing, np.where(is_in, value, 0.0), class_kg)
    return columns


def _with_idle_months(frame: pd.DataFrame, amounts: list[str]) -> pd.DataFrame:
    """A whole year without a row is no closure, and stays unknown."""
    known = frame.index.to_numpy()
    idle = [
        month
        for before, after in itertools.pairwise(known)
        if after - before <= _MONTHS_A_YEAR
        for month in range(before + 1, after)
    ]
    frame = frame.reindex(np.union1d(known, np.array(idle, int)))
    frame.loc[idle, frame.columns.intersection(amounts)] = 0.0
    return frame
