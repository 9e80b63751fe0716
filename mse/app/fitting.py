"""Fits within what one request may cost, and the commands that repeat them."""

import shlex
import sys
from collections.abc import Mapping
from importlib.resources import files

from mse.api.fit import fit
from mse.app import work
from mse.app.result_page import ResultPage
from mse.assessment.registry import Model, model_named
from mse.core.documents import Document
from mse.core.limits import require_within
from mse.core.messages import tr
from mse.core.paths import shipped_folder
from mse.core.threads import Progress, no_progress
from mse.tables.logbook.summary import rows_once_summed
from mse.tables.read import ReadOptions, read_table
from mse.tables.source import TableFile


def example_file(model: Model) -> TableFile | None:
    """The model's example table, if it has one."""
    if model.example is None:
        return None
    name = model.example.file
    beside_model = files(model.package) / name
    if beside_model.is_file():
        return TableFile(name, beside_model.read_bytes())
    return TableFile(f"data/examples/{name}", (shipped_folder("data") / "examples" / name).read_bytes())


def bounded_fit(
    model: str,
    file: TableFile,
    reading: ReadOptions,
    options: Mapping[str, object],
    progress: Progress = no_progress,
) -> ResultPage:
    """``mse.fit``, in its turn. A table or an option beyond the model's limits in the app is an ``InputError``."""
    _require_affordable(model_named(model), file, reading, options)
    keywords: Document = {**reading, **options}
    with work.turn():
        try:
            return ResultPage.of(fit(model, file, progress=progress, **keywords))
        finally:
            # Each new shape of data compiles anew. The disk keeps that; memory must not.
            if jax := sys.modules.get("jax"):
                jax.clear_caches()


def _require_affordable(
    model: Model, file: TableFile, reading: ReadOptions, options: Mapping[str, object]
) -> None:
    step = options.get("step", "month" if model.name == "cohort" else None)
    table = read_table(file, **reading)
    rows = len(table) if model.app.fits_every_row else rows_once_summed(table, str(step) if step else None)
    fix = tr("Keep fewer with the row filter, or use `mse fit`, which has no such limit.")
    require_within(file.name, tr("rows"), rows, model.app.most_rows, fix)
    for offered in model.app.options:
        value = options.get(offered.name)
        if offered.most is not None and isinstance(value, int | float):
            fix = tr("Lower it, or use `mse fit`.")
            require_within(tr("The options"), offered.name, int(value), offered.most, fix)


def fit_command(model: str, file_name: str, reading: ReadOptions, options: Mapping[str, object]) -> str:
    """The command line that gives the same fit."""
    words = ["mse", "fit", model, file_name]
    for role, header in (reading.get("columns") or {}).items():
        words += ["--column", f"{role}={header}"]
    for name, value in {**reading, **options}.items():
        if name != "columns" and value not in (None, ""):
            words += _flag(name.replace("_", "-"), value)
    return shlex.join(words)


def _flag(word: str, value: object) -> list[str]:
    if isinstance(value, bool):
        return [f"--{word}" if value else f"--no-{word}"]
    if isinstance(value, list):
        return [f"--{word}", ",".join(map(str, value))]
    return [f"--{word}", f"{value:.12g}" if isinstance(value, float) else str(value)]
