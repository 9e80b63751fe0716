"""What a reader must know before trusting a sweep."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from mse.analysis.policy_notes import closure_notes, size_notes
from mse.analysis.scenario_notes import blocking_notes
from mse.analysis.sweeps.cells import policies_of
from mse.analysis.sweeps.gather import Gathered
from mse.analysis.sweeps.plan import CheckedSweep
from mse.analysis.sweeps.ranking import Ranked
from mse.core.messages import tr
from mse.core.metric_names import metric_name
from mse.core.notes import Note, Severity, caution, detail
from mse.inputs.policy_lengths import in_weights
from mse.inputs.sweep import Sweep


def sweep_notes(
    sweep: CheckedSweep, gathered: Gathered, ranked: Ranked | None, recommended: str | None
) -> Iterator[Note]:
    """The sweep's own, and then its cells'. ``ranked`` is None if no cell finished."""
    for entry in sweep.spec.scenarios:
        yield from blocking_notes((entry.scenario or {}).get("evidence", {}).get("blocking", ()))
    yield from _failures(gathered.cells)
    if ranked is None:
        return
    if idle := idle_keys(sweep.spec, gathered):
        yield caution(
            "sweep_idle_keys",
            "Varying {keys:listed} changed no result in any cell. This job, or these policies, may not use it, so "
            "the sweep does not show that the finding is robust to it.",
            keys=idle,
        )
    if unranked := len(gathered.findings) - len(ranked.best):
        yield caution(
            "sweep_unranked_cells",
            "{count:,} of the cells do not measure the {metric}, and are left out of the ranking.",
            count=unranked,
            metric=metric_name(ranked.ranking.metric),
        )
    yield detail(
        "sweep_share_is_no_probability",
        "A share of cells is no probability: it depends on which values were listed, and on the scenarios' weights.",
    )
    for note in gathered.notes:
        # A cell cannot know which policy the sweep's finding will rest on.
        decides = note.code == "run_borderline_risk" and tr("“{name}”", name=recommended) in note.text
        yield replace(note, severity=Severity.CAUTION) if decides else note
    if recommended is not None:
        yield from _taken_for_granted(sweep, recommended)


def _failures(cells: pd.DataFrame) -> Iterator[Note]:
    errors = cells["error"][cells["error"] != ""]
    if len(errors):
        yield caution(
            "sweep_failed_cells",
            "{failed:,} of {cells:,} cells failed, and are in no figure.",
            failed=len(errors),
            cells=len(cells),
        )
        yield detail(
            "sweep_first_failure",
            "cells.parquet lists each failure. The first: {error}",
            error=errors.iloc[0],
        )


def idle_keys(spec: Sweep, gathered: Gathered) -> list[str]:
    """The keys along which, with all else held, every cell has the same results and the same limits.

    Sampled keys move together, so they are idle all at once or not at all.
    """
    keys = [*spec.vary, *spec.sample]
    numbers = gathered.summary.drop(columns=keys).select_dtypes("float")
    # Single precision lets pass a difference that is only rounding.
    by_row = pd.util.hash_pandas_object(
        numbers.astype(np.float32).join(gathered.summary["policy"]), index=False
    )
    cells = gathered.cells.loc[list(gathered.findings)]
    outcomes = pd.Series(
        [
            hash((results, *_limits_in_use(spec, gathered, place)))
            for place, results in by_row.groupby(gathered.summary["cell"]).sum().items()
        ],
        cells.index,
    )

    def is_idle(moved: list[str]) -> bool:
        held = [cells[key] for key in ("scenario", "case", *keys) if key in cells and key not in moved]
        was_varied = cells[moved[0]].groupby(held).nunique().max() > 1
        return bool(was_varied and outcomes.groupby(held).nunique().max() == 1)

    axes = [[key] for key in spec.vary] + ([list(spec.sample)] if spec.sample else [])
    return [key for moved in axes if is_idle(moved) for key in moved]


def _limits_in_use(spec: Sweep, gathered: Gathered, place: int) -> list[float]:
    limits = vars(gathered.findings[place].limits)
    return [limit for name, limit in limits.items() if spec.job == "run" or name != "max_risk"]


def _taken_for_granted(sweep: CheckedSweep, recommended: str) -> Iterator[Note]:
    """Of each scenario as it is before anything is varied. A sweep that varies compliance has tested it."""
    if any(key.startswith("implementation") for key in (*sweep.spec.vary, *sweep.spec.sample)):
        return
    for cell in sweep.first_cells():
        policy_set = in_weights(cell.scenario(), policies_of(cell.entry))
        if sweep.spec.job == "grid":
            levers = policy_set.levers()
            policy = levers.policy(levers.names.index(recommended))
        else:
            policy = next(each for each in policy_set.policies() if each.name == recommended)
        yield from size_notes(cell.scenario(), policy, policy_set.reference_policy())
        yield from closure_notes(cell.scenario(), policy, policy_set.reference_policy())
