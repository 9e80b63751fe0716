"""A grid's closures against its minimum sizes, at one level of fishing and at the best for each."""

from collections.abc import Iterator

import pandas as pd

from mse.core.messages import tr
from mse.core.metric_names import metric_name
from mse.reporting import charts
from mse.reporting.measure_words import measures_label
from mse.reporting.page import Section
from mse.reporting.pages.grid_words import GridView
from mse.reporting.words import sentences, unit_label

_CALENDARS = 20
_SIZES = 10


def at_the_same_effort(grid: GridView) -> Iterator[Section]:
    """Every cell at the reference's F or effort or, if no other strategy was tried there, at the nearest."""
    tried = grid.for_whole_fleet(grid.gains).sort_values("mean", ascending=False)
    tried = tried.drop_duplicates([*grid.strategy, grid.lever])
    tried = _with_one_set_of_measures(grid, tried)
    cells_at = tried[grid.lever].value_counts()
    levels = cells_at.index[cells_at > 1]
    if levels.empty:
        return
    level = min(levels, key=lambda each: (abs(each - grid.base[grid.lever]), each))
    values = {"level": level, "metric": metric_name(grid.objective)}
    if grid.lever == "effort":
        held = tr("The {metric} with effort held at {level:g} times today's in each open month.", **values)
    else:
        held = tr("The {metric} with F held at {level:g} in each open month.", **values)
    if grid.measures(tried.iloc[0]) != grid.measures(grid.base) or grid.segments(grid.base):
        against = tr("The reference has other measures, so part of every change comes from those.")
    elif level == grid.base[grid.lever]:
        against = tr("That is the reference's, so a cell shows what its size and closure do.")
    else:
        against = tr(
            "The reference's is {level:g}, so part of every change comes from that.",
            level=grid.base[grid.lever],
        )
    text = sentences(held, against, tr("A shorter closure still means more effort in a year."))
    yield _heat_map(
        grid, tried[tried[grid.lever] == level], tr("Closure and size together"), text, folded=False
    )


def at_the_best_effort(grid: GridView, ranked: pd.DataFrame) -> Iterator[Section]:
    """``ranked`` has the objective's row for each strategy's best level of fishing, best first."""
    ranked = _with_one_set_of_measures(grid, grid.for_whole_fleet(ranked))
    if len(ranked) > 1 and grid.gains[grid.lever].nunique() > 1:
        text = tr(
            "The {metric} with fishing not held fixed: each cell is at the level that earns most there, however many "
            "spawners that costs.",
            metric=metric_name(grid.objective),
        )
        yield _heat_map(grid, ranked, tr("Closure and size, at any effort"), text, folded=True)


def _with_one_set_of_measures(grid: GridView, ranked: pd.DataFrame) -> pd.DataFrame:
    """A cell is a size and a closure, so it has the reference's measures or else the best that fill several cells."""
    if not grid.measures_vary:
        return ranked
    cells = ranked.drop_duplicates(grid.strategy)["measures"].value_counts()
    several = [
        label for label in (grid.base.measures, *ranked["measures"].unique()) if cells.get(label, 0) > 1
    ]
    return ranked[ranked["measures"].isin(several[:1])]


def _heat_map(grid: GridView, ranked: pd.DataFrame, title: str, about: str, folded: bool) -> Section:
    text = [about, tr("Blue is better and orange worse; an empty cell was not tried.")]
    if grid.measures_vary:
        measures = measures_label(grid.measures(ranked.iloc[0])) or tr("none")
        text.append(tr("Every cell has the same further measures: {measures}.", measures=measures))
    if grid.by_segment:
        text.append(tr("Policies with rules for segments are left out."))
    cells = ranked
    if len(closures := ranked["closed_months"].unique()) > _CALENDARS + 1:
        cells = cells[cells["closed_months"].isin([*closures[:_CALENDARS], grid.base.closed_months])]
        text.append(
            tr(
                "Of {count:,} closures, the leading {shown} and the reference's are shown.",
                count=len(closures),
                shown=_CALENDARS,
            )
        )
    if len(sizes := ranked["min_weight_g"].unique()) > _SIZES + 1:
        cells = cells[cells["min_weight_g"].isin([*sizes[:_SIZES], grid.base.min_weight_g])]
        text.append(
            tr(
                "Of {count:,} sizes, the leading {shown} and the reference's are shown.",
                count=len(sizes),
                shown=_SIZES,
            )
        )
    return Section(
        title,
        sentences(*text),
        lambda: charts.grid.closure_by_size(cells, unit_label(grid.currency)),
        folded=folded,
    )
