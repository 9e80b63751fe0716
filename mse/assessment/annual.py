"""Yearly catches and indices, as the biomass models need them."""

from typing import Annotated, Literal

import numpy as np

from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.inputs.base import key
from mse.tables.periods import require_a_step
from mse.tables.season_months import remark_on_part_years
from mse.tables.series import CatchSeries, read_series
from mse.tables.table import Table

Step = Annotated[
    Literal["year"] | None, key(name="the time step", about="Give year to add shorter periods up into years.")
]
"""The option ``step`` of a yearly model."""

ZERO_INDEX_FIX = translatable("If 0 means that there was no observation, add --zero-is-missing.")


def read_years(table: Table, step: str | None) -> CatchSeries:
    """The table as a series with one row for every year. Anything else is an ``InputError``."""
    series = read_series(table, step=step)
    require_a_step(series.periods, table, "year")
    if series.periods.step != "year":
        message = tr(
            "the rows are by {step}, but this model is yearly. Add them up with --step year.",
            step=series.periods.step,
        )
        raise InputError(f"{table.source}: {message}")
    if step:
        remark_on_part_years(table)
    # A season column excuses a gap from the reader, but not from a model that steps through the years.
    gaps = np.flatnonzero(np.diff(series.periods.number) != 1)
    if gaps.size:
        raise series.fault(int(gaps[0]) + 1, tr("this is not the next year. Give one row for every year."))
    return series


def require_positive(series: CatchSeries, values: Array, name: str, fix: str) -> None:
    """Refuse the first 0 among ``values``. ``name`` is their column, and ``fix`` a sentence on what to do."""
    zeros = np.flatnonzero(values == 0)
    if zeros.size:
        message = tr("the {name} is 0, which a lognormal error cannot give. {fix}", name=name, fix=fix)
        raise series.fault(int(zeros[0]), message)
