"""The closed loop in plain NumPy, over all replicates and cohorts at once: a baseline, and a check on the kernel.

It covers a constant F or a spread quota, exactly implemented, with recruitment from upwelling.
"""

import numpy as np

from mse.operating_model.implementation import QUOTA_CEILING_F


def plain_loop(om, start, policy, pattern=None):
    """Yearly yield, value and spawners as ``[metric, replicate, year]``. ``pattern`` spreads a quota."""
    life = om.life
    timeline = om.timeline
    count, _, _, ages = life.weight_g.shape

    def by_month(table):
        """The cohorts alive in each calendar month, as ``[replicate, group, age]``."""
        seasons = life.season_of_month[(np.arange(12)[:, None] - np.arange(ages)) % 12]
        return [np.take_along_axis(table, season[None, None, None, :], axis=1)[:, 0] for season in seasons]

    legal = life.weight_g >= policy.min_weight_g
    landed = life.selectivity * legal
    killed = landed + life.selectivity * ~legal * life.discard_mortality[:, None, None, None]
    natural = life.spawning_rate + life.natural_mortality + 1e-300
    tables = natural, killed, landed * life.weight_g / 1e6, landed * life.value_each, life.spawners_each
    tables = list(zip(*map(by_month, tables), strict=True))

    held = start.numbers.T * om.age_classes.alive[timeline.first_month - 1]
    numbers = by_month(held.reshape(life.weight_g.shape))[timeline.first_month - 1]
    out = np.zeros((3, count, timeline.years))
    for year in range(timeline.years):
        left_t = np.full(count, policy.rule.catch_t) if policy.rule else None
        for step, month in enumerate(timeline.calendar_months):
            natural, killed, landed_t, landed_value, spawning = tables[month]
            hatched = start.yearly_hatchlings * om.recruitment.share[12 * (timeline.past_years + year) + step]
            numbers[:, :, 0] = hatched[:, None] * life.group_share
            if month + 1 in policy.closed_months:
                f = np.zeros(count)
            elif left_t is None:
                f = np.full(count, policy.f_month)
            else:
                to_come = pattern[step:].sum(axis=0)
                share = np.divide(pattern[step], to_come, out=np.ones(count), where=to_come > 0)
                f = _solve(np.maximum(left_t, 0) * share, numbers * landed_t, natural, killed)
            z = natural + f[:, None, None] * killed
            dying = -np.expm1(-z)
            exposed = numbers * dying / z
            yield_t = f * (exposed * landed_t).sum(axis=(1, 2))
            out[0, :, year] += yield_t
            out[1, :, year] += f * (exposed * landed_value).sum(axis=(1, 2))
            if life.counted_months[month]:
                out[2, :, year] += ((numbers if life.census else exposed) * spawning).sum(axis=(1, 2))
            left_t = None if left_t is None else left_t - yield_t
            numbers[:, :, 1:] = (numbers * (1 - dying))[:, :, :-1]
    return out


def _solve(target_t, reach_t, natural, killed):
    """Newton's method from below, which is safe since catch is concave in F."""
    target_t = target_t * reach_t.any(axis=(1, 2))
    f = np.minimum(target_t / np.maximum(reach_t.sum(axis=(1, 2)), 1e-100), QUOTA_CEILING_F)
    for _ in range(100):
        fishing = f[:, None, None] * killed
        z = natural + fishing
        dying = -np.expm1(-z)
        exposure = dying / z
        catch_t = f * (reach_t * exposure).sum(axis=(1, 2))
        slope = (reach_t * (exposure + fishing * (1 - dying - exposure) / z)).sum(axis=(1, 2))
        last = f
        f = np.minimum(f + (target_t - catch_t) / np.maximum(slope, 1e-100), QUOTA_CEILING_F)
        if (np.abs(f - last) <= 1e-6 * f).all():  # The next step would be under 1e-11.
            break
    return f
