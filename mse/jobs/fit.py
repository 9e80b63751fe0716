"""``mse fit``: from a user's table to checked estimates, and draws that a scenario can use."""

import json
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from mse.core import defaults
from mse.core.errors import InputError, require_count, suggest
from mse.core.paths import shipped_folder
from mse.core.threads import Progress, no_progress, thread_count
from mse.jobs.fits.common import Context, Fit, FitOptions
from mse.results.folder import check_destination, save_result
from mse.results.result import Result, assemble, new_record
from mse.spec.keys import set_key
from mse.spec.load import Settings
from mse.spec.toml_file import locate, read_toml
from mse.spec.validate import validate
from mse.tables.read import ReadOptions, read_table
from mse.tables.source import TableLike, table_file

_MOST_CORRELATED = 40
_POOR_COVERAGE = 0.8


def model_module(model: str) -> ModuleType:
    if model not in defaults.MODELS:
        raise InputError(f"There is no model {model!r}. {suggest(model, defaults.MODELS)}")
    return import_module(f"mse.jobs.fits.{model.replace('-', '_')}")


def default_options(model: str) -> dict[str, Any]:
    """The shipped priors, where the model has any."""
    path = shipped_folder("data") / "priors" / f"{model}.toml"
    return read_toml(path, str(path)) if path.is_file() else {}


def fit(
    model: str,
    table: TableLike,
    *,
    priors: str | Path | None = None,
    settings: Settings | None = None,
    seed: int = defaults.SEED,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
    **options: Any,
) -> Result:
    """Fit an assessment model to a file or a DataFrame.

    ``options`` are the flags of ``mse fit MODEL --help``: the model's own, and those that say how to
    read the table (``columns``, ``where``, ``sheet`` and so on). An unknown one is an error.
    ``priors`` is a TOML file of them, and ``settings`` sets them by dotted key.
    """
    require_count("seed", seed, least=0)
    module, file = model_module(model), table_file(table)
    reading: Any = {key: options.pop(key) for key in ReadOptions.__annotations__ if key in options}
    resolved = _options(module.Options, model, priors, options | dict(settings or {}))
    if out is not None:
        check_destination(out, force)
    data = read_table(file, **reading)
    further = {name: table_file(getattr(resolved, name)) for name in _table_options(resolved)}
    context = Context(
        seed,
        thread_count(threads),
        progress,
        {
            k: read_table(each, decimal=reading.get("decimal"), dates=reading.get("dates"))
            for k, each in further.items()
        },
    )
    found: Fit = module.fit(data, resolved, context)

    inputs = {"model": model, "table": file.document(), **reading}
    inputs |= resolved.model_dump(mode="json", exclude_unset=True) | {
        k: each.document() for k, each in further.items()
    }
    result = _result(found, int(seed), inputs)
    if out is not None:
        save_result(result, out, force=force)
    return result


def _options(
    kind: type[FitOptions], model: str, priors: str | Path | None, given: Mapping[str, Any]
) -> FitOptions:
    document = default_options(model)
    if priors is not None:
        document |= read_toml(locate(priors, "data/priors"), str(priors))
    for key, value in given.items():
        if value is None and "." not in key:
            document[key] = None
        else:
            set_key(document, key, str(value) if isinstance(value, Path) else value)
    return validate(kind, document, f"The options of {model}" + (f" (with {priors})" if priors else ""))


def _table_options(options: FitOptions) -> list[str]:
    fields = type(options).model_fields
    return [
        name
        for name, field in fields.items()
        if field.json_schema_extra == {"table": True} and getattr(options, name)
    ]


def _result(found: Fit, seed: int, inputs: dict[str, Any]) -> Result:
    _check_predictions(found)
    tables = {"draws": found.draws, "fitted": found.fitted, "prior": found.prior, "states": found.states}
    parameters = found.draws.drop(columns=["chain", "draw"])
    if 1 < parameters.shape[1] <= _MOST_CORRELATED:
        tables["correlations"] = parameters.corr(method="spearman").rename_axis("parameter").reset_index()
    tables |= {each.name: each.table for each in found.shown}
    summary = found.summary
    if not found.usable:
        tables = {"withheld": summary, "fitted": found.fitted}
        summary = summary.assign(estimate=np.nan, sd=np.nan, lower=np.nan, upper=np.nan)
    facts = found.facts | {
        "method": found.method,
        "finding": found.finding if found.usable else "",
        "usable": found.usable,
        "warnings": found.warnings,
        "diagnostics": found.diagnostics,
        "x_title": found.x_title,
        "shown": [each[:3] for each in found.shown if found.usable],
    }
    record = new_record("fit", seed, inputs, _plain(facts))
    kept = {name: table for name, table in tables.items() if table is not None}
    result = assemble(summary, kept, [*found.warnings, *found.notes], record)
    result.files = found.files if found.usable else {}
    return result


def _check_predictions(found: Fit) -> None:
    checked: pd.DataFrame = found.fitted.dropna(subset=["observed", "lower", "upper"])
    if len(checked):
        inside = float(checked["observed"].between(checked["lower"], checked["upper"]).mean())
        found.diagnostics["Share of observations inside the 95% band"] = inside
        if inside < _POOR_COVERAGE and len(checked) >= 8:
            found.warnings.append(
                f"Only {inside:.0%} of observations lie in their 95% band: the model misses something."
            )


def _plain(facts: dict[str, Any]) -> dict[str, Any]:
    """As JSON holds them: arrays as lists, and nothing in place of NaN."""
    return json.loads(json.dumps(facts, default=lambda array: array.tolist()), parse_constant=lambda _: None)
