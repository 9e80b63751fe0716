"""The result of ``mse sensitivity``: which unknown matters most, and what would it be worth to measure it?"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mse.analysis.closed_loop.checks import check_runnable
from mse.analysis.closed_loop.rule_notes import rule_notes
from mse.analysis.facts import SensitivityFacts, SensitivityInputs
from mse.analysis.recommendation import Limits
from mse.analysis.scenario_notes import scenario_notes
from mse.analysis.sensitivity.indices import Model, morris_effects, sobol_indices
from mse.analysis.sensitivity.information import value_of_knowing
from mse.analysis.sensitivity.model import DRAWS_AT_ONCE, ScenarioModel, inputs_to_rank
from mse.core import defaults, limits
from mse.core.arrays import Array
from mse.core.errors import InputError, require_count, suggest
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.core.result import Result, assemble, new_record
from mse.core.streams import uniforms
from mse.core.threads import Progress
from mse.inputs.draws import Draws
from mse.inputs.load import document_of
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.operating_model.life_layout import METRICS
from mse.simulation.memory_needs import grid_bytes, loop_bytes
from mse.simulation.segments import with_fleet
from mse.simulation.size_checks import check_draws

_METHODS = {"sobol": sobol_indices, "morris": morris_effects}
_WIDE_INTERVAL = 0.1
_BOOTSTRAP_BYTES = {"sobol": 5000, "morris": 1600}
"""For each sample: SALib holds its hundred resamples at once."""
_LEAST_INFORMATION_DRAWS = 1000
_DRAWS_FOR_LIMITS = 200
_MOST_SUGGESTED = 500


@dataclass(frozen=True, kw_only=True)
class SensitivityQuestion:
    """What is to be explained, and how. The fields are arguments of :func:`mse.sensitivity`."""

    policy: str | None
    metric: str | None
    gain: bool
    method: str
    samples: int | None
    years: int | None
    segments: bool


def sensitivity_result(
    scenario: Scenario,
    policy_set: PolicySet,
    question: SensitivityQuestion,
    *,
    seed: int,
    threads: int,
    progress: Progress,
) -> Result:
    """Rank the uncertain inputs; see :func:`mse.sensitivity`."""
    samples = _sample_count(question)
    require_count("seed", seed, least=0)
    used = with_fleet(scenario, policy_set, question.segments, False)
    limits.require_within(
        policy_set.source, "policies", policy_set.size(), limits.RUN_POLICIES, tr("Narrow the set.")
    )
    policies = policy_set.policies()
    chosen = _chosen_policy(policy_set, policies, question)
    metric = question.metric or used.objective
    years = question.years
    if years is None and _needs_closed_loop(used, policies, metric):
        years = defaults.YEARS
    model = ScenarioModel(
        scenario=used,
        reference=policy_set.reference_policy(),
        inputs=inputs_to_rank(used),
        years=years,
        seed=seed,
        threads=threads,
    )
    _check_size(model, policy_set, samples)
    require_memory(used.source, "--samples", samples, partial(_peak_bytes, model, policies, question.method))

    response = _response(model, chosen, metric, question.gain, progress)
    summary = _METHODS[question.method](response, [each.name for each in model.inputs], samples, seed)
    tables, within_limits, of_the_rules = _information(model, policies, chosen, samples)
    inputs = SensitivityInputs(
        scenario=document_of(scenario),
        policies=document_of(policy_set),
        policy=chosen.name,
        metric=metric,
        gain=question.gain,
        method=question.method,
        samples=samples,
        years=years,
        segments=question.segments,
    )
    facts = SensitivityFacts(
        reference=model.reference.name,
        objective=used.objective,
        policies=len(policies),
        within_limits=within_limits,
    )
    record = new_record("sensitivity", int(seed), inputs, facts)
    notes = [*of_the_rules, *_notes(model, summary, question, samples)]
    return assemble(summary, tables, notes, record)


def _sample_count(question: SensitivityQuestion) -> int:
    method = question.method
    if method not in _METHODS:
        raise InputError(f"--method {method}: " + tr("not known. {fix}", fix=suggest(method, _METHODS)))
    samples = defaults.SAMPLES[method] if question.samples is None else question.samples
    require_count("samples", samples, least=4)
    # Sobol's points are evenly spread only in powers of two.
    return 2 ** math.ceil(math.log2(samples)) if method == "sobol" else int(samples)


def _chosen_policy(
    policy_set: PolicySet, policies: Sequence[Policy], question: SensitivityQuestion
) -> Policy:
    by_name = {policy.name: policy for policy in policies}
    name = policy_set.reference if question.policy is None else question.policy
    if name not in by_name:
        fix = suggest(name, list(by_name)[:_MOST_SUGGESTED])
        raise InputError(
            f"{policy_set.source}: " + tr("there is no policy {name!r}. {fix}", name=name, fix=fix)
        )
    if question.gain and name == policy_set.reference:
        raise InputError(
            "--gain: " + tr("the reference gains nothing over itself. Name another policy with --policy.")
        )
    return by_name[name]


def _needs_closed_loop(scenario: Scenario, policies: Sequence[Policy], metric: str) -> bool:
    has_rule = not all(policy.is_fixed for policy in policies)
    return (
        has_rule
        or scenario.recruitment.curve is not None
        or metric not in (*METRICS, "profit", "consumer_surplus")
    )


def _check_size(model: ScenarioModel, policy_set: PolicySet, samples: int) -> None:
    runs = samples * (len(model.inputs) + 2)
    check_draws(model.scenario, min(runs, DRAWS_AT_ONCE))
    if model.years is not None:
        require_count("years", model.years)
        check_runnable(model.scenario, policy_set, policy_set.policy)
    run_years = runs * (model.years or 1)
    limits.require_within(
        "--samples", tr("model runs × years"), run_years, limits.POLICY_REPLICATE_YEARS, tr("Lower it.")
    )


def _information_draws(model: ScenarioModel, policies: Sequence[Policy], samples: int) -> int:
    affordable = limits.POLICY_REPLICATE_YEARS // len(policies) // (model.years or 1)
    return min(max(2 * samples, _LEAST_INFORMATION_DRAWS), affordable)


def _peak_bytes(model: ScenarioModel, policies: Sequence[Policy], method: str, samples: int) -> int:
    """The greater of the two steps: the indices, and the value of information."""
    inputs = len(model.inputs)
    if method == "sobol":
        samples = 2 ** math.ceil(math.log2(samples))
    indices = samples * (8 * inputs * (inputs + 2) + _BOOTSTRAP_BYTES[method])
    rows = _information_draws(model, policies, samples)
    if model.years is None:
        simulating = grid_bytes([model.scenario], len(policies), min(rows, DRAWS_AT_ONCE)) // 2
    else:
        simulating = loop_bytes(model.scenario, policies, rows, int(model.years), threads=model.threads)
    return max(indices, simulating + 16 * rows * (inputs + len(policies)))


def _response(model: ScenarioModel, policy: Policy, metric: str, gain: bool, progress: Progress) -> Model:
    """The policy's metric or, with ``gain``, that less the reference's."""

    def of_variant(numbers: Array) -> Array:
        if not gain:
            return model.results(numbers, [policy], metric)[:, 0]
        own, reference = model.results(numbers, [policy, model.reference], metric).T
        return own - reference

    def response(numbers: Array) -> Array:
        variants = numbers.shape[1]
        columns = []
        for variant in range(variants):
            columns.append(of_variant(numbers[:, variant]))
            progress(variant + 1, variants + 1)
        return np.column_stack(columns)

    return response


def _information(
    model: ScenarioModel, policies: Sequence[Policy], chosen: Policy, samples: int
) -> tuple[dict[str, pd.DataFrame], int, list[Note]]:
    """The value of information among all policies, and among those within the limits on effort and spawners.

    With the number of those, and the notes on how the policies fared in the runs.
    """
    rows = range(_information_draws(model, policies, samples))
    numbers = np.hstack([uniforms(model.seed, each.stream, rows) for each in model.inputs])
    objective = model.scenario.objective
    if model.years is None:
        payoffs = model.results(numbers, policies, objective)
        candidates, notes = model.grid_candidates(numbers[:_DRAWS_FOR_LIMITS], policies), []
    else:
        run = model.projections(numbers, policies)
        payoffs = model.results_of(run, objective)
        candidates, notes = (
            run.candidates(),
            list(rule_notes(run, at_stake=(chosen.name, model.reference.name))),
        )
    allowed = ~candidates.failures(Limits.of(model.scenario, closed_loop=model.years is not None)).ruled_out
    allowed[candidates.today] = True
    draws = model.draws(numbers)
    among_all = _information_table(model, payoffs, draws)
    within = among_all if allowed.all() else _information_table(model, payoffs[:, allowed], draws)
    return {"information": among_all, "information_within_limits": within}, int(allowed.sum()), notes


def _information_table(model: ScenarioModel, payoffs: Array, draws: Draws) -> pd.DataFrame:
    """The value of knowing everything, and then each input, the most valuable first."""
    values = {
        each.name: value_of_knowing(payoffs, np.column_stack([draws[key] for key in each.keys]))
        for each in model.inputs
    }
    ranked = sorted(values, key=lambda name: -values[name].value)
    table = pd.DataFrame(
        [("everything", *value_of_knowing(payoffs)), *((name, *values[name]) for name in ranked)],
        columns=["parameter", "value", "mc_error"],
    )
    best_payoff = abs(payoffs.mean(axis=0).max())
    return table.assign(share=table["value"] / best_payoff if best_payoff else np.nan)


def _notes(
    model: ScenarioModel, summary: pd.DataFrame, question: SensitivityQuestion, samples: int
) -> Iterator[Note]:
    if "total_conf" in summary and summary["total_conf"].max() > _WIDE_INTERVAL:
        yield caution(
            "sensitivity_wide_indices",
            "Some indices are uncertain by more than {width:g}, so close ranks may swap. Raise --samples.",
            width=_WIDE_INTERVAL,
        )
    if question.samples not in (None, samples):
        yield detail(
            "sensitivity_samples_raised",
            "The samples were raised to {samples}, the next power of two.",
            samples=samples,
        )
    yield caution(
        "sensitivity_certain_values",
        "Only values with a distribution are ranked. A value that is wrong but given as certain cannot show here.",
    )
    yield detail(
        "sensitivity_information_scope",
        "The value of information is for choosing within this set by the mean alone, with no limit on risk.",
    )
    if model.years is not None:
        yield detail(
            "sensitivity_closed_loop",
            "In the closed loop, chance adds variation of its own, and knowing everything includes "
            "knowing each future.",
        )
    yield from scenario_notes(model.scenario)
