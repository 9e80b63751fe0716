"""The inner loops of ``grid_kernel``, whose docstring explains kinds, halves, patterns and terms."""

from mse.core.arrays import Array, Flags, Ints
from mse.core.compiled import inner
from mse.operating_model.catch_equation import baranov, fishing_rates, natural_mortality_at
from mse.operating_model.grid_layout import Fishing, share_kept
from mse.operating_model.life_layout import (
    BIOMASS_METRIC,
    METRICS,
    SPAWNERS_METRIC,
    VALUE_METRIC,
    YIELD_METRIC,
    LifeTable,
)

METRIC_COUNT = len(METRICS)
UNROLL = 4
"""How many terms ``sum_products`` adds at a time."""

_SURVIVAL = METRIC_COUNT
"""In ``per_animal``, survival comes after the metrics."""
_CLOSED, _OPEN = range(2)


@inner
def fill_per_animal(
    life: LifeTable, draw: int, fishing: Fishing, per_animal: Array, first_fished: Ints
) -> None:
    """What one animal gives in a month, and its chance to survive it.

    Fills ``per_animal[kind, group, age, closed or open, metric]``, and ``first_fished[kind, group]`` with the
    first age that fishing kills.
    """
    kinds, groups, ages, _, _ = per_animal.shape
    by_month = fishing.open_f.shape[1] > 1
    for kind in range(kinds):
        season = life.season_of_month[kind] if by_month else kind
        for group in range(groups):
            first_fished[kind, group] = ages
            for age in range(ages):
                at = draw, season, group, age
                weight_g = life.weight_g[at]
                kept = share_kept(fishing, draw, weight_g)
                column = (kind + age) % 12 if by_month else 0
                z = natural_mortality_at(life.natural_mortality, at) + life.spawning_rate[at]
                unfished = baranov(z, life.survivors_accounting)
                for status in (_CLOSED, _OPEN):
                    landed, discarded = fishing_rates(
                        fishing.open_f[draw, column] if status == _OPEN else fishing.closed_f[draw, column],
                        life.selectivity[at],
                        kept,
                        life.discard_mortality[draw],
                    )
                    survival, exposure = unfished
                    if landed + discarded > 0:
                        first_fished[kind, group] = min(age, first_fished[kind, group])
                        survival, exposure = baranov(z + landed + discarded, life.survivors_accounting)
                    catch = exposure * landed
                    per_animal[kind, group, age, status, YIELD_METRIC] = catch * weight_g * 1e-6
                    per_animal[kind, group, age, status, VALUE_METRIC] = catch * life.value_each[at]
                    spawners = life.spawners_each[at] * (1.0 if life.census else exposure)
                    per_animal[kind, group, age, status, SPAWNERS_METRIC] = spawners
                    per_animal[kind, group, age, status, BIOMASS_METRIC] = spawners * weight_g * 1e-6
                    per_animal[kind, group, age, status, _SURVIVAL] = survival


@inner
def fill_terms(
    life: LifeTable,
    hatchlings: Array,
    prices: Array,
    draw: int,
    by_month: bool,
    per_animal: Array,
    first_fished: Ints,
    is_open: Flags,
    patterns: Ints,
    alive: Array,
    gained: Array,
    terms: Array,
) -> int:
    """Follow each cohort, and write the two factors of each term to ``terms[half, metric, term, pattern]``.

    Terms 0 and 1 collect all that depends on the first half-year alone, and on the second alone. ``alive`` and
    ``gained`` are working space. Returns the number of terms, padded with zeros to a multiple of ``UNROLL``.
    """
    _, groups, ages, _, _ = per_animal.shape
    width = alive.shape[1]
    for half in range(2):
        for metric in range(METRIC_COUNT):
            for pattern in range(width):
                terms[half, metric, half, pattern] = 0.0
                terms[half, metric, 1 - half, pattern] = 1.0
    used = 2
    # Those that spawn before fishing reaches them are the same under every calendar.
    early_spawners = 0.0
    early_biomass_t = 0.0

    for hatched in range(12):
        kind = hatched if by_month else life.season_of_month[hatched]
        for group in range(groups):
            number = hatchlings[draw, hatched] * life.group_share[draw, group]
            if number == 0:
                continue
            start = first_fished[kind, group]
            for age in range(start):
                counted = number if life.counted_months[(hatched + age) % 12] else 0.0
                early_spawners += counted * per_animal[kind, group, age, _CLOSED, SPAWNERS_METRIC]
                early_biomass_t += counted * per_animal[kind, group, age, _CLOSED, BIOMASS_METRIC]
                number *= per_animal[kind, group, age, _CLOSED, _SURVIVAL]

            half = (hatched + start) % 12 // 6
            for pattern in range(width):
                alive[half, pattern] = number
                alive[1 - half, pattern] = 1.0
            age = start
            while age < ages:
                month = (hatched + age) % 12
                half = month // 6
                months = min(6 - month % 6, ages - age)
                live_through_half(
                    per_animal,
                    prices,
                    kind=kind,
                    group=group,
                    first_age=age,
                    first_month=month,
                    months=months,
                    counted_months=life.counted_months,
                    is_open=is_open,
                    patterns=patterns[half],
                    alive=alive,
                    gained=gained,
                )
                for metric in range(METRIC_COUNT):
                    if age == start:
                        for pattern in range(patterns[half]):
                            terms[half, metric, half, pattern] += gained[metric, pattern]
                    else:
                        for pattern in range(width):
                            terms[half, metric, used, pattern] = gained[metric, pattern]
                            terms[1 - half, metric, used, pattern] = alive[1 - half, pattern]
                if age > start:
                    used += 1
                age += months

    for pattern in range(width):
        terms[0, SPAWNERS_METRIC, 0, pattern] += early_spawners
        terms[0, BIOMASS_METRIC, 0, pattern] += early_biomass_t
    while used % UNROLL:
        terms[:, :, used] = 0.0
        used += 1
    return used


