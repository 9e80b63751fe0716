"""Today's fishery in a conditioned scenario: its rules, its F, and what they rest on."""

from collections.abc import Iterable, Iterator

import numpy as np

from mse.assessment.conditioning.changes import Changes
from mse.assessment.conditioning.facts import TodaysFishery
from mse.assessment.conditioning.fishing_mortality import LARGEST_F, FishedStock
from mse.assessment.conditioning.measures import (
    set_measures,
    stated_measures,
    todays_trip_limit,
    without_the_limit,
)
from mse.assessment.conditioning.task import ConditioningTask
from mse.assessment.todays_measures import weight_at_length_g
from mse.core.arrays import Array, Flags
from mse.core.calendars import Calendar
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.core.notes import Note, blocking, caution, detail
from mse.core.streams import normals
from mse.inputs.draws import Draws
from mse.inputs.policy import TODAY, Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.fishing import seasonal_factor

_MOST_ROWS_SHORT = 0.25
_RATE_LOGIT_SD = 0.4
_ROOM_UNDER_CEILING = 2


def rules_of_the_data(task: ConditioningTask, fished: Flags | None = None) -> Policy:
    """The size and closure under which the catches were taken.

    Parameters
    ----------
    task
        The user's options, and the reference policy that stands in for those left out.
    fished : array (month,), optional
        The months with a catch; the others were closed. Yearly data cannot say.

    Returns
    -------
    Policy
    """
    options = task.options
    stated = stated_measures(task)
    if "min_length_mm" in stated:
        min_weight_g = weight_at_length_g(stated["min_length_mm"], options.min_weight, task.scenario)
    elif options.min_weight is not None:
        min_weight_g = options.min_weight
    elif task.reference is not None:
        min_weight_g = task.reference.min_weight_g
    else:
        raise task.refusal(
            tr(
                "{scenario} names no policies, so today's minimum size is unknown. "
                "Give it with --min-weight, or a reference policy with --policies.",
                scenario=task.scenario.source,
            )
        )
    if fished is not None:
        closed = tuple(int(month) + 1 for month in np.flatnonzero(~fished))
    elif options.closed_months is not None:
        closed = options.closed_months
    else:
        closed = task.reference.closed_months if task.reference else ()
    if stated.get("max_weight_g", np.inf) <= min_weight_g:
        raise task.refusal(
            tr("--max-weight is not above the minimum size of {size:grams}. Raise it.", size=min_weight_g)
        )
    return Policy(
        name=TODAY,
        min_weight_g=min_weight_g,
        closed_months=closed,
        # Monthly catches give each month's own F, whichever of its days were open.
        closed=stated.get("closed", ()) if fished is None else (),
        max_weight_g=stated.get("max_weight_g"),
        effort=1,
    )


def rates_about(rate: float, task: ConditioningTask) -> Array:
    """An exploitation rate for each row: logit-normal, with the given median."""
    noise = normals(task.seed, "condition/rate", range(len(task.rows)))[:, 0]
    return 1 / (1 + (1 / rate - 1) * np.exp(_RATE_LOGIT_SD * noise))


def rest_on_given_rate(changes: Changes, rate: float) -> None:
    """Say that the level of F is the user's."""
    changes.grade = "assumptions"
    changes.notes.append(
        caution(
            "condition_rate_given",
            "Today's F rests on the exploitation rate that you gave, {rate:set_percent}, more than on the data. "
            "Try other rates, and trust only advice that holds for all of them.",
            rate=rate,
        )
    )


def set_today(
    changes: Changes, task: ConditioningTask, rules: Policy, biology: Draws, stock: FishedStock
) -> None:
    """Write ``[today]``, and make it the reference of every job.

    Parameters
    ----------
    changes
        Gains the values, and what a reader must know of them.
    task
        The scenario and the user's options.
    rules
        From ``rules_of_the_data``.
    biology, stock
        What ``solve_f`` was given, and what it found.
    """
    closed = rules.closed_months if task.options.closed_months is None else task.options.closed_months
    dates = stated_measures(task).get("closed", ())
    today = Policy.model_validate(dict(rules) | {"closed_months": closed, "closed": dates})
    is_open = today.calendar.is_open
    f_month = stock.f_month
    is_monthly = f_month.shape[1] == 12
    if is_monthly:
        f_month = f_month * is_open / today.calendar.part_months.open_share
    if not f_month.any():
        raise task.refusal(tr("all its catch was taken in months that --closed-months closes. Check them."))
    changes.notes += _check_supply(stock.f_month * is_open if is_monthly else f_month)
    set_measures(changes, task)
    twelve_f = f_month if is_monthly else f_month * seasonal_factor(task.scenario) * is_open
    if limit := todays_trip_limit(changes, task, today, twelve_f):
        f_month = without_the_limit(biology, stock, today, twelve_f, limit)
        is_monthly = True

    # A month without a catch holds the F that it would have if it were fished.
    mean_f = f_month[:, f_month.any(axis=0)].mean(axis=1)
    by_month = [by_row if by_row.any() else mean_f for by_row in f_month.T]
    changes.values |= {
        "today.f_month": by_month if is_monthly else mean_f,
        "today.min_weight_g": rules.min_weight_g,
        "today.closed_months": list(closed),
        "default_policies": None,
        "history_f_month": None,
        "past": None,
    }
    in_open_months = np.array(by_month)[is_open].mean(axis=0) if is_monthly else mean_f
    changes.today = TodaysFishery(
        f_month=np.quantile(in_open_months, [0.5, 0.025, 0.975]).tolist(),
        min_weight_g=rules.min_weight_g,
        closed_months=list(closed),
    )
    if today.closed:
        changes.today["closure"] = today.calendar.text
    if is_monthly and task.scenario.implementation.seasonal_f:
        changes.values["implementation.seasonal_f"] = None
    _raise_ceiling(
        changes, task.scenario, f_month if is_monthly else f_month * seasonal_factor(task.scenario)
    )
    _explain_size(changes, task, rules)
    _explain_closure(changes, task, rules, today.calendar)
    changes.notes += _notes_on_costs(task.scenario)


