"""Rules that act on the yearly estimate of biomass, with no model between."""

from dataclasses import dataclass

import numpy as np

from mse.core.arrays import Array
from mse.rules.interface import Advice, Observations
from mse.rules.series import historical_biomass_t, mean_of, recent_catch_t, usual_biomass_t
from mse.spec.rules import HockeyStick, OneOverTwo, SurveyTrigger

_RATIO_LIMITS = 0.2, 1.8
_TRIGGER_SDS = 1.645


@dataclass(frozen=True)
class Ramp:
    """The hockey stick: full F above the trigger, none below the limit, and a straight line between."""

    spec: HockeyStick
    f_month: float
    due = (0,)

    @property
    def sees(self) -> str:
        return self.spec.sees

    def advise(self, seen: Observations) -> Advice:
        spec, latest_t = self.spec, seen.biomass_t[:, -1]
        if spec.trigger_t is not None and spec.limit_t is not None:
            share = (latest_t - spec.limit_t) / (spec.trigger_t - spec.limit_t)
        else:
            share = (_over(latest_t, usual_biomass_t(seen), np.nan) - spec.limit) / (
                spec.trigger - spec.limit
            )
        # Without a survey, a shut fishery gives no estimate. It would never reopen if it waited for one.
        missing = np.isnan(share)
        share = np.where(missing, spec.fallback_share, np.clip(share, 0, 1))
        return Advice(f_month=self.f_month * share, fitted=np.ones_like(missing), failed=missing)


class Trend:
    """The ICES one-over-two rule."""

    due = (0,)

    def __init__(self, spec: OneOverTwo) -> None:
        self._spec, self.sees = spec, spec.sees
        self._quota_t: Array | None = None

    def remember(self, quota_t: Array) -> None:
        """The quota that was really set, from which the next one starts."""
        self._quota_t = quota_t

    def advise(self, seen: Observations) -> Advice:
        last_t = recent_catch_t(seen, 1) if self._quota_t is None else self._quota_t
        latest, before = seen.biomass_t[:, -1], seen.biomass_t[:, -3:-1].mean(axis=1)
        ratio = np.clip(_over(latest, before, np.inf), *_RATIO_LIMITS)
        safeguard = np.minimum(_over(latest, _trigger(historical_biomass_t(seen)), 1.0), 1)
        missing = np.isnan(latest + before)
        self._quota_t = last_t * np.where(missing, self._spec.fallback_share, ratio * safeguard)
        return Advice(quota_t=self._quota_t, fitted=np.ones_like(missing), failed=missing)


@dataclass(frozen=True)
class SurveyClosure:
    """A low survey closes the chosen months among the twelve that start with the survey's own."""

    spec: SurveyTrigger
    f_month: float
    survey_place: int

    @property
    def due(self) -> tuple[int, ...]:
        return tuple(sorted({0, self.survey_place}))

    @property
    def sees(self) -> str:
        return self.spec.sees

    def advise(self, seen: Observations) -> Advice:
        spec = self.spec
        threshold_t = spec.below_share * usual_biomass_t(seen) if spec.below_t is None else spec.below_t
        low = seen.biomass_t[:, -1] < threshold_t
        months = np.arange(1, 13)
        # Until this year's survey, last year's still rules the months before it.
        before_survey = (months - seen.first_month) % 12 < self.survey_place
        ruled = before_survey if seen.now % 12 < self.survey_place else ~before_survey
        closed = low[:, None] & ruled & np.isin(months, spec.close_months)
        return Advice(f_month=np.full(seen.replicates, self.f_month), closed=closed)


def _trigger(history: Array) -> Array:
    counted = history > 0
    logs, count = np.log(np.where(counted, history, 1.0)), counted.sum(axis=1)
    mean = mean_of(logs, counted)
    variance = mean_of((logs - mean[:, None]) ** 2, counted) * count / np.maximum(count - 1, 1)
    return np.exp(mean - _TRIGGER_SDS * np.sqrt(variance)) * (count > 0)


def _over(top: Array, bottom: Array, otherwise: float) -> Array:
    """A ratio that is 0 when its top is, as for a collapsed stock."""
    return np.divide(top, bottom, out=np.where(top == 0, 0.0, otherwise), where=bottom > 0)
