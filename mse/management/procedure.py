"""A management procedure: an estimator, then a harvest control rule, then limits on change."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Generic

from mse.inputs.distributions import point_of
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.inputs.seasons import FishingSeason
from mse.management.estimators.spawning_ratio import WeightCurve
from mse.management.limits import hold_quota, limit_change
from mse.management.rule import Context, Estimate, Estimator, HarvestRule
from mse.management.rules import constant_f
from mse.management.season_outlook import SeasonOutlook
from mse.management.seasonal import EachSeason, ManagedSeason, SplitQuota
from mse.management.usual_season import quota_shares
from mse.operating_model.effort_limits import effort_multiplier
from mse.operating_model.exchange import Advice, Observations, Procedure, Sees
from mse.operating_model.fished_mortality import fished_natural_mortality

Limit = Callable[[Advice, Observations], Advice]


@dataclass(frozen=True)
class ManagementProcedure(Generic[Estimate]):
    """Any estimator, with any control rule that takes its kind of estimate."""

    estimator: Estimator[Estimate]
    control_rule: Callable[[Estimate, Observations], Advice]
    limits: tuple[Limit, ...] = ()
    due: tuple[int, ...] = (0,)
    sees: Sees = "observations"

    def advise(self, seen: Observations) -> Advice:
        """The advice that holds from ``seen.now``."""
        estimate = self.estimator(seen)
        advice = self.control_rule(estimate, seen)
        for limit in self.limits:
            advice = limit(advice, seen)
        return advice


def rule_of(policy: Policy) -> HarvestRule[Any]:
    """The policy's rule. One that names none fishes at a constant F."""
    rule = policy.rule or constant_f.Rule(kind="constant_f")
    assert isinstance(rule, HarvestRule)
    return rule


def procedure_for(policy: Policy, scenario: Scenario, reference: Policy | None = None) -> Procedure:
    """Compose a policy's management procedure, for one block of replicates.

    Parameters
    ----------
    policy : Policy
        Its ``rule`` names the estimator and the control rule, and ``max_change`` and ``quota_years`` the limits.
    scenario : Scenario
        Supplies only what managers would know, such as the month of the survey.
    reference : Policy, optional
        The policy of the history, whose minimum size a survey keeps to. Left out, it is ``policy``.

    Returns
    -------
    Procedure
        To hand to the closed loop.
    """
    rule = rule_of(policy)
    context = _context(policy, scenario, reference or policy)
    seasons, first_month = scenario.management.seasons, scenario.management.first_month
    if seasons and rule.by_season:
        managed = [
            ManagedSeason(
                season.name,
                season.steps(first_month),
                _composed(policy, _of_season(context, scenario, policy, season, reference or policy)),
            )
            for season in seasons
        ]
        return EachSeason(managed, sets_quota=rule.advises == "quota_t", usual_level=policy.level or 0.0)
    if seasons and rule.advises == "quota_t":
        steps = [season.steps(first_month) for season in seasons]
        return SplitQuota(
            _composed(policy, context), dict(zip(steps, quota_shares(scenario, policy), strict=True))
        )
    return _composed(policy, context)


def _composed(policy: Policy, context: Context) -> ManagementProcedure[Any]:
    rule = rule_of(policy)
    limits: tuple[Limit, ...] = ()
    sees = rule.sees
    if policy.max_change is not None:
        limits = (partial(limit_change, max_change=policy.max_change, by_effort=policy.by_effort),)
        # Even a constant TAC then needs the last reported catch to start from.
        sees = "observations" if sees == "nothing" else sees
    if policy.quota_years is not None:
        limits += (partial(hold_quota, years=policy.quota_years),)
    return ManagementProcedure(
        estimator=rule.estimator(context),
        control_rule=partial(rule.control, context=context),
        limits=limits,
        due=rule.due(context),
        sees=sees,
    )


def _natural_mortality(policy: Policy, scenario: Scenario) -> float:
    if scenario.stock.natural_mortality_by_age is None:
        return point_of(scenario.stock.natural_mortality)
    return float(fished_natural_mortality(Draws.point(scenario), policy)[0])


def _context(policy: Policy, scenario: Scenario, reference: Policy) -> Context:
    survey = scenario.observation.survey
    return Context(
        policy_name=policy.name,
        level=policy.level,
        usual_f=scenario.usual_f(policy) if scenario.today else policy.usual_f,
        first_month=scenario.management.first_month,
        closed_months=policy.unfished_months,
        calendar=policy.calendar,
        history_calendar=reference.calendar,
        effort_multiplier=tuple(effort_multiplier(scenario, policy.measures).tolist()),
        history_multiplier=tuple(effort_multiplier(scenario, reference.measures).tolist()),
        natural_mortality=_natural_mortality(policy, scenario),
        biomass_cv=_biomass_cv(scenario),
        early_survey_places=tuple(
            scenario.observation.early_surveys(scenario.management.first_month).values()
        ),
        survey_place=(survey.month - scenario.management.first_month) % 12 if survey else None,
        f_per_level=scenario.today.usual_f if scenario.today and policy.by_effort else 1.0,
        weight_curve=partial(WeightCurve.of, scenario, policy),
    )


def _of_season(
    context: Context, scenario: Scenario, policy: Policy, season: FishingSeason, reference: Policy
) -> Context:
    """That of a fishery with only this season, whose year starts with it."""
    first_month = scenario.management.first_month
    outside = set(range(1, 13)) - set(season.months)
    return replace(
        context,
        first_month=season.opening_month(first_month),
        closed_months=tuple(sorted(outside.union(context.closed_months))),
        survey_place=season.survey_offset(first_month) % 12 if scenario.observation.survey else None,
        season=cache(partial(SeasonOutlook.of, scenario, policy, season, reference)),
    )


def _biomass_cv(scenario: Scenario) -> float:
    """The survey's CV, or else that of a catch rate, turned into numbers, times a mean weight."""
    observation = scenario.observation
    if observation.survey:
        return point_of(observation.survey.cv)
    of_numbers = point_of(observation.index_cv) / point_of(observation.index_power)
    return math.hypot(of_numbers, point_of(observation.mean_weight_cv))
