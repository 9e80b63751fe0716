"""What a scenario must say before a policy can limit its vessels or its trips."""

from mse.core.errors import InputError
from mse.core.messages import tr
from mse.inputs.policy import Grid, Policy, PolicySet
from mse.inputs.scenario import Scenario


def require_effort_today(scenario: Scenario, policies: PolicySet) -> None:
    """Refuse a limit that has nothing in ``[today]`` to count against."""
    for policy in policies.policy:
        _check(scenario, policy, f"{policies.source}: policy.{policy.name}")
    for position, grid in enumerate(policies.grid, 1):
        _check(scenario, grid, f"{policies.source}: grid.{position}")


def _check(scenario: Scenario, limits: Policy | Grid, where: str) -> None:
    today = scenario.today
    if limits.vessels is not None and (today is None or today.vessels is None):
        problem = tr(
            "it counts against today's vessels, which {scenario} does not give. Add vessels to its [today].",
            scenario=scenario.source,
        )
        raise InputError(f"{where}.vessels: {problem}")
    if limits.trip_limit_kg is None:
        return
    if missing := [f"today.{name}" for name in ("trips", "trip_cv") if getattr(today, name, None) is None]:
        problem = tr(
            "a trip limit needs the trips in a month, and the CV of their catches. Add {keys} to {scenario}.",
            keys=", ".join(missing),
            scenario=scenario.source,
        )
        raise InputError(f"{where}.trip_limit_kg: {problem}")
    if scenario.evidence.relative_catch:
        problem = tr(
            "the catches of {scenario} are on an arbitrary scale, so a limit in kg has no meaning. "
            "Fit it to catches in tonnes, or remove this key.",
            scenario=scenario.source,
        )
        raise InputError(f"{where}.trip_limit_kg: {problem}")
