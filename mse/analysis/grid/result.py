"""The result of ``mse grid``: which closure, minimum size and F pay?"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from mse.analysis.assumptions import assumptions
from mse.analysis.facts import GridFacts, GridInputs
from mse.analysis.grid.candidates import judge_grid
from mse.analysis.grid.draws import check_draws_kept, draws_table
from mse.analysis.grid.notes import grid_notes
from mse.analysis.grid.size_limit import break_even_premiums, larger_sizes
from mse.analysis.grid.summary import EvaluatedGrid, best_f, compare, pareto_front, stock_for
from mse.analysis.landing_notes import grid_landing_notes
from mse.analysis.metrics.incomes import segments_table
from mse.analysis.reversals import WhatWouldReverse, settled_gains, what_would_reverse
from mse.core.errors import require_count
from mse.core.memory import require_memory
from mse.core.result import Result, assemble, new_record
from mse.core.threads import Progress
from mse.inputs.load import document_of
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.policy_lengths import require_same_relation
from mse.inputs.scenario import Scenario
from mse.simulation.equilibrium import Equilibrium
from mse.simulation.memory_needs import grid_bytes
from mse.simulation.monthly_equilibrium import MonthlyEquilibrium
from mse.simulation.segments import with_fleet
from mse.simulation.size_checks import check_grid

_SHOWN_BY_SEGMENT = 3


def grid_result(
    scenario: Scenario,
    policy_set: PolicySet,
    rivals: Sequence[Scenario],
    *,
    draws: int,
    seed: int,
    segments: bool,
    keep_draws: bool,
    threads: int,
    progress: Progress,
) -> Result:
    """Compare fixed policies at equilibrium; see :func:`mse.grid`."""
    require_count("seed", seed, least=0)
    require_same_relation(scenario, rivals, policy_set)
    scenarios = [scenario, *rivals]
    for each in scenarios:
        check_grid(each, policy_set, draws)
    levers = policy_set.levers()
    if keep_draws:
        check_draws_kept(len(levers), draws)
    used = [with_fleet(each, policy_set, segments) for each in scenarios]
    needed = partial(grid_bytes, used, len(levers), keep_draws=keep_draws)
    require_memory(scenario.source, "--draws", draws, needed)
    reference = policy_set.reference_policy()
    stocks = [stock_for(each, policy_set, draws=draws, seed=seed, segments=segments) for each in scenarios]
    stock, *rival_stocks = stocks

    grid = EvaluatedGrid.of(stock, levers, reference, threads, progress)
    objective = grid.statistic(grid.scenario.objective)
    ranked = best_f(levers, objective)
    best = levers.policy(ranked[0])
    judgement, worth_showing = judge_grid(grid, rival_stocks, threads)
    subject = levers.policy(levers.names.index(judgement.subject)) if judgement.subject else None
    reversal = WhatWouldReverse.nothing()
    if subject:
        gains = settled_gains(stock, subject, reference)
        reversal = what_would_reverse(judgement.recommendation.verdict, stock.draws, gains)
    larger = larger_sizes(reference, np.unique(levers.min_weight_g).tolist(), levers.lengths_mm)
    tables = {
        "best_f": grid.summary_of(ranked),
        "pareto": grid.summary_of(pareto_front(objective, grid.statistic("spawners"))),
        "sizes": _by_scenario(stocks, lambda each: compare(each, [reference, *larger], reference, threads)),
        "premium": _by_scenario(stocks, lambda each: break_even_premiums(each, larger, reference)),
        "best_by_scenario": _by_scenario(stocks, lambda each: compare(each, [best], reference, threads)),
        "landings": _landings_table(stock, _by_name([reference, best])),
        "assumptions": assumptions(grid.scenario),
        "choices": judgement.choices(worth_showing),
        "reversals": reversal.table,
    }
    if subject:
        tables["subject_by_scenario"] = _by_scenario(
            stocks, lambda each: compare(each, [subject], reference, threads)
        )
        landings = tables["landings"]
        of_reference = landings[landings["policy"] == reference.name]
        tables["subject_landings"] = pd.concat(
            [of_reference, _landings_table(stock, {subject.name: subject})], ignore_index=True
        )
    if isinstance(stock, MonthlyEquilibrium) and grid.scenario.fleet:
        leaders = [levers.policy(row) for row in ranked[:_SHOWN_BY_SEGMENT]]
        shown = _by_name([reference, *leaders, *filter(None, [subject]), *policy_set.policy])
        settled = {name: stock.settled(policy) for name, policy in shown.items()}
        tables["segments"] = segments_table(settled, reference.name)
    if keep_draws:
        tables["draws"], tables["drawn_inputs"] = draws_table(stock, levers, threads)

    inputs = GridInputs(
        scenario=document_of(scenario),
        policies=document_of(policy_set),
        draws=int(draws),
        segments=segments,
        also=[document_of(rival) for rival in rivals],
    )
    if keep_draws:
        inputs["keep_draws"] = True
    facts = GridFacts(
        reference=reference.name,
        best=best.name,
        objective=grid.scenario.objective,
        **judgement.facts(reversal),
    )
    record = new_record("grid", int(seed), inputs, facts)
    notes = [*grid_landing_notes(grid, policy_set.policy), *grid_notes(grid, judgement, best)]
    return assemble(grid.summary, tables, notes, record)


def _by_name(policies: Sequence[Policy]) -> dict[str, Policy]:
    return {policy.name: policy for policy in policies}


def _by_scenario(
    stocks: Sequence[Equilibrium], table_of: Callable[[Equilibrium], pd.DataFrame]
) -> pd.DataFrame:
    """One table for each stock, under a first column ``scenario``. A repeated name is given its number."""
    names = [stock.draws.scenario.name for stock in stocks]
    tables = []
    for place, (name, stock) in enumerate(zip(names, stocks, strict=True)):
        label = f"{name} ({place + 1})" if name in names[:place] else name
        table = table_of(stock)
        tables.append(table.assign(scenario=label)[["scenario", *table]])
    with_rows = [table for table in tables if len(table)]
    return pd.concat(with_rows or tables, ignore_index=True)


def _landings_table(stock: Equilibrium, policies: Mapping[str, Policy]) -> pd.DataFrame:
    """Mean yield and value for each policy, month and grade."""
    grades = stock.draws.scenario.market.ascending()
    parts = []
    for name, policy in policies.items():
        live_t, value = stock.landings(policy)
        columns = {
            "policy": name,
            "month": np.repeat(np.arange(1, 13), len(grades)),
            "grade": [grade.name for grade in grades] * 12,
            "from_g": [grade.from_g for grade in grades] * 12,
            "yield_t": live_t.mean(axis=0).ravel(),
            "value": value.mean(axis=0).ravel(),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
