"""What a column is for and what unit it is in, from its header in English, French, Spanish or Portuguese."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from mse.core.words import plain
from mse.tables.vocabulary import LABEL_WORDS, LABELS, NAMES, PRICE, PRICE_WORDS, VALUE

_QUANTITY_OF = {name: quantity for quantity, others in NAMES.items() for name in (quantity, *others.split())}
_LABEL_OF = {
    tuple(word for word in name.split("_") if word not in LABEL_WORDS): label
    for label, others in LABELS.items()
    for name in (label, *others.split())
}

_KILOGRAMS = {
    word: kilograms
    for words, kilograms in (
        ("g gr grams grammes gramos gramas", 1e-3),
        ("kg kgs kilo quilo kilos kilograms kilogrammes kilogramos quilos quilogramas", 1.0),
        ("t tonne tonnes tonelada toneladas tm", 1e3),
        ("kt", 1e6),
        ("lb lbs pounds", 0.45359237),
    )
    for word in words.split()
}
_COUNTS = "n no nb num number numbers nombre numero effectif effectifs"
_INDIVIDUALS = "ind individuals individus individuos animals ejemplares exemplares"
_ANIMALS = {*_COUNTS.split(), *_INDIVIDUALS.split()}
_MULTIPLES = dict.fromkeys(
    ("000", "000s", "1000", "x1000", "thousand", "thousands", "milliers", "miles", "milhares"), 1e3
)
_MULTIPLES |= dict.fromkeys(("million", "millions", "millones", "milhoes"), 1e6)
_FILLERS = {"in", "en", "em", "of", "de", "d", "x"}
_ERRORS = {"cv", "se", "sd", "error", "lower", "upper"}
_UNIT_WORDS = _KILOGRAMS.keys() | _ANIMALS | _MULTIPLES.keys() | _FILLERS | {"1"}
_CONVERTED = ("catch", "mean_weight", "weight")
"""The quantities whose role names a unit, into which they are converted."""
_KILOGRAMS_OF_ROLE = {
    "catch_kg": 1.0,
    "catch_t": 1e3,
    "mean_weight_kg": 1.0,
    "mean_weight_g": 1e-3,
    "weight_g": 1e-3,
}

_BIOMASS_ROLES = ("biomass", "biomass_t", "biomass_kg", "biomass_se", "biomass_se_t", "biomass_se_kg")

LABEL_ROLES = tuple(LABELS)
"""The roles of a logbook whose cells are names, such as ``vessel``."""

ROLES = (
    *(name for name in NAMES if "weight" not in name),
    "catch_n",
    *_KILOGRAMS_OF_ROLE,
    *_BIOMASS_ROLES,
    *LABEL_ROLES,
)
"""What a column can be for, besides ``index_NAME`` and the roles of ``is_cohort_role``."""

_SIZE_CLASS = re.compile(r"(n|kg|value|valeur|valor)_(\d+)_(\d+|up|plus)")


class ColumnMeaning(NamedTuple):
    """What a column is for, and how to put it into that role's unit."""

    role: str
    """Any header that names no role stands for itself."""
    factor: float = 1.0
    """What the column's numbers are multiplied by to be in the role's unit."""
    unit: str = ""
    """As the header states it."""


def is_role(role: str) -> bool:
    """Whether it is one of ``ROLES``, or names one of several indices."""
    return role in ROLES or role.startswith("index_")


def is_unit(text: str) -> bool:
    """Whether it is a unit and nothing else, as ``kg`` and ``(1000 t)`` are."""
    words = _words(text)
    return not text.isdigit() and bool(_unit_ending(words)) and _UNIT_WORDS.issuperset(words)


def size_class(role: str) -> tuple[str, float, float] | None:
    """What ``n_500_750``, ``kg_3000_up`` or ``value_500_750`` holds, and its bounds in grams."""
    found = _SIZE_CLASS.fullmatch(role)
    if found is None:
        return None
    kind = "value" if found[1] in VALUE else found[1]
    return kind, float(found[2]), float(found[3]) if found[3].isdigit() else math.inf


def is_cohort_role(role: str) -> bool:
    """Whether only ``mse fit cohort`` and ``mse advise`` read it."""
    return role in ("value", "price", "n_weighed", "min_weight_g") or size_class(role) is not None


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> ColumnMeaning:
    """What a header says of its column, such as ``Captures (tonnes)``."""
    if money := _money(header) or _price(header):
        return money
    if label := _label(header):
        return ColumnMeaning(label)
    name, unit = _name_and_unit(header)
    if quantity := _quantity(name):
        return _in_unit(quantity, unit)
    if len(name) > 1 and not _ERRORS.intersection(name):
        if name[0] in ("effort", "esfuerzo", "esforco"):
            return ColumnMeaning("effort")
        if name[0] in ("index", "indice"):
            return ColumnMeaning("_".join(["index", *_words(header)[1:]]))
    return ColumnMeaning(plain(header))


