"""Notes on a depletion model that does not expect the stock's animals to recruit when they do."""

from collections.abc import Iterator, Sequence

import numpy as np

from mse.analysis.closed_loop.graded_notes import quoted
from mse.analysis.stock_calendar import StockCalendar
from mse.core.calendars import Calendar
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


def cohort_notes(scenario: Scenario, policies: Sequence[Policy], most: float) -> Iterator[Note]:
    """A caution where a rule takes a season as one cohort, and over ``most`` of its animals are another."""
    in_season = [policy for policy in policies if policy.rule and policy.rule.assumes_one_cohort]
    if not in_season:
        return
    calendar = StockCalendar.of(Draws.point(scenario))
    if seasons := scenario.management.seasons:
        steps = [season.steps(scenario.management.first_month) for season in seasons]
        fed = [
            each
            for each in in_season
            if not all(_one_cohort(scenario, calendar, each, most, at) for at in steps)
        ]
        if fed:
            yield caution(
                "rule_late_recruits",
                "Under {policies:first_few}, many animals recruit after one of management.seasons opens, but the "
                "rule takes each season as one cohort. So it can misjudge what will be left.",
                policies=quoted(each.name for each in fed),
            )
    elif misled := [policy.name for policy in in_season if not _one_cohort(scenario, calendar, policy, most)]:
        yield caution(
            "rule_two_seasons",
            "Under {policies:first_few}, the year has two seasons or more than one cohort, but the rule takes it as "
            "one season on one cohort. So the first cohort's depletion can shut a second season that has fresh "
            "animals, and new recruits can hide a depletion. State each season in management.seasons.",
            policies=quoted(misled),
        )


def _one_cohort(
    scenario: Scenario, calendar: StockCalendar, policy: Policy, most: float, season: range | None = None
) -> bool:
    """Whether nearly all the animals are there as that season opens, or else as the year's only one does."""
    months = (scenario.management.first_month - 1 + np.arange(12)) % 12
    segments = list(scenario.fleet.segments) if scenario.fleet else [""]
    is_open = np.any([policy.calendar_for(segment).is_open for segment in segments], axis=0)[months]
    size_g = min(policy.min_weight_for(segment) for segment in segments)
    catchable = calendar.catchable(size_g)[months]
    fished = np.flatnonzero(is_open & (catchable > 0) & np.isin(np.arange(12), season or range(12)))
    if not len(fished):
        return True
    first, last = fished[0], fished[-1]
    late = calendar.recruiting(size_g)[months][first + 1 : last + 1].sum()
    hatches = Calendar.of(np.flatnonzero(calendar.hatching() > 0) + 1).spans
    is_unbroken = len(fished) == last - first + 1
    return bool((season or (is_unbroken and len(hatches) == 1)) and late <= most * (catchable[first] + late))
