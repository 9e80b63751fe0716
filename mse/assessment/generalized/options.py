"""The options of ``mse fit generalized``."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from mse.assessment.generalized.likelihoods import LikelihoodName
from mse.assessment.options import FitOptions
from mse.core.messages import tr
from mse.inputs.base import Count, Month, PositiveNumber, key, problem

WEEKS_IN_STEP = {"day": 1 / 7, "week": 1.0, "month": 365.25 / 84}

_PLAUSIBLE_WEEKLY_M = (0.01, 0.1)
"""What Roa-Ureta et al. 2021 accept."""

_Times = Annotated[tuple[Count, ...], BeforeValidator(lambda raw: raw if np.iterable(raw) else (raw,))]
_PulseCount = Annotated[Count, Field(ge=0, le=5)]
_Response = Annotated[PositiveNumber, Field(le=10)]


class Options(FitOptions):
    """The likelihood, the pulses to fit or search for, and the parameters to hold fixed."""

    likelihood: LikelihoodName = key(
        "lognormal-profile",
        name="the likelihood",
        about="One of normal, lognormal, normal-profile, lognormal-profile, gamma, negative-binomial, or robust, "
        "which gives odd rows little weight.",
    )
    recruit_at: _Times = key(
        (),
        name="the times of recruitment",
        about="When recruitment pulses arrive: the day of the year, or the week.",
    )
    emigrate_at: _Times = key(
        (), name="the times of emigration", about="When spawners leave, in the same unit."
    )
    recruitments: _PulseCount | None = key(
        None,
        name="the number of recruitment pulses",
        about="Recruitment pulses in all; those not given are searched for. Default: 1, or those given.",
    )
    emigrations: _PulseCount | None = key(
        None,
        name="the number of emigration pulses",
        about="Emigration pulses in all. Default: 0, or those given.",
    )
    tries: Annotated[Count, Field(ge=1, le=400)] = key(
        4, name="the number of timings to try", about="Timings to fit for each pulse searched."
    )
    natural_mortality: Annotated[PositiveNumber, Field(le=1)] | None = key(
        None, name="natural mortality", about="Hold M, per step, at this.", unit="a step"
    )
    alpha: _Response | None = key(None, name="the effort response", about="Hold the effort response at this.")
    beta: _Response | None = key(
        None, name="the abundance response", about="Hold the abundance response at this."
    )
    plausible_m: tuple[PositiveNumber, PositiveNumber] | None = key(
        None,
        name="the plausible range of natural mortality",
        about="The lowest and highest believable M per step. Default: 0.01 to 0.1 a week.",
        unit="a step",
    )
    step: Literal["day", "week", "month"] | None = key(
        None, name="the time step", about="Add rows up by day, week or month."
    )
    first_month: Month | None = key(
        None, name="the season's first month", about="Split dated rows into seasons that start in this month."
    )

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that are held, by name."""
        given = {"M": self.natural_mortality, "alpha": self.alpha, "beta": self.beta}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def recruitments_to_find(self) -> int:
        """The recruitment pulses whose timing is searched for."""
        if self.recruitments is None:
            return 0 if self.recruit_at else 1
        return self.recruitments - len(self.recruit_at)

    @property
    def emigrations_to_find(self) -> int:
        """The emigration pulses whose timing is searched for."""
        return 0 if self.emigrations is None else self.emigrations - len(self.emigrate_at)

    @property
    def pulse_count(self) -> int:
        """All pulses, given or searched for."""
        return len(self.recruit_at + self.emigrate_at) + self.recruitments_to_find + self.emigrations_to_find

    @property
    def idle(self) -> dict[str, str]:
        """The options that the others leave nothing to do, with the reason."""
        idle = {}
        if not (self.recruitments_to_find or self.emigrations_to_find):
            idle["tries"] = tr("No timing is searched for.")
        if self.natural_mortality is not None:
            idle["plausible_m"] = tr("M is held, so it is not screened.")
        return idle

    def plausible_m_per(self, step: str) -> tuple[float, float]:
        """The lowest and highest believable M, where rows are by ``step``."""
        lowest, highest = _PLAUSIBLE_WEEKLY_M
        return self.plausible_m or (lowest * WEEKS_IN_STEP[step], highest * WEEKS_IN_STEP[step])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for to_find, count_key, times_key in (
            (self.recruitments_to_find, "recruitments", "recruit_at"),
            (self.emigrations_to_find, "emigrations", "emigrate_at"),
        ):
            if to_find < 0:
                message = tr(
                    "this is fewer than the timings in {key}. Raise it, or leave it out.", key=times_key
                )
                raise problem(message, count_key)
        times = self.recruit_at + self.emigrate_at
        if len(set(times)) < len(times):
            raise problem(tr("two pulses in one step cannot be told apart. Give each its own."), "recruit_at")
        if self.plausible_m and self.plausible_m[0] >= self.plausible_m[1]:
            raise problem(tr("give the lower value first."), "plausible_m")
        return self
