"""Equilibrium results of many closures by date at one minimum size and one level of fishing.

``grid_kernel`` needs each month to be open or closed. Here it may be open for any share of its days, and the
numbers are again those of ``numpy_model.yearly_results``. Three ideas make it fast.

1. The exponentials of an open month and of a closed one are taken once. Only a part month needs its own.
2. Each cohort's life with no closure is kept from both ends. A calendar works out only the ages that it changes.
3. Every inner loop runs along ``_LANES`` draws, with no branch, and compiles to SIMD.

None of them changes a draw's arithmetic, so its results do not depend on the other draws or calendars.
"""

import math
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.compiled import inner, kernel
from mse.core.threads import in_parallel, slices
from mse.operating_model.catch_equation import baranov, fishing_rates, natural_mortality_at
from mse.operating_model.grid_layout import Fishing, share_kept
from mse.operating_model.grid_steepness import follow_spawners
from mse.operating_model.grid_terms import METRIC_COUNT
from mse.operating_model.life_layout import (
    BIOMASS_METRIC,
    SPAWNERS_METRIC,
    VALUE_METRIC,
    YIELD_METRIC,
    LifeTable,
)

_LANES = 64
"""How many draws go together. Their values lie end to end in one flat array, from the offsets below. Offsets that
are known when it compiles tell LLVM that the rows do not overlap."""

# A cohort's gains so far and its numbers; or one animal's gains in a month and its chance to survive it.
_YIELD, _VALUE, _SPAWNERS, _BIOMASS, _ALIVE = (
    _LANES * row for row in (YIELD_METRIC, VALUE_METRIC, SPAWNERS_METRIC, BIOMASS_METRIC, METRIC_COUNT)
)
_STATE = _ALIVE + _LANES
_OfOne = tuple[float, float, float, float, float]
# An animal's traits.
_NATURAL_Z, _SELECTIVITY, _KEPT, _DISCARD_MORTALITY, _WEIGHT_T, _VALUE_EACH, _SPAWNERS_EACH, _TRAITS = range(
    0, 8 * _LANES, _LANES
)
_CLOSED, _OPEN = range(2)
_LINE = 8
"""The numbers in a cache line."""


class _Tables(NamedTuple):
    """What all calendars share, for ``_LANES`` draws. A kind is as in ``grid_kernel``."""

    traits: Array
    """``[season, group, age]``."""
    first_fished: Ints
    """``[season, group]``: the first age that fishing can kill in any of the draws."""
    f: Array
    """``[closed or open, month]``."""
    prices: Array
    """``[month]``."""
    per_animal: Array
    """``[closed or open, kind, group, age]``."""
    open_life: Array
    """``[month of hatching, group, age]``: a cohort as it reaches that age, if no day is closed."""
    open_rest: Array
    """Likewise: what one animal of that age has yet to give."""


def evaluate_dates(
    life: LifeTable,
    hatchlings: Array,
    *,
    prices: Array,
    fishing: Fishing,
    open_shares: Array,
    settling: Array | None,
    out: Array,
    threads: int = 1,
) -> Array:
    """Fill and return ``out[draw, metric, calendar]`` as ``grid_kernel.evaluate`` does, with its arguments.

    ``open_shares`` is ``[calendar, month]``, and ``fishing`` has the F of wholly open and wholly closed months.
    """
    draws = len(hatchlings)
    curve = np.zeros((draws, 2)) if settling is None else settling

    def work(part: slice) -> None:
        _evaluate(life, hatchlings, prices, fishing, open_shares, curve, first_draw=part.start, out=out[part])

    in_parallel(work, slices(draws, _LANES * math.ceil(draws / threads / _LANES)), threads)
    return out


@kernel
def f_over_open_days(open_f: Array, closed_f: Array, open_shares: Array) -> Array:
    """A year's F as ``[draw, calendar]``, from ``open_shares[calendar, month]``. Months are added in order."""
    by_month = open_shares.T.copy()
    total = np.zeros((len(open_f), len(open_shares)))
    for draw in range(len(total)):
        for month in range(12):
            if_open, if_closed = (
                open_f[draw, month % open_f.shape[1]],
                closed_f[draw, month % closed_f.shape[1]],
            )
            for calendar in range(total.shape[1]):
                total[draw, calendar] += _mean_f(by_month[month, calendar], if_open, if_closed)
    return total


