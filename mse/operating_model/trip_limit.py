"""A limit on what one trip may land. Arrays are ``[métier, replicate]``.

The fleet makes the trips that it would have made, and each stops when it is full. So F falls, and effort does not.
"""

from collections.abc import Callable

import numpy as np

from mse.core.arrays import Array, Flags, sum_in_order
from mse.inputs.draws import Draws
from mse.operating_model.fishing import todays_f
from mse.operating_model.loop_layout import F_MONTH, FORGONE_F, YIELD_T, FishingPlan, Population
from mse.operating_model.model import OperatingModel

Advance = Callable[[Population, FishingPlan, int, int], None]
"""Takes a stock through some months of the run as planned, and writes them to the truth."""

_TOLERANCE = 1e-12
_SECANT_STEPS = 12
_MOST_STEPS = 500
_LONGEST_SECANT = 20.0
_FAR_ABOVE = 1e100
"""A limit this many times the mean catch is as good as none."""


def share_landed(mean_kg: Array, limit_kg: float, cv: float) -> Array:
    r"""The share of trips' catches that is within a limit, where those catches are lognormal.

    .. math::

        \frac{E[\min(X, L)]}{\mu} = \Phi(z - \sigma) + \frac{L}{\mu}\,\Phi(-z), \qquad
        z = \frac{\ln(L / \mu)}{\sigma} + \frac{\sigma}{2}, \qquad \sigma^2 = \ln(1 + \mathrm{CV}^2)

    Parameters
    ----------
    mean_kg : array
        The mean :math:`\mu` of a trip's catch :math:`X`, were there no limit.
    limit_kg : float
        The limit :math:`L`.
    cv : float
        The coefficient of variation of :math:`X`. At 0 the share is :math:`\min(1, L / \mu)`.

    Returns
    -------
    array
        From 0 to 1. It is 1 where there is nothing to catch.
    """
    # Imported here, since most jobs need no SciPy.
    from scipy.special import ndtr

    room = limit_kg / np.maximum(mean_kg, limit_kg / _FAR_ABOVE)
    sigma = np.sqrt(np.log1p(cv**2))
    if sigma == 0:
        return np.minimum(room, 1)
    z = np.log(room) / sigma + sigma / 2
    return np.asarray(np.minimum(ndtr(z - sigma) + room * ndtr(-z), 1))


def f_per_trip(draws: Draws) -> Array:
    """The F ``[draw, month]`` of one trip without a limit. A month that has none today takes the year's."""
    today = draws.scenario.today
    assert today is not None and today.trips is not None
    f_month = np.broadcast_to(todays_f(draws), (draws.count, 12))
    is_open = today.calendar.is_open
    trips = np.broadcast_to(today.trips, 12)
    counted = is_open & (trips > 0)
    usual = sum_in_order(f_month.T[counted])[:, None] / trips[counted].sum()
    if not isinstance(today.trips, tuple):
        return usual.repeat(12, axis=1)
    return np.where((f_month > 0) & (trips > 0), f_month / np.where(trips > 0, trips, 1), usual)


class TripLimit:
    """Lowers each month's F to that which lands what the month's trips may keep."""

    def __init__(self, om: OperatingModel, limit_kg: float) -> None:
        today = om.scenario.today
        assert today is not None and today.trip_cv is not None
        self._om = om
        self._limit_kg = limit_kg
        self._cv = today.trip_cv
        catchability = np.array([om.of_segment(segment, "catchability", 1.0) for segment in om.metiers])
        self._f_per_trip = f_per_trip(om.draws).T[om.timeline.calendar_months, None] * catchability
        self._last_log_share = np.zeros_like(self._f_per_trip)
        """By month of the year. Each search starts where that of a year ago ended."""
        self.creep: Array | float = 1.0
        """The rise in a trip's F since the history."""

    def share(self, landed_per_f_t: Array, now: int) -> Array:
        """``share_landed`` in a month in which a unit of F lands that much."""
        mean_kg = 1000 * landed_per_f_t * self._f_per_trip[now % 12] * self.creep
        return share_landed(mean_kg, self._limit_kg, self._cv)

    def fish(
        self, advance: Advance, population: Population, plan: FishingPlan, now: int, is_open: Flags
    ) -> None:
        """Fish one month within the limit, and leave the F that this took in ``plan``. Poachers ignore the limit.

        The mean catch depends on F, which thins the stock within the month, and under a quota F depends on the
        limit. So the month is tried on a copy of the stock until the two agree.
        """
        step = now % 12
        legal_f = plan.f_month[step] * plan.legal_share[step] * is_open
        illegal_f = plan.f_month[step] - legal_f

        def use(log_share: Array) -> None:
            used_f = legal_f * np.exp(log_share)
            plan.f_month[step] = used_f + illegal_f
            np.divide(used_f, plan.f_month[step], out=plan.legal_share[step], where=used_f > 0)

        def after_trial(log_share: Array) -> Array:
            use(log_share)
            advance(population.copy(), plan._replace(quota_left_t=plan.quota_left_t.copy()), now, now + 1)
            return np.log(self._share_as_fished(now))

        if legal_f.any():
            self._last_log_share[step] = _fixed_point(after_trial, self._last_log_share[step])
            use(self._last_log_share[step])
        advance(population, plan, now, now + 1)
        catch = self._om.truth.catch[now]
        used_f = np.maximum(catch[:, F_MONTH] - illegal_f, 0) * (legal_f > 0)
        catch[:, FORGONE_F] = used_f * np.expm1(-self._last_log_share[step])

    def add_trips(self, now: int) -> None:
        """Note the effort that it took to apply the F of a month that is already fished."""
        catch = self._om.truth.catch[now]
        catch[:, FORGONE_F] = catch[:, F_MONTH] * (1 / self._share_as_fished(now) - 1)

    def _share_as_fished(self, now: int) -> Array:
        catch = self._om.truth.catch[now]
        f_month = catch[:, F_MONTH]
        per_f_t = np.divide(catch[:, YIELD_T], f_month, out=np.zeros_like(f_month), where=f_month > 0)
        return self.share(per_f_t, now)


def _fixed_point(after: Callable[[Array], Array], start: Array) -> Array:
    """The ``x ≤ 0`` at which ``after(x) = x``, by secants. Each replicate stops once it has settled."""
    x = start
    last_image = last_gap = np.zeros_like(x)
    for step in range(_MOST_STEPS):
        image = after(x)
        gap = image - x
        moving = (np.abs(gap) > _TOLERANCE).any(axis=0)
        if not moving.any():
            break
        better = image
        # Plain steps are slow but sure, since a lower F can only raise the mean catch.
        if 0 < step <= _SECANT_STEPS:
            change = gap - last_gap
            size = sum_in_order(change**2)
            reach = np.divide(-sum_in_order(gap * change), size, out=np.zeros_like(size), where=size > 0)
            better = np.minimum(image + np.clip(reach, -0.5, _LONGEST_SECANT) * (image - last_image), 0)
        x, last_image, last_gap = np.where(moving, better, x), image, gap
    return x
