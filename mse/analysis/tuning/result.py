"""The result of ``mse tune``: the best settings of a management procedure within a limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
import tomlkit

from mse.analysis.closed_loop.judgement import LoopJudgement, judge_run
from mse.analysis.closed_loop.notes import run_notes
from mse.analysis.closed_loop.runs import Projections, RunOptions, check_loop_memory, run_policy_set
from mse.analysis.facts import TuneFacts, TuneInputs
from mse.analysis.metrics.paired import STATISTICS, summarise
from mse.analysis.metrics.summaries import summary_table
from mse.analysis.recommendation import Verdict
from mse.analysis.reversals import WhatWouldReverse
from mse.analysis.tuning.search import (
    DAYS_IN_WEEK,
    MetricLimit,
    Ranges,
    Search,
    points_in_a_round,
    ranges_to_search,
    search_settings,
    with_settings,
)
from mse.core.documents import Document
from mse.core.errors import InputError, require_count, suggest
from mse.core.messages import tr
from mse.core.notes import Note, caution
from mse.core.ranking import Ranking
from mse.core.result import Result, assemble, new_record
from mse.core.threads import Progress
from mse.inputs.load import document_of, policies_for
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.simulation.segments import with_fleet


@dataclass(frozen=True, kw_only=True)
class TuningGoal:
    """What is to be tuned, and to what end. The fields are arguments of :func:`mse.tune`."""

    policy: str
    vary: Ranges | None
    objective: str | None
    limit: str | None


def tune_result(
    scenario: Scenario, policy_set: PolicySet, goal: TuningGoal, options: RunOptions, progress: Progress
) -> Result:
    """Search on one set of replicates, and confirm on another; see :func:`mse.tune`."""
    require_count("seed", options.seed, least=0)
    policy = _named_policy(policy_set, goal.policy)
    reference = policy_set.reference_policy()
    untuned = [] if policy.name == reference.name else [document_of(policy)]
    ranges = ranges_to_search(policy, goal.vary)
    limit_text = goal.limit or f"risk3<={scenario.management.max_risk:g}"
    limit = MetricLimit.parse(limit_text)
    # The policies that are left out of the search must not decide whether it has a fleet.
    used = with_fleet(
        scenario, policies_for(scenario, _beside(reference, untuned), "run"), options.segments, False
    )
    ranking = Ranking.parse(goal.objective or used.objective)
    require_count("replicates", options.replicate_count)
    require_count("years", options.years)
    # One round's outcomes are still held while the next is simulated.
    check_loop_memory(used, [reference, *[policy] * points_in_a_round(ranges)] * 2, options)

    def evaluate(policies: Sequence[Document], seed: int) -> Projections:
        return run_policy_set(
            scenario, policies_for(scenario, _beside(reference, policies), "run"), replace(options, seed=seed)
        )

    on_one_seed = partial(evaluate, seed=options.seed)
    search = search_settings(on_one_seed, policy, ranges, ranking=ranking, limit=limit, progress=progress)
    tuned = with_settings(policy, f"{policy.name}, tuned", search.best)
    fresh = evaluate([*untuned, tuned], options.seed + 1)
    summary = summary_table(fresh.metrics)
    limited = summary[summary["policy"] == tuned["name"]].set_index("metric").loc[limit.metric]
    fresh_limit = limit.as_judged_in(fresh)
    confirmed = search.found and bool(fresh_limit.allows(limited["mean"]))
    judgement = judge_run(_against_the_reference(fresh, tuned["name"]), options.seed + 1)
    is_recommended = judgement.recommendation.policy is not None

    inputs = TuneInputs(
        scenario=document_of(scenario),
        policies=document_of(policy_set),
        policy=policy.name,
        vary=ranges,
        objective=str(ranking),
        limit=limit_text,
        replicates=int(options.replicate_count),
        years=int(options.years),
        segments=options.segments,
    )
    facts = TuneFacts(
        tuned=tuned["name"],
        settings=search.best,
        limited=limit.metric,
        bound=search.limit.bound,
        found=search.found,
        confirmed=confirmed,
        reference=reference.name,
        objective=used.objective,
        tied_settings=search.tied,
        risk_allowed_for=search.limit.bound - limit.bound,
        not_least_costly=is_recommended and _costs_more_than_needed(judgement, fresh, policy.name, ranking),
        **judgement.facts(WhatWouldReverse.nothing()),
    )
    if not confirmed or facts["not_least_costly"]:
        facts["recommended"] = None
    notes = list(_notes(search, ranges, limited, fresh_limit)) if search.found else []
    if limit.asks_for_worse:
        notes.append(
            caution(
                "tune_limit_asks_for_worse",
                "The limit {limit} shuts out the better values of {metric}, not the worse. Check its sign.",
                limit=limit_text,
                metric=limit.metric,
            )
        )
    notes += run_notes(judgement, [tuned["name"]], ranking.metric)
    record = new_record("tune", int(options.seed), inputs, facts)
    tables = {"tried": search.tried, "choices": judgement.choices(), "comparison": _comparison(judgement.run)}
    result = assemble(summary, tables, notes, record)
    if search.found and not scenario.evidence.blocking:
        result.files = {"tuned.toml": tomlkit.dumps(_beside(reference, [tuned]))}
    return result


def _named_policy(policy_set: PolicySet, name: str) -> Policy:
    by_name = {policy.name: policy for policy in policy_set.policy}
    if name not in by_name:
        raise InputError(
            f"{policy_set.source}: "
            + tr("there is no [[policy]] {name!r}. {fix}", name=name, fix=suggest(name, by_name))
        )
    return by_name[name]


def _beside(reference: Policy, policies: Sequence[Document]) -> Document:
    """A policy set of the reference and those policies."""
    return {"format": 1, "reference": reference.name, "policy": [document_of(reference), *policies]}


def _against_the_reference(run: Projections, tuned: str) -> Projections:
    """Without the policy as it was, which is no rival of its tuned form."""
    policies = [policy for policy in run.policies if policy.name in (run.reference.name, tuned)]
    return replace(run, policies=policies, outcomes={each.name: run.outcomes[each.name] for each in policies})


def _costs_more_than_needed(
    judgement: LoopJudgement, fresh: Projections, untuned: str, ranking: Ranking
) -> bool:
    """Whether a cheaper setting may meet the same limits, so that the rule would not choose the tuned one.

    A search for another metric never looked for the least costly way within the risk limit.
    """
    earns_most = ranking in (Ranking(fresh.scenario.objective), Ranking("npv"))
    if judgement.recommendation.verdict == Verdict.SAFETY and not earns_most:
        return True
    candidates = fresh.candidates(judgement.first_risk_year)
    choices = candidates.table(judgement.limits).set_index("policy")
    before, after = choices.loc[untuned], choices.loc[judgement.recommendation.policy]
    meets_as_much = set(before["fails"].split()) <= set(after["fails"].split())
    return bool(meets_as_much and before["gain"] > after["gain"] + judgement.limits.tie_share)


def _comparison(run: Projections) -> pd.DataFrame:
    """Each policy against the reference, future by future, in rows like those of a grid's summary."""
    base = run.metrics[run.reference.name]
    rows = [
        [name, metric, *summarise(metrics[metric][None].copy(), base[metric])[0]]
        for name, metrics in run.metrics.items()
        for metric in dict.fromkeys([run.scenario.objective, "value", "spawners"])
    ]
    return pd.DataFrame(rows, columns=["policy", "metric", *STATISTICS])


def _notes(search: Search, ranges: Ranges, limited: pd.Series, limit: MetricLimit) -> Iterator[Note]:
    """``limited`` is the tuned policy's row of the summary for the limited metric."""
    if abs(limited["mean"] - limit.bound) < 2 * limited["mc_error"]:
        yield caution(
            "tune_at_limit",
            "The tuned policy lies at the limit, within Monte Carlo error. For a margin, tune to a stricter limit.",
        )
    for key, value in search.best.items():
        if value in ranges[key] and value != 0 and (key, value) != ("days_per_week", DAYS_IN_WEEK):
            yield caution(
                "tune_at_range_end",
                "The best {key} is at the end of the range searched. A wider --vary may do better.",
                key=key,
            )
