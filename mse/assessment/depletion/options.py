"""The options of ``mse fit depletion``. Those with no default here have theirs in data/priors/depletion.toml."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from mse.assessment.depletion.equations import Errors
from mse.assessment.options import SamplerOptions, TablePath
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.inputs.base import Count, Month, NonNegativeNumber, Number, PositiveNumber, ShareNumber, key, problem

Hierarchy = Literal["M1", "M2", "M3", "M4", "M5", "shared"]
_Rate = Annotated[NonNegativeNumber, Field(le=5)]
_Rates = _Rate | Annotated[tuple[_Rate, ...], Field(min_length=1)]

STEP_MONTHS = {"month": 1.0, "week": 7 * 12 / 365.25}
"""The length of each step that the model can use, in months."""
WIDE_INTERVAL = 4
"""The upper end of N1's interval over the lower, past which the prior sets the upper end."""
UNBOUNDED_INTERVAL = 50
"""The same ratio, past which the data give only a lower limit."""

_PULSE_ROUNDING = 0.02
_TYPICAL_MONTHS = 10
_TYPICAL_EXPLOITATION = 0.5
_INFORMED_LOG_SD = 1.5
_N1_BOUNDS = (1 / 15, 1 / 2, 10, 500)
"""For :func:`share_moved`. They lean upwards because the prior does."""


def share_moved(ratio: float, bounds: tuple[float, float, float, float]) -> float:
    """How far a prior's mode moves, in logs, from its usual value to the data's rough one: from 0 to 1.

    ``ratio`` is the rough value over the usual mode. The mode stays between the inner two ``bounds``, and moves all
    the way beyond the outer two. In between, its log is linear in the ratio's, so like data have like priors.
    """
    far_below, near_below, near_above, far_above = bounds
    if near_below <= ratio <= near_above:
        return 0.0
    if not far_below < ratio < far_above:
        return 1.0
    log_move = np.interp(np.log(ratio), np.log(bounds), np.log([far_below, 1, 1, far_above]))
    return float(log_move / np.log(ratio))


def rough_n1(catch_n: Array, step: str) -> float:
    """N1 from each step's catch alone, if a typical season takes half the stock."""
    return float(catch_n.mean() / STEP_MONTHS[step] * _TYPICAL_MONTHS / _TYPICAL_EXPLOITATION)


