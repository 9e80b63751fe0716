"""The seasons of a table's rows, where its years do not tell them."""

import numpy as np
import pandas as pd

from mse.core.arrays import Ints
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.core.notes import Note, caution, detail
from mse.tables.new_year import CYCLES, groups, in_second_year, opening_in_order, start_year
from mse.tables.table import Table

_FEWEST_TO_SHOW_A_SEASON = 4
_DAYS_A_YEAR = 365
_LATE_IN_THE_YEAR = 0.75
"""The share of a year that its months or weeks must reach for a fall in them to be New Year."""


def counted_on(table: Table, time: Ints, step: str) -> Ints:
    """Months, weeks or days with no year, counted on past New Year."""
    cycle = CYCLES.get(step, _DAYS_A_YEAR)
    if not _LATE_IN_THE_YEAR * cycle <= time.max() <= cycle + 1:
        return time
    season = np.array(table.texts("season")) if table.has("season") else np.zeros(len(time), int)
    later = in_second_year(time, season, cycle)
    number = time.copy()
    for rows in groups(season):
        number[rows] += max(cycle, time[rows].max()) * later[rows]
        if later[rows].any():
            first, last = time[rows][[number[rows].argmin(), number[rows].argmax()]].tolist()
            table.remark(_note_on_new_year(step, first, last))
    return number


def _note_on_new_year(step: str, first: int, last: int) -> Note:
    if step != "month":
        return detail(
            "table_count_over_new_year",
            "The rows have no year, and were read as running over New Year, from {step} {first} to {step} {last}.",
            step=step,
            first=first,
            last=last,
        )
    return detail(
        "table_months_over_new_year",
        "The months have no year, and were read as running over New Year, from {first} to {last}.",
        first=tr(MONTH_NAMES[first - 1]),
        last=tr(MONTH_NAMES[last - 1]),
    )


def remark_on_one_year_for_a_season(table: Table, year: Ints, time: Ints, step: str) -> None:
    """Rows that run from November to October under one year may be a season. A year on each row is still believed."""
    is_new = np.concatenate([[True], (np.diff(time) != 0) | (np.diff(year) != 0)])
    times, years = time[is_new], year[is_new]
    by_year = [times[rows] for rows in groups(years)]
    longest = max(by_year, key=len)
    in_order = len(np.unique(longest)) == len(longest) >= _FEWEST_TO_SHOW_A_SEASON
    if in_order and opening_in_order(longest, CYCLES[step]):
        table.remark(
            caution(
                "table_one_year_for_a_season",
                "The rows pass New Year with no change of {header}, and were sorted from January. "
                'If {header} names the season, add --column "season={header}".',
                header=table.header("year"),
            )
        )


def season_years(table: Table) -> Ints | None:
    """The year in which each row's season starts, if every label says it."""
    if not table.has("season"):
        return None
    label_of_row, labels = pd.factorize(np.array(table.texts("season"), object))
    years = [start_year(label) for label in labels]
    return np.array(years)[label_of_row] if all(years) else None
