"""Result folders: written whole or not at all, and never over other work."""

import errno
import io
import json
import os
from pathlib import Path
from typing import cast

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from mse.core.documents import Document
from mse.core.durable import contents, is_clutter, leftovers_inside, recover, replacing, try_writing
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.paths import legible
from mse.core.result import Record, Result, assemble
from mse.reporting.report import check_charts, report_html
from mse.reporting.sheets import write_csv
from mse.reporting.stored_notes import note_data_of, restored_notes
from mse.version import FORMAT

_RECORD = "run.json"
_REPORT = "report.html"
_SUMMARY_CSV = "summary.csv"


class _NewerFormatError(InputError):
    pass


def save_result(result: Result, out: str | Path, *, force: bool = False) -> Path:
    """Write a result folder, whole or not at all.

    The folder holds ``report.html``, the summary as ``summary.csv`` and ``summary.parquet``, a Parquet file for each
    of ``result.tables``, each of ``result.files``, and ``run.json``. That last file holds ``result.record``, the
    notes as text (``notes``) and as data (``note_data``), and the names of the folder's files.

    Parameters
    ----------
    result : Result
        What a job returned, or what :func:`mse.load_result` read.
    out : str or pathlib.Path
        The folder to write. It must be new or empty, unless ``force`` is set.
    force : bool
        Replace an earlier result in that folder. A folder that holds any other file is never replaced.

    Returns
    -------
    pathlib.Path
        The path of the report.

    Raises
    ------
    InputError
        If the folder may not be replaced or cannot be written. What it held is then unchanged.

    See Also
    --------
    mse.load_result, mse.export
    """
    check_destination(out, force)
    try:
        with replacing(Path(out).resolve(), last=_RECORD) as draft:
            write_files(result, draft)
            _refuse_harm(out, force)
    except OSError as error:
        raise _cannot_write(out, error) from None
    return Path(out) / _REPORT


def load_result(folder: str | Path) -> Result:
    """Read a result folder back. It never runs code.

    Parameters
    ----------
    folder : str or pathlib.Path
        A folder that :func:`mse.save_result`, a job's ``out`` or a command wrote, in this version or an earlier one.

    Returns
    -------
    Result
        With its tables, files, notes and record. A note whose code, severity and values were not stored, or cannot
        be read, keeps its text and counts as a caution.

    Raises
    ------
    InputError
        If this is not a result folder, if one of its files is missing or damaged, or if its format is newer than
        this program reads.

    See Also
    --------
    mse.save_result, mse.repeat
    """
    record = read_record(Path(folder))
    tables = {}
    texts = {}
    for name in record.pop("files"):
        path = Path(folder) / Path(name).name
        if is_clutter(path.name):
            continue
        try:
            if path.suffix == ".parquet":
                tables[path.stem] = pd.read_parquet(io.BytesIO(path.read_bytes()))
            elif path.name not in (_RECORD, _SUMMARY_CSV, _REPORT):
                texts[path.name] = path.read_bytes().decode("utf-8")
        except (OSError, UnicodeDecodeError, pa.ArrowException):
            problem = tr("{name} is missing or damaged. Run the job again.", name=name)
            raise InputError(f"{folder}: {problem}") from None
    notes = restored_notes(record.pop("notes"), record.pop("note_data", None))
    result = assemble(tables.pop("summary"), tables, notes, cast(Record, record))
    result.files = texts
    return result


def check_destination(out: str | Path, force: bool) -> None:
    """Refuse a folder that saving would harm, or that cannot be written. Jobs call it first, to waste no work."""
    try:
        _refuse_harm(out, force)
    except OSError as error:
        raise _cannot_write(out, error) from None
    check_writable(out)
    check_charts()


def check_writable(out: str | Path) -> None:
    """Refuse a folder, new or not, in which no file can be written."""
    try:
        try_writing(Path(os.path.realpath(out)))
    except OSError as error:
        raise _cannot_write(out, error) from None


def _cannot_write(out: str | Path, error: OSError) -> InputError:
    reason = error.strerror or error
    return InputError(
        f"--out {out}: " + tr("cannot write the result: {reason}. Name another folder.", reason=reason)
    )


def _refuse_harm(out: str | Path, force: bool) -> None:
    folder = Path(out)
    recover(folder)
    # Through a folder that does not exist, as in new/.., the path leads to one that does.
    if ".." in folder.parts or folder.is_symlink():
        folder = Path(os.path.realpath(folder))
    if folder.is_symlink():
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
    if problem := _harm_in_saving(folder, force):
        raise InputError(f"--out {out}: {problem}")


def _harm_in_saving(folder: Path, force: bool) -> str | None:
    nearest = next((path for path in (folder, *folder.parents) if path.exists()), folder)
    if not nearest.is_dir():
        return tr("{path} is a file. Name a new folder.", path=nearest)
    present = {path.name for path in contents(folder)} if folder.is_dir() else set()
    if not present:
        return None
    of_results = [_files_of_result(each) for each in (folder, *leftovers_inside(folder))]
    if others := sorted(present.difference(*of_results)):
        return tr(
            "the folder holds other work, such as {name}, which even --force will not replace. "
            "Name a new or empty folder.",
            name=others[0],
        )
    return None if force else tr("the folder holds an earlier result. Add --force to replace it.")


def _files_of_result(folder: Path) -> set[str]:
    try:
        return set(read_record(folder)["files"])
    except _NewerFormatError:
        raise
    except InputError:
        return set()


def write_files(result: Result, folder: Path) -> None:
    """Write a result's files into a folder that exists, with ``run.json`` last."""
    for name, frame in {"summary": result.summary, **result.tables}.items():
        table = pa.Table.from_pandas(frame, preserve_index=False)
        # Arrow opens only paths that are valid UTF-8.
        with (folder / f"{name}.parquet").open("wb") as file:
            pyarrow.parquet.write_table(table, file)
        if name == "summary":
            with (folder / _SUMMARY_CSV).open("wb") as file:
                write_csv(table, file)
    for name, text in result.files.items():
        (folder / Path(name).name).write_bytes(legible(text).encode("utf-8"))
    (folder / _REPORT).write_text(legible(report_html(result)), encoding="utf-8")
    record = {
        **result.record,
        "notes": result.notes,
        "note_data": note_data_of(result.note_data),
        "files": sorted([_RECORD, *(path.name for path in contents(folder))]),
    }
    text = json.dumps(record, indent=1, ensure_ascii=False, allow_nan=False)
    (folder / _RECORD).write_text(legible(text), encoding="utf-8")


def read_record(folder: Path) -> Document:
    """The content of ``run.json``, from a result folder or from the path of that file itself."""
    recover(folder)
    path = folder if folder.is_file() else folder / _RECORD
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        record = None
    match record:
        case {"format": int(number) | float(number)} if number > FORMAT:
            problem = tr("format {number} is newer than this program reads. Upgrade mse.", number=number)
            raise _NewerFormatError(f"{folder}: {problem}")
        case {
            "format": int(),
            "job": str(job),
            "files": list(files),
            "notes": list(),
            "inputs": _,
            "facts": _,
        }:
            if job.isalpha() and "summary.parquet" in files:
                return cast(Document, record)
    problem = tr(
        "not a result folder: it has no readable {name}. Name a folder that mse wrote.", name=_RECORD
    )
    raise InputError(f"{folder}: {problem}")
