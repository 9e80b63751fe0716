"""Spread independent rows over threads, and report progress.

Plain threads over kernels that release the GIL, rather than Numba's own thread pool: several
callers at once (visitors to the app) are safe, and Ctrl-C is heard between pieces.
"""

import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar, cast

from mse.core.errors import require_count

Item = TypeVar("Item")
Output = TypeVar("Output")

Progress = Callable[[int, int], None]
"""Called with the work done so far and the work in all."""

_PROGRESS_STEPS = 1000


def no_progress(done: int, total: int) -> None:
    """The ``Progress`` that shows nothing."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The ``Progress`` of a step that runs between those shares of the whole."""

    def of_the_step(done: int, total: int) -> None:
        share_of_whole = start + (end - start) * done / total
        progress(round(_PROGRESS_STEPS * share_of_whole), _PROGRESS_STEPS)

    return of_the_step


def thread_count(threads: int | None) -> int:
    """``threads``, or every core that this process may use."""
    if threads is not None:
        require_count("threads", threads)
        return threads
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def slices(count: int, size: int) -> list[slice]:
    """Cover ``range(count)`` with slices of at most ``size``."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def in_parallel(work: Callable[[Item], Output], items: Iterable[Item], threads: int) -> list[Output]:
    """``work`` on each item, in order. After an error or Ctrl-C no further item is started."""
    items = list(items)
    if threads == 1 or len(items) <= 1:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(min(threads, len(items)))
    # Each item runs in the caller's context, which holds the language of messages.
    context = copy_context()
    try:
        return list(pool.map(lambda item: context.copy().run(work, item), items))
    finally:
        pool.shutdown(cancel_futures=True)


def both(first: Callable[[], Item], second: Callable[[], Output], threads: int) -> tuple[Item, Output]:
    """The results of two calls, which run side by side if there are threads for it."""
    calls: list[Callable[[], object]] = [first, second]
    return cast("tuple[Item, Output]", tuple(in_parallel(lambda call: call(), calls, threads)))
