"""The rule ``hockey_stick``."""

from typing import Self

import numpy as np
from pydantic import model_validator

from mse.core.arrays import Array
from mse.core.messages import tr, translatable
from mse.inputs.base import NonNegativeNumber, PositiveNumber, ShareNumber, key, problem
from mse.management.estimators.biomass import BiomassSeries, reported_biomass
from mse.management.rule import Context, DataRule, Estimator, UsualEffort
from mse.management.series import ratio_of
from mse.operating_model.exchange import Advice, Observations


def hockey_stick_share(biomass: Array, limit: float, trigger: float) -> Array:
    """The share of the usual F under a hockey-stick control rule.

    Parameters
    ----------
    biomass : array (replicate,)
        The latest estimate, in the unit of ``limit`` and ``trigger``.
    limit : float
        At or below this, there is no fishing.
    trigger : float
        At or above this, fishing is as usual.

    Returns
    -------
    array (replicate,)
        From 0 to 1, in a straight line between the two. NaN where ``biomass`` is.
    """
    return np.clip((biomass - limit) / (trigger - limit), 0, 1)


class Rule(UsualEffort, DataRule[BiomassSeries]):
    """Fishing is as usual while biomass is above a trigger. Below it, F falls in a straight line to zero at a limit."""

    trigger: PositiveNumber = key(
        0.8, name="the trigger", about="Where F starts to fall, as a share of the history's mean biomass."
    )
    limit: NonNegativeNumber = key(
        0.2, name="the limit", about="Where fishing stops, as a share of the history's mean biomass."
    )
    trigger_t: PositiveNumber | None = key(
        None, name="the trigger in tonnes", about="In place of `trigger`. Give `limit_t` too.", unit="t"
    )
    limit_t: NonNegativeNumber | None = key(
        None, name="the limit in tonnes", about="In place of `limit`. Give `trigger_t` too.", unit="t"
    )
    fallback_share: ShareNumber = key(
        0.2, name="the fallback's share", about="With no estimate of biomass, F is this share of the usual."
    )

    title = translatable("Hockey stick")
    summary = translatable("It fishes less as the survey falls.")
    by_season = True
    needs_years = 1

    def estimator(self, context: Context) -> Estimator[BiomassSeries]:
        return reported_biomass

    def control(self, estimate: BiomassSeries, seen: Observations, context: Context) -> Advice:
        if self.trigger_t is not None and self.limit_t is not None:
            share = hockey_stick_share(estimate.latest_t, self.limit_t, self.trigger_t)
        else:
            over_usual = ratio_of(estimate.latest_t, estimate.usual_t, otherwise=np.nan)
            share = hockey_stick_share(over_usual, self.limit, self.trigger)
        # Without a survey, a shut fishery gives no estimate. It would never reopen if it waited for one.
        missing = np.isnan(share)
        f_month = context.usual_level * np.where(missing, self.fallback_share, share)
        return Advice(f_month=f_month, fitted=np.ones_like(missing), failed=missing)

    @model_validator(mode="after")
    def _slopes_upwards(self) -> Self:
        self._not_both("trigger", "trigger_t")
        self._not_both("limit", "limit_t")
        if (self.trigger_t is None) != (self.limit_t is None):
            raise problem(tr("give both trigger_t and limit_t, or neither."))
        if self.trigger_t is not None and self.limit_t is not None and self.limit_t >= self.trigger_t:
            raise problem(
                tr("must be below trigger_t, which is {tonnes:g}.", tonnes=self.trigger_t), "limit_t"
            )
        if self.limit >= self.trigger:
            message = tr(
                "{limit:g} must be below trigger, which is {trigger:g}.",
                limit=self.limit,
                trigger=self.trigger,
            )
            raise problem(message, "limit")
        return self
