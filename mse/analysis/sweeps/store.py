"""A sweep's folder: finished cells under ``cells/``, and the result beside them."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
from filelock import FileLock, Timeout

from mse.core.durable import contents, is_clutter, try_writing, write_whole
from mse.core.errors import InputError
from mse.core.messages import tr

_CELLS = "cells"
_MARKER = "sweep.lock"
"""It shows that a folder is a sweep's. The lock itself is a hidden file beside it."""
_RECORD = "run.json"
_LAYOUT = b"with findings"
"""Part of each file's digest, so that a cell stored with only its summary is computed again."""


class CellStore:
    """A cell's file is named by its key and the digest of its bytes, so that any damage shows."""

    def __init__(self, folder: Path) -> None:
        self._cells = folder / _CELLS
        self._names = {path.name.split(".")[0]: path.name for path in self._cells.glob("[!.]*.parquet")}

    def holds(self, key: str) -> bool:
        """Whether that cell is there, and whole."""
        return self._read(key) is not None

    def table(self, key: str) -> pa.Table | None:
        """The cell's table, or None if it is missing or damaged."""
        content = self._read(key)
        if content is None:
            return None
        return pyarrow.parquet.ParquetFile(pa.BufferReader(content)).read(use_threads=False)

    def keep(self, key: str, content: bytes) -> None:
        """Store a cell's Parquet file, in place of any earlier one."""
        if key in self._names:
            (self._cells / self._names[key]).unlink(missing_ok=True)
        self._names[key] = _file_name(key, content)
        write_whole(self._cells / self._names[key], content)

    def publish(self, write_into: Callable[[Path], None]) -> None:
        """Put the files that ``write_into`` writes beside the cells.

        ``run.json`` goes first and comes back last, so that a mix of two results is never taken for one.
        """
        folder = self._cells.parent
        with tempfile.TemporaryDirectory(dir=self._cells, prefix=".") as draft:
            write_into(Path(draft))
            (folder / _RECORD).unlink(missing_ok=True)
            for path in sorted(contents(Path(draft)), key=lambda path: path.name == _RECORD):
                path.replace(folder / path.name)

    def _read(self, key: str) -> bytes | None:
        try:
            content = (self._cells / self._names[key]).read_bytes()
        except (KeyError, OSError):
            return None
        return content if self._names[key] == _file_name(key, content) else None


def _file_name(key: str, content: bytes) -> str:
    return f"{key}.{hashlib.sha256(_LAYOUT + content).hexdigest()[:16]}.parquet"


def check_folder(folder: Path) -> None:
    """Refuse a folder that holds anything but a sweep."""
    if not folder.exists() or (folder / _CELLS / _MARKER).exists():
        return
    if folder.is_file() or any(map(_is_work, folder.iterdir())):
        raise InputError(
            f"--out {folder}: " + tr("it holds other work, not a sweep. Name a new or empty folder.")
        )


def _is_work(path: Path) -> bool:
    if is_clutter(path.name):
        return False
    return path.is_symlink() or not path.is_dir() or any(map(_is_work, path.iterdir()))


@contextmanager
def opened(out: str | Path | None) -> Iterator[CellStore]:
    """The store in that folder, or in a temporary one, for this process alone.

    The system lets go of the lock when the process ends, however it ends.
    """
    with nullcontext(str(out)) if out else tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            check_folder(folder)
            (folder / _CELLS).mkdir(parents=True, exist_ok=True)
            (folder / _CELLS / _MARKER).touch()
            try_writing(folder)
            with FileLock(folder / _CELLS / f".{_MARKER}", timeout=0):
                yield CellStore(folder)
        except Timeout:
            raise InputError(
                f"--out {folder}: " + tr("another sweep is using this folder. Wait for it, or name another.")
            ) from None
        except OSError as error:
            raise InputError(
                f"--out {folder}: "
                + tr(
                    "cannot write: {reason}. Finished cells are kept; run it again.",
                    reason=error.strerror or error,
                )
            ) from None
