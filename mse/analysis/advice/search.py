"""The policies that advice tries: many on the equilibrium grid, and the best of them in the closed loop."""

from collections.abc import Iterator

import numpy as np

from mse.analysis.closed_loop.checks import obstacle_to
from mse.analysis.recommendation import Candidates, Limits, simplest_of_best
from mse.core.arrays import Flags
from mse.core.calendars import ALWAYS_CLOSED, ALWAYS_OPEN, Calendar
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Grid, Policy, PolicySet
from mse.inputs.policy_search import ROUND_SIZES_G
from mse.inputs.scenario import Scenario
from mse.operating_model.fishing import todays_f
from mse.operating_model.life_table import life_table

EFFORTS = (0.25, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0)
_MOST_SIZES = 8
_LONGEST_CLOSURE = 3
_UNFISHED = 0.02
"""A month with less than this share of the busiest one's F has nothing to close."""
_NO_EFFECT = 0.003
"""A policy that moves neither the objective nor the spawners by this share is not worth testing."""
_RUNGS = 10
_LEADERS = 4
_CATCH_RATE_RULE_NAMES = {
    "hockey_stick": "less effort after a poor catch rate",
    "one_over_two": "a quota that follows the catch rate",
    "escapement": "closing once the season's stock is depleted",
}
_SURVEY_RULE_NAMES = {
    "hockey_stick": "less effort after a poor survey",
    "one_over_two": "a quota that follows the survey",
    "msy_catch": "a quota at the estimated MSY",
    "latent_productivity": "a quota at mean latent productivity",
}


def search_around(scenario: Scenario, today: Policy, max_effort: float) -> PolicySet:
    """Every combination of round minimum sizes, closures, and efforts up to the limit."""
    efforts = {effort for effort in EFFORTS if effort <= max(max_effort, 1)}
    if np.isfinite(max_effort):
        efforts.add(max_effort)
    levels = [round(today.fixed_level * effort, 10) for effort in sorted(efforts)]
    grid = {
        "min_weight_g": _sizes_g(scenario, today.min_weight_g),
        "closed_months": [calendar.months for calendar in _calendars(scenario, today)],
        "effort" if today.by_effort else "f_month": levels,
    }
    return PolicySet(format=1, reference=today.name, policy=(today,), grid=(Grid.model_validate(grid),))


def _calendars(scenario: Scenario, today: Policy) -> list[Calendar]:
    """Today's closure with up to three more months in a row, and other such closures in place of a short one."""
    blocks = [
        Calendar.of((first + step) % 12 + 1 for step in range(length))
        for length in range(1, _LONGEST_CLOSURE + 1)
        for first in range(12)
    ]
    unfished = ALWAYS_OPEN
    if today.by_effort:
        f_month = np.broadcast_to(todays_f(Draws.point(scenario))[0], 12)
        unfished = Calendar.of(np.flatnonzero(f_month < _UNFISHED * f_month.max()) + 1)
    calendars = [today.calendar, *(today.calendar | (block - unfished) for block in blocks)]
    # Landings say nothing of what a closed month would give, and a yearly count of spawners misses what a closure
    # after it is for. In both cases today's closure stays.
    can_judge_closure = scenario.evidence.series is None and scenario.recruitment.spawner_count != "census"
    if can_judge_closure and today.calendar.months_closed <= _LONGEST_CLOSURE:
        calendars += [ALWAYS_OPEN, *blocks]
    return [calendar for calendar in dict.fromkeys(calendars) if calendar != ALWAYS_CLOSED]


def _sizes_g(scenario: Scenario, todays_g: float) -> list[float]:
    """From about today's to past the weight at which an unfished cohort weighs most."""
    peak_g = _critical_weight_g(scenario)
    low_g = 0.65 * todays_g if todays_g else peak_g / 8
    high_g = max(2 * todays_g, 1.3 * peak_g)
    if scenario.evidence.series is not None:
        # Landings say nothing of how many undersized animals the gear would take, or of their price.
        low_g = max(low_g, todays_g)
    high_g = min(high_g, scenario.management.largest_size_g or np.inf)
    sizes_g = np.array([size_g for size_g in ROUND_SIZES_G if low_g <= size_g <= high_g], float)
    spaced = np.linspace(0, len(sizes_g) - 1, min(len(sizes_g), _MOST_SIZES)).round().astype(int)
    return sorted({todays_g, *sizes_g[spaced].tolist()})


