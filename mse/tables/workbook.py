"""The cells of one sheet of an xlsx, xls or ods workbook, as text."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime

from mse.core import limits
from mse.core.errors import InputError, suggest
from mse.tables.numbers import exact_text

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SMALLER = "Copy the table alone into a new workbook, or save it as CSV."


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def sheets(content: bytes, name: str, wanted: str | None) -> dict[str, list[list[str]]]:
    """The sheet named or numbered, or else all that hold anything."""
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _check_size(content, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names if wanted is None else [_chosen(book.sheet_names, str(wanted), name)]
        found = {each: book.get_sheet_by_name(each).to_python(skip_empty_area=False) for each in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A damaged file can raise anything, even a Rust panic, which is no Exception.
        raise InputError(f"{name}: the workbook is damaged, locked or of another kind. {_SMALLER}") from None
    return {each: [[_text(cell) for cell in row] for row in rows] for each, rows in found.items() if rows}


def _chosen(names: list[str], wanted: str, name: str) -> str:
    by_name = {str(number): each for number, each in enumerate(names, 1)} | {
        each.casefold(): each for each in names
    }
    if wanted.casefold() not in by_name:
        raise InputError(f"{name}: there is no sheet {wanted!r}. {suggest(wanted, names)}")
    return by_name[wanted.casefold()]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return exact_text(cell)
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    return str(cell)


def _check_size(content: bytes, name: str) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away could take all memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.require_within(name, "unpacked bytes", unpacked, limits.UNPACKED_BYTES, _SMALLER)
        for member in archive.namelist():
            if member == "content.xml" or ("worksheets/" in member and member.endswith(".xml")):
                try:
                    xml = archive.read(member)
                except zlib.error:
                    raise zipfile.BadZipFile from None
                rows, columns = _ods_extent(xml) if member == "content.xml" else _xlsx_extent(xml)
                limits.require_within(name, "cells", rows * columns, limits.CELLS, _SMALLER)


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    rows, letters = 0, b""
    for cell in re.finditer(rb"""c r=["']([A-Z]+)(\d+)["'][^>/]*>""", xml):
        rows = max(rows, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(letters), letters):
            letters = cell[1]
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _ods_extent(xml: bytes) -> tuple[int, int]:
    row = column = rows = columns = 0
    for tag in re.finditer(rb"<table:table(-row|-cell| )([^>]*)>", xml):
        repeated = re.search(rb"""-repeated=["'](\d+)""", tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"-cell":
            column += count
            if b"value-type" in tag[2]:
                rows, columns = max(rows, row), max(columns, column)
        else:
            row, column = row + count if tag[1] == b"-row" else 0, 0
    return rows, columns
