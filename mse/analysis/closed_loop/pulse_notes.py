"""A note on a depletion model whose second pulse is not when the stock's animals recruit."""

from collections.abc import Iterator, Sequence

import numpy as np

from mse.analysis.closed_loop.graded_notes import quoted
from mse.analysis.stock_calendar import StockCalendar
from mse.core.notes import Note, caution
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario


def missed_pulse_notes(scenario: Scenario, policies: Sequence[Policy], most: float) -> Iterator[Note]:
    """A caution where more than ``most`` of a season's animals recruit when the rule does not expect them."""
    timed = [(each, each.rule.late_recruits) for each in policies if each.rule and each.rule.late_recruits]
    if not timed:
        return
    calendar = StockCalendar.of(Draws.point(scenario))
    if misled := [each for each, pulse in timed if _unexpected(scenario, calendar, each, pulse) > most]:
        yield caution(
            "rule_pulse_missed",
            "Under {policies:first_few}, over {most:set_percent} of the season's animals recruit in months that "
            "second_pulse does not expect, which can hide a depletion. Match it to the stock and the minimum size.",
            policies=quoted(each.name for each in misled),
            most=most,
        )


def _unexpected(scenario: Scenario, calendar: StockCalendar, policy: Policy, pulse: Sequence[float]) -> float:
    months = (scenario.management.first_month - 1 + np.arange(12)) % 12
    catchable = calendar.catchable(policy.min_weight_g)[months]
    fished = np.flatnonzero(np.asarray(policy.calendar.is_open)[months] * catchable)
    if not len(fished):
        return 0.0
    later = months[fished[0] + 1 : fished[-1] + 1]
    late, timing = calendar.recruiting(policy.min_weight_g)[later], np.array(pulse)[later]
    expected = late.sum() * timing / (timing.sum() or 1)
    return float(np.maximum(late - expected, 0).sum() / (catchable[fished[0]] + late.sum()))
