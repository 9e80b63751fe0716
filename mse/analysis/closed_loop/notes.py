"""What a reader must know before trusting a closed-loop result."""

from collections.abc import Iterator, Sequence

from mse.analysis.closed_loop.forecast_value import skill_notes
from mse.analysis.closed_loop.graded_notes import MOST_NAMED, as_detail, quoted
from mse.analysis.closed_loop.judgement import LoopJudgement
from mse.analysis.closed_loop.rule_notes import rule_notes
from mse.analysis.closed_loop.runs import Projections
from mse.analysis.landing_notes import run_landing_notes
from mse.analysis.metrics.paired import replicates_to_separate
from mse.analysis.policy_notes import closure_notes, size_notes
from mse.analysis.rounding import significant
from mse.analysis.scenario_notes import reference_policy_notes, scenario_notes
from mse.core.notes import Note, Severity, caution, detail, texts

_FEW_REPLICATES = 100
_MOST_RULE_CAUTIONS = 3


def run_notes(judgement: LoopJudgement, leading: Sequence[str], ranked_by: str) -> Iterator[Note]:
    """``leading`` names the policies that could be chosen, best first on the metric ``ranked_by``."""
    run = judgement.run
    yield from run_landing_notes(run)
    yield from _precision(judgement, leading, ranked_by)
    if not (run.unfished_spawners > 0).all():
        yield caution(
            "run_no_unfished_spawners",
            "Some replicates have no spawners even without fishing, and their risks count as zero. "
            "Check how spawners are counted.",
        )
    fleet = run.scenario.fleet
    if "vessels" in run.metrics[leading[0]] and fleet and fleet.behaviour == "profit":
        yield caution(
            "run_assumed_vessels",
            "Vessels follow simple assumed rules, from a history fished by whole segments. "
            "Read directions, not sizes.",
        )
    yield from reference_policy_notes(run.scenario, run.reference)
    yield from scenario_notes(run.scenario)
    yield from _of_the_rules(judgement)
    yield from skill_notes(run, judgement.recommendation.policy)
    yield from _biomass_estimates(run, _deciding(judgement))
    for policy in run.policies:
        if policy.name == judgement.recommendation.policy:
            yield from size_notes(run.scenario, policy, run.reference)
            yield from closure_notes(run.scenario, policy, run.reference)


def _of_the_rules(judgement: LoopJudgement) -> Iterator[Note]:
    """Many cautions on rules that lose anyway would bury the few that could overturn the finding."""
    every = list(rule_notes(judgement.run))
    if len(texts(every, Severity.CAUTION)) <= _MOST_RULE_CAUTIONS:
        yield from every
        return
    at_stake = set(filter(None, [*_deciding(judgement), judgement.subject]))
    sorted_out = list(rule_notes(judgement.run, at_stake))
    yield from sorted_out
    if texts(sorted_out, Severity.CAUTION) != texts(every, Severity.CAUTION):
        yield caution(
            "run_other_rules_hampered",
            "Some of the other rules did not work as meant here, so they may do better than shown. The further "
            "notes say which, and why.",
        )


def _precision(judgement: LoopJudgement, leading: Sequence[str], ranked_by: str) -> Iterator[Note]:
    run = judgement.run
    if run.replicates == 1:
        yield caution(
            "run_single_replicate",
            "This is a single future, so it shows no uncertainty and cannot rank policies by risk.",
        )
        return
    if run.replicates < _FEW_REPLICATES:
        yield caution(
            "run_few_replicates",
            "{replicates} replicates are too few for a risk of a few percent. Use at least {least}.",
            replicates=run.replicates,
            least=_FEW_REPLICATES,
        )
    if len(leading) > 1:
        yield from _close_leaders(run, leading[0], leading[1], ranked_by)
    yield from _borderline_risk(judgement)


def _borderline_risk(judgement: LoopJudgement) -> Iterator[Note]:
    """A caution only if the recommendation could turn on it."""
    deciding = _deciding(judgement)
    near = sorted(judgement.too_near_the_risk_limit(), key=lambda name: name not in deciding)
    if near:
        note = caution(
            "run_borderline_risk",
            "For {policies:listed}, these replicates are too few to be sure which side of the {limit:set_percent} "
            "limit the risk is on.",
            policies=quoted(near[:MOST_NAMED]),
            limit=judgement.limits.max_risk,
        )
        yield note if near[0] in deciding else as_detail(note)


def _deciding(judgement: LoopJudgement) -> set[str | None]:
    """The reference, the recommended policy, and any that only its risk keeps from a recommendation."""
    choices = judgement.choices()
    only_too_risky = choices["policy"][(choices["fails"] == "risk") & (choices["gain"] > 0)]
    return {judgement.run.reference.name, judgement.recommendation.policy, *only_too_risky}


def _close_leaders(run: Projections, first: str, second: str, objective: str) -> Iterator[Note]:
    if needed := replicates_to_separate(run.metrics[first][objective], run.metrics[second][objective]):
        yield detail(
            "run_close_leaders",
            "There are too few replicates to tell “{first}” and “{second}”, the first two in the table, apart on "
            "{objective}. That would take roughly {needed:,.0f}, or they may be as good as each other.",
            first=first,
            second=second,
            objective=objective,
            needed=significant(needed, 1),
        )


def _biomass_estimates(run: Projections, deciding: set[str | None]) -> Iterator[Note]:
    estimating = [policy for policy in run.policies if policy.rule and policy.rule.starts_from_biomass]
    if estimating:
        note = caution(
            "run_absolute_biomass",
            "Rules take their estimate of biomass as absolute. Its scale is as good as the scenario says; "
            "a real fishery has to estimate that too.",
        )
        yield note if any(policy.name in deciding for policy in estimating) else as_detail(note)
    resized = [policy.name for policy in estimating if policy.min_weight_g != run.reference.min_weight_g]
    if resized and run.scenario.observation.survey is None:
        yield caution(
            "run_size_breaks_index",
            "Under {policies:listed}, the new minimum size changes the catch rate, which the rule mistakes for "
            "a change in the stock. An [observation.survey] would avoid that.",
            policies=quoted(resized[:MOST_NAMED]),
        )
