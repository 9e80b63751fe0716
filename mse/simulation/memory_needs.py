"""The memory that a simulation takes at its peak, in bytes, over that of the process.

The figures are fitted to peaks measured on the shipped scenarios, and rounded down, so that a job that fits is
not refused. ``benchmarks/bench_memory.py`` compares them with new measurements.
"""

from collections.abc import Sequence

from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.timeline import Timeline, lifespan_years
from mse.simulation.closed_loop import BLOCK_REPLICATES, BLOCK_WITH_VESSELS

# For each age class of each draw.
_LIFE_TABLE = 65
_LIFE_TABLE_AT_PEAK = 130
_WITH_BROODING_AT_PEAK = 210

_AREA = 120
"""For each area too: its numbers, mortality and life table, and the gear of one segment."""
_AREA_SEGMENT = 32

_GRID_POLICY = 1500
_KEPT_POLICY_DRAW = 100

# For each replicate: by month in a block, and by policy and year in the outcomes.
_MONTH = 70
_SEGMENT_MONTH = 40
_OUTCOMES = 150
_RULES_CONDUCT = 60
_SEGMENT_ACCOUNTS = 200
_TRAJECTORIES = 220
_VESSEL_YEAR = 400
_METRICS = 400
"""For each policy and replicate."""


def life_table_bytes(scenario: Scenario, draws: int) -> int:
    """The draws of a stock at equilibrium, while they are being worked out."""
    per_class = _WITH_BROODING_AT_PEAK if scenario.stock.brooding_months else _LIFE_TABLE_AT_PEAK
    return draws * scenario.stock.age_classes() * per_class + area_bytes(scenario, draws)


def grid_bytes(scenarios: Sequence[Scenario], policies: int, draws: int, *, keep_draws: bool = False) -> int:
    """The grid, on scenarios with the fleet that is to be used. All are held at once, but built one at a time."""
    held = [draws * each.stock.age_classes() * _LIFE_TABLE for each in scenarios]
    building = max(life_table_bytes(each, draws) - own for each, own in zip(scenarios, held, strict=True))
    by_month = sum(_monthly_equilibrium_bytes(each, draws) for each in scenarios)
    kept = policies * draws * _KEPT_POLICY_DRAW if keep_draws else 0
    return sum(held) + max(building, kept) + by_month + policies * _GRID_POLICY


def _monthly_equilibrium_bytes(scenario: Scenario, draws: int) -> int:
    if scenario.fleet is None and not scenario.market.is_flexible and not scenario.areas:
        return 0
    months = 12 * (scenario.history_years + 2 * lifespan_years(scenario) + 1)
    per_month = 30 + 50 * max(_segments(scenario), 1)
    return draws * (months * per_month + scenario.stock.age_classes() * _LIFE_TABLE_AT_PEAK)


def area_bytes(scenario: Scenario, draws: int) -> int:
    """What a scenario's areas add, for the draws that are simulated at once."""
    per_class = _AREA + _AREA_SEGMENT * max(_segments(scenario) - 1, 0)
    return draws * len(scenario.areas or ()) * scenario.stock.age_classes() * per_class


def loop_bytes(
    scenario: Scenario,
    policies: Sequence[Policy],
    replicates: int,
    years: int,
    *,
    threads: int = 1,
    vessels: bool = False,
    trajectories: bool = False,
) -> int:
    """The closed loop: every year's outcomes, with the blocks being simulated or, later, the table of them all."""
    segments = _segments(scenario)
    rules = sum(policy.rule is not None for policy in policies)
    per_year = (len(policies) + 1) * (_OUTCOMES + segments * _SEGMENT_ACCOUNTS) + rules * _RULES_CONDUCT
    if vessels and scenario.fleet:
        per_year += (
            len(policies) * _VESSEL_YEAR * sum(each.vessels for each in scenario.fleet.segments.values())
        )
    outcomes = replicates * (years * per_year + len(policies) * _METRICS)

    at_once = min(replicates, BLOCK_WITH_VESSELS if vessels else BLOCK_REPLICATES * threads)
    months = 12 * Timeline.of(scenario, years).all_years
    blocks = at_once * months * (_MONTH + max(segments, 1) * _SEGMENT_MONTH) + life_table_bytes(
        scenario, at_once
    )
    table = len(policies) * replicates * years * _TRAJECTORIES if trajectories else 0
    return outcomes + max(blocks, table)


def _segments(scenario: Scenario) -> int:
    return len(scenario.fleet.segments) if scenario.fleet else 0
