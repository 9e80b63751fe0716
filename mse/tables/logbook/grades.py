"""A column of commercial grades, such as "1-2 kg" or "T3", as classes of weight or of length."""

import math
import re
import unicodedata
from collections.abc import Mapping
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.tables.logbook.groups import Names
from mse.tables.vocabulary import MILLIMETRES

_GRAMS = {
    word: grams
    for words, grams in (
        ("g gr grs gs gram grams grammes gramos gramas", 1.0),
        ("k kg kgs kilo kilos quilo quilos", 1000.0),
        ("lb lbs", 453.59237),
    )
    for word in words.split()
}
_UNITS = _GRAMS | MILLIMETRES
_UNIT = rf"(?:\s*({'|'.join(sorted(_UNITS, key=len, reverse=True))})\b\.?)?"
_WEIGHT = rf"(\d{{1,2}}[ .,]\d{{3}}(?!\d)|\d*[.,]?\d+){_UNIT}"
_UNDER = (
    r"<=?|≤|-|under|below|less than|up to|moins de|inferieure?s? a|menos de|menor(?: de| que| a)?|hasta|ate"
)
_OVER = r">=?|≥|\+|over|above|more than|plus de|superieure?s? a|mas de|mayor(?: de| que| a)?|mais de|acima de"
_AND_OVER = r"\+|-?\s*up|-|plus|(?:and|or|&|et|ou|y|o|e) (?:over|up|above|more|plus|mas|mais|\+)"
_RANGE = re.compile(
    rf"(?:from |de |entre |>=?\s*)?{_WEIGHT}\s*(?:[-–—/_]|to|a|et|y|e)\s*(?:<=?\s*)?{_WEIGHT}"
)
_BELOW = re.compile(rf"(?:{_UNDER})\s*{_WEIGHT}")
_ABOVE = re.compile(rf"(?:{_OVER})\s*{_WEIGHT}|{_WEIGHT}\s*(?:{_AND_OVER}){_UNIT}")
_CODE_BEFORE = re.compile(r"(?:[^\W\d]+\.? ?\d{0,2}|\d{1,2})\s*[:=( ]\s*(?:- )?(.+?)\)?")
_NO_SIZE = ("none", "mixed", "unsorted", "ungraded")
_LEAST_GRAMS = 500
"""Bounds without a unit are grams if one is this large. Smaller ones may be kilos, or pieces to the kilo."""
_NOTABLE_SHARE = 0.02
_SMALL_GAP = 0.11
"""As between 1–1.9 kg and 2–3 kg."""


class Bounds(NamedTuple):
    """A grade's lightest and heaviest animals."""

    low: float
    high: float
    has_unit: bool
    """If so they are in grams, and otherwise as written."""
    unit_mm: float = 0.0
    """Above 0 if they were written as lengths, in a unit of this size. They are then in mm."""


class GradeClasses(NamedTuple):
    """Classes of weight that meet, from the lightest, and the class of each row."""

    edges: Array
    """One more than there are classes. Empty if the grades give no sizes."""
    of_row: Ints
    """−1 for a row of no class."""
    notes: list[Note]
    are_lengths: bool = False
    """If so, the edges are in mm."""

    def roles(self, kind: str) -> list[str]:
        """Such as ``kg_500_1000``, for the ``kind`` ``kg``."""
        ends = ["up" if math.isinf(edge) else f"{edge:.12g}" for edge in self.edges]
        unit = "_mm" if self.are_lengths else ""
        return [f"{kind}_{low}_{high}{unit}" for low, high in pairwise(ends)]


def bounds_of(grade: str) -> Bounds | None:
    """The weights that a grade's name states, also after a code, as in ``T3 (2-3 kg)``."""
    text = "".join(each for each in unicodedata.normalize("NFKD", grade) if not unicodedata.combining(each))
    text = " ".join(text.casefold().split())
    if found := _stated(text):
        return found
    after_code = _CODE_BEFORE.fullmatch(text)
    found = _stated(after_code[1]) if after_code else None
    return found if found and found.has_unit else None


