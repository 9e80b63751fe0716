"""How a table was read, for ``mse check`` and the app."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from mse.core.arrays import Array, Dates, Ints, Labels
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.core.notes import Note, Severity
from mse.core.wording import capital
from mse.tables.delimited import SEPARATORS
from mse.tables.form import FileForm
from mse.tables.logbook.rows import Logbook
from mse.tables.logbook.summary import every_note, logbook_in
from mse.tables.periods import ROW, has_time, periods_of
from mse.tables.roles import LABEL_ROLES, ColumnMeaning, is_cohort_role, is_role
from mse.tables.table import Table

_Row = tuple[str, str]

_TEXT_ROLES = ("season", "sex", "mature", *LABEL_ROLES)
_UNIT_OF_ROLE = {
    "catch_n": translatable("animals"),
    "catch_kg": "kg",
    "catch_t": "t",
    "mean_weight_kg": "kg",
    "mean_weight_g": "g",
    "weight_g": "g",
}
_PERIOD_BY_STEP = {
    "day": translatable("{first} to {last}, by day"),
    "week": translatable("{first} to {last}, by week"),
    "month": translatable("{first} to {last}, by month"),
    "year": translatable("{first} to {last}, by year"),
    ROW: translatable("{first} to {last}"),
}
_MOST_LEFT_OUT = 1000


def values_of(table: Table) -> pd.DataFrame:
    """The columns that have a role, under its name and in its unit. Any fault in them is raised."""
    columns = {}
    for header in table.cells:
        role = table.meaning(header).role
        if role in LABEL_ROLES or (table.meaning(header).is_guess and header not in table.chosen.values()):
            # A vessel's name beside its number, or two species' catches, stop only a model that has to choose.
            with suppress(InputError):
                columns[role] = _column(table, role)
        elif is_role(role) and table.has(role) and role not in columns:
            columns[role] = _column(table, role)
        elif is_cohort_role(role):
            # Other models' tables may hold anything under these headers.
            with suppress(InputError):
                columns[role] = table.numbers(role, missing_ok=True)
    return pd.DataFrame(columns)


def describe(table: Table) -> pd.DataFrame:
    """Rows of ``item, reading``: the file's form, the period, each column, and each row left out."""
    logbook = logbook_in(table)
    rows = [*_form_rows(table.form, table.layout_notes()), (tr("Rows"), f"{len(table):,}")]
    if logbook:
        table = logbook.table
    values = values_of(table)
    if has_time(table) or any(role.startswith("catch") for role in values):
        rows.append((tr("Period"), _period(logbook.times if logbook else table)))
    if table.remarks:
        rows.append((tr("Time"), " ".join(note.text for note in table.remarks.values())))
    rows += [
        (tr("Column {header}", header=header), _reading(table, header, values)) for header in table.cells
    ]
    if logbook:
        rows += _logbook_rows(logbook)
    rows += [(tr("Note"), note.text.removeprefix(f"{table.source}: ")) for note in table.usage.notes]
    rows += _left_out_rows(table.form)
    return pd.DataFrame(rows, columns=["item", "reading"])


def _column(table: Table, role: str) -> Array | Ints | Dates | Labels:
    if role in _TEXT_ROLES:
        return np.array(table.texts(role))
    if role == "date":
        return table.dates()
    if role == "month":
        return table.months()
    return table.numbers(role, missing_ok=True)


def _logbook_rows(logbook: Logbook) -> Iterator[_Row]:
    yield (
        tr("Logbook"),
        tr("A fit adds its rows up: by month for a cohort fit, and otherwise as --step says."),
    )
    for note in every_note(logbook):
        item = tr("Note") if note.severity == Severity.DETAIL else tr("Caution")
        yield item, capital(note.text.removeprefix(f"{logbook.table.source}: "))


def _form_rows(form: FileForm, notes: list[Note]) -> Iterator[_Row]:
    if form.sheet is not None:
        yield tr("Sheet"), form.sheet
    if form.encoding is not None:
        yield tr("Encoding"), form.encoding
    if form.separator is not None:
        yield tr("Separator"), tr(SEPARATORS.get(form.separator, form.separator))
    yield tr("Header"), tr("line {line}", line=form.header_line)
    if notes:
        yield tr("Layout"), " ".join(note.text for note in notes)


def _period(table: Table) -> str:
    try:
        periods = periods_of(table)
    except InputError as error:
        return tr("none: {fault}", fault=str(error))
    first = periods.labels[periods.number.argmin()]
    last = periods.labels[periods.number.argmax()]
    return tr(_PERIOD_BY_STEP[periods.step], first=first, last=last)


def _reading(table: Table, header: str, values: pd.DataFrame) -> str:
    meaning = table.meaning(header)
    for role in values:
        if len(parts := table.candidates(role)) > 1 and header in parts:
            return tr(
                "{reading}; with the other columns of {role}, {range}",
                reading=_role_and_unit(meaning),
                role=role,
                range=_range(values[role]),
            )
    if meaning.role not in values or table.header(meaning.role) != header:
        return tr("not used, unless --column gives it a role")
    column = values[meaning.role]
    if meaning.role in (*_TEXT_ROLES, "date") or column.isna().all():
        return _role_and_unit(meaning)
    return f"{_role_and_unit(meaning)}: {_range(column)}"


def _role_and_unit(meaning: ColumnMeaning) -> str:
    role, factor, stated_unit = meaning.role, meaning.factor, meaning.unit
    if role == "catch":
        return tr("{role}, of no stated unit", role=role)
    unit = tr(_UNIT_OF_ROLE[role]) if role in _UNIT_OF_ROLE else stated_unit
    if unit and factor != 1:
        return tr(
            "{role}, in {unit} (from {stated}: × {factor:g})",
            role=role,
            unit=unit,
            stated=stated_unit,
            factor=factor,
        )
    if unit:
        return tr("{role}, in {unit}", role=role, unit=unit)
    if factor != 1:
        return f"{role} (× {factor:g})"
    return role


def _range(column: pd.Series) -> str:
    least = _spaced(column.min())
    greatest = _spaced(column.max())
    if missing := column.isna().sum():
        return tr("{least} to {greatest}; {missing} missing", least=least, greatest=greatest, missing=missing)
    return tr("{least} to {greatest}", least=least, greatest=greatest)


def _spaced(number: float) -> str:
    """With spaces between thousands, which nobody can take for a decimal mark."""
    return f"{number:,.10g}".replace(",", " ")


def _left_out_rows(form: FileForm) -> Iterator[_Row]:
    left_out = sorted(form.lines_left_out, key=lambda each: each.line)
    for line, reason in left_out[:_MOST_LEFT_OUT]:
        yield tr("Line {line} left out", line=line), reason.text
    if len(left_out) > _MOST_LEFT_OUT:
        yield tr("Further lines left out"), f"{len(left_out) - _MOST_LEFT_OUT:,}"
