"""The rule ``fixed_escapement``."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mse.core.arrays import Array
from mse.core.messages import translatable
from mse.inputs.base import NonNegativeNumber, PositiveNumber, key
from mse.inputs.rules import Advises
from mse.management.estimators.biomass import BiomassSeries, reported_biomass
from mse.management.rule import Context, DataRule, Estimator, Range
from mse.management.series import quotient
from mse.operating_model.exchange import Advice, Observations


def f_to_leave(biomass_t: Array, target_t: Array, open_months: float) -> Array:
    r"""The monthly F that would by itself take a biomass down to a target over a season.

    .. math:: F = \frac{1}{n} \max\left(\ln \frac{B}{T}, 0\right)

    Parameters
    ----------
    biomass_t : array (replicate,)
        :math:`B`, as the season starts.
    target_t : array (replicate,)
        :math:`T`, the biomass to leave.
    open_months : float
        :math:`n`, the length of the season. A month counts by its open share of days.

    Returns
    -------
    array (replicate,)
        A month. NaN where the biomass is, or the target is not above 0.
    """
    return np.asarray(np.log(np.maximum(quotient(biomass_t, target_t), 1)) / (open_months or 1))


class Rule(DataRule[BiomassSeries]):
    """The fishery takes what the latest estimate of biomass has above a target, and is shut if there is nothing.

    Growth, natural deaths and recruits after the estimate are ignored. So the rule suits one cohort that is measured
    just before its season. ``escapement`` instead watches the catch rate within the season.
    """

    target_share: PositiveNumber = key(
        0.4, name="share to leave", about="The biomass to leave, as a share of the history's mean estimate."
    )
    target_t: PositiveNumber | None = key(
        None, name="tonnes to leave", about="In place of `target_share`.", unit="t"
    )
    gives: Literal["quota_t", "f_month", "effort"] = key(
        "quota_t",
        name="what the rule sets",
        about="A quota; or the F that would take as much over the open months; or that F as a multiple of today's.",
    )
    fallback_share: Annotated[NonNegativeNumber, Field(lt=1)] = key(
        0.2,
        name="the fallback's share",
        about="With no estimate of biomass, the rule takes this share of the history's mean estimate.",
    )

    title = translatable("Fixed escapement")
    summary = translatable("It takes only what the stock has above a target as the season opens.")
    by_season = True
    needs_years = 1
    needs_fresh_biomass = True

    @property
    def advises(self) -> Advises:
        return self.gives

    def estimator(self, context: Context) -> Estimator[BiomassSeries]:
        return reported_biomass

    def control(self, estimate: BiomassSeries, seen: Observations, context: Context) -> Advice:
        target_t = self.target_share * estimate.usual_t
        if self.target_t is not None:
            target_t = np.full(seen.replicates, self.target_t)
        missing = np.isnan(estimate.latest_t) | (target_t == 0)
        # Without a survey, a shut fishery gives no estimate. It would never reopen if it waited for one.
        biomass_t = np.where(missing, estimate.usual_t, estimate.latest_t)
        target_t = np.where(missing, (1 - self.fallback_share) * estimate.usual_t, target_t)
        if self.gives == "quota_t":
            return Advice(
                quota_t=np.maximum(biomass_t - target_t, 0), fitted=np.ones_like(missing), failed=missing
            )
        f_month = np.nan_to_num(f_to_leave(biomass_t, target_t, float(context.effort_shares.sum())))
        return Advice(f_month=f_month / context.f_per_level, fitted=np.ones_like(missing), failed=missing)

    def tuning_ranges(self) -> dict[str, Range]:
        return {"target_share": (0.05, 1.0)} if self.target_t is None else {}

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        self._not_both("target_share", "target_t")
        return self
