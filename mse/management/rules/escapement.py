"""The rule ``escapement``."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mse.core.arrays import Array
from mse.core.messages import translatable
from mse.inputs.base import NonNegativeNumber, Number, ShareNumber, key
from mse.management.estimators.depletion import InSeasonDepletion, SeasonDepletion
from mse.management.estimators.season_strength import SeasonStrength, SurveyAndDepletion
from mse.management.rule import Context, DataRule, Estimator, Range, UsualEffort
from mse.management.season_outlook import SeasonOutlook
from mse.management.series import ratio_of
from mse.management.usual_season import UsualSeason
from mse.operating_model.exchange import Advice, Observations

_GRAMS_A_TONNE = 1e6
_Estimate = SeasonStrength | SeasonDepletion | None


def share_to_fish(spare_f: Array, month_f: float, open_days: float) -> Array:
    r"""The share of a month's open days that can be fished, in whole days, before a season's target is reached.

    .. math:: \frac{1}{D} \left\lfloor D \min\left(\frac{F_\mathrm{spare}}{F}, 1\right) \right\rfloor

    Parameters
    ----------
    spare_f : array (replicate,)
        :math:`F_\mathrm{spare} = \ln(E / T)`, where :math:`E` would be left at the season's end if fishing stopped
        now, and :math:`T` is the target.
    month_f : float
        :math:`F`, that of the whole month. It is above 0.
    open_days : float
        :math:`D`, the days that the policy leaves open in it.

    Returns
    -------
    array (replicate,)
        From 0 to 1.
    """
    return np.asarray(np.floor(open_days * np.clip(spare_f / month_f, 0, 1) + 1e-6) / open_days)


class Rule(UsualEffort, DataRule[_Estimate]):
    """The season closes once too few animals are likely to be left. It assumes that none recruit within it.

    With ``management.seasons``, each season starts from its own survey, and its depletion is refitted each month.
    The rule looks ahead to the season's end, and closes on the last day that leaves the target.

    Without them, the management year is one season. Leslie's depletion model is refitted each month, once three
    open months are reported. The rule judges the last reported month and does not look ahead, so a season can end
    below its target.
    """

    target_share: ShareNumber = key(
        0.4,
        name="share to leave",
        about="The target, as a share of the numbers that would be left without fishing.",
    )
    target_t: NonNegativeNumber | None = key(
        None,
        name="tonnes to leave",
        about="The target as a biomass, in place of `target_share`. With neither, a season's `escapement_t` is used.",
        unit="t",
    )
    max_chance: Annotated[Number, Field(gt=0, lt=1)] = key(
        0.5,
        name="the chance that closes",
        about="Close when the chance of being below the target passes this.",
    )
    natural_mortality: NonNegativeNumber | None = key(
        None,
        name="the natural mortality that the rule assumes",
        about="M in the depletion model. Left out, it is the scenario's point value.",
        unit="per month",
    )
    fallback: Literal["halve", "close", "continue"] = key(
        "halve",
        name="the fallback",
        about="When the fit finds no depletion: `halve` F for that month, `close` the season, or `continue`.",
    )

    title = translatable("Escapement")
    summary = translatable("It closes the season when too few animals would be left.")
    by_season = True
    assumes_one_cohort = True

    def estimator(self, context: Context) -> Estimator[_Estimate]:
        if context.season:
            season = context.season()
            exact = self.perfect_information
            return SurveyAndDepletion(
                usual=self._usual_season(context, season),
                planned_f=season.planned_f,
                survey_cv=0.0 if exact else season.survey_cv,
                index_cv=0.0 if exact else season.index_cv,
                chance=self.max_chance,
            )
        mortality = context.natural_mortality if self.natural_mortality is None else self.natural_mortality
        return InSeasonDepletion(mortality, context.closed_months)

    def control(self, estimate: _Estimate, seen: Observations, context: Context) -> Advice:
        if isinstance(estimate, SeasonStrength):
            return self._looking_ahead(estimate, seen, context)
        nowhere = np.zeros(seen.replicates, bool)
        shut = nowhere if seen.closed is None else seen.closed[:, 0]
        fitted = failed = nowhere
        if estimate is not None:
            fitted = estimate.enough_data & ~shut
            failed = fitted & ~estimate.fit.ok
            too_few = self._chance_below_target(estimate) > self.max_chance
            shut = shut | (fitted & np.where(failed, self.fallback == "close", too_few))
        share = np.where(failed & (self.fallback == "halve"), 0.5, 1.0)
        return Advice(
            f_month=context.usual_level * share,
            closed=np.broadcast_to(shut[:, None], (seen.replicates, 12)),
            fitted=fitted,
            failed=failed,
        )

    def due(self, context: Context) -> tuple[int, ...]:
        return tuple(range(12))

    def tuning_ranges(self) -> dict[str, Range]:
        return {"target_share": (0.05, 0.9)} if self.target_t is None else {}

    def _looking_ahead(self, estimate: SeasonStrength, seen: Observations, context: Context) -> Advice:
        assert context.season is not None
        season, step = context.season(), seen.now % 12
        shut = np.zeros(seen.replicates, bool) if seen.closed is None else seen.closed[:, seen.month - 1]
        is_fished = bool(season.planned_f[step] > 0 and season.open_days[step] > 0)
        fitted = (estimate.known | estimate.failed) & ~shut & is_fished
        failed = fitted & estimate.failed
        share = np.where(shut | (failed & (self.fallback == "close")), 0.0, 1.0)
        if is_fished:
            spare_f = self._most_f(estimate, context, season) - estimate.f_so_far
            allowed = share_to_fish(spare_f, season.planned_f[step], season.open_days[step])
            share = np.where(fitted & ~failed, allowed, share)
        open_share = np.ones((seen.replicates, 12))
        open_share[:, seen.month - 1] = share
        is_later = (np.arange(12) + 1 - seen.first_month) % 12 > step
        return Advice(
            f_month=context.usual_level * np.where(failed & (self.fallback == "halve"), 0.5, 1.0),
            closed=(share < 1)[:, None] & is_later,
            open_share=open_share,
            fitted=fitted,
            failed=failed,
        )

    def _most_f(self, estimate: SeasonStrength, context: Context, season: SeasonOutlook) -> Array:
        """The F over the whole season that leaves the target."""
        target_t = self.target_t
        if target_t is None and "target_share" not in self.model_fields_set:
            target_t = season.escapement_t
        unfished_t = estimate.strength * self._usual_season(context, season).left_t
        with np.errstate(divide="ignore"):
            wanted_t = self.target_share * unfished_t if target_t is None else target_t
            return np.log(np.maximum(unfished_t, 1e-300)) - np.log(wanted_t)

    def _usual_season(self, context: Context, season: SeasonOutlook) -> UsualSeason:
        if self.natural_mortality is None:
            return season.usual
        return season.usual.with_more_mortality(self.natural_mortality - context.natural_mortality)

    def _chance_below_target(self, estimate: SeasonDepletion) -> Array:
        if self.target_t is None:
            return estimate.fit.chance_below(share=self.target_share)
        target_g = np.full(len(estimate.mean_weight_g), _GRAMS_A_TONNE * self.target_t)
        return estimate.fit.chance_below(numbers=ratio_of(target_g, estimate.mean_weight_g, otherwise=0.0))

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        self._not_both("target_share", "target_t")
        return self
