"""A search for the best dates of a closure, against the same model in plain NumPy."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tomlkit

import mse
from benchmarks.measure import Row, best_seconds, mse_command
from mse.analysis.grid.summary import grid_statistics, summary_table
from mse.core.calendars import Calendar
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies
from mse.operating_model import numpy_model
from mse.simulation.equilibrium import Equilibrium

DRAWS = 1000
CURRENT = {"name": "current", "min_weight_g": 500, "closed_months": [9, 10], "f_month": 0.3}
SEARCH = {
    "closure_days": [30, 45, 60, 90],
    "min_weight_g": list(range(250, 2750, 250)),
    "f_month": [0.1, 0.2, 0.3, 0.4, 0.5],
}
POLICIES = {"format": 1, "reference": "current", "policy": [CURRENT], "grid": [SEARCH]}
OTHER_FLEETS = {
    "F by month": {"implementation.seasonal_f": [1, 1, 1, 2, 2, 2, 3, 3, 3, 2, 2, 2]},
    "an effort shift": {"implementation.effort_shift": 0.5},
}


def stock_of(draws: int, settings: dict | None = None) -> Equilibrium:
    scenario = mse.load_scenario("mauritania", settings).as_usual()
    return Equilibrium.of(Draws.random(scenario, range(draws), seed=1))


def numpy_model_ns(draws: int, calendars: tuple[Calendar, ...]) -> float:
    stock = stock_of(draws)
    cohorts = numpy_model.cohorts_of(stock.life, stock.hatchlings)
    seconds = best_seconds(
        lambda: [numpy_model.yearly_results(cohorts, 500, each, 0.3) for each in calendars]
    )
    return seconds / len(calendars) / draws * 1e9


def rows() -> Iterator[Row]:
    policies = mse.load_policies(POLICIES)
    levers, reference = policies.levers(), policies.reference_policy()

    def summarised_ns(stock: Equilibrium, levers: FixedPolicies) -> float:
        seconds = best_seconds(
            lambda: summary_table(stock, levers, grid_statistics(stock, levers, reference, 2))
        )
        return seconds / len(levers) / DRAWS * 1e9

    # NumPy costs the same for every calendar, and is quicker on arrays that fit the cache.
    numpy_ns = min(numpy_model_ns(draws, levers.calendar.distinct[::7]) for draws in (25, 100, DRAWS))
    yield Row("NumPy model, closures by date", f"{numpy_ns:,.0f} ns a policy-draw")
    whole = summarised_ns(stock_of(DRAWS), levers)
    yield Row(
        "52 starts × 4 lengths × 10 sizes × 5 F × 1,000 draws, with summaries, two threads",
        f"{whole:.0f} ns, {numpy_ns / whole:.0f}×",
        "100×",
        numpy_ns / whole >= 100,
    )
    at_one_size = levers.take(np.flatnonzero(levers.min_weight_g == 1000))
    for fleet, settings in OTHER_FLEETS.items():
        other = summarised_ns(stock_of(DRAWS, settings), at_one_size)
        yield Row(f"The same at one size, with {fleet}", f"{other:.0f} ns, {numpy_ns / other:.0f}×")

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "dates.toml")
        path.write_text(tomlkit.dumps(POLICIES), encoding="utf-8")
        seconds, peak_gb = mse_command("grid", "mauritania", path, "--draws", DRAWS, "--quiet")
    yield Row("That search, from the prompt", f"{seconds:.0f} s, {peak_gb:.2f} GB", "2 GB", peak_gb < 2)
