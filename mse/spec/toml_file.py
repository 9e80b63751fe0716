"""Find and parse TOML files."""

import tomllib
from pathlib import Path
from typing import Any

from mse.core.errors import InputError, suggest
from mse.core.paths import shipped
from mse.tables.text import read_text


def locate(name: str | Path, *kinds: str, beside: Path = Path()) -> Path:
    """The file at that path, or else the shipped file of that name among ``kinds``."""
    if (beside / name).is_file():
        return beside / name
    known = {key: path for kind in reversed(kinds) for key, path in shipped(kind).items()}
    if str(name) in known:
        return known[str(name)]
    raise InputError(
        f"{name}: there is no such file, and nothing ships by that name. {suggest(str(name), known)}"
    )


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not valid TOML: {error}. Mend that line.") from None


def read_toml(path: Path, source: str) -> dict[str, Any]:
    return parse_toml(read_text(path), source)
