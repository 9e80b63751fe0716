"""Scale a scenario's hatching so that it gives an assessment's numbers, and write it into the scenario."""

from typing import NamedTuple

import numpy as np

from mse.assessment.conditioning.changes import Changes
from mse.assessment.conditioning.task import ConditioningTask
from mse.core.arrays import Array
from mse.core.notes import detail
from mse.core.streams import mean_one_lognormal, normals
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model import numpy_model
from mse.operating_model.effort_limits import effort_multiplier
from mse.operating_model.life_table import life_table

_LEAST_SEASONS_FOR_A_SPREAD = 3


class PerHatchling(NamedTuple):
    """What one hatchling of each month gives under a policy, as ``[row, month of hatching, calendar month]``."""

    legal: Array
    """Alive and of legal size as the month starts."""
    newly_legal: Array
    """Those of them that were too small a month before."""
    newly_legal_months: Array
    """The sum of their ages."""
    year_old_t: Array
    """The weight of those that are at least a year old."""
    catch_n: Array
    catch_t: Array


def per_hatchling(draws: Draws, policy: Policy, f_month: float | Array) -> PerHatchling:
    """Follow one hatchling of each month through its life, under the policy's size and closure and that F."""
    cohorts = numpy_model.cohorts_of(life_table(draws), np.ones((draws.count, 12)))
    f_month = f_month * effort_multiplier(draws.scenario, policy.measures) * np.ones((draws.count, 1))
    numbers = numpy_model.numbers_at_age(
        cohorts, policy.min_weight_g, policy.calendar, f_month, policy.heaviest_g
    )
    # These are [row, month of hatching, group, age].
    alive = np.concatenate([cohorts.hatchlings, numbers.alive_after[..., :-1]], axis=-1)
    weight_t = cohorts.weight_g / 1e6
    is_legal = cohorts.weight_g >= policy.min_weight_g
    is_newly_legal = is_legal & (np.cumsum(is_legal, axis=-1) == 1)

    ages = np.arange(alive.shape[-1])
    falls_in_month = numpy_model.calendar_month_at_age(len(ages))[..., None] == np.arange(12)

    def by_calendar_month(by_age: Array) -> Array:
        return np.einsum("dha,ham->dhm", by_age.sum(axis=2), falls_in_month)

    return PerHatchling(
        legal=by_calendar_month(alive * is_legal),
        newly_legal=by_calendar_month(alive * is_newly_legal),
        newly_legal_months=by_calendar_month(alive * is_newly_legal * ages),
        year_old_t=by_calendar_month(alive * weight_t * (ages >= 12)),
        catch_n=by_calendar_month(numbers.landed),
        catch_t=by_calendar_month(numbers.landed * weight_t),
    )


def scale_to(hatchlings: Array, each_gives: Array, target: Array) -> Array:
    """``hatchlings[row, month]`` scaled so that together they give ``target[row]``; NaN where they give nothing."""
    total = (hatchlings * each_gives).sum(axis=1)
    factor = np.divide(target, total, out=np.full(len(total), np.nan), where=total > 0)
    return hatchlings * factor[:, None]


def scale_pulses(hatchlings: Array, at_opening: Array, later: Array, opening: Array, second: Array) -> Array:
    r"""Scale the hatching behind each of two pulses of recruits, so that both have their numbers.

    A month of hatching feeds the pulse to which it gives more animals. The two groups of months are multiplied by
    :math:`x_1` and :math:`x_2`, which solve

    .. math:: o_1 x_1 + o_2 x_2 = N_1, \qquad l_1 x_1 + l_2 x_2 = R

    where :math:`o` and :math:`l` are what a group gives at the opening, and later.

    Parameters
    ----------
    hatchlings : array (row, month)
        The pattern to scale.
    at_opening, later : array (row, month)
        What one hatchling gives: animals of legal size at the opening, and animals that reach it in the season.
    opening, second : array (row,)
        The numbers to meet, :math:`N_1` and :math:`R`.

    Returns
    -------
    array (row, month)
        Only ``opening`` is met where a factor would be negative, and so is 0, or where no month feeds a pulse.
    """
    feeds_second = later > at_opening
    first_group = hatchlings * ~feeds_second
    second_group = hatchlings * feeds_second
    first_at_opening = (first_group * at_opening).sum(axis=1)
    second_at_opening = (second_group * at_opening).sum(axis=1)
    first_later = (first_group * later).sum(axis=1)
    second_later = (second_group * later).sum(axis=1)
    determinant = first_at_opening * second_later - second_at_opening * first_later

    def by_cramers_rule(numerator: Array) -> Array:
        unscaled = np.ones(len(numerator))
        return np.divide(np.maximum(numerator, 0), determinant, out=unscaled, where=determinant > 0)[:, None]

    first_factor = by_cramers_rule(opening * second_later - second * second_at_opening)
    second_factor = by_cramers_rule(second * first_at_opening - opening * first_later)
    return scale_to(first_group * first_factor + second_group * second_factor, at_opening, opening)


def set_hatching(changes: Changes, hatchlings: Array) -> None:
    """Write hatchlings ``[row, month]`` as one level, and an index for each month and row."""
    level = float(f"{hatchlings.mean(axis=0).max():.3g}")
    changes.values["recruitment.hatchlings"] = level
    for month, by_row in enumerate(hatchlings.T, 1):
        changes.values[f"recruitment.upwelling.{month}"] = by_row / level if by_row.any() else 0


def set_recruitment(changes: Changes, task: ConditioningTask, hatchlings: Array, by_season: Array) -> Array:
    """Write the level of recruitment, and how it varies between years.

    Parameters
    ----------
    changes, task
        What to write into, and the scenario.
    hatchlings : array (row, month)
        Those of an average year.
    by_season : array (row, season)
        The assessed stock of each season, in any unit.

    Returns
    -------
    array (row,)
        A draw of one year's recruitment over the mean.
    """
    set_hatching(changes, hatchlings)
    if task.scenario.recruitment.curve:
        changes.values["recruitment.curve"] = None
        changes.notes.append(
            detail(
                "condition_curve_removed",
                "The stock–recruit curve was removed, since the fit sets the level of recruitment.",
            )
        )
    if by_season.shape[1] < _LEAST_SEASONS_FOR_A_SPREAD:
        changes.notes.append(
            detail(
                "condition_few_seasons",
                "So few seasons cannot show how years vary: they are taken as the mean, with the scenario's own "
                "spread.",
            )
        )
        return np.ones(len(hatchlings))
    cv = by_season.std(axis=1, ddof=1) / by_season.mean(axis=1)
    changes.values["recruitment.deviation_cv"] = cv
    changes.values["recruitment.upwelling_cv"] = 0
    return mean_one_lognormal(normals(task.seed, "condition", range(len(cv)))[:, 0], cv)
