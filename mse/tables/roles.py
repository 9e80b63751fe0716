"""What a column is for and what unit it is in, from its header in English, French, Spanish or Portuguese."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from mse.core.words import plain
from mse.tables.class_roles import is_class, length_class_role
from mse.tables.units import Unit, header_parts, read_unit
from mse.tables.vocabulary import (
    ANIMALS,
    AT_SEA,
    CLOCK_UNITS,
    CURRENCIES,
    EFFORT_UNITS,
    FILLERS,
    FISHING_TIMES,
    FLEET_WORDS,
    FLEETS,
    KILOGRAMS,
    LABEL_WORDS,
    LABELS,
    LIKE_AMOUNTS,
    LINKS,
    MILLIMETRES,
    MULTIPLES,
    NAMES,
    NOT_AMOUNTS,
    PRICE,
    PRICE_WORDS,
    REMARKS,
    TOTALS,
    VALUE,
)

_QUANTITY_OF = {name: quantity for quantity, others in NAMES.items() for name in (quantity, *others.split())}
_LABEL_OF = {
    tuple(word for word in name.split("_") if word not in LABEL_WORDS): label
    for label, others in LABELS.items()
    for name in (label, *others.split())
}

_ERRORS = {"cv", "se", "sd", "error", "lower", "upper"}
_UNIT_WORDS = KILOGRAMS.keys() | ANIMALS | MULTIPLES.keys() | FILLERS
_CONVERTED = ("catch", "mean_weight", "weight")
"""The quantities whose role names a unit, into which they are converted."""
KILOGRAMS_OF_ROLE = {
    "catch_kg": 1.0,
    "catch_t": 1e3,
    "mean_weight_kg": 1.0,
    "mean_weight_g": 1e-3,
    "weight_g": 1e-3,
}

_BIOMASS_ROLES = ("biomass", "biomass_t", "biomass_kg", "biomass_se", "biomass_se_t", "biomass_se_kg")

_SURVEY_ROLES = ("july_survey", "october_survey", "lpue", "biomass", "biomass_t", "biomass_kg")
_NO_AMOUNT = _ERRORS | {*VALUE, *PRICE, "min", "cum", "cumul", "cumulative", "acumulada", "id"}

TIME_ROLES = ("date", "year", "month", "week", "day", "season")
CATCH_ROLES = ("catch_n", "catch", "catch_t", "catch_kg")
SERIES_ROLES = (
    *TIME_ROLES,
    *CATCH_ROLES,
    "mean_weight_kg",
    "mean_weight_g",
    "effort",
    "index",
    "vessel",
    "trip",
)
"""What every model of catches through time reads."""
LABEL_ROLES = tuple(LABELS)
"""The roles of a logbook whose cells are names, such as ``vessel``."""

ROLES = (
    *(name for name in NAMES if "weight" not in name),
    "catch_n",
    *KILOGRAMS_OF_ROLE,
    *_BIOMASS_ROLES,
    *LABEL_ROLES,
)
"""What a column can be for, besides ``index_NAME`` and the roles of ``is_cohort_role``."""

_SIZED_CATCH = re.compile(r"catch ?\((\d+(?:\.\d+)?) ?([a-z]+)\)")
"""How a user says what a box or a quintal weighs."""


class ColumnMeaning(NamedTuple):
    """What a column is for, and how to put it into that role's unit."""

    role: str
    """Any header that names no role stands for itself."""
    factor: float = 1.0
    """What the column's numbers are multiplied by to be in the role's unit."""
    unit: str = ""
    """As the header states it."""
    part: frozenset[str] = frozenset()
    """The words that say whose catch or effort it is, such as ``trawl``."""
    remark: str = ""
    """The words of a catch's or a weight's header that were not understood."""
    is_doubtful: bool = False
    """Whether the header has a unit whose size is not known."""
    is_guess: bool = False
    """Whether the role's name is only some of the words outside brackets."""


def is_role(role: str) -> bool:
    """Whether it is one of ``ROLES``, or names one of several indices."""
    return role in ROLES or role.startswith("index_")


def is_unit(text: str) -> bool:
    """Whether it is a unit and nothing else, as ``kg`` and ``(1000 t)`` are."""
    words = _words(text)
    return not text.isdigit() and bool(_unit_ending(words)) and _UNIT_WORDS.issuperset(words)


