"""The monthly step of the closed loop: hatch, fish, die, age. ``loop_layout`` describes the arrays.

The replicate, ``i``, is every array's last axis, and every inner loop runs along it. So the loops compile to
SIMD, and no replicate's arithmetic depends on another's.
"""

import numpy as np

from mse.biology.steepness import relative_recruits
from mse.biology.stock_recruit import beverton_holt, hockey_stick, recruits, ricker, saila_lorda, shepherd
from mse.biology.yearly_map import EXTINCT
from mse.core.arrays import Array, Ints
from mse.core.compiled import allow_in_kernels, inner, kernel
from mse.operating_model.loop_layout import (
    AVAILABLE,
    BIOMASS_AFTER_T,
    CATCH_ROWS,
    DISCARDS_T,
    EXPOSURE,
    F_MONTH,
    HATCHED,
    NO_CURVE,
    SPAWNER_BIOMASS_T,
    SPAWNERS,
    SURVIVAL,
    UNDERSIZED_T,
    VALUE,
    YIELD_T,
    AgeClasses,
    FishingPlan,
    GearAtAge,
    MonthlyTruth,
    Mortality,
    Population,
    RecruitmentModel,
)
from mse.operating_model.loop_mortality import choose_f, update_mortality

allow_in_kernels(beverton_holt, hockey_stick, ricker, shepherd, saila_lorda)
_recruits = inner(recruits)
_relative_recruits = inner(relative_recruits)

_ROUNDING = 1e-9
"""A quota is used up when less than this share of the month's landings is left."""


@kernel
def advance(
    classes: AgeClasses,
    recruitment: RecruitmentModel,
    gear: GearAtAge,
    population: Population,
    mortality: Mortality,
    plan: FishingPlan,
    truth: MonthlyTruth,
    start: int,
    end: int,
) -> None:
    """Take every replicate through months ``start`` to ``end − 1`` of the run, and write them to ``truth``."""
    for now in range(start, end):
        month = (recruitment.first_month + now) % 12
        step = now % 12
        alive = np.flatnonzero(classes.alive[month])
        stock = truth.stock[now]
        _clear(stock)
        _hatch(classes, population, alive, _hatch_share(recruitment, truth, now), stock[HATCHED])

        f = choose_f(classes, gear, population, mortality, alive, plan=plan, step=step)
        fished = update_mortality(classes, gear, mortality, alive, f)
        for metier in range(len(f)):
            catch = truth.catch[now, metier]
            _clear(catch)
            if len(truth.graded_t):
                graded_t = truth.graded_t[step, metier]
                _grade(classes, gear, population, mortality, alive, metier=metier, f=f[metier], out=graded_t)
            if fished:
                _land(classes, gear, population, mortality, alive, metier=metier, f=f[metier], out=catch)
                _use_quota(plan, step, metier, f[metier], catch[YIELD_T])
        if fished and gear.kills_discards:
            _discard(classes, gear, population, mortality, alive, f=f, out=stock[DISCARDS_T])

        # Oldest first, so that each cohort moves into an age class that has been emptied.
        for age_class in alive[::-1]:
            is_fished = fished and gear.kills[age_class]
            shares = mortality.fished[age_class] if is_fished else classes.unfished[age_class]
            if classes.counted_months[month] and classes.spawns[age_class]:
                _count_spawners(classes, population, age_class, shares[EXPOSURE], stock)
            is_oldest = (age_class + 1) % classes.ages == 0
            if not is_oldest:
                _age(classes, population, age_class, shares[SURVIVAL], stock[BIOMASS_AFTER_T])
        _recruit(recruitment, population, stock[SPAWNERS], now)


