"""Animals, kilos or money by class of live weight."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mse.assessment.cohort.records import Records
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.tables.class_roles import size_class

_MOST_CLASSES = 8
_LEAST_CLASS_SHARE = 0.02
_OPEN_CLASS_MEAN = 1.15
"""The mean weight of a class with no upper bound, over its lower bound."""


class SizeClasses(NamedTuple):
    """Classes that meet without overlap, from the lightest."""

    kind: str
    """``n``, ``kg`` or ``value``."""
    from_g: Array
    to_g: Array
    amounts: Array
    """``[month, class]``, with zeros for a month that has none."""

    @property
    def names(self) -> list[str]:
        """Each class's role, such as ``kg_500_750`` or ``n_3000_up``."""
        upper_ends = ["up" if np.isinf(to_g) else f"{to_g:g}" for to_g in self.to_g]
        return [f"{self.kind}_{from_g:g}_{end}" for from_g, end in zip(self.from_g, upper_ends, strict=True)]

    @property
    def shares(self) -> Array:
        """``[month, class]``, with NaN for a month that has none."""
        total = self.amounts.sum(axis=1)
        return self.amounts / np.where(total > 0, total, np.nan)[:, None]

    def mean_weight_g(self, min_weight_g: Array) -> Array:
        """Each month's, roughly, from the middle of the legal part of each class."""
        legal_from_g = np.minimum(np.maximum(self.from_g, min_weight_g[:, None]), self.to_g)
        open_middle_g = _OPEN_CLASS_MEAN * np.maximum(legal_from_g, 1)
        middle_g = np.where(np.isinf(self.to_g), open_middle_g, (legal_from_g + self.to_g) / 2)
        animals = self.amounts if self.kind == "n" else self.amounts / middle_g
        total = animals.sum(axis=1)
        return (animals * middle_g).sum(axis=1) / np.where(total > 0, total, np.nan)

    def pooled(self, min_weight_g: float) -> "SizeClasses":
        """Few classes, none of them rare. Undersized classes join the first legal one.

        Many classes are pooled into equal steps of log weight. Equal shares would lump the heavy tail, in which
        mortality shows, and would split the peak, where weights heap at round numbers.
        """
        by_class = self.amounts.sum(axis=0)
        share_below = (by_class.cumsum() - by_class) / self.amounts.sum()
        leaves_enough = np.minimum(share_below, 1 - share_below) >= _LEAST_CLASS_SHARE
        may_start = np.flatnonzero((self.from_g > min_weight_g) & leaves_enough)
        if len(may_start) >= _MOST_CLASSES:
            log_bounds = np.log(self.from_g[may_start])
            even_steps = np.linspace(log_bounds[0], log_bounds[-1], _MOST_CLASSES - 1)
            nearest = np.abs(log_bounds - even_steps[:, None]).argmin(axis=1)
            may_start = np.unique(may_start[nearest])
        starts = [0]
        for size in may_start:
            if share_below[size] - share_below[starts[-1]] >= _LEAST_CLASS_SHARE:
                starts.append(int(size))
        from_g = self.from_g[starts]
        amounts = np.add.reduceat(self.amounts, starts, axis=1)
        return SizeClasses(self.kind, from_g, np.append(from_g[1:], np.inf), amounts)


class ClassColumn(NamedTuple):
    """A column of the records that holds one class."""

    from_g: float
    to_g: float
    role: str


def class_columns(records: Records, kind: str) -> list[ClassColumn]:
    """The columns of one kind, in the records' order."""
    columns = []
    for role in records.frame:
        if meaning := size_class(role):
            its_kind, from_g, to_g = meaning
            if its_kind == kind:
                columns.append(ClassColumn(from_g, to_g, role))
    return columns


def read_classes(records: Records, kind: str) -> SizeClasses | None:
    """The classes of one kind, or None if they hold nothing. Classes that overlap or leave a gap are refused."""
    columns = sorted(class_columns(records, kind))
    _require_classes_to_meet(records, columns)
    by_month = records.frame[[each.role for each in columns]].reindex(records.months)
    amounts = np.nan_to_num(by_month.to_numpy(float))
    if not amounts.any():
        return None
    from_g = np.array([each.from_g for each in columns])
    to_g = np.array([each.to_g for each in columns])
    return SizeClasses(kind, from_g, to_g, amounts)


def _require_classes_to_meet(records: Records, columns: list[ClassColumn]) -> None:
    for from_g, to_g, role in columns:
        if from_g >= to_g:
            source = records.tables[role].source
            raise InputError(
                tr("{source}: column {role}: its bounds do not rise. Rename it.", source=source, role=role)
            )
    for lighter, heavier in pairwise(columns):
        names = {
            "source": records.tables[heavier.role].source,
            "lighter": lighter.role,
            "heavier": heavier.role,
        }
        if heavier.from_g < lighter.to_g:
            raise InputError(
                tr(
                    "{source}: the classes {lighter} and {heavier} overlap. "
                    "Make each class start where the last one ends.",
                    **names,
                )
            )
        # 500–749 and 750–999 meet, as weights are whole grams.
        if heavier.from_g - lighter.to_g > 1:
            raise InputError(
                tr(
                    "{source}: the classes {lighter} and {heavier} leave a gap. "
                    "Make each class start where the last one ends.",
                    **names,
                )
            )
