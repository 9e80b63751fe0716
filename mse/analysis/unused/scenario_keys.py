"""When a key of a scenario has no effect. tests/analysis/unused changes every key, and so keeps this true."""

from mse.analysis.unused import conditions
from mse.analysis.unused.area_keys import UNUSED_OF_AREAS
from mse.analysis.unused.dependent_keys import NEEDS_ANOTHER
from mse.analysis.unused.entry import Unused
from mse.analysis.unused.job import sets_quota
from mse.core.messages import translatable
from mse.management.procedure import rule_of

_LOOP_ONLY = translatable(
    "An equilibrium has no history, data, risk or passing years. `mse run` and `mse advise` use such keys."
)
_NO_NOISE = translatable(
    "Nothing varies by chance here. `mse run` uses such keys, unless it is given --deterministic."
)
_OTHER_METRIC = translatable("No metric that this job reports depends on such keys. `mse run` reports all.")
_NOT_READ = translatable(
    "No harvest rule here is affected by those data. A fixed policy reads none, and perfect information has no error."
)
_HATCHING_NOISE = (
    "recruitment.upwelling_cv recruitment.upwelling_autocorrelation "
    "recruitment.deviation_cv recruitment.deviation_autocorrelation"
)
_YEARLY_NOISE = "market.price_cv implementation.quota_cv implementation.effort_cv fleet.fuel_cv"
_DATA_NOISE = (
    "observation.catch_cv observation.effort_cv observation.mean_weight_cv observation.index_cv "
    "observation.survey.cv observation.more_surveys.*.cv"
)
_ENTRY = "fleet.entry_rate fleet.max_growth"
_CHOICES = f"fleet.segments.*.max_days fleet.exit_rate {_ENTRY} fleet.inspection_chance fleet.fine"
_SPAWNER_COUNT = "recruitment.spawner_count recruitment.census_month recruitment.spawner_sex"
_SPAWNER_METRICS = ("spawner", "risk", "collapse")

_FLEET = (
    Unused(
        "fleet.on_request",
        lambda job: job.asks_for_segments,
        translatable("An option or a policy asks for the segments, so they apply either way."),
        only_if_set=True,
    ),
    Unused(
        f"fleet.segments fleet.fuel_cv fleet.behaviour fleet.full_time_margin {_CHOICES}",
        lambda job: job.fleet is None,
        translatable(
            "The fleet's segments are off. Set fleet.on_request = false, or give --segments to a job that takes it."
        ),
    ),
    Unused("costs", lambda job: job.fleet, translatable("The fleet's segments have their own costs.")),
    Unused(
        "gear",
        # A quota is spread over the season as the scenario's gear would land it.
        lambda job: (
            job.fleet and all(each.gear for each in job.fleet.segments.values()) and not job.has_quota
        ),
        translatable("Every segment has its own gear."),
    ),
    Unused(
        f"fleet.segments.*.skill_cv fleet.segments.*.cost_cv fleet.behaviour fleet.full_time_margin {_CHOICES}",
        lambda job: not job.vessels,
        translatable("Each segment fishes as one. `mse run --vessels` uses such keys."),
    ),
    Unused(
        _CHOICES,
        lambda job: not job.vessels_choose,
        translatable('Vessels choose nothing while fleet.behaviour is "fixed".'),
    ),
    Unused(
        "fleet.full_time_margin",
        lambda job: not job.vessels_choose and all(each.sharing != "transferable" for each in job.policies),
        translatable('Vessels choose nothing while fleet.behaviour is "fixed".'),
    ),
    Unused(
        _ENTRY,
        lambda job: (
            not job.grids and not any(job.could_admit(each) and each.open_entry for each in job.policies)
        ),
        translatable("No policy here lets vessels enter."),
    ),
    Unused(
        "fleet.fine",
        lambda job: not job.vessels_may_cheat,
        translatable("Without fleet.inspection_chance, every vessel complies."),
    ),
)

