"""The grid's kernel against the same model in plain NumPy."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numba
import numpy as np
import tomlkit

import mse
from benchmarks.measure import Row, best_seconds, mse_command
from mse.analysis.grid.summary import grid_statistics, summary_table
from mse.core.calendars import whole_month_calendars
from mse.core.compiled import uncompiled
from mse.inputs.draws import Draws
from mse.operating_model import grid_terms, numpy_model
from mse.simulation.equilibrium import Equilibrium

DRAWS = 1000
BASELINE_CALENDARS = whole_month_calendars()[::128]
"""NumPy costs the same for every calendar, so a sample of them gives its rate."""


def all_calendars(sizes_g: list[float], fs: list[float]) -> dict:
    current = {"name": "current", "min_weight_g": 500, "closed_months": [9, 10], "f_month": 0.3}
    grid = {"min_weight_g": sizes_g, "closed_months": "all", "f_month": fs}
    return {"format": 1, "reference": "current", "policy": [current], "grid": [grid]}


def simd_multiply_adds(loop, **arguments) -> int:
    """Packed multiply-adds in a loop's x86 machine code. It compiles anew: cached code cannot be inspected."""
    fresh = numba.njit(fastmath={"contract"})(uncompiled(loop))
    fresh(**arguments)
    return len(re.findall(r"vfmadd\d+pd", fresh.inspect_asm(fresh.signatures[0])))


def simd_in_hot_loops() -> tuple[int, int]:
    table = np.ones((12, 64))
    summing = simd_multiply_adds(
        grid_terms.sum_products, first=table, second=table, used=4, sums=table.copy()
    )
    living = simd_multiply_adds(
        grid_terms.live_through_half,
        per_animal=np.ones((1, 1, 1, 2, 5)),
        prices=np.ones(12),
        kind=0,
        group=0,
        first_age=0,
        first_month=0,
        months=1,
        counted_months=np.ones(12, bool),
        is_open=table > 0,
        patterns=64,
        alive=table.copy(),
        gained=table.copy(),
    )
    return summing, living


def numpy_model_ns(draws: int) -> float:
    """NumPy is quicker on arrays that fit the cache, so the baseline is its best over several sizes."""
    stock = Equilibrium.of(Draws.random(mse.load_scenario("mauritania").as_usual(), range(draws), seed=1))
    cohorts = numpy_model.cohorts_of(stock.life, stock.hatchlings)
    seconds = best_seconds(
        lambda: [numpy_model.yearly_results(cohorts, 500, each, 0.3) for each in BASELINE_CALENDARS]
    )
    return seconds / len(BASELINE_CALENDARS) / draws * 1e9


def rows() -> Iterator[Row]:
    stock = Equilibrium.of(Draws.random(mse.load_scenario("mauritania").as_usual(), range(DRAWS), seed=1))
    policies = mse.load_policies(all_calendars([500, 1000], [0.3, 0.5]))
    levers = policies.levers()
    reference = policies.reference_policy()

    def kernel_ns(threads: int) -> float:
        return (
            best_seconds(lambda: stock.for_each_block(levers, lambda *_: None, threads))
            / len(levers)
            / DRAWS
            * 1e9
        )

    def summarised() -> None:
        summary_table(stock, levers, grid_statistics(stock, levers, reference, 2))

    numpy_ns = min(numpy_model_ns(draws) for draws in (25, 100, DRAWS))
    one = kernel_ns(1)
    two = kernel_ns(2)
    whole = best_seconds(summarised) / len(levers) / DRAWS * 1e9
    yield Row("NumPy model, all calendars", f"{numpy_ns:,.0f} ns a policy-draw")
    yield Row("Kernel, one thread", f"{one:.1f} ns, {numpy_ns / one:.0f}×")
    yield Row("Kernel, two threads", f"{two:.1f} ns, {numpy_ns / two:.0f}×", "200×", numpy_ns / two >= 200)
    yield Row(
        "With summaries, two threads",
        f"{whole:.1f} ns, {numpy_ns / whole:.0f}×",
        "100×",
        numpy_ns / whole >= 100,
    )
    packed = simd_in_hot_loops()
    yield Row(
        "SIMD multiply-adds in the two hot loops (x86)", f"{packed[0]} and {packed[1]}", "some", all(packed)
    )

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.toml")
        large = all_calendars(list(range(250, 2750, 250)), [step / 10 for step in range(1, 11)])
        path.write_text(tomlkit.dumps(large), encoding="utf-8")
        seconds, peak_gb = mse_command("grid", "mauritania", path, "--draws", DRAWS, "--quiet")
    yield Row(
        "4,096 calendars × 10 sizes × 10 F × 1,000 draws",
        f"{seconds:.0f} s, {peak_gb:.2f} GB",
        "2 GB",
        peak_gb < 2,
    )
