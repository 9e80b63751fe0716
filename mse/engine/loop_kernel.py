"""The monthly step of the closed loop: hatch, fish, die, age.

A cell is one hatching season, group and age, with age varying fastest, so ageing is a shift by one.
Fishing is by segments of the fleet. Segments that share a quota form a pool.
"""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.compiled import inner, kernel, summing
from mse.engine.month import survival_and_exposure
from mse.model.stock_recruit import recruits

_recruits = inner(recruits)

HATCHED, SPAWNERS, SPAWNER_BIOMASS_T, BIOMASS_AFTER_T = range(4)
F_MONTH, YIELD_T, VALUE, AVAILABLE, UNDERSIZED_T = range(5)

_EXTINCT = 1e-30
"""Fewer spawners than this count as none; subnormal numbers would slow every step."""
_TOLERANCE = 1e-11


class Cells(NamedTuple):
    """The stock's fixed tables, ``[replicate, cell]`` unless stated."""

    natural_rate: Array
    weight_t: Array
    spawner_weight: Array
    surveyed_t: Array
    group_share: Array  # [replicate, group]
    season_of_month: Ints
    counted_months: Flags
    ages: int
    census: bool
    survivors_accounting: bool


class Renewal(NamedTuple):
    """How hatching follows from spawners. ``curve`` is −1 where it does not."""

    curve: int
    parameters: Array  # [replicate, (slope, scale, gamma)]
    unit: float
    hatchlings_per_recruit: Array
    share: Array  # [month of the run, replicate]: of the year's hatchlings, with all noise
    first_month: int  # of the run, from 0
    year_end_month: int  # from 0
    curve_from: int  # the month of the run by which a full year of spawners has been counted


class Gear(NamedTuple):
    """For each unit of F, ``[replicate, segment, cell]``."""

    landed: Array
    killed: Array
    undersized: Array
    value_each: Array


class Controls(NamedTuple):
    """One management year's fishing."""

    f_month: Array  # [replicate, month of the year, segment]; under a quota, the most that may be used
    take: (
        Array  # [replicate, month of the year, pool]: the share of the quota left to aim for; −1 for no limit
    )
    quota_left_t: Array  # [replicate, pool]
    pool_of: Ints  # [segment]


class State(NamedTuple):
    numbers: Array  # [replicate, cell]
    yearly_hatchlings: Array
    spawners_so_far: Array


class Record(NamedTuple):
    """The truth, by month of the run."""

    stock: Array  # [month, replicate, HATCHED…]
    catch: Array  # [month, replicate, segment, F_MONTH…]


@kernel
def advance(
    cells: Cells,
    renewal: Renewal,
    gear: Gear,
    controls: Controls,
    state: State,
    record: Record,
    start: int,
    end: int,
) -> None:
    """Take every replicate through months ``start`` to ``end − 1`` of the run."""
    replicates, segments, count = gear.landed.shape
    pools = controls.quota_left_t.shape[1]
    rates, f, rated_f = np.empty((3, count)), np.empty(segments), np.empty(segments)
    pool_cells, pool_values = np.empty((2, pools, count)), np.empty((2, pools))
    after = np.empty(count)
    for replicate in range(replicates):
        rated_f[0] = -1
        for now in range(start, end):
            _hatch(cells, renewal, state, record, replicate, now)
            _fish(
                cells, gear, controls, state, replicate, now % 12, f, rated_f, rates, pool_cells, pool_values
            )
            _land(cells, gear, controls, state, record, replicate, now, f, rates)
            _spawn_and_age(cells, renewal, state, record, replicate, now, rates, after)


