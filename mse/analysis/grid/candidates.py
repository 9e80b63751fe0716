"""The recommendation among a grid's policies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mse.analysis.grid.summary import EvaluatedGrid, best_f
from mse.analysis.judgement import MOST_TIES, Judgement
from mse.analysis.measure_change import change_in_measures, segment_shares
from mse.analysis.recommendation import Candidates, Limits, effort_over_todays, over, size_of_change
from mse.core.arrays import Array, Flags, Ints
from mse.inputs.policy import FixedPolicies, Policy
from mse.simulation.closed_loop import UNFISHED
from mse.simulation.equilibrium import Equilibrium

_TRIED_AT_ONCE = 100
_LEADERS = 7


def grid_candidates(grid: EvaluatedGrid) -> Candidates:
    """The grid's policies beside its reference. No rival has been tried yet."""
    stock, levers = grid.stock, grid.levers
    today = levers.names.index(grid.reference.name)
    objective = grid.scenario.objective
    spawners = grid.statistic("spawners")
    unfished_spawners = stock.results(FixedPolicies.of([UNFISHED]))[0, stock.metrics.index("spawners")].mean()
    shares = segment_shares(grid.scenario, levers.by_segment.values())
    by_segment = {name: levers.for_segment(name) for name in shares}

    in_measures = change_in_measures(levers.distinct_measures, grid.reference.measures, grid.scenario)

    def change_for(segment: str) -> Array:
        own = by_segment[segment]
        f_month = stock.f_month(own)
        effort = over(f_month, f_month[today])
        return size_of_change(
            own.min_weight_g,
            own.calendar,
            effort,
            grid.reference,
            in_measures[levers.measures_place],
            segment,
        )

    def gain_in(metric: str) -> Array:
        means = grid.statistic(metric)
        return (means - means[today]) / (grid.statistic("value")[today] or 1.0)

    def objective_by_draw(rows: Ints) -> Array:
        policies = FixedPolicies.of([levers.policy(row) for row in rows])
        return stock.results(policies)[:, stock.metrics.index(objective)]

    return Candidates(
        names=levers.names,
        today=today,
        gain=gain_in(objective),
        chance=grid.statistic(objective, "p_better"),
        effort=effort_over_todays(stock.f_year(levers), stock.f_year(levers, at_sea=True), today),
        spawners=over(spawners, spawners[today]),
        spawners_of_unfished=over(spawners, unfished_spawners),
        risk=np.full(len(levers), np.nan),
        loses_to_rival=np.zeros(len(levers), bool),
        change=np.sum([share * change_for(name) for name, share in shares.items()], axis=0),
        buyers_gain=gain_in("consumer_surplus") if "consumer_surplus" in stock.metrics else None,
        min_weight_g=np.max([own.min_weight_g for own in by_segment.values()], axis=0),
        objective_by_draw=objective_by_draw,
    )


def judge_grid(grid: EvaluatedGrid, rivals: Sequence[Equilibrium], threads: int) -> tuple[Judgement, Ints]:
    """Judge a grid's policies by the rule for recommending, with no test of risk.

    Parameters
    ----------
    grid : EvaluatedGrid
        Its reference stands for today's rules.
    rivals : sequence of Equilibrium
        Other operating models for the same stock.
    threads : int
        The result does not depend on it.

    Returns
    -------
    Judgement, array of int
        With the positions of the policies worth showing: the reference, those that the finding names, the leading
        sizes and closures within the limits on effort and spawners, and the best at any effort.
    """
    candidates = grid_candidates(grid)
    limits = Limits.of(grid.scenario, closed_loop=False)
    if rivals:
        candidates = replace(
            candidates, loses_to_rival=_leaders_that_lose(grid, candidates, limits, rivals, threads)
        )
    judgement = Judgement(grid.scenario, candidates, limits, withheld=bool(grid.scenario.evidence.blocking))
    shown = _worth_showing(grid, judgement)
    if rivals:
        # Some of these have not met the rivals yet, and only count as losing.
        candidates.loses_to_rival[shown] = _loses_under(rivals, grid, shown, threads)
    return judgement, shown


def _leaders_that_lose(
    grid: EvaluatedGrid, candidates: Candidates, limits: Limits, rivals: Sequence[Equilibrium], threads: int
) -> Flags:
    """A grid may hold millions of policies, so only the leaders meet the rivals. The rest count as losing."""
    passing = np.flatnonzero(~np.any(candidates.failures(limits), axis=0))
    waiting = passing[np.argsort(-candidates.gain[passing], kind="stable")]
    loses = np.ones(len(grid.levers), bool)
    least_gain = limits.tie_share
    while len(waiting) and candidates.gain[waiting[0]] >= least_gain:
        rows, waiting = np.split(waiting, [_TRIED_AT_ONCE])
        loses[rows] = _loses_under(rivals, grid, rows, threads)
        least_gain = max(least_gain, candidates.gain[~loses].max(initial=0) - limits.tie_share)
    return loses


def _worth_showing(grid: EvaluatedGrid, judgement: Judgement) -> Ints:
    candidates = judgement.candidates
    ruled_out = candidates.failures(judgement.limits).ruled_out
    leaders = best_f(grid.levers, np.where(ruled_out, -np.inf, candidates.gain))[:_LEADERS]
    named = [judgement.subject, *judgement.recommendation.tied_with[:MOST_TIES]]
    rows = [
        candidates.today,
        *(candidates.names.index(name) for name in named if name is not None),
        *leaders[~ruled_out[leaders]],
        best_f(grid.levers, candidates.gain)[0],
    ]
    return np.array(list(dict.fromkeys(rows)))


def _loses_under(rivals: Sequence[Equilibrium], grid: EvaluatedGrid, rows: Ints, threads: int) -> Flags:
    """Whether each of those policies does worse than today's, on average, under any of the rivals."""
    policies: list[Policy] = [grid.reference, *(grid.levers.policy(row) for row in rows)]
    loses = np.zeros(len(rows), bool)
    for rival in rivals:
        objective = rival.metrics.index(rival.draws.scenario.objective)
        todays, *means = rival.results(FixedPolicies.of(policies), threads)[:, objective].mean(axis=1)
        loses |= np.array(means) < todays - 1e-9 * abs(todays)
    return loses