def is_cohort_role(role: str) -> bool:
    """Whether only ``mse fit cohort`` and ``mse advise`` read it."""
    return role in ("value", "price", "n_weighed", "min_weight_g") or is_class(role)


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> ColumnMeaning:
    """What a header says of its column, such as ``Captures (tonnes)``."""
    if lengths := length_class_role(header):
        return ColumnMeaning(lengths)
    if money := _money(header) or _price(header):
        return money
    if label := _label(header):
        return ColumnMeaning(label)
    outside, brackets = header_parts(header)
    if converted := _converted(outside, brackets):
        return converted
    words = _words(header)
    if effort := _effort(words):
        return effort._replace(unit=" ".join(_unit_ending(words)))
    for name, unit in (_split_unit(words), _split_unit(outside)):
        if (quantity := _quantity(name)) and quantity not in _CONVERTED:
            return ColumnMeaning(quantity, unit=" ".join(unit))
    if len(outside) > 1 and outside[0] in ("index", "indice") and not _ERRORS.intersection(outside):
        return ColumnMeaning("_".join(["index", *words[1:]]))
    return ColumnMeaning(plain(header))


def meaning_given(role: str, header: str) -> ColumnMeaning:
    """A header that the user gave a role. A unit that the header states is converted, if it is understood."""
    if (sized := _SIZED_CATCH.fullmatch(role)) and sized[2] in KILOGRAMS:
        return _in_unit("catch", Unit({float(sized[1]) * KILOGRAMS[sized[2]]}, stated=[sized[1], sized[2]]))
    wanted = meaning_of(role)
    if wanted.role == "value":
        return _money(header) or wanted
    if wanted.role == "price":
        return _price(header) or wanted
    own = meaning_of(header)
    name, _ = _split_unit(wanted.role.split("_"))
    quantity = _quantity(name)
    if quantity not in _CONVERTED:
        return wanted._replace(part=own.part)
    outside, brackets = header_parts(header)
    unit = read_unit(outside, brackets)
    states_it = own.unit or _unit_ending(_words(header)) or (brackets and unit.weights_kg)
    if unit.stated and states_it and not (unit.is_doubtful or own.is_doubtful):
        wanted = _in_unit(quantity, unit)
    return wanted._replace(part=own.part)


def is_index_role(role: str) -> bool:
    """Whether it follows the stock, as a catch rate or a survey does."""
    return role.split("_")[0] == "index" or role in _SURVEY_ROLES


def has_only_lpue(roles: Iterable[str]) -> bool:
    """Whether nothing but landings per unit of effort could follow the stock."""
    return {role for role in roles if role == "effort" or is_index_role(role)} == {"lpue"}


def is_fishing_time(header: str, *, bare_hours: bool = True) -> bool:
    """Whether it is such as ``Days at sea``. ``Days`` or ``Time`` alone may say when, and not for how long."""
    words = set(_words(header)) - LINKS
    if not words <= {*FISHING_TIMES, *AT_SEA, *CLOCK_UNITS}:
        return False
    has_hours = bool(words & {"hours", "heures", "horas", "hrs"})
    return (has_hours and bare_hours) or bool(words & AT_SEA and (has_hours or words & FISHING_TIMES))


def amount_like(header: str) -> str:
    """``catch``, ``effort``, ``index`` or ``weight``, if a header looks like one; or else empty."""
    role = meaning_of(header).role
    words = [word.rstrip("0123456789") for word in _words(header)]
    if is_cohort_role(role) or not _NO_AMOUNT.isdisjoint(words):
        return ""
    for amount, names in LIKE_AMOUNTS.items():
        if not names.isdisjoint([*words, *role.split("_")]):
            return amount
    # A bare g or t is as often a symbol as a unit.
    return "catch" if words[-1] in KILOGRAMS and len(plain(header)) > 1 else ""


def _words(text: str) -> list[str]:
    return plain(text).split("_")


def _quantity(name: list[str]) -> str:
    """Empty if the name is of none."""
    return _QUANTITY_OF.get("_".join(name), "")


def _multiple(words: list[str]) -> float:
    return math.prod(MULTIPLES.get(word, 1.0) for word in words)


def _money(header: str) -> ColumnMeaning | None:
    """``value``, with a currency's code or a multiple if they follow."""
    first, *rest = _words(header.replace("€", " eur ").replace("£", " gbp "))
    codes = [word for word in rest if word not in MULTIPLES and word not in FILLERS]
    if first not in VALUE or len(codes) > 1 or not all(code.isalpha() and len(code) == 3 for code in codes):
        return None
    return ColumnMeaning("value", factor=_multiple(rest), unit="".join(codes))


