"""Columns that hold one class of weight or of length."""

import math
import re
from typing import NamedTuple

from mse.tables.vocabulary import MILLIMETRES, VALUE

_BOUND = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"
_SIZE_CLASS = re.compile(rf"(n|kg|value|valeur|valor)_({_BOUND})_({_BOUND}|up|plus)")
_LENGTH_CLASS = re.compile(
    r"(n|kg|value|valeur|valor)[_ ](\d+(?:[.,]\d+)?)[-–_ ](\d+(?:[.,]\d+)?|up|plus)[_ ]?\(?(mm|cm)\)?"
)


def size_class(role: str) -> tuple[str, float, float] | None:
    """What ``n_500_750``, ``kg_3000_up`` or ``value_500_750`` holds, and its bounds in grams."""
    found = _SIZE_CLASS.fullmatch(role)
    if found is None:
        return None
    kind = "value" if found[1] in VALUE else found[1]
    return kind, float(found[2]), float(found[3]) if found[3][0].isdigit() else math.inf


class LengthClass(NamedTuple):
    """What a column such as ``n_10_12_cm`` holds, and its bounds."""

    kind: str
    from_mm: float
    to_mm: float
    unit_mm: float
    """The unit that it was written in."""


def length_class(role: str) -> LengthClass | None:
    """That of ``n_100_120_mm`` or ``kg_12.5_up_cm``."""
    found = _LENGTH_CLASS.fullmatch(role)
    if found is None:
        return None
    unit_mm = MILLIMETRES[found[4]]
    from_mm, to_mm = (
        round(float(end) * unit_mm, 6) if end[0].isdigit() else math.inf for end in (found[2], found[3])
    )
    return LengthClass("value" if found[1] in VALUE else found[1], from_mm, to_mm, unit_mm)


def is_class(role: str) -> bool:
    """Whether it is a class of weight or of length."""
    return bool(size_class(role) or length_class(role))


def length_class_role(header: str) -> str:
    """The role of a header such as ``N 10-12,5 (cm)``, with its decimals kept; or else empty."""
    found = _LENGTH_CLASS.fullmatch(header.strip().casefold())
    return "_".join(found.groups()).replace(",", ".") if found else ""
