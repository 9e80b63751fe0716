"""Notes that follow from the scenario and the policies alone, whatever happens in the run."""

import math
from collections.abc import Iterator

from mse.analysis.closed_loop.graded_notes import quoted
from mse.core.notes import Note, caution
from mse.inputs.distributions import point_of
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.observation import biomass_month

_FRESH_MONTHS = 3
_MOVE_THE_CATCH_RATE = ("min_length_mm", "max_weight_g", "trip_limit_kg", "areas", "rotation")


def data_notes(scenario: Scenario, reference: Policy, policies: list[Policy]) -> Iterator[Note]:
    """On an estimate that is too old, and on a catch that is not comparable with the history's."""
    if misled := [policy for policy in policies if _changes_its_data(policy, reference)]:
        yield caution(
            "rule_levers_move_data",
            "Under {policies:first_few}, the new size, closure or limit changes the catch rate or mean weight, "
            "which the rule mistakes for a change in the stock.",
            policies=quoted(policy.name for policy in misled),
        )
    if by_f := [policy for policy in policies if _turns_a_surplus_into_f(policy)]:
        yield caution(
            "rule_f_ignores_growth",
            "Under {policies:first_few}, F is set as if no animal grew or arrived during the season. Where they do, "
            "it lands more than the surplus, and may land several times as much. A quota would not.",
            policies=quoted(policy.name for policy in by_f),
        )
    yield from yearly_rule_notes(scenario, policies)
    if scenario.management.seasons:
        yield from _stale_in_a_season(scenario, policies)
        yield from _unforeseen_measures(policies)
        return
    ages = {
        policy.name: _age_of_estimate_months(scenario, reference, policy)
        for policy in policies
        if policy.rule and policy.rule.needs_fresh_biomass
    }
    if stale := {name: age for name, age in ages.items() if age > _FRESH_MONTHS}:
        yield caution(
            "rule_stale_estimate",
            "Under {policies:first_few}, the estimate of biomass is {months} months old or more as the season "
            "opens, so it may be of other animals. Put {key} just before management.first_month, but early "
            "enough to be reported.",
            policies=quoted(stale),
            months=min(stale.values()),
            key="observation.survey.month" if scenario.observation.survey else "management.biomass_month",
        )


def yearly_rule_notes(scenario: Scenario, policies: list[Policy]) -> Iterator[Note]:
    """On the rules that read data, and take a year of several seasons as one."""
    yearly = [
        each.name for each in policies if each.rule and not (each.rule.by_season or each.rule.runs_code)
    ]
    if yearly and len(scenario.management.seasons or ()) > 1:
        yield caution(
            "rule_acts_by_year",
            "Under {policies:first_few}, the rule takes the year as a whole, whatever management.seasons says. "
            "So a weak season is fished as hard as a strong one.",
            policies=quoted(yearly),
        )


def history_at_ceiling(scenario: Scenario) -> Iterator[Note]:
    """On a history that could not be fished as hard as stated."""
    ceiling = scenario.implementation.max_f_month
    if ceiling and scenario.history_f_month and scenario.history_f_month > point_of(ceiling):
        yield caution(
            "run_history_at_ceiling",
            "The history was fished at the ceiling on F, {ceiling:g}, and not at history_f_month, {f_month:g}.",
            ceiling=point_of(ceiling),
            f_month=scenario.history_f_month,
        )


def _stale_in_a_season(scenario: Scenario, policies: list[Policy]) -> Iterator[Note]:
    """A rule that decides as a season opens has only last year's estimate, unless a survey is made by then."""
    management = scenario.management
    offsets = [season.survey_offset(management.first_month) for season in management.seasons or ()]
    in_time = all(-_FRESH_MONTHS <= offset <= 0 for offset in offsets)
    stale = [
        policy.name
        for policy in policies
        if policy.rule
        and policy.rule.needs_fresh_biomass
        and not (
            in_time and (scenario.observation.survey or getattr(policy.rule, "perfect_information", False))
        )
    ]
    if stale:
        yield caution(
            "rule_stale_estimate",
            "Under {policies:first_few}, the estimate of biomass is over {months} months old as a season opens, so "
            "it may be of other animals. It takes an [observation.survey], and each survey_month of "
            "management.seasons at its season's start or just before.",
            policies=quoted(stale),
            months=_FRESH_MONTHS,
        )


def _unforeseen_measures(policies: list[Policy]) -> Iterator[Note]:
    looking_ahead = [policy for policy in policies if policy.rule and policy.rule.assumes_one_cohort]
    if misled := [each.name for each in looking_ahead if each.areas or each.rotation or each.trip_limit_kg]:
        yield caution(
            "rule_looks_past_measures",
            "Under {policies:first_few}, the rule expects the usual F on the whole stock, whatever the trip limit or "
            "the measures by area. So it can close a season too early or too late.",
            policies=quoted(misled),
        )


def _turns_a_surplus_into_f(policy: Policy) -> bool:
    rule = policy.rule
    return rule is not None and rule.needs_fresh_biomass and rule.advises in ("f_month", "effort")


def _changes_its_data(policy: Policy, reference: Policy) -> bool:
    rule = policy.rule
    if rule is None or rule.reads_fishery is None or not rule.compares_with_history:
        return False
    segments = {"", *policy.segments, *reference.segments}
    resized = any(policy.min_weight_for(name) != reference.min_weight_for(name) for name in segments)
    # A trip limit caps the catch rate, and closing an area moves the fleet to other animals.
    resized |= any(getattr(policy, name) != getattr(reference, name) for name in _MOVE_THE_CATCH_RATE)
    # The catch rate is compared month by month, so a closure does not move it.
    moved = any(policy.calendar_for(name) != reference.calendar_for(name) for name in segments)
    moved |= policy.effort_by_month != reference.effort_by_month
    return resized or (moved and rule.reads_fishery == "mean_weight")


def _age_of_estimate_months(scenario: Scenario, reference: Policy, policy: Policy) -> int:
    """From the latest estimate that is known as the year starts, to the year's first open month."""
    first_month = scenario.management.first_month
    place = (biomass_month(scenario, reference) - first_month) % 12
    at_once = scenario.observation.survey or getattr(policy.rule, "perfect_information", False)
    known = place if at_once else place + 1 + scenario.observation.lag_months
    is_open = [(first_month - 1 + step) % 12 + 1 not in policy.unfished_months for step in range(12)]
    return 12 * math.ceil(known / 12) - place + (is_open.index(True) if any(is_open) else 0)