def meaning_given(role: str, header: str) -> ColumnMeaning:
    """A header that the user gave a role. A unit that the header states is converted."""
    wanted = meaning_of(role)
    if wanted.role == "value":
        return _money(header) or wanted
    if wanted.role == "price":
        return _price(header) or wanted
    stated_unit = meaning_of(header).unit.split() or _unit_ending(_words(header))
    name, _ = _split_unit(wanted.role.split("_"))
    quantity = _quantity(name)
    if stated_unit and quantity in _CONVERTED:
        return _in_unit(quantity, stated_unit)
    return wanted


def _words(text: str) -> list[str]:
    return plain(text).split("_")


def _quantity(name: list[str]) -> str:
    """Empty if the name is of none."""
    return _QUANTITY_OF.get("_".join(name), "")


def _multiple(words: list[str]) -> float:
    return math.prod(_MULTIPLES.get(word, 1.0) for word in words)


def _money(header: str) -> ColumnMeaning | None:
    """``value``, with a currency's code or a multiple if they follow."""
    first, *rest = _words(header.replace("€", " eur ").replace("£", " gbp "))
    codes = [word for word in rest if word not in _MULTIPLES and word not in _FILLERS]
    if first not in VALUE or len(codes) > 1 or not all(code.isalpha() and len(code) == 3 for code in codes):
        return None
    return ColumnMeaning("value", factor=_multiple(rest), unit="".join(codes))


def _price(header: str) -> ColumnMeaning | None:
    """``price``, which is of a kilo: that of a tonne or a pound is converted. Its unit is the currency's code."""
    words = _words(header.replace("€", " eur ").replace("£", " gbp "))
    first, *rest = [word for word in words if word not in PRICE_WORDS and word not in _FILLERS] or [""]
    weights = [_KILOGRAMS[word] for word in rest if word in _KILOGRAMS]
    codes = [word for word in rest if word not in _KILOGRAMS]
    if first not in PRICE or len(codes) > 1 or not {"min", "max"}.isdisjoint(codes):
        return None
    if not all(code.isalpha() and (len(code) <= 3 or code in ("euro", "euros", "fcfa")) for code in codes):
        return None
    return ColumnMeaning("price", factor=1 / weights[0] if weights else 1.0, unit="".join(codes)[:3])


def _label(header: str) -> str:
    """One of ``LABEL_ROLES``, or else empty."""
    return _LABEL_OF.get(tuple(word for word in _words(header) if word not in LABEL_WORDS), "")


def _name_and_unit(header: str) -> tuple[list[str], list[str]]:
    """If the whole header names no quantity, what is outside its brackets is tried."""
    name, unit = _split_unit(_words(header))
    outside_brackets = re.sub(r"[(\[].*[)\]]", " ", header)
    if _quantity(name) or outside_brackets == header:
        return name, unit
    name, unit = _split_unit(_words(outside_brackets))
    # Brackets that hold more than a unit, such as "(kg, live)", still state it.
    inside = [word for word in _words(header)[len(name) :] if word in _KILOGRAMS or word in _MULTIPLES]
    return name, max(unit, inside, key=len)


def _split_unit(words: list[str]) -> tuple[list[str], list[str]]:
    """The name, which keeps at least the first word, and the unit that ends it."""
    cut = len(words)
    while cut > 1 and words[cut - 1] in _UNIT_WORDS:
        cut -= 1
    unit = [word for word in words[cut:] if word not in _FILLERS and word != "1"]
    return (words[:cut], unit) if unit else (words, [])


def _unit_ending(words: list[str]) -> list[str]:
    """The unit that ends those words, which may be all of them."""
    _, unit = _split_unit(["", *words])
    return unit


def _in_unit(quantity: str, unit: list[str]) -> ColumnMeaning:
    stated = " ".join(unit)
    if quantity not in _CONVERTED or not unit:
        return ColumnMeaning(quantity, unit=stated)
    weights = [_KILOGRAMS[word] for word in unit if word in _KILOGRAMS]
    if weights:
        kilograms = weights[0] * _multiple(unit)
        role = _weight_role(quantity, kilograms)
        return ColumnMeaning(role, factor=kilograms / _KILOGRAMS_OF_ROLE[role], unit=stated)
    if quantity == "catch":
        return ColumnMeaning("catch_n", factor=_multiple(unit), unit=stated)
    return ColumnMeaning(quantity)


def _weight_role(quantity: str, kilograms: float) -> str:
    """The role whose unit is nearest to one of that many kilograms."""
    if quantity == "catch":
        return "catch_t" if kilograms >= 1e3 else "catch_kg"
    if quantity == "mean_weight":
        return "mean_weight_g" if kilograms < 0.1 else "mean_weight_kg"
    return "weight_g"
