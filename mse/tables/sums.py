"""Whether some rows of a table are the sums or the means of others, within the rounding of their cells."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from mse.core.arrays import Array, Flags, Ints
from mse.tables.numbers import readings

_MOST_DECIMALS = 9
UNLABELLED_LEEWAY = 0.02
"""Among small whole numbers, rounding would excuse anything. Without a label it excuses this share at most."""


class Parts(NamedTuple):
    """For each row that is tested, the sum and the count of the numbers that it may stand for, in one column."""

    sums: Array
    counts: Array


class Span(NamedTuple):
    """The parts of each tested row are the rows from ``first`` up to, but without, ``last``."""

    first: Ints
    last: Ints

    def parts(self, values: Array, _rows: Ints) -> Parts:
        """``values`` is NaN in every row that is no part."""
        sums = np.concatenate([[0], np.nancumsum(values)])
        counts = np.concatenate([[0], np.cumsum(np.isfinite(values))])
        return Parts(sums[self.last] - sums[self.first], counts[self.last] - counts[self.first])


class Groups(NamedTuple):
    """The parts of each tested row are the rows of its group, wherever they are."""

    of_row: Ints

    def parts(self, values: Array, rows: Ints) -> Parts:
        """``values`` is NaN in every row that is no part."""
        sums = np.bincount(self.of_row, np.nan_to_num(values))
        counts = np.bincount(self.of_row, np.isfinite(values))
        return Parts(sums[self.of_row[rows]].astype(float), counts[self.of_row[rows]].astype(float))


class Amounts:
    """The columns by which a total is judged. Each is read as numbers only once a row has to be tested."""

    def __init__(self, cells: Mapping[str, pa.Array], *, all_must_agree: bool) -> None:
        self._cells = cells
        self._all_must_agree = all_must_agree

    @cached_property
    def _readings(self) -> dict[str, list[tuple[Array, float]]]:
        """With each decimal mark that a column allows, its numbers and the last digit that any of them has."""
        return {
            header: [(each.values, last_digits(each.values).min()) for each in readings(cells).values()]
            for header, cells in self._cells.items()
        }

    def add_up(
        self,
        rows: Ints,
        is_part: Flags,
        scope: Span | Groups,
        *,
        mean: bool = False,
        fewest: int = 1,
        labelled: bool = True,
    ) -> Flags:
        """Which of ``rows`` are the sum, or else the mean, of at least ``fewest`` parts."""
        tested = np.zeros(len(rows), int)
        agreeing = np.zeros(len(rows), int)
        enough = np.zeros(len(rows), bool)
        for column in self._readings.values():
            agrees = np.zeros(len(rows), bool)
            for values, digit in column:
                stated = values[rows]
                sums, counts = scope.parts(np.where(is_part, values, np.nan), rows)
                # Errors of rounding cancel: three roots of their count is five standard deviations.
                slack = np.minimum(counts, 3 * np.sqrt(counts)) * digit / 2
                divisor = np.maximum(counts, 1) if mean else 1
                leeway = slack / divisor + last_digits(stated) / 2
                if not labelled:
                    leeway = np.minimum(leeway, UNLABELLED_LEEWAY * np.abs(stated))
                agrees |= np.abs(stated - sums / divisor) <= leeway + 1e-9 * np.abs(stated)
                enough |= agrees & (counts >= fewest) & (labelled | (stated != 0))
            tested += np.isfinite(stated)
            agreeing += agrees
        if self._all_must_agree:
            return enough & (agreeing == tested)
        return enough & (2 * agreeing >= tested if labelled else 2 * agreeing > tested)

    def have_numbers(self, rows: Ints) -> Flags:
        """Which of ``rows`` hold any."""
        found = [np.isfinite(column[0][0][rows]) for column in self._readings.values()]
        return np.any([np.zeros(len(rows), bool), *found], axis=0)

    def discrepancy(
        self, row: int, is_part: Flags, scopes: Sequence[Span | Groups], *, mean: bool
    ) -> tuple[str, float, float]:
        """The header of the column that is furthest out, what the row states there, and the nearest sum or mean."""
        found = []
        for header, ((values, _), *_) in self._readings.items():
            if np.isfinite(stated := values[row]):
                parts = [scope.parts(np.where(is_part, values, np.nan), np.array([row])) for scope in scopes]
                figures = [sums[0] / (counts[0] if mean else 1) for sums, counts in parts if counts[0]]
                nearest = min(figures or [0.0], key=lambda figure: abs(figure - stated))
                found.append((header, float(stated), float(nearest)))
        return max(found, key=lambda each: abs(each[1] - each[2]) / (abs(each[1]) + abs(each[2]) or 1))


def groups_by(keys: Sequence[pa.Array], rows: int) -> Groups:
    """Rows that are the same in all those columns."""
    of_row = np.zeros(rows, np.int64)
    for key in keys:
        coded = key.dictionary_encode()
        combined = of_row * len(coded.dictionary) + coded.indices.to_numpy()
        of_row = pa.array(combined).dictionary_encode().indices.to_numpy().astype(np.int64)
    return Groups(of_row)


def spans_round(rows: Ints, is_part: Flags, most_runs: int) -> Iterator[Span]:
    """What a row may sum: the whole table, all above it, the run of parts below it, or the last runs above it."""
    start = np.zeros(len(rows), int)
    yield Span(start, start + len(is_part))
    yield Span(start, rows)
    edges = np.diff(is_part.astype(int), prepend=0, append=0)
    ends = np.append(np.flatnonzero(edges == -1), len(is_part))
    yield Span(rows, ends[np.searchsorted(ends[:-1], rows, side="right")])
    starts = np.append(0, np.flatnonzero(edges == 1))
    latest = np.searchsorted(starts, rows, side="right") - 1
    for back in range(min(most_runs, len(starts))):
        yield Span(starts[np.maximum(latest - back, 0)], rows)


def last_digits(values: Array) -> Array:
    """The worth of each number's last digit, such as 0.01 for 1.25."""
    digits = np.ones(len(values))
    left = np.flatnonzero(np.isfinite(values))
    for places in range(_MOST_DECIMALS):
        left = left[np.round(values[left], places) != values[left]]
        digits[left] /= 10
    return digits
