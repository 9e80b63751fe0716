"""Several columns of catch or of effort, one for each fleet, as one column."""

from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import caution, detail
from mse.tables.roles import CATCH_ROLES, KILOGRAMS_OF_ROLE, ColumnMeaning
from mse.tables.vocabulary import FLEET_WORDS, FLEETS, REMARKS, TOTALS

if TYPE_CHECKING:
    from mse.tables.table import Table

_ROUNDING = 0.005
"""Of a column's largest value: columns that differ by less hold the same numbers."""
_MOST_FLEETS = 10
"""Every group of them is tried as a subtotal."""


def best_headers(meanings: Mapping[str, ColumnMeaning], role: str, *, is_catch_chosen: bool) -> list[str]:
    """The columns for a catch or the effort: those that say no more; or else a total; or else the parts."""
    same = [header for header, meaning in meanings.items() if _kind(meaning.role) == _kind(role)]
    if any(each.role in CATCH_ROLES and not (each.part or each.is_doubtful) for each in meanings.values()):
        same = [header for header in same if not meanings[header].is_doubtful]
    catches = [meaning for meaning in meanings.values() if meaning.role in CATCH_ROLES]
    whole = [header for header in same if not meanings[header].part]
    if not whole and role in CATCH_ROLES and (is_catch_chosen or not all(each.part for each in catches)):
        # Beside the catch itself, catch_hake_n is something else, but "Catch (kg, octopus)" is its weight.
        same = same if len(same) == 1 and not meanings[same[0]].is_guess else []
    whole = whole or [header for header in same if TOTALS.issuperset(meanings[header].part - REMARKS)]
    if whole:
        return [header for header in whole if meanings[header].role == role]
    return same if same and meanings[same[0]].role == role else []


def can_be_combined(table: "Table", role: str, headers: list[str]) -> bool:
    """Whether the user joined them, or their headers name fleets. Species or grades might not belong together."""
    if all(header in table.chosen.values() for header in headers):
        return True
    if role == "effort":
        return bool(_fleet_pairs(table, headers))
    parts = [table.meaning(header).part - REMARKS for header in headers]
    are_fleets = all(part and (part <= FLEETS | TOTALS or part & FLEET_WORDS) for part in parts)
    overlap = any(one < other or other < one for one, other in combinations(parts, 2))
    repeats = len(set(zip(parts, (table.meaning(each).role for each in headers), strict=True))) < len(parts)
    return role in CATCH_ROLES and are_fleets and not (overlap or repeats) and len(headers) <= _MOST_FLEETS


def combined(table: "Table", role: str, headers: list[str], least: float) -> Array:
    """The role's amount in each row, from one column or several. NaN where every one of them is empty."""
    if role == "effort" and (pairs := _fleet_pairs(table, headers)):
        return _standard_effort(table, pairs)
    columns = {header: amounts_in(table, header, role, least) for header in headers}
    if len(columns) == 1:
        return columns[headers[0]]
    if headers[0] not in table.chosen.values():
        columns = _counted_once(table, columns)
    empty = np.isnan(list(columns.values()))
    if len(columns) > 1:
        table.usage.add(
            detail(
                "table_columns_added",
                "{source}: {headers:listed} were added up.",
                source=table.source,
                headers=list(columns),
            )
        )
    if (partly := empty.any(axis=0) & ~empty.all(axis=0)).any():
        table.usage.add(
            caution(
                "table_blank_parts",
                "{source}: an empty cell under {headers:listed} was added as 0. Lines: {lines:first_few}.",
                source=table.source,
                headers=[
                    header for header, gaps in zip(columns, empty, strict=True) if (gaps & partly).any()
                ],
                lines=[str(line) for line in table.lines[partly]],
            )
        )
    return np.where(empty.all(axis=0), np.nan, np.nansum(list(columns.values()), axis=0))


def amounts_in(table: "Table", header: str, role: str, least: float = 0.0) -> Array:
    """A column in the unit of that role, which may be another weight than its own."""
    meaning = table.meaning(header)
    if _kind(meaning.role) != _kind(role):
        message = tr("{header} is not in a unit that can be added to {role}.", header=header, role=role)
        raise InputError(f"{table.source}: {message}")
    ratio = KILOGRAMS_OF_ROLE.get(meaning.role, 1.0) / KILOGRAMS_OF_ROLE.get(role, 1.0)
    return table.numbers_under(header, least=least) * meaning.factor * ratio


def agree(one: Array, other: Array) -> bool:
    """Whether they are the same but for rounding. An empty cell is 0."""
    one, other = np.nan_to_num(one), np.nan_to_num(other)
    return bool(one.any() and np.abs(one - other).max() <= _ROUNDING * np.abs(one).max())


