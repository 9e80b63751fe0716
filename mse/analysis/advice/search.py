"""The policies that advice tries: many on the equilibrium grid, and the best of them in the closed loop."""

from collections.abc import Iterator

import numpy as np

from mse.analysis.advice.scope import closures_of_weeks, lengthened
from mse.analysis.closed_loop.checks import obstacle_to
from mse.analysis.recommendation import Candidates, Limits, simplest_of_best
from mse.core.arrays import Flags
from mse.core.calendars import ALWAYS_CLOSED, ALWAYS_OPEN, Calendar
from mse.inputs.draws import Draws
from mse.inputs.measures import Measures
from mse.inputs.policy import FixedPolicies, Policy, PolicySet
from mse.inputs.policy_lengths import policy_in_weights
from mse.inputs.policy_search import grid_of, round_sizes_g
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
_FURTHER_RUNGS = 2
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


def search_around(scenario: Scenario, today: Policy, max_effort: float, try_dates: bool = False) -> PolicySet:
    """Every combination of round minimum sizes, closures, and efforts up to the limit, with today's other measures.

    Closures by date are tried if today's has dates, or with ``try_dates``.
    """
    efforts = {effort for effort in EFFORTS if effort <= max(max_effort, 1)}
    if np.isfinite(max_effort):
        efforts.add(max_effort)
    levels = [round(today.fixed_level * effort, 10) for effort in sorted(efforts)]
    sizes_g = _sizes_g(scenario, today)
    unfished = _unfished(scenario, today)
    calendars = [_calendars(scenario, today, _blocks_of_months(), unfished)]
    if try_dates or today.calendar.part_months:
        # Cutting the unfished months out of a closure by date would only split it.
        weeks = [each for each in closures_of_weeks() if each - unfished - today.calendar]
        longer = [each for each in lengthened(today.calendar) if each - unfished - today.calendar]
        calendars.append([*longer, *_calendars(scenario, today, weeks, ALWAYS_OPEN)])
    grids = tuple(grid_of(today, scenario.stock.length_weight, sizes_g, each, levels) for each in calendars)
    return PolicySet(format=1, reference=today.name, policy=(today,), grid=grids)


def _blocks_of_months() -> list[Calendar]:
    return [
        Calendar.of((first + step) % 12 + 1 for step in range(length))
        for length in range(1, _LONGEST_CLOSURE + 1)
        for first in range(12)
    ]


def _unfished(scenario: Scenario, today: Policy) -> Calendar:
    if not today.by_effort:
        return ALWAYS_OPEN
    f_month = np.broadcast_to(todays_f(Draws.point(scenario))[0], 12)
    return Calendar.of(np.flatnonzero(f_month < _UNFISHED * f_month.max()) + 1)


def _calendars(
    scenario: Scenario, today: Policy, blocks: list[Calendar], unfished: Calendar
) -> list[Calendar]:
    """Today's closure with each block, and each block in place of a short closure."""
    calendars = [today.calendar, *(today.calendar | (block - unfished) for block in blocks)]
    # Landings say nothing of what a closed month would give, and a yearly count of spawners misses what a closure
    # after it is for. In both cases today's closure stays.
    can_judge_closure = scenario.evidence.series is None and scenario.recruitment.spawner_count != "census"
    if can_judge_closure and today.calendar.months_closed <= _LONGEST_CLOSURE:
        calendars += [ALWAYS_OPEN, *blocks]
    return [calendar for calendar in dict.fromkeys(calendars) if calendar != ALWAYS_CLOSED]


def _sizes_g(scenario: Scenario, today: Policy) -> list[float]:
    """From about today's to past the weight at which an unfished cohort weighs most."""
    todays_g = today.min_weight_g
    peak_g = _critical_weight_g(scenario)
    low_g = 0.65 * todays_g if todays_g else peak_g / 8
    high_g = max(2 * todays_g, 1.3 * peak_g)
    if scenario.evidence.series is not None:
        # Landings say nothing of how many undersized animals the gear would take, or of their price.
        low_g = max(low_g, todays_g)
    high_g = min(high_g, scenario.management.largest_size_g or np.inf)
    round_g = round_sizes_g(today, scenario.stock.length_weight)
    sizes_g = np.array([size_g for size_g in round_g if low_g <= size_g <= high_g], float)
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
    ways to ever more spawners, in case today's rules prove too risky. Those with new dates or other measures are
    ranked apart, so that the closed loop sets them against the best of whole months.
    """
    failures = candidates.failures(limits)
    has_effect = np.maximum(np.abs(candidates.gain), np.abs(candidates.spawners - 1)) > _NO_EFFECT
    further = _further_kinds(levers, candidates.today)
    of_any_kind = has_effect & ~failures.effort
    allowed = of_any_kind & ~further.any(axis=0)
    sound = allowed & ~failures.spawners
    near_certain = candidates.chance >= (1 + limits.min_chance) / 2
    alone = _single_lever_changes(levers, candidates.today)
    groups = [
        *_leading_sizes(levers, candidates, sound & ~failures.chance),
        sound & near_certain,
        sound,
        *(sound & each for each in alone),
        allowed,
        *_rungs_of_spawners(candidates, allowed),
    ]
    for kind in further & of_any_kind & ~failures.spawners:
        groups += [kind & ~failures.chance, kind, kind & alone.any(axis=0)]
        groups += list(_rungs_of_spawners(candidates, kind))[:_FURTHER_RUNGS]
    rows = [simplest_of_best(candidates, group, limits) for group in groups if group.any()]
    return [levers.policy(row) for row in dict.fromkeys(rows)]


def _further_kinds(levers: FixedPolicies, today: int) -> Flags:
    """``[kind, policy]``: those with dates of their own, with a reserve, with a rotation, and with other measures."""
    todays_closure, todays = levers.calendar[today], _beside_size(levers.measures(today))
    has_dates = np.array([bool(each.part_months - todays_closure) for each in levers.calendar.distinct])

    def kind_of(measures: Measures) -> int:
        own = set(measures.areas or ()) - set(todays.areas or ())
        has_reserve = any(each.calendar == ALWAYS_CLOSED for _, each in own)
        return (
            0
            if measures == todays
            else 1
            if has_reserve
            else 2
            if measures.rotation != todays.rotation
            else 3
        )

    kinds = np.array([kind_of(_beside_size(each)) for each in levers.distinct_measures])[
        levers.measures_place
    ]
    return np.array([has_dates[levers.calendar.place] & (kinds == 0), kinds == 1, kinds == 2, kinds == 3])


def _beside_size(measures: Measures) -> Measures:
    return measures._replace(min_length_mm=None)


def _leading_sizes(levers: FixedPolicies, candidates: Candidates, among: Flags) -> list[Flags]:
    """The policies at each of the minimum sizes that can gain most, best first."""
    by_size = [among & (levers.min_weight_g == size_g) for size_g in set(levers.min_weight_g[among])]
    return sorted(by_size, key=lambda group: -candidates.gain[group].max())[:_LEADERS]


def _single_lever_changes(levers: FixedPolicies, today: int) -> Flags:
    """``[lever, policy]``: those that change only the size, only the closure, only the level, or only the rest."""
    todays = _beside_size(levers.measures(today))
    differs = np.array([_beside_size(each) != todays for each in levers.distinct_measures])
    columns = (levers.min_weight_g, levers.calendar.place, levers.level, differs[levers.measures_place])
    changed = np.array([lever != lever[today] for lever in columns])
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
    policies = [policy_in_weights(scenario, policy, scenario.source) for policy in policies]
    return [policy for policy in policies if obstacle_to(scenario, policy, today) is None]
