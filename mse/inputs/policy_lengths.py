"""Where policies meet a scenario, their minimum lengths become weights. Nothing after that reads a length."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from mse.core.errors import InputError
from mse.core.messages import tr
from mse.inputs.areas import crossed_sizes
from mse.inputs.lengths import LengthWeight, empty_slot, no_length_weight, with_weight
from mse.inputs.measures import AreaPolicy
from mse.inputs.policy import Grid, Policy, PolicySet, SegmentPolicy
from mse.inputs.scenario import Scenario

_Part = TypeVar("_Part", SegmentPolicy, AreaPolicy)


def in_weights(scenario: Scenario, policies: PolicySet) -> PolicySet:
    """The set with each ``min_length_mm`` given its weight in this scenario, in place of any that it had in another.

    Raises
    ------
    InputError
        If the scenario has no length–weight relation, or a minimum size reaches the maximum in any area.
    """
    weighed = _set_in_weights(scenario, policies) if _any_length(policies) else policies
    for place, fault in _crossed_in_areas(weighed):
        raise InputError(f"{policies.source}: {place}: {fault}")
    return weighed


def _crossed_in_areas(policies: PolicySet) -> Iterator[tuple[str, str]]:
    for policy in policies.policy:
        by_segment_g = tuple(own.min_weight_g or 0.0 for own in policy.segments.values())
        sizes_g = (policy.min_weight_g,), (policy.heaviest_g,), by_segment_g
        for place, fault in crossed_sizes(policy.areas, *sizes_g):
            yield f"policy.{policy.name}.{place}", fault
    for position, grid in enumerate(policies.grid, 1):
        for areas in grid.areas or ():
            for place, fault in crossed_sizes(areas, grid.sizes_g, grid.max_weight_g or ()):
                yield f"grid.{position}.{place}", fault


def _set_in_weights(scenario: Scenario, policies: PolicySet) -> PolicySet:
    named = tuple(policy_in_weights(scenario, policy, policies.source) for policy in policies.policy)
    grids = tuple(
        _grid_in_weights(scenario, grid, f"{policies.source}: grid.{place}")
        for place, grid in enumerate(policies.grid, 1)
    )
    return policies.model_copy(update={"policy": named, "grid": grids})


def policy_in_weights(scenario: Scenario, policy: Policy, source: str) -> Policy:
    """As :func:`in_weights`, for one policy from the file ``source``."""
    if not has_length(policy):
        return policy
    where = f"{source}: policy.{policy.name}"
    own = with_weight(policy, _relation(scenario, policy.min_length_mm, where))
    if policy.segments:
        own = own.model_copy(update={"segments": _parts(scenario, policy.segments, f"{where}.segments")})
    if policy.areas:
        own = own.model_copy(update={"areas": _parts(scenario, policy.areas, f"{where}.areas")})
    if fault := empty_slot(own.minimum_sizes_g, own.max_weight_g):
        raise InputError(f"{where}.max_weight_g: {fault}")
    return own


def require_same_relation(scenario: Scenario, rivals: Sequence[Scenario], policies: PolicySet) -> None:
    """Refuse a rival scenario in which the policies' lengths would be other weights, or none."""
    for rival in rivals if _any_length(policies) else ():
        if rival.stock.length_weight != scenario.stock.length_weight:
            message = tr(
                "the policies have minimum lengths, so it must be that of {scenario}. "
                "Copy it from there, or give the policies weights.",
                scenario=scenario.source,
            )
            raise InputError(f"{rival.source}: stock.length_weight: {message}")


def _any_length(policies: PolicySet) -> bool:
    return any(map(has_length, policies.policy)) or any(map(grid_has_length, policies.grid))


def has_length(policy: Policy) -> bool:
    """Whether it, or any of its segments or areas, has a minimum length."""
    tables: list[Policy | SegmentPolicy | AreaPolicy] = [
        policy,
        *policy.segments.values(),
        *policy.areas.values(),
    ]
    return any(table.min_length_mm for table in tables)


def grid_has_length(grid: Grid) -> bool:
    """Whether it, or any of its areas, has a minimum length."""
    in_areas = (own.min_length_mm for areas in grid.areas or () for own in areas.values())
    return bool(grid.min_length_mm) or any(in_areas)


def _parts(scenario: Scenario, parts: dict[str, _Part], where: str) -> dict[str, _Part]:
    weighed = {
        name: with_weight(own, _relation(scenario, own.min_length_mm, f"{where}.{name}"))
        for name, own in parts.items()
    }
    for name, own in weighed.items():
        if fault := empty_slot((own.min_weight_g or 0.0,), vars(own).get("max_weight_g")):
            raise InputError(f"{where}.{name}.max_weight_g: {fault}")
    return weighed


def _grid_in_weights(scenario: Scenario, grid: Grid, where: str) -> Grid:
    if grid.areas:
        areas = tuple(_parts(scenario, each, f"{where}.areas") for each in grid.areas)
        grid = grid.model_copy(update={"areas": areas})
    weighed = grid.under(_relation(scenario, grid.min_length_mm, where))
    if fault := empty_slot(weighed.sizes_g, grid.max_weight_g):
        raise InputError(f"{where}.max_weight_g: {fault}")
    return weighed


def _relation(scenario: Scenario, length: object, where: str) -> LengthWeight | None:
    if length and scenario.stock.length_weight is None:
        raise InputError(f"{where}.min_length_mm: {no_length_weight(scenario.source)}")
    return scenario.stock.length_weight