@inner
def _mean_f(open_share: float, open_f: float, closed_f: float) -> float:
    return open_share * open_f + (1 - open_share) * closed_f


@kernel
def _evaluate(
    life: LifeTable,
    hatchlings: Array,
    prices: Array,
    fishing: Fishing,
    open_shares: Array,
    settling: Array,
    first_draw: int,
    out: Array,
) -> None:
    _, seasons, groups, ages = life.weight_g.shape
    by_month = fishing.open_f.shape[1] > 1
    kinds = 12 if by_month else seasons
    kind_of = np.arange(12) if by_month else life.season_of_month.astype(np.int64)
    tables = _Tables(
        traits=_aligned(seasons * groups * ages * _TRAITS).reshape(seasons, groups, ages, _TRAITS),
        first_fished=np.empty((seasons, groups), np.int64),
        f=_aligned(2 * 12 * _LANES).reshape(2, 12, _LANES),
        prices=_aligned(12 * _LANES).reshape(12, _LANES),
        per_animal=_aligned(2 * kinds * groups * ages * _STATE).reshape(2, kinds, groups, ages, _STATE),
        open_life=_aligned(12 * groups * (ages + 1) * _STATE).reshape(12, groups, ages + 1, _STATE),
        open_rest=_aligned(12 * groups * (ages + 1) * _ALIVE).reshape(12, groups, ages + 1, _ALIVE),
    )
    part_f = _aligned(12 * _LANES).reshape(12, _LANES)
    cohorts = _aligned(2 * _STATE).reshape(2, _STATE)
    total = _aligned(_ALIVE)
    hatching = np.empty(len(open_shares))

    for first_row in range(0, len(out), _LANES):
        rows = min(_LANES, len(out) - first_row)
        # Spare lanes repeat the last draw, so that every draw goes through the same instructions.
        draws = first_draw + first_row + np.minimum(np.arange(_LANES), rows - 1)
        _fill_draws(life, hatchlings, prices, fishing, draws, tables)
        _fill_open_lives(life, kind_of, tables)
        _fill_open_rests(life, kind_of, tables)
        for calendar in range(len(open_shares)):
            _sum_cohorts(life, kind_of, tables, open_shares[calendar], part_f, cohorts, total)
            for lane in range(rows):
                for metric in range(METRIC_COUNT):
                    out[first_row + lane, metric, calendar] = total[metric * _LANES + lane]
        for lane in range(rows):
            most, least_biomass_t = settling[draws[lane], 0], settling[draws[lane], 1]
            follow_spawners(out[first_row + lane], most, least_biomass_t, hatching)


@kernel
def _aligned(size: int) -> Array:
    """An empty array that starts a cache line, so that no SIMD load or store straddles two."""
    spare = np.empty(size + _LINE)
    start = _LINE - np.int64(spare.ctypes.data) // spare.itemsize % _LINE
    return spare[start : start + size]


