"""A logbook's catch, effort and indices, added up by period."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, Ints, first_true, ratio
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.tables.logbook.groups import Groups
from mse.tables.logbook.rows import Logbook

_ROUNDING = 1e-9
_MEAN_WEIGHT_UNITS_IN_A_TONNE = {"mean_weight_kg": 1e3, "mean_weight_g": 1e6}


class Summing(NamedTuple):
    """Adds up a logbook's columns: that ``share`` of the rows of each ``time`` goes to that ``period``."""

    logbook: Logbook
    time: Ints
    period: Ints
    share: Array | float
    labels: list[str]
    """Of every period."""

    def total(self, values: Array | Flags) -> Array:
        """Blanks count as 0."""
        by_time = self.logbook.time.total(np.where(np.isnan(values), 0.0, values))
        return Groups(self.period, len(self.labels)).total(by_time[self.time] * self.share)

    def catch(self, catch: Array) -> Array:
        """Net of credit notes, and 0 in an idle period. NaN where every row is blank, unless nobody fished."""
        total = self.total(catch)
        if (catch < 0).any():
            rounding = _ROUNDING * self.total(np.abs(catch))
            total[np.abs(total) <= rounding] = 0
        if (period := first_true(total < 0)) is not None:
            message = tr(
                "the negative catches outweigh the others. Date each credit note as the sale that it corrects, "
                "or empty a cell that only marks a missing value."
            )
            raise self.fault(period, message, among=catch < 0)
        is_unknown = np.isnan(catch)
        if not is_unknown.any():
            return total
        if self.logbook.table.has("effort"):
            is_unknown &= self.logbook.table.numbers("effort", missing_ok=True) != 0
        return np.where((self.total(is_unknown) > 0) & (self.total(~np.isnan(catch)) == 0), np.nan, total)

    def catches(self, roles: list[str]) -> dict[str, Array]:
        """Each column of catch by role, the logbook's own first. A period without one is refused."""
        main, *others = roles
        catches = {main: self.catch(self.logbook.catch)}
        for role in others:
            amounts = self.logbook.table.numbers(role, missing_ok=True)
            catches[role] = self.raised(amounts, ~np.isnan(amounts), self.logbook.catch)
        for catch in catches.values():
            if (period := first_true(np.isnan(catch))) is not None:
                raise self.fault(
                    period, tr("the catch is missing. Give it, or 0 for a period without fishing.")
                )
        return catches

    def numbers_and_tonnes(self, catches: dict[str, Array]) -> tuple[Array | None, Array | None]:
        """The catch in animals and in tonnes. The mean weight of the rows that have one gives either from the other."""
        catch_n = catches.get("catch_n")
        catch_t = catches["catch_kg"] / 1000 if "catch_kg" in catches else catches.get("catch_t")
        role = next((role for role in _MEAN_WEIGHT_UNITS_IN_A_TONNE if self.logbook.table.has(role)), None)
        catch = catch_t if catch_n is None else catch_n
        if role is None or catch is None or (catch_n is not None and catch_t is not None):
            return catch_n, catch_t
        weight = self.mean_weight(role, self.logbook.catch, counts_animals=catch_n is not None)
        if (period := first_true((catch > 0) & np.isnan(weight))) is not None:
            raise self.fault(period, tr("there is a catch but no mean weight. Give one above 0."))
        weight_t = np.where(catch > 0, weight / _MEAN_WEIGHT_UNITS_IN_A_TONNE[role], 1.0)
        return (catch / weight_t, catch) if catch_n is None else (catch, catch * weight_t)

    def raised(self, values: Array, is_known: Flags, catch: Array) -> Array:
        """The total, if rows without a value have as much for each unit of catch as the others. NaN if all lack it."""
        total = self.total(np.where(is_known, values, 0.0))
        if (is_known | ~(catch != 0)).all():
            return total
        whole, known = self.total(catch), self.total(np.where(is_known, catch, 0.0))
        return np.where(whole == known, total, total * ratio(whole, known))

    def effort(self) -> Array | None:
        """Raised to the whole catch, so that the catch rate is that of the rows that have both."""
        if (rows := self.logbook.effort) is None:
            return None
        effort = self.raised(rows.effort, rows.is_known, self.logbook.catch)
        return np.where((effort == 0) & (self.total(self.logbook.catch) > 0), np.nan, effort)

    def mean(self, values: Array, weights: Array | None) -> Array:
        """Weighted in the periods that have weights, and plain in the others."""
        is_known = ~np.isnan(values)
        plain = ratio(self.total(values), self.total(is_known))
        if weights is None:
            return plain
        weighted = ratio(self.total(values * weights), self.total(np.where(is_known, weights, 0.0)))
        return np.where(np.isnan(weighted), plain, weighted)

    def mean_index(self, role: str) -> Array:
        """The mean, weighted by effort if there is any."""
        table, effort = self.logbook.table, self.logbook.effort
        index = table.numbers(role, missing_ok=True, least=0)
        weights = None if effort is None else effort.effort
        # Spreadsheets write 0 for the catch rate of a fleet that did not fish.
        is_idle = (index == 0) & ~(self.logbook.catch > 0) & (True if weights is None else weights == 0)
        return self.mean(np.where(is_idle, np.nan, index), weights)

    def mean_weight(self, role: str, catch: Array, *, counts_animals: bool) -> Array:
        """Of all the animals in the rows that give one."""
        weight = self.logbook.table.numbers(role, missing_ok=True, least=0)
        weight = np.where(weight > 0, weight, np.nan)
        landed = np.maximum(catch, 0)
        return self.mean(weight, landed if counts_animals else landed / weight)

    def fault(self, period: int, message: str, among: Flags | bool = True) -> InputError:
        """An error to raise, placed at the period's first row."""
        table = self.logbook.table
        is_in = np.isin(self.logbook.time.of_row, self.time[self.period == period])
        line = table.lines[np.argmax(is_in & among)]
        place = tr("line {line} ({period})", line=line, period=self.labels[period])
        return InputError(f"{table.source}: {place}: {message}")
