"""The record of how a file was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from mse.core.notes import Note

NumberedRow = tuple[int, list[str]]
"""A row's line in the file, from 1, and its cells."""


class LineLeftOut(NamedTuple):
    """A line of the file that is no row of the table."""

    line: int
    reason: Note
    """Its text is a label, such as "a total", to stand beside the line's number."""


@dataclass(frozen=True)
class FileForm:
    """How a file was read. A text file has an ``encoding`` and a ``separator``, and a workbook a ``sheet``."""

    header_line: int
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    notes: tuple[Note, ...] = ()
    """What was done to make a plain table of it."""
    lines_left_out: tuple[LineLeftOut, ...] = ()
    captions: tuple[str, ...] = ()
    """The titles above the table and the notes below it."""
    decimal: str | None = None
    """The decimal mark, if the user gave it."""
    iso_weeks: bool = False
    """Whether the weeks were written as ``2019-W05``, and so are those of ISO 8601."""
    date_order: str | None = None
    """One of ``mse.tables.dates.ORDERS``, if the user gave it."""
    zero_is_missing: bool = False
    """Whether the user said that an index of 0 is no observation."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The headers that gained their cells' unit, by the file's own."""
