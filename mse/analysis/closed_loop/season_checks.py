"""Whether a harvest rule can run in a scenario's seasons."""

from collections.abc import Sequence

from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.inputs.seasons import FishingSeason
from mse.management.usual_season import UsualSeason, survey_from_g
from mse.operating_model.season_log import closed_to_all


def follows_seasons(scenario: Scenario, policy: Policy) -> bool:
    """Whether its rule decides for each season, or sets a quota that is split between them."""
    rule = policy.rule
    return bool(scenario.management.seasons and rule and (rule.by_season or rule.advises == "quota_t"))


def refuse_vessels(scenario: Scenario, source: str, policies: Sequence[Policy]) -> None:
    """Vessels plan, hold and lease quota by the year."""
    for policy in policies:
        if follows_seasons(scenario, policy):
            problem = tr(
                "vessels plan by the year, so they cannot follow a rule under management.seasons. "
                "Use --segments in place of --vessels, or remove the seasons."
            )
            raise InputError(f"{source}: policy.{policy.name}.rule: {problem}")


def season_obstacle(scenario: Scenario, policy: Policy, reference: Policy) -> str | None:
    """Why the policy's rule cannot run in the scenario's seasons, with the fix; None if it can."""
    if not follows_seasons(scenario, policy):
        return None
    seasons = scenario.management.seasons or ()
    is_open = closed_to_all(scenario, policy).is_open
    in_a_season = {month for season in seasons for month in season.months}
    if stray := [month for month in range(1, 13) if is_open[month - 1] and month not in in_a_season]:
        return tr(
            "it works season by season, but the policy is open in {months:listed}, outside management.seasons of "
            "{scenario}. Add {numbers} to closed_months, or to a season's months.",
            months=[tr(MONTH_NAMES[month - 1]) for month in stray],
            numbers=str(stray),
            scenario=scenario.source,
        )
    if policy.carry_over:
        return tr(
            "under management.seasons, what is left of a season's quota lapses. Remove the policy's carry_over."
        )
    fished = [season for season in seasons if any(is_open[month - 1] for month in season.months)]
    return next(filter(None, (_blindness(scenario, policy, reference, season) for season in fished)), None)


def _blindness(scenario: Scenario, policy: Policy, reference: Policy, season: FishingSeason) -> str | None:
    rule = policy.rule
    assert rule is not None
    if not (rule.by_season and (rule.starts_from_biomass or rule.assumes_one_cohort)):
        return None
    usual = UsualSeason.of(scenario, policy, season, survey_from_g(scenario, reference))
    month = season.biomass_month(scenario.management.first_month)
    names = {"key": f"management.seasons.{season.name}", "month": tr(MONTH_NAMES[month - 1])}
    if scenario.observation.survey or getattr(rule, "perfect_information", False):
        if usual.surveyed_t == 0:
            return tr(
                "it is blind: the survey of {key} finds no animals of its size as {month} starts. "
                "Lower observation.survey.min_weight_g, or change {key}.survey_month.",
                **names,
            )
    elif rule.starts_from_biomass and (
        usual.survey_offset < 0
        or month in policy.calendar.months
        or not usual.catchable_t[usual.survey_offset]
    ):
        return tr(
            "it is blind: the biomass of {key} comes from the catch rate of {month}, when nothing of it can be "
            "landed. Set {key}.survey_month to one of its months with a catch, or add an [observation.survey].",
            **names,
        )
    if rule.assumes_one_cohort and usual.left_t == 0:
        return tr(
            "no animal of {key} is alive as it ends, even without fishing, so none can escape. "
            "End {key}.months before the cohort's last month of life.",
            **names,
        )
    return None
