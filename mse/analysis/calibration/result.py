"""The result of ``mse calibrate``: scenario values fitted to tables of results, and tested on tables held out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from mse.analysis.calibration.fit import CalibratedValues, fit_values, starting_values
from mse.analysis.calibration.targets import Targets, read_targets
from mse.analysis.facts import CalibrateFacts, CalibrateInputs
from mse.analysis.scenario_notes import caveat_notes, evidence_notes, remark_notes
from mse.analysis.stock_calendar import generation_notes
from mse.core import defaults
from mse.core.arrays import Array
from mse.core.errors import InputError, require_count, suggest
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.core.result import Result, assemble, new_record
from mse.core.threads import Progress
from mse.inputs.areas import require_areas
from mse.inputs.draws import Draws
from mse.inputs.load import document_of, load_scenario
from mse.inputs.policy import PolicySet
from mse.inputs.scenario import Origin, Scenario
from mse.simulation.memory_needs import life_table_bytes
from mse.simulation.size_checks import check_draws
from mse.tables.read import ReadOptions
from mse.tables.source import TableFile

ScenarioWriter = Callable[[Mapping[str, float], Origin], str]
"""From fitted values and their origin to the text of the scenario's file."""

_FITTED = "fitted"
_HELD_OUT = "held out"
_COMPARED = "compared"


@dataclass(frozen=True, kw_only=True)
class CalibrationPlan:
    """What is to be fitted, and to what. The fields are arguments of :func:`mse.calibrate`."""

    targets: TableFile
    reading: ReadOptions
    fit: list[str]
    hold_out: Sequence[str | int]
    pull: float
    fit_draws: int
    draws: int
    seed: int
    threads: int

    def __post_init__(self) -> None:
        require_count("draws", self.draws)
        require_count("fit-draws", self.fit_draws)
        require_count("seed", self.seed, least=0)
        if not 0 <= self.pull <= 1e6:
            raise InputError(
                f"--pull {self.pull}: "
                + tr("give a number from 0 to a million, such as {pull}.", pull=defaults.PULL)
            )

    @property
    def held_out(self) -> list[str]:
        """The names of the tables that the fit must not see."""
        names = (str(table).strip() for table in self.hold_out)
        return [name for name in names if name]


def calibrate_result(
    scenario: Scenario,
    policy_set: PolicySet,
    plan: CalibrationPlan,
    write: ScenarioWriter,
    progress: Progress,
) -> Result:
    """Fit, and score before and after; see :func:`mse.calibrate`."""
    reference = policy_set.reference_policy()
    require_areas(reference.measures, scenario.areas, f"{policy_set.source}: policy.{reference.name}")
    start = starting_values(scenario, plan.fit)
    cells, table_notes = read_targets(plan.targets, **plan.reading)
    cells = _cells_with_roles(cells, plan, is_fitted=bool(start))
    check_draws(scenario, max(plan.draws, plan.fit_draws))
    for option, count in (("--draws", plan.draws), ("--fit-draws", plan.fit_draws)):
        require_memory(scenario.source, option, count, partial(life_table_bytes, scenario))
    every_target = Targets(cells, reference)

    def modelled(values: Mapping[str, float]) -> Array:
        draws = Draws.random(load_scenario(scenario, values), range(plan.draws), plan.seed)
        return every_target.modelled(draws, plan.threads)

    cells["before"] = cells["after"] = modelled({})
    found = CalibratedValues(values={}, at_limit=[], converged=True)
    files = {}
    if start:
        seen = cells[cells["role"] == _FITTED]
        # The fit draws from the next seed, so that the scores are on fresh draws.
        found = fit_values(
            scenario,
            start,
            Targets(seen, reference),
            draws=plan.fit_draws,
            seed=plan.seed + 1,
            pull=plan.pull,
            threads=plan.threads,
            progress=progress,
        )
        cells["after"] = modelled(found.values)
        source = f"Fitted to tables {', '.join(seen['table'].unique())} of {Path(plan.targets.name).name}"
        files["scenario.toml"] = write(found.values, Origin(kind="calibrated", source=source))

    summary = error_table(cells)
    values = pd.DataFrame({"key": [*start], "start": [*start.values()], "fitted": [*found.values.values()]})
    notes = list(_notes(summary, found, plan)) if start else []
    notes += [*table_notes, *generation_notes(scenario)]
    notes += [*evidence_notes(scenario), *caveat_notes(scenario.caveats), *remark_notes(scenario.remarks)]
    facts = CalibrateFacts(reference=reference.name)
    record = new_record("calibrate", int(plan.seed), _inputs(scenario, policy_set, plan), facts)
    result = assemble(summary, {"cells": cells, "values": values}, notes, record)
    result.files = files
    return result


