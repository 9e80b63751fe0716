"""The search for the closure that pays best, at a visitor's minimum size and F."""

from typing import NamedTuple

import pandas as pd

from mse.analysis.grid.summary import grid_summary
from mse.app.choice import objective_of
from mse.core.documents import Document
from mse.inputs.load import document_of, load_policies, policies_for
from mse.inputs.measures import Measures
from mse.inputs.policy import Grid, Policy
from mse.inputs.scenario import Scenario
from mse.reporting.pages.grid_words import Lever

DRAWS = 300
_SEED = 2
"""Not the default seed, so that the winner can then be tried on fresh draws."""


class CalendarSearch(NamedTuple):
    """The calendars to try, and the levers that stay fixed."""

    size_g: float
    lever: Lever
    level: float
    fewest_months: int
    most_months: int
    most_closures: int

    def grid(self, today: Policy) -> Document:
        """As a ``[[grid]]`` of a policy set. Every policy in it keeps today's dates and further measures."""
        grid = self._whole_months()
        stated = document_of(today.varied(self.size_g, today.calendar, self.level))
        grid |= {name: stated[name] for name in Measures._fields if name in stated}
        if "min_length_mm" in grid:
            del grid["min_weight_g"]
        if not today.closed:
            return grid
        # The limits are on the months that the visitor closes, so they must not count today's dates.
        months = [list(calendar.months) for calendar in Grid.model_validate(grid).calendars()]
        del grid["min_closed_months"], grid["max_closed_months"]
        most_closures = self.most_closures + len(today.closed)
        dates = document_of(today)["closed"]
        return grid | {"closed_months": months, "closed": [dates], "max_closures": most_closures}

    def _whole_months(self) -> Document:
        return {
            "min_weight_g": [self.size_g],
            "closed_months": "all",
            self.lever: [self.level],
            "min_closed_months": self.fewest_months,
            "max_closed_months": self.most_months,
            "max_closures": self.most_closures,
        }

    def best(self, summary: pd.DataFrame, policies: Document, least_spawners: float) -> pd.Series | None:
        """The objective's row for the best calendar that leaves that share of today's spawners, if any does."""
        # The reference is in the summary too, and counts only if it lies within the search.
        closures = [calendar.text for calendar in load_policies(policies).grid[0].calendars()]
        rows = summary[(summary["min_weight_g"] == self.size_g) & (summary[self.lever] == self.level)]
        rows = rows[rows["closed_months"].isin(closures)]
        enough = rows["policy"][(rows["metric"] == "spawners") & (rows["relative"] >= least_spawners - 1e-9)]
        gains = rows[rows["policy"].isin(enough) & (rows["metric"] == objective_of(summary))]
        return None if gains.empty else gains.loc[gains["mean"].idxmax()]


def summary_of(scenario: Scenario, policies: Document) -> pd.DataFrame:
    """The grid's summary, on the search's own draws."""
    return grid_summary(scenario, policies_for(scenario, policies, "grid"), seed=_SEED, draws=DRAWS)
