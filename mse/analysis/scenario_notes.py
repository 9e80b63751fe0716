"""What a reader must know of a scenario, whichever job uses it."""

import math
from collections.abc import Iterable, Iterator

from mse.analysis.measure_change import change_in_measures
from mse.analysis.stock_calendar import generation_notes
from mse.core.notes import Note, Severity, caution
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.simulation.segments import fleet_notes


def blocking_notes(texts: Iterable[str]) -> list[Note]:
    """A scenario's ``evidence.blocking`` as notes."""
    return [Note("scenario_blocking", Severity.BLOCKING, text) for text in texts]


def caveat_notes(texts: Iterable[str]) -> list[Note]:
    """A scenario's ``caveats`` as notes."""
    return [Note("scenario_caveat", Severity.CAUTION, text) for text in texts]


def remark_notes(texts: Iterable[str]) -> list[Note]:
    """A scenario's ``remarks`` as notes."""
    return [Note("scenario_remark", Severity.DETAIL, text) for text in texts]


def evidence_notes(scenario: Scenario) -> list[Note]:
    """What the scenario's ``[evidence]`` says against it."""
    cautions = [Note("scenario_caution", Severity.CAUTION, text) for text in scenario.evidence.cautions]
    return blocking_notes(scenario.evidence.blocking) + cautions


def scenario_notes(scenario: Scenario) -> Iterator[Note]:
    """The scenario's own notes, and what its operating model cannot show."""
    yield from evidence_notes(scenario)
    yield from generation_notes(scenario)
    yield from fleet_notes(scenario)
    yield from caveat_notes(scenario.caveats)
    yield from remark_notes(scenario.remarks)
    if has_constant_recruitment(scenario):
        yield caution(
            "constant_recruitment",
            "The number of animals that hatch does not depend on the spawners here, so no policy can collapse "
            "the stock for good. Read a loss of spawners as a risk that the value of the catch does not show.",
        )
    yield from steepness_notes(scenario)
    if scenario.accounting == "survivors":
        yield caution(
            "survivors_accounting",
            "Survivors accounting takes each month's catch from the animals that survived that month, so it "
            "loses catch as fishing rises. Use it to reproduce published tables, not to give advice.",
        )


def steepness_notes(scenario: Scenario) -> Iterator[Note]:
    """A caution if the link from spawners to hatching is a steepness that nobody measured."""
    if has_constant_recruitment(scenario) or scenario.recruitment.curve:
        return
    origin = scenario.origin_of("recruitment.steepness")
    if origin is None or origin.kind == "assumed":
        yield caution(
            "assumed_steepness",
            "How far hatching falls with the spawners is assumed, not measured. The risk, and any gain from sparing "
            "spawners, rest on that assumption.",
        )


def reference_policy_notes(scenario: Scenario, reference: Policy) -> Iterator[Note]:
    """A policy does not inherit today's size and closure, which is easy to overlook."""
    if departs_from_today(scenario, reference):
        yield caution(
            "reference_is_not_today",
            "The reference, “{reference}”, has another minimum size or closure than the scenario's [today], "
            "so changes are not from today's rules. A policy states its own min_weight_g and closed_months.",
            reference=reference.name,
        )
    elif _has_other_measures(scenario, reference):
        yield caution(
            "reference_has_other_measures",
            "The reference, “{reference}”, has other limits or areas than the scenario's [today], so changes are "
            "not from today's rules. A policy states its own measures, such as trip_limit_kg.",
            reference=reference.name,
        )
    if scenario.market.is_flexible and reference.as_history(scenario.history_f_month).level == 0:
        yield caution(
            "flexibility_without_history",
            "Prices move with landings over those of the history, and an unfished history has none: prices then "
            "stay as listed, whatever their flexibility. Give the reference, and history_f_month, an F above 0.",
        )


def _has_other_measures(scenario: Scenario, policy: Policy) -> bool:
    today = scenario.today
    return today is not None and change_in_measures([policy.measures], today.measures, scenario)[0] > 0


def has_constant_recruitment(scenario: Scenario) -> bool:
    """Whether mean recruitment is the same however few spawners are left."""
    return scenario.recruitment.curve is None and scenario.recruitment.steepness in (None, 1)


def departs_from_today(scenario: Scenario, policy: Policy) -> bool:
    """Whether the policy has another minimum size or closure than the scenario's ``[today]``, if there is one."""
    today = scenario.today
    return today is not None and (
        not math.isclose(policy.min_weight_g, today.min_weight_g) or policy.calendar != today.calendar
    )
