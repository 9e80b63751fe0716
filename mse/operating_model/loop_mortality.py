"""A month's mortality in the closed loop, and the F that lands a quota. ``i`` is the replicate."""

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.compiled import inner, kernel
from mse.operating_model.catch_equation import baranov
from mse.operating_model.loop_layout import (
    EXPOSURE,
    SURVIVAL,
    TOTAL_Z,
    AgeClasses,
    FishingPlan,
    GearAtAge,
    Mortality,
    Population,
)

_TOLERANCE = 1e-11
_MOST_STEPS = 500
_U, _U_SLOPE = range(2)
"""The rows of ``sums``. ``choose_f`` defines U."""


@kernel
def unfished_survival(natural_rate: Array, survivors_accounting: bool) -> Array:
    """Survival and exposure without fishing, as ``AgeClasses.unfished`` holds them."""
    out = np.empty((natural_rate.shape[0], 2, natural_rate.shape[1]))
    for age_class in range(len(out)):
        _set_survival(natural_rate[age_class], survivors_accounting, out[age_class])
    return out


@inner
def _set_survival(z: Array, survivors_accounting: bool, out: Array) -> None:
    survival = out[SURVIVAL]
    exposure = out[EXPOSURE]
    for i in range(len(z)):
        survival[i], exposure[i] = baranov(z[i], survivors_accounting)


@inner
def update_mortality(
    classes: AgeClasses, gear: GearAtAge, mortality: Mortality, alive: Ints, f: Array
) -> bool:
    """Bring ``mortality`` up to date for ``f[métier]``, and say whether there is any fishing."""
    metiers, replicates = f.shape
    fished = 0
    changed = 0
    for metier in range(metiers):
        for i in range(replicates):
            fished += f[metier, i] > 0
            changed += f[metier, i] != mortality.f[metier, i]
    if not fished:
        return False
    if changed:
        for age_class in range(len(mortality.up_to_date)):
            mortality.up_to_date[age_class] = False
        for metier in range(metiers):
            for i in range(replicates):
                mortality.f[metier, i] = f[metier, i]
    for age_class in alive:
        if gear.kills[age_class] and not mortality.up_to_date[age_class]:
            z = mortality.fished[age_class, TOTAL_Z]
            for metier in range(metiers):
                so_far = z if metier else classes.natural_rate[age_class]
                f_month = f[metier]
                killed = gear.killed[metier, age_class]
                for i in range(len(z)):
                    z[i] = so_far[i] + f_month[i] * killed[i]
            _set_survival(z, classes.survivors_accounting, mortality.fished[age_class])
            mortality.up_to_date[age_class] = True
    return True


@kernel
def choose_f(
    classes: AgeClasses,
    gear: GearAtAge,
    population: Population,
    mortality: Mortality,
    alive: Ints,
    plan: FishingPlan,
    step: int,
) -> Array:
    """Each métier's F. A pool under quota uses the share ``x`` of its greatest F that lands its target.

    This solves Baranov's catch equation for F. Landings are ``x·U(x)``, and ``1/U`` is nearly straight, so
    Newton's method on ``x = target/U`` takes few steps. A replicate stops moving once it has settled, whatever
    the others do.
    """
    quota_share = plan.quota_share[step]
    if quota_share.max() < 0:
        return plan.f_month[step]
    most_f = plan.f_month[step] * plan.legal_share[step]
    illegal_f = plan.f_month[step] * (1 - plan.legal_share[step])
    pools, replicates = quota_share.shape
    f = np.empty_like(most_f)
    x = np.empty_like(quota_share)
    sums = np.empty((2, pools, replicates))
    target_t = quota_share * plan.quota_left_t
    _sum_landings(
        classes, gear, population, mortality, alive, plan=plan, most_f=most_f, dying=False, sums=sums
    )
    for pool in range(pools):
        for i in range(replicates):
            if target_t[pool, i] > 0 and sums[_U, pool, i] > 0:
                x[pool, i] = min(target_t[pool, i] / sums[_U, pool, i], 1.0)
            else:
                # Without a quota all the F is used. With one, nobody goes to sea when there is nothing to land.
                x[pool, i] = 1.0 if quota_share[pool, i] < 0 else 0.0
                target_t[pool, i] = 0.0

    moving = np.empty(replicates, np.bool_)
    for _ in range(_MOST_STEPS):
        for metier in range(len(most_f)):
            share = x[plan.pool_of[metier]]
            for i in range(replicates):
                f[metier, i] = share[i] * most_f[metier, i] + illegal_f[metier, i]
        if not update_mortality(classes, gear, mortality, alive, f):
            break
        _sum_landings(
            classes, gear, population, mortality, alive, plan=plan, most_f=most_f, dying=True, sums=sums
        )
        if not _newton_step(x, target_t, sums, moving):
            break
    return f


@inner
def _sum_landings(
    classes: AgeClasses,
    gear: GearAtAge,
    population: Population,
    mortality: Mortality,
    alive: Ints,
    plan: FishingPlan,
    most_f: Array,
    dying: bool,
    sums: Array,
) -> None:
    """Each pool's U and its slope; or, unless ``dying``, the U that it would have if nothing died."""
    for pool in range(sums.shape[1]):
        for i in range(sums.shape[2]):
            sums[_U, pool, i] = 0.0
            sums[_U_SLOPE, pool, i] = 0.0
    for metier, pool in enumerate(plan.pool_of):
        u = sums[_U, pool]
        slope = sums[_U_SLOPE, pool]
        f = most_f[metier]
        for age_class in alive:
            if not gear.lands[metier, age_class]:
                continue
            numbers = population.numbers[age_class]
            weight_t = classes.weight_t[age_class]
            landed = gear.landed[metier, age_class]
            if not dying:
                for i in range(len(u)):
                    u[i] += numbers[i] * weight_t[i] * landed[i] * f[i]
                continue
            survival = mortality.fished[age_class, SURVIVAL]
            exposure = mortality.fished[age_class, EXPOSURE]
            z = mortality.fished[age_class, TOTAL_Z]
            killed = gear.killed[metier, age_class]
            for i in range(len(u)):
                reach_t = numbers[i] * weight_t[i] * landed[i] * f[i]
                u[i] += reach_t * exposure[i]
                # Exact for a pool of one métier. For more it is too flat, which only slows the approach.
                slope[i] += reach_t * f[i] * killed[i] * (survival[i] - exposure[i]) / (z[i] + 1e-12)


@inner
def _newton_step(x: Array, target_t: Array, sums: Array, moving: Flags) -> bool:
    """Move ``x`` in the replicates where any pool is still off its target, and say whether there are any."""
    pools, replicates = x.shape
    for i in range(replicates):
        moving[i] = False
    for pool in range(pools):
        for i in range(replicates):
            u = sums[_U, pool, i]
            current = x[pool, i]
            target = target_t[pool, i]
            gradient = u * u + target * sums[_U_SLOPE, pool, i]
            newton = current - u * (current * u - target) / gradient
            better = min(max(newton, current / 10), 1.0) if gradient > 0 else 1.0
            better = better if target > 0 else current
            sums[_U, pool, i] = better  # U has been used, so its row can hold the next x.
            moving[i] |= abs(better - current) > _TOLERANCE * current
    any_moving = False
    for pool in range(pools):
        for i in range(replicates):
            x[pool, i] = sums[_U, pool, i] if moving[i] else x[pool, i]
            any_moving |= moving[i]
    return any_moving