def _stated(text: str) -> Bounds | None:
    if found := _RANGE.fullmatch(text):
        low, low_unit, high, high_unit = found.groups()
        if low_unit and high_unit and (low_unit in MILLIMETRES) != (high_unit in MILLIMETRES):
            return None
        unit_mm = MILLIMETRES.get(high_unit or low_unit, 0.0)
        bounds = _weight(low, low_unit or high_unit), _weight(high, high_unit or low_unit)
        may_be_grams = not (low_unit or unit_mm)
        if bounds[0] > bounds[1] and may_be_grams and float(low.replace(",", ".").replace(" ", "")) >= 100:
            bounds = _weight(low, "g"), bounds[1]  # 500-1 kg
        return Bounds(*bounds, bool(low_unit or high_unit), unit_mm) if bounds[0] < bounds[1] else None
    if found := _BELOW.fullmatch(text):
        return Bounds(0.0, _weight(found[1], found[2]), bool(found[2]), MILLIMETRES.get(found[2], 0.0))
    if found := _ABOVE.fullmatch(text):
        unit = found[2] or found[4] or found[5]
        return Bounds(_weight(found[1] or found[3], unit), math.inf, bool(unit), MILLIMETRES.get(unit, 0.0))
    return None


def _weight(number: str, unit: str | None) -> float:
    """1.500 is one and a half if it is kilos, and otherwise fifteen hundred."""
    grams = _UNITS.get(unit or "g", 1.0)
    if grams == 1 and re.fullmatch(r"[1-9]\d?[ .,]\d{3}", number):
        number = re.sub(r"\D", "", number)
    return float(number.replace(",", ".").replace(" ", "")) * grams


def _key(grade: str) -> str:
    return "".join(grade.casefold().split())


def given_grades(text: str | None, column: Names) -> tuple[dict[str, Bounds | None], str]:
    """What ``--grades`` says: each grade's bounds, or None for one of no size; and the unit of a bare number."""
    given: dict[str, Bounds | None] = {}
    unit = ""
    for item in filter(
        str.strip, re.split(r";|,(?=\s*[^,;=\d\s][^,;=]*=|\s+[^,;=]+=)|(?<=[a-z+]),", text or "")
    ):
        if _key(item) in _UNITS:
            unit = _key(item)
            continue
        name, _, weights = item.partition("=")
        bounds = bounds_of(weights)
        if not (bounds and bounds.has_unit) and _key(weights) not in _NO_SIZE:
            message = tr('write each grade with its weights and their unit, as in "T1=over 3 kg; T2=2-3 kg".')
            raise InputError(f"--grades {item.strip()}: {message}")
        given[_key(name)] = bounds
    if given and not given.keys() & set(map(_key, column.names)):
        fix = suggest(next(iter(given)), column.names)
        raise InputError(
            "--grades: " + tr("column {header} has none of these. {fix}", header=column.header, fix=fix)
        )
    return given, unit


def grade_classes(source: str, column: Names, catch: Array, stated: str | None = None) -> GradeClasses:
    """Turn grades into classes. If a notable part of the catch is in grades of unknown weight, there are none.

    Parameters
    ----------
    source : str
        The file's name, for notes.
    column : Names
        The grade of each row.
    catch : array
        Of each row.
    stated : str, optional
        The user's ``--grades``.

    Returns
    -------
    GradeClasses
    """
    given, unit = given_grades(stated, column)
    header_unit = next((word for word in re.findall(r"[a-z]+", column.header.lower()) if word in _UNITS), "")
    read = {
        place: given.get(_key(name)) if _key(name) in given else bounds_of(name)
        for place, name in enumerate(column.names)
    }
    bounded = {place: each for place, each in read.items() if each}
    lengths = _in_mm(bounded, MILLIMETRES.get(unit or header_unit))
    # Weights and lengths cannot be ordered together, so the grades of the rarer kind count as unknown.
    weights = _in_grams(
        {place: each for place, each in bounded.items() if place not in lengths},
        _GRAMS.get(unit or header_unit),
    )
    are_lengths = len(lengths) > len(weights)
    sized = lengths if are_lengths else weights
    by_grade = column.groups.total(np.abs(np.nan_to_num(catch)))
    share = by_grade / max(by_grade.sum(), 1e-300)
    unknown = [
        place
        for place, name in enumerate(column.names)
        if not (place in sized or column.is_blank[place] or _key(name) in (*given, *_NO_SIZE))
    ]
    none = np.full(len(catch), -1)
    if share[unknown].sum() >= _NOTABLE_SHARE:
        names = sorted(column.names[place] for place in unknown)
        return GradeClasses(np.empty(0), none, [_asking_for_weights(source, column.header, names)])
    edges = _edges(list(sized.values()))
    if len(edges) < 3:
        return GradeClasses(np.empty(0), none, [_too_few_classes(source, column.header)])

    class_of_grade = np.full(column.groups.size, -1)
    for place, bounds in sized.items():
        class_of_grade[place] = np.searchsorted(edges, bounds.low, side="right") - 1
    notes = [_classes_read(source, column.header, edges, are_lengths)]
    if (unsized := float(share[class_of_grade < 0].sum())) > 0:
        notes.append(
            detail(
                "logbook_ungraded",
                "{source}: {share:percent} of the catch is in no grade of known weight. It counts as catch, but "
                "not in the sizes.",
                source=source,
                share=unsized,
            )
        )
    return GradeClasses(edges, class_of_grade[column.groups.of_row], notes, are_lengths)


