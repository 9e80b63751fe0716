"""Words as people type them in English, French, Spanish and Portuguese."""

import re
import unicodedata
from functools import lru_cache

from mse.core.months import MONTH_NAMES
from mse.core.paths import legible

_FRENCH = "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre"
_SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
_PORTUGUESE = "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro"
_MONTHS = {"setiembre": 9} | {
    name.lower(): number
    for names in (MONTH_NAMES, _FRENCH.split(), _SPANISH.split(), _PORTUGUESE.split())
    for number, name in enumerate(names, 1)
}
_BETWEEN_WORDS = re.compile(r"[\W_]+")
_FIRST_LETTERS = {name[:3] for name in _MONTHS}
_ASCII_FOR = {
    "−": "-", "–": "-", "─": "-", "×": "x", "“": '"', "”": '"', "±": "+/-", "≤": "<=", "≥": ">=", "→": "->",
}  # fmt: skip


def plain(text: str) -> str:
    """Without case or accents, and with underscores between the words."""
    if not text.isascii():
        text = "".join(
            each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)
        )
    return _BETWEEN_WORDS.sub("_", text.casefold()).strip("_")


@lru_cache(maxsize=4096)
def month_named(text: str) -> int | None:
    """The month that a name, or three or more of its first letters, can only mean."""
    start = plain(text)
    if start[:3] not in _FIRST_LETTERS:
        return None
    found = {number for name, number in _MONTHS.items() if name.startswith(start)}
    return found.pop() if len(found) == 1 else None


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot drive a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], legible(text))


def nearest_letters(error: UnicodeError) -> tuple[str, int]:
    """For ``codecs.register_error``: the nearest ASCII for what an encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(map(_nearest_ascii, lacking)), error.end


def _nearest_ascii(character: str) -> str:
    if character in _ASCII_FOR:
        return _ASCII_FOR[character]
    return plain(character).encode("ascii", "ignore").decode() or "?"
