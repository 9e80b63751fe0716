"""The unit of a catch or a weight, from the words that follow its name in a header."""

import math
import re
from dataclasses import dataclass, field

from mse.core.words import plain
from mse.tables.vocabulary import (
    ANIMALS,
    DOUBTFUL_UNITS,
    FILLERS,
    KILOGRAMS,
    MULTIPLES,
    PER,
    REMARKS,
    TIMES,
)

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_POWER_OF_TEN = re.compile(r"10\s*(?:\^|\*\*)\s*(\d)|\b1[eE]\+?0?(\d)\b|10([²³⁴⁵⁶⁹])")
_ROUND_NUMBER = re.compile(r"x?(10+)s?|(00+)s?")
_LOST_POWER = re.compile(r"x?10[2-9]")
"""10³ and the like, once a spreadsheet has dropped the superscript."""
_SPELLINGS = (
    (r"(?i)\b(short|us)[ _]tons?\b", "shortton"),
    (r"(?i)\b(long|imperial)[ _]tons?\b", "longton"),
    (r"(?i)\bt\.m\b", "tm"),
    (r"(?i)(?<=0)(?=(t|tn|kg|lbs?|tonnes|tons)\b)", " "),
    (r"/(?=\s*\w)", " per "),
    (r"(?i)(fleet|flotte|flota|frota)[ _.](\d)(?!\d)", r"\1\2"),
    ("€", " eur "),
    ("£", " gbp "),
    (r"(?i)(us)?\$", " usd "),
    (r"%", " percent "),
    (r"#", " number "),
)
_LIKE_A_MULTIPLE = ("mill", "milh", "thous", "hundr", "bill", "kilo", "tone", "tonn")
_LONGEST_ABBREVIATION = 2


@dataclass
class Unit:
    """What the words beside a quantity's name say."""

    weights_kg: set[float] = field(default_factory=set)
    """Each weight that is stated, with its own multiple."""
    multiples: set[float] = field(default_factory=set)
    """Each multiple that stands apart from a weight."""
    stated: list[str] = field(default_factory=list)
    outside: list[str] = field(default_factory=list)
    """The words outside brackets that are no unit."""
    inside: list[str] = field(default_factory=list)
    """Likewise, those in brackets."""
    is_doubtful: bool = False
    """Whether some word is meant as a unit, but its size is not known."""

    @property
    def multiple(self) -> float:
        """1 if there is none."""
        return max(self.multiples, default=1.0)

    @property
    def kilograms(self) -> float | None:
        """Of one unit, if it is a weight."""
        return max(self.weights_kg) * self.multiple if self.weights_kg else None


def header_parts(header: str) -> tuple[list[str], list[list[str]]]:
    """The words outside brackets, and those of each remark inside them."""
    text = _POWER_OF_TEN.sub(lambda found: " 1" + "0" * int(plain(found[found.lastindex or 0])) + " ", header)
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    remarks = [part for inside in _BRACKETS.findall(text) for part in re.split(r";|,(?!\d)", inside)]
    return _words(_BRACKETS.sub(" ", text)), [_words(remark) for remark in remarks]


def read_unit(outside: list[str], brackets: list[list[str]]) -> Unit:
    """From ``header_parts``, less the quantity's own name."""
    unit = Unit()
    _read_part(unit, outside, unit.outside, in_brackets=False)
    for words in brackets:
        _read_part(unit, words, unit.inside, in_brackets=True)
    unit.is_doubtful |= len(unit.weights_kg) > 1 or len(unit.multiples) > 1
    if unit.weights_kg and "ind" in outside:
        # Beside a weight it is the industrial fleet, and not individuals.
        unit.stated.remove("ind")
        unit.outside.append("ind")
    return unit


def _words(text: str) -> list[str]:
    return [word for word in plain(text).split("_") if word]


def _read_part(unit: Unit, words: list[str], others: list[str], *, in_brackets: bool) -> None:
    if unit.stated and any(map(_is_measure, words, words[1:])):
        # After the unit, "over 500 g" says which animals were caught.
        others += words
        return
    weights, multiples = [], []
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        if before in PER and (word in TIMES or word in ANIMALS):
            continue
        if word in PER:
            unit.is_doubtful |= after in KILOGRAMS
            if not in_brackets or (after not in TIMES and after not in ANIMALS):
                others.append(word)
        elif word in KILOGRAMS:
            weights.append(KILOGRAMS[word])
            unit.stated.append(word)
        elif multiple := _multiple(before, word, after):
            multiples.append(multiple)
            unit.stated.append(word)
        elif word in ANIMALS:
            unit.stated.append(word)
        elif word not in FILLERS:
            others.append(word)
            is_alone = len(words) == 1 and not unit.stated
            unit.is_doubtful |= _is_unknown_unit(word, after, in_brackets=in_brackets, is_alone=is_alone)
    unit.weights_kg |= {weight * math.prod(multiples) for weight in weights}
    if multiples and not weights:
        unit.multiples.add(math.prod(multiples))


def _is_measure(word: str, after: str) -> bool:
    return word.isdigit() and after in KILOGRAMS and word not in MULTIPLES and word != "1"


def _multiple(before: str, word: str, after: str) -> float:
    """0 if the word is none. A bare 10 or 100 is one only before a unit, since it may be an area or a length."""
    if word in MULTIPLES:
        return MULTIPLES[word]
    found = _ROUND_NUMBER.fullmatch(word)
    before_a_unit = after in KILOGRAMS or after in ANIMALS or after in MULTIPLES
    if found and (before_a_unit or "x" in (before, word[0]) or word.count("0") != 1):
        return 10.0 ** word.count("0")
    return 0.0


def _is_unknown_unit(word: str, after: str, *, in_brackets: bool, is_alone: bool) -> bool:
    if word in REMARKS:
        return False
    if word in DOUBTFUL_UNITS or word.startswith(_LIKE_A_MULTIPLE) or _LOST_POWER.fullmatch(word):
        return True
    if not in_brackets:
        return False
    if word.isdigit():
        return word == "0" or (after in KILOGRAMS and len(word) < len("2000"))
    return len(word) <= _LONGEST_ABBREVIATION and (is_alone or after in KILOGRAMS)
