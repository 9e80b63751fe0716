"""One policy's equilibrium landings, by month and by grade."""

import numpy as np

from mse.core.arrays import Array, Flags
from mse.core.compiled import inner, kernel
from mse.operating_model.catch_equation import baranov, fishing_rates, natural_mortality_at
from mse.operating_model.grid_layout import Fishing, share_kept
from mse.operating_model.life_layout import LifeTable


@kernel
def landings_t(life: LifeTable, hatchlings: Array, fishing: Fishing, is_open: Flags) -> Array:
    """Live tonnes ``[draw, month, grade]``, under a calendar's ``is_open``."""
    draws, seasons, groups, ages = life.weight_g.shape
    f_columns = fishing.open_f.shape[1]
    out = np.zeros((draws, 12, life.price_per_kg.shape[1]))
    numbers = np.empty(12)
    for draw in range(draws):
        for season in range(seasons):
            for group in range(groups):
                for hatched in range(12):
                    in_season = life.season_of_month[hatched] == season
                    numbers[hatched] = hatchlings[draw, hatched] * life.group_share[draw, group] * in_season
                for age in range(ages):
                    at = draw, season, group, age
                    kept = share_kept(fishing, draw, life.weight_g[at])
                    grade = life.grade[at]
                    # With one F for all months, these two serve all twelve cohorts.
                    if f_columns == 1:
                        if_open = _month_of_fishing(life, at, fishing.open_f[draw, 0], kept)
                        if_closed = _month_of_fishing(life, at, fishing.closed_f[draw, 0], kept)
                    for hatched in range(12):
                        month = (hatched + age) % 12
                        is_closed = not is_open[month]
                        if f_columns == 1:
                            survival, each_t = if_closed if is_closed else if_open
                        else:
                            f_month = (
                                fishing.closed_f[draw, month] if is_closed else fishing.open_f[draw, month]
                            )
                            survival, each_t = _month_of_fishing(life, at, f_month, kept)
                        out[draw, month, grade] += numbers[hatched] * each_t
                        numbers[hatched] *= survival
    return out


@inner
def _month_of_fishing(
    life: LifeTable, at: tuple[int, int, int, int], f_month: float, kept: float
) -> tuple[float, float]:
    """The survival of one animal at that place in the life table, and the tonnes of it that are landed."""
    draw = at[0]
    landed, discarded = fishing_rates(f_month, life.selectivity[at], kept, life.discard_mortality[draw])
    z = natural_mortality_at(life.natural_mortality, at) + life.spawning_rate[at]
    survival, exposure = baranov(z + landed + discarded, life.survivors_accounting)
    return survival, exposure * landed * life.weight_g[at] * 1e-6


@kernel
def months_with_landings(life: LifeTable, hatchlings: Array, fishing: Fishing) -> Flags:
    """``[draw, month]``: whether any animal that would be kept is on the grounds. F and closures do not matter."""
    draws, _, groups, ages = life.weight_g.shape
    out = np.zeros((draws, 12), np.bool_)
    for draw in range(draws):
        for month in range(12):
            # The oldest are the likeliest to be kept, so the search is mostly short.
            for age in range(ages - 1, -1, -1):
                hatched = (month - age) % 12
                for group in range(groups):
                    at = draw, life.season_of_month[hatched], group, age
                    caught = hatchlings[draw, hatched] * life.group_share[draw, group] * life.selectivity[at]
                    out[draw, month] |= (
                        caught * life.weight_g[at] * share_kept(fishing, draw, life.weight_g[at]) > 0
                    )
                if out[draw, month]:
                    break
    return out
