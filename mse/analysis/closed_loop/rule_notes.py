"""Notes on rules that could not act, were blind, stayed shut, or were held by a cap or a ceiling.

Nearly all are measured from the projection, so they hold for any rule and any cause, a user's own included.
"""

from collections.abc import Collection, Iterator

import numpy as np

from mse.analysis.closed_loop.graded_notes import (
    as_detail,
    graded,
    mean_metric,
    quoted,
    share_of_years,
    worst,
)
from mse.analysis.closed_loop.pulse_notes import cohort_notes, missed_pulse_notes
from mse.analysis.closed_loop.runs import Projections
from mse.analysis.closed_loop.setup_notes import data_notes, history_at_ceiling
from mse.analysis.metrics.paired import mc_error
from mse.analysis.metrics.performance import is_short
from mse.core.arrays import Flags
from mse.core.calendars import ALWAYS_CLOSED
from mse.core.messages import tr
from mse.core.notes import Note, caution, detail
from mse.inputs.policy import Policy
from mse.operating_model.implementation import QUOTA_CEILING_F

_WORTH_A_CAUTION = 0.05
_OFTEN = 0.25
"""A cap is meant to hold now and then, and an estimate may now and then be missing."""
_LAST_YEARS = 3
_AS_GOOD_AS_SHUT = 0.01
"""A share of the catch that the fishery is known to give."""
_RATCHET_LOSS = 0.1
_DRIFT_LOSS = 0.2
"""More, since a sound rule may cut the catch to rebuild a stock."""
_LATE_RECRUITS = 0.2
"""The share of a season's animals that may recruit after it opens before a depletion model is misled."""


def rule_notes(run: Projections, at_stake: Collection[str] | None = None) -> Iterator[Note]:
    """What kept each policy from doing as it says.

    ``at_stake`` names the policies that the finding rests on. Notes on any others are then only details.
    """
    if at_stake is None:
        yield from _notes_on(run, list(run.policies))
    else:
        yield from _notes_on(run, [policy for policy in run.policies if policy.name in at_stake])
        others = [policy for policy in run.policies if policy.name not in at_stake]
        yield from map(as_detail, _notes_on(run, others))
    yield from history_at_ceiling(run.scenario)


