"""The cells of one sheet of an xlsx, xls or ods workbook, as text."""

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from mse.core import limits
from mse.core.errors import InputError, suggest
from mse.core.messages import tr, translatable
from mse.tables.extents import Extent, ods_extents, xls_extents, xlsx_extents
from mse.tables.header_rows import Merge
from mse.tables.numbers import exact_text

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FIX = translatable("Copy the table alone into a new workbook, or save it as CSV.")


class Sheet(NamedTuple):
    """Rows of cells, and which of the cells are merged."""

    rows: list[list[str]]
    merges: list[Merge]


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as xlsx, ods or xls does, whatever its name."""
    return content.startswith((_ZIP, _OLD_EXCEL))


def counts_from_1904(content: bytes) -> bool:
    """Whether it is a workbook whose serial numbers of days start in 1904, and not in 1900."""
    if not content.startswith(_ZIP):
        # The record Date1904, of two bytes and set to 1, and then the record CalcPrecision.
        return content.startswith(_OLD_EXCEL) and b"\x22\0\2\0\1\0\x0e\0\2\0" in content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in {"xl/workbook.xml", "content.xml"}.intersection(archive.namelist()):
            if re.search(rb"""date1904=["'](1|true)|null-date [^>]*["']1904-""", archive.read(member)):
                return True
    return False


def sheets(content: bytes, name: str, wanted: str | None) -> dict[str, Sheet]:
    """The sheet named or numbered, or else all that hold anything."""
    from python_calamine import CalamineWorkbook

    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None
        if archive is None:
            _require_few_cells(xls_extents(content), name)
        else:
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.require_within(name, tr("unpacked bytes"), unpacked, limits.UNPACKED_BYTES, tr(_FIX))
            if "content.xml" in archive.namelist():
                _require_few_cells(ods_extents(archive.read("content.xml")), name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names if wanted is None else [_chosen(book.sheet_names, str(wanted), name)]
        if archive is not None:
            only = None if wanted is None else names[0]
            _require_few_cells(xlsx_extents(archive, only), name, loaded_singly=True)
        found = {each: _sheet(book.get_sheet_by_name(each)) for each in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A damaged file can raise anything, even a Rust panic, which is no Exception.
        message = tr("the workbook is damaged, locked or of another kind. {fix}", fix=tr(_FIX))
        raise InputError(f"{name}: {message}") from None
    return {each: sheet for each, sheet in found.items() if sheet.rows}


def _sheet(stored: "CalamineSheet") -> Sheet:
    rows = [[_text(cell) for cell in row] for row in stored.to_python(skip_empty_area=False)]
    # An ods file's merges are not given, so it is read as its CSV export would be.
    ranges = stored.merged_cell_ranges or ()
    return Sheet(rows, [Merge(top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in ranges])


def _chosen(names: list[str], wanted: str, name: str) -> str:
    by_number = {str(number): each for number, each in enumerate(names, 1)}
    known = by_number | {each.casefold(): each for each in names}
    if wanted.casefold() not in known:
        message = tr("there is no sheet {sheet!r}. {fix}", sheet=wanted, fix=suggest(wanted, names))
        raise InputError(f"{name}: {message}")
    return known[wanted.casefold()]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return exact_text(cell)
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, timedelta) and (seconds := round(cell.total_seconds())) >= 0:
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(cell)


def _require_few_cells(extents: Iterable[Extent], name: str, *, loaded_singly: bool = False) -> None:
    found = list(extents)
    if not found:
        return
    largest = max(found, key=lambda each: each.rows * each.columns)
    fix = tr(
        "The sheet {sheet!r} reaches row {rows:,} and column {columns:,}. Delete any stray cell there.",
        **largest._asdict(),
    )
    way_out = tr("Or choose one sheet with --sheet.") if loaded_singly and len(found) > 1 else tr(_FIX)
    cells = sum(each.rows * each.columns for each in found)
    limits.require_within(name, tr("cells"), cells, limits.CELLS, f"{fix} {way_out}")
