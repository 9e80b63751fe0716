"""One table's columns for a cohort fit, summed to months."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.assessment.cohort.dates import RowParts, month_label, parts_by_month
from mse.assessment.cohort.length_classes import in_weight_classes
from mse.assessment.cohort.logbook import logbook_months
from mse.core.arrays import Array, Flags
from mse.core.errors import InputError
from mse.core.messages import tr, tr_n
from mse.core.notes import Note, caution, detail
from mse.core.wording import first_few
from mse.inputs.lengths import LengthWeight
from mse.tables.class_roles import is_class
from mse.tables.logbook.rows import is_logbook, read_logbook
from mse.tables.table import Table

CATCH_ROLES = ("catch_t", "catch_kg", "catch")
_MOST_HEADERS_LISTED = 12
_MOST_KINDS = 12
"""A column with more values than this names boats or trips, and not species or ports."""


class MonthlyTable(NamedTuple):
    """A row for each month that the table touches, counted from January 1970. A column is named for its role."""

    source: str
    frame: pd.DataFrame
    lines: pd.Series
    """The first line of each month."""
    currency: str
    notes: list[Note]


def monthly_columns(
    table: Table, *, needs_catch: bool, grades: str | None = None, length_weight: LengthWeight | None = None
) -> MonthlyTable:
    """Sum a table's rows to months, and say what was done with each column. ``grades`` is the user's option."""
    if grades and not (table.has("grade") and is_logbook(table, is_summed=True)):
        message = tr(
            "{source} has no column of grades. Name it with --column grade=HEADER.", source=table.source
        )
        raise InputError(f"--grades: {message}")
    roles = _useful_roles(table, needs_catch)
    catch_role = next((role for role in roles if role in CATCH_ROLES), None)
    if catch_role and is_logbook(table, is_summed=table.has("date") or table.has("day")):
        frame, first_lines, parts, notes = logbook_months(
            read_logbook(table, catch_role), roles, catch_role, grades
        )
        notes.append(
            detail(
                "cohort_logbook_summed",
                "{source}: its {count:,} rows were summed to months.",
                source=table.source,
                count=len(table),
            )
        )
        notes += _empty_columns(table, frame)
    else:
        parts = parts_by_month(table)
        rows = _numbers(table, roles)
        by_part = rows.iloc[parts.row].set_axis(parts.month)
        frame = pd.DataFrame({name: _by_month(by_part, name, parts.share) for name in by_part}).sort_index()
        first_lines = pd.Series(table.lines[parts.row], parts.month).groupby(level=0).min()
        notes = list(_notes(table, rows, parts))
    frame, of_lengths = in_weight_classes(table.source, frame, length_weight)
    notes += of_lengths
    amounts = [name for name in frame if name in (*CATCH_ROLES, "effort", "value")]
    if amounts and parts.partial_months:
        frame.loc[parts.partial_months, amounts] = np.nan
        notes.append(
            detail(
                "cohort_partial_months",
                "{months:first_few} hold only part of a month, and were left out.",
                months=[month_label(month) for month in parts.partial_months],
            )
        )
    money = [table.header(role) for role in ("value", "price") if "value" in frame and table.has(role)]
    currency = table.meaning(money[0]).unit.upper() if money else ""
    return MonthlyTable(table.source, frame, first_lines, currency, notes)


def catch_role_in(frame: pd.DataFrame) -> str | None:
    """The name of the column that holds the catch, if one does."""
    return next((role for role in CATCH_ROLES if role in frame), None)


def _useful_roles(table: Table, needs_catch: bool) -> list[str]:
    def present(*roles: str) -> list[str]:
        return [role for role in roles if table.has(role)]

    catches = [role for role in CATCH_ROLES if table.named_by_user(role)] or present(*CATCH_ROLES)
    if needs_catch and not catches:
        raise InputError(
            tr(
                "{source}: no column gives the weight of the catch. Name it with --column catch_kg=HEADER or "
                "--column catch_t=HEADER. Its columns are {headers}.",
                source=table.source,
                headers=first_few(table.cells, _MOST_HEADERS_LISTED),
            )
        )
    every_role = [table.meaning(header).role for header in table.cells]
    roles = [
        *present("effort", "value", "n_weighed", "min_weight_g"),
        *catches[:1],
        *table.index_roles()[:1],
        *present("mean_weight_g", "mean_weight_kg")[:1],
        *(role for role in every_role if is_class(role)),
        *present("upwelling"),
    ]
    if not roles:
        raise InputError(
            tr(
                "{source}: none of its columns has a use in a cohort fit. Name one with --column, such as "
                "--column upwelling=HEADER.",
                source=table.source,
            )
        )
    return roles


def _numbers(table: Table, roles: list[str]) -> pd.DataFrame:
    """A column for each role, but with any index as ``index``, and any mean weight as ``mean_weight_g``."""
    columns = {role: table.numbers(role, missing_ok=True, least=0) for role in roles if role != "upwelling"}
    if "upwelling" in roles:
        columns["upwelling"] = table.numbers("upwelling", missing_ok=True)
    if index_roles := table.index_roles():
        columns["index"] = columns.pop(index_roles[0])
    if "mean_weight_kg" in columns:
        columns["mean_weight_g"] = 1000 * columns.pop("mean_weight_kg")
    # A spreadsheet writes 0 for the catch rate or mean weight of a month without one.
    for role in columns.keys() & {"index", "mean_weight_g"}:
        columns[role] = np.where(columns[role] > 0, columns[role], np.nan)
    return pd.DataFrame(columns)


def _by_month(parts: pd.DataFrame, name: str, share: Array) -> pd.Series:
    """A column's value in each month, from the parts of rows, which are indexed by their month."""
    values = parts[name]
    catch_role = catch_role_in(parts)
    catch = parts[catch_role] if catch_role else None
    if name == "min_weight_g":
        return values.groupby(level=0).max()
    if name == "upwelling":
        return _mean(values, share, weights=None)
    if name == "index":
        return _mean(values, share, weights=parts.get("effort"))
    if name == "mean_weight_g":
        animals_caught = None if catch is None else catch / values
        return _mean(values, share, weights=parts.get("n_weighed", animals_caught))
    if name in ("effort", "value") and catch is not None:
        return _raised_to_the_catch(values, share, catch)
    return _total(values, share)


