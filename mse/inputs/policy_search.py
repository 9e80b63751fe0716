"""Policy sets made around today's rules."""

from collections.abc import Sequence

from mse.core.calendars import Calendar
from mse.inputs.closures import grid_closure_keys
from mse.inputs.lengths import LengthWeight
from mse.inputs.measures import Measures
from mse.inputs.policy import Grid, Policy, PolicySet
from mse.inputs.today import Today

ROUND_SIZES_G = tuple(
    step * decade for decade in (1, 10, 100, 1000, 10_000) for step in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
)
"""Minimum sizes that a regulation might name."""


def round_sizes_g(today: Policy, relation: LengthWeight | None) -> list[float]:
    """Those under today's maximum. For a fishery with a minimum length, they are the weights of round lengths."""
    sizes_g = list(ROUND_SIZES_G)
    if today.min_length_mm and relation:
        sizes_g = sorted({relation.weight_g(_round_length_mm(relation, each)) for each in sizes_g})
    return [each for each in sizes_g if each < today.size_ceiling_g]


def _round_length_mm(relation: LengthWeight, weight_g: float) -> float:
    return float(f"{(weight_g / relation.a) ** (1 / relation.b):.2g}")


def grid_of(
    today: Policy,
    relation: LengthWeight | None,
    sizes_g: Sequence[float],
    calendars: Sequence[Calendar],
    levels: Sequence[float],
    *,
    measures: Measures | None = None,
) -> Grid:
    """Every combination of those, in today's units of size and level, with today's measures unless others are given."""
    keys = (today.measures if measures is None else measures).document | grid_closure_keys(calendars)
    keys["effort" if today.by_effort else "f_month"] = list(levels)
    if not (today.min_length_mm and relation):
        return Grid.model_validate(keys | {"min_weight_g": list(sizes_g)})
    lengths_mm = [
        today.min_length_mm if size_g == today.min_weight_g else _round_length_mm(relation, size_g)
        for size_g in sizes_g
    ]
    return Grid.model_validate(keys | {"min_length_mm": lengths_mm}).under(relation)


def around_today(today: Today, relation: LengthWeight | None = None) -> PolicySet:
    """Today's rules, with larger sizes, less effort, or one more month closed. A minimum length needs ``relation``."""
    reference = Policy.of_today(today)
    size_g, calendar = today.min_weight_g, today.calendar
    larger_g = [each for each in round_sizes_g(reference, relation) if size_g < each <= 2 * size_g]
    longer = [calendar | Calendar.of([month]) for month in range(1, 13) if month not in calendar.months]
    grids = (
        grid_of(reference, relation, [size_g, *larger_g], [calendar], [1, 0.8, 0.6]),
        grid_of(reference, relation, [size_g], longer, [1]),
    )
    return PolicySet(format=1, reference=reference.name, policy=(reference,), grid=grids)
