"""Who computes the cells: this process, one process a core, or a Dask cluster. Few are in flight at once."""

import logging
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from mse.analysis.sweeps.cells import Cell, CellOutcome, compute, error_text
from mse.core.errors import InputError
from mse.core.messages import tr

if TYPE_CHECKING:
    from distributed import Client, Future

Item = TypeVar("Item")
Output = TypeVar("Output")

_CONNECT_SECONDS = 5
_IN_FLIGHT_PER_WORKER = 4
_LOOK_SECONDS = 1.0
_WAIT_FOR_WORKERS_SECONDS = 600
"""Long enough for a batch system to start them."""

_log = logging.getLogger(__name__)


def on_this_machine(
    work: Callable[[Item], Output], items: Iterator[Item], processes: int
) -> Iterator[Output]:
    """``work`` on each item, in the order in which they finish."""
    if processes <= 1:
        yield from map(work, items)
        return
    from joblib import Parallel, delayed, parallel_config

    in_flight = _IN_FLIGHT_PER_WORKER * processes
    try:
        with parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=10):
            pool = Parallel(processes, return_as="generator_unordered", batch_size=1, pre_dispatch=in_flight)
            yield from pool(delayed(work)(item) for item in items)
    except BrokenExecutor:
        raise InputError(
            tr("A worker was killed, perhaps for want of memory. Run it again with fewer --threads.")
        ) from None


@contextmanager
def connected(scheduler: str | None) -> Iterator["Client | None"]:
    """A client of the Dask scheduler, or None without one."""
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            tr('--scheduler needs Dask. In the checkout, run: pip install ".[cluster]"')
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler {scheduler}: "
            + tr("no Dask scheduler answers there. Check the address, and that it runs.")
        ) from None
    try:
        yield client
    finally:
        _close(client)


def _close(client: "Client") -> None:
    """Closed while it tries to reconnect, a client logs a page of tracebacks that add nothing to our message."""
    is_lost = client.status != "running"
    dasks_log = logging.getLogger("distributed.client")

    def is_wanted(record: logging.LogRecord) -> bool:
        return not is_lost

    dasks_log.addFilter(is_wanted)
    try:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)
    finally:
        dasks_log.removeFilter(is_wanted)


def on_cluster(cells: Iterator[Cell], client: "Client") -> Iterator[CellOutcome]:
    """The cells' outcomes, in the order in which they finish. Dask gives a lost worker's cells to another."""
    address = client.scheduler.address if client.scheduler else ""
    finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
    cell_keys: dict[str, str] = {}
    alone_since: float | None = None

    def top_up() -> None:
        nonlocal alone_since
        with _unless_lost(client, address):
            threads = sum(client.nthreads().values())
            room = max(_IN_FLIGHT_PER_WORKER * max(threads, 1) - len(cell_keys), 0)
            for cell in islice(cells, room):
                # Wrapped, so that Dask does not look for tasks of its own inside the cell's data.
                future = client.submit(lambda wrapped: compute(wrapped()), lambda cell=cell: cell, pure=False)
                cell_keys[future.key] = cell.key
                future.add_done_callback(finished.put)
        alone_since = _waiting_since(alone_since, address) if cell_keys and not threads else None

    top_up()
    while cell_keys:
        with suppress(queue.Empty):
            future = finished.get(timeout=_LOOK_SECONDS)
            key = cell_keys.pop(future.key)
            try:
                outcome = future.result()
            except Exception as error:
                with _unless_lost(client, address):
                    client.nthreads()
                outcome = CellOutcome(key, error=error_text(error))
            yield outcome
        top_up()


@contextmanager
def _unless_lost(client: "Client", address: str) -> Iterator[None]:
    """A client that has lost its scheduler fails in many ways, which depend on how far it is from giving up."""
    problem = tr(
        "the connection to the scheduler was lost. Start it again and repeat the command; "
        "the cells that are in the --out folder are kept."
    )
    lost = InputError(f"--scheduler {address}: {problem}")
    if client.status != "running":
        raise lost
    try:
        yield
    except Exception as error:
        if client.status != "running" or isinstance(error, OSError | CancelledError):
            raise lost from None
        raise


def _waiting_since(start: float | None, address: str) -> float:
    """When the scheduler was first seen without workers. It says so then, and gives up in the end."""
    values = {"address": address, "minutes": _WAIT_FOR_WORKERS_SECONDS / 60}
    if start is None:
        _log.warning(
            tr(
                "The scheduler has no workers. Waiting up to {minutes:g} minutes for one; "
                "start it with `dask worker {address}`.",
                **values,
            )
        )
        return time.monotonic()
    if time.monotonic() - start > _WAIT_FOR_WORKERS_SECONDS:
        problem = tr(
            "it has had no workers for {minutes:g} minutes. Start one with `dask worker {address}`, "
            "and repeat the command.",
            **values,
        )
        raise InputError(f"--scheduler {address}: {problem}")
    return start