def _total(values: pd.Series, share: Array) -> pd.Series:
    return (values * share).groupby(level=0).sum(min_count=1)


def _mean(values: pd.Series, share: Array, weights: pd.Series | None) -> pd.Series:
    """Weighted in the months that have weights, and plain in the others."""
    known = values.notna()
    plain = _total(values, share) / _total(known.astype(float), share)
    if weights is None:
        return plain
    weighted = _total(values * weights, share) / _total(weights.where(known), share)
    return weighted.fillna(plain)


def _raised_to_the_catch(values: pd.Series, share: Array, catch: pd.Series) -> pd.Series:
    """The month's total. Rows with a catch but none of this are taken to have the usual amount for each kilo."""
    known = values.where(catch.notna() & ((values > 0) | (catch == 0)))
    all_catch = _total(catch, share)
    raising_factor = (all_catch / _total(catch.where(known.notna()), share)).fillna(1)
    without_a_catch = _total(values, share).where(all_catch.isna())
    return (_total(known, share) * raising_factor).fillna(without_a_catch)


def _notes(table: Table, rows: pd.DataFrame, parts: RowParts) -> Iterator[Note]:
    unused = [header for header in table.cells if header not in table.usage.headers]
    yield from _empty_columns(table, rows)

    month_of_row = pd.Series(parts.month).groupby(parts.row).first()
    shares_its_month = month_of_row.duplicated(keep=False).to_numpy()
    if parts.step == "week":
        yield detail(
            "cohort_weeks_summed", "{source}: rows by week were summed to months.", source=table.source
        )
    elif parts.step == "day":
        yield detail(
            "cohort_days_summed", "{source}: rows by day were summed to months.", source=table.source
        )
    elif shares_its_month.any():
        yield detail(
            "cohort_rows_summed",
            "{source}: {count} months have several rows, which were summed.",
            source=table.source,
            count=month_of_row[shares_its_month].nunique(),
        )

    if (catch_role := catch_role_in(rows)) is None:
        return
    texts = pd.DataFrame(
        {header: cells.take(table.kept).to_pylist() for header, cells in table.cells.items()}
    )
    yield from _kinds_summed(table.source, texts[unused], month_of_row)
    copies = (texts.duplicated() & (rows[catch_role] > 0)).to_numpy()
    if parts.step != "day" and copies.any():
        yield caution(
            "cohort_repeated_rows",
            "{source}: exact repeats of earlier rows were added to them: {lines}. Remove any that are copies.",
            source=table.source,
            lines=_lines_of(table, copies),
        )
    blank = shares_its_month & rows[catch_role].isna().to_numpy()
    if blank.any():
        yield detail(
            "cohort_blank_rows",
            "{source}: there is no catch on {lines}, so only the month's other rows count.",
            source=table.source,
            lines=_lines_of(table, blank),
        )


def _empty_columns(table: Table, rows: pd.DataFrame) -> Iterator[Note]:
    if empty := [role for role in rows if rows[role].isna().all()]:
        yield detail(
            "cohort_empty_columns",
            "{source}: these columns are empty: {headers}.",
            source=table.source,
            headers=first_few(empty, _MOST_HEADERS_LISTED),
        )


def _kinds_summed(source: str, unused: pd.DataFrame, month_of_row: pd.Series) -> Iterator[Note]:
    for header, texts in unused.items():
        kinds = list(texts.unique())
        if len(kinds) <= _MOST_KINDS and texts.groupby(month_of_row.to_numpy()).nunique().max() > 1:
            yield caution(
                "cohort_kinds_summed",
                "{source}: rows that differ in {header} ({kinds:first_few}) were added together. If they are not "
                'all one stock, keep some with --where "{header}=={first}".',
                source=source,
                header=header,
                kinds=kinds,
                first=kinds[0],
            )


def _lines_of(table: Table, rows: Flags) -> str:
    return _lines(table.lines[rows].tolist())


def _lines(lines: list[int]) -> str:
    return tr_n("line {lines:first_few}", "lines {lines:first_few}", len(lines), lines=map(str, lines))
