"""When a job uses a scenario's fleet segments, and what it then checks and says."""

from collections.abc import Iterator

from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.notes import Note, caution
from mse.inputs.areas import require_areas
from mse.inputs.fleet import Fleet
from mse.inputs.load import require_today
from mse.inputs.policy import Grid, Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.operating_model.implementation import QUOTAS_BY_VESSEL


def with_fleet(scenario: Scenario, policies: PolicySet, asked: bool, vessels: bool | None = None) -> Scenario:
    """The scenario as it is to be simulated: with its segments if they are wanted, or else without.

    They are wanted if ``asked`` for, or by ``vessels``, or by a policy that treats them apart. ``vessels`` is
    None for a job that has none.
    """
    require_today(scenario, policies)
    for position, grid in enumerate(policies.grid, 1):
        for measures in grid.measures() if grid.areas or grid.rotation else ():
            require_areas(measures, scenario.areas, f"{policies.source}: grid.{position}")
    if asked or vessels:
        _require_fleet(scenario)
    if vessels:
        _require_support_of_vessels(scenario, policies)
    for policy in policies.policy:
        where = f"{policies.source}: policy.{policy.name}"
        require_areas(policy.measures, scenario.areas, where)
        if scenario.fleet:
            _check_segments(policy, scenario.fleet, where)
        elif policy.needs_segments:
            problem = tr(
                "it treats segments apart, but {scenario} has none. Add [fleet.segments].",
                scenario=scenario.source,
            )
            raise InputError(f"{where}: {problem}")
        if policy.sharing in QUOTAS_BY_VESSEL and not vessels:
            problem = tr(
                "{sharing} quotas are held by vessels. Add --vessels to `mse run`.", sharing=policy.sharing
            )
            raise InputError(f"{where}.sharing: {problem}")
    if asked or vessels or any(policy.needs_segments for policy in policies.policy):
        return scenario
    return scenario.as_usual()


def with_fleet_for(scenario: Scenario, policy: Policy, source: str, asked: bool) -> Scenario:
    """As ``with_fleet``, for a job that takes only one policy's sizes and closures, from the file ``source``."""
    require_areas(policy.measures, scenario.areas, f"{source}: policy.{policy.name}")
    if asked:
        _require_fleet(scenario)
    if scenario.fleet is None or not (asked or policy.needs_segments):
        return scenario.as_usual()
    _check_segments(policy, scenario.fleet, f"{source}: policy.{policy.name}")
    return scenario


def fleet_notes(scenario: Scenario) -> Iterator[Note]:
    """What a reader must know about the fleet's segments, if they are used."""
    if scenario.fleet is None:
        return
    origins = [scenario.origin_of(f"fleet.segments.{name}.cost_per_day") for name in scenario.fleet.segments]
    if any(origin is None or origin.kind == "assumed" for origin in origins):
        yield caution(
            "segment_costs_assumed",
            "The segments' costs are assumed, not measured. Profits, incomes, and who wins or loses all rest on them.",
        )
    in_segments = sum(each.vessels for each in scenario.fleet.segments.values())
    if scenario.today and scenario.today.vessels not in (None, in_segments):
        yield caution(
            "vessels_differ_from_segments",
            "today.vessels is {today:,g}, but the segments' vessels add up to {in_segments:,}. A policy's vessels "
            "count against the first, and scale the fixed costs of the second: make them agree.",
            today=scenario.today.vessels,
            in_segments=in_segments,
        )


def _require_fleet(scenario: Scenario) -> None:
    if scenario.fleet is None:
        problem = tr(
            "it has no segments or vessels. Add [fleet.segments.NAME] tables; "
            "the manual's page on fleets lists their keys."
        )
        raise InputError(f"{scenario.source}: fleet: {problem}")


def _require_support_of_vessels(scenario: Scenario, policies: PolicySet) -> None:
    no_areas = tr(
        "vessels do not choose between areas. Remove this key, or use --segments in place of --vessels."
    )
    no_number = tr(
        "with --vessels, their number is each segment's, and changes by entry and exit. "
        "Remove this key and set fleet.segments.NAME.vessels, or use --segments in place of --vessels."
    )
    places: list[tuple[str, Policy | Grid]] = [(f"policy.{each.name}", each) for each in policies.policy]
    places += [(f"grid.{position}", each) for position, each in enumerate(policies.grid, 1)]
    for place, stated in places:
        for name, problem in {"vessels": no_number, "areas": no_areas, "rotation": no_areas}.items():
            if getattr(stated, name):
                raise InputError(f"{policies.source}: {place}.{name}: {problem}")
    if scenario.areas:
        raise InputError(f"{scenario.source}: areas: {no_areas}")


def _check_segments(policy: Policy, fleet: Fleet, where: str) -> None:
    for name in policy.segments:
        if name not in fleet.segments:
            problem = tr("there is no such segment.")
            raise InputError(f"{where}.segments.{name}: {problem} {suggest(name, fleet.segments)}")
    shares = [each.quota_share for each in policy.segments.values() if each.quota_share is not None]
    if shares and (len(shares) < len(fleet.segments) or abs(sum(shares) - 1) > 1e-6):
        problem = tr(
            "give each segment a quota_share, summing to 1; they sum to {total:g}.", total=sum(shares)
        )
        raise InputError(f"{where}.segments: {problem}")