@inner
def _fill_draws(
    life: LifeTable, hatchlings: Array, prices: Array, fishing: Fishing, draws: Ints, tables: _Tables
) -> None:
    """Lay those draws' values side by side, and hatch their cohorts."""
    seasons, groups, ages, _ = tables.traits.shape
    for season in range(seasons):
        for group in range(groups):
            tables.first_fished[season, group] = ages
            for age in range(ages - 1, -1, -1):
                traits = tables.traits[season, group, age]
                for lane in range(_LANES):
                    draw = draws[lane]
                    at = draw, season, group, age
                    kept = share_kept(fishing, draw, life.weight_g[at])
                    natural_z = natural_mortality_at(life.natural_mortality, at) + life.spawning_rate[at]
                    traits[_NATURAL_Z + lane] = natural_z
                    traits[_SELECTIVITY + lane] = life.selectivity[at]
                    traits[_KEPT + lane] = kept
                    traits[_DISCARD_MORTALITY + lane] = life.discard_mortality[draw]
                    traits[_WEIGHT_T + lane] = life.weight_g[at] * 1e-6
                    traits[_VALUE_EACH + lane] = life.value_each[at]
                    traits[_SPAWNERS_EACH + lane] = life.spawners_each[at]
                    if life.selectivity[at] * (kept + life.discard_mortality[draw]) > 0:
                        tables.first_fished[season, group] = age
    for month in range(12):
        column = month % fishing.open_f.shape[1]
        for lane in range(_LANES):
            draw = draws[lane]
            tables.f[_CLOSED, month, lane] = fishing.closed_f[draw, column]
            tables.f[_OPEN, month, lane] = fishing.open_f[draw, column]
            tables.prices[month, lane] = prices[draw, month]
            for group in range(groups):
                newborn = tables.open_life[month, group, 0]
                newborn[_ALIVE + lane] = hatchlings[draw, month] * life.group_share[draw, group]
                for metric in range(METRIC_COUNT):
                    newborn[metric * _LANES + lane] = 0.0


@inner
def _fill_open_lives(life: LifeTable, kind_of: Ints, tables: _Tables) -> None:
    _, groups, ages, _ = tables.traits.shape
    for hatched in range(12):
        kind, season = kind_of[hatched], life.season_of_month[hatched]
        is_new_kind = True
        for earlier in range(hatched):
            is_new_kind &= kind_of[earlier] != kind
        for group in range(groups):
            for age in range(ages):
                month = (hatched + age) % 12
                for status in range(2 if is_new_kind else 0):
                    each = tables.per_animal[status, kind, group, age]
                    traits, f_month = tables.traits[season, group, age], tables.f[status, month]
                    for lane in range(_LANES):
                        _put(_month_of_one(life, traits, f_month[lane], lane), lane, each)
                so_far, older = (
                    tables.open_life[hatched, group, age],
                    tables.open_life[hatched, group, age + 1],
                )
                each = tables.per_animal[_OPEN, kind, group, age]
                _live_a_month(so_far, each, tables.prices[month], life.counted_months[month], older)


@inner
def _fill_open_rests(life: LifeTable, kind_of: Ints, tables: _Tables) -> None:
    _, groups, ages, _ = tables.traits.shape
    for hatched in range(12):
        for group in range(groups):
            tables.open_rest[hatched, group, ages] = 0.0
            for age in range(ages - 1, -1, -1):
                month = (hatched + age) % 12
                price, counted = tables.prices[month], 1.0 if life.counted_months[month] else 0.0
                each = tables.per_animal[_OPEN, kind_of[hatched], group, age]
                rest, later = tables.open_rest[hatched, group, age], tables.open_rest[hatched, group, age + 1]
                for lane in range(_LANES):
                    yield_t, value, spawners, biomass_t, survival = _in_lane(each, lane)
                    rest[_YIELD + lane] = yield_t + survival * later[_YIELD + lane]
                    rest[_VALUE + lane] = value * price[lane] + survival * later[_VALUE + lane]
                    rest[_SPAWNERS + lane] = spawners * counted + survival * later[_SPAWNERS + lane]
                    rest[_BIOMASS + lane] = biomass_t * counted + survival * later[_BIOMASS + lane]