def _price(header: str) -> ColumnMeaning | None:
    """``price``, which is of a kilo: that of a tonne or a pound is converted. Its unit is the currency's code."""
    words = _words(header.replace("€", " eur ").replace("£", " gbp "))
    first, *rest = [word for word in words if word not in PRICE_WORDS and word not in FILLERS] or [""]
    weights = [KILOGRAMS[word] for word in rest if word in KILOGRAMS]
    codes = [word for word in rest if word not in KILOGRAMS]
    if first not in PRICE or len(codes) > 1 or not {"min", "max"}.isdisjoint(codes):
        return None
    if not all(code.isalpha() and (len(code) <= 3 or code in ("euro", "euros", "fcfa")) for code in codes):
        return None
    return ColumnMeaning("price", factor=1 / weights[0] if weights else 1.0, unit="".join(codes)[:3])


def _label(header: str) -> str:
    """One of ``LABEL_ROLES``, or else empty."""
    *name, last = words = [word for word in _words(header) if word not in LABEL_WORDS] or [""]
    if last in MILLIMETRES and _LABEL_OF.get(tuple(name)) == "grade":
        return "grade"
    return _LABEL_OF.get(tuple(words), "")


def _converted(outside: list[str], brackets: list[list[str]]) -> ColumnMeaning | None:
    """A catch or a weight. Only a catch may have further words outside brackets, such as its fleet."""
    starts = [size for size in range(len(outside), 0, -1) if _quantity(outside[:size])]
    quantity = _quantity(outside[: starts[0]]) if starts else "catch"
    names = outside[: starts[0]] if starts else [word for word in outside if _quantity([word]) == "catch"]
    if quantity not in _CONVERTED or not names:
        return None
    unit = read_unit(
        outside[starts[0] :] if starts else [word for word in outside if word not in names], brackets
    )
    if currencies := CURRENCIES.intersection([*unit.outside, *unit.inside]):
        is_value = quantity == "catch" and not unit.weights_kg and not unit.is_doubtful
        return ColumnMeaning("value", factor=unit.multiple, unit=min(currencies)[:3]) if is_value else None
    part = frozenset([*unit.outside, *(word for word in unit.inside if word not in REMARKS)])
    names_a_fleet = bool(part & FLEET_WORDS) or (part <= FLEETS | TOTALS)
    if unit.outside and (quantity != "catch" or NOT_AMOUNTS & part or not (unit.stated or names_a_fleet)):
        return None
    # In English, a mil is as often a million.
    is_doubtful = unit.is_doubtful or ("mil" in unit.stated and names[0] in ("catch", "catches", "landings"))
    unknown = [] if unit.stated and names_a_fleet else [*unit.outside, *unit.inside]
    unknown = [
        word for word in unknown if word not in FLEETS | TOTALS and not (unit.stated and word in REMARKS)
    ]
    meaning = _in_unit(quantity, unit)
    if meaning.role == "mean_weight":
        is_doubtful = False
    return meaning._replace(
        part=part, remark=" ".join(unknown), is_doubtful=is_doubtful, is_guess=bool(unit.outside)
    )


def _effort(words: list[str]) -> ColumnMeaning | None:
    """With the words that say whose effort it is."""
    names = [word for word in words if _quantity([word]) == "effort"]
    part = frozenset(words) - {*names, *_UNIT_WORDS, *EFFORT_UNITS, *REMARKS}
    if names and not _ERRORS & part and (words[0] in names or part <= FLEETS | TOTALS):
        return ColumnMeaning("effort", part=part)
    return None


def _split_unit(words: list[str]) -> tuple[list[str], list[str]]:
    """The name, which keeps at least the first word, and the unit that ends it."""
    cut = len(words)
    while cut > 1 and words[cut - 1] in _UNIT_WORDS:
        cut -= 1
    unit = [word for word in words[cut:] if word not in FILLERS]
    return (words[:cut], unit) if unit else (words, [])


def _unit_ending(words: list[str]) -> list[str]:
    """The unit that ends those words, which may be all of them."""
    _, unit = _split_unit(["", *words])
    return unit


def _in_unit(quantity: str, unit: Unit) -> ColumnMeaning:
    stated = " ".join(unit.stated)
    if unit.kilograms:
        role = _weight_role(quantity, unit.kilograms)
        return ColumnMeaning(role, factor=unit.kilograms / KILOGRAMS_OF_ROLE[role], unit=stated)
    if quantity == "catch" and stated:
        return ColumnMeaning("catch_n", factor=unit.multiple, unit=stated)
    return ColumnMeaning(quantity)


def _weight_role(quantity: str, kilograms: float) -> str:
    """The role whose unit is nearest to one of that many kilograms."""
    if quantity == "catch":
        return "catch_t" if kilograms >= 1e3 else "catch_kg"
    if quantity == "mean_weight":
        return "mean_weight_g" if kilograms < 0.1 else "mean_weight_kg"
    return "weight_g"
