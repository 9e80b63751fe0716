"""Timing and memory tools that the benchmarks share."""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import NamedTuple

import psutil


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The quickest of several calls, after one that compiles and fills caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def tree_memory_gb(process: psutil.Process) -> float:
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_info().rss
    return total / 1e9


def from_the_prompt(*arguments: object, env: dict[str, str] | None = None) -> tuple[float, float]:
    """Seconds and peak gigabytes of `python ARGUMENTS`, run in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        start, peak_gb = time.perf_counter(), 0.0
        command = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(command, cwd=folder, env=env, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            peak_gb = max(peak_gb, tree_memory_gb(process))
            time.sleep(0.02)
        if process.returncode:
            raise RuntimeError(f"{command} exited with {process.returncode}")
        return time.perf_counter() - start, peak_gb


def mse_command(*arguments: object, env: dict[str, str] | None = None) -> tuple[float, float]:
    return from_the_prompt("-m", "mse", *arguments, env=env)
