"""When the keys of ``[today]`` that limits on effort count against have no effect."""

from mse.analysis.unused.entry import Unused
from mse.analysis.unused.job import Job
from mse.core.messages import translatable


def _fishes_todays_trips(job: Job) -> bool:
    today = job.scenario.today
    return bool(
        job.states("trip_limit_kg") or (job.loop and job.scenario.past and today and today.trip_limit_kg)
    )


UNUSED_OF_EFFORT = (
    Unused(
        "today.days_per_week",
        lambda job: not job.states("days_per_week"),
        translatable("No policy here states days_per_week."),
        only_if_set=True,
    ),
    Unused(
        "today.vessels",
        lambda job: not job.states("vessels"),
        translatable("No policy here states vessels."),
        only_if_set=True,
    ),
    Unused(
        "today.trips today.trip_cv",
        lambda job: not _fishes_todays_trips(job),
        translatable("No policy here has a trip limit."),
        only_if_set=True,
    ),
    Unused(
        "today.trip_limit_kg",
        lambda job: not (job.scales_to_today or job.from_today or (job.loop and job.scenario.past)),
        translatable("Each policy states its own trip limit."),
        only_if_set=True,
    ),
)
