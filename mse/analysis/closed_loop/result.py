"""The result of ``mse run``: what does a management procedure do over decades, on late and noisy data?"""

from typing import cast

import numpy as np
import pandas as pd

from mse.analysis.assumptions import assumptions
from mse.analysis.closed_loop.forecast_value import forecast_tables
from mse.analysis.closed_loop.judgement import judge_run
from mse.analysis.closed_loop.notes import run_notes
from mse.analysis.closed_loop.runs import Projections, RunOptions, run_policy_set
from mse.analysis.closed_loop.season_table import escapement_notes, season_tables
from mse.analysis.closed_loop.status import spawning_without_fishing, status_tables
from mse.analysis.facts import ManagementFacts, RunFacts, RunInputs
from mse.analysis.metrics import incomes, summaries
from mse.analysis.metrics.paired import is_within_noise
from mse.analysis.reference.points import map_at
from mse.analysis.reference.stability import cobweb_table, stability_table
from mse.core.ranking import Ranking
from mse.core.result import Result, assemble, new_record
from mse.core.threads import Progress
from mse.inputs.draws import Draws
from mse.inputs.load import document_of
from mse.inputs.policy import PolicySet
from mse.inputs.scenario import Scenario

_STABILITY_DRAWS = 200


def run_result(
    scenario: Scenario,
    policy_set: PolicySet,
    options: RunOptions,
    progress: Progress,
    ranking: Ranking | None = None,
) -> Result:
    """Test policies in the closed loop; see :func:`mse.run`."""
    run = run_policy_set(
        scenario, policy_set, options, progress, further=spawning_without_fishing, trajectories=True
    )
    status, msy = status_tables(run, options)
    objective = run.scenario.objective
    management = run.scenario.management
    ranked_by = ranking or Ranking(objective)
    ranked = run.ranked(ranked_by)
    judgement = judge_run(run, options.seed)
    reversal = judgement.reversal()
    over_the_limit = judgement.over_the_risk_limit()
    safe = [name for name in ranked if name not in over_the_limit]
    inputs = RunInputs(
        scenario=document_of(scenario),
        policies=document_of(policy_set),
        replicates=run.replicates,
        years=int(options.years),
        deterministic=options.deterministic,
        segments=options.segments,
        vessels=options.vessels,
        objective=str(ranking) if ranking else None,
    )
    facts = RunFacts(
        reference=run.reference.name,
        best=safe[0] if safe else None,
        objective=objective,
        ranked_by=str(ranked_by),
        ranked_tied_with=_tied_runner_up(run, safe, ranked_by.metric),
        management=cast(ManagementFacts, management.model_dump(exclude={"seasons"})),
        msy=msy,
        **judgement.facts(reversal),
    )
    record = new_record("run", int(options.seed), inputs, facts)
    summary = summaries.summary_table(run.metrics)
    tables = _tables(run, options) | {"choices": judgement.choices(), "reversals": reversal.table} | status
    notes = [
        *escapement_notes(run, tables.get("seasons")),
        *run_notes(judgement, safe or ranked, ranked_by.metric),
    ]
    return assemble(summary, tables, notes, record)


def _tied_runner_up(run: Projections, ranked: list[str], metric: str) -> str | None:
    match ranked:
        case [first, second, *_] if is_within_noise(run.metrics[first][metric], run.metrics[second][metric]):
            return second
    return None


def _tables(run: Projections, options: RunOptions) -> dict[str, pd.DataFrame]:
    scenario = run.scenario
    reference = run.reference.name
    tables = {
        "differences": summaries.differences_table(run.metrics, reference),
        "fans": summaries.fan_table(run.outcomes, run.unfished_spawners),
        "trajectories": summaries.trajectories_table(run.outcomes, run.unfished_spawners),
        "assumptions": assumptions(scenario),
    }
    tables |= incomes.transition_tables(run.outcomes, reference, scenario.management.discount_rate)
    tables |= forecast_tables(run, options) | season_tables(run)
    if scenario.fleet:
        tables["segments"] = incomes.segments_table(run.outcomes, reference)
    if options.vessels:
        tables["vessels"] = _vessels_table(run.vessel_tables)
    if scenario.recruitment.curve:
        tables |= _dynamics_tables(run, options)
    return tables


def _vessels_table(parts: list[pd.DataFrame]) -> pd.DataFrame:
    keys = ["policy", "replicate"]
    table = pd.concat(parts, ignore_index=True).sort_values(keys, kind="stable", ignore_index=True)
    return table[[*keys, *table.columns.drop(keys)]]


def _dynamics_tables(run: Projections, options: RunOptions) -> dict[str, pd.DataFrame]:
    """Whether the stock–recruit curve settles or cycles under each fixed policy, and under the history's."""
    scenario = run.scenario
    if options.deterministic:
        draws = Draws.point(scenario)
    else:
        draws = Draws.random(scenario, range(min(run.replicates, _STABILITY_DRAWS)), options.seed)
    tables = {}
    if fixed := [policy for policy in run.policies if policy.is_fixed and not policy.trip_limit_kg]:
        tables["stability"] = stability_table(draws, fixed)
    history = run.reference.as_history(scenario.history_f_month)
    if history.is_fixed and not history.trip_limit_kg:
        tables["cobweb"] = cobweb_table(map_at(scenario, history, np.array([scenario.usual_f(history)])))
    return tables