@inner
def _sum_cohorts(
    life: LifeTable,
    kind_of: Ints,
    tables: _Tables,
    open_share: Array,
    part_f: Array,
    cohorts: Array,
    total: Array,
) -> None:
    """One calendar's ``total``. The two arrays before it are working space."""
    _, groups, ages, _ = tables.traits.shape
    for month in range(12):
        if 0 < open_share[month] < 1:
            share, open_f, closed_f = open_share[month], tables.f[_OPEN, month], tables.f[_CLOSED, month]
            for lane in range(_LANES):
                part_f[month, lane] = _mean_f(share, open_f[lane], closed_f[lane])
    for place in range(_ALIVE):
        total[place] = 0.0
    for hatched in range(12):
        kind, season = kind_of[hatched], life.season_of_month[hatched]
        end = ages
        while end > 0 and open_share[(hatched + end - 1) % 12] == 1:
            end -= 1
        for group in range(groups):
            start = min(tables.first_fished[season, group], end)
            while start < end and open_share[(hatched + start) % 12] == 1:
                start += 1
            so_far = tables.open_life[hatched, group, start]
            for age in range(start, end):
                month = (hatched + age) % 12
                price, is_counted = tables.prices[month], life.counted_months[month]
                # The two take turns, since a loop that writes where it reads would not compile to SIMD.
                older = cohorts[age % 2]
                if 0 < open_share[month] < 1:
                    traits, f_month = tables.traits[season, group, age], part_f[month]
                    for lane in range(_LANES):
                        of_one = _month_of_one(life, traits, f_month[lane], lane)
                        _live(so_far, of_one, price[lane], is_counted, lane, older)
                else:
                    each = tables.per_animal[_OPEN if open_share[month] else _CLOSED, kind, group, age]
                    _live_a_month(so_far, each, price, is_counted, older)
                so_far = older
            rest = tables.open_rest[hatched, group, end]
            for lane in range(_LANES):
                yield_t, value, spawners, biomass_t, number = _in_lane(so_far, lane)
                total[_YIELD + lane] += yield_t + number * rest[_YIELD + lane]
                total[_VALUE + lane] += value + number * rest[_VALUE + lane]
                total[_SPAWNERS + lane] += spawners + number * rest[_SPAWNERS + lane]
                total[_BIOMASS + lane] += biomass_t + number * rest[_BIOMASS + lane]


@inner
def _month_of_one(life: LifeTable, traits: Array, f_month: float, lane: int) -> _OfOne:
    landed, discarded = fishing_rates(
        f_month, traits[_SELECTIVITY + lane], traits[_KEPT + lane], traits[_DISCARD_MORTALITY + lane]
    )
    survival, exposure = baranov(traits[_NATURAL_Z + lane] + landed + discarded, life.survivors_accounting)
    catch = exposure * landed
    spawners = traits[_SPAWNERS_EACH + lane] * (1.0 if life.census else exposure)
    weight_t = traits[_WEIGHT_T + lane]
    return catch * weight_t, catch * traits[_VALUE_EACH + lane], spawners, spawners * weight_t, survival


@inner
def _in_lane(state: Array, lane: int) -> _OfOne:
    return (
        state[_YIELD + lane],
        state[_VALUE + lane],
        state[_SPAWNERS + lane],
        state[_BIOMASS + lane],
        state[_ALIVE + lane],
    )


@inner
def _put(values: _OfOne, lane: int, out: Array) -> None:
    out[_YIELD + lane], out[_VALUE + lane], out[_SPAWNERS + lane], out[_BIOMASS + lane] = values[:4]
    out[_ALIVE + lane] = values[4]


@inner
def _live(cohort: Array, of_one: _OfOne, price: float, is_counted: bool, lane: int, out: Array) -> None:
    """The cohort a month older: its gains with the month's added, and its survivors."""
    yield_t, value, spawners, biomass_t, survival = of_one
    number = cohort[_ALIVE + lane]
    counted = number * (1.0 if is_counted else 0.0)
    out[_YIELD + lane] = cohort[_YIELD + lane] + number * yield_t
    out[_VALUE + lane] = cohort[_VALUE + lane] + number * price * value
    out[_SPAWNERS + lane] = cohort[_SPAWNERS + lane] + counted * spawners
    out[_BIOMASS + lane] = cohort[_BIOMASS + lane] + counted * biomass_t
    out[_ALIVE + lane] = number * survival


@inner
def _live_a_month(cohort: Array, per_animal: Array, price: Array, is_counted: bool, out: Array) -> None:
    for lane in range(_LANES):
        _live(cohort, _in_lane(per_animal, lane), price[lane], is_counted, lane, out)
