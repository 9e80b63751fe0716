"""Where the shipped files and the caches are."""

import os
import re
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).resolve().parents[1]
_STRAY_BYTE = re.compile(r"[\ud800-\udfff]")
"""How Python holds a byte of a name that it could not decode."""


def shipped_folder(kind: str) -> Path:
    """``scenarios``, ``policies`` or ``data``: inside an installed wheel, beside the package in a checkout."""
    inside = _PACKAGE / "_shipped"
    return (inside if inside.is_dir() else _PACKAGE.parent) / kind


def shipped(kind: str) -> dict[str, Path]:
    """The shipped TOML files of one kind, by name."""
    by_name = {path.stem: path for path in shipped_folder(kind).glob("*.toml")}
    return dict(sorted(by_name.items()))


def cache_folder() -> Path:
    """Compiled code and other things that are slow to make and safe to delete."""
    return Path(os.environ.get("MSE_CACHE_DIR") or user_cache_path("mse", appauthor=False))


def legible(name: str | Path) -> str:
    """A file's name as text that can be printed and stored. Bytes that are not UTF-8 are read as Windows-1252."""
    return _STRAY_BYTE.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"), str(name))
