"""A season's strength, from its survey and the fall in its catch rate, refitted each month."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mse.assessment.leslie.equations import MIN_POINTS, fit_leslie
from mse.core.arrays import Array, Flags
from mse.core.streams import log_sd
from mse.management.usual_season import UsualSeason
from mse.operating_model.exchange import Observations

_LEAST_CV = 0.01
"""Exact data would have infinite weight."""
_MOST_F = 6.0
_NEWTON_STEPS = 5
_NUDGE = 1e-4
_TINY = 1e-12


class SeasonStrength(NamedTuple):
    """What is known of a season as a month starts. Arrays are by replicate."""

    known: Flags
    """Where there is an estimate. Elsewhere the other arrays mean nothing."""
    failed: Flags
    """Where there was no survey, and enough catch rates, but they showed no depletion."""
    strength: Array
    """The season's animals before any fishing, over those of a usual season."""
    f_so_far: Array
    """The F that they have met since."""


def f_that_lands(catch_t: Array, biomass_t: Array, natural_rate: float) -> Array:
    r"""The F at which Baranov's equation gives a month's catch.

    .. math:: C = B \frac{F}{F + M} \left(1 - e^{-(F + M)}\right)

    Parameters
    ----------
    catch_t : array (replicate,)
        :math:`C`.
    biomass_t : array (replicate,)
        :math:`B`, as the month starts.
    natural_rate : float
        :math:`M`, a month.

    Returns
    -------
    array (replicate,)
        Up to 6, which stands for any catch that the biomass could not give.
    """
    share = np.minimum(catch_t / np.maximum(biomass_t, _TINY), 1.0)
    # The catch is concave in F, so Newton's steps rise to the root from here.
    f_month = share
    for _ in range(_NEWTON_STEPS):
        z = f_month + natural_rate + _TINY
        exposure = _exposure(z)
        slope = exposure + f_month * (np.exp(-z) - exposure) / z
        f_month = np.minimum(f_month + (share - f_month * exposure) / slope, _MOST_F)
    return f_month


@dataclass(frozen=True)
class SurveyAndDepletion:
    r"""An estimator, for observations whose year starts with the season.

    A season of strength :math:`s` has the biomass :math:`B_t = s\, b_t\, e^{-\sum_{u<t} F_u}`, where :math:`b_t` is
    that of a usual season without fishing. Each :math:`F_u` lands the month's reported catch, or is as planned
    until that is reported. The survey measures :math:`B_t`, and the catch rate by weight is proportional to the
    month's mean of it. Both have lognormal errors with known CVs, and :math:`\ln s` is fitted by least squares.
    Without a survey, the fit waits for three catch rates, and starts from Leslie's.
    """

    usual: UsualSeason
    planned_f: Array
    survey_cv: float | None
    """None if there is no survey."""
    index_cv: float
    chance: float
    """The strength that it gives is the one that the true strength is below with this chance."""

    def __call__(self, seen: Observations) -> SeasonStrength:
        from scipy.special import ndtri

        step = seen.now % 12
        reported = slice(seen.now - step, None)
        catch_t = seen.catch_t[:, reported]
        rate = seen.index[:, reported] * seen.mean_weight_g[:, reported]
        # In a usual season's terms, in which no animal grows or dies but by fishing.
        catchable_t = self.usual.catchable_t[: rate.shape[1]]
        rate = np.where((rate > 0) & (catchable_t > 0), rate, np.nan) / np.maximum(catchable_t, _TINY)

        surveyed = self._surveyed(seen)
        start, known, failed = self._first_guess(rate, catch_t, surveyed)
        log_strength = np.log(np.where(known, np.maximum(start, _TINY), 1.0))
        precision = np.ones(seen.replicates)
        for _ in range(_NEWTON_STEPS if step else 1):
            misfit = self._misfit(log_strength, rate, catch_t, surveyed, step)
            slope = (self._misfit(log_strength + _NUDGE, rate, catch_t, surveyed, step) - misfit) / _NUDGE
            precision = np.maximum((slope**2).sum(axis=1), _TINY)
            log_strength = log_strength - np.clip((slope * misfit).sum(axis=1) / precision, -0.5, 0.5)
        strength = np.exp(log_strength + ndtri(self.chance) * np.minimum(precision**-0.5, 3.0))
        return SeasonStrength(known, failed, strength, self._f_by_month(strength, catch_t, step).sum(axis=1))

    def _surveyed(self, seen: Observations) -> Array | None:
        """This season's survey over a usual one's, once it is made."""
        is_made = (
            len(seen.biomass_at) and seen.biomass_at[-1] == 12 * (seen.now // 12) + self.usual.survey_offset
        )
        if self.survey_cv is None or not is_made:
            return None
        return np.maximum(seen.biomass_t[:, -1] / self.usual.surveyed_t, _TINY)

    def _first_guess(self, rate: Array, catch_t: Array, surveyed: Array | None) -> tuple[Array, Flags, Flags]:
        """A strength to start from, where there is one, and where the fit failed."""
        months = rate.shape[1]
        nowhere = np.zeros(len(rate), bool)
        exposure = _exposure(self.usual.natural_rate[:months] + _TINY)
        taken = catch_t / np.maximum(self.usual.catchable_t[:months] * exposure, _TINY)
        if surveyed is not None:
            return surveyed + taken[:, : max(self.usual.survey_offset, 0)].sum(axis=1), ~nowhere, nowhere
        if months < MIN_POINTS:
            return np.ones(len(rate)), nowhere, nowhere
        fit = fit_leslie(rate / exposure, taken, 0.0)
        return fit.initial, fit.ok, (fit.points >= MIN_POINTS) & ~fit.ok

    def _f_by_month(self, strength: Array, catch_t: Array, step: int) -> Array:
        f_month = np.tile(self.planned_f[:step], (len(strength), 1))
        for month in range(catch_t.shape[1]):
            biomass_t = strength * self.usual.catchable_t[month] * np.exp(-f_month[:, :month].sum(axis=1))
            landing_f = f_that_lands(catch_t[:, month], biomass_t, self.usual.natural_rate[month])
            f_month[:, month] = landing_f if self.usual.catchable_t[month] > 0 else 0.0
        return f_month

    def _misfit(
        self, log_strength: Array, rate: Array, catch_t: Array, surveyed: Array | None, step: int
    ) -> Array:
        """Each observation's residual in standard deviations, with catchability at its best value."""
        months = rate.shape[1]
        f_month = self._f_by_month(np.exp(log_strength), catch_t, step)
        f_before = np.cumsum(f_month, axis=1) - f_month
        exposure = _exposure(f_month[:, :months] + self.usual.natural_rate[:months] + _TINY)
        counted = np.isfinite(rate)
        gap = np.where(counted, np.log(exposure / rate) - f_before[:, :months], 0.0)
        mean_gap = gap.sum(axis=1, keepdims=True) / np.maximum(counted.sum(axis=1, keepdims=True), 1)
        misfit = (gap - mean_gap) * counted / _sd(self.index_cv)
        if surveyed is None:
            return misfit
        expected = log_strength - f_month[:, : max(self.usual.survey_offset, 0)].sum(axis=1)
        return np.column_stack([misfit, (expected - np.log(surveyed)) / _sd(self.survey_cv or 0.0)])


def _exposure(z: Array) -> Array:
    return -np.expm1(-z) / z


def _sd(cv: float) -> float:
    return float(log_sd(np.array(max(cv, _LEAST_CV))))
