"""A policy's vessels scale fixed costs, in every job that reports a profit."""

import numpy as np
import pytest

from mse.analysis.reference.points import long_run
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies
from mse.management.procedure import procedure_for
from mse.simulation.closed_loop import simulate
from mse.simulation.monthly_equilibrium import equilibrium
from mse.simulation.segments import fleet_notes
from tests.simulation.test_effort_limits import policy, squid


def as_one(cost):
    """Forty vessels, at that fixed cost each."""
    return {"costs": {"per_f_month": 10, "fixed_per_year": 40 * cost}}


def in_segments(cost):
    """The same, with unlike costs."""
    return {
        "fleet__segments": {
            "a": {"effort_share": 0.5, "vessels": 30, "fixed_cost": cost / 2, "crew_share": 0.3},
            "b": {"effort_share": 0.5, "vessels": 10, "fixed_cost": 2.5 * cost},
        }
    }


def on_grid(scenario, limited):
    stock = equilibrium(Draws.point(scenario), policy(effort=1))
    return stock.results(FixedPolicies.of([policy(effort=1), limited]))[1, stock.metrics.index("profit"), 0]


def yearly(scenario, limited):
    _, (found,) = simulate(
        scenario, [limited], policy(effort=1), procedure_for=procedure_for, replicates=1, years=2, seed=None
    )
    return found


def in_loop(scenario, limited):
    return yearly(scenario, limited)["profit"][0, -1]


def month_by_month(scenario, limited):
    return yearly(scenario, limited)["all.monthly_income"][0, :12].sum()


def at_reference_points(scenario, limited):
    return long_run(scenario, limited, np.array([0.2]))["profit"].iloc[0]


@pytest.mark.parametrize("profit", [on_grid, in_loop, month_by_month, at_reference_points])
@pytest.mark.parametrize("costs", [as_one, in_segments])
@pytest.mark.parametrize(
    ("limits", "paying"), [({"vessels": 10}, 10), ({"vessels": 60}, 60), ({"days_per_week": 3}, 40)]
)
def test_each_vessel_that_is_allowed_pays_its_fixed_cost(profit, costs, limits, paying):
    free, costly = (
        profit(squid(implementation__effort_shift=0.5, **costs(cost)), policy(effort=1, **limits))
        for cost in (0, 800)
    )
    assert free - costly == pytest.approx(paying * 800)


@pytest.mark.parametrize(("today", "cautions"), [(40, 0), (50, 1)])
def test_a_caution_says_when_the_segments_do_not_add_up_to_todays_vessels(today, cautions):
    notes = fleet_notes(squid(today__vessels=today, **in_segments(800)))
    found = [note for note in notes if note.code == "vessels_differ_from_segments"]
    assert len(found) == cautions
    assert all("is 50, but" in str(note) and "up to 40." in str(note) for note in found)
