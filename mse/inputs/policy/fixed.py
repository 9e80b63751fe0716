"""Many fixed policies at once, as the equilibrium grid takes them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.calendars import Calendars
from mse.inputs.measures import Measures
from mse.inputs.policy.policy import FixedPolicyRow, Policy

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class FixedPolicies:
    """Policies with a constant F or effort, as columns, since a grid may hold hundreds of thousands."""

    names: list[str]
    min_weight_g: Array
    calendar: Calendars
    level: Array
    """The F or, where ``by_effort``, the effort."""
    by_effort: Flags
    distinct_measures: tuple[Measures, ...]
    measures_place: Ints
    """Each row's place among ``distinct_measures``."""
    by_segment: dict[int, Policy] = field(default_factory=dict)
    """The policies that treat segments apart, which columns cannot describe, by row."""

    @classmethod
    def from_rows(cls, rows: Iterable[FixedPolicyRow]) -> "FixedPolicies":
        """From at least one row."""
        names, weights_g, calendars, fs, efforts, measures = zip(*rows, strict=True)
        places = {each: place for place, each in enumerate(dict.fromkeys(measures))}
        effort = np.array(efforts, float)
        by_effort = ~np.isnan(effort)
        return cls(
            names=list(names),
            min_weight_g=np.array(weights_g, float),
            calendar=Calendars.of(calendars),
            level=np.where(by_effort, effort, np.array(fs, float)),
            by_effort=by_effort,
            distinct_measures=tuple(places),
            measures_place=np.array([places[each] for each in measures]),
        )

    @classmethod
    def of(cls, policies: Iterable[Policy], more: Iterable[FixedPolicyRow] = ()) -> "FixedPolicies":
        """Those policies, and then the rows of ``more``."""
        named = list(policies)
        rows = [policy.levers for policy in named]
        by_segment = {row: policy for row, policy in enumerate(named) if policy.segments}
        return replace(cls.from_rows([*rows, *more]), by_segment=by_segment)

    @classmethod
    def joined(cls, parts: Sequence["FixedPolicies"]) -> "FixedPolicies":
        """The rows of each part in turn. Only the first may treat segments apart."""
        calendars, calendar_place = _merged([(each.calendar.distinct, each.calendar.place) for each in parts])
        measures, measures_place = _merged([(each.distinct_measures, each.measures_place) for each in parts])
        return cls(
            names=list(chain.from_iterable(each.names for each in parts)),
            min_weight_g=np.concatenate([each.min_weight_g for each in parts]),
            calendar=Calendars(calendars, calendar_place),
            level=np.concatenate([each.level for each in parts]),
            by_effort=np.concatenate([each.by_effort for each in parts]),
            distinct_measures=measures,
            measures_place=measures_place,
            by_segment=parts[0].by_segment,
        )

    def first_of_each(self) -> Ints:
        """The rows, ascending, whose ``levers`` no earlier row has."""
        levers = np.array(
            [self.level, self.by_effort, self.measures_place, self.calendar.place, self.min_weight_g]
        )
        order = np.lexsort(levers)
        return np.sort(order[np.diff(levers[:, order], axis=1, prepend=-1).any(axis=0)])

    def rows(self) -> Iterator[FixedPolicyRow]:
        """The inverse of ``from_rows``."""
        columns = self.min_weight_g, self.calendar.place, self.level, self.by_effort, self.measures_place
        for name, size_g, calendar, level, by_effort, measures in zip(
            self.names, *(column.tolist() for column in columns), strict=True
        ):
            f_month, effort = (None, level) if by_effort else (level, None)
            yield (
                name,
                size_g,
                self.calendar.distinct[calendar],
                f_month,
                effort,
                self.distinct_measures[measures],
            )

    def __len__(self) -> int:
        return len(self.names)

    def take(self, rows: Ints) -> "FixedPolicies":
        """Those rows alone, in that order."""
        listed = rows.tolist()
        return FixedPolicies(
            names=[self.names[row] for row in listed],
            min_weight_g=self.min_weight_g[rows],
            calendar=self.calendar.take(rows),
            level=self.level[rows],
            by_effort=self.by_effort[rows],
            distinct_measures=self.distinct_measures,
            measures_place=self.measures_place[rows],
            by_segment={
                new: each
                for row, each in self.by_segment.items()
                for new in np.flatnonzero(rows == row).tolist()
            },
        )

    def for_segment(self, segment: str) -> "FixedPolicies":
        """With the minimum sizes and closures that apply to one fleet segment in the columns."""
        if not self.by_segment:
            return self
        sizes_g, calendars = self.min_weight_g.copy(), [self.calendar[row] for row in range(len(self))]
        for row, policy in self.by_segment.items():
            sizes_g[row], calendars[row] = policy.min_weight_for(segment), policy.calendar_for(segment)
        return replace(self, min_weight_g=sizes_g, calendar=Calendars.of(calendars))

    def measures(self, row: int) -> Measures:
        """One row's further measures."""
        return self.distinct_measures[int(self.measures_place[row])]

    @property
    def lengths_mm(self) -> dict[float, float]:
        """The minimum lengths, by the weight that each stands for."""
        return {
            float(self.min_weight_g[row]): measures.min_length_mm
            for place, measures in enumerate(self.distinct_measures)
            if measures.min_length_mm
            for row in np.flatnonzero(self.measures_place == place)[:1]
        }

    def levers(self, row: int) -> tuple[object, ...]:
        """All of a row but its name, to look it up by."""
        numbers = (float(column[row]) for column in (self.min_weight_g, self.level, self.by_effort))
        return *numbers, self.calendar[row], self.measures(row)

    def policy(self, row: int) -> Policy:
        """One row as a ``Policy``."""
        if row in self.by_segment:
            return self.by_segment[row]
        return Policy.fixed(
            self.names[row],
            float(self.min_weight_g[row]),
            self.calendar[row],
            level=float(self.level[row]),
            by_effort=bool(self.by_effort[row]),
            measures=self.measures(row),
        )


def _merged(columns: Sequence[tuple[tuple[_Value, ...], Ints]]) -> tuple[tuple[_Value, ...], Ints]:
    """Columns, each as its distinct values and its rows' places among them, end to end in the same form."""
    places: dict[_Value, int] = {}
    new = [
        np.array([places.setdefault(each, len(places)) for each in values])[old] for values, old in columns
    ]
    return tuple(places), np.concatenate(new)
