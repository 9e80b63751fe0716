"""``--where``: one comparison between a column and a value. It is parsed, never run."""

import operator
import re

import numpy as np

from mse.core.arrays import Flags
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import caution
from mse.tables.numbers import is_missing
from mse.tables.table import Table

_OPERATORS = {
    ">=": operator.ge, "<=": operator.le, "==": operator.eq, "!=": operator.ne,
    ">": operator.gt, "<": operator.lt, "=": operator.eq,
}  # fmt: skip
_COMPARISON = re.compile(r"([^<>=!]+)(>=|<=|==|!=|>|<|=)([^<>=!]+)")
_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def keep_where(table: Table, comparison: str) -> Table:
    """The rows that pass a comparison such as ``day>16``. It is an error if none does."""
    passes = _passes(table, comparison)
    if not passes.any():
        message = tr(
            "--where {comparison} keeps no rows. Check the column and the value.", comparison=comparison
        )
        raise InputError(f"{table.source}: {message}")
    return table.rows(passes)


def _passes(table: Table, comparison: str) -> Flags:
    found = _COMPARISON.fullmatch(comparison)
    if not found:
        raise _refusal(comparison, tr('write one comparison, such as "day>16". Repeat --where for more.'))
    column, sign, value = (part.strip().strip("'\"") for part in found.groups())
    compare = _OPERATORS[sign]
    # A column of time that was rewritten, as 2011-12 is to 2011, answers to its own labels.
    is_label = compare in (operator.eq, operator.ne) and table.header(column) in table.written
    if _DATE.fullmatch(value) and not (is_label and value in table.texts(column)):
        when = _date(value, comparison)
        is_dated = _dated_rows(table, column, comparison)
        passes = np.zeros(len(table), bool)
        passes[is_dated] = compare(table.rows(is_dated).dates(column).astype(when.dtype), when)
        return passes
    if _NUMBER.fullmatch(value):
        numbers = table.numbers(column, missing_ok=True)
        return compare(numbers, float(value)) & ~np.isnan(numbers)
    if compare in (operator.eq, operator.ne):
        return np.array([compare(text.casefold(), value.casefold()) for text in table.texts(column)])
    raise _refusal(
        comparison, tr("{sign} needs a number such as 0.25, or a date such as 2001-11-15.", sign=sign)
    )


def _dated_rows(table: Table, column: str, comparison: str) -> Flags:
    """A logbook's row without a date passes no test of it, though it may belong with those that do."""
    is_blank = is_missing(table.cells[table.header(column)])[table.kept]
    if is_blank.any():
        table.remark(
            caution(
                "table_undated_not_selected",
                "{source}: {count:,} row(s) without a date, the first on line {line}, could not be tested for "
                "{comparison}, and were left out.",
                source=table.source,
                count=int(is_blank.sum()),
                line=int(table.lines[is_blank][0]),
                comparison=comparison,
            )
        )
    return ~is_blank


def _date(text: str, comparison: str) -> np.datetime64:
    try:
        return np.datetime64(text)
    except ValueError:
        raise _refusal(
            comparison, tr("{text} is not a date. Write one such as 2001-11-15.", text=text)
        ) from None


def _refusal(comparison: str, message: str) -> InputError:
    return InputError(f"--where {comparison}: {message}")