class Options(SamplerOptions):
    """The options of the depletion model. The defaults are those of Robert et al. (2010), for Moroccan octopus."""

    hierarchy: Hierarchy | None = key(
        None,
        name="the link between seasons",
        about="For several seasons. M1: independent (the default). M2: N1 and q exchangeable. "
        "M3, M4, M5: a random walk in the mean of q, of N1, of both. shared: one q and cv.",
    )
    first_month: Month | None = key(
        None, name="the first month", about="The month in which a season opens, 1 to 12."
    )
    last_month: Month | None = key(None, name="the last month", about="A season's last month.")
    step: Literal["week", "month"] | None = key(
        None, name="the time step", about="Add rows up by week or month."
    )

    natural_mortality: _Rates = key(
        name="natural mortality",
        about="M for a month: one value, or one for each month from the opening.",
        unit="per month",
    )
    pulse_mortality: _Rates | None = key(
        None,
        name="the second pulse's mortality",
        about="M of the second pulse, in the step in which it arrives. Default: natural mortality.",
        unit="per month",
    )
    pulse: tuple[ShareNumber, ...] = key(
        name="the second pulse's timing",
        about="The share of R that arrives in each month, January to December; or 0 for no second pulse.",
    )
    errors: Errors = key("both", name="the errors", about="both, or observation or process error alone.")
    variance_ratio: PositiveNumber = key(
        1.0, name="the variance ratio", about="Process over observation variance."
    )

    n1_mode: PositiveNumber | None = key(
        None, name="the prior mode of N1", about="The mode of N1's lognormal prior.", unit="animals"
    )
    exploitation_rate: Annotated[PositiveNumber, Field(le=2)] | None = key(
        None,
        name="the exploitation rate",
        about="The share of a season's animals that is caught. M2 to M5: the prior median of its mean "
        "over the seasons. Otherwise the mode of N1's prior is the season's catch over this rate.",
    )
    exploitation_cv: PositiveNumber = key(
        0.3, name="the exploitation rate's CV", about="M2 to M5: the CV of the exploitation rate's prior."
    )
    q_mode: PositiveNumber | tuple[PositiveNumber, ...] | None = key(
        None,
        name="the prior mode of catchability",
        about="The mode of q's lognormal prior; one, or one for each index.",
        unit="index units an animal",
    )
    usual_n1_mode: PositiveNumber = key(
        name="the usual mode of N1",
        about="N1's mode if none is given and the data are near it.",
        unit="animals",
    )
    usual_q_mode: PositiveNumber = key(
        name="the usual mode of catchability",
        about="q's mode if none is given and the data are near it.",
        unit="index units an animal",
    )
    rescale_priors: bool = key(
        True,
        name="rescaling the priors",
        about="Move a usual mode towards the data's scale, the more the farther it is.",
    )
    n1_cv: PositiveNumber = key(name="the prior CV of N1", about="The CV of N1's prior.")
    q_cv: PositiveNumber = key(name="the prior CV of catchability", about="The CV of q's prior.")
    pulse_ratio_max: PositiveNumber = key(
        name="the largest second pulse", about="R / N1 is uniform from 0 to this."
    )
    cv_min: PositiveNumber = key(name="the smallest CV", about="The errors' smallest CV; log σ² is uniform.")
    cv_max: PositiveNumber = key(name="the largest CV", about="The errors' largest CV.")
    hyper_log_n1: Number = key(
        name="the hyperprior of log N1", about="M2 to M5: the prior mean of the mean of log N1."
    )
    hyper_log_q: Number = key(
        name="the hyperprior of log catchability", about="M2 to M5: the prior mean of the mean of log q."
    )
    hyper_mean_sd: PositiveNumber = key(
        name="the hyperpriors' standard deviation",
        about="M2 to M5: the prior standard deviation of both means.",
    )
    hyper_sd_max: PositiveNumber = key(
        name="the largest spread between seasons",
        about="M2 to M5: the largest spread between seasons, in logs.",
    )

    forecast: bool = key(False, name="the forecast", about="Forecast the rest of the last season.")
    forecast_catch_n: NonNegativeNumber | tuple[NonNegativeNumber, ...] | None = key(
        None,
        name="the planned catch",
        about="Animals to catch in each step ahead. Default: fish at the recent harvest rate.",
        unit="animals",
    )
    usual_last_month: Month = key(
        name="the usual last month", about="Where a forecast ends without --last-month."
    )
    environment: TablePath = key(
        None,
        name="the environmental series",
        about="A table of year, month and index, to correlate with recruitment.",
    )
    max_lag: Annotated[Count, Field(le=36)] = key(
        12, name="the longest lag", about="The longest lag to try, in months.", unit="months"
    )

    @field_validator("pulse", mode="before")
    @classmethod
    def _no_pulse(cls, shares: object) -> object:
        return (0.0,) * 12 if shares in (0, [0], (0,)) else shares

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        total = sum(self.pulse)
        if len(self.pulse) != 12 or (total and abs(total - 1) > _PULSE_ROUNDING):
            raise problem(tr("give 12 shares, January to December, that sum to 1; or 0 for none."), "pulse")
        if self.cv_min >= self.cv_max:
            raise problem(tr("must be below cv_max."), "cv_min")
        if self.n1_mode and self.exploitation_rate:
            raise problem(tr("give n1_mode or exploitation_rate, not both."), "exploitation_rate")
        if self.errors != "both" and self.variance_ratio != 1:
            raise problem(tr("needs both errors. Leave it out, or set errors to both."), "variance_ratio")
        if "exploitation_cv" in self.model_fields_set and not self.has_exploitation_hyperprior:
            raise problem(
                tr("needs exploitation_rate and one of M2 to M5. Add them, or use n1_cv."), "exploitation_cv"
            )
        if self.has_hyperpriors and (self.n1_mode or self.q_mode):
            raise problem(
                tr("is not used by M2 to M5. Set exploitation_rate, hyper_log_n1 or hyper_log_q instead."),
                "n1_mode" if self.n1_mode else "q_mode",
            )
        return self

    @property
    def has_hyperpriors(self) -> bool:
        """Whether the model is one of M2 to M5."""
        return self.hierarchy in ("M2", "M3", "M4", "M5")

    @property
    def has_exploitation_hyperprior(self) -> bool:
        """Whether the seasons' mean exploitation rate has a prior."""
        return self.has_hyperpriors and self.exploitation_rate is not None

    @property
    def has_second_pulse(self) -> bool:
        """Whether any recruits arrive after the opening."""
        return any(self.pulse)

    @property
    def forecasts(self) -> bool:
        """Whether either option asks for a forecast."""
        return self.forecast or self.forecast_catch_n is not None

    @property
    def idle(self) -> dict[str, str]:
        """The options that the others leave nothing to do, with the reason."""
        idle: dict[str, str] = {}
        if self.has_hyperpriors:
            idle |= dict.fromkeys(["n1_cv", "q_cv"], tr("M2 to M5 take their priors from the hyperpriors."))
        else:
            hyperpriors = [name for name in type(self).model_fields if name.startswith("hyper_")]
            idle |= dict.fromkeys(hyperpriors, tr("Only M2 to M5 have hyperpriors."))
        if not self.has_second_pulse:
            idle |= dict.fromkeys(["pulse_mortality", "pulse_ratio_max"], tr("There is no second pulse."))
        if self.last_month or not self.forecasts:
            idle["usual_last_month"] = tr("Only a forecast without --last-month uses it.")
        if not self.environment:
            idle["max_lag"] = tr("There is no --environment.")
        return idle

    def unsuitability(self, n1: float) -> float:
        """From 0, where the paper's prior suits a stock of about this size, to 1, where it says nothing of it."""
        return share_moved(n1 / self.usual_n1_mode, _N1_BOUNDS)

    def n1_prior_is_informed(self, n1: float) -> bool:
        """Whether the prior on a stock of about this size is the user's, or the paper's and suited to it."""
        if self.n1_mode or self.exploitation_rate:
            return True
        if self.has_hyperpriors:
            return self.hyper_mean_sd <= _INFORMED_LOG_SD
        return self.unsuitability(n1) < 1 / 2
