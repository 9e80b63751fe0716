"""Whether a scenario can support the management procedures that are to be tested on it."""

import math
from collections.abc import Callable, Sequence

from mse.analysis.closed_loop.season_checks import season_obstacle
from mse.analysis.stock_calendar import StockCalendar
from mse.core.arrays import Array
from mse.core.calendars import ALWAYS_CLOSED
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.management.procedure import rule_of
from mse.operating_model.hatch_forecast import hatches_seen
from mse.operating_model.observation import biomass_month

_DRAWS_TO_LOOK_IN = 200


def _years_of_data(scenario: Scenario) -> int:
    """The whole years of history that are reported when a run starts. A long lag makes it negative."""
    return scenario.history_years - math.ceil(scenario.observation.lag_months / 12)


def check_runnable(scenario: Scenario, policy_set: PolicySet, policies: Sequence[Policy]) -> None:
    """Refuse policies that this scenario cannot support."""
    reference = policy_set.reference_policy()
    if not reference.as_history(scenario.history_f_month).is_constant:
        raise InputError(
            f"{policy_set.source}: policy.{reference.name}: "
            + tr(
                "the history is fished under the reference, but its rule needs data from that history. "
                "Give it an f_month for those years, or set history_f_month."
            )
        )
    for policy in policies:
        if obstacle := obstacle_to(scenario, policy, reference):
            raise InputError(f"{policy_set.source}: policy.{policy.name}.rule: {obstacle}")


def obstacle_to(scenario: Scenario, policy: Policy, reference: Policy) -> str | None:
    """Why the policy's rule cannot run after a history under that reference, with the fix; None if it can."""
    if policy.rule is None:
        return None
    if scenario.accounting == "survivors" and not policy.is_fixed:
        return tr(
            "{scenario} uses survivors accounting, in which catch can fall as F rises, so it runs with "
            "constant F only. Add --set accounting=baranov.",
            scenario=scenario.source,
        )
    if obstacle := season_obstacle(scenario, policy, reference):
        return obstacle
    if policy.rule.reads_every_survey and (obstacle := _no_winter_forecast(scenario, reference)):
        return obstacle
    if policy.rule.asks_for_survey and scenario.observation.survey is None:
        return tr(
            "it needs a survey, and {scenario} has none. Add an [observation.survey] with its month and cv.",
            scenario=scenario.source,
        )
    reported = max(_years_of_data(scenario), 0)
    if (needed := max(policy.rule.years_to_start, policy.rule.needs_seasons)) > reported:
        return tr(
            "it needs {needed} years of data to start, and {scenario} reports {reported}. Raise history_years.",
            needed=needed,
            scenario=scenario.source,
            reported=reported,
        )
    if policy.rule.reads_fishery and policy.rule.compares_with_history and _is_unfished(scenario, reference):
        return tr(
            "it compares the catch rate or mean weight with the history's, and nothing is caught in the history. "
            "Set history_f_month above 0."
        )
    if policy.rule.needs_catch and _is_unfished(scenario, reference):
        return tr(
            "it multiplies last year's catch, and nothing is caught in the history, so it would never open. "
            "Give it a starting quota in tonnes, as start_t."
        )
    if obstacle := rule_of(policy).obstacle(scenario, policy):
        return obstacle
    if policy.rule.needs_seasons and _is_unfished(scenario, reference):
        return tr("it takes its prior from earlier seasons, and none is fished. Set history_f_month above 0.")
    if policy.rule.forecast:
        return _nothing_to_forecast(scenario, policy, policy.rule.forecast.lead_months)
    if scenario.management.seasons and policy.rule.by_season:
        return None
    # A user's function may do without the estimate, so its blindness is left to a note.
    return _blindness(scenario, policy, reference) if policy.rule.starts_from_biomass else None


def _nothing_to_forecast(scenario: Scenario, policy: Policy, lead_months: int) -> str | None:
    if scenario.recruitment.upwelling_cv == 0:
        return tr(
            "it needs an upwelling index that varies, and that of {scenario} does not. Add recruitment.upwelling_cv.",
            scenario=scenario.source,
        )
    if not len(hatches_seen(scenario, policy, lead_months)[0]):
        return tr(
            "none of the season's catch has hatched when the index is read. Lower lead_months from {lead}, or "
            "check the minimum size and management.first_month.",
            lead=lead_months,
        )
    return None


def _no_winter_forecast(scenario: Scenario, reference: Policy) -> str | None:
    observation, first_month = scenario.observation, scenario.management.first_month
    early = observation.early_surveys(first_month)
    if observation.survey is None or len(early) < 2:
        return tr(
            "it needs two surveys between {first} and {middle}, and {scenario} has {count}. Give the month and cv of "
            "one in [observation.survey], and of another in [observation.more_surveys.NAME].",
            first=tr(MONTH_NAMES[first_month - 1]),
            middle=tr(MONTH_NAMES[(first_month + 5) % 12]),
            scenario=scenario.source,
            count=len(early),
        )
    stated_g = observation.survey.min_weight_g
    size_g = reference.min_weight_g if stated_g is None else stated_g
    for name in early:
        if not _is_ever_seen(scenario, observation.surveys[name].month, lambda each: each.surveyed(size_g)):
            return tr(
                "it is blind: {survey} of {scenario} finds no animals of {size_g:grams} or more. "
                "Lower observation.survey.min_weight_g, or change {survey}.month.",
                survey=name,
                scenario=scenario.source,
                size_g=size_g,
            )
    return None


def _is_unfished(scenario: Scenario, reference: Policy) -> bool:
    history = reference.as_history(scenario.history_f_month)
    is_closed = history.calendar == ALWAYS_CLOSED and not history.segments
    return scenario.past is None and (history.level == 0 or is_closed)


def _blindness(scenario: Scenario, policy: Policy, reference: Policy) -> str | None:
    """Why the yearly estimate of biomass could never see an animal, however large the stock."""
    month = biomass_month(scenario, reference)
    survey = scenario.observation.survey
    names = {"scenario": scenario.source, "month": tr(MONTH_NAMES[month - 1])}
    if survey:
        size_g = reference.min_weight_g if survey.min_weight_g is None else survey.min_weight_g
        if _is_ever_seen(scenario, month, lambda calendar: calendar.surveyed(size_g)):
            return None
        return tr(
            "it is blind: the survey of {scenario} counts animals of {size_g:grams} or more, and there are none as "
            "{month} starts. Lower observation.survey.min_weight_g, or change observation.survey.month.",
            size_g=size_g,
            **names,
        )
    both = (reference, policy)
    if getattr(policy.rule, "perfect_information", False) or any(each.segments for each in both):
        return None
    size_g = min(each.min_weight_g for each in both)
    if scenario.implementation.undersized_share != 0:
        size_g *= scenario.implementation.undersized_from_ratio
    is_closed = all(month in each.calendar.months for each in both)
    if not is_closed and _is_ever_seen(scenario, month, lambda calendar: calendar.catchable(size_g)):
        return None
    return tr(
        "it is blind: {scenario} estimates biomass from the catch rate of {month}, when nothing can be landed. "
        "Set management.biomass_month to a month with a catch, or add an [observation.survey].",
        **names,
    )


def _is_ever_seen(scenario: Scenario, month: int, animals: Callable[[StockCalendar], Array]) -> bool:
    """At the scenario's point values or, failing that, in any of many draws."""
    tries = (Draws.point(scenario), Draws.random(scenario, range(_DRAWS_TO_LOOK_IN), seed=0))
    return any(animals(StockCalendar.of(draws))[month - 1] > 0 for draws in tries)
