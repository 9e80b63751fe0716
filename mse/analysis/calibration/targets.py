"""Results that a scenario should reproduce, each relative to a reference policy."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Unpack

import numpy as np
import pandas as pd

from mse.core.arrays import Array
from mse.core.calendars import Calendar
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import Note
from mse.inputs.draws import Draws
from mse.inputs.measures import NO_MEASURES
from mse.inputs.policy import FixedPolicies, Policy
from mse.inputs.policy_lengths import policy_in_weights
from mse.operating_model.life_layout import METRICS
from mse.simulation.monthly_equilibrium import equilibrium
from mse.tables.read import ReadOptions, Table, read_table
from mse.tables.source import TableLike
from mse.tables.unused import reading_notes

_METRIC_OF: dict[str, str] = {metric: metric for metric in METRICS}
_METRIC_OF |= {"yield": "yield_t", "ssb": "spawners"}
_LEVERS = ["min_weight_g", "closed_months", "f_month"]


def read_targets(source: TableLike, **reading: Unpack[ReadOptions]) -> tuple[pd.DataFrame, list[Note]]:
    """A row for each cell: ``table, metric, min_weight_g, closed_months, f_month, relative``; and its notes."""
    table = read_table(source, ["table", "metric", "relative", *_LEVERS], **reading)
    return _cells(table), reading_notes([table])


def _cells(table: Table) -> pd.DataFrame:
    rows = range(len(table.lines))
    names = [re.sub(r"[.,]0+$", "", name) for name in table.texts("table")]
    if "" in names:
        raise table.fault(names.index(""), "table", tr("is blank. Name the table that the row belongs to."))
    return pd.DataFrame(
        {
            "table": names,
            "metric": [_metric(table, row) for row in rows],
            "min_weight_g": _not_negative(table, "min_weight_g"),
            "closed_months": [_closed_months(table, row) for row in rows],
            "f_month": _not_negative(table, "f_month"),
            "relative": _not_negative(table, "relative"),
        }
    )


def _metric(table: Table, row: int) -> str:
    name = table.texts("metric")[row]
    if name.lower() not in _METRIC_OF:
        problem = tr("{name!r} is not a metric. {fix}", name=name, fix=suggest(name, _METRIC_OF))
        raise table.fault(row, "metric", problem)
    return _METRIC_OF[name.lower()]


def _closed_months(table: Table, row: int) -> str:
    # A spreadsheet may write one month as 9.0, and R writes none as NA.
    text = re.sub(r"^(\d+)[.,]0+$|^NA$", r"\1", table.texts("closed_months")[row])
    if not all(re.fullmatch("0?[1-9]|1[0-2]", word) for word in text.split()):
        problem = tr(
            "{text!r} is not a list of months. Write months from 1 to 12 with spaces between, such as 9 10, "
            "or nothing for no closure.",
            text=text,
        )
        raise table.fault(row, "closed_months", problem)
    return _calendar(text).text


def _calendar(text: str) -> Calendar:
    return Calendar.of({int(word) for word in text.split()})


def _not_negative(table: Table, header: str) -> Array:
    numbers = table.numbers(header)
    if (numbers < 0).any():
        row = int(np.argmax(numbers < 0))
        problem = tr("{number:g} is out of range. It must be at least 0.", number=numbers[row])
        raise table.fault(row, header, problem)
    return numbers


@dataclass(frozen=True)
class Targets:
    """Rows of ``read_targets``, and the policy that they are relative to."""

    cells: pd.DataFrame
    reference: Policy

    @cached_property
    def _layout(self) -> tuple[FixedPolicies, list[int], list[int]]:
        """The distinct policies, the reference first; and each cell's policy and metric."""
        of_cells = [
            (weight_g, _calendar(months), f_month, None, NO_MEASURES)
            for weight_g, months, f_month in self.cells[_LEVERS].itertuples(index=False)
        ]
        distinct = dict.fromkeys([self.reference.levers[1:], *of_cells])
        row_of = {policy: row for row, policy in enumerate(distinct)}
        rows = [row_of[policy] for policy in of_cells]
        levers = FixedPolicies.from_rows(("target", *policy) for policy in distinct)
        return levers, rows, [METRICS.index(metric) for metric in self.cells["metric"]]

    def modelled(self, draws: Draws, threads: int = 1) -> Array:
        """Each cell's mean over the reference's mean."""
        # The length–weight relation may be among the values that are fitted.
        reference = policy_in_weights(draws.scenario, self.reference, "")
        targets = self if reference is self.reference else replace(self, reference=reference)
        levers, rows, metrics = targets._layout
        # A yearly deviation scales every policy's catch alike, so it would only add noise to their ratios.
        recruitment = draws.scenario.recruitment.model_copy(update={"deviation_cv": 0.0})
        scenario = draws.scenario.as_usual().model_copy(update={"recruitment": recruitment})
        stock = equilibrium(replace(draws, scenario=scenario), reference)
        means = stock.results(levers, threads).mean(axis=2)
        for metric in sorted(set(metrics)):
            if not means[0, metric] > 0:
                raise InputError(
                    f"{draws.scenario.source}: "
                    + tr(
                        "the reference policy, {reference}, gives no {metric}, so nothing can be relative to it. "
                        "Name another with --policies.",
                        reference=self.reference.name,
                        metric=METRICS[metric],
                    )
                )
        return means[rows, metrics] / means[0, metrics]

    def errors(self, draws: Draws, threads: int = 1) -> Array:
        """Each cell's modelled result less its target."""
        return self.modelled(draws, threads) - self.cells["relative"].to_numpy()
