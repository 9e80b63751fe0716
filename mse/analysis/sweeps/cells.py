"""A sweep's cells: each is one job on one scenario with some values changed."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from mse.analysis.closed_loop.checks import check_runnable
from mse.analysis.closed_loop.judgement import judge_run
from mse.analysis.closed_loop.notes import run_notes
from mse.analysis.closed_loop.runs import RunOptions, run_policy_set
from mse.analysis.grid.candidates import grid_candidates
from mse.analysis.grid.notes import precision_notes, stock_notes
from mse.analysis.grid.summary import EvaluatedGrid, grid_statistics, stock_for
from mse.analysis.judgement import Judgement
from mse.analysis.metrics.paired import BATCHES, batch_means
from mse.analysis.metrics.summaries import summary_table
from mse.analysis.recommendation import Limits
from mse.analysis.sweeps.findings import cell_file
from mse.core import defaults, limits
from mse.core.arrays import Array
from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.streams import uniforms
from mse.inputs.load import load_policies, load_scenario
from mse.inputs.policy import PolicySet
from mse.inputs.policy_lengths import in_weights
from mse.inputs.scenario import Scenario
from mse.inputs.sweep import Sweep, SweepScenario
from mse.simulation.closed_loop import UNFISHED
from mse.simulation.memory_needs import grid_bytes, loop_bytes
from mse.simulation.segments import with_fleet
from mse.simulation.size_checks import check_grid, check_run
from mse.version import __version__


class GridOptions(NamedTuple):
    """The arguments of ``mse.grid`` that a sweep may set."""

    seed: int
    draws: int
    segments: bool


class Cell(NamedTuple):
    """Plain data, so that it can travel to any worker."""

    key: str
    """A digest of all that decides its result. A stored cell is found by it."""
    entry: SweepScenario
    settings: Document
    options: GridOptions | RunOptions
    """Its type says which job to do."""
    version: str
    case: str = ""

    def traits(self) -> list[str]:
        """Its scenario's name, any case, and each of its settings."""
        return [
            self.entry.name,
            *filter(None, [self.case]),
            *(f"{key} = {json.dumps(value)}" for key, value in self.settings.items()),
        ]

    def label(self) -> str:
        """Its name in a message."""
        return ", ".join(self.traits())

    def scenario(self) -> Scenario:
        """The entry's scenario with this cell's settings."""
        return load_scenario(self.entry.scenario or {}, self.settings)


class CellOutcome(NamedTuple):
    """A cell's summary and findings as a Parquet file, or else why there is none."""

    key: str
    parquet: bytes = b""
    error: str = ""
    seconds: float = 0.0


def cell_count(sweep: Sweep) -> int:
    """Scenarios × cases × combinations of varied values × samples."""
    return (
        len(sweep.scenarios)
        * (len(sweep.cases) or 1)
        * math.prod(map(len, sweep.vary.values()))
        * (sweep.samples or 1)
    )


def cells_of(sweep: Sweep, seed: int, fixed: Document) -> Iterator[Cell]:
    """In the order of the table. ``fixed`` settings apply to all."""
    fix = tr("Vary fewer values, or use [sample].")
    limits.require_within(tr("The sweep"), tr("cells"), cell_count(sweep), limits.SWEEP_CELLS, fix)
    options = _options(sweep, seed)
    stated_options = sweep.job_options() | {"seed": seed}
    samples = sweep.samples or 1
    sampled = {
        key: _strata(key, samples, seed) * (high - low) + low for key, (low, high) in sweep.sample.items()
    }
    for entry in sweep.scenarios:
        shared = _digest([__version__, sweep.job, entry.scenario, entry.policies, stated_options])
        for case, values, sample in _combinations(sweep):
            settings = fixed | sweep.cases.get(case, {}) | dict(zip(sweep.vary, values, strict=True))
            settings |= {key: float(points[sample]) for key, points in sampled.items()}
            yield Cell(_digest([shared, settings]), entry, settings, options, __version__, case)


def _combinations(sweep: Sweep) -> Iterator[tuple[str, tuple[object, ...], int]]:
    """Each case and combination of the varied values, with the number of each sample."""
    for case in sweep.cases or [""]:
        for values in product(*sweep.vary.values()):
            for sample in range(sweep.samples or 1):
                yield case, values, sample


def _options(sweep: Sweep, seed: int) -> GridOptions | RunOptions:
    if sweep.job == "grid":
        return GridOptions(seed=seed, draws=sweep.draws or defaults.DRAWS, segments=bool(sweep.segments))
    return RunOptions(
        seed=seed,
        replicates=sweep.replicates,
        years=sweep.years or defaults.YEARS,
        segments=bool(sweep.segments),
        vessels=bool(sweep.vessels),
    )


def _strata(key: str, count: int, seed: int) -> Array:
    """One side of a Latin hypercube: a point in each of ``count`` equal strata, in random order."""
    order, within = uniforms(seed, f"sweep/{key}", range(count), 2).T
    return (np.argsort(order) + within) / count


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:32]


def policies_of(entry: SweepScenario) -> PolicySet:
    """The policy set that ``load_sweep`` put in the entry."""
    return load_policies(entry.policies or {})


