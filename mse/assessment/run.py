"""Fit any model of the registry, and turn what it found into a result."""

import numpy as np
import pandas as pd

from mse.assessment.checks import check_predictions, check_width, idle_option_warnings
from mse.assessment.facts import FitFacts
from mse.assessment.fit_inputs import FitInputs
from mse.assessment.option_values import changed_options
from mse.assessment.result import Fit, FitContext
from mse.core.errors import InputError
from mse.core.notes import Note, Severity
from mse.core.result import Result, assemble, new_record, plain_json
from mse.core.threads import Progress
from mse.tables.slips import SLIP_CODES
from mse.tables.unused import reading_notes

_MOST_CORRELATED_PARAMETERS = 40


def run_fit(inputs: FitInputs, *, seed: int, threads: int, progress: Progress) -> Result:
    """Read the tables, fit the model and check its predictions. An unusable fit's estimates are withheld."""
    table, further = inputs.read_tables()
    context = FitContext(seed=seed, threads=threads, progress=progress, tables=further)
    try:
        fit = inputs.model.fit_module().fit(table, inputs.options, context)
    except InputError as error:
        # A slip in the data is the likeliest reason why a model cannot fit them.
        if slips := [note.text for code, note in table.remarks.items() if code in SLIP_CODES]:
            raise InputError(" ".join([str(error), *slips])) from None
        raise
    check_predictions(fit)
    if fit.idle_options:
        fit.warnings += idle_option_warnings(fit.idle_options, changed_options(inputs.model, inputs.options))
    _add_reading_notes(fit, reading_notes([table, *further.values()]))
    check_width(fit)

    record = new_record("fit", int(seed), inputs.document(), plain_json({**fit.facts, **_facts(fit)}))
    notes = [*fit.warnings, *fit.notes]
    if not fit.usable:
        blank = fit.summary.assign(estimate=np.nan, sd=np.nan, lower=np.nan, upper=np.nan)
        return assemble(blank, {"withheld": fit.summary, "fitted": fit.fitted}, notes, record)
    result = assemble(fit.summary, _tables(fit), notes, record)
    result.files = fit.files
    return result


def _add_reading_notes(fit: Fit, notes: list[Note]) -> None:
    """A doubt about the data comes before any about the model, unless that one says why there is no estimate."""
    cautions = [note for note in notes if note.severity != Severity.DETAIL]
    fit.warnings = [*cautions, *fit.warnings] if fit.usable else [*fit.warnings, *cautions]
    fit.notes = [*fit.notes, *(note for note in notes if note.severity == Severity.DETAIL)]


def _facts(fit: Fit) -> FitFacts:
    return FitFacts(
        method=fit.method,
        finding=fit.finding if fit.usable else "",
        usable=fit.usable,
        warnings=[each.text for each in fit.warnings],
        diagnostics=fit.diagnostics,
        x_title=fit.x_title,
        shown=[[each.name, each.title, each.text] for each in fit.shown] if fit.usable else [],
    )


def _tables(fit: Fit) -> dict[str, pd.DataFrame]:
    tables = {"draws": fit.draws, "fitted": fit.fitted, "prior": fit.prior, "states": fit.states}
    parameters = fit.draws.drop(columns=["chain", "draw"])
    if 1 < len(parameters.columns) <= _MOST_CORRELATED_PARAMETERS:
        tables["correlations"] = parameters.corr(method="spearman").rename_axis("parameter").reset_index()
    tables |= {each.name: each.table for each in fit.shown}
    tables |= fit.further
    return {name: table for name, table in tables.items() if table is not None}