@inner
def _hatch(cells: Cells, renewal: Renewal, state: State, record: Record, replicate: int, now: int) -> None:
    hatched = state.yearly_hatchlings[replicate] * renewal.share[now, replicate]
    record.stock[now, replicate, HATCHED] = hatched
    groups, hatching = cells.group_share.shape[1], cells.season_of_month[(renewal.first_month + now) % 12]
    for season in range(state.numbers.shape[1] // (groups * cells.ages)):
        for group in range(groups):
            born = hatched * cells.group_share[replicate, group] if season == hatching else 0.0
            state.numbers[replicate, (season * groups + group) * cells.ages] = born


@inner
def _set_rates(cells: Cells, gear: Gear, replicate: int, f: Array, rated_f: Array, rates: Array) -> None:
    """Fill ``rates`` with Z, survival and exposure, unless they already stand for this F."""
    changed = False
    for segment in range(len(f)):
        changed |= f[segment] != rated_f[segment]
        rated_f[segment] = f[segment]
    if not changed:
        return
    for cell in range(rates.shape[1]):
        rates[0, cell] = cells.natural_rate[replicate, cell]
    for segment in range(len(f)):
        f_month = f[segment]
        for cell in range(rates.shape[1]):
            rates[0, cell] += f_month * gear.killed[replicate, segment, cell]
    for cell in range(rates.shape[1]):
        rates[1, cell], rates[2, cell] = survival_and_exposure(rates[0, cell], cells.survivors_accounting)


@inner
def _fish(
    cells: Cells,
    gear: Gear,
    controls: Controls,
    state: State,
    replicate: int,
    step: int,
    f: Array,
    rated_f: Array,
    rates: Array,
    pool_cells: Array,
    pool_values: Array,
) -> None:
    """Choose each segment's F, and set the rates for it.

    A pool under quota uses the share ``x`` of its greatest F at which it lands its target. Landings
    are ``x·U(x)``, and ``1/U`` is nearly straight, so Newton's method on ``x = target/U`` takes few steps.
    """
    target_t, x = pool_values[0], pool_values[1]
    for pool in range(len(x)):
        take = controls.take[replicate, step, pool]
        target_t[pool] = take * controls.quota_left_t[replicate, pool] if take >= 0 else -1.0
        x[pool] = 1.0 if take < 0 else 0.0
        if target_t[pool] > 0:
            reach_t = _pool_together(cells, gear, controls, state, replicate, step, pool, pool_cells)
            x[pool] = target_t[pool] / max(reach_t, target_t[pool])

    for _ in range(500):
        for segment in range(len(f)):
            f[segment] = x[controls.pool_of[segment]] * controls.f_month[replicate, step, segment]
        _set_rates(cells, gear, replicate, f, rated_f, rates)
        settled = True
        for pool in range(len(x)):
            if target_t[pool] > 0:
                u, slope = _landings_and_slope(pool_cells[0, pool], pool_cells[1, pool], rates)
                steepness = u * u + target_t[pool] * slope
                better = 1.0
                if steepness > 0:
                    better = x[pool] - u * (x[pool] * u - target_t[pool]) / steepness
                    better = min(max(better, x[pool] / 10), 1.0)
                settled &= abs(better - x[pool]) <= _TOLERANCE * x[pool]
                x[pool] = better
        if settled:
            break


@summing
def _pool_together(
    cells: Cells,
    gear: Gear,
    controls: Controls,
    state: State,
    replicate: int,
    step: int,
    pool: int,
    out: Array,
) -> float:
    """At the pool's greatest F, each cell's tonnes within reach and rate of killing. Returns all the tonnes."""
    count = out.shape[2]
    for cell in range(count):
        out[0, pool, cell] = out[1, pool, cell] = 0.0
    for segment in range(len(controls.pool_of)):
        if controls.pool_of[segment] == pool:
            f_month = controls.f_month[replicate, step, segment]
            for cell in range(count):
                biomass_t = state.numbers[replicate, cell] * cells.weight_t[replicate, cell]
                out[0, pool, cell] += f_month * gear.landed[replicate, segment, cell] * biomass_t
            for cell in range(count):
                out[1, pool, cell] += f_month * gear.killed[replicate, segment, cell]
    reach_t = 0.0
    for cell in range(count):
        reach_t += out[0, pool, cell]
    return reach_t


@summing
def _landings_and_slope(reach_t: Array, killed: Array, rates: Array) -> tuple[float, float]:
    u = slope = 0.0
    for cell in range(len(reach_t)):
        u += reach_t[cell] * rates[2, cell]
        slope += reach_t[cell] * killed[cell] * (rates[1, cell] - rates[2, cell]) / (rates[0, cell] + 1e-12)
    return u, slope


@summing
def _land(
    cells: Cells,
    gear: Gear,
    controls: Controls,
    state: State,
    record: Record,
    replicate: int,
    now: int,
    f: Array,
    rates: Array,
) -> None:
    for segment in range(len(f)):
        available = tonnes = value = undersized_t = 0.0
        for cell in range(rates.shape[1]):
            exposed = state.numbers[replicate, cell] * rates[2, cell] * gear.landed[replicate, segment, cell]
            available += exposed
            tonnes += exposed * cells.weight_t[replicate, cell]
            value += exposed * gear.value_each[replicate, segment, cell]
            undersized_t += exposed * gear.undersized[replicate, segment, cell]
        out = record.catch[now, replicate, segment]
        out[F_MONTH], out[AVAILABLE] = f[segment], available
        out[YIELD_T], out[VALUE], out[UNDERSIZED_T] = (
            f[segment] * tonnes,
            f[segment] * value,
            f[segment] * undersized_t,
        )
        pool = controls.pool_of[segment]
        if controls.take[replicate, now % 12, pool] >= 0:
            left_t = controls.quota_left_t[replicate, pool] - out[YIELD_T]
            controls.quota_left_t[replicate, pool] = (
                left_t if left_t > 100 * _TOLERANCE * out[YIELD_T] else 0.0
            )


@summing
def _spawn_and_age(
    cells: Cells,
    renewal: Renewal,
    state: State,
    record: Record,
    replicate: int,
    now: int,
    rates: Array,
    after: Array,
) -> None:
    month, count = (renewal.first_month + now) % 12, len(after)
    spawners = spawner_biomass_t = biomass_t = 0.0
    if cells.counted_months[month]:
        for cell in range(count):
            counted = state.numbers[replicate, cell] * cells.spawner_weight[replicate, cell]
            counted *= 1.0 if cells.census else rates[2, cell]
            spawners += counted
            spawner_biomass_t += counted * cells.weight_t[replicate, cell]
    for cell in range(count):
        after[cell] = state.numbers[replicate, cell] * rates[1, cell]
    # The oldest of each group spill into the next group's age 0, which is not surveyed and hatches anew.
    for cell in range(count - 1):
        state.numbers[replicate, cell + 1] = after[cell]
        biomass_t += after[cell] * cells.surveyed_t[replicate, cell + 1]
    out = record.stock[now, replicate]
    out[SPAWNERS], out[SPAWNER_BIOMASS_T], out[BIOMASS_AFTER_T] = spawners, spawner_biomass_t, biomass_t

    state.spawners_so_far[replicate] += spawners
    if month == renewal.year_end_month:
        if renewal.curve >= 0 and now >= renewal.curve_from:
            total, curve = state.spawners_so_far[replicate], renewal.parameters[replicate]
            born = _recruits(renewal.curve, total / renewal.unit, curve[0], curve[1], curve[2]) * renewal.unit
            born *= renewal.hatchlings_per_recruit[replicate]
            state.yearly_hatchlings[replicate] = born if total > _EXTINCT else 0.0
        state.spawners_so_far[replicate] = 0.0
