"""The estimates by which a job is refused, against the peaks that it reaches. It needs Linux."""

import ctypes
import gc
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import mse
from benchmarks.measure import Row

JOBS = {
    "`grid`, 30,000 draws": (partial(mse.grid, "mauritania", "mauritania-sizes"), "draws", 30_000),
    "`grid --segments`, 3,000 draws": (
        partial(mse.grid, "mauritania", "mauritania-sizes", segments=True),
        "draws",
        3000,
    ),
    "`run`, 4,000 replicates": (partial(mse.run, "mauritania", "mauritania-fixed"), "replicates", 4000),
    "`run --segments`, 1,500 replicates": (
        partial(mse.run, "mauritania", "mauritania-fixed", segments=True),
        "replicates",
        1500,
    ),
    "`fit depletion`, 100,000 draws": (
        partial(mse.fit, "depletion", "data/examples/depletion.csv", chains=2, warmup=200),
        "draws",
        100_000,
    ),
}


def _status_gb(name: str) -> float:
    return int(re.findall(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text("utf-8"))[0]) * 1024 / 1e9


def peak_gb(job: Callable[..., object]) -> float:
    """Over what the process held before, with the result saved."""
    gc.collect()
    ctypes.CDLL("libc.so.6").malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5", encoding="ascii")
    before = _status_gb("VmRSS")
    with tempfile.TemporaryDirectory() as folder:
        job(out=folder, threads=1)
    return _status_gb("VmHWM") - before


def estimate_gb(job: Callable[..., object]) -> float:
    """As a machine with no memory would be told."""
    with patch("mse.core.memory.free_bytes", return_value=0):
        try:
            job(threads=1)
        except mse.InputError as error:
            return float(re.findall(r"about ([\d.]+) GB", str(error))[0])
    return 0.0


def rows() -> Iterator[Row]:
    for what, (job, option, count) in JOBS.items():
        # Compiling takes memory of its own, and a sampler is compiled for each number of draws.
        peak_gb(partial(job, **{option: count if job.func is mse.fit else 100}))
        large = partial(job, **{option: count})
        estimate, peak = estimate_gb(large), peak_gb(large)
        measured = f"{estimate:.2f} GB estimated, {peak:.2f} GB taken"
        yield Row(what, measured, "60 to 105% of the peak", 0.6 <= estimate / peak <= 1.05)
