"""When the keys of a scenario's areas have no effect."""

from mse.analysis.unused.entry import Unused
from mse.analysis.unused.job import Job
from mse.core.messages import translatable


def _all_alike(job: Job) -> bool:
    uneven = any(area.effort_share is not None for area in (job.scenario.areas or {}).values())
    return not (uneven or job.by_area)


UNUSED_OF_AREAS = (
    Unused(
        "areas stock.mixing",
        _all_alike,
        translatable("Every area is fished alike here, so together they behave as one."),
    ),
    Unused(
        "implementation.area_shift",
        lambda job: not job.closes_an_area,
        translatable("No policy here closes an area."),
    ),
    Unused(
        "implementation.opening_rush",
        lambda job: not (job.has_closure or job.closes_an_area),
        translatable("No policy here has a closure, so nothing reopens."),
    ),
    Unused(
        "today.areas today.rotation",
        lambda job: not (job.scales_to_today or job.from_today or (job.loop and job.scenario.past)),
        translatable("Each policy states its own measures by area."),
        only_if_set=True,
    ),
)