def _in_mm(read: Mapping[int, Bounds], unit_mm: float | None) -> dict[int, Bounds]:
    """Those that are lengths. Bare numbers are in the given unit, or else in the one that all other grades state."""
    stated = {each.unit_mm for each in read.values() if each.has_unit}
    if unit_mm is None and len(stated) == 1:
        unit_mm = stated.pop()
    lengths = {place: each for place, each in read.items() if each.unit_mm}
    for place, each in read.items():
        if unit_mm and not each.has_unit:
            lengths[place] = Bounds(each.low * unit_mm, each.high * unit_mm, True, unit_mm)
    return {
        place: each._replace(low=round(each.low, 6), high=round(each.high, 6))
        for place, each in lengths.items()
    }


def _in_grams(read: Mapping[int, Bounds], grams: float | None) -> dict[int, Bounds]:
    """Without those whose unit cannot be told."""
    bare = {place: each for place, each in read.items() if not each.has_unit}
    known = {place: each for place, each in read.items() if each.has_unit}
    ends = [end for each in bare.values() for end in each[:2] if 0 < end < math.inf]
    if bare and grams is None:
        # The unit in which they meet the grades that state theirs.
        known_ends = [end for each in known.values() for end in each[:2] if 0 < end < math.inf]
        meeting = {
            unit
            for unit, end, other in product((1.0, 1000.0), ends, known_ends)
            if math.isclose(end * unit, other, rel_tol=0.01)
        }
        if len(meeting) == 1:
            grams = meeting.pop()
        elif max(ends, default=0) >= _LEAST_GRAMS and min(ends) >= _LEAST_GRAMS / 10:
            grams = 1.0
    if grams is not None:
        known |= {place: Bounds(low * grams, high * grams, True) for place, (low, high, *_) in bare.items()}
    return {
        place: Bounds(float(np.round(low)), float(np.round(high)), True)
        for place, (low, high, *_) in known.items()
    }


def _edges(grades: list[Bounds]) -> Array:
    """Grades that overlap, as two markets' do, become one class. One that was never sold leaves an empty class."""
    edges: list[float] = []
    top = 0.0
    for low, high, _, unit_mm in sorted(grades):
        if not edges:
            edges.append(low)
        elif low >= top:
            edges += [top, low] if low - top > max(_SMALL_GAP * low, unit_mm, 1) else [low]
        top = max(top, high)
    return np.array([*edges, top])


def _asking_for_weights(source: str, header: str, names: list[str]) -> Note:
    return caution(
        "logbook_grades_unknown",
        "{source}: sizes and their prices were not used, as the weights of these grades in {header} are not "
        'known: {names:first_few}. Give each, as in --grades "{first}=1-2 kg; …", with none for one of mixed sizes.',
        source=source,
        header=header,
        names=names,
        first=names[0],
    )


def _too_few_classes(source: str, header: str) -> Note:
    return caution(
        "logbook_grades_overlap",
        "{source}: sizes and their prices were not used, as {header} has no two grades that do not overlap. Mark "
        'a grade of mixed sizes with --grades "NAME=none".',
        source=source,
        header=header,
    )


def _classes_read(source: str, header: str, edges: Array, are_lengths: bool) -> Note:
    if are_lengths:
        return detail(
            "logbook_grades",
            "{source}: {header} was read as classes of length that start at {starts:listed}.",
            source=source,
            header=header,
            starts=[f"{edge:,.12g} mm" for edge in edges[:-1]],
        )
    return detail(
        "logbook_grades",
        "{source}: {header} was read as classes of live weight that start at {starts:listed}.",
        source=source,
        header=header,
        starts=[f"{edge:,.0f} g" for edge in edges[:-1]],
    )
