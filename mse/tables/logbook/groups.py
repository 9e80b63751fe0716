"""Rows in groups, as whole numbers, so that a million of them are added up without a loop."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from mse.core.arrays import Array, Flags, Ints
from mse.core.messages import tr_n
from mse.core.words import plain
from mse.tables.numbers import is_missing
from mse.tables.table import Table

_MOST_NAMES_FOLDED = 20_000
_MOST_LINES_LISTED = 5


class Groups(NamedTuple):
    """The group of each row. Groups are numbered from 0, in the order in which they first appear."""

    of_row: Ints
    size: int
    """The number of groups."""

    def total(self, values: Array | Flags) -> Array:
        """Each group's sum."""
        return np.bincount(self.of_row, values, self.size).astype(float, copy=False)

    def any(self, flags: Flags) -> Flags:
        """Which groups have a row whose flag is set."""
        found = np.zeros(self.size, bool)
        found[self.of_row[flags]] = True
        return found

    def starts(self) -> Flags:
        """Which rows are the first of their group."""
        return np.diff(np.maximum.accumulate(self.of_row), prepend=-1) > 0

    def split_by(self, *others: "Groups") -> "Groups":
        """Rows stay together only if they are together in each of the others too."""
        groups = self
        for other in others:
            if other.size > 1:
                groups = grouped(groups.of_row * other.size + other.of_row)
        return groups


class Names(NamedTuple):
    """A column of names, such as those of boats or ports."""

    header: str
    groups: Groups
    names: list[str]
    """Of each group, as it is first written."""
    is_blank: Flags
    """Of each group."""


def grouped(values: Ints | Array) -> Groups:
    """A group for each distinct value."""
    # The rows of one trip mostly follow one another, and need to be looked up only once.
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    if len(starts) < len(values) / 2:
        codes, distinct = pd.factorize(values[starts], use_na_sentinel=False)
        return Groups(np.repeat(codes, np.diff(starts, append=len(values))), len(distinct))
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return Groups(codes, len(distinct))


def coded(cells: pa.Array) -> tuple[Groups, pa.Array]:
    """A group for each distinct text, and those texts."""
    encoded = cells.dictionary_encode()
    return Groups(encoded.indices.to_numpy().astype(np.int64), len(encoded.dictionary)), encoded.dictionary


def cells_of(table: Table, header: str) -> pa.Array:
    """The selected rows of a column."""
    cells = table.cells[header]
    return cells if len(cells) == len(table) else cells.take(table.kept)


def coded_column(table: Table, header: str) -> tuple[Groups, pa.Array]:
    """The same for the selected rows of a column. The table remembers the codes of a whole one."""
    return coded(table.coded(header) if len(table) == len(table.all_lines) else cells_of(table, header))


def names_in(table: Table, header: str, *, fold: bool = True) -> Names:
    """With ``fold``, names that differ only in case, accents or punctuation are one name."""
    groups, texts = coded_column(table, header)
    is_blank = is_missing(texts)
    if len(texts) > _MOST_NAMES_FOLDED and fold:
        return Names(header, groups, [], is_blank)
    names = texts.to_pylist()
    if not fold:
        return Names(header, groups, names, is_blank)
    keys = ["" if blank else plain(name) or name for name, blank in zip(names, is_blank, strict=True)]
    same = grouped(np.array(keys, object))
    if same.size == groups.size:
        return Names(header, groups, names, is_blank)
    first = np.flatnonzero(same.starts())
    folded = Groups(same.of_row[groups.of_row], same.size)
    return Names(header, folded, [names[each] for each in first], is_blank[first])


def lines_in_words(lines: Ints) -> str:
    """The first few of those lines, for a note."""
    shown = [str(line) for line in lines[:_MOST_LINES_LISTED]] + ["…"] * (len(lines) > _MOST_LINES_LISTED)
    return tr_n("line {lines}", "lines {lines}", len(lines), lines=", ".join(shown))
