"""Read a user's text file, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from mse.core import limits
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.tables.code_pages import likely_code_page

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTE_ORDER_MARK = "\ufeff"
_END_OF_FILE_MARKS = "\0\x1a"
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf](?<!\xc3\xa0)")
"""Western text seldom has four accents in a row, and never the pairs of bytes that spell them in UTF-8."""


def read_bytes(path: Path, limit: int, name: str | None = None) -> bytes:
    """A file of at most ``limit`` bytes. Messages call it ``name``, or else by its path."""
    name = name or str(path)
    fix = tr("Keep only the rows and columns that are needed, or check that this is the right file.")
    try:
        limits.require_within(name, tr("bytes"), path.stat().st_size, limit, fix)
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        message = tr("cannot be read: {reason}. Check the path.", reason=error.strerror)
        raise InputError(f"{name}: {message}") from None
    # A pipe or a device has no size until it is read.
    limits.require_within(name, tr("bytes"), len(content), limit, fix)
    return content


def decode(
    content: bytes, name: str, encoding: str | None = None, *, is_table: bool = True
) -> tuple[str, str]:
    """The text, with any line ending as a newline, and the encoding that it was in."""
    chosen = encoding or _encoding_of(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        message = tr("not a known encoding. Use one such as utf-8 or cp1252.")
        raise InputError(f"--encoding {encoding}: {message}") from None
    except UnicodeError as error:
        position = error.start if isinstance(error, UnicodeDecodeError) else 0
        line = content.count(b"\n", 0, position) + 1
        message = tr("line {line} is not readable text. Retype it, and save the file as UTF-8.", line=line)
        if is_table and (likely := likely_code_page(content)):
            message = tr(
                "line {line} is not in {tried}. If {word!r} is a word of this file, add --encoding {likely}. "
                "Otherwise save the file as UTF-8.",
                line=line,
                tried=chosen,
                word=likely[1],
                likely=likely[0],
            )
        raise InputError(f"{name}: {message}") from None
    if "\0" in text.rstrip("\0"):
        message = tr("this is not a text file. Save it as CSV or as a workbook.")
        raise InputError(f"{name}: {message}")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace(_BYTE_ORDER_MARK, "").rstrip(_END_OF_FILE_MARKS), chosen


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16, every other byte of Latin text is zero.
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    if content.isascii():
        return "utf-8"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if _NOT_WESTERN.search(content) else "cp1252"
    return "utf-8"


def read_text(path: Path) -> str:
    """The text of a small file, such as a scenario or a rule."""
    text, _ = decode(read_bytes(path, limits.TOML_BYTES), str(path), is_table=False)
    return text
