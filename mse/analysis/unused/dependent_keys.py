"""The keys of a scenario that act only together with another key."""

from mse.analysis.unused import conditions
from mse.analysis.unused.effort_keys import UNUSED_OF_EFFORT
from mse.analysis.unused.entry import Unused
from mse.analysis.unused.job import sets_quota
from mse.core.messages import translatable

NEEDS_ANOTHER = (
    *UNUSED_OF_EFFORT,
    Unused(
        "history_years",
        conditions.forgets_history,
        translatable("No rule here reads the history, and the stock settles within a lifetime."),
        only_if_set=True,
    ),
    Unused(
        conditions.unlanded_grades,
        lambda job: job.scenario.implementation.undersized_share == 0 and not job.vessels_may_cheat,
        translatable("That grade is under every minimum size here, so none of it is landed."),
        only_if_set=True,
    ),
    Unused(
        "recruitment.hatchlings",
        lambda job: job.scenario.recruitment.curve,
        translatable("The stock–recruit curve sets the number that hatch."),
    ),
    Unused(
        "stock.start_age_months stock.start_weight_g",
        conditions.none_exponential,
        translatable("Growth is not exponential. Only growth_per_day needs a start."),
    ),
    Unused(
        "stock.length_weight",
        conditions.has_no_length,
        translatable("Neither growth nor any minimum size here is a length."),
    ),
    Unused(
        "stock.growth_groups",
        lambda job: job.scenario.stock.weight_cv == 0,
        translatable("Without stock.weight_cv, a cohort has one weight."),
    ),
    Unused(
        "recruitment.upwelling_autocorrelation",
        lambda job: job.scenario.recruitment.upwelling_cv == 0,
        translatable("Without recruitment.upwelling_cv, months do not vary."),
    ),
    Unused(
        "recruitment.deviation_autocorrelation",
        lambda job: job.scenario.recruitment.deviation_cv == 0,
        translatable("Without recruitment.deviation_cv, years do not vary."),
    ),
    Unused(
        "fleet.fuel_cv fleet.segments.*.fuel_share",
        lambda job: (
            not (
                job.loop
                and job.random
                and job.fleet
                and job.fleet.fuel_cv != 0
                and conditions.burns_fuel(job)
            )
        ),
        translatable("The price of fuel varies only in a run with chance, a fleet.fuel_cv and a fuel_share."),
    ),
    Unused(
        "implementation.seasonal_f",
        conditions.follows_todays_months,
        translatable("Every policy here follows the twelve values of today.f_month."),
    ),
    Unused(
        "implementation.quota_cv", lambda job: not job.has_quota, translatable("No policy here sets a quota.")
    ),
    Unused(
        "implementation.effort_cv implementation.effort_shift",
        lambda job: job.loop and not job.grids and all(map(sets_quota, job.fished)),
        translatable("Every policy here sets a quota, and none an F."),
    ),
    Unused(
        "implementation.undersized_share gear.discard_mortality fleet.segments.*.gear.discard_mortality",
        lambda job: not (any(job.minimum_sizes_g) or conditions.has_maximum_size(job)),
        translatable("No policy here has a minimum size."),
    ),
    Unused(
        "implementation.undersized_from_ratio",
        lambda job: not any(job.minimum_sizes_g),
        translatable("No policy here has a minimum size."),
    ),
    Unused(
        "implementation.undersized_from_ratio",
        lambda job: job.scenario.implementation.undersized_share == 0 and not job.vessels_may_cheat,
        translatable("Without implementation.undersized_share, no undersized animal is kept."),
    ),
    Unused(
        "implementation.closed_season_share",
        lambda job: not (job.has_closure or job.closes_an_area),
        translatable("No policy here closes a month."),
    ),
    Unused(
        "implementation.effort_shift",
        lambda job: not (job.has_closure or job.states("effort_by_month", "days_per_week", "vessels")),
        translatable("No policy here closes a month or limits effort."),
    ),
    Unused(
        "today.f_month",
        lambda job: not (job.scales_to_today or job.by_effort or job.states("trip_limit_kg")),
        translatable(
            "No policy here states an effort, and neither steepness nor costs are scaled to today's."
        ),
    ),
    Unused(
        "today.max_weight_g",
        lambda job: not (job.scales_to_today or job.from_today or (job.loop and job.scenario.past)),
        translatable("Each policy states its own maximum size."),
        only_if_set=True,
    ),
    Unused(
        "today.min_weight_g today.min_length_mm",
        lambda job: not (job.scales_to_today or job.from_today or conditions.past_at_todays_size(job)),
        translatable("Each policy states its own minimum size and closure."),
        only_if_set=True,
    ),
    *(
        Unused(
            key,
            lambda job: not (job.scales_to_today or job.from_today or conditions.averages_todays_f(job)),
            translatable("Each policy states its own minimum size and closure."),
            only_if_set=True,
        )
        for key in ("today.closed_months", "today.closed")
    ),
)