def check_cells(cells: Iterable[Cell], source: str, computed_here: bool = True) -> int:
    """Refuse the first cell that its job would refuse, without simulating any. It gives the most bytes of any."""
    policy_sets: dict[str, PolicySet] = {}
    most_bytes = 0
    for cell in cells:
        try:
            if cell.entry.name not in policy_sets:
                policy_sets[cell.entry.name] = policies_of(cell.entry)
                if isinstance(cell.options, GridOptions):
                    policy_sets[cell.entry.name].levers()  # Refuses a harvest rule.
            name, count, bytes_for = _checked_size(cell, policy_sets[cell.entry.name])
            if bytes_for(count) > most_bytes and computed_here:
                require_memory(cell.entry.name, name, count, bytes_for)
                most_bytes = bytes_for(count)
        except InputError as error:
            # The cell's label stands in for the place that the loader gives a scenario without a file.
            unnamed = tr("{source} (with --set)", source=tr("the scenario"))
            reason = str(error).removeprefix(f"{unnamed}: ").removeprefix(f"{cell.entry.name}: ")
            raise InputError(
                f"{source}: " + tr("in the cell {cell}: {reason}", cell=cell.label(), reason=reason)
            ) from None
    return most_bytes


def _checked_size(cell: Cell, policy_set: PolicySet) -> tuple[str, int, Callable[[int], int]]:
    """The key that sets the cell's size, its value, and the bytes that any value takes."""
    options, stated = cell.options, cell.scenario()
    policy_set = in_weights(stated, policy_set)
    if isinstance(options, GridOptions):
        scenario = with_fleet(stated, policy_set, options.segments)
        check_grid(scenario, policy_set, options.draws)
        return "draws =", options.draws, partial(grid_bytes, [scenario], policy_set.size())
    scenario = with_fleet(stated, policy_set, options.segments, options.vessels)
    check_run(policy_set, options.replicate_count, options.years, scenario.fleet if options.vessels else None)
    check_runnable(scenario, policy_set, policy_set.policy)
    # Listing a grid's policies for each cell would be slow, and all fixed policies take the same room.
    policies = policy_set.policy + (UNFISHED,) * (policy_set.size() - len(policy_set.policy))
    bytes_for = partial(loop_bytes, scenario, policies, years=options.years, vessels=options.vessels)
    return "replicates =", options.replicate_count, bytes_for


def compute(cell: Cell) -> CellOutcome:
    """On one thread, since the cells themselves fill the cores. A failure is an outcome too."""
    start = time.perf_counter()
    try:
        return CellOutcome(cell.key, parquet=_file(cell), seconds=time.perf_counter() - start)
    except Exception as error:
        return CellOutcome(cell.key, error=error_text(error), seconds=time.perf_counter() - start)


def error_text(error: Exception) -> str:
    """Why a cell failed. A fault that is not in the input also gives its kind."""
    if isinstance(error, MemoryError):
        return tr("It ran out of memory. Use fewer --threads, draws or replicates.")
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _file(cell: Cell) -> bytes:
    if cell.version != __version__:
        raise InputError(
            tr(
                "A worker has mse {worker}, but the sweep {sweep}. Install the same on all.",
                worker=__version__,
                sweep=cell.version,
            )
        )
    scenario = cell.scenario()
    policy_set = in_weights(scenario, policies_of(cell.entry))
    if isinstance(cell.options, GridOptions):
        return _grid_file(scenario, policy_set, cell.options)
    return _run_file(scenario, policy_set, cell.options)


def _grid_file(scenario: Scenario, policy_set: PolicySet, options: GridOptions) -> bytes:
    # A cluster's worker is the first to know its own memory.
    needed = partial(grid_bytes, [with_fleet(scenario, policy_set, options.segments)], policy_set.size())
    require_memory(scenario.source, "draws =", options.draws, needed)
    stock = stock_for(scenario, policy_set, draws=options.draws, seed=options.seed, segments=options.segments)
    levers, reference = policy_set.levers(), policy_set.reference_policy()
    batches = np.empty((len(levers), len(stock.metrics), min(options.draws, BATCHES)))
    statistics = grid_statistics(stock, levers, reference, threads=1, batches=batches)
    grid = EvaluatedGrid(stock, levers, reference, statistics)
    limits = Limits.of(grid.scenario, closed_loop=False)
    judgement = Judgement(grid.scenario, grid_candidates(grid), limits, bool(scenario.evidence.blocking))
    return cell_file(
        grid.summary, batches, judgement, [*stock_notes(grid, judgement), *precision_notes(stock)]
    )


def _run_file(scenario: Scenario, policy_set: PolicySet, options: RunOptions) -> bytes:
    run = run_policy_set(scenario, policy_set, options)
    batches = np.array([batch_means(np.array(list(metrics.values()))) for metrics in run.metrics.values()])
    judgement = judge_run(run, options.seed)
    # The cell's own leaders are not the sweep's, so its notes are to name none.
    notes = run_notes(replace(judgement, withheld=True), [run.reference.name], run.scenario.objective)
    return cell_file(summary_table(run.metrics), batches, judgement, list(notes))