def _inputs(scenario: Scenario, policy_set: PolicySet, plan: CalibrationPlan) -> CalibrateInputs:
    return {
        "scenario": document_of(scenario),
        "targets": plan.targets.document(),
        **plan.reading,
        "fit": plan.fit,
        "hold_out": plan.held_out,
        "policies": document_of(policy_set),
        "pull": float(plan.pull),
        "fit_draws": int(plan.fit_draws),
        "draws": int(plan.draws),
    }


def _cells_with_roles(cells: pd.DataFrame, plan: CalibrationPlan, is_fitted: bool) -> pd.DataFrame:
    tables = list(cells["table"].unique())
    for name in plan.held_out:
        if name not in tables:
            raise InputError(
                f"{plan.targets.name}: --hold-out: "
                + tr("there is no table '{name}'. {fix}", name=name, fix=suggest(name, tables))
            )
    held_out = cells["table"].isin(plan.held_out)
    if is_fitted and held_out.all():
        raise InputError(
            f"{plan.targets.name}: " + tr("--hold-out names every table. Leave at least one to fit.")
        )
    return cells.assign(role=np.where(held_out, _HELD_OUT, _FITTED if is_fitted else _COMPARED))


def error_table(cells: pd.DataFrame) -> pd.DataFrame:
    """The RMSE of ``before`` and ``after``: over each role (where ``table`` is "all"), then by table."""

    def row(role: str, table: str, part: pd.DataFrame) -> dict[str, object]:
        errors = part[["before", "after"]].sub(part["relative"], axis=0)
        rmse = np.sqrt((errors**2).mean()).add_prefix("rmse_")
        return {"role": role, "table": table, "cells": len(part), **rmse}

    by_role = [row(role, "all", part) for role, part in cells.groupby("role")]
    tables = cells.sort_values("role", kind="stable").groupby(["role", "table"], sort=False)
    by_table = [row(role, name, part) for (role, name), part in tables]
    return pd.DataFrame(by_role + by_table)


def _notes(summary: pd.DataFrame, found: CalibratedValues, plan: CalibrationPlan) -> Iterator[Note]:
    yield caution(
        "calibrate_not_identified",
        "The fitted values are not individually identified: the targets pin down their joint effect, and "
        "other values may fit as well. Use them together, and do not quote one as a measurement.",
    )
    if plan.pull:
        yield detail(
            "calibrate_pull",
            "Each value is pulled toward its start: doubling or halving it counts as much as an error of "
            "{error:.2g} in one cell. --pull changes that.",
            error=plan.pull * np.log(2),
        )
    if not plan.held_out:
        yield caution(
            "calibrate_nothing_held_out",
            "No table was held out, so the error flatters the fit. Name some with --hold-out.",
        )
    totals = summary[summary["table"] == "all"]
    worse = set(totals["role"][totals["rmse_after"] > totals["rmse_before"]])
    if _FITTED in worse:
        yield caution(
            "calibrate_worse_fitted",
            "On the fitted tables the fitted values do worse than the starting ones.",
        )
    if _HELD_OUT in worse:
        yield caution(
            "calibrate_worse_held_out",
            "On the held out tables the fitted values do worse than the starting ones.",
        )
    if found.at_limit:
        yield caution(
            "calibrate_at_limit",
            "These values stopped at a limit, not at a best fit: {keys:listed}.",
            keys=found.at_limit,
        )
    if not found.converged:
        yield caution(
            "calibrate_not_converged",
            "The search stopped before it settled. Calibrate the fitted scenario again to continue.",
        )