_THE_JOB = (
    Unused(
        "management.seasons",
        lambda job: not job.loop,
        translatable("Seasons close no month. They tell harvest rules when to decide, in `mse run`."),
    ),
    Unused(
        "management.seasons",
        lambda job: not (job.shows_seasons or job.has_quota or job.decides_by_season),
        translatable(
            "No harvest rule here decides by season or sets a quota. `mse run` reports each season."
        ),
    ),
    Unused(
        "management.seasons.*.quota_share",
        lambda job: not any(sets_quota(each) and not rule_of(each).by_season for each in job.policies),
        translatable("No policy here sets one quota for the whole year."),
    ),
    Unused(
        "management.seasons.*.survey_month",
        lambda job: not job.shows_season_biomass,
        translatable("No harvest rule here reads a season's own estimate of biomass."),
    ),
    Unused(
        "management.seasons.*.escapement_t",
        lambda job: not (job.shows_seasons or any(map(conditions.takes_seasons_target, job.policies))),
        translatable(
            "No `escapement` rule here is without a target of its own. `mse run` reports against it."
        ),
    ),
    Unused(
        "history_years history_f_month past faults observation.* recruitment.regime recruitment.upwelling_trend "
        f"{_YEARLY_NOISE} management.first_month management.biomass_month management.limit_share "
        "management.collapse_share management.low_year_quantile management.max_risk management.discount_rate",
        lambda job: not job.loop,
        _LOOP_ONLY,
    ),
    Unused(
        "recruitment.year_end_month",
        lambda job: not (job.scenario.recruitment.curve or conditions.years_deviate(job)),
        translatable("It matters with a stock–recruit curve, or with yearly deviations in `mse run`."),
    ),
    Unused(f"{_HATCHING_NOISE} {_YEARLY_NOISE} {_DATA_NOISE}", lambda job: not job.random, _NO_NOISE),
    Unused(
        _HATCHING_NOISE,
        lambda job: job.mean_year,
        translatable("The inputs are ranked in an average year. With --years, years vary."),
    ),
    Unused(
        "recruitment.deviation_autocorrelation",
        lambda job: not job.loop,
        _LOOP_ONLY,
    ),
    Unused(
        "recruitment.regime",
        lambda job: (
            job.scenario.recruitment.regime and job.scenario.recruitment.regime.year > (job.years or 0)
        ),
        translatable("The run ends before the shift. Raise --years."),
    ),
    Unused(
        "management.max_effort management.min_spawner_share management.min_chance management.tie_share "
        "management.largest_size_g",
        lambda job: not job.recommends,
        translatable("This job judges no policy against the limits. `mse grid` and `mse run` do."),
    ),
    Unused(
        "market.grades.*.flexibility",
        lambda job: job.name == "reference",
        translatable(
            "Reference points are at list prices. `mse grid` and `mse run` let prices answer to landings."
        ),
    ),
    Unused(
        "market.premium",
        lambda job: (
            job.scenario.market.premium
            and job.scenario.market.premium.ratio is None
            and not job.finds_premium
        ),
        translatable(
            "Without a ratio, it serves only the break-even premium that `mse grid` finds at steady list prices."
        ),
        only_if_set=True,
    ),
)

_METRICS = (
    Unused("management.limit_share", lambda job: not job.reports("risk"), _OTHER_METRIC),
    Unused("management.collapse_share", lambda job: not job.reports("collapse"), _OTHER_METRIC),
    Unused("management.low_year_quantile", lambda job: not job.reports("low_"), _OTHER_METRIC),
    Unused("management.discount_rate", lambda job: not job.reports("npv"), _OTHER_METRIC),
    Unused(
        _SPAWNER_COUNT,
        lambda job: (
            not (job.reports(*_SPAWNER_METRICS) or job.has_steepness or job.scenario.recruitment.curve)
        ),
        _OTHER_METRIC,
    ),
    Unused(
        "costs fleet.segments.*.vessels fleet.segments.*.days_per_f fleet.segments.*.cost_per_day "
        "fleet.segments.*.fixed_cost fleet.segments.*.crew_share",
        lambda job: job.name == "calibrate",
        _OTHER_METRIC,
    ),
    Unused(
        "market.gutted_ratio market.grades market.premium market.seasonal fleet.segments.*.price_factor",
        lambda job: job.name == "calibrate" and not job.reports("value"),
        _OTHER_METRIC,
    ),
    Unused(
        "recruitment.deviation_cv",
        lambda job: job.name == "calibrate",
        translatable("The results are ratios, in which a scale cancels."),
    ),
    Unused(
        conditions.scales,
        lambda job: (
            job.name in ("calibrate", "sensitivity")
            and not (job.name == "sensitivity" and job.reports("spawner"))
        ),
        translatable("The results are ratios, in which a scale cancels."),
        only_if_set=True,
    ),
)

