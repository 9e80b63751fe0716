"""The closed loop of a management strategy evaluation: observe, decide, implement, and let the stock live."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mse.core.threads import Progress, in_parallel, no_progress, slices
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.effort_limits import share_of_vessels
from mse.operating_model.exchange import Advice, Observations, Procedure, Sees
from mse.operating_model.implementation import WholeFleet
from mse.operating_model.implementation_model import ImplementationModel
from mse.operating_model.loop_layout import Population
from mse.operating_model.model import OperatingModel
from mse.operating_model.observation import Observer
from mse.operating_model.outcomes import Outcomes, Yearly, true_outcomes, with_accounts
from mse.operating_model.past import PastFleet
from mse.operating_model.past_advice import PastAdvice
from mse.operating_model.season_log import SeasonLog
from mse.simulation.rule_watch import RuleWatch

FleetMaker = Callable[[OperatingModel, Policy], ImplementationModel]
ProcedureMaker = Callable[[Policy, Scenario, Policy], Procedure]
"""Is given a policy, the scenario and the reference policy."""
FurtherOutcomes = Callable[[OperatingModel], Callable[[], Yearly]]
"""Is given each block's model, and returns what reads more outcomes from its truth after each policy."""

UNFISHED = Policy(name="unfished", f_month=0)
BLOCK_REPLICATES = 500
BLOCK_WITH_VESSELS = 10


@dataclass(frozen=True)
class _FixedLevel:
    level: float
    due: tuple[int, ...] = (0,)
    sees: Sees = "nothing"

    def advise(self, seen: Observations) -> Advice:
        return Advice(f_month=np.full(seen.replicates, self.level))


def unmanaged(policy: Policy, scenario: Scenario, reference: Policy | None = None) -> Procedure:
    """The ``ProcedureMaker`` for a policy that fishes at one F for ever, and so needs no management."""
    assert policy.is_fixed
    return _FixedLevel(policy.fixed_level)


def manage(
    om: OperatingModel,
    population: Population,
    policy: Policy,
    *,
    procedure: Procedure,
    fleet: ImplementationModel,
    years: range,
    watch: RuleWatch | None = None,
    seasons: SeasonLog | None = None,
) -> Outcomes:
    """Take ``population`` through those years of the run under a policy. The order of a year is all here."""
    observer = Observer(om, policy, procedure.sees)
    past_advice = PastAdvice()
    by_year: list[Outcomes] = []
    for year in years:
        fits = np.zeros(om.draws.count)
        failed_fits = np.zeros(om.draws.count)
        if seasons:
            seasons.start_year(year)
        for start, end in pairwise(12 * year + step for step in (*procedure.due, 12)):
            seen = past_advice.added_to(observer.at(start))
            advice = procedure.advise(seen)
            past_advice.record(advice)
            if watch:
                watch.record(seen, advice, months=end - start)
            fleet.follow(advice, start)
            if seasons:
                _fish_through_seasons(fleet, population, range(start, end), seasons)
            else:
                fleet.fish(population, start, end)
            if advice.fitted is not None:
                fits += advice.fitted
            if advice.failed is not None:
                failed_fits += advice.failed
        if seasons:
            seasons.end_year(year, fleet.shares_fished(year))
        conduct = watch.year_end() if watch else {}
        by_year.append({**fleet.year_end(year), **conduct, "fits": fits, "failed_fits": failed_fits})
    return {name: np.column_stack([outcomes[name] for outcomes in by_year]) for name in by_year[0]}


def _fish_through_seasons(
    fleet: ImplementationModel, population: Population, months: range, seasons: SeasonLog
) -> None:
    """Month by month, so that the stock is seen as each season ends."""
    for now in months:
        fleet.fish(population, now, now + 1)
        seasons.see(population, now % 12 + 1)


def after_history(
    om: OperatingModel, policy: Policy, procedure_for: ProcedureMaker = unmanaged
) -> Population:
    """The stock as a run starts. A scenario's ``[past]`` ends every history but the unfished one."""
    population = om.empty_population()
    make_fleet = PastFleet if om.scenario.past and policy is not UNFISHED else WholeFleet
    procedure = procedure_for(policy, om.scenario, om.reference)
    years = range(om.timeline.past_years)
    manage(om, population, policy, procedure=procedure, fleet=make_fleet(om, policy), years=years)
    return population


