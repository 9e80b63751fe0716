"""The longer conditions, and the keys that depend on the job, of ``scenario_keys``."""

from dataclasses import replace
from itertools import pairwise

from mse.analysis.unused.job import Job, sets_quota
from mse.inputs.distributions import Distribution
from mse.inputs.policy import Policy
from mse.inputs.policy_lengths import grid_has_length, has_length


def none_exponential(job: Job) -> bool:
    """Whether no life history has a ``growth_per_day``."""
    seasons = job.scenario.stock.seasons.values()
    return all(sex.growth_per_day is None for season in seasons for sex in (season.female, season.male))


def has_no_length(job: Job) -> bool:
    """Whether neither growth nor any minimum size that is fished at is a length."""
    scenario = job.scenario
    if any(
        sex.length_max_mm for season in scenario.stock.seasons.values() for sex in season.by_sex().values()
    ):
        return False
    in_past = scenario.today and scenario.today.min_length_mm and past_at_todays_size(job)
    varied = "min_length_mm" in (job.options.get("vary") or {})
    return not (in_past or varied or any(map(has_length, job.fished)) or any(map(grid_has_length, job.grids)))


def has_maximum_size(job: Job) -> bool:
    """Whether any animal is too heavy to land, anywhere."""
    today = job.scenario.today
    in_past = [today] if today and job.loop and job.scenario.past else []
    tables = (*job.fished, *job.grids, *job.by_area, *in_past)
    return any(vars(table).get("max_weight_g") for table in tables) or "max_weight_g" in (
        job.options.get("vary") or {}
    )


def unlanded_grades(job: Job) -> list[str]:
    """The prices of the grades that lie wholly under every minimum size."""
    market = job.scenario.market
    ratio = market.gutted_ratio
    least_g = min(job.minimum_sizes_g) * (ratio.support()[0] if isinstance(ratio, Distribution) else ratio)
    premium = market.premium
    in_premium = (premium.large, premium.small) if premium and (premium.ratio or job.finds_premium) else ()
    names = [grade.name for grade, above in pairwise(market.ascending()) if above.from_g <= least_g]
    return [
        f"market.grades.{name}.{key}"
        for name in names
        if name not in in_premium
        for key in ("price_per_kg", "flexibility")
    ]


def forgets_history(job: Job) -> bool:
    """Whether nothing is left of the history but the animals that are alive as it ends."""
    recruitment = job.scenario.recruitment
    correlations = (recruitment.upwelling_autocorrelation, recruitment.deviation_autocorrelation)
    in_the_stock = job.has_steepness or recruitment.curve or (job.random and correlations != (0, 0))
    in_the_data = job.estimates_biomass or "catch" in job.reads
    in_the_data = in_the_data or any(each.rule and each.rule.needs_seasons for each in job.policies)
    in_the_data = in_the_data or any(
        each.rule and each.rule.reads_fishery and each.rule.compares_with_history for each in job.policies
    )
    in_the_fleet = job.vessels or job.scenario.market.is_flexible or (job.history and sets_quota(job.history))
    return not (in_the_stock or in_the_data or in_the_fleet or (job.loop and job.states("trip_limit_kg")))


def scales(job: Job) -> list[str]:
    """The keys that only scale the stock or its spawners, but for those with a range, which weigh the draws."""
    keys = [] if job.scenario.recruitment.curve else ["recruitment.spawner_scale"]
    if job.name == "calibrate" and not job.states("trip_limit_kg"):
        keys += ["recruitment.hatchlings", *(f"recruitment.curve.{name}" for name in ("unit", "Q", "Sr"))]
    uncertain = job.scenario.uncertain()
    return [key for key in keys if key not in uncertain]


def years_deviate(job: Job) -> bool:
    """Whether hatching varies by chance between the years of a run."""
    return job.loop and job.random and job.scenario.recruitment.deviation_cv != 0


def burns_fuel(job: Job) -> bool:
    """Whether any segment's costs follow the price of fuel."""
    return job.fleet is not None and any(segment.fuel_share for segment in job.fleet.segments.values())


def past_at_todays_size(job: Job) -> bool:
    """Whether ``[past]`` is fished, and states no minimum size of its own."""
    return job.loop and job.scenario.past is not None and job.scenario.past.min_weight_g is None


def takes_seasons_target(policy: Policy) -> bool:
    """Whether it has an ``escapement`` rule that states no target."""
    rule = policy.rule
    return (
        rule is not None
        and rule.assumes_one_cohort
        and not rule.model_fields_set & {"target_share", "target_t"}
    )


def seasons_surveys(job: Job) -> list[str]:
    """The surveys that a rule reads as a season's own."""
    management = job.scenario.management
    months = [season.biomass_month(management.first_month) for season in management.seasons or ()]
    return (
        list(filter(None, map(job.scenario.observation.survey_in, months)))
        if job.shows_season_biomass
        else []
    )


def surveys_of_no_season(job: Job) -> list[str]:
    """The further surveys, but for those."""
    further = list(job.scenario.observation.surveys)[1:]
    unread = [name for name in further if name not in seasons_surveys(job)]
    return ["observation.more_surveys"] if unread == further else unread


def late_surveys(job: Job) -> list[str]:
    """The further surveys that come too late for a forecast of winter biomass."""
    observation = job.scenario.observation
    read = ["observation.survey", *observation.early_surveys(job.scenario.management.first_month)]
    return [name for name in observation.surveys if name not in read + seasons_surveys(job)]


def surveys_without_scale(job: Job) -> list[str]:
    """The catchability of each survey but the one that gives a limit on the catch its tonnes."""
    observation = job.scenario.observation
    limits_catch = any(each.rule and each.rule.reads_monthly_catch for each in job.policies)
    earliest = (
        list(observation.early_surveys(job.scenario.management.first_month))[:1] if limits_catch else []
    )
    return [f"{name}.catchability" for name in observation.surveys if name not in earliest]


def follows_todays_months(job: Job) -> bool:
    """Whether every F is a multiple of twelve that ``[today]`` gives."""
    today = job.scenario.today
    states_f = any(grid.f_month for grid in job.grids) or job.name == "calibrate"
    by_effort = all(each.by_effort or (each is not job.history and sets_quota(each)) for each in job.fished)
    return today is not None and isinstance(today.f_month, tuple) and by_effort and not states_f


def averages_todays_f(job: Job) -> bool:
    """Whether an effort is put as an F, by the mean of today's open months."""
    today = job.scenario.today
    by_month = today is not None and isinstance(today.f_month, tuple)
    return by_month and job.by_effort and (job.loop or job.name == "reference")


def ignores_reported_tonnes(job: Job) -> bool:
    """Whether a steady share of the catch could go missing unnoticed. In a share of the stock to leave, it cancels."""
    by_share = [
        each
        for each in job.policies
        if each.rule and dict(each.rule).get("target_share") and each.rule.kind == "escapement"
    ]
    others = replace(job, policies=[each for each in job.policies if each not in by_share])
    return not (job.has_quota or others.reads & {"catch", "season", "effort"})