_OBSERVATION = (
    Unused(
        conditions.surveys_of_no_season,
        lambda job: not job.shows_every_survey,
        translatable("No harvest rule here reads more than one survey a year."),
    ),
    Unused(
        conditions.late_surveys,
        lambda job: not any(each.rule and each.rule.runs_code for each in job.policies),
        translatable(
            "The forecast of winter biomass reads no survey after the middle of the management year."
        ),
    ),
    Unused(
        "observation.more_surveys.*.cv observation.more_surveys.*.catchability",
        lambda job: "surveys" not in job.reads and not (job.shows_season_biomass and "biomass" in job.reads),
        _NOT_READ,
    ),
    Unused("observation.survey management.biomass_month", lambda job: not job.shows_biomass, _NOT_READ),
    Unused(
        "management.biomass_month",
        lambda job: job.scenario.observation.survey,
        translatable("The survey's month takes its place."),
    ),
    Unused(
        "observation.survey.cv observation.survey.catchability",
        lambda job: "biomass" not in job.reads,
        _NOT_READ,
    ),
    Unused(
        "observation.effort_cv observation.catchability", lambda job: "effort" not in job.reads, _NOT_READ
    ),
    Unused("observation.catch_cv", lambda job: not job.reads & {"catch", "season", "mean_weight"}, _NOT_READ),
    Unused("observation.index_power", lambda job: not job.reads_catch_rate, _NOT_READ),
    Unused(
        "observation.mean_weight_cv",
        lambda job: not (job.reads_catch_rate or "mean_weight" in job.reads),
        _NOT_READ,
    ),
    # The outlook of advice is widened by it.
    Unused("observation.index_cv", lambda job: not (job.reads_catch_rate or job.name == "advise"), _NOT_READ),
    Unused(
        "observation.lag_months",
        lambda job: not (job.reads_catch_rate or job.reads & {"catch", "mean_weight"}),
        _NOT_READ,
    ),
    Unused(
        "observation.index_power",
        lambda job: (
            not job.reads & {"season", "catch_rate"}
            and not (job.random and job.scenario.observation.index_cv != 0)
        ),
        translatable("The estimate of biomass undoes it exactly, unless the catch rate has an error."),
    ),
    Unused(
        conditions.surveys_without_scale,
        lambda job: "tonnes" not in job.reads,
        translatable("The rules here compare the survey with its own past, so its bias cancels."),
    ),
)

_FAULTS = (
    Unused("faults.index_power", lambda job: not (job.reads_catch_rate or "effort" in job.reads), _NOT_READ),
    Unused(
        "faults.unreported_share",
        conditions.ignores_reported_tonnes,
        translatable("No policy here sets a quota, or depends on how much catch is reported."),
    ),
    Unused(
        "faults.change_years",
        lambda job: job.scenario.faults and not job.scenario.faults.change_biology,
        translatable("Without faults.mortality_factor or faults.growth_factor, nothing changes."),
    ),
)

UNUSED_IN_SCENARIO = (
    *_FLEET,
    *_THE_JOB,
    *_METRICS,
    *_OBSERVATION,
    *_FAULTS,
    *NEEDS_ANOTHER,
    *UNUSED_OF_AREAS,
)
