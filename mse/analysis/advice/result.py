"""The result of ``mse advise``: a recommended closure, minimum size, effort and harvest rule."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import partial

import numpy as np
import pandas as pd

from mse.analysis.advice.decide import Decision, decide
from mse.analysis.advice.narrow import is_slow, narrowed
from mse.analysis.advice.notes import advice_notes, scope_notes
from mse.analysis.advice.scope import Scope
from mse.analysis.advice.search import search_around
from mse.analysis.advice.status import StockStatus, stock_status
from mse.analysis.advice.trial import Trial, Workload
from mse.analysis.assumptions import assumptions
from mse.analysis.closed_loop.checks import check_runnable
from mse.analysis.closed_loop.rule_notes import rule_notes
from mse.analysis.closed_loop.runs import RunOptions, check_loop_memory
from mse.analysis.facts import AdviseFacts, AdviseInputs
from mse.analysis.judgement import MOST_TIES, limit_facts
from mse.analysis.metrics import summaries
from mse.analysis.recommendation import Limits
from mse.analysis.scenario_notes import caveat_notes, evidence_notes, remark_notes
from mse.analysis.stock_calendar import generation_notes
from mse.analysis.unused.job import Job
from mse.analysis.unused.notes import unused_notes
from mse.assessment.cohort.scenario import DRAWS_FILE, POLICIES_FILE
from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.notes import Note, Severity
from mse.core.result import Result, assemble, new_record, plain_json
from mse.core.threads import Progress
from mse.inputs.edit import toml_of
from mse.inputs.load import document_of, policies_for
from mse.inputs.measures import Measures
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.scenario import DefaultPolicies, Scenario
from mse.simulation.memory_needs import grid_bytes
from mse.simulation.segments import with_fleet
from mse.simulation.size_checks import check_grid, check_run

_SHORTLIST_SIZE = 30
"""About the most policies that go from the grid to the closed loop."""
_USUAL_SCOPE = Scope()


def advice_result(
    scenario: Scenario,
    given: PolicySet | None,
    workload: Workload,
    fit: Result | None,
    progress: Progress,
    *,
    changed: Iterable[str] = (),
    scope: Scope = _USUAL_SCOPE,
) -> Result:
    """Advise on a scenario; see :func:`mse.advise`. ``fit`` is the cohort fit that wrote it, if one did.

    ``changed`` are the keys that were set for this run.
    """
    inputs = _inputs(scenario, given, workload, fit) | scope.given
    scenario = scope.with_areas(scenario)
    policy_set = _policies_to_try(scenario, given, scope)
    used = with_fleet(scenario, policy_set, False)
    _check_size(used, policy_set, workload)
    is_narrow = given is None and is_slow(used, policy_set.reference_policy())
    if is_narrow:
        policy_set = narrowed(used, policy_set, scope, workload)
    decision = decide(used, policy_set, workload, add_rules=given is None, progress=progress)
    status = stock_status(decision.trial, workload.seed)

    notes = [*advice_notes(decision), *remark_notes(scenario.remarks)]
    if given is None:
        notes += scope_notes(decision, scope, is_narrow=is_narrow)
    # The rules that the search adds by itself matter to the reader only if one is chosen, or comes nearest.
    at_stake = None if given else (decision.trial.today.name, decision.subject or "")
    notes += [*generation_notes(used), *rule_notes(decision.trial.run, at_stake)]
    if fit is None:
        job = Job.of("advise", scenario, policy_set, asdict(workload))
        notes += unused_notes(replace(job, policies=decision.trial.run.policies), changed)
    cautions = [*evidence_notes(scenario), *caveat_notes(scenario.caveats), *_only(Severity.CAUTION, notes)]
    facts = _facts(scenario, decision, status, cautions, fit)
    record = new_record("advise", workload.seed, inputs, plain_json(facts))
    tables = _tables(decision, status)
    result = assemble(decision.grid.summary, tables, [*cautions, *_only(Severity.DETAIL, notes)], record)
    beside = DefaultPolicies(grid=POLICIES_FILE, run=POLICIES_FILE)
    with_policies = scenario.model_copy(update={"default_policies": beside})
    if fit is None:
        result.files = {"scenario.toml": toml_of(with_policies)}
    else:
        _add_fit(result, fit)
        if scope.closable_share:
            result.files["scenario.toml"] = toml_of(with_policies, DRAWS_FILE)
    result.files |= _policy_files(decision.trial)
    return result


def _only(severity: Severity, notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.severity == severity]


def _policies_to_try(scenario: Scenario, given: PolicySet | None, scope: Scope) -> PolicySet:
    """Those given, or else a search around today's rules."""
    policy_set = policies_for(scenario, given, "grid")
    today = Policy.of_today(scenario.today) if scenario.today and not given else policy_set.reference_policy()
    if not (today.is_fixed and today.level):
        raise InputError(
            f"{policy_set.source}: policy.{today.name}: "
            + tr(
                "advice starts from today's rules, so the reference needs a fixed F or effort above 0. "
                "Give it one, or compare rules with `mse run`."
            )
        )
    if given:
        return policy_set
    if today.rule:
        today = today.model_copy(
            update={"rule": None, "effort": today.usual_effort, "f_month": today.usual_f}
        )
    return search_around(scenario, today, Limits.of(scenario, closed_loop=True).max_effort, scope.try_dates)


