"""From a user's table to the yearly catch and indices of the two-stage model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mse.assessment.annual import ZERO_INDEX_FIX, read_years, require_positive
from mse.assessment.two_stage.equations import INDICES
from mse.assessment.two_stage.options import Options
from mse.core.arrays import Array, Ints
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.tables.roles import is_index_role
from mse.tables.series import CatchSeries
from mse.tables.table import Table

_LEAST_YEARS = 5


class YearlyRecords(NamedTuple):
    """The seasons, each named by the year in which it starts."""

    years: Ints
    x: Array
    """Each year's place on the charts' axis of time."""
    observed: Array
    """``[series, year]``: the catch in tonnes, and then each index. NaN where there is none."""

    @property
    def indices(self) -> list[str]:
        """The names of those that have a value."""
        return [name for name, row in zip(INDICES, self.observed[1:], strict=True) if np.isfinite(row).any()]


def read_records(table: Table, options: Options) -> YearlyRecords:
    """The catch and indices. Zeros, or too few years for the fit or its retrospective, are an ``InputError``."""
    series = read_years(_with_indices_chosen(table, options.wanted_indices), options.step)
    catch_t = _catch_t(series)
    recorded = catch_t[:-1] if options.provisional_catch else catch_t
    require_positive(series, recorded, "catch", tr("Give the catch, or leave the year out with --where."))

    absent = np.full(len(series), np.nan)
    indices = np.array([series.indices.get(f"index_{name}", absent) for name in INDICES])
    for name, index in zip(INDICES, indices, strict=True):
        require_positive(series, index, name, tr(ZERO_INDEX_FIX))
    _require_enough_years(series, indices, options.retrospective)
    return YearlyRecords(series.periods.time, series.periods.x, np.vstack([catch_t, indices]))


def _with_indices_chosen(table: Table, wanted: tuple[str, ...]) -> Table:
    headers = {f"index_{role}": table.header(role) for role in wanted if table.has(role)}
    if not headers:
        message = tr(
            "there is no index. Add any of {roles}, or name one with --column july_survey=HEADER.",
            roles=", ".join(wanted),
        )
        raise InputError(f"{table.source}: {message}")
    # A header has one role, and any other index would be read but never fitted.
    others = {
        role: header
        for role, header in table.chosen.items()
        if header not in headers.values() and not is_index_role(role)
    }
    return replace(table, chosen={**others, **headers})


def _catch_t(series: CatchSeries) -> Array:
    """A catch of no stated unit is taken as tonnes."""
    if series.catch_t is not None:
        return series.catch_t
    if series.catch_unit:
        message = tr("this model needs the catch by weight. Give catch_t or a mean weight.")
        raise InputError(f"{series.source}: {message}")
    return series.catch


def _require_enough_years(series: CatchSeries, indices: Array, years_removed: int) -> None:
    any_index = np.fmax.reduce(indices)
    series.require_points(any_index, _LEAST_YEARS)
    last_needed = np.flatnonzero(np.isfinite(any_index))[_LEAST_YEARS - 1]
    most = len(series) - 1 - last_needed
    if years_removed > most:
        message = tr(
            "--retrospective {removed} leaves fewer than {least} years with an index. Use at most {most}.",
            removed=years_removed,
            least=_LEAST_YEARS,
            most=most,
        )
        raise InputError(f"{series.source}: {message}")
