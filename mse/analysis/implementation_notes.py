"""What a reader must know where the fleet, at equilibrium, does not apply the F that a policy states."""

from collections.abc import Iterator

import numpy as np

from mse.analysis.grid.summary import EvaluatedGrid
from mse.core.notes import Note, caution, detail
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.effort_limits import EffortLimits
from mse.operating_model.fishing import f_at_ceiling, months_lost, open_month_factor

_ROUNDING = 1e-9


def grid_ceiling_notes(grid: EvaluatedGrid, recommended: str | None) -> Iterator[Note]:
    """A caution if the ceiling holds the reference, the recommended policy or one that earns most; else a detail."""
    if grid.scenario.implementation.max_f_month is None:
        return
    held = grid.stock.held_at_ceiling(grid.levers)
    if not held.any():
        return
    objective = grid.statistic(grid.scenario.objective)
    in_finding = objective >= objective.max() - _ROUNDING * abs(objective.max())
    for name in filter(None, (grid.reference.name, recommended)):
        in_finding[grid.levers.names.index(name)] = True
    matters = held & in_finding
    ceiling = _ceiling(grid.scenario)
    if matters.any():
        yield caution(
            "grid_f_at_ceiling",
            "“{policy}” asks for more fishing than the fleet can apply, so its results are those of F held at "
            "the ceiling of {ceiling:.3g} a month (implementation.max_f_month). "
            "Policies held so: {count:,} of {total:,}.",
            policy=grid.levers.names[int(matters.argmax())],
            ceiling=ceiling,
            count=int(held.sum()),
            total=len(held),
        )
    else:
        yield detail(
            "grid_f_at_ceiling",
            "F is held at the fleet's ceiling of {ceiling:.3g} a month (implementation.max_f_month), in some "
            "months or draws, under {count:,} of the {total:,} policies, such as “{policy}”.",
            policy=grid.levers.names[int(held.argmax())],
            ceiling=ceiling,
            count=int(held.sum()),
            total=len(held),
        )


def reference_f_notes(scenario: Scenario, policy: Policy, *, f_msy: float, max_f: float) -> Iterator[Note]:
    """How the F of the reference points differs from that which is applied."""
    draws = Draws.point(scenario)
    lost = months_lost(policy.calendar, EffortLimits.of(scenario, policy.measures))
    factor = open_month_factor(draws["implementation.effort_shift"], lost)[0]
    if factor > 1 and policy.measures.scales_effort:
        yield detail(
            "reference_effort_shift",
            "Each F here is the one that a policy states, before its limits on effort. The fleet makes up some of "
            "the lost time (implementation.effort_shift), and applies {factor:.3g} times what the limits leave.",
            factor=factor,
        )
    elif factor > 1:
        yield detail(
            "reference_effort_shift",
            "Each F here is the one that a policy states. The closure moves effort to the open months "
            "(implementation.effort_shift), where the fleet applies {factor:.3g} times as much.",
            factor=factor,
        )
    held_from = f_at_ceiling(scenario, policy)
    ceiling = _ceiling(scenario)
    if f_msy >= held_from * (1 - _ROUNDING):
        yield caution(
            "reference_msy_at_ceiling",
            "Yield still rises where F reaches the fleet's ceiling of {ceiling:.3g} a month "
            "(implementation.max_f_month), so this MSY is only the most that the fleet can take. It is no target.",
            ceiling=ceiling,
        )
    usual_f = scenario.usual_f(policy) or 0.0
    if usual_f > held_from * (1 + _ROUNDING):
        yield caution(
            "reference_f_at_ceiling",
            "“{policy}” asks for more fishing than the fleet can apply, so its results are those of F held at "
            "the ceiling of {ceiling:.3g} a month (implementation.max_f_month).",
            policy=policy.name,
            ceiling=ceiling,
        )
    elif max_f > held_from * (1 + _ROUNDING):
        yield detail(
            "reference_f_at_ceiling",
            "Above a stated F of {f_month:.3g}, fishing is held at the fleet's ceiling of {ceiling:.3g} a month "
            "(implementation.max_f_month). Raise the ceiling to see what heavier fishing would do.",
            f_month=held_from,
            ceiling=ceiling,
        )


def _ceiling(scenario: Scenario) -> float:
    """At its point, where it is uncertain."""
    stated = scenario.implementation.max_f_month
    return np.inf if stated is None else float(Draws.point(scenario)["implementation.max_f_month"][0])
