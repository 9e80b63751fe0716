"""Check that a table's yearly catch and index can support a surplus-production model."""

from dataclasses import replace

import numpy as np

from mse.assessment.annual import ZERO_INDEX_FIX, read_years, require_positive
from mse.assessment.production.equations import ProductionModel
from mse.assessment.production.known_errors import FilteredModel
from mse.assessment.production.options import Options
from mse.core.arrays import Array, first_true
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.tables.series import CatchSeries
from mse.tables.table import Table

_SPARE_POINTS = 3
_BIOMASS_UNITS = {"biomass_t": "t", "biomass_kg": "kg", "biomass": ""}
"""The columns that hold the biomass itself. Its standard error is in ``biomass_se_t``, and so on."""


def read_model(table: Table, options: Options) -> tuple[CatchSeries, ProductionModel, str]:
    """The table's years, the model that the options ask for, and the column of standard errors if there is one."""
    series = read_years(table, options.step)
    column, q = "index", options.q
    if len(series.indices) > 1:
        series = replace(
            series, indices={role: each for role, each in series.indices.items() if role != "index_se"}
        )
    if not series.indices and series.effort is None:
        column = next((name for name in _BIOMASS_UNITS if table.has(name)), column)
    if column in _BIOMASS_UNITS:
        _require_catch_unit(series, column)
        series = replace(series, indices={"index": _yearly(table, series, column)})
        q = q or 1.0
    error_column = column.replace("biomass", "biomass_se").replace("index", "index_se")
    errors = None
    if options.error == "known":
        _require_known_errors(table, series, error_column, q)
        errors = _yearly(table, series, error_column)
    return series, _model_of(series, options, q, errors), error_column if table.has(error_column) else ""


def _require_catch_unit(series: CatchSeries, column: str) -> None:
    unit = _BIOMASS_UNITS[column]
    if unit and series.catch_unit and unit != series.catch_unit:
        message = tr(
            "the catch is not in the unit of {column}. Give it as catch_{unit}.", column=column, unit=unit
        )
        raise refusal(series, message)


def _require_known_errors(table: Table, series: CatchSeries, error_column: str, q: float | None) -> None:
    if not table.has(error_column):
        message = tr(
            "--error known needs each year's standard error. Add a column {column}.", column=error_column
        )
        raise refusal(series, message)
    if q is None:
        raise refusal(
            series, tr("--error known needs the scale of the index. Give --q: 1 if it is the biomass.")
        )


def _yearly(table: Table, series: CatchSeries, column: str) -> Array:
    """A column that cannot be added up over a year, in the order of the years."""
    if len(table) != len(series):
        raise refusal(series, tr("{column} cannot be added up. Give one row for each year.", column=column))
    by_line = dict(zip(table.lines, table.numbers(column, missing_ok=True, least=0), strict=True))
    return np.array([by_line[line] for line in series.lines])


def _model_of(
    series: CatchSeries, options: Options, q: float | None, errors: Array | None
) -> ProductionModel:
    index = _only_index(series)
    if not series.catch[:-1].any():
        raise refusal(series, tr("there is no catch to give the stock a scale. Check the catch column."))
    model = ProductionModel(
        series.catch,
        index,
        fixed_shape=options.p,
        fixed_q=q,
        process_error=options.error == "process",
        starts_unfished=options.start_unfished,
    )
    if errors is not None:
        if (row := first_true(model.seen & np.isnan(errors))) is not None:
            raise series.fault(
                row, tr("the standard error is missing. Give it, or leave the estimate empty too.")
            )
        model = FilteredModel(series.catch, index, options.p, q, process_error=True, cv=errors / index)
    least_points = len(model.names) + _SPARE_POINTS
    could_hold_start = options.error == "observation" and not options.start_unfished
    hold_start = tr("If the stock was unfished in the first year, --start-unfished needs one fewer.")
    series.require_points(index, least_points, hold_start if could_hold_start else "")
    if errors is None and model.used.sum() < least_points:
        message = tr(
            "process error needs an index in two years running at least {least} times, but there are {count}. "
            "Use --error observation or --error both.",
            least=least_points,
            count=model.used.sum(),
        )
        raise refusal(series, message)
    if np.nanmin(index) == np.nanmax(index):
        raise refusal(series, tr("the index never changes, so there is nothing to fit. Check its column."))
    return model


def refusal(series: CatchSeries, message: str) -> InputError:
    """An error about the table as a whole."""
    return InputError(f"{series.source}: {message}")


def _only_index(series: CatchSeries) -> Array:
    indices = series.catch_rates(series.catch)
    if len(indices) > 1:
        message = tr(
            "this model takes one index, but there are {indices:listed}. Choose with --column index=HEADER.",
            indices=list(indices),
        )
        raise refusal(series, message)
    (index,) = indices.values()
    require_positive(series, index, "index", tr(ZERO_INDEX_FIX))
    return index
