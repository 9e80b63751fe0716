"""The steps of the advice on one scenario: search the grid, test a shortlist in the closed loop, and recommend."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.analysis.advice.search import rules_the_data_can_feed, shortlist
from mse.analysis.advice.trial import Trial, Workload
from mse.analysis.grid.candidates import grid_candidates
from mse.analysis.grid.summary import EvaluatedGrid, in_a_mean_year
from mse.analysis.metrics.paired import interval
from mse.analysis.recommendation import Candidates, Limits, Recommendation, Verdict, nearest_miss, recommend
from mse.analysis.reversals import TodaysRisk, WhatWouldReverse, settled_gains, what_would_reverse
from mse.core.arrays import Array
from mse.core.threads import Progress, part_of
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.simulation.equilibrium import Equilibrium
from mse.simulation.monthly_equilibrium import equilibrium

_FIRST_YEAR = slice(0, 1)


class DisplacedEffort(NamedTuple):
    """What the recommended closure would do, were all of its effort spent in the open months."""

    gain: float
    risk: float


@dataclass(frozen=True, kw_only=True)
class Decision:
    """The recommendation, and all that it rests on."""

    recommendation: Recommendation
    limits: Limits
    subject: str | None
    """The recommended policy or, without one, the nearest to it. The reversals are about this."""
    grid: EvaluatedGrid
    trial: Trial
    tested: pd.DataFrame
    """A row for each policy of the closed loop."""
    reversal: WhatWouldReverse
    displaced_effort: DisplacedEffort | None


def decide(
    scenario: Scenario, policy_set: PolicySet, workload: Workload, *, add_rules: bool, progress: Progress
) -> Decision:
    """Search, test and recommend.

    Parameters
    ----------
    scenario : Scenario
        With the fleet that is to be used.
    policy_set : PolicySet
        Its reference is today's rules, and is fixed. Its fixed policies are narrowed on the grid first.
    workload : Workload
        Draws, replicates and years.
    add_rules : bool
        Whether to try the harvest rules that the fishery's data could feed.
    progress : callable
        Called with the work done and the work in all.

    Returns
    -------
    Decision
        The recommendation, with the grid and the closed loop behind it.
    """
    today = policy_set.reference_policy()
    limits = Limits.of(scenario, closed_loop=True)
    grid = _search_the_grid(scenario, policy_set, workload, part_of(progress, 0, 0.4))
    on_grid = grid_candidates(grid)

    leaders = shortlist(grid.levers, on_grid, limits)
    policies = [today, *leaders, *policy_set.policy]
    if add_rules:
        for base in [today, *leaders[:1]]:
            policies += rules_the_data_can_feed(scenario, base, today)
    distinct = list({policy.name: policy for policy in policies}.values())
    trial = Trial.of(scenario, distinct, workload, part_of(progress, 0.4, 0.95))

    candidates = trial.candidates()
    # The grid holds a curve's recruitment still, so there it has no say.
    settled_stock = grid.stock if scenario.recruitment.curve is None else None
    if settled_stock:
        candidates = replace(candidates, chance=_lesser_chance(candidates, on_grid))
    recommendation = recommend(candidates, limits, withheld=bool(scenario.evidence.blocking))
    subject = recommendation.policy or nearest_miss(candidates, limits)
    return Decision(
        recommendation=recommendation,
        limits=limits,
        subject=subject,
        grid=grid,
        trial=trial,
        tested=_tested_table(trial, candidates, limits),
        reversal=_reversal(recommendation.verdict, subject, trial, settled_stock),
        displaced_effort=_displaced_effort(trial, recommendation.policy, workload),
    )


def _search_the_grid(
    scenario: Scenario, policy_set: PolicySet, workload: Workload, progress: Progress
) -> EvaluatedGrid:
    today = policy_set.reference_policy()
    fixed = [policy for policy in policy_set.policy if policy.is_fixed]
    levers = FixedPolicies.of(fixed, policy_set.combinations())
    # Advice is for the long run, which no single year's recruitment decides.
    draws = Draws.random(in_a_mean_year(scenario), range(workload.draws), workload.seed)
    return EvaluatedGrid.of(equilibrium(draws, today), levers, today, workload.threads, progress)


def _lesser_chance(in_loop: Candidates, on_grid: Candidates) -> Array:
    """A fixed policy must be likely to gain both over the years tested and once the stock has settled."""
    settled = dict(zip(on_grid.names, on_grid.chance, strict=True))
    return np.minimum(in_loop.chance, [settled.get(name, 1.0) for name in in_loop.names])


def _reversal(
    verdict: Verdict, subject: str | None, trial: Trial, settled_stock: Equilibrium | None
) -> WhatWouldReverse:
    """Gains come from the grid, which has no luck in it, if the policy can be tried there."""
    if subject is None:
        return WhatWouldReverse.nothing()
    policy = trial.policy(subject)
    loop = TodaysRisk(trial.draws, trial.todays_risk <= trial.scenario.management.max_risk)
    if settled_stock and policy.is_fixed:
        gains = settled_gains(settled_stock, policy, trial.today)
        return what_would_reverse(verdict, settled_stock.draws, gains, loop)
    return what_would_reverse(verdict, trial.draws, trial.own_gains(subject), loop)


def _displaced_effort(trial: Trial, recommended: str | None, workload: Workload) -> DisplacedEffort | None:
    """None unless a longer closure is recommended, and the scenario does not say where its effort goes."""
    if recommended is None or "effort_shift" in trial.scenario.implementation.model_fields_set:
        return None
    policy = trial.policy(recommended)
    open_today = 12 - trial.today.calendar.months_closed
    open_months = 12 - policy.calendar.months_closed
    if open_months >= open_today or policy.level is None:
        return None
    # Today's closure has already moved what it moves, so only the further months count.
    level = policy.level * (open_today / max(open_months, 1))
    displaced = policy.model_copy(update={"effort" if policy.by_effort else "f_month": level})
    found = Trial.of(trial.scenario, [trial.today, displaced], workload).candidates()
    return DisplacedEffort(gain=float(found.gain[1]), risk=float(found.risk[1]))


def _tested_table(trial: Trial, candidates: Candidates, limits: Limits) -> pd.DataFrame:
    rows = []
    for policy in trial.run.policies:
        yearly = trial.run.outcomes[policy.name]
        gain_lower, gain_upper = interval(trial.own_gains(policy.name))
        first_lower, first_upper = interval(trial.own_gains(policy.name, _FIRST_YEAR))
        rows.append(
            {
                "min_weight_g": policy.min_weight_g,
                "closed_months": policy.calendar.text,
                "level": (policy.level or np.nan) / (trial.today.level or np.nan),
                "rule": policy.rule.kind if policy.rule and not policy.is_fixed else "",
                "gain_lower": gain_lower,
                "gain_upper": gain_upper,
                "first_year": trial.gains(policy.name, _FIRST_YEAR).mean(),
                "first_year_lower": first_lower,
                "first_year_upper": first_upper,
                "years_to_repay": _years_to_repay(trial, policy),
                "yield_t": yearly["yield_t"].mean(),
                "value": yearly["value"].mean(),
            }
        )
    table = pd.concat([candidates.table(limits), pd.DataFrame(rows)], axis="columns")
    labels = [policy.measures.label for policy in trial.run.policies]
    return table.assign(measures=labels) if any(labels) else table


def _years_to_repay(trial: Trial, policy: Policy) -> float:
    """The first year by whose end the mean gains have made up the mean losses; NaN if none."""
    ahead = np.flatnonzero(trial.yearly_gains(policy.name).mean(axis=0).cumsum() > 0)
    return float(ahead[0] + 1) if len(ahead) else np.nan
