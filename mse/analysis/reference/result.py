"""The result of ``mse reference``: MSY and its kin, and whether the stock would sit still at them."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mse.analysis.assumptions import assumptions
from mse.analysis.facts import ReferenceFacts, ReferenceInputs
from mse.analysis.implementation_notes import reference_f_notes
from mse.analysis.reference import points
from mse.analysis.reference.peaks import kind_of_peak
from mse.analysis.reference.stability import cobweb_table
from mse.analysis.reference.status import status_table
from mse.analysis.scenario_notes import scenario_notes
from mse.core.errors import InputError
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.core.result import Result, assemble, new_record
from mse.core.threads import Progress
from mse.inputs.load import document_of
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.simulation.memory_needs import area_bytes
from mse.simulation.segments import with_fleet_for

_STEPS = 201
_BYTES_PER_STEP_AND_AGE_CLASS = 220
_FURTHER_POINTS = (
    "spawners_at_mey",
    "spawners_at_max_value",
    "income_at_mey",
    "value_at_reference",
    "profit_at_reference",
)
"""These have a table of their own, since programs rely on the summary's rows."""
_NEAR_THE_CLIFF = 1.5
"""The F at which the stock dies out, as a multiple of that at MSY."""


def reference_result(
    scenario: Scenario, policy_set: PolicySet | None, *, max_f: float, segments: bool, progress: Progress
) -> Result:
    """Find the reference points; see :func:`mse.reference`."""
    if not 0 < max_f < math.inf:
        raise InputError(tr("max_f is {max_f}; it must be above 0.", max_f=max_f))
    inputs = ReferenceInputs(
        scenario=document_of(scenario),
        policies=document_of(policy_set) if policy_set else None,
        max_f=max_f,
        segments=segments,
    )
    policy = policy_set.reference_policy() if policy_set else Policy(name="no fishing", f_month=0)
    scenario = with_fleet_for(scenario, policy, policy_set.source if policy_set else "", segments)
    groups = scenario.stock.growth_groups
    per_group = _STEPS * scenario.stock.age_classes() * _BYTES_PER_STEP_AND_AGE_CLASS / groups
    per_group += area_bytes(scenario, _STEPS) / groups
    require_memory(scenario.source, "stock.growth_groups", groups, lambda count: count * per_group)

    # Squares crowd the steps at low F, where cycles come and go.
    f_month = max_f * np.linspace(0, 1, _STEPS) ** 2
    by_f = points.long_run(scenario, policy, f_month)
    rows = [("monthly model", *point) for point in points.monthly_points(scenario, policy, by_f)]
    tables = {"by_f": by_f, "assumptions": assumptions(scenario)}
    progress(1, 2)
    if curve := scenario.recruitment.curve:
        stock = points.map_at(scenario, policy, np.array([scenario.usual_f(policy) or 0.0]))
        unit = "animals" if curve.unit == 1 else f"× {curve.unit:,.0f} animals"
        rows += [("annual curve", *point) for point in points.curve_points(stock, unit)]
        tables["cobweb"] = cobweb_table(stock)
        tables["bifurcation"] = points.bifurcation_table(scenario, policy, f_month)
    summary = pd.DataFrame(rows, columns=["basis", *points.ReferencePoint._fields])

    found = summary.set_index("quantity")
    tables["stock_status"] = status_table(scenario, policy, by_f, found["value"])
    notes = [*_msy_notes(found, max_f), *_mey_notes(found, by_f), *_scope_notes(scenario, policy_set)]
    notes += reference_f_notes(scenario, policy, f_msy=found["value"]["f_msy"], max_f=max_f)
    facts = ReferenceFacts(policy=document_of(policy))
    is_further = summary["quantity"].isin(_FURTHER_POINTS)
    tables["further_points"] = summary[is_further].reset_index(drop=True)
    return assemble(
        summary[~is_further].reset_index(drop=True),
        tables,
        notes,
        new_record("reference", None, inputs, facts),
    )


def _msy_notes(found: pd.DataFrame, max_f: float) -> Iterator[Note]:
    f_msy = found["value"]["f_msy"]
    f_crash = found["value"].get("f_crash", math.nan)
    if math.isclose(f_msy, max_f):
        yield caution(
            "reference_msy_at_highest_f",
            "Yield still rises at F {max_f:g}, the highest tried, so this MSY is no maximum. It is no target.",
            max_f=max_f,
        )
    if found["state"].get("equilibrium_spawners_at_msy") == "unstable":
        yield caution(
            "reference_unstable_msy",
            "MSY lies at an unstable equilibrium. The stock does not stay there, so MSY is a mean over "
            "good and bad years, and as a fixed quota it would be too much in the bad ones.",
        )
    if f_crash < _NEAR_THE_CLIFF * f_msy:
        yield caution(
            "reference_msy_near_crash",
            "MSY lies near a cliff: at F {f_crash:.2g} the stock dies out.",
            f_crash=f_crash,
        )


def _mey_notes(found: pd.DataFrame, by_f: pd.DataFrame) -> Iterator[Note]:
    if "mey" not in found.index:
        return
    f_mey = found["value"]["f_mey"]
    if kind_of_peak(by_f, "profit", f_mey, found["value"]["mey"]) in ("highest tried", "ceiling"):
        yield caution(
            "reference_mey_at_highest_f",
            "Profit still rises at F {f_month:.3g}, where the range ends, so this MEY is no maximum. It is no target.",
            f_month=f_mey,
        )


def _scope_notes(scenario: Scenario, policy_set: PolicySet | None) -> Iterator[Note]:
    if policy_set is None:
        yield caution(
            "reference_no_policy",
            "With no policy set, every size is fished all year. Give one to use its reference's size and closure.",
        )
    if scenario.market.is_flexible:
        yield caution(
            "reference_fixed_prices",
            "Prices do not answer to landings here; `mse grid` and `mse run` show that.",
        )
    if scenario.objective == "value":
        yield detail(
            "reference_no_costs",
            "No costs are counted, so there is no maximum economic yield; the greatest value stands in for it. "
            "It needs [costs], or a fleet's segments with --segments.",
        )
    yield caution(
        "reference_point_values",
        "These figures hold every value at its point, with no noise. `mse run` shows the risk of fishing by them.",
    )
    yield from scenario_notes(scenario)