def _check_size(scenario: Scenario, policy_set: PolicySet, workload: Workload) -> None:
    check_grid(scenario, policy_set, workload.draws)
    check_runnable(scenario, policy_set, policy_set.policy)
    # The shortlist is not known yet, so copies of the reference stand in for it.
    stand_ins = (policy_set.reference_policy(),) * _SHORTLIST_SIZE
    in_loop = policy_set.model_copy(update={"policy": policy_set.policy + stand_ins, "grid": ()})
    check_run(in_loop, workload.replicates, workload.years)
    require_memory(
        scenario.source, "--draws", workload.draws, partial(grid_bytes, [scenario], policy_set.size())
    )
    shortlist = in_loop.policy[: max(len(policy_set.policy), min(policy_set.size(), _SHORTLIST_SIZE))]
    options = RunOptions(
        replicates=workload.replicates, years=workload.years, seed=workload.seed, threads=workload.threads
    )
    check_loop_memory(scenario, shortlist, options)


def _inputs(scenario: Scenario, given: PolicySet | None, workload: Workload, fit: Result | None) -> Document:
    fit_inputs = {} if fit is None else fit.record["inputs"]
    fit_options = {key: value for key, value in fit_inputs.items() if key not in ("model", "table")}
    inputs = AdviseInputs(
        source=document_of(scenario) if fit is None else fit_inputs["table"],
        policies=document_of(given) if given else None,
        draws=workload.draws,
        replicates=workload.replicates,
        years=workload.years,
    )
    return fit_options | dict(inputs)


def _facts(
    scenario: Scenario, decision: Decision, status: StockStatus, cautions: list[Note], fit: Result | None
) -> AdviseFacts:
    objective = decision.trial.scenario.objective
    past = scenario.past
    facts = AdviseFacts(
        evidence="none" if scenario.evidence.blocking else scenario.evidence.grade,
        verdict=decision.recommendation.verdict,
        recommended=decision.recommendation.policy,
        subject=decision.subject,
        tied_with=list(decision.recommendation.tied_with[:MOST_TIES]),
        reference=decision.trial.today.name,
        best=decision.grid.levers.names[np.nanargmax(decision.grid.statistic(objective))],
        objective=objective,
        limits=limit_facts(decision.limits, scenario),
        unfished_risk=decision.trial.unfished_risk,
        reversed_by=decision.reversal.outcome,
        influence=decision.reversal.influence,
        chance_below_limit=status.chance_below_limit,
        data_end=[past.last_year, past.last_month] if past else None,
        cautions=list(dict.fromkeys(note.text for note in cautions)),
        scenario=document_of(scenario),
        fit=False if fit is None else {key: value for key, value in fit.facts.items() if key != "scenario"},
    )
    if with_measures := [
        policy for policy in decision.trial.run.policies if policy.measures or policy.segments
    ]:
        facts["tested_measures"] = {
            policy.name: {
                key: value
                for key, value in document_of(policy).items()
                if key in (*Measures._fields, "segments")
            }
            for policy in with_measures
        }
    return facts


def _tables(decision: Decision, status: StockStatus) -> dict[str, pd.DataFrame]:
    run = decision.trial.run
    return {
        "tested": decision.tested,
        "reversals": decision.reversal.table,
        "status": status.status,
        "outlook": status.outlook,
        "loop": summaries.summary_table(run.metrics),
        "fans": summaries.fan_table(run.outcomes, run.unfished_spawners),
        "assumptions": assumptions(run.scenario),
    }


def _add_fit(result: Result, fit: Result) -> None:
    result.add_notes(fit.note_data)
    result.tables |= fit.tables | {"estimates": fit.summary}
    # The fit's own draws give these more exactly than the loop's sample of them.
    status = result.tables["status"].set_index("quantity")
    status.update(fit.summary.set_index("parameter"))
    result.tables["status"] = status.reset_index()
    result.files = fit.files | {"estimates.csv": fit.summary.to_csv(index=False)}


def _policy_files(trial: Trial) -> dict[str, str]:
    """The fixed policies, which the grid takes too, and all that were tested."""
    tested = tuple(trial.run.policies)
    fixed = tuple(policy for policy in tested if policy.is_fixed)
    return {
        name: toml_of(PolicySet(format=1, reference=trial.today.name, policy=policies))
        for name, policies in ((POLICIES_FILE, fixed), ("tested.toml", tested))
    }
