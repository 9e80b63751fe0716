"""The rule ``two_pulse``."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mse.core.arrays import Array, Flags
from mse.core.messages import tr, translatable
from mse.inputs.base import NonNegativeNumber, ShareNumber, key, problem
from mse.management.estimators.two_pulse import TwoPulseDepletion, TwoPulses, rhythm_of
from mse.management.rule import Context, DataRule, Estimator, Range, UsualEffort
from mse.operating_model.exchange import Advice, Observations

_NEWTON_STEPS = 5
_FALLBACK_SHARE = 0.5


def f_that_leaves(target_n: Array, unfished_n: Array, months_fished: Array) -> Array:
    r"""The monthly F at which a season ends on its target.

    .. math:: \sum_k U_k e^{-F m_k} = T

    Parameters
    ----------
    target_n : array (replicate,)
        :math:`T`, in animals.
    unfished_n : array (replicate, group)
        :math:`U_k`: those of each group that would be left without further fishing. A group is the animals that
        are there already, or one month's recruits.
    months_fished : array (group,)
        :math:`m_k`: the open months that each group has still to live through.

    Returns
    -------
    array (replicate,)
        0 where the target is out of reach even without fishing, and infinite where any F meets it.
    """
    f_month = np.zeros(len(target_n))
    in_reach = unfished_n.sum(axis=1) > target_n
    always_met = (unfished_n * (months_fished == 0)).sum(axis=1) >= target_n
    rows = in_reach & ~always_met
    # The log of what is left is convex in F and nearly straight, so the steps rise to the root and never pass it.
    for _ in range(_NEWTON_STEPS):
        left_n = unfished_n[rows] * np.exp(-f_month[rows, None] * months_fished)
        total_n = left_n.sum(axis=1)
        f_month[rows] += np.log(total_n / target_n[rows]) * total_n / (left_n * months_fished).sum(axis=1)
    return np.where(always_met, np.inf, f_month)


class Rule(UsualEffort, DataRule[TwoPulses | None]):
    """Each month, F is cut to what would leave a target number of animals as the season ends.

    The season opens at the usual F, which the rule never exceeds. From its first reported catch rate, the two-pulse
    depletion model of Robert et al. (2010) is refitted each month, with a prior from all earlier seasons. The
    projection counts the recruits that are still to come, and a season that was shut can reopen. A failed fit
    halves F for that month.
    """

    second_pulse: Annotated[tuple[NonNegativeNumber, ...], Field(min_length=12, max_length=12)] = key(
        name="the timing of the second pulse",
        about="Twelve values from January, in proportion to the animals that recruit in each month after the "
        "management year has started. The size of the pulse is estimated.",
    )
    target_share: ShareNumber = key(
        0.4,
        name="share to leave",
        about="The target, as a share of the animals that the history's mean season would leave without fishing.",
    )
    natural_mortality: NonNegativeNumber | None = key(
        None,
        name="the natural mortality that the rule assumes",
        about="M in the depletion model. Left out, it is the scenario's point value.",
        unit="per month",
    )

    title = translatable("Two-pulse depletion")
    summary = translatable("It cuts fishing within the season to leave enough animals at its end.")
    needs_seasons = 3

    @property
    def late_recruits(self) -> tuple[float, ...]:
        return self.second_pulse

    def estimator(self, context: Context) -> Estimator[TwoPulses | None]:
        return TwoPulseDepletion(self._mortality(context), self.second_pulse)

    def control(self, estimate: TwoPulses | None, seen: Observations, context: Context) -> Advice:
        share = np.ones(seen.replicates)
        if estimate is None or not context.usual_f:
            nowhere = np.zeros(seen.replicates, bool)
            return Advice(f_month=context.usual_level * share, fitted=nowhere, failed=nowhere)
        sound = estimate.fitted & ~estimate.failed
        share[sound] = np.minimum(self._f_month(estimate, sound, seen, context) / context.usual_f, 1)
        share[estimate.failed] = _FALLBACK_SHARE
        return Advice(f_month=context.usual_level * share, fitted=estimate.fitted, failed=estimate.failed)

    def due(self, context: Context) -> tuple[int, ...]:
        return (0, *(int(place) for place in np.flatnonzero(context.effort_shares) if place))

    def tuning_ranges(self) -> dict[str, Range]:
        return {"target_share": (0.05, 0.9)}

    def _mortality(self, context: Context) -> float:
        return context.natural_mortality if self.natural_mortality is None else self.natural_mortality

    def _f_month(self, estimate: TwoPulses, rows: Flags, seen: Observations, context: Context) -> Array:
        """Project from the last report to the end of the last open month."""
        assert context.usual_f is not None
        effort_shares = context.effort_shares
        end = np.flatnonzero(effort_shares)[-1] + 1
        reported, mortality = estimate.months_reported, self._mortality(context)
        rhythm = rhythm_of(self.second_pulse, seen.first_month)[:end]
        # Recruits arrive in the middle of their month.
        second_survival = rhythm * np.exp(-mortality * (end - 0.5 - np.arange(end)))
        first_n, second_n = estimate.usual_pulses_n[rows].T
        target_n = self.target_share * (first_n * np.exp(-mortality * end) + second_n * second_survival.sum())

        def months_in(fished: Array) -> Array:
            """How many of those months each group lives through."""
            to_come = fished[reported:end]
            return np.append(to_come.sum(), to_come[::-1].cumsum()[::-1] - to_come / 2)

        unfished_n = np.column_stack(
            [
                estimate.left_n[rows] * np.exp(-mortality * (end - reported)),
                estimate.second_pulse_n[rows, None] * second_survival[reported:],
            ]
        )
        # Months that are past but not yet reported count as fished in full, which errs on the safe side.
        is_past = np.arange(12) < seen.now % 12
        unfished_n *= np.exp(-context.usual_f * months_in(effort_shares * is_past))
        return f_that_leaves(target_n, unfished_n, months_in(effort_shares * ~is_past))

    @model_validator(mode="after")
    def _has_a_pulse(self) -> Self:
        if not any(self.second_pulse):
            raise problem(
                tr('give at least one month a value above 0. For a single pulse, use kind = "escapement".'),
                "second_pulse",
            )
        return self
