"""``mse run``: what does a rule do over decades, on late and noisy data?"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.analysis import incomes, run_metrics
from mse.analysis.assumptions import assumptions
from mse.analysis.reference_points import map_at
from mse.analysis.stability import cobweb_table, stability_table
from mse.core import defaults
from mse.core.arrays import Array
from mse.core.errors import InputError, require_count
from mse.core.threads import Progress, no_progress, thread_count
from mse.engine.loop import FleetMaker, Yearly, simulate
from mse.jobs.fleets import with_fleet
from mse.jobs.run_notes import run_notes
from mse.jobs.sizes import check_run
from mse.results.folder import check_destination, save_result
from mse.results.result import Result, assemble, new_record
from mse.spec.draws import Draws
from mse.spec.load import PoliciesLike, ScenarioLike, Settings, document_of, load_scenario, policies_for
from mse.spec.policy import Policy, PolicySet
from mse.spec.scenario import Scenario

_STABILITY_DRAWS = 200


def run(
    scenario: ScenarioLike,
    policies: PoliciesLike | None = None,
    *,
    replicates: int | None = None,
    years: int = defaults.YEARS,
    deterministic: bool = False,
    segments: bool = False,
    vessels: bool = False,
    seed: int = defaults.SEED,
    settings: Settings | None = None,
    threads: int | None = None,
    out: str | Path | None = None,
    force: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Test policies in the closed loop, all on the same futures.

    ``deterministic`` runs one replicate with every value at its point and no noise.
    ``segments`` asks for a fleet that is ``on_request``, and ``vessels`` makes each vessel an agent.
    With ``out``, the result is saved there too.
    """
    whole = load_scenario(scenario, settings)
    policy_set = policies_for(
        whole, policies, "vessels" if vessels and whole.default_policies.vessels else "run"
    )
    if out is not None:
        check_destination(out, force)
    scenario, outcomes, unfished_spawners, metrics, vessel_tables = _simulated(
        whole,
        policy_set,
        1 if deterministic else replicates,
        years,
        seed,
        deterministic,
        segments,
        vessels,
        threads,
        progress,
    )
    listed, reference, management = policy_set.policies(), policy_set.reference_policy(), scenario.management
    replicates = len(unfished_spawners)

    objective = "profit" if "profit" in metrics[reference.name] else "value"
    ranked = sorted(metrics, key=lambda name: -metrics[name][objective].mean())
    safe = [name for name in ranked if metrics[name]["risk3"].mean() <= management.max_risk]
    tables = {
        "differences": run_metrics.differences_table(metrics, reference.name),
        "fans": run_metrics.fan_table(outcomes, unfished_spawners),
        "trajectories": run_metrics.trajectories_table(outcomes, unfished_spawners),
        "assumptions": assumptions(scenario),
    }
    tables |= incomes.transition_tables(outcomes, reference.name, management.discount_rate)
    if scenario.fleet:
        tables["segments"] = incomes.segments_table(outcomes, reference.name)
    if vessels:
        table = pd.concat(vessel_tables, ignore_index=True).sort_values(
            ["policy", "replicate"], kind="stable"
        )
        tables["vessels"] = table[["policy", "replicate", *table.columns[:-2]]].reset_index(drop=True)
    if scenario.recruitment.curve:
        count = min(replicates, _STABILITY_DRAWS)
        draws = Draws.point(scenario) if deterministic else Draws.random(scenario, range(count), seed)
        tables |= _dynamics_tables(draws, listed, reference.as_history(scenario.history_f_month))
    inputs = {
        "scenario": document_of(whole),
        "policies": document_of(policy_set),
        "replicates": replicates,
        "years": int(years),
        "deterministic": deterministic,
        "segments": segments,
        "vessels": vessels,
    }
    facts = {
        "reference": reference.name,
        "best": safe[0] if safe else None,
        "objective": objective,
        "management": management.model_dump(),
    }
    notes = run_notes(scenario, listed, reference, metrics, safe or ranked, objective, unfished_spawners)
    record = new_record("run", int(seed), inputs, facts)
    result = assemble(run_metrics.summary_table(metrics), tables, notes, record)
    if out is not None:
        save_result(result, out, force=force)
    return result


