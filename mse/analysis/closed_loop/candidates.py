"""A closed loop's policies, as the recommendation sees them."""

from collections.abc import Sequence

import numpy as np

from mse.analysis.metrics.paired import share_higher
from mse.analysis.metrics.performance import ByPolicy
from mse.analysis.recommendation import Candidates, effort_over_todays, over, size_of_change
from mse.core.arrays import Array
from mse.core.calendars import Calendars
from mse.inputs.policy import Policy

_ROUNDING = 1e-9


def loop_candidates(
    policies: Sequence[Policy],
    today: Policy,
    outcomes: ByPolicy,
    metrics: ByPolicy,
    objective: str,
    risk: Array,
    in_measures: Array | float = 0.0,
) -> Candidates:
    """From the yearly outcomes, the metrics, and each policy's risk as it is judged. No rival has been tried yet."""
    names = [policy.name for policy in policies]
    row = names.index(today.name)
    todays_objective = metrics[today.name][objective]

    def mean(metric: str) -> Array:
        return np.array([metrics[name][metric].mean() for name in names])

    def gain_in(metric: str) -> Array:
        return (mean(metric) - mean(metric)[row]) / (mean("value")[row] or 1.0)

    f_year, f_at_sea = (
        np.array([outcomes[name][f].mean() for name in names]) for f in ("f_year", "f_at_sea")
    )
    calendars = Calendars.of(policy.calendar for policy in policies)
    f_month = f_year / np.maximum(12 - calendars.months_closed, 1)
    sizes_g = np.array([policy.min_weight_g for policy in policies])
    # A rule is a larger step than any fixed measure: it needs data and a decision every year.
    has_new_rule = np.array([not policy.is_fixed and policy.rule != today.rule for policy in policies])
    return Candidates(
        names=names,
        today=row,
        gain=gain_in(objective),
        chance=np.array(
            [share_higher(metrics[name][objective], todays_objective, _ROUNDING) for name in names]
        ),
        effort=effort_over_todays(f_year, f_at_sea, row),
        spawners=over(mean("spawners"), mean("spawners")[row]),
        spawners_of_unfished=mean("spawners_over_unfished"),
        risk=risk,
        loses_to_rival=np.zeros(len(names), bool),
        change=size_of_change(sizes_g, calendars, over(f_month, f_month[row]), today, in_measures)
        + has_new_rule,
        buyers_gain=gain_in("consumer_surplus") if "consumer_surplus" in metrics[today.name] else None,
        min_weight_g=sizes_g,
        objective_by_draw=lambda rows: np.array([metrics[names[each]][objective] for each in rows]),
    )
