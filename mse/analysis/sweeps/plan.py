"""Check a whole sweep before any of it is done, and estimate how long it will take."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from mse.analysis.sweeps.cells import Cell, cell_count, cells_of, check_cells, compute, policies_of
from mse.analysis.sweeps.memory_needs import check_gathering, processes_that_fit
from mse.analysis.sweeps.store import CellStore
from mse.analysis.sweeps.workers import on_this_machine
from mse.core import limits
from mse.core.documents import Document
from mse.core.errors import InputError, require_count
from mse.core.messages import tr
from mse.inputs.keys import covers
from mse.inputs.load import Settings
from mse.inputs.sweep import Sweep
from mse.operating_model.life_layout import METRICS
from mse.simulation.segments import with_fleet

_CHECKED_AT_ONCE = 100
_CHECKED_IN_ONE_PROCESS = 400


@dataclass(frozen=True)
class CheckedSweep:
    """A sweep whose every cell is valid."""

    spec: Sweep
    seed: int
    settings: Document
    processes: int

    @classmethod
    def of(
        cls,
        spec: Sweep,
        source: str,
        *,
        seed: int,
        settings: Settings | None,
        processes: int,
        computed_here: bool = True,
    ) -> "CheckedSweep":
        """Check every cell. ``source`` is the sweep's name for messages. Short of memory, it takes fewer processes."""
        require_count("seed", seed, least=0)
        sweep = cls(spec, int(seed), dict(settings or {}), processes)
        _check_objective(spec, source)
        if cell_count(spec) <= limits.SWEEP_CELLS:
            check_gathering(spec, source)
        # A large sweep is checked by the workers, which also starts them.
        checkers = processes_that_fit(processes) if cell_count(spec) > _CHECKED_IN_ONE_PROCESS else 1
        check = partial(check_cells, source=source, computed_here=computed_here)
        cell_bytes = list(on_this_machine(check, _batches(sweep.cells()), checkers))
        _check_fleet_is_used(sweep, source)
        return replace(sweep, processes=processes_that_fit(processes, cell_bytes))

    def first_cells(self) -> Iterator[Cell]:
        """The first of each scenario."""
        for entry in self.spec.scenarios:
            yield next(
                cells_of(self.spec.model_copy(update={"scenarios": (entry,)}), self.seed, self.settings)
            )

    def cells(self) -> Iterator[Cell]:
        """Made afresh at each call, since there may be too many to hold."""
        return cells_of(self.spec, self.seed, self.settings)


def _check_objective(spec: Sweep, source: str) -> None:
    """What the job can never measure is refused at once. The rest depends on the cells."""
    ranking = spec.ranking()
    if ranking and spec.job == "grid":
        ranking.require_among((*METRICS, "profit", "consumer_surplus"), f"{source}: objective")


def _check_fleet_is_used(sweep: CheckedSweep, source: str) -> None:
    """Cells that differ only in segments that are not simulated would pass for a robust finding."""
    spec = sweep.spec
    varied = [f"vary.{key}" for key, values in spec.vary.items() if len(values) > 1]
    varied += [f"sample.{key}" for key in spec.sample]
    of_fleet = [place for place in varied if place.split(".")[1] == "fleet"]
    if not of_fleet or any(covers(key, "fleet.on_request") for key in spec.vary):
        return
    asked = bool(spec.segments or spec.vessels)
    for cell in sweep.first_cells():
        if with_fleet(cell.scenario(), policies_of(cell.entry), asked, spec.vessels).fleet:
            return
    problem = tr(
        "the fleet's segments are off, so this would change nothing. Add segments = true to the sweep."
    )
    raise InputError(f"{source}: {of_fleet[0]}: {problem}")


def _batches(cells: Iterator[Cell]) -> Iterator[list[Cell]]:
    while batch := list(islice(cells, _CHECKED_AT_ONCE)):
        yield batch


class SweepPlan(NamedTuple):
    """The size of a sweep, and the likely time for the cells that are left."""

    cells: int
    to_do: int
    policies: int
    """The most in any cell."""
    cores: int
    seconds: float


def plan_of(sweep: CheckedSweep, store: CellStore | None) -> SweepPlan:
    """Time one cell of each scenario that has any left to do."""
    seconds_by_scenario: dict[str, float] = {}
    to_do = 0
    seconds = 0.0
    for cell in sweep.cells():
        if store is not None and store.holds(cell.key):
            continue
        if not seconds_by_scenario:
            # The first call loads or compiles the kernels, which the others will not.
            compute(cell)
        if cell.entry.name not in seconds_by_scenario:
            seconds_by_scenario[cell.entry.name] = compute(cell).seconds
        to_do += 1
        seconds += seconds_by_scenario[cell.entry.name]
    cores = min(sweep.processes, max(to_do, 1))
    return SweepPlan(
        cells=cell_count(sweep.spec),
        to_do=to_do,
        policies=max(policies_of(entry).size() for entry in sweep.spec.scenarios),
        cores=cores,
        seconds=seconds / cores,
    )