class _Simulated(NamedTuple):
    scenario: Scenario
    outcomes: dict[str, Yearly]
    unfished_spawners: Array
    metrics: dict[str, dict[str, Array]]
    vessel_tables: list[pd.DataFrame]


def _simulated(
    whole: Scenario,
    policy_set: PolicySet,
    replicates: int | None,
    years: int,
    seed: int,
    deterministic: bool,
    segments: bool,
    vessels: bool,
    threads: int | None,
    progress: Progress,
) -> _Simulated:
    require_count("seed", seed, least=0)
    scenario = with_fleet(whole, policy_set, segments, vessels)
    if replicates is None:
        replicates = defaults.REPLICATES_WITH_VESSELS if vessels else defaults.REPLICATES
    check_run(policy_set, replicates, years, scenario.fleet if vessels else None)
    listed = policy_set.policies()
    check_runnable(scenario, policy_set, listed)
    vessel_tables: list[pd.DataFrame] = []
    unfished, yearly = simulate(
        scenario,
        listed,
        policy_set.reference_policy(),
        replicates=replicates,
        years=years,
        seed=None if deterministic else seed,
        threads=thread_count(threads),
        progress=progress,
        vessels=_vessel_fleet(seed, vessel_tables) if vessels else None,
    )
    outcomes = {policy.name: each for policy, each in zip(listed, yearly, strict=True)}
    spawners = unfished["spawners"].mean(axis=1)
    metrics = {
        name: run_metrics.per_replicate(each, spawners, scenario.management)
        for name, each in outcomes.items()
    }
    return _Simulated(scenario, outcomes, spawners, metrics, vessel_tables)


def run_summary(
    scenario: Scenario,
    policy_set: PolicySet,
    *,
    seed: int,
    replicates: int | None = None,
    years: int = defaults.YEARS,
    segments: bool = False,
    vessels: bool = False,
    threads: int | None = 1,
) -> pd.DataFrame:
    """``run``'s summary alone."""
    found = _simulated(
        scenario, policy_set, replicates, years, seed, False, segments, vessels, threads, no_progress
    )
    return run_metrics.summary_table(found.metrics)


def _vessel_fleet(seed: int, tables: list[pd.DataFrame]) -> FleetMaker:
    from mse.fleet.vessel_fleet import VesselFleet

    return lambda world, policy: VesselFleet(world, policy, seed, tables)


def _dynamics_tables(draws: Draws, policies: Sequence[Policy], history: Policy) -> dict[str, pd.DataFrame]:
    tables = {}
    if fixed := [policy for policy in policies if policy.is_fixed]:
        tables["stability"] = stability_table(draws, fixed)
    if history.is_fixed:
        tables["cobweb"] = cobweb_table(map_at(draws.scenario, history, np.array([history.fixed_f])))
    return tables


def check_runnable(scenario: Scenario, policy_set: PolicySet, policies: Sequence[Policy]) -> None:
    """Refuse policies that this scenario cannot support."""
    reference = policy_set.reference_policy()
    if not reference.as_history(scenario.history_f_month).is_constant:
        raise InputError(
            f"{policy_set.source}: policy.{reference.name}: the history is fished under the reference, but its "
            "rule needs data from that history. Give it an f_month for those years, or set history_f_month."
        )
    for policy in policies:
        where = f"{policy_set.source}: policy.{policy.name}.rule"
        if scenario.accounting == "survivors" and not policy.is_fixed:
            raise InputError(
                f"{where}: {scenario.source} uses survivors accounting, in which catch can fall as F rises, so it "
                "runs with constant F only. Add --set accounting=baranov."
            )
        if policy.rule and policy.rule.needs_survey and scenario.observation.survey is None:
            raise InputError(
                f"{where}: it needs a survey, and {scenario.source} has none. "
                "Add an [observation.survey] with its month and cv."
            )
        years_of_data = scenario.history_years - -(-scenario.observation.lag_months // 12)
        if policy.rule and policy.rule.needs_years > max(years_of_data, 0):
            raise InputError(
                f"{where}: it needs {policy.rule.needs_years} years of data to start, and {scenario.source} "
                f"reports {max(years_of_data, 0)}. Raise history_years."
            )
