"""``--where``: one comparison between a column and a value. It is parsed, never run."""

import operator
import re

import numpy as np

from mse.core.errors import InputError
from mse.tables.table import Table

_OPERATORS = {
    ">=": operator.ge, "<=": operator.le, "==": operator.eq, "!=": operator.ne,
    ">": operator.gt, "<": operator.lt, "=": operator.eq,
}  # fmt: skip
_COMPARISON = re.compile(r"([^<>=!]+)(>=|<=|==|!=|>|<|=)([^<>=!]+)")


def keep_where(table: Table, comparison: str) -> Table:
    found = _COMPARISON.fullmatch(comparison)
    if not found:
        raise InputError(
            f'--where {comparison}: write one comparison, such as "day>16". Repeat --where for more.'
        )
    column, sign, value = (part.strip().strip("'\"") for part in found.groups())
    compare = _OPERATORS[sign]
    if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", value):
        try:
            when = np.datetime64(value)
        except ValueError:
            raise InputError(
                f"--where {comparison}: {value} is not a date. Write one such as 2001-11-15."
            ) from None
        keep = compare(table.dates(column).astype(when.dtype), when)
    elif re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value):
        numbers = table.numbers(column, missing_ok=True)
        keep = compare(numbers, float(value)) & ~np.isnan(numbers)
    elif compare in (operator.eq, operator.ne):
        keep = np.array([compare(text.casefold(), value.casefold()) for text in table.texts(column)])
    else:
        raise InputError(
            f"--where {comparison}: {sign} needs a number such as 0.25, or a date such as 2001-11-15."
        )
    if not keep.any():
        raise InputError(
            f"{table.source}: --where {comparison} keeps no rows. Check the column and the value."
        )
    return table.rows(keep)
