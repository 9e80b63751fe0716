"""Result folders: written whole or not at all, and never over other work."""

import json
import shutil
import uuid
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from mse.core.errors import InputError
from mse.results.report import report_html
from mse.results.result import Result, assemble
from mse.spec.base import FORMAT

_RECORD = "run.json"


def check_destination(out: str | Path, force: bool) -> None:
    """Refuse a folder that saving would harm. Jobs call it first, so that no work is wasted."""
    folder = Path(out)
    blocker = next((path for path in (folder, *folder.parents) if path.exists()), folder)
    if not blocker.is_dir():
        raise InputError(f"--out {out}: {blocker} is a file. Name a new folder.")
    present = {path.name for path in folder.iterdir()} if folder.is_dir() else set()
    if not present:
        return
    try:
        ours = set(_read_record(folder)["files"])
    except InputError:
        ours = set()
    if others := sorted(present - ours):
        raise InputError(
            f"--out {out}: the folder holds other work, such as {others[0]}, which even --force "
            "will not replace. Name a new or empty folder."
        )
    if not force:
        raise InputError(f"--out {out}: the folder holds an earlier result. Add --force to replace it.")


def save_result(result: Result, out: str | Path, *, force: bool = False) -> Path:
    """Write a result folder, and return the path of its report. ``force`` replaces an earlier result."""
    check_destination(out, force)
    folder = Path(out).resolve()
    draft, old = (
        folder.with_name(f".{folder.name}.{uuid.uuid4().hex[:8]}.{end}") for end in ("draft", "old")
    )
    try:
        draft.mkdir(parents=True)
        _write(result, draft)
        check_destination(out, force)
        try:
            if folder.exists():
                folder.rename(old)
            draft.rename(folder)
        finally:
            if old.exists() and not folder.exists():
                old.rename(folder)
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"--out {out}: cannot write the result: {reason}. Name another folder.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Path(out) / "report.html"


def load_result(folder: str | Path) -> Result:
    """Read a result folder back. It never runs code."""
    record = _read_record(Path(folder))
    tables, texts = {}, {}
    for name in record.pop("files"):
        path = Path(folder) / Path(name).name
        try:
            if path.suffix == ".parquet":
                tables[path.stem] = pd.read_parquet(path)
            elif path.name not in (_RECORD, "summary.csv", "report.html"):
                texts[path.name] = path.read_bytes().decode("utf-8")
        except (OSError, UnicodeDecodeError, pa.ArrowException):
            raise InputError(f"{folder}: {name} is missing or damaged. Run the job again.") from None
    result = assemble(tables.pop("summary"), tables, record.pop("notes"), record)
    result.files = texts
    return result


def _write(result: Result, folder: Path) -> None:
    for name, frame in {"summary": result.summary, **result.tables}.items():
        table = pa.Table.from_pandas(frame, preserve_index=False)
        pyarrow.parquet.write_table(table, folder / f"{name}.parquet")
        if name == "summary":
            pyarrow.csv.write_csv(table, folder / "summary.csv")
    for name, text in result.files.items():
        (folder / Path(name).name).write_bytes(text.encode("utf-8"))
    (folder / "report.html").write_text(report_html(result), encoding="utf-8")
    files = sorted([_RECORD, *(path.name for path in folder.iterdir())])
    record = {**result.record, "notes": result.notes, "files": files}
    (folder / _RECORD).write_text(
        json.dumps(record, indent=1, ensure_ascii=False, allow_nan=False), encoding="utf-8"
    )


def _read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / _RECORD).read_text(encoding="utf-8"))
        if record["format"] > FORMAT:
            raise InputError(
                f"{folder}: format {record['format']} is newer than this program reads. Upgrade mse."
            )
        if "summary.parquet" in record["files"] and {"job", "notes", "inputs", "facts"} <= record.keys():
            return record
    except (OSError, json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
        pass
    raise InputError(
        f"{folder}: not a result folder: it has no readable {_RECORD}. Name a folder that mse wrote."
    )
