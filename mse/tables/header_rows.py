"""Join a header that takes several rows, with cells merged across or down, into one name for each column."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from mse.core.words import month_named, plain
from mse.tables.form import NumberedRow
from mse.tables.header import is_time, periods_across
from mse.tables.numbers import MISSING, looks_like_number
from mse.tables.roles import is_role, is_unit, meaning_of

_MOST_ROWS = 4
_LIKE_A_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+|(19|20)\d\d\b")


class Merge(NamedTuple):
    """A workbook's merged cells. Lines count from 1, and columns from 0."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


class JoinedHeader(NamedTuple):
    """A name for each column, and the rows that the names came from."""

    names: list[str]
    rows: list[NumberedRow]
    heading: str = ""
    """What stands over all the years or months that run across, such as ``Landings (t)``."""


def joined_header(
    rows: Sequence[NumberedRow], found: int, merges: Collection[Merge] = (), *, look_above: bool = True
) -> JoinedHeader:
    """The header at ``rows[found]``, with the rows above and below that belong to it."""
    block = [_stripped(rows[found])]
    for row in map(_stripped, reversed(rows[:found] if look_above else [])):
        if len(block) == _MOST_ROWS or not _heads(row[1], block[0][1]):
            break
        block.insert(0, row)
    below = [_stripped(row) for row in rows[found + 1 :] if any(row[1])]
    for row in below[:-1]:
        if len(block) == _MOST_ROWS or not _continues(row[1], [cells for _, cells in block]):
            break
        block.append(row)
    if len(block) == 1:
        return JoinedHeader(block[0][1], block)

    width = max(len(cells) for _, cells in block)
    block = [(line, cells + [""] * (width - len(cells))) for line, cells in block]
    columns = [list(labels) for labels in zip(*_spread(block, merges), strict=True)]
    periods = periods_across(block[-1][1])
    headings = {_name(columns[index][:-1], ()) for index in periods} - {""}
    if periods and len(headings) <= 1:
        for index in periods:
            columns[index] = columns[index][-1:]
    repeated = {label for _, cells in block for label in cells if cells.count(label) > 1}
    names = [_name(labels, repeated) for labels in columns]
    return JoinedHeader(names, block, headings.pop() if len(headings) == 1 else "")


def is_row_of_units(cells: Sequence[str]) -> bool:
    """Whether its cells are units and marks for none."""
    return all(_is_unit(cell) or cell.lower() in MISSING for cell in cells)


def _stripped(row: NumberedRow) -> NumberedRow:
    return row[0], [cell.strip() for cell in row[1]]


def _has_role(label: str) -> bool:
    return is_role(meaning_of(label).role)


def _is_unit(label: str) -> bool:
    return is_unit(label) or bool(re.fullmatch(r"[(\[].*[)\]]|[^\W\d]+ ?/ ?[^\W\d]+", label))


def _is_value(cell: str) -> bool:
    return not is_unit(cell) and (looks_like_number(cell) or bool(_LIKE_A_DATE.match(cell)))


def cell_at(cells: Sequence[str], index: int) -> str:
    """Empty beyond the end of a short row."""
    return cells[index] if index < len(cells) else ""


def _heads(upper: list[str], lower: list[str]) -> bool:
    """Whether a row is the top of the header below it, which lacks something without it, and is not a title."""
    filled = [index for index, cell in enumerate(upper) if cell]
    named = [index for index, cell in enumerate(lower) if cell]
    if not filled or not named or filled[0] > named[-1] or upper[filled[0]].startswith("#"):
        return False
    labels = [lower[index] for index in named]
    repeats = len(set(labels)) < len(labels)
    if any(_is_value(upper[index]) or upper[index].endswith(":") for index in filled) and not repeats:
        return False
    if len(filled) == 1 and filled[0] <= named[0]:
        return filled[0] < named[0] and is_time(upper[filled[0]])
    return repeats or any(
        (not cell_at(lower, index) and index < named[-1])
        or ((_has_role(upper[index]) or is_unit(upper[index])) and not _has_role(cell_at(lower, index)))
        for index in filled
    )


def _continues(row: list[str], block: list[list[str]]) -> bool:
    """Whether a row is more of the header above it, and not the first row of data."""
    cells = [cell for cell in row if cell]
    if not cells or cells[0].startswith("#"):
        return False
    fills_gaps = any(cell and not cell_at(block[-1], index) for index, cell in enumerate(row))
    # Grades may be numbered, where the cell under the time is empty.
    is_numbering = not row[0] and cells == [str(number) for number in range(1, len(cells) + 1)]
    if fills_gaps and (periods_across(row) or (is_numbering and len(cells) > 1)):
        return True
    if any(map(_is_value, cells)) or any(map(month_named, cells)):
        return False
    if len(cells) == 1 and row[0] and not _is_unit(row[0]):
        return False
    if periods_across(block[-1]) and not fills_gaps:
        return not row[0] and is_row_of_units(row)
    # Names of grades, such as T1 or 500-750 g, hold digits, but have no time beside them.
    has_digits = any(re.search(r"\d", cell) and not is_unit(cell) for cell in cells)
    return not has_digits or (fills_gaps and not row[0])


def _spread(block: list[NumberedRow], merges: Collection[Merge]) -> list[list[str]]:
    """Each label of the upper rows, repeated over the columns that it spans.

    A workbook says which those are. In its CSV export they are the empty cells that follow, so long as they have
    labels below them.
    """
    rows = [list(cells) for _, cells in block]
    for level, (line, written) in enumerate(block[:-1]):
        spans = [merge for merge in merges if merge.first_line == line]
        for index in range(1, len(written)):
            if written[index]:
                continue
            if spans:
                spanned = any(merge.first_column < index <= merge.last_column for merge in spans)
            else:
                spanned = (
                    all(upper[index] == upper[index - 1] for upper in rows[:level])
                    and any(lower[index - 1] for lower in rows[level + 1 :])
                    and any(lower[index] for lower in rows[level + 1 :])
                )
            if spanned:
                rows[level][index] = rows[level][index - 1]
    return rows


def _name(labels: Sequence[str], repeated: Collection[str]) -> str:
    """What a column holds, then its unit, then whose it is: ``Catch (t) Trawl``."""
    labels = [label for label in dict.fromkeys(labels) if label.lower() not in MISSING]
    units = [f"({label.strip(' ()[]')})" for label in labels if _is_unit(label)]
    words = [label for label in labels if not _is_unit(label)]
    if not words:
        return " ".join(labels)
    with_role = [label for label in words if _has_role(label) and "weight" not in meaning_of(label).role]
    if not with_role:
        return " ".join([*words, *units])
    # "Jours" under "Effort" is no time, but "Effort" under a title is an effort.
    is_unit_of_effort = meaning_of(with_role[0]).role == "effort" and is_time(with_role[-1])
    quantity = with_role[0] if is_unit_of_effort else with_role[-1]
    if quantity == words[-1] and quantity not in repeated and not (with_role[:-1] and _same(with_role)):
        return " ".join([quantity, *units])
    if _same(with_role):
        quantity = max(with_role, key=lambda label: len(meaning_of(label).unit))
        words = [label for label in words if label not in with_role]
    return " ".join([quantity, *units, *(label for label in words if label != quantity)])


def _same(labels: Sequence[str]) -> bool:
    """Whether they name one quantity, as ``Landings (t)`` and ``Catch`` do."""
    return len({plain(meaning_of(label).role).split("_")[0] for label in labels}) == 1
