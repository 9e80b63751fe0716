"""The cost of a stock in one to ten areas, in the closed loop and on the grid."""

from collections.abc import Iterator

import mse
from benchmarks.bench_loop import CONSTANT_F, SEASON
from benchmarks.measure import Row, best_seconds
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy
from mse.operating_model.model import OperatingModel
from mse.simulation.closed_loop import after_history, project
from mse.simulation.monthly_equilibrium import equilibrium

REPLICATES, YEARS = 500, 50
COUNTS = (1, 2, 5, 10)
HABITS = {"area_shift": 0.5, "opening_rush": 2}


def draws_in(count: int) -> Draws:
    """Mauritania in that many equal areas, which mix."""
    areas = {f"area {place}": {"share": 1 / count} for place in range(count)}
    scenario = mse.load_scenario(
        "mauritania", {"implementation": HABITS, "areas": areas, "stock.mixing": 0.1}
    )
    return Draws.random(scenario.as_usual(), range(REPLICATES), 1)


def closing_each(draws: Draws) -> Policy:
    """Every area closes for two months of its own, so that none shares another's work."""
    areas = {
        name: {"closed_months": [place % 7 + 1, place % 7 + 2]}
        for place, name in enumerate(draws.scenario.areas)
    }
    return Policy(name="by area", f_month=0.3, areas=areas, **SEASON)


def loop_seconds(draws: Draws) -> float:
    om = OperatingModel.of(draws, CONSTANT_F, YEARS, range(REPLICATES), 1)
    start, policy = after_history(om, CONSTANT_F), closing_each(draws)
    return best_seconds(lambda: project(om, start, policy))


def grid_seconds(draws: Draws) -> float:
    stock, policies = equilibrium(draws, CONSTANT_F), FixedPolicies.of([closing_each(draws)])
    return best_seconds(lambda: stock.results(policies))


def rows() -> Iterator[Row]:
    jobs = {"A policy, 500 × 50 years": loop_seconds, "A policy on the grid, 500 draws": grid_seconds}
    for what, seconds_of in jobs.items():
        seconds = [seconds_of(draws_in(count)) for count in COUNTS]
        # With one area, no effort is displaced, so two is the first that does all the work.
        growth = seconds[-1] / seconds[1] / (COUNTS[-1] / COUNTS[1])
        measured = ", ".join(f"{1000 * each:.0f}" for each in seconds)
        yield Row(
            f"{what}, in 1, 2, 5 and 10 areas",
            f"{measured} ms; an area of ten costs {growth:.1f}× one of two",
            "at most 2×",
            growth <= 2,
        )
