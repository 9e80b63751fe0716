"""Units that stand elsewhere than in the header: in a column of their own, a title or a footnote."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.core.words import plain
from mse.tables.numbers import holds_numbers, is_missing
from mse.tables.roles import (
    CATCH_ROLES,
    KILOGRAMS_OF_ROLE,
    ColumnMeaning,
    is_index_role,
    is_unit,
    meaning_of,
)
from mse.tables.table import Table
from mse.tables.units import header_parts, read_unit
from mse.tables.vocabulary import (
    CLOCK_UNITS,
    DOUBTFUL_UNITS,
    EFFORT_UNITS,
    LINKS,
    PER,
    REMARKS,
    UNIT_HEADERS,
    UNIT_QUALIFIERS,
)

_OF_UNITS = "column of units"
_CODES = re.compile(r"(?i)^(q_)?t[lp]w\b|^q_(?=no)")
"""Of FAO and Eurostat: tonnes of live or product weight, and numbers."""
_AFTER_A_CUE = re.compile(r"(?i)(?:^|\b(?:in|en|em)\s|[,:;(\[])(?=([^,;:.()\[\]]*))")
_OF_ANOTHER_AMOUNT = re.compile(r"price|prix|precio|preco|mean|average|moyen|medio|size|taille|talla|quota")


class _Size(NamedTuple):
    """A unit that is understood. Those of one ``kind`` can be converted into each other."""

    kind: str
    size: float
    name: str


def with_unit_columns_marked(table: Table) -> Table:
    """So that ``Catch unit`` does not pass for a catch, nor ``Effort unit`` for an effort."""
    columns = [header for header in table.cells if _holds_units(table, header)]
    return replace(table, read_as={**table.read_as, **dict.fromkeys(columns, _OF_UNITS)})


def with_unit_columns(table: Table) -> Table:
    """Each amount in one unit, where a column gives the unit of each row.

    Only the selected rows count. A change of unit that cannot be converted is raised when the amount is asked for.
    """
    columns = [header for header, name in table.read_as.items() if name == _OF_UNITS]
    for column in columns:
        for header in _amounts_of(table, column, is_alone=len(columns) == 1):
            table = _with_units(table, header, column)
    return table


def notes_on_captions(table: Table) -> Iterator[Note]:
    """A caution for a title or a footnote whose unit is not that of the catch that was read."""
    sizes = {header: size for header in table.cells if (size := _own_size(table.meaning(header)))}
    catches = [
        header
        for header in sizes
        if header in table.usage.headers and table.meaning(header).role in CATCH_ROLES
    ]
    for caption in table.form.captions if catches else ():
        stated = [] if _OF_ANOTHER_AMOUNT.search(plain(caption)) else list(_weights_in(caption))
        if stated and not any(_are_same(one, other) for one in stated for other in sizes.values()):
            yield caution(
                "table_caption_unit",
                "{source}: the file says “{caption}”, but {header} was read in {unit}. If that is wrong, "
                "correct the unit in its header.",
                source=table.source,
                caption=caption,
                header=catches[0],
                unit=sizes[catches[0]].name,
            )
            return


def _weights_in(caption: str) -> Iterator[_Size]:
    """Not those of a rate, or of a measure such as "over 500 g"."""
    for phrase in _AFTER_A_CUE.findall(caption):
        words, _ = header_parts(phrase)
        ends = [end for end in range(1, min(len(words), 5) + 1) if is_unit(" ".join(words[:end]))]
        if ends and PER.isdisjoint(words[ends[-1] :][:1]):
            size = _size(" ".join(words[: ends[-1]]))
            if size and size.kind == "weight":
                yield size


def _words(header: str) -> set[str]:
    return set(plain(header).split("_")) - LINKS


def _holds_units(table: Table, header: str) -> bool:
    """Under ``Unidades``, numbers are animals."""
    is_named = bool(_words(header) & UNIT_HEADERS) and header not in table.chosen.values()
    return is_named and not (holds_numbers(table.cells[header]) or is_missing(table.cells[header]).all())


def _family(role: str) -> str:
    """``catch``, ``weight``, ``effort``, ``index``, ``value`` or ``price``; empty for what is no amount."""
    if role in CATCH_ROLES:
        return "catch"
    if role.startswith(("mean_weight", "weight")):
        return "weight"
    if is_index_role(role):
        return "index"
    return role if role in ("effort", "value", "price") else ""


def _amounts_of(table: Table, column: str, *, is_alone: bool) -> list[str]:
    """The columns whose unit it gives: by its header; or else by its cells and its place."""
    families = {header: _family(table.meaning(header).role) for header in table.cells if header != column}
    amounts = [header for header, family in families.items() if family]
    if whose := _words(column) - UNIT_HEADERS - UNIT_QUALIFIERS:
        family = _family(meaning_of(" ".join(sorted(whose))).role)
        named = [header for header in amounts if whose <= _words(header)]
        return named or [header for header in amounts if families[header] == family]
    texts = table.coded(column).dictionary.to_pylist()
    kinds = {size.kind for text in texts if (size := _size(text))}
    words = {word for text in texts for word in _words(text)}
    before = list(takewhile(lambda header: header != column, table.cells))[-1:]
    beside = [header for header in before if families[header]]
    if not (kinds or words & (DOUBTFUL_UNITS | EFFORT_UNITS) or any("/" in text for text in texts)):
        # They may be fishing units, or units of management.
        return []
    if beside and (not is_alone or families[beside[0]] == "weight"):
        return beside
    catches = [header for header in amounts if families[header] == "catch"]
    if kinds & {"weight", "animals"} or words & DOUBTFUL_UNITS:
        unstated = [header for header in catches if table.meaning(header).role == "catch"]
        follows_numbers = any(holds_numbers(table.cells[each]) for each in before)
        return (
            unstated or [each for each in beside if each in catches] or ([] if follows_numbers else catches)
        )
    family = "index" if any("/" in text for text in texts) else "effort"
    return [header for header in amounts if families[header] == family]


def _size(text: str) -> _Size | None:
    if plain(text) in CLOCK_UNITS:
        return _Size("time", CLOCK_UNITS[plain(text)], text)
    unit = read_unit(*header_parts(_CODES.sub(lambda found: "" if found.end() == 2 else "t", text)))
    if not unit.stated or unit.is_doubtful or not REMARKS.issuperset([*unit.outside, *unit.inside]):
        return None
    name = " ".join(dict.fromkeys(unit.stated))
    return _Size("weight", unit.kilograms, name) if unit.kilograms else _Size("animals", unit.multiple, name)


def _own_size(meaning: ColumnMeaning) -> _Size | None:
    if meaning.role in KILOGRAMS_OF_ROLE:
        kilograms = KILOGRAMS_OF_ROLE[meaning.role] * meaning.factor
        return _Size("weight", kilograms, meaning.unit or meaning.role.rpartition("_")[2])
    return _Size("animals", meaning.factor, tr("animals")) if meaning.role == "catch_n" else None


def _are_same(one: _Size, other: _Size) -> bool:
    return one.kind == other.kind and bool(np.isclose(one.size, other.size))


def _with_units(table: Table, header: str, column: str) -> Table:
    coded = table.coded(column)
    texts, text_of_row = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    rows = table.kept[~is_missing(table.cells[header])[table.kept]]
    counts = np.bincount(text_of_row[rows], minlength=len(texts))
    is_blank = is_missing(coded.dictionary)
    found = [each for each in np.argsort(-counts, kind="stable") if counts[each] and not is_blank[each]]
    if not found:
        return table
    sizes = {each: _size(texts[each]) for each in found}
    usual = sizes[found[0]]
    # Other units are told apart by their spelling, less any plural.
    if len({size[:2] if size else plain(texts[each]).rstrip("s") for each, size in sizes.items()}) == 1:
        return _in_unit(table, header, column, usual) if usual else table

    family = _family(table.meaning(header).role)
    kinds = {"catch": ("weight", "animals"), "weight": ("weight",), "effort": ("time",)}.get(family, ())
    alike = {each: size.size for each, size in sizes.items() if size and usual and size.kind == usual.kind}
    is_stated = _own_size(meaning_of(header)) is not None
    if usual is None or usual.kind not in kinds or len(alike) < len(found) or is_stated:
        return _with_question(table, header, column, [texts[each] for each in found])
    if counts[is_blank].any():
        return _with_question(table, header, column, [*(texts[each] for each in found), tr("an empty cell")])
    scale: Array = np.array([alike.get(each, usual.size) / usual.size for each in range(len(texts))])
    table.usage.headers.add(column)
    note = detail(
        "table_units_converted",
        "{header} was converted to {unit}, from the unit of each row under {column}.",
        header=header,
        unit=usual.name,
        column=column,
    )
    table = replace(table, scales={**table.scales, header: scale[text_of_row]})
    return _noted(table if family == "effort" else _read_in(table, header, usual), note)


def _in_unit(table: Table, header: str, column: str, size: _Size) -> Table:
    """Every row has that unit."""
    meaning = table.meaning(header)
    if _family(meaning.role) not in ("catch", "weight") or size.kind == "time":
        return table
    table.usage.headers.add(column)
    own = _own_size(meaning)
    if own is None:
        note = detail(
            "table_unit_column",
            "{header} is in {unit}, as {column} says.",
            header=header,
            unit=size.name,
            column=column,
        )
        return _noted(_read_in(table, header, size), note)
    if _are_same(own, size):
        return table
    note = caution(
        "table_unit_column_differs",
        "{header} was read in {own}, though {column} says {unit}. Correct the one that is wrong.",
        header=header,
        own=own.name,
        column=column,
        unit=size.name,
    )
    return _noted(table, note)


def _read_in(table: Table, header: str, size: _Size) -> Table:
    return replace(table, read_as={**table.read_as, header: f"{header} ({size.name})"})


def _noted(table: Table, note: Note) -> Table:
    return replace(table, form=replace(table.form, notes=(*table.form.notes, note)))


def _with_question(table: Table, header: str, column: str, units: list[str]) -> Table:
    question = tr(
        "the unit of {header} changes: {column} holds {units:first_few}. Put every row in one unit, and correct "
        '{column} to match; or keep one unit with --where "{column}=={first}".',
        header=header,
        column=column,
        units=units,
        first=units[0],
    )
    return replace(table, questions={**table.questions, header: question})