def _raise_ceiling(changes: Changes, scenario: Scenario, f_month: Array) -> None:
    """The most F that the fleet can give must leave room above today's."""
    if scenario.implementation.max_f_month is None:
        return
    ceiling = Draws.point(scenario)["implementation.max_f_month"]
    needed = _ROOM_UNDER_CEILING * f_month.max(axis=1)
    if (needed > ceiling).any():
        changes.values["implementation.max_f_month"] = np.maximum(ceiling, needed)


def _check_supply(f_month: Array) -> Iterator[Note]:
    short = f_month >= LARGEST_F
    share = float(short.any(axis=1).mean())
    if share <= _MOST_ROWS_SHORT:
        return
    if short.shape[1] == 12:
        yield blocking(
            "condition_short_in_a_month",
            "The supply diagnostic failed: in {share:percent} of draws the scenario has too few animals of legal "
            "size to give the catch, most often in {month}. Check the minimum size, and the scenario's hatching "
            "and lifespan.",
            share=share,
            month=tr(MONTH_NAMES[int(short.sum(axis=0).argmax())]),
        )
    else:
        yield blocking(
            "condition_short_in_the_year",
            "The supply diagnostic failed: in {share:percent} of draws the scenario has too few animals of legal "
            "size to give the catch. Check the minimum size, and the scenario's hatching and lifespan.",
            share=share,
        )


def _explain_size(changes: Changes, task: ConditioningTask, rules: Policy) -> None:
    if task.options.min_weight is not None:
        changes.assumed["today.min_weight_g"] = tr("Given with --min-weight")
        return
    if "min_length_mm" in stated_measures(task):
        changes.values["today.min_weight_g"] = None
    else:
        changes.assumed["today.min_weight_g"] = tr("That of the reference policy before conditioning")
    if task.options.min_length is not None:
        return
    changes.notes.append(
        caution(
            "condition_size_assumed",
            "Today's minimum size is taken to be {weight_g:grams}, as in the reference policy. "
            "If the catches were taken under another, condition again with --min-weight.",
            weight_g=rules.min_weight_g,
        )
    )


def _explain_closure(changes: Changes, task: ConditioningTask, rules: Policy, closure: Calendar) -> None:
    given = task.options.closed_months
    if given is not None:
        changes.assumed["today.closed_months"] = tr("Given with --closed-months")
        changes.notes += _closure_against_the_data(
            set(closure.months), without_a_catch=set(rules.calendar.months)
        )
    elif task.options.closed:
        changes.notes += _closure_against_the_data(
            set(closure.months), without_a_catch=set(rules.calendar.months)
        )
    elif closure:
        changes.notes.append(
            detail(
                "condition_closure_assumed",
                "Today's closure is taken to be {months}. If that is wrong, give it with --closed-months.",
                months=closure.label,
            )
        )


def _closure_against_the_data(closed: set[int], without_a_catch: set[int]) -> Iterator[Note]:
    if open_without_a_catch := without_a_catch - closed:
        yield caution(
            "condition_open_without_catch",
            "The data have no catch in {months:listed}. Open months without a catch are fished at the mean F of "
            "the others, which adds to the year's catch.",
            months=_month_names(open_without_a_catch),
        )
    if closed_with_a_catch := closed - without_a_catch:
        yield detail(
            "condition_closed_with_catch",
            "The data have a catch in {months:listed}, which today's rules close. Today's yearly catch therefore "
            "differs from the data's.",
            months=_month_names(closed_with_a_catch),
        )


def _month_names(months: Iterable[int]) -> list[str]:
    return [tr(MONTH_NAMES[month - 1]) for month in sorted(months)]


def _notes_on_costs(scenario: Scenario) -> Iterator[Note]:
    usually_has_a_fleet = bool(scenario.as_usual().fleet)
    costs = scenario.costs
    has_costs_in_money = costs is not None and (costs.per_f_month != 0 or costs.fixed_per_year != 0)
    if usually_has_a_fleet:
        yield detail(
            "condition_segments_as_one",
            "F was solved, and the catch checked, as if the fleet's segments fished as one.",
        )
    if usually_has_a_fleet or has_costs_in_money:
        yield caution(
            "condition_old_costs",
            "Costs are still those of {scenario}, set for its own stock and F. Check them before trusting profit, "
            "or state them as costs.share_of_value.",
            scenario=scenario.name,
        )
    elif scenario.fleet:
        yield detail(
            "condition_old_vessels",
            "The vessels and their costs are still those of {scenario}. "
            "Check them before using --segments or --vessels.",
            scenario=scenario.name,
        )