def _kind(role: str) -> str:
    return "catch_kg" if role == "catch_t" else role


def _counted_once(table: "Table", columns: dict[str, Array]) -> dict[str, Array]:
    """Without a subtotal, or a fleet's catch over again in another unit."""
    kept = dict(columns)
    for header, values in columns.items():
        others = [each for each in kept if each != header]
        part = table.meaning(header).part
        twins = [(each,) for each in others if table.meaning(each).part == part]
        groups = [group for size in range(2, len(others) + 1) for group in combinations(others, size)]
        # A fleet that caught next to nothing would make any two equal columns look like a total and its parts.
        groups = [group for group in groups if not any(agree(values, kept[each]) for each in group)]
        for group in twins + groups:
            if agree(values, np.nansum([kept[each] for each in group], axis=0)):
                del kept[header]
                table.usage.add(
                    detail(
                        "table_column_counted_once",
                        "{source}: {header} holds the same catch as {others:listed}, and was not added again.",
                        source=table.source,
                        header=header,
                        others=list(group),
                    )
                )
                break
        else:
            if twins or part & TOTALS:
                message = tr(
                    "{header} looks like the same catch as other columns, but its numbers differ. "
                    "Choose with --column {role}=HEADER, or add some up with HEADER+HEADER.",
                    header=header,
                    role=table.meaning(header).role,
                )
                raise InputError(f"{table.source}: {message}")
    return kept


def _fleet_catches(table: "Table", *, beside_a_total: bool) -> tuple[str, list[str]]:
    """The catch's role and the columns of its fleets: those that are added up, or else those beside their total."""
    found = {role: table.candidates(role) for role in CATCH_ROLES}
    for role, headers in found.items():
        if len(headers) > 1:
            return role, headers
    for role, headers in found.items():
        if beside_a_total and headers and table.meaning(headers[0]).part - REMARKS <= TOTALS:
            kin = [each for each in table.cells if _kind(table.meaning(each).role) == _kind(role)]
            parts = [each for each in kin if table.meaning(each).part - REMARKS - TOTALS]
            if len(parts) > 1 and can_be_combined(table, role, parts):
                return role, parts
    return "catch", []


def _fleet_pairs(table: "Table", efforts: list[str]) -> dict[str, str]:
    """The catch's header by the effort's, if each of those efforts is that of a fleet with a catch of its own."""
    _, catches = _fleet_catches(table, beside_a_total=len(efforts) > 1)
    if len(efforts) > 1 and efforts[0] in table.chosen.values():
        return {}
    pairs: dict[str, str] = {}
    for effort in efforts:
        words = table.meaning(effort).part
        own = [each for each in catches if (part := table.meaning(each).part - REMARKS) and part <= words]
        if not own or own[0] in pairs.values():
            return {}
        pairs[effort] = own[0]
    return pairs


def _standard_effort(table: "Table", pairs: dict[str, str]) -> Array:
    """The effort with which the main fleet would have taken the whole catch.

    A day's trawling is not a day with pots. So each fleet's effort is multiplied by its fishing power: what it
    caught, over what the main fleet's catch rate would have given it in the same rows. Catch that has no effort of
    its own is taken to have come at the others' catch rate.
    """
    role, _ = _fleet_catches(table, beside_a_total=True)
    catch = {effort: np.nan_to_num(amounts_in(table, header, role)) for effort, header in pairs.items()}
    effort = {header: np.nan_to_num(amounts_in(table, header, "effort")) for header in pairs}
    catch = {header: np.where(effort[header] > 0, catch[header], 0.0) for header in pairs}
    main = max(pairs, key=lambda header: catch[header].sum())
    fished = effort[main] > 0
    main_rate = catch[main][fished] / effort[main][fished]
    powers = {}
    for header in pairs:
        expected = main_rate @ effort[header][fished]
        if expected == 0 and effort[header].any():
            message = tr(
                "{one} and {other} never caught in the same period, so their efforts cannot be compared. "
                "Give an index, or choose one fleet with --column.",
                one=header,
                other=main,
            )
            raise InputError(f"{table.source}: {message}")
        powers[header] = catch[header][fished].sum() / expected if expected else 0.0
    standard = np.sum([powers[header] * effort[header] for header in pairs], axis=0)
    covered = np.sum(list(catch.values()), axis=0)
    whole = np.nan_to_num(table.numbers(role, missing_ok=True))
    table.usage.add(
        detail(
            "table_effort_standardised",
            "{source}: effort is in the unit of {main}, raised to the whole catch. Fishing powers: {powers:listed}.",
            source=table.source,
            main=main,
            powers=[f"{header} {power:.3g}" for header, power in powers.items()],
        )
    )
    return standard * np.divide(whole, covered, out=np.ones(len(whole)), where=covered > 0)
