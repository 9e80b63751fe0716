"""A closed loop's policies, as the recommendation sees them."""

from collections.abc import Mapping, Sequence

import numpy as np

from mse.analysis.metrics.paired import share_higher
from mse.analysis.metrics.performance import ByPolicy
from mse.analysis.recommendation import Candidates, effort_over_todays, over, size_of_change
from mse.core.arrays import Array
from mse.core.calendars import Calendars
from mse.inputs.fleet import ALL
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
    segment_shares: Mapping[str, float] | None = None,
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
    shares = segment_shares or {ALL: 1.0}
    calendars = {name: Calendars.of(policy.calendar_for(name) for policy in policies) for name in shares}
    sizes_g = {name: np.array([policy.min_weight_for(name) for policy in policies]) for name in shares}

    def over_segments(each: Mapping[str, Array]) -> Array:
        return np.array([share * each[name] for name, share in shares.items()]).sum(axis=0)

    def change_at(effort: Array) -> Array:
        return over_segments(
            {
                name: size_of_change(sizes_g[name], calendars[name], effort, today, in_measures, name)
                for name in shares
            }
        )

    months_closed = over_segments({name: own.months_closed for name, own in calendars.items()})
    f_month = f_year / np.maximum(12 - months_closed, 1)
    effort = over(f_month, f_month[row])[_plainest_with_rule(policies, change_at(np.ones(len(names))))]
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
        change=change_at(effort) + has_new_rule,
        buyers_gain=gain_in("consumer_surplus") if "consumer_surplus" in metrics[today.name] else None,
        min_weight_g=np.max(list(sizes_g.values()), axis=0),
        objective_by_draw=lambda rows: np.array([metrics[names[each]][objective] for each in rows]),
    )


def _plainest_with_rule(policies: Sequence[Policy], other_change: Array) -> list[int]:
    """For each policy, the position of the one with its harvest rule and level that changes least besides.

    A rule answers a closure or a size with another F, which may be nearer to today's. That must not make the
    measure look like a step back towards today's rules.
    """
    rules = [(policy.rule, policy.level, policy.by_effort) for policy in policies]
    plainest = []
    for row, policy in enumerate(policies):
        alike = [row] if policy.is_fixed else [each for each, rule in enumerate(rules) if rule == rules[row]]
        plainest.append(min(alike, key=lambda each: (round(float(other_change[each]), 9), each != row)))
    return plainest
