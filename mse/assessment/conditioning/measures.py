"""Today's dates, days, vessels, trip limit and maximum size in a conditioned scenario."""

import numpy as np

from mse.assessment.conditioning.changes import Changes
from mse.assessment.conditioning.fishing_mortality import FishedStock
from mse.assessment.conditioning.task import ConditioningTask
from mse.assessment.todays_measures import ASSUMED_TRIP_CV, TODAYS_KEYS
from mse.assessment.trip_limit import (
    TripLimit,
    as_written,
    assumed_cv_source,
    f_before_limit,
    require_catch_within_limit,
    spread_over_months,
)
from mse.core.arrays import Array
from mse.core.documents import Document
from mse.core.messages import tr
from mse.core.notes import caution
from mse.inputs.draws import Draws
from mse.inputs.load import document_of
from mse.inputs.policy import Policy

_OF_A_POLICY = ("closed", "days_per_week", "vessels", "trip_limit_kg", "max_weight_g", "min_length_mm")
_NOT_SOLVED_UNDER = ("areas", "rotation", "effort_by_month")
_REPLACED = ("closed", "trip_limit_kg", "max_weight_g", "min_length_mm", "areas", "rotation")
"""The old ``[today]``'s rules stand only through the reference policy."""


def stated_measures(task: ConditioningTask) -> Document:
    """By their keys in ``[today]``: the options, or else the reference policy's."""
    reference = document_of(task.reference) if task.reference else {}
    for key in _NOT_SOLVED_UNDER:
        if reference.get(key):
            message = tr(
                "today's F cannot be solved under the reference policy's {key}. Give a reference without it, with "
                "--policies.",
                key=key,
            )
            raise task.refusal(message)
    if task.options.min_weight is not None:
        reference.pop("min_length_mm", None)
    return {key: reference[key] for key in _OF_A_POLICY if reference.get(key)} | task.options.todays_keys


def set_measures(changes: Changes, task: ConditioningTask) -> None:
    """Write them with their origins, in place of the old ones."""
    before = document_of(task.scenario.today) if task.scenario.today else {}
    changes.values |= {f"today.{key}": None for key in _REPLACED if key in before}
    if any(area.effort_share is not None for area in (task.scenario.areas or {}).values()):
        changes.notes.append(
            caution(
                "condition_areas_as_one",
                "F was solved as if every area were fished alike, so with their effort_share today's catch differs "
                "from the data's.",
            )
        )
    flags = {key: name.replace("_", "-") for name, key in TODAYS_KEYS.items()}
    for key, value in stated_measures(task).items():
        changes.values[f"today.{key}"] = value
        changes.assumed[f"today.{key}"] = (
            tr("Given with --{flag}", flag=flags[key])
            if key in task.options.todays_keys
            else tr("That of the reference policy before conditioning")
        )


def todays_trip_limit(
    changes: Changes, task: ConditioningTask, today: Policy, f_month: Array
) -> TripLimit | None:
    """With the trips of the options or of the old ``[today]``. A CV that neither gives is assumed, and written."""
    stated = stated_measures(task)
    before = document_of(task.scenario.today) if task.scenario.today else {}
    trips, cv = (stated.get(key, before.get(key)) for key in ("trips", "trip_cv"))
    if trips == "effort" or (trips is None and "trip_limit_kg" in stated):
        raise task.refusal(
            tr("a trip limit needs the fleet's trips in a month. Give them, as in --trips 4000.")
        )
    if trips is None or "trip_limit_kg" not in stated:
        return None
    if cv is None:
        cv = changes.values["today.trip_cv"] = ASSUMED_TRIP_CV
        changes.assumed["today.trip_cv"] = assumed_cv_source()
    effort = np.median(f_month, axis=0)
    # A month without a catch will hold the mean F of the others.
    effort = np.where(effort > 0, effort, effort[effort > 0].mean())
    by_month = spread_over_months(trips, effort, today.calendar)
    changes.values["today.trips"] = as_written(by_month)
    changes.assumed.setdefault("today.trips", tr("Those of the scenario before conditioning"))
    return TripLimit(stated["trip_limit_kg"], by_month, cv)


def without_the_limit(
    biology: Draws, stock: FishedStock, today: Policy, f_month: Array, limit: TripLimit
) -> Array:
    """From the F ``[row, month]`` that takes the catch to the F that the limit brings down to it."""
    catch_kg = 1000 * np.median(stock.catch_t, axis=0)
    require_catch_within_limit(catch_kg, limit.trips * today.calendar.open_share, limit.limit_kg)
    return f_before_limit(biology, stock.hatchlings, today, f_month, limit)