def _notes_on(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    with_rule = [policy for policy in policies if policy.rule]
    reading_data = [policy for policy in with_rule if not policy.is_constant]
    yield from _ending_shut(run, with_rule)
    yield from _blind(run, reading_data)
    yield from _idle(run, reading_data)
    yield from cohort_notes(run.scenario, reading_data, _LATE_RECRUITS)
    yield from missed_pulse_notes(run.scenario, reading_data, _LATE_RECRUITS)
    yield from data_notes(run.scenario, run.reference, reading_data)
    yield from _ratchet(run, reading_data)
    yield from _failed_fits(run, reading_data)
    yield from _capped(run, policies)
    yield from _bounded(run, reading_data)
    yield from _too_late(run, reading_data)
    yield from _carried(run, with_rule)
    yield from _at_ceiling(run, policies)
    yield from _shut_out(run, with_rule)
    yield from _uncaught_tac(run, with_rule)


def _ending_shut(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    yield from graded(
        {policy.name: float(_ends_shut_in_vain(run, policy).mean()) for policy in policies},
        _WORTH_A_CAUTION,
        lambda shares: caution(
            "rule_ends_shut",
            "The run ends with next to nothing landed, though spawners are over {limit:set_percent} of the "
            "unfished: {shares:listed} of futures. Check that the rule can reopen the fishery.",
            limit=run.scenario.management.limit_share,
            shares=shares,
        ),
    )


def _ends_shut_in_vain(run: Projections, policy: Policy) -> Flags:
    """The replicates that land next to nothing in each of their last years, from a stock above the limit."""
    yearly = run.outcomes[policy.name]
    yield_t = yearly["yield_t"]
    shut = yearly["months_closed"] == 12
    if policy.is_constant:
        # A moratorium or a small quota is then what was asked for.
        if policy.level == 0 or policy.calendar == ALWAYS_CLOSED or (yearly["quota_t"] == 0).all():
            return np.zeros(run.replicates, bool)
        shut |= yield_t == 0
    else:
        usual_t = run.outcomes.get(run.reference.name, yearly)["yield_t"].mean(axis=1)
        shut |= yield_t <= _AS_GOOD_AS_SHUT * np.maximum(usual_t, yield_t.max(axis=1))[:, None]
    limit = run.scenario.management.limit_share * run.unfished_spawners
    return shut[:, -_LAST_YEARS:].all(axis=1) & (yearly["spawners"][:, -_LAST_YEARS:].max(axis=1) >= limit)


def _blind(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    # An estimate of zero is no fault where the stock is really gone.
    collapsed = run.scenario.management.collapse_share * run.unfished_spawners[:, None]
    shares = {
        policy.name: float((blind * (run.outcomes[policy.name]["spawners"] >= collapsed)).mean())
        for policy in policies
        if (blind := run.conduct[policy.name].get("blind")) is not None
    }
    if run.scenario.observation.survey:
        fix = tr("Check the survey's month and survey.min_weight_g.")
    else:
        fix = tr("It takes a catch in management.biomass_month, or an [observation.survey].")
    yield from graded(
        shares,
        _OFTEN,
        lambda shares: caution(
            "rule_blind",
            "The rule's estimate of biomass was zero or missing, though the stock was there: {shares:listed} of "
            "years. {fix}",
            shares=shares,
            fix=fix,
        ),
    )


def _idle(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    idle = [policy for policy in policies if not run.conduct[policy.name]["acted"].any()]
    unable = [policy.name for policy in idle if not run.conduct[policy.name]["could_act"].any()]
    if unable:
        yield caution(
            "rule_cannot_act",
            "Under {policies:first_few}, the rule can never act: it has no data in time for any month that it could "
            "change and that has a catch. Check its months, the closure, the size and observation.lag_months.",
            policies=quoted(unable),
        )
    if untested := [policy.name for policy in idle if policy.name not in unable]:
        note = caution(
            "rule_never_acted",
            "Under {policies:first_few}, the rule never changed the fishing, so this run does not test it.",
            policies=quoted(untested),
        )
        # One future, or one year, may well give a sound rule nothing to answer.
        had_cause = any(run.metrics[name]["risk2"].any() for name in untested)
        yield note if had_cause or min(run.unfished["spawners"].shape) > 1 else as_detail(note)


def _ratchet(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    losses = {policy.name: _needless_fall(run, policy) for policy in policies}
    by_design = {policy.name for policy in policies if policy.rule and policy.rule.ratchets}
    if falls := worst({name: losses[name] for name in losses if name in by_design}, _RATCHET_LOSS):
        yield caution(
            "rule_ratchet",
            "A trend rule has no target to return to, so noise ratchets its quota down, and its result depends on "
            "the length of the run. The catch fell though the stock did not: {shares:listed}.",
            shares=[
                tr("by {share:percent} under “{policy}”", policy=name, share=falls[name]) for name in falls
            ],
        )
    if falls := worst({name: losses[name] for name in losses if name not in by_design}, _DRIFT_LOSS):
        yield caution(
            "rule_catch_drifts_down",
            "The catch fell over the run though the stock did not, so the mean depends on the length of the run: "
            "{shares:listed}.",
            shares=[
                tr("by {share:percent} under “{policy}”", policy=name, share=falls[name]) for name in falls
            ],
        )


def _needless_fall(run: Projections, policy: Policy) -> float:
    """The share by which the catch fell from the first years to the last; 0 if the stock or chance explains it."""
    yearly = run.outcomes[policy.name]
    span = _LAST_YEARS
    if yearly["yield_t"].shape[1] < 2 * span:
        return 0.0
    early_t, late_t = yearly["yield_t"][:, :span].mean(axis=1), yearly["yield_t"][:, -span:].mean(axis=1)
    spawners = yearly["spawners"]
    within_chance = run.replicates > 1 and (early_t - late_t).mean() < 2 * mc_error(early_t - late_t)
    if within_chance or not early_t.any() or spawners[:, -span:].mean() < spawners[:, :span].mean():
        return 0.0
    return float(1 - late_t.mean() / early_t.mean())


def _failed_fits(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    yield from graded(
        mean_metric(run, policies, "failed_fits"),
        _WORTH_A_CAUTION,
        lambda shares: caution(
            "run_failed_fits",
            "Some fits failed, and the rule then gave its fallback advice: {shares:listed} of fits.",
            shares=shares,
        ),
    )


def _capped(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    yield from graded(
        share_of_years(run, policies, "capped"),
        _OFTEN,
        lambda shares: caution(
            "rule_capped",
            "The limit on change, max_change, and not the rule, set the quota or F: {shares:listed} of years.",
            shares=shares,
        ),
    )


def _bounded(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    yield from graded(
        share_of_years(run, policies, "bounded"),
        _OFTEN,
        lambda shares: caution(
            "rule_at_bound",
            "The rule was held at its min_share or max_share, short of its target: {shares:listed} of years.",
            shares=shares,
        ),
    )


def _too_late(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    yield from graded(
        share_of_years(run, policies, "too_late"),
        _WORTH_A_CAUTION,
        lambda shares: caution(
            "rule_too_late",
            "The catch had passed the rule's limit before its last survey: {shares:listed} of years. Close those "
            "months, or survey earlier.",
            shares=shares,
        ),
    )


def _carried(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    years = share_of_years(run, policies, "carried")
    if idle := [f"policy.{name}.carry_over" for name, share in years.items() if share == 0]:
        yield detail(
            "unused_carry_over", "No quota was carried over, so {keys:listed} had no effect.", keys=idle
        )
    yield from graded(
        years,
        _WORTH_A_CAUTION,
        lambda shares: caution(
            "rule_carried_over",
            "Uncaught quota was added to the next year's: {shares:listed} of years. Few of the animals that were "
            "spared live that long, so it is taken mostly from the next generation.",
            shares=shares,
        ),
        by={name: float(run.conduct[name]["carried"].mean()) for name in years},
    )


def _at_ceiling(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    ceilings = {
        "over_ceiling": lambda shares: caution(
            "run_f_at_ceiling",
            "F was held at the ceiling, implementation.max_f_month, so the results are those of less fishing than "
            "was set: {shares:listed} of years.",
            shares=shares,
        ),
        "over_days": lambda shares: caution(
            "run_f_over_days",
            "F was held at the ceiling that the vessels' max_days allow, so the results are those of less fishing "
            "than was set: {shares:listed} of years.",
            shares=shares,
        ),
    }
    for name, note_on in ceilings.items():
        shares = share_of_years(run, policies, name)
        # A ceiling that is met every year matters little if it is only just met.
        lost = {policy: float(run.conduct[policy][name].mean()) for policy in shares}
        yield from graded(shares, _WORTH_A_CAUTION, note_on, by=lost)


def _shut_out(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    names = share_of_years(run, policies, "shut_out")
    yield from graded(
        {name: float(run.conduct[name]["shut_out"].mean()) for name in names},
        _WORTH_A_CAUTION,
        lambda shares: caution(
            "run_quota_lapsed",
            "A season that is closed throughout loses its share, which lapses: {shares:listed} of the quota. "
            "To move it to the open seasons, change quota_share in management.seasons.",
            shares=shares,
        ),
    )


def _years_left_short(run: Projections, policy: Policy) -> float:
    """How often the fleet left quota that it had a season to catch."""
    yearly = run.outcomes[policy.name]
    uncaught_t = yearly["shortfall_t"] - run.conduct[policy.name].get("shut_out_t", 0.0)
    return float(is_short(uncaught_t, yearly["yield_t"]).mean())


def _uncaught_tac(run: Projections, policies: list[Policy]) -> Iterator[Note]:
    def note_on(shares: list[str]) -> Note:
        if run.scenario.implementation.max_f_month:
            return caution(
                "run_shortfall",
                "The fleet left quota uncaught, at the ceiling on F or by its own choice: {shares:listed} of years.",
                shares=shares,
            )
        return caution(
            "run_shortfall_assumed_ceiling",
            "The fleet left quota uncaught, at the ceiling on F ({ceiling:g} a month, assumed) or by its own "
            "choice: {shares:listed} of years.",
            ceiling=QUOTA_CEILING_F,
            shares=shares,
        )

    yield from graded(
        {each.name: _years_left_short(run, each) for each in policies}, _WORTH_A_CAUTION, note_on
    )
