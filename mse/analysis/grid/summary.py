"""The grid's summary table, and the policies that stand out in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from mse.analysis.metrics.paired import STATISTICS, batch_means, summarise
from mse.core import defaults
from mse.core.arrays import Array, Ints
from mse.core.threads import Progress, in_parallel, no_progress, slices
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.simulation.equilibrium import Equilibrium
from mse.simulation.monthly_equilibrium import equilibrium
from mse.simulation.segments import with_fleet

_POLICIES_AT_ONCE = 64
"""Few enough for their draws to stay in a core's cache."""


@dataclass(frozen=True)
class EvaluatedGrid:
    """Fixed policies on one stock's draws, each summarised against the reference."""

    stock: Equilibrium
    levers: FixedPolicies
    reference: Policy
    statistics: Array
    """``[policy, metric, statistic]``."""

    @classmethod
    def of(
        cls,
        stock: Equilibrium,
        levers: FixedPolicies,
        reference: Policy,
        threads: int,
        progress: Progress = no_progress,
    ) -> "EvaluatedGrid":
        """Try every policy on every draw."""
        return cls(stock, levers, reference, grid_statistics(stock, levers, reference, threads, progress))

    @property
    def scenario(self) -> Scenario:
        """The scenario that the stock was drawn from."""
        return self.stock.draws.scenario

    def statistic(self, metric: str, name: str = "mean") -> Array:
        """One of ``STATISTICS``, for each policy."""
        return self.statistics[:, self.stock.metrics.index(metric), STATISTICS.index(name)]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each policy and metric."""
        return summary_table(self.stock, self.levers, self.statistics)

    def summary_of(self, policies: Ints) -> pd.DataFrame:
        """The summary's rows for the policies at those positions, in that order."""
        metrics = len(self.stock.metrics)
        rows = policies[:, None] * metrics + np.arange(metrics)
        return self.summary.iloc[rows.ravel()].reset_index(drop=True)


def stock_for(
    scenario: Scenario, policy_set: PolicySet, *, draws: int, seed: int, segments: bool
) -> Equilibrium:
    """A scenario's draws at equilibrium, with the fleet that these policies are to use."""
    with_its_fleet = with_fleet(scenario, policy_set, segments)
    return equilibrium(Draws.random(with_its_fleet, range(draws), seed), policy_set.reference_policy())


def grid_summary(
    scenario: Scenario,
    policy_set: PolicySet,
    *,
    seed: int,
    draws: int = defaults.DRAWS,
    segments: bool = False,
) -> pd.DataFrame:
    """The summary of ``mse.grid`` alone, on one thread."""
    levers = policy_set.levers()
    stock = stock_for(scenario, policy_set, draws=draws, seed=seed, segments=segments)
    return EvaluatedGrid.of(stock, levers, policy_set.reference_policy(), threads=1).summary


def compare(stock: Equilibrium, policies: Sequence[Policy], reference: Policy, threads: int) -> pd.DataFrame:
    """Summary rows for a few policies."""
    return EvaluatedGrid.of(stock, FixedPolicies.of(policies), reference, threads).summary


def grid_statistics(
    stock: Equilibrium,
    levers: FixedPolicies,
    reference: Policy,
    threads: int,
    progress: Progress = no_progress,
    batches: Array | None = None,
) -> Array:
    """``[policy, metric, statistic]``. The draws are summarised a block at a time, and never all held.

    ``batches[policy, metric, batch]``, if given, is filled with the means of batches of draws.
    """
    baseline = stock.results(FixedPolicies.of([reference]), threads)[0]
    statistics = np.empty((len(levers), len(stock.metrics), len(STATISTICS)))

    def summarise_part(rows: Ints, block: Array, part: slice) -> None:
        for metric, reference_draws in enumerate(baseline):
            samples = block[:, metric, part].copy().T.copy()
            if batches is not None:
                batches[rows[part], metric] = batch_means(samples)
            statistics[rows[part], metric] = summarise(samples, reference_draws)

    def summarise_block(rows: Ints, block: Array, threads: int) -> None:
        in_parallel(partial(summarise_part, rows, block), slices(len(rows), _POLICIES_AT_ONCE), threads)

    stock.for_each_block(levers, summarise_block, threads, progress)
    return statistics


def summary_table(stock: Equilibrium, levers: FixedPolicies, statistics: Array) -> pd.DataFrame:
    """A row for each policy and metric. It has the columns ``effort`` and ``measures`` if any policy states them."""
    closures = np.array([calendar.text for calendar in levers.calendar.distinct], dtype=object)
    by_policy = {
        "policy": np.array(levers.names, dtype=object),
        "min_weight_g": levers.min_weight_g,
        "closed_months": closures[levers.calendar.place],
        "f_month": stock.f_month(levers),
    }
    if levers.by_effort.any():
        by_policy["effort"] = np.where(levers.by_effort, levers.level, np.nan)
    if any(levers.distinct_measures):
        labels = np.array([each.label for each in levers.distinct_measures], dtype=object)
        by_policy["measures"] = labels[levers.measures_place]
    columns = {name: np.repeat(column, len(stock.metrics)) for name, column in by_policy.items()}
    columns["metric"] = np.tile(np.array(stock.metrics, dtype=object), len(levers))
    columns |= {name: statistics[:, :, place].ravel() for place, name in enumerate(STATISTICS)}
    return pd.DataFrame(columns)


def best_f(levers: FixedPolicies, objective: Array) -> Ints:
    """For each size and calendar, the row whose F gives the most; best first. Ties go to less fishing."""
    order = np.lexsort((levers.level, -objective))
    strategies = pd.DataFrame({"size": levers.min_weight_g[order], "calendar": levers.calendar.place[order]})
    strategies["measures"] = levers.measures_place[order]
    # A policy that treats segments apart is a strategy of its own.
    strategies["own"] = np.where(np.isin(order, list(levers.by_segment)), order, -1)
    return order[~strategies.duplicated().to_numpy()]


def pareto_front(gain: Array, spawners: Array) -> Ints:
    """The rows that no other beats on one count without losing on the other, by falling ``gain``."""
    order = np.lexsort((-spawners, -gain))
    most_so_far = np.maximum.accumulate(spawners[order])
    return order[np.concatenate([[True], spawners[order][1:] > most_so_far[:-1]])]


def in_a_mean_year(scenario: Scenario) -> Scenario:
    """The scenario with hatching at its mean, so that its draws differ in the unknowns alone."""
    recruitment = scenario.recruitment.model_copy(update={"upwelling_cv": 0.0, "deviation_cv": 0.0})
    return scenario.model_copy(update={"recruitment": recruitment})