def project(
    om: OperatingModel,
    start: Population,
    policy: Policy,
    procedure_for: ProcedureMaker = unmanaged,
    make_fleet: FleetMaker = WholeFleet,
) -> Yearly:
    """A policy's outcomes in the years after the history, which ``start`` ends and ``om.truth`` holds."""
    fleet = make_fleet(om, policy)
    procedure = procedure_for(policy, om.scenario, om.reference)
    years = range(om.timeline.past_years, om.timeline.all_years)
    watch = None if procedure.sees == "nothing" else RuleWatch(om, policy, fleet)
    seasons = SeasonLog(om, policy) if om.scenario.management.seasons else None
    managed = manage(
        om, start.copy(), policy, procedure=procedure, fleet=fleet, years=years, watch=watch, seasons=seasons
    )
    truth = true_outcomes(om, share_of_vessels(om.scenario, policy.measures))
    return with_accounts(truth | managed, fleet.accounts()) | (seasons.outcomes() if seasons else {})


def outcomes_in(
    om: OperatingModel,
    policies: Sequence[Policy],
    procedure_for: ProcedureMaker,
    make_fleet: FleetMaker = WholeFleet,
) -> Iterator[Yearly]:
    """The outcomes of a stock that was never fished, and then those of each policy after the shared history."""
    yield project(om, after_history(om, UNFISHED), UNFISHED)
    start = after_history(om, om.reference.as_history(om.scenario.history_f_month), procedure_for)
    for policy in policies:
        yield project(om, start, policy, procedure_for, make_fleet)


def simulate(
    scenario: Scenario,
    policies: Sequence[Policy],
    reference: Policy,
    *,
    procedure_for: ProcedureMaker,
    replicates: int,
    years: int,
    seed: int | None,
    threads: int = 1,
    progress: Progress = no_progress,
    vessels: FleetMaker | None = None,
    draws_of: Callable[[range], Draws] | None = None,
    further: FurtherOutcomes | None = None,
) -> tuple[Yearly, list[Yearly]]:
    """Run each policy in the closed loop, on the same replicates.

    Parameters
    ----------
    scenario : Scenario
        Describes the operating model.
    policies : sequence of Policy
        Those to judge.
    reference : Policy
        The policy under which the history is fished.
    procedure_for : callable
        Makes a policy's management procedure, once for each block of replicates.
    replicates : int
        Each has its own draw of the scenario's values, and its own random deviates.
    years : int
        How many years follow the history.
    seed : int or None
        With None, values are at their points and there is no noise.
    threads : int
        The results do not depend on it.
    progress : callable
        Is told the work done so far and the work in all.
    vessels : callable, optional
        Makes the implementation model with vessels as agents. Without it, each segment fishes as one.
    draws_of : callable, optional
        The draws for a range of replicates, in place of random ones.
    further : callable, optional
        Adds outcomes that most jobs need not pay for.

    Returns
    -------
    unfished : dict of array (replicate, year)
        The outcomes of a stock that was never fished.
    by_policy : list of dict of array (replicate, year)
        Each policy's outcomes, in order.
    """
    outcomes: list[Yearly] = [{} for _ in range(len(policies) + 1)]
    finished: list[int] = []

    def draws_for(rows: range) -> Draws:
        if draws_of:
            return draws_of(rows)
        return Draws.point(scenario, len(rows)) if seed is None else Draws.random(scenario, rows, seed)

    def work(part: slice) -> None:
        rows = range(replicates)[part]
        om = OperatingModel.of(draws_for(rows), reference, years, rows, seed, vessels=vessels is not None)
        blocks = outcomes_in(om, policies, procedure_for, vessels or WholeFleet)
        read_further = further(om) if further else dict
        for whole, block in zip(outcomes, blocks, strict=True):
            for name, values in (block | read_further()).items():
                whole.setdefault(name, np.empty((replicates, values.shape[1])))[part] = values
            finished.append(len(rows))
            progress(sum(finished), replicates * len(outcomes))

    if vessels:
        # Agents run in Python, so threads would only queue for them.
        in_parallel(work, slices(replicates, BLOCK_WITH_VESSELS), threads=1)
    else:
        block_size = min(BLOCK_REPLICATES, math.ceil(replicates / threads))
        in_parallel(work, slices(replicates, block_size), threads)
    return outcomes[0], outcomes[1:]
