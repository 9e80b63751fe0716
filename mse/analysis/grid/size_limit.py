"""What raising the minimum size does, and the price premium at which it would break even."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mse.core.arrays import Array
from mse.inputs.distributions import point_of
from mse.inputs.lengths import with_derived_weight
from mse.inputs.market import Market
from mse.inputs.policy import Policy, policy_name
from mse.operating_model.market import grade_of, stretch_prices
from mse.simulation.equilibrium import Equilibrium

PREMIUM_COLUMNS = ["min_weight_g", "large_grade", "small_grade", "premium", "break_even_premium", "pays"]

_PREMIUMS_SEARCHED = np.geomspace(0.1, 100, 61)


def larger_sizes(
    reference: Policy, sizes_g: Sequence[float], lengths_mm: Mapping[float, float] | None = None
) -> list[Policy]:
    """The reference at each larger size, with all else unchanged. ``lengths_mm`` names the sizes that are lengths."""
    if any(own.min_weight_g is not None for own in reference.segments.values()):
        # Those segments would keep their own sizes, so no result would be that of the size named.
        return []
    closure = reference.calendar.label
    further = reference.measures.label_after_size
    larger = []
    for size_g in sorted(set(sizes_g)):
        if reference.min_weight_g < size_g < reference.size_ceiling_g:
            length_mm = (lengths_mm or {}).get(size_g)
            name = policy_name(
                size_g, closure, reference.fixed_level, reference.by_effort, further, length_mm
            )
            policy = reference.model_copy(
                update={"name": name, "min_weight_g": size_g, "min_length_mm": length_mm}
            )
            larger.append(with_derived_weight(policy, size_g) if length_mm else policy)
    return larger


def premium_grades(market: Market, reference: Policy) -> tuple[int, int]:
    """Positions of the large and small grade: as named, or the heaviest and that of the minimum size."""
    if market.premium:
        return market.position(market.premium.large), market.position(market.premium.small)
    from_g = np.array([grade.from_g for grade in market.ascending()])
    gutted_g = np.array(reference.min_weight_g * point_of(market.gutted_ratio))
    return len(from_g) - 1, int(grade_of(gutted_g, from_g))


def break_even_premiums(stock: Equilibrium, policies: Sequence[Policy], reference: Policy) -> pd.DataFrame:
    """For each policy, the price ratio of the two grades at which its mean gain in value is zero.

    ``pays`` is ``above`` or ``below`` that ratio, or ``always`` or ``never`` among the ratios searched.
    The table is empty where the two grades cost the same, since no stretch then changes their ratio,
    and where value is more than landings at list prices.
    """
    market = stock.draws.scenario.market
    prices = stock.life.price_per_kg
    if stock.draws.scenario.fleet or market.varies:
        return pd.DataFrame(columns=PREMIUM_COLUMNS)
    large, small = premium_grades(market, reference)
    mean_prices = prices.mean(axis=0)
    if min(mean_prices[large], mean_prices[small]) <= 0 or np.isclose(mean_prices[large], mean_prices[small]):
        return pd.DataFrame(columns=PREMIUM_COLUMNS)
    premium = mean_prices[large] / mean_prices[small]
    names = [market.ascending()[position].name for position in (large, small)]

    gutted_ratio = stock.draws["market.gutted_ratio"][:, None]
    baseline_t = stock.landings_t(reference).sum(axis=1)
    rows = []
    for policy in policies:
        extra_t = (stock.landings_t(policy).sum(axis=1) - baseline_t) * gutted_ratio
        rows.append([policy.min_weight_g, *names, premium, *_break_even(extra_t, prices, small, premium)])
    return pd.DataFrame(rows, columns=PREMIUM_COLUMNS)


def _break_even(extra_t: Array, prices: Array, small: int, premium: float) -> tuple[float, str]:
    """``extra_t`` and ``prices`` are ``[draw, grade]``. Of several ratios, it gives that nearest today's."""
    if (prices == prices[0]).all():
        extra_t = extra_t.mean(axis=0, keepdims=True)
        prices = prices[:1]

    def pays_at(ratio: float) -> bool:
        # A steep enough stretch overflows; the infinite price still has the right sign, or none.
        with np.errstate(over="ignore", invalid="ignore"):
            stretched = stretch_prices(prices, small, np.log(ratio) / np.log(premium))
            return bool(np.sum(extra_t * stretched) > 0)

    pays = np.array([pays_at(ratio) for ratio in _PREMIUMS_SEARCHED])
    crossings = np.flatnonzero(pays[1:] != pays[:-1])
    if not len(crossings):
        return np.nan, "always" if pays[0] else "never"

    from scipy.optimize import bisect

    nearest = crossings[np.argmin(np.abs(np.log(_PREMIUMS_SEARCHED[crossings] / premium)))]
    low, high = _PREMIUMS_SEARCHED[nearest : nearest + 2]
    break_even = bisect(lambda ratio: 1 if pays_at(ratio) else -1, low, high)
    return float(break_even), "below" if pays[nearest] else "above"
