"""Writing that survives a kill or a full disk: all of it appears, or none."""

import errno
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from glob import escape
from pathlib import Path

_ABANDONED_SECONDS = 6 * 3600
_TAG_LENGTH = 8
_INSIDE = "mse"
"""The name that drafts are called after, when they lie inside the folder that they are for."""
_OWN_LEFTOVER = re.compile(rf"\.{_INSIDE}\.\w{{{_TAG_LENGTH}}}\.(draft|old)")
_SYSTEM_FILES = {".ds_store", ".localized", "icon\r", "thumbs.db", "ehthumbs.db", "desktop.ini", ".directory"}
_SYSTEM_FOLDERS = re.compile(
    r"lost\+found|\.Trash(es|-\d+)|\.fseventsd|\.Spotlight-V100|\.TemporaryItems|System Volume Information"
    r"|\$RECYCLE\.BIN"
)
"""Found at the top of a disk."""
_WILL_NOT_MOVE = {errno.EBUSY, errno.EXDEV, errno.EACCES, errno.EPERM}


def is_clutter(name: str) -> bool:
    """Whether a file of that name was left by the operating system or by a killed run, and is nobody's work."""
    is_systems = name.startswith("._") or name.lower() in _SYSTEM_FILES or _SYSTEM_FOLDERS.fullmatch(name)
    return bool(is_systems or _OWN_LEFTOVER.fullmatch(name))


def contents(folder: Path) -> list[Path]:
    """What a folder holds, apart from clutter."""
    return sorted(path for path in folder.iterdir() if not is_clutter(path.name))


def leftovers_inside(folder: Path) -> list[Path]:
    """The hidden folders of a run that was killed while it replaced this folder's files."""
    return [*_leftovers(folder / _INSIDE, "draft"), *_leftovers(folder / _INSIDE, "old")]


def _beside(path: Path, ending: str) -> Path:
    """A new hidden name in the same folder, and so on the same disk, where renaming is atomic."""
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:_TAG_LENGTH]}.{ending}")


def _leftovers(path: Path, ending: str) -> list[Path]:
    any_tag = "?" * _TAG_LENGTH
    return sorted(path.parent.glob(f".{escape(path.name)}.{any_tag}.{ending}"))


def _flush(path: Path) -> None:
    with path.open("ab") as file:
        os.fsync(file.fileno())


def write_whole(path: Path, content: bytes) -> None:
    """Write a file under another name, and give it its own only once it is on the disk."""
    draft = _beside(path, "draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        _flush(draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def recover(folder: Path) -> None:
    """Put back a folder that was set aside by a process killed just before its successor took the name."""
    if folder.exists():
        return
    for old in _leftovers(folder.absolute(), "old"):
        with suppress(OSError):
            old.rename(folder)


def _remove_abandoned_drafts(folder: Path) -> None:
    for draft in _leftovers(folder, "draft"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(draft)


def _must_stay(folder: Path) -> bool:
    """Whether the folder itself cannot be swapped for another: a shell is in it, or it is the top of a disk."""
    if not folder.is_dir():
        return False
    with suppress(OSError):
        if folder.samefile(os.curdir):
            return True
    holds_systems = any(_SYSTEM_FOLDERS.fullmatch(path.name) for path in folder.iterdir())
    return holds_systems or os.path.ismount(folder) or not os.access(folder.parent, os.W_OK)


def try_writing(folder: Path) -> None:
    """Raise now the ``OSError`` that ``replacing`` would meet in making its draft. Nothing is left behind."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    trial = _beside(nearest / _INSIDE, "draft")
    try:
        trial.mkdir()
        if nearest != folder:
            (trial / _beside(folder, "draft").relative_to(nearest)).mkdir(parents=True)
        (trial / "trial").write_bytes(b"\0")
    finally:
        shutil.rmtree(trial, ignore_errors=True)


@contextmanager
def replacing(folder: Path, last: str = "") -> Iterator[Path]:
    """A draft folder to fill. It takes ``folder``'s place only once the block has ended well.

    A folder that must stay has its files swapped instead. The one named ``last`` then goes first and comes back
    last, so that a mix of old and new files is never taken for a whole.
    """
    in_place = _must_stay(folder)
    named_after = folder / _INSIDE if in_place else folder
    _remove_abandoned_drafts(named_after)
    draft = _beside(named_after, "draft")
    try:
        draft.mkdir(parents=True)
        yield draft
        if not in_place:
            if _swap_folders(draft, folder):
                return
            beside, draft = draft, _beside(folder / _INSIDE, "draft")
            try:
                shutil.copytree(beside, draft, copy_function=shutil.copyfile)
            finally:
                shutil.rmtree(beside, ignore_errors=True)
        _swap_files(draft, folder, last)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _swap_folders(draft: Path, folder: Path) -> bool:
    """False if ``folder`` will not move: it is a bind mount or, on Windows, another program has it open."""
    for path in draft.iterdir():
        _flush(path)
    old = _beside(folder, "old")
    try:
        if folder.exists():
            try:
                folder.rename(old)
            except OSError as error:
                if error.errno in _WILL_NOT_MOVE:
                    return False
                raise
        draft.rename(folder)
    finally:
        recover(folder)
    # Renamed first, so that half of a deleted folder is never taken for one to put back.
    if old.exists():
        old.rename(draft)
    return True


def _swap_files(draft: Path, folder: Path, last: str) -> None:
    for path in contents(draft):
        _flush(path)
    old = _beside(folder / _INSIDE, "old")
    going = sorted(contents(folder), key=lambda path: path.name != last)
    coming = sorted(contents(draft), key=lambda path: path.name == last)
    moves = [(path, old / path.name) for path in going] + [(path, folder / path.name) for path in coming]
    old.mkdir()
    done = []
    try:
        for source, target in moves:
            done.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.rename(source)
        old.rmdir()
        raise
    for each in _leftovers(folder / _INSIDE, "old"):
        shutil.rmtree(each, ignore_errors=True)
