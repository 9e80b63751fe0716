"""Read a user's text file, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from mse.core import limits
from mse.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf](?<!\xc3\xa0)")
"""Western text seldom has four accents in a row, and never the pairs of bytes that spell them in UTF-8."""


def read_bytes(path: Path, limit: int, name: str | None = None) -> bytes:
    name = name or str(path)
    try:
        fix = "Keep only the rows and columns that are needed, or check that this is the right file."
        limits.require_within(name, "bytes", path.stat().st_size, limit, fix)
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}. Check the path.") from None
    limits.require_within(name, "bytes", len(content), limit, fix)
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, with any line ending as a newline, and the encoding that it was in."""
    chosen = encoding or _encoding_of(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(
            f"--encoding {encoding}: not a known encoding. Use one such as utf-8 or cp1252."
        ) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}: line {line} is not readable text. Retype it, and save the file as UTF-8."
        ) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name}: this is not a text file. Save it as CSV or as a workbook.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\0\x1a"), chosen


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if _NOT_WESTERN.search(content) else "cp1252"
    return "utf-8"


def read_text(path: Path) -> str:
    return decode(read_bytes(path, limits.TOML_BYTES), str(path))[0]
