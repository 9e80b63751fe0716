"""Equilibrium results of many closure calendars at one minimum size and one level of fishing.

Where the fleet keeps the rules, it gives the numbers of ``numpy_model.yearly_results``. Two ideas make it fast.

1. At a given size and F, an age is either open or closed, so its exponentials are taken once for each
   kind of cohort. A kind is a season of hatching or, where F differs by month, a month of hatching.
2. A calendar is a pattern for January–June and one for July–December: at most 64 of each. While a
   cohort lives through one half-year, what it yields is (a function of that half's pattern) × (its
   survival through the other half's months so far). So each half is worked out for its own
   patterns alone, and a calendar's result is a short sum of such products, called terms.

Every inner loop runs over the patterns of a half-year, with no branch, and compiles to SIMD.
``grid_terms`` holds those loops.
"""

import math

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.calendars import HalfYears
from mse.core.compiled import kernel
from mse.core.threads import in_parallel, slices
from mse.operating_model.grid_layout import Fishing
from mse.operating_model.grid_steepness import follow_spawners
from mse.operating_model.grid_terms import METRIC_COUNT, UNROLL, fill_per_animal, fill_terms, sum_products
from mse.operating_model.life_layout import LifeTable

_FEWEST_DRAWS_A_THREAD = 64


def evaluate(
    life: LifeTable,
    hatchlings: Array,
    *,
    prices: Array,
    fishing: Fishing,
    calendars: Ints,
    settling: Array | None = None,
    out: Array | None = None,
    threads: int = 1,
) -> Array:
    """A year's yield, value and spawners at equilibrium, under each closure calendar.

    Parameters
    ----------
    life : LifeTable
        The stock, in each draw.
    hatchlings : array (draw, 12)
        The animals that hatch in each calendar month.
    prices : array (draw, 12)
        Each month's price over the list price.
    fishing : Fishing
        Fishing mortality in an open month and in a closed one, and which animals are kept.
    calendars : array (calendar,)
        Each calendar's ``month_bits``. A month that is partly closed has its mean F in ``fishing``.
    settling : array (draw, 2), optional
        How hatching answers to spawners, from ``grid_steepness.settling_curve``. Left out, it does not.
    out : array (draw, metric, calendar), optional
        Where to write. Any metrics after the first four are left alone.
    threads : int
        The results do not depend on it.

    Returns
    -------
    array (draw, metric, calendar)
        In the order of ``life_layout.METRICS``.
    """
    draws = len(hatchlings)
    results = np.empty((draws, METRIC_COUNT, len(calendars))) if out is None else out
    half_years = HalfYears.of(calendars)
    curve = np.zeros((draws, 2)) if settling is None else settling

    def work(part: slice) -> None:
        _evaluate_calendars(
            life,
            hatchlings,
            prices=prices,
            fishing=fishing,
            is_open=half_years.is_open,
            patterns=half_years.patterns,
            pattern_of=half_years.pattern_of,
            settling=curve,
            first_draw=part.start,
            out=results[part],
        )

    draws_a_thread = max(_FEWEST_DRAWS_A_THREAD, math.ceil(draws / threads))
    in_parallel(work, slices(draws, draws_a_thread), threads)
    return results


@kernel
def _evaluate_calendars(
    life: LifeTable,
    hatchlings: Array,
    prices: Array,
    fishing: Fishing,
    is_open: Flags,
    patterns: Ints,
    pattern_of: Ints,
    settling: Array,
    first_draw: int,
    out: Array,
) -> None:
    """Fill ``out[draw, metric, calendar]`` for the draws from ``first_draw`` on."""
    _, seasons, groups, ages = life.weight_g.shape
    width = is_open.shape[1]
    most_terms = 2 + 12 * groups * (ages // 6 + 2) + UNROLL
    by_month = fishing.open_f.shape[1] > 1
    kinds = 12 if by_month else seasons
    per_animal = np.empty((kinds, groups, ages, 2, METRIC_COUNT + 1))
    first_fished = np.empty((kinds, groups), np.int64)
    terms = np.empty((2, METRIC_COUNT, most_terms, width))
    alive = np.empty((2, width))
    gained = np.empty((METRIC_COUNT, width))
    sums = np.empty((patterns[1], patterns[0]))
    hatching = np.empty(out.shape[2])

    for row in range(out.shape[0]):
        draw = first_draw + row
        fill_per_animal(life, draw, fishing, per_animal, first_fished=first_fished)
        used = fill_terms(
            life,
            hatchlings,
            prices=prices[draw],
            draw=draw,
            by_month=by_month,
            per_animal=per_animal,
            first_fished=first_fished,
            is_open=is_open,
            patterns=patterns,
            alive=alive,
            gained=gained,
            terms=terms,
        )
        for metric in range(METRIC_COUNT):
            sum_products(terms[0, metric], terms[1, metric], used, sums)
            for calendar in range(out.shape[2]):
                # An unsigned index needs no test for a negative one.
                first = np.uint64(pattern_of[0, calendar])
                second = np.uint64(pattern_of[1, calendar])
                out[row, metric, calendar] = sums[second, first]
        follow_spawners(out[row], settling[draw, 0], settling[draw, 1], hatching)
