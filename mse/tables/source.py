"""Where a table comes from: a file, an upload, a DataFrame, or the copy kept in a result."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from mse.core import limits
from mse.core.messages import tr
from mse.core.paths import legible, shipped_folder
from mse.tables.numbers import exact_text
from mse.tables.text import read_bytes


class TableFile(NamedTuple):
    """A table's file as it was given, and its name for messages."""

    name: str
    content: bytes

    def document(self) -> dict[str, str]:
        """Plain data that ``table_file`` takes back."""
        return {"name": self.name, "base64": base64.b64encode(self.content).decode("ascii")}


TableLike: TypeAlias = TableFile | pd.DataFrame | Mapping[str, str] | str | Path


def is_table(given: object) -> bool:
    """Whether it is a table, and not a scenario. Notepad may have saved a scenario as NAME.toml.txt."""
    if isinstance(given, str | Path):
        path = Path(given)
        return bool(path.suffix) and ".toml" not in [suffix.lower() for suffix in path.suffixes]
    return isinstance(given, TableFile | pd.DataFrame) or (isinstance(given, Mapping) and "base64" in given)


def table_file(table: TableLike) -> TableFile:
    """The table's bytes. A path that starts with ``data/`` and is not there is looked for among the shipped data."""
    if isinstance(table, TableFile):
        limits.require_within(
            table.name, tr("bytes"), len(table.content), limits.TABLE_BYTES, tr("Keep fewer rows.")
        )
        return table
    if isinstance(table, pd.DataFrame):
        # Results store this name, so it is not translated.
        return TableFile("the table", table.to_csv(index=False, float_format=exact_text).encode("utf-8"))
    if isinstance(table, Mapping):
        return TableFile(table["name"], base64.b64decode(table["base64"]))
    path = Path(table)
    if not path.exists() and path.parts[:1] == ("data",):
        path = shipped_folder("data").parent / path
    return TableFile(legible(table), read_bytes(path, limits.TABLE_BYTES, legible(table)))
