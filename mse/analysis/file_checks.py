"""Validate any input file, and say what it holds."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from mse.analysis.assumptions import assumptions
from mse.core import defaults
from mse.core.errors import InputError
from mse.core.messages import tr, tr_n, translatable
from mse.inputs.load import Settings, load_policies, load_scenario, policies_for
from mse.inputs.shipped import holds_priors, locate_any
from mse.inputs.study import load_study
from mse.inputs.sweep import load_sweep
from mse.inputs.toml_file import read_toml
from mse.tables.describe import describe
from mse.tables.table import Table

_COUNT_OF_ORIGIN = {
    "published": translatable("{count} published"),
    "calibrated": translatable("{count} calibrated"),
    "assumed": translatable("{count} assumed"),
    "unstated": translatable("{count} unstated"),
}


class CheckedFile(NamedTuple):
    """What a valid file holds, and a sentence or two that sums it up."""

    contents: pd.DataFrame
    verdict: str


def check_table(table: Table) -> CheckedFile:
    """Read every column that has a role, and show how."""
    verdict = tr_n(
        "{file} was read as a table of {count:,} row.",
        "{file} was read as a table of {count:,} rows.",
        len(table),
        file=table.source,
    )
    return CheckedFile(describe(table), verdict)


def check_toml(file: str | Path, settings: Settings | None) -> CheckedFile:
    """Its keys say what kind of file it is. ``settings`` apply to a scenario."""
    document = read_toml(locate_any(file), str(file))
    if "scenarios" in document:
        return _check_sweep(file)
    if "scenario" in document:
        return _check_study(file)
    if document.keys() & {"reference", "policy", "grid"}:
        return _check_policies(file)
    if holds_priors(document):
        message = tr("these are priors, which only a fit can check. Give them to `mse fit` with --priors.")
        raise InputError(f"{file}: {message}")
    return _check_scenario(file, settings)


def _check_scenario(file: str | Path, settings: Settings | None) -> CheckedFile:
    # Imported here, since checking a table needs no operating model.
    from mse.analysis.stock_calendar import generation_notes

    scenario = load_scenario(file, settings)
    for job, name in scenario.default_policies:
        if name is not None:
            policies_for(scenario, None, job)
    values = assumptions(scenario)
    counts = [
        tr(_COUNT_OF_ORIGIN[origin], count=count) for origin, count in values["origin"].value_counts().items()
    ]
    verdict = tr(
        "{file} is a valid scenario, {name}. Its values: {counts}.",
        file=str(file),
        name=scenario.name,
        counts=", ".join(counts),
    )
    cautions = [tr("Caution: {note}", note=note.text) for note in generation_notes(scenario)]
    return CheckedFile(values, " ".join([verdict, *cautions]))


def _check_policies(file: str | Path) -> CheckedFile:
    policies = load_policies(file)
    rows = [(*policy.levers, policy.rule.kind if policy.rule else "") for policy in policies.policy]
    rows += [(*levers, "") for levers in policies.combinations()]
    table = pd.DataFrame(
        rows, columns=["policy", "min_weight_g", "closed_months", "f_month", "effort", "measures", "rule"]
    )
    table["closed_months"] = table["closed_months"].map(lambda calendar: calendar.text)
    table["measures"] = table["measures"].map(lambda measures: measures.label)
    # Only a scenario can say what a length weighs.
    table["min_weight_g"] = table["min_weight_g"].mask([row[5].min_length_mm is not None for row in rows])
    if not table["measures"].any():
        table = table.drop(columns="measures")
    if not policies.uses_effort():
        table = table.drop(columns="effort")
    verdict = tr(
        "{file} is a valid policy set. Policies: {count:,}. The reference is {reference}.",
        file=str(file),
        count=len(table),
        reference=policies.reference,
    )
    return CheckedFile(table, verdict)


def _check_sweep(file: str | Path) -> CheckedFile:
    # Imported here, since it brings in the compiled operating model.
    from mse.analysis.sweeps.cells import cell_count, cells_of, check_cells

    sweep, source = load_sweep(file)
    check_cells(cells_of(sweep, defaults.SEED, {}), source)
    rows = [(key, str(list(values))) for key, values in (sweep.vary | sweep.sample).items()]
    rows += [("cases", str(list(sweep.cases)))] if sweep.cases else []
    verdict = tr("{file} is a valid sweep. Cells: {count:,}.", file=str(file), count=cell_count(sweep))
    return CheckedFile(pd.DataFrame(rows, columns=["key", "values"]), verdict)


def _check_study(file: str | Path) -> CheckedFile:
    _, cases = load_study(file)
    verdict = tr("{file} is a valid study. Scenarios: {count}.", file=str(file), count=len(cases))
    return CheckedFile(pd.DataFrame({"scenario": list(cases)}), verdict)
