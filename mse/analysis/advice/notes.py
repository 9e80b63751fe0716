"""What a reader of advice must know, beyond what its scenario says of itself."""

import math
from collections.abc import Iterator

from mse.analysis.advice.decide import Decision
from mse.analysis.advice.scope import Scope
from mse.analysis.policy_notes import largest_size_notes, size_notes
from mse.analysis.recommendation import Verdict
from mse.analysis.scenario_notes import departs_from_today, has_constant_recruitment, steepness_notes
from mse.core.notes import Note, caution, detail
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario

_FEW_REPLICATES = 200


def advice_notes(decision: Decision) -> Iterator[Note]:
    """Cautions and details, mixed."""
    yield from _of_the_operating_model(decision.trial.scenario, decision.trial.today)
    yield from _of_the_search(decision)
    if decision.recommendation.verdict != Verdict.WITHHELD:
        yield from _of_the_risk(decision)
    if decision.recommendation.policy is not None:
        policy = decision.trial.policy(decision.recommendation.policy)
        yield from _of_the_effort(decision, policy)
        yield from _of_the_size_and_closure(decision, policy)


def scope_notes(decision: Decision, scope: Scope, *, is_narrow: bool) -> Iterator[Note]:
    """What the search could and could not say of areas and trip limits."""
    trial = decision.trial
    if is_narrow:
        yield detail(
            "advice_narrow_search",
            "Areas and trip limits are slow to simulate, so the combinations of size, closure and effort to try "
            "were picked without them. Every figure includes them.",
        )
    if scope.closable_share:
        subject = trial.policy(decision.subject or trial.today.name)
        yield (caution if subject.areas or subject.rotation else detail)(
            "advice_assumed_mixing",
            "How fast animals cross into a closed area, and how much of its effort moves elsewhere, are assumed: "
            "each may be anything from none to all. The area is taken to be as rich as the rest.",
        )


def _of_the_operating_model(scenario: Scenario, today: Policy) -> Iterator[Note]:
    if has_constant_recruitment(scenario):
        yield caution(
            "advice_constant_recruitment",
            "Hatching does not depend on the spawners here, so no policy can collapse the stock for good, and the "
            "risk is understated.",
        )
    yield from steepness_notes(scenario)
    if {"effort", "index"} & set(scenario.evidence.series or ()):
        yield caution(
            "advice_hyperstability",
            "The fit takes the catch rate to fall in step with the stock. If boats keep it up by finding the last "
            "animals, fishing may be three times as heavy as estimated, and these data cannot show it.",
        )
    if not scenario.uncertain():
        yield caution(
            "advice_no_uncertainty",
            "The scenario gives no ranges for its values, so chances here show only year-to-year luck.",
        )
    if scenario.accounting == "survivors":
        yield caution(
            "advice_survivors_accounting",
            "Survivors accounting loses catch as fishing rises. It is for reproducing tables, not for advice.",
        )
    if departs_from_today(scenario, today):
        yield caution(
            "advice_reference_is_not_today",
            "The reference, “{reference}”, has another minimum size or closure than the scenario's [today], so "
            "changes are not from today's rules.",
            reference=today.name,
        )
    if scenario.objective == "value":
        yield detail(
            "advice_no_costs",
            "No costs are given, so policies are ranked by value. What less effort saves is not counted.",
        )


def _of_the_search(decision: Decision) -> Iterator[Note]:
    scenario = decision.trial.scenario
    today = decision.trial.today
    levers = decision.grid.levers
    series = scenario.evidence.series
    if series and 0 < today.min_weight_g <= levers.min_weight_g.min():
        yield detail(
            "advice_no_smaller_size",
            "No smaller minimum size was tried, since the data say nothing of animals under {size_g:grams}.",
            size_g=today.min_weight_g,
        )
    if series and today.calendar and not any(today.calendar - each for each in levers.calendar.distinct):
        yield detail(
            "advice_closure_kept",
            "Today's closure was kept in every policy, since the data say little of those months.",
        )
    if scenario.past is None:
        yield detail(
            "advice_no_past",
            "The scenario has no [past], so the status and outlook are those of an ordinary year.",
        )
    if series and "effort" not in series and "index" not in series:
        yield detail("advice_no_rules", "No harvest rule was tried: each needs effort, an index or a survey.")


def _of_the_risk(decision: Decision) -> Iterator[Note]:
    trial = decision.trial
    limit = decision.limits.max_risk
    replicates = trial.run.replicates
    yield detail(
        "advice_risk_years",
        "Risk is judged from year {year} on, since no policy changes the spawners already in the sea.",
        year=trial.first_risk_year,
    )
    if trial.unfished_risk > limit:
        yield caution(
            "advice_unfished_risk",
            "Even unfished, the spawners fall under the limit with a chance of {risk:percent}, so each policy is "
            "judged by the risk that it adds.",
            risk=trial.unfished_risk,
        )
    if replicates < _FEW_REPLICATES:
        yield caution(
            "advice_few_replicates",
            "{replicates} futures are too few for a risk of a few percent. Use at least {least}.",
            replicates=replicates,
            least=_FEW_REPLICATES,
        )
    # A policy chosen for being just safe enough is near the limit by design, so only today's decides anything.
    todays_risk = decision.tested.set_index("policy")["risk"][trial.today.name]
    standard_error = math.sqrt(limit * (1 - limit) / replicates)
    if abs(todays_risk - limit) < standard_error:
        yield caution(
            "advice_borderline_risk",
            "The risk of “{policy}” is so near the {limit:set_percent} limit that another seed could cross it.",
            policy=trial.today.name,
            limit=limit,
        )


def _of_the_effort(decision: Decision, recommended: Policy) -> Iterator[Note]:
    objective = decision.trial.scenario.objective
    if displaced := decision.displaced_effort:
        yield caution(
            "advice_displaced_effort",
            "The closure is taken to remove its effort. If boats make it all up in the open months, the change in "
            "{objective} is {ratio:change} and the risk {risk:chance}.",
            objective=objective,
            ratio=1 + displaced.gain,
            risk=displaced.risk,
        )
    effort = decision.tested.set_index("policy")["level"][recommended.name]
    if objective == "value" and 1 < decision.limits.max_effort <= effort + 1e-9:
        yield caution(
            "advice_most_effort",
            "That effort is the most that was allowed, not the best. More effort costs nothing here.",
        )


def _of_the_size_and_closure(decision: Decision, recommended: Policy) -> Iterator[Note]:
    scenario = decision.trial.scenario
    today = decision.trial.today
    opened = today.calendar - recommended.calendar
    if scenario.evidence.series and opened:
        yield caution(
            "advice_unseen_months",
            "The data say little of {months}, so what would be caught then is assumed.",
            months=opened.label,
        )
    yield from size_notes(scenario, recommended, today)
    if decision.recommendation.verdict == Verdict.GAIN:
        yield from largest_size_notes(recommended, today, decision.grid.levers.min_weight_g)
