"""From the F that a trip limit left, which is what data show, to the F that the fleet would apply without it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, ratio
from mse.core.calendars import Calendar
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model import numpy_model
from mse.operating_model.life_table import life_table
from mse.operating_model.trip_limit import share_landed

_FULLEST = 0.98
"""No trip's mean catch is taken to be nearer its limit than this, where the F without it has no bound."""


class TripLimit(NamedTuple):
    """Today's limit, and the trips that it acts on."""

    limit_kg: float
    trips: Array
    """From January, were each month open throughout."""
    cv: float


def assumed_cv_source() -> str:
    """The origin of a CV that nobody gave."""
    return tr("A usual spread between trips; give --trip-cv if it is known")


def require_catch_within_limit(catch_kg: Array, trips: Array, limit_kg: float) -> None:
    """Refuse a limit under which those trips could not have landed that catch. Both are by month, from January."""
    each_kg = np.divide(catch_kg, trips, out=np.zeros(12), where=trips > 0)
    if each_kg.max() >= limit_kg:
        message = tr(
            "the mean catch a trip in {month} is {catch:,.0f} kg, which a limit of {limit:g} kg does not allow. "
            "Check the limit and the trips. If the limit is newer than the data, leave it out and try it as a policy.",
            month=tr(MONTH_NAMES[int(each_kg.argmax())]),
            catch=each_kg.max(),
            limit=limit_kg,
        )
        raise InputError(f"--trip-limit: {message}")


def spread_over_months(trips: float | Sequence[float], effort: Array, closure: Calendar) -> Array:
    """Twelve trips as they are. One number is the mean of the open months, whose trips follow their ``effort``."""
    if isinstance(trips, Sequence):
        return np.array(trips, float)
    return trips * effort / effort[closure.is_open & (effort > 0)].mean()


def as_written(trips: Array) -> list[float]:
    """For ``today.trips``."""
    return [float(f"{each:.6g}") for each in trips]


def f_before_limit(draws: Draws, hatchlings: Array, rules: Policy, f_month: Array, limit: TripLimit) -> Array:
    r"""The F of each month that the limit brings down to ``f_month``, in a year of average hatching.

    At ``f_month``, :math:`n` trips land :math:`C`. Their mean catch without the limit :math:`L` is the :math:`m` for
    which :math:`\mathrm{E}[\min(c, L)] = C / n`. The F sought is ``f_month`` times :math:`n m / C`.

    Parameters
    ----------
    draws
        The biology.
    hatchlings : array (draw, 12)
        Those of an average year.
    rules
        Today's sizes and closure.
    f_month : array (draw, 12)
        As fitted, were each month open throughout.
    limit
        The limit and the trips.

    Returns
    -------
    array (draw, 12)
        A closed month is raised as the open ones are on average.
    """
    share = rules.calendar.open_share
    cohorts = numpy_model.cohorts_of(life_table(draws), hatchlings)
    numbers = numpy_model.numbers_at_age(
        cohorts, rules.min_weight_g, rules.calendar, f_month, rules.heaviest_g
    )
    falls_in_month = numpy_model.calendar_month_at_age(cohorts.weight_g.shape[-1])[..., None] == np.arange(12)
    catch_kg = (
        np.einsum("dha,ham->dm", (numbers.landed * cohorts.weight_g).sum(axis=2), falls_in_month) / 1000
    )
    fullness = np.minimum(ratio(catch_kg, limit.limit_kg * limit.trips * share, 0), _FULLEST)
    raised = f_month * _unlimited_over_limited(fullness, limit.cv)
    on_average = ratio(raised @ share, f_month @ share, 1)
    return np.where(share > 0, raised, f_month * on_average[:, None])


def _unlimited_over_limited(fullness: Array, cv: float) -> Array:
    """The mean catch without a limit over that with it, where the latter is this share of the limit."""
    if cv == 0:
        return np.ones_like(fullness)
    sd = np.sqrt(np.log1p(cv**2))
    means = np.exp(np.linspace(-4 * sd - 1, 3 * sd + sd**2, 20_000))
    share = share_landed(means, 1, cv)
    return np.asarray(np.interp(fullness, means * share, 1 / share, left=1))
