"""Kinds, such as a region among its ports, whose catch is that of their neighbours. Only the numbers say so."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.tables.logbook.groups import Groups
from mse.tables.sums import UNLABELLED_LEEWAY, last_digits

_NEARLY_ALL = 0.8
_LEAST_AGREEING = 0.2
"""Of all a kind's periods, in some of which it may stand without its parts."""
_ENOUGH_PERIODS = 6
"""For a kind that is missing from most."""
_FEW_PERIODS = 3
_ABOVE, _BELOW, _AROUND = range(3)
"""Where a subtotal's parts are."""


class Subtotal(NamedTuple):
    """A kind that is the sum of others."""

    kind: int
    parts: Flags
    """Of each kind."""
    side: int
    agreeing: int
    """The number of periods in which it adds up."""
    wrong: Ints
    """The periods in which it does not."""


class Subtotals(NamedTuple):
    """Those of one column."""

    found: list[Subtotal]
    may_be_chance: bool
    """Whether the periods are few, or the kinds keep fixed proportions, so that any of them may add up."""
    are_a_layout: bool
    """Whether several, with separate parts on the same side, take in every kind. Chance seldom does that."""


class _Cells(NamedTuple):
    """The catch of each kind in each period that it has any: by period, and then in the order of the file."""

    period: Ints
    kind: Ints
    catch: Array

    def take(self, chosen: Ints | Flags) -> "_Cells":
        return _Cells(self.period[chosen], self.kind[chosen], self.catch[chosen])

    def beside(self, parts: Flags) -> Flags:
        """Which are in a period that has any of those kinds."""
        return np.isin(self.period, self.period[parts[self.kind]])


def find_subtotals(kinds: Groups, when: Groups, catch: Array, may_be_one: Flags) -> Subtotals:
    """The innermost first. ``catch`` has no blanks, and ``may_be_one`` is of each kind."""
    groups = when.split_by(kinds)
    first = groups.starts()
    every = _Cells(when.of_row[first], kinds.of_row[first], groups.total(catch))
    every = every.take(every.catch > 0)
    cells = every = every.take(np.argsort(every.period, kind="stable"))
    digit = float(last_digits(catch).min(initial=1))
    is_taken = np.zeros(kinds.size, bool)
    rounds: list[list[Subtotal]] = []
    while len(cells.catch):
        is_free = may_be_one & ~is_taken
        found = []
        if len(rounds) == 1:
            # Among regions, one that has a single port only repeats it.
            singles = _sums(cells, is_free, digit, fewest=1)
            side = rounds[0][0].side
            found = [each for each in singles if each.side == side and not is_taken[each.parts].any()]
        found = found or list({each.kind: each for each in _sums(cells, is_free, digit, fewest=2)}.values())
        if not found:
            break
        rounds.append(found)
        is_sum = np.zeros(len(cells.kind), bool)
        for each in found:
            is_sum |= (cells.kind == each.kind) & cells.beside(each.parts)
            is_taken |= each.parts
            is_taken[each.kind] = True
        cells = cells.take(~is_sum)
    if not rounds:
        return Subtotals([], may_be_chance=False, are_a_layout=False)
    inner = rounds[0]
    is_thin = max(each.agreeing for each in inner) <= _FEW_PERIODS
    return Subtotals(
        [each for found in rounds for each in found],
        may_be_chance=is_thin or _keep_proportions(every, inner[0].kind, digit),
        are_a_layout=bool(is_taken[every.kind].all()) and _are_side_by_side(inner),
    )


def _sums(cells: _Cells, is_free: Flags, digit: float, *, fewest: int) -> Iterator[Subtotal]:
    size = len(is_free)
    running = np.append(0, cells.catch.cumsum())
    periods = np.count_nonzero(np.diff(cells.period)) + 1
    appearances = np.bincount(cells.kind, minlength=size)
    for side, first, last in _runs(cells, running):
        count = last - first - 1
        others = running[last] - running[first] - cells.catch
        rounding = (np.minimum(count, 3 * np.sqrt(count)) + 1) * digit / 2
        leeway = np.minimum(rounding, UNLABELLED_LEEWAY * cells.catch) + 1e-12 * running[-1]
        agrees = np.abs(others - cells.catch) <= leeway
        several = np.bincount(cells.kind[agrees & (count >= fewest)], minlength=size)
        is_often = several >= max(2, min(_ENOUGH_PERIODS, periods / 2))
        for kind in np.flatnonzero(is_free & is_often & (several >= _LEAST_AGREEING * appearances)):
            is_own = cells.kind == kind
            good = is_own & agrees
            edges = np.bincount(first[good], minlength=len(running))
            edges -= np.bincount(last[good], minlength=len(running))
            inside = np.bincount(cells.kind[(edges.cumsum()[:-1] > 0) & ~is_own], minlength=size)
            present = np.bincount(cells.kind[np.isin(cells.period, cells.period[good])], minlength=size)
            parts = 2 * inside > present
            wrong = is_own & ~agrees & cells.beside(parts)
            # Boats that happen to add up are other boats each time.
            is_steady = (parts & (2 * inside >= good.sum())).sum() >= fewest
            if is_steady and good.sum() >= _NEARLY_ALL * (good.sum() + wrong.sum()):
                yield Subtotal(int(kind), parts, side, int(good.sum()), cells.period[wrong])


def _runs(cells: _Cells, running: Array) -> Iterator[tuple[int, Ints, Ints]]:
    """For each cell and side, the run that comes nearest to its catch. It holds the cell itself, and not ``last``."""
    place = np.arange(len(cells.catch))
    start = np.searchsorted(cells.period, cells.period)
    end = np.searchsorted(cells.period, cells.period, side="right")
    halfway = (running[:-1] + running[1:]) / 2
    yield _AROUND, start, end
    yield _ABOVE, np.clip(np.searchsorted(halfway, running[:-1] - cells.catch), start, place), place + 1
    yield _BELOW, place, np.clip(np.searchsorted(halfway, running[1:] + cells.catch), place + 1, end)


def _keep_proportions(cells: _Cells, kind: int, digit: float) -> bool:
    """Whether every kind is a fixed multiple of that one, within rounding."""
    is_own = cells.kind == kind
    own = np.bincount(cells.period[is_own], cells.catch[is_own], cells.period.max() + 1)
    cells = cells.take(own[cells.period] > 0)
    base = own[cells.period]
    share = np.bincount(cells.kind, cells.catch)[cells.kind] / np.bincount(cells.kind, base)[cells.kind]
    return bool((np.abs(cells.catch - share * base) <= digit * (1 + share) + 1e-9 * base).all())


def _are_side_by_side(found: list[Subtotal]) -> bool:
    uses = np.sum([each.parts for each in found], axis=0)
    uses[[each.kind for each in found]] += 1
    return len(found) > 1 and len({each.side for each in found}) == 1 and bool(uses.max() == 1)