def _critical_weight_g(scenario: Scenario) -> float:
    """An animal's weight at the age when an unfished cohort weighs most, on average over the groups."""
    life = life_table(Draws.point(scenario))
    mortality = life.spawning_rate[0] + life.natural_mortality[0]
    survival = np.exp(mortality - mortality.cumsum(axis=-1))
    peak_age = (survival * life.weight_g[0]).argmax(axis=-1, keepdims=True)
    return float(np.take_along_axis(life.weight_g[0], peak_age, axis=-1).mean())


def shortlist(levers: FixedPolicies, candidates: Candidates, limits: Limits) -> list[Policy]:
    """The grid's policies that deserve the closed loop, likeliest first and without today's.

    They are the leaders among those that meet the limits, the best use of each lever alone, and the least costly
    ways to ever more spawners, in case today's rules prove too risky.
    """
    failures = candidates.failures(limits)
    has_effect = np.maximum(np.abs(candidates.gain), np.abs(candidates.spawners - 1)) > _NO_EFFECT
    allowed = has_effect & ~failures.effort
    sound = allowed & ~failures.spawners
    near_certain = candidates.chance >= (1 + limits.min_chance) / 2
    groups = [
        *_leading_sizes(levers, candidates, sound & ~failures.chance),
        sound & near_certain,
        sound,
        *(sound & alone for alone in _single_lever_changes(levers, candidates.today)),
        allowed,
        *_rungs_of_spawners(candidates, allowed),
    ]
    rows = [simplest_of_best(candidates, group, limits) for group in groups if group.any()]
    return [levers.policy(row) for row in dict.fromkeys(rows)]


def _leading_sizes(levers: FixedPolicies, candidates: Candidates, among: Flags) -> list[Flags]:
    """The policies at each of the minimum sizes that can gain most, best first."""
    by_size = [among & (levers.min_weight_g == size_g) for size_g in set(levers.min_weight_g[among])]
    return sorted(by_size, key=lambda group: -candidates.gain[group].max())[:_LEADERS]


def _single_lever_changes(levers: FixedPolicies, today: int) -> Flags:
    """``[lever, policy]``: those that change only the size, only the closure, or only the level."""
    changed = np.array(
        [lever != lever[today] for lever in (levers.min_weight_g, levers.calendar.place, levers.level)]
    )
    return changed & (changed.sum(axis=0) == 1)


def _rungs_of_spawners(candidates: Candidates, among: Flags) -> Iterator[Flags]:
    """The policies that leave at least so many spawners, from just over today's to the most."""
    most = candidates.spawners[among].max(initial=0)
    if 1 < most < np.inf:
        # The rungs are closest near today, where a safe policy is likeliest to lie.
        for spawners in 1 + (most - 1) * np.linspace(0, 1, _RUNGS + 1)[1:] ** 1.5:
            yield among & (candidates.spawners >= spawners * (1 - 1e-9))


def rules_the_data_can_feed(scenario: Scenario, base: Policy, today: Policy) -> list[Policy]:
    """Harvest rules on top of a fixed policy. A scenario that does not say what is collected is taken to have all."""
    if scenario.accounting != "baranov":
        return []
    series = set(scenario.evidence.series or ("effort", "mean_weight"))
    names: dict[str, str] = {}
    if series & {"effort", "index"}:
        names |= _CATCH_RATE_RULE_NAMES
        if "mean_weight" not in series:
            # A depletion model counts animals, which takes mean weights.
            del names["escapement"]
    if scenario.observation.survey:
        # A TAC from a production model needs biomass in tonnes, which a catch rate does not give.
        names |= _SURVEY_RULE_NAMES
    fixed = base.model_dump(exclude_unset=True)
    policies = [
        Policy.model_validate(fixed | {"name": f"{base.name}, with {name}", "rule": {"kind": kind}})
        for kind, name in names.items()
    ]
    return [policy for policy in policies if obstacle_to(scenario, policy, today) is None]
