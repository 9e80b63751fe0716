"""Run the closed loop, for every job that needs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import get_args

import numpy as np
import pandas as pd

from mse.analysis.closed_loop.candidates import loop_candidates
from mse.analysis.closed_loop.checks import check_runnable
from mse.analysis.closed_loop.season_checks import refuse_vessels
from mse.analysis.measure_change import change_in_measures, segment_shares
from mse.analysis.metrics.performance import is_depleted, per_replicate
from mse.analysis.metrics.risk import judged_risk
from mse.analysis.recommendation import Candidates
from mse.core import defaults
from mse.core.arrays import Array, Flags
from mse.core.errors import require_count
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.ranking import Ranking
from mse.core.threads import Progress, no_progress, thread_count
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.management.procedure import procedure_for
from mse.operating_model.outcomes import Conduct, Yearly
from mse.simulation.closed_loop import FleetMaker, FurtherOutcomes, simulate
from mse.simulation.memory_needs import loop_bytes
from mse.simulation.segments import with_fleet
from mse.simulation.size_checks import check_run


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """How to run the closed loop. The fields are arguments of :func:`mse.run`."""

    seed: int
    replicates: int | None = None
    years: int = defaults.YEARS
    deterministic: bool = False
    segments: bool = False
    vessels: bool = False
    threads: int | None = 1

    @property
    def replicate_count(self) -> int:
        """``replicates``, or its default."""
        if self.deterministic:
            return 1
        if self.replicates is not None:
            return self.replicates
        return defaults.REPLICATES_WITH_VESSELS if self.vessels else defaults.REPLICATES


@dataclass(frozen=True)
class Projections:
    """Policies projected over the same replicates of an operating model."""

    scenario: Scenario
    """With the fleet that was used."""
    policies: Sequence[Policy]
    reference: Policy
    outcomes: dict[str, Yearly]
    """By policy."""
    unfished: Yearly
    vessel_tables: list[pd.DataFrame]
    conduct: dict[str, Yearly] = field(default_factory=dict)
    """By policy: how its rule fared, as ``Conduct`` names it."""

    @cached_property
    def unfished_spawners(self) -> Array:
        """Each replicate's mean year without fishing."""
        return self.unfished["spawners"].mean(axis=1)

    @property
    def replicates(self) -> int:
        """How many there are."""
        return len(self.unfished_spawners)

    @cached_property
    def metrics(self) -> dict[str, dict[str, Array]]:
        """Each replicate's performance metrics: by policy, then by metric."""
        return {
            name: per_replicate(yearly, self.unfished_spawners, self.scenario.management)
            for name, yearly in self.outcomes.items()
        }

    def ranked(self, ranking: Ranking) -> list[str]:
        """The policies' names, from the best mean of a metric to the worst."""
        ranking.require_among(self.metrics[self.reference.name])
        means = {name: metrics[ranking.metric].mean() for name, metrics in self.metrics.items()}
        return list(ranking.best_first(pd.Series(means)))

    def below_limit(self, yearly: Yearly, first_year: int = 1) -> Flags:
        """Where spawners ``[replicate, year]`` are under the limit reference point, from that year on."""
        spawners = yearly["spawners"][:, first_year - 1 :]
        return is_depleted(spawners, self.unfished_spawners, self.scenario.management.limit_share)

    def risk(self, yearly: Yearly, first_year: int = 1) -> float:
        """The chance of too few spawners in the worst year from that one on. From year 1 it is risk3."""
        return float(self.below_limit(yearly, first_year).mean(axis=0).max())

    def unfished_risk(self, first_year: int = 1) -> float:
        """That of a stock that was never fished."""
        return self.risk(self.unfished, first_year)

    def candidates(self, first_risk_year: int = 1) -> Candidates:
        """The policies as the recommendation sees them."""
        risk = np.array([self.risk(yearly, first_risk_year) for yearly in self.outcomes.values()])
        judged = judged_risk(risk, self.unfished_risk(first_risk_year), self.scenario.management.max_risk)
        measures = [policy.measures for policy in self.policies]
        in_measures = change_in_measures(measures, self.reference.measures, self.scenario)
        return loop_candidates(
            self.policies,
            self.reference,
            self.outcomes,
            self.metrics,
            self.scenario.objective,
            judged,
            in_measures,
            segment_shares(self.scenario, self.policies),
        )


def project_policies(
    scenario: Scenario,
    policies: Sequence[Policy],
    reference: Policy,
    options: RunOptions,
    *,
    progress: Progress = no_progress,
    draws_of: Callable[[range], Draws] | None = None,
    further: FurtherOutcomes | None = None,
) -> Projections:
    """Simulate, with no checks. ``draws_of`` gives the draws of some replicates, in place of random ones."""
    vessel_tables: list[pd.DataFrame] = []
    unfished, yearly = simulate(
        scenario,
        policies,
        reference,
        procedure_for=procedure_for,
        replicates=options.replicate_count,
        years=options.years,
        seed=None if options.deterministic else options.seed,
        threads=thread_count(options.threads),
        progress=progress,
        vessels=_vessel_fleet(options.seed, vessel_tables) if options.vessels else None,
        draws_of=draws_of,
        further=further,
    )
    conduct = {policy.name: _take_conduct(each) for policy, each in zip(policies, yearly, strict=True)}
    return Projections(
        scenario=scenario,
        policies=policies,
        reference=reference,
        outcomes={policy.name: each for policy, each in zip(policies, yearly, strict=True)},
        unfished=unfished,
        vessel_tables=vessel_tables,
        conduct=conduct,
    )


def _take_conduct(yearly: Yearly) -> Yearly:
    return {name: yearly.pop(name) for name in get_args(Conduct) if name in yearly}


def _vessel_fleet(seed: int, tables: list[pd.DataFrame]) -> FleetMaker:
    # Mesa is slow to import.
    from mse.operating_model.vessels.fleet import VesselFleet

    return lambda om, policy: VesselFleet(om, policy, seed, tables)


def check_loop_memory(
    scenario: Scenario, policies: Sequence[Policy], options: RunOptions, *, trajectories: bool = False
) -> None:
    """Refuse more replicates than the machine has room for."""
    needed = partial(
        loop_bytes,
        scenario,
        policies,
        years=int(options.years),
        threads=thread_count(options.threads),
        vessels=options.vessels,
        trajectories=trajectories,
    )
    otherwise = tr("Fewer --years or policies need less too.")
    require_memory(scenario.source, "--replicates", options.replicate_count, needed, otherwise)


def run_policy_set(
    scenario: Scenario,
    policy_set: PolicySet,
    options: RunOptions,
    progress: Progress = no_progress,
    further: FurtherOutcomes | None = None,
    *,
    trajectories: bool = False,
) -> Projections:
    """Check a policy set against the scenario, the size limits and the memory, and then simulate it.

    ``trajectories`` says that the caller will need room for a table of every year.
    """
    require_count("seed", options.seed, least=0)
    scenario = with_fleet(scenario, policy_set, options.segments, options.vessels)
    check_run(policy_set, options.replicate_count, options.years, scenario.fleet if options.vessels else None)
    policies = policy_set.policies()
    check_runnable(scenario, policy_set, policies)
    if options.vessels:
        refuse_vessels(scenario, policy_set.source, policies)
    check_loop_memory(scenario, policies, options, trajectories=trajectories)
    return project_policies(
        scenario, policies, policy_set.reference_policy(), options, progress=progress, further=further
    )
