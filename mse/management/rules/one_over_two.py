"""The rule ``one_over_two``."""

import numpy as np

from mse.core.arrays import Array
from mse.core.messages import translatable
from mse.inputs.base import PositiveNumber, ShareNumber, key
from mse.management.estimators.biomass import BiomassSeries, reported_biomass
from mse.management.rule import Context, DataRule, Estimator
from mse.management.series import last_fished_catch_t, last_tac_t, mean_of, ratio_of
from mse.operating_model.exchange import Advice, Observations

_RATIO_BOUNDS = (0.2, 1.8)
_TRIGGER_SDS = 1.645


def biomass_trigger(history: Array) -> Array:
    r"""The index below which the one-over-two rule cuts the TAC: the 5% point of a lognormal fitted to the history.

    .. math:: I_\mathrm{trigger} = \exp\left(\mathrm{mean}(\ln I) - 1.645\,\mathrm{sd}(\ln I)\right)

    Parameters
    ----------
    history : array (replicate, year)
        A biomass index before the rule came in. Years that are zero or NaN are left out.

    Returns
    -------
    array (replicate,)
        In the unit of the index; 0 where no year is left.
    """
    counted = history > 0
    years = counted.sum(axis=1)
    logs = np.log(np.where(counted, history, 1.0))
    mean = mean_of(logs, counted)
    variance = mean_of((logs - mean[:, None]) ** 2, counted) * years / np.maximum(years - 1, 1)
    return np.where(years > 0, np.exp(mean - _TRIGGER_SDS * np.sqrt(variance)), 0.0)


def one_over_two_change(index: Array, trigger: Array) -> Array:
    """Next year's TAC over last year's, under the one-over-two rule for short-lived stocks.

    Parameters
    ----------
    index : array (replicate, year)
        A biomass index, latest year last.
    trigger : array (replicate,)
        Below this index, the TAC is cut in proportion.

    Returns
    -------
    array (replicate,)
        The latest index over the mean of the two before, kept between 0.2 and 1.8, times any cut.
    """
    latest = index[:, -1]
    trend = ratio_of(latest, index[:, -3:-1].mean(axis=1), otherwise=np.inf)
    safeguard = np.minimum(ratio_of(latest, trigger, otherwise=1.0), 1)
    return np.clip(trend, *_RATIO_BOUNDS) * safeguard


class Rule(DataRule[BiomassSeries]):
    """The quota follows the trend in biomass, as in the ICES rule for short-lived stocks.

    Divide the latest estimate by the mean of the previous two, keep that ratio between 0.2 and 1.8, and multiply
    last year's quota by it. If biomass is below a trigger, cut the quota in proportion. The trigger is the level
    that the history would fall below in one year of twenty
    (:func:`~mse.management.rules.one_over_two.biomass_trigger`). After a quota of zero, the last catch that was landed
    stands for last year's quota.

    The rule has no target, and each cut is for good, so :ref:`its quota ratchets down <ratchet>`.
    """

    start_t: PositiveNumber | None = key(
        None,
        name="the starting quota",
        about="It stands for last year's quota in the first year, and is needed after a history without "
        "fishing. Left out, the last reported catch does.",
        unit="t",
    )
    fallback_share: ShareNumber = key(
        0.8,
        name="the fallback's share",
        about="If one of the three estimates is missing, the quota is this share of last year's.",
    )

    title = translatable("One over two")
    summary = translatable("It moves the quota with the latest index.")
    by_season = True
    needs_years = 3
    ratchets = True

    @property
    def needs_catch(self) -> bool:
        return self.start_t is None

    def estimator(self, context: Context) -> Estimator[BiomassSeries]:
        return reported_biomass

    def control(self, estimate: BiomassSeries, seen: Observations, context: Context) -> Advice:
        change = one_over_two_change(estimate.all_t, biomass_trigger(estimate.history_t))
        missing = np.isnan(estimate.all_t[:, -3:].sum(axis=1))
        quota_t = self._base_t(seen) * np.where(missing, self.fallback_share, change)
        return Advice(quota_t=quota_t, fitted=np.ones_like(missing), failed=missing)

    def _base_t(self, seen: Observations) -> Array:
        """The quota that the trend multiplies. No multiple of zero could reopen the fishery."""
        if self.start_t is not None and seen.last_quota_t is None:
            return np.full(seen.replicates, self.start_t)
        base_t = last_tac_t(seen)
        if base_t.all():
            return base_t
        landed_t = last_fished_catch_t(seen, years=1)
        return np.where(base_t > 0, base_t, np.where(landed_t > 0, landed_t, self.start_t or 0.0))