@kernel
def landings_per_f(
    classes: AgeClasses,
    recruitment: RecruitmentModel,
    gear: GearAtAge,
    population: Population,
    mortality: Mortality,
    truth: MonthlyTruth,
    now: int,
    f: Array,
) -> Array:
    """What a unit of F would land this month if the métiers fished at ``f``, as ``[métier, F_MONTH…]``."""
    metiers, replicates = f.shape
    alive = np.flatnonzero(classes.alive[(recruitment.first_month + now) % 12])
    _hatch(classes, population, alive, _hatch_share(recruitment, truth, now), np.empty(replicates))
    update_mortality(classes, gear, mortality, alive, np.maximum(f, 1e-300))
    out = np.zeros((metiers, CATCH_ROWS, replicates))
    unit_f = np.ones(replicates)
    for metier in range(metiers):
        _land(classes, gear, population, mortality, alive, metier=metier, f=unit_f, out=out[metier])
    return out


@kernel
def _hatch_share(recruitment: RecruitmentModel, truth: MonthlyTruth, now: int) -> Array:
    """This month's share of the year's hatchlings. Under steepness it follows the last twelve months' spawners."""
    if not recruitment.has_steepness or now <= recruitment.counted_from:
        return recruitment.share[now]
    share = np.empty(len(recruitment.steepness))
    biomass_t = np.full(len(share), EXTINCT)
    # Replicates are the inner loop, so that it runs along memory.
    for month in range(now - 12, now):
        of_the_month_t = truth.stock[month, SPAWNER_BIOMASS_T]
        for i in range(len(share)):
            biomass_t[i] += of_the_month_t[i]
    for i in range(len(share)):
        depletion = biomass_t[i] / recruitment.unfished_biomass_t[i]
        over_unfished = _relative_recruits(depletion, recruitment.steepness[i])
        share[i] = recruitment.share[now, i] * over_unfished / recruitment.recruits_today[i]
    return share


@inner
def _clear(table: Array) -> None:
    for row in range(table.shape[0]):
        for i in range(table.shape[1]):
            table[row, i] = 0.0


@inner
def _hatch(classes: AgeClasses, population: Population, alive: Ints, share: Array, hatched: Array) -> None:
    for i in range(len(hatched)):
        hatched[i] = population.yearly_hatchlings[i] * share[i]
    for age_class in alive:
        if age_class % classes.ages == 0:
            numbers = population.numbers[age_class]
            group = age_class // classes.ages % len(classes.group_share)
            group_share = classes.group_share[group]
            for i in range(len(hatched)):
                numbers[i] = hatched[i] * group_share[i]


@inner
def _land(
    classes: AgeClasses,
    gear: GearAtAge,
    population: Population,
    mortality: Mortality,
    alive: Ints,
    metier: int,
    f: Array,
    out: Array,
) -> None:
    """One métier's catch, by Baranov's equation: F × numbers × exposure × the rate landed at an F of 1."""
    caught_per_f = out[F_MONTH]  # F's row is free until the end.
    available = out[AVAILABLE]
    for age_class in alive:
        if gear.lands[metier, age_class]:
            numbers = population.numbers[age_class]
            exposure = mortality.fished[age_class, EXPOSURE]
            landed = gear.landed[metier, age_class]
            for i in range(len(f)):
                caught_per_f[i] = numbers[i] * exposure[i] * landed[i]
                available[i] += caught_per_f[i]
            _add_product(out[YIELD_T], caught_per_f, classes.weight_t[age_class])
            _add_product(out[VALUE], caught_per_f, gear.value_each[metier, age_class])
            if gear.keeps_undersized:
                _add_product(out[UNDERSIZED_T], caught_per_f, gear.undersized_t[metier, age_class])
    for i in range(len(f)):
        out[F_MONTH, i] = f[i]
        out[YIELD_T, i] *= f[i]
        out[VALUE, i] *= f[i]
        out[UNDERSIZED_T, i] *= f[i]
        available[i] = available[i] if f[i] > 0 else 0.0


