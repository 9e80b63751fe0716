"""How far each sheet of a workbook reaches, found without loading it.

A sheet is loaded as a full rectangle, so one stray cell far away could take all memory.
"""

import html
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

_XLS_BOOK_START = 0x0809
_XLS_SHEET_NAME = 0x0085
_XLS_SEVERAL_NUMBERS = 0x00BD
_XLS_CELLS = {0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E, _XLS_SEVERAL_NUMBERS}
"""The records of a formula, a text, a number or a truth value, each of which starts with its row and column."""
_END_OF_CHAIN = 0xFFFFFFFA


class Extent(NamedTuple):
    """The last row and the last column of a sheet that hold a value, from 1."""

    sheet: str
    rows: int
    columns: int


def xlsx_extents(archive: zipfile.ZipFile, only: str | None) -> Iterator[Extent]:
    """Of every sheet, or of the one named: they are loaded one by one."""
    names = _xlsx_sheet_names(archive)
    for member in archive.namelist():
        is_sheet = member in names or ("worksheets/" in member and member.endswith(".xml"))
        if is_sheet and (only is None or names.get(member, only) == only):
            yield Extent(names.get(member, member), *_xlsx_extent(archive.read(member)))


def ods_extents(xml: bytes) -> Iterator[Extent]:
    """Of every sheet, as all are loaded at once. One tag may stand for many rows or cells."""
    for sheet in re.split(rb"<table:table\s", xml)[1:]:
        row = column = last_row = last_column = 0
        for tag in re.finditer(rb"<table:(?:covered-)?table-(row|cell)\b(?!-)([^>]*)>", sheet):
            kind, attributes = tag.groups()
            repeated = re.search(rb"""-repeated=["'](\d+)""", attributes)
            count = int(repeated[1]) if repeated else 1
            if kind == b"row":
                row += count
                column = 0
            else:
                column += count
                if b"value-type" in attributes:
                    last_row = max(last_row, row)
                    last_column = max(last_column, column)
        yield Extent(_attribute(sheet[: sheet.find(b">")], b"table:name"), last_row, last_column)


def xls_extents(content: bytes) -> Iterator[Extent]:
    """Of every sheet, as all are loaded at once."""
    stream = _xls_stream(content)
    names: dict[int, str] = {}
    extents: dict[str, tuple[int, int]] = {}
    sheet = ""
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        record = stream[at + 4 : at + 4 + size]
        if kind == _XLS_SHEET_NAME and size > 8:
            encoding = "utf-16-le" if record[7] == 1 else "latin-1"
            names[int.from_bytes(record[:4], "little")] = record[8:].decode(encoding, "replace")
        elif kind == _XLS_BOOK_START:
            sheet = names.get(at, sheet)
        elif kind in _XLS_CELLS and len(record) >= 6:
            row, column = struct.unpack_from("<HH", record)
            if kind == _XLS_SEVERAL_NUMBERS:
                column = int.from_bytes(record[-2:], "little")
            rows, columns = extents.get(sheet, (0, 0))
            extents[sheet] = max(rows, row + 1), max(columns, column + 1)
        at += 4 + size
    return (Extent(name, *extent) for name, extent in extents.items())


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb"(?:^|\s)" + name + rb"""=(["'])(.*?)\1""", tag)
    return html.unescape(found[2].decode("utf-8", "replace")) if found else ""


def _xlsx_sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the member that holds the sheet."""
    try:
        book = archive.read("xl/workbook.xml")
        links = archive.read("xl/_rels/workbook.xml.rels")
    except KeyError:
        return {}
    members = {
        _attribute(tag, b"Id"): "xl/" + _attribute(tag, b"Target").removeprefix("/").removeprefix("xl/")
        for tag in re.findall(rb"<(?:\w+:)?Relationship\s[^>]*>", links)
    }
    return {
        members.get(_attribute(tag, rb"\w+:id"), ""): _attribute(tag, b"name")
        for tag in re.findall(rb"<(?:\w+:)?sheet\s[^>]*>", book)
    }


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    """From the names of cells, such as ``AB12``. A tag that closes itself holds a style and no value."""
    last_row = 0
    last_letters = b""
    for cell in re.finditer(rb"""c (?:[^<>]*? )??r=["']([A-Z]+)(\d+)["'][^>/]*>""", xml):
        letters = cell[1]
        last_row = max(last_row, int(cell[2]))
        if (len(letters), letters) > (len(last_letters), last_letters):
            last_letters = letters
    last_column = 0
    for letter in last_letters:
        last_column = 26 * last_column + letter - ord("A") + 1
    return last_row, last_column


def _xls_stream(content: bytes) -> bytes:
    """The workbook's records, from the sectors of a compound file, each of which names the next in a table."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    most = len(content) // size

    def sector(number: int) -> bytes:
        return content[(number + 1) * size : (number + 2) * size]

    def numbers(packed: bytes) -> list[int]:
        return [number for (number,) in struct.iter_unpack("<I", packed[: len(packed) // 4 * 4])]

    def chain(number: int, following: list[int]) -> Iterator[int]:
        for _ in following:
            if number >= len(following):
                return
            yield number
            number = following[number]

    directory_start, _, small_below, small_table_start, _, more = struct.unpack_from("<6I", content, 48)
    table_sectors = numbers(content[76:512])
    while more < _END_OF_CHAIN and len(table_sectors) < most:
        *listed, more = numbers(sector(more))
        table_sectors += listed
    table = numbers(b"".join(sector(number) for number in table_sectors[: 4 * most // size + 1]))[:most]

    def read(start: int) -> bytes:
        return b"".join(map(sector, chain(start, table)))

    directory = io.BytesIO(read(directory_start))
    entries = list(iter(lambda: directory.read(128), b""))
    streams = {entry[:64].decode("utf-16-le", "replace").split("\0")[0]: entry for entry in entries}
    start, length = struct.unpack_from("<II", streams.get("Workbook") or streams["Book"], 116)
    if length >= small_below:
        return read(start)[:length]
    # Small streams share one, in sectors of 64 bytes.
    shared = read(struct.unpack_from("<I", entries[0], 116)[0])
    small_table = numbers(read(small_table_start))
    return b"".join(shared[64 * at : 64 * at + 64] for at in chain(start, small_table))[:length]