@inner
def live_through_half(
    per_animal: Array,
    prices: Array,
    kind: int,
    group: int,
    first_age: int,
    first_month: int,
    months: int,
    counted_months: Flags,
    is_open: Flags,
    patterns: int,
    alive: Array,
    gained: Array,
) -> None:
    """Take a cohort through consecutive months of one half-year, under each of its patterns."""
    half = first_month // 6
    for metric in range(METRIC_COUNT):
        for pattern in range(patterns):
            gained[metric, pattern] = 0.0
    for step in range(months):
        age = first_age + step
        month = first_month + step
        closed_yield_t = per_animal[kind, group, age, _CLOSED, YIELD_METRIC]
        open_yield_t = per_animal[kind, group, age, _OPEN, YIELD_METRIC]
        closed_value = per_animal[kind, group, age, _CLOSED, VALUE_METRIC] * prices[month]
        open_value = per_animal[kind, group, age, _OPEN, VALUE_METRIC] * prices[month]
        closed_spawners = per_animal[kind, group, age, _CLOSED, SPAWNERS_METRIC]
        open_spawners = per_animal[kind, group, age, _OPEN, SPAWNERS_METRIC]
        closed_biomass_t = per_animal[kind, group, age, _CLOSED, BIOMASS_METRIC]
        open_biomass_t = per_animal[kind, group, age, _OPEN, BIOMASS_METRIC]
        closed_survival = per_animal[kind, group, age, _CLOSED, _SURVIVAL]
        open_survival = per_animal[kind, group, age, _OPEN, _SURVIVAL]
        if not counted_months[month]:
            closed_spawners = open_spawners = closed_biomass_t = open_biomass_t = 0.0
        for pattern in range(patterns):
            fished = is_open[month, pattern]
            number = alive[half, pattern]
            gained[YIELD_METRIC, pattern] += number * (open_yield_t if fished else closed_yield_t)
            gained[VALUE_METRIC, pattern] += number * (open_value if fished else closed_value)
            gained[SPAWNERS_METRIC, pattern] += number * (open_spawners if fished else closed_spawners)
            gained[BIOMASS_METRIC, pattern] += number * (open_biomass_t if fished else closed_biomass_t)
            alive[half, pattern] = number * (open_survival if fished else closed_survival)


@inner
def sum_products(first: Array, second: Array, used: int, sums: Array) -> None:
    """``sums[j, i] = Σ first[term, i] · second[term, j]``, in an order that never varies, unlike BLAS."""
    for j in range(sums.shape[0]):
        for i in range(sums.shape[1]):
            sums[j, i] = 0.0
        for block in range(used // UNROLL):
            term = block * UNROLL
            a = second[term, j]
            b = second[term + 1, j]
            c = second[term + 2, j]
            d = second[term + 3, j]
            for i in range(sums.shape[1]):
                total = sums[j, i] + a * first[term, i] + b * first[term + 1, i]
                sums[j, i] = total + c * first[term + 2, i] + d * first[term + 3, i]