@inner
def _discard(
    classes: AgeClasses,
    gear: GearAtAge,
    population: Population,
    mortality: Mortality,
    alive: Ints,
    f: Array,
    out: Array,
) -> None:
    """The tonnes that all métiers kill and do not land, by Baranov's equation."""
    for age_class in alive:
        if gear.kills[age_class]:
            numbers = population.numbers[age_class]
            exposure = mortality.fished[age_class, EXPOSURE]
            weight_t = classes.weight_t[age_class]
            for metier in range(len(f)):
                f_month = f[metier]
                killed = gear.killed[metier, age_class]
                landed = gear.landed[metier, age_class]
                for i in range(len(out)):
                    out[i] += f_month[i] * (killed[i] - landed[i]) * numbers[i] * exposure[i] * weight_t[i]


@inner
def _grade(
    classes: AgeClasses,
    gear: GearAtAge,
    population: Population,
    mortality: Mortality,
    alive: Ints,
    metier: int,
    f: Array,
    out: Array,
) -> None:
    """One métier's landed tonnes, by market grade."""
    _clear(out)
    for age_class in alive:
        if gear.lands[metier, age_class]:
            for i in range(len(f)):
                if f[i] > 0:
                    exposed = population.numbers[age_class, i] * mortality.fished[age_class, EXPOSURE, i]
                    caught_per_f = exposed * gear.landed[metier, age_class, i]
                    grade = classes.grade[age_class, i]
                    out[grade, i] += f[i] * caught_per_f * classes.weight_t[age_class, i]


@inner
def _add_product(total: Array, first: Array, second: Array) -> None:
    for i in range(len(total)):
        total[i] += first[i] * second[i]


@inner
def _use_quota(plan: FishingPlan, step: int, metier: int, f: Array, landed_t: Array) -> None:
    pool = plan.pool_of[metier]
    left_t = plan.quota_left_t[pool]
    for i in range(len(left_t)):
        if plan.quota_share[step, pool, i] >= 0:
            illegal_f = plan.f_month[step, metier, i] * (1 - plan.legal_share[step, metier, i])
            legal = 1 - illegal_f / max(f[i], illegal_f) if illegal_f > 0 else 1.0
            rest_t = left_t[i] - legal * landed_t[i]
            left_t[i] = rest_t if rest_t > _ROUNDING * landed_t[i] else 0.0


@inner
def _count_spawners(
    classes: AgeClasses, population: Population, age_class: int, exposure: Array, stock: Array
) -> None:
    numbers = population.numbers[age_class]
    spawners_each = classes.spawners_each[age_class]
    weight_t = classes.weight_t[age_class]
    spawners = stock[SPAWNERS]
    biomass_t = stock[SPAWNER_BIOMASS_T]
    for i in range(len(numbers)):
        counted = numbers[i] * spawners_each[i] * (1.0 if classes.census else exposure[i])
        spawners[i] += counted
        biomass_t[i] += counted * weight_t[i]


@inner
def _age(
    classes: AgeClasses, population: Population, age_class: int, survival: Array, biomass_t: Array
) -> None:
    numbers = population.numbers[age_class]
    older = population.numbers[age_class + 1]
    for i in range(len(numbers)):
        older[i] = numbers[i] * survival[i]
    if classes.surveyed[age_class + 1]:
        _add_product(biomass_t, older, classes.surveyed_t[age_class + 1])


@inner
def _recruit(recruitment: RecruitmentModel, population: Population, spawners: Array, now: int) -> None:
    """Add up the year's spawners and, when it ends, turn them into next year's hatchlings."""
    if recruitment.curve == NO_CURVE:
        return
    total = population.spawners_so_far
    for i in range(len(total)):
        total[i] += spawners[i]
    if (recruitment.first_month + now) % 12 != recruitment.year_end_month:
        return
    for i in range(len(total)):
        if now >= recruitment.counted_from:
            hatchlings = _recruits(
                recruitment.curve,
                total[i] / recruitment.unit,
                recruitment.slope[i],
                recruitment.scale[i],
                recruitment.gamma[i],
            )
            hatchlings *= recruitment.unit * recruitment.hatchlings_per_recruit[i]
            population.yearly_hatchlings[i] = hatchlings if total[i] > EXTINCT else 0.0
        total[i] = 0.0
