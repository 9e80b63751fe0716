"""The memory of a sweep: that of its largest cell in each worker, and of all the cells' tables at the end."""

from collections.abc import Iterable

from mse.analysis.sweeps.cells import cell_count, policies_of
from mse.core.memory import PROCESS_BYTES, require_memory, shared_free_bytes
from mse.core.messages import tr
from mse.inputs.sweep import Sweep

_CELL = 5000
_CELL_POLICY = {"grid": 1500, "run": 3000}
"""Bytes, measured as those of :mod:`mse.simulation.memory_needs` are."""


def check_gathering(sweep: Sweep, source: str) -> None:
    """Refuse a sweep whose cells could be computed, but not put in one table."""
    sizes = [policies_of(entry).size() for entry in sweep.scenarios]
    per_cell = _CELL + _CELL_POLICY[sweep.job] * sum(sizes) / len(sizes)
    fix = tr("Fewer policies need less too.")
    require_memory(source, tr("cells ="), cell_count(sweep), lambda cells: cells * per_cell, fix)


def processes_that_fit(processes: int, cell_bytes: Iterable[int] = ()) -> int:
    """As many as are asked for, or fewer if memory is short. The result of a sweep is the same."""
    each = PROCESS_BYTES + max(cell_bytes, default=0)
    return processes if processes == 1 else max(int(min(processes, shared_free_bytes() / each)), 1)
