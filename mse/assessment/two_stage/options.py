"""The options of ``mse fit two-stage``. Those with no default here have theirs in data/priors/two-stage.toml."""

from typing import Annotated, Self

import pandas as pd
from pydantic import Field, model_validator

from mse.assessment.annual import Step
from mse.assessment.options import SamplerOptions, TablePath
from mse.assessment.two_stage.equations import (
    INDICES,
    SURVEYS,
    LognormalPrior,
    TwoStagePriors,
    net_growth_rate,
)
from mse.biology.gnomonic import DAYS_PER_YEAR, last_interval_mortality
from mse.core.messages import tr
from mse.core.streams import log_sd
from mse.inputs.base import Count, Number, PositiveNumber, key, problem

_Pair = tuple[PositiveNumber, PositiveNumber]
_LARGEST_G = 10


class Options(SamplerOptions):
    """The options of the two-stage model. The defaults are those of Alemany et al. (2016), for Channel cuttlefish."""

    survey_only: bool = key(False, name="the surveys alone", about="Leave the LPUE out.")
    retrospective: Count = key(
        0,
        name="the retrospective analysis",
        about="Refit with up to this many last years removed.",
        unit="years",
    )
    provisional_catch: bool = key(
        False,
        name="a provisional catch",
        about="Replace each run's last catch by the mean of the five before it.",
    )
    step: Step = None

    b1_median_t: PositiveNumber = key(
        name="the prior median of recruitment", about="Prior median of the biomass in July.", unit="t"
    )
    b1_precision: PositiveNumber = key(
        name="the prior precision of recruitment", about="Prior precision of log B1."
    )
    g_median: PositiveNumber = key(
        name="the prior median of net growth",
        about="Prior median of g, growth less mortality over a year.",
        unit="a year",
    )
    g_precision: PositiveNumber = key(
        name="the prior precision of net growth", about="Prior precision of log g."
    )
    exploitation_beta: _Pair = key(
        name="the prior on the exploitation rate", about="The two shapes of the beta prior on E."
    )
    log_q_range: tuple[Number, Number] = key(
        name="the range of log catchability", about="Limits of the uniform prior on each log q."
    )
    precision_gamma: _Pair = key(
        name="the prior on the indices' precision",
        about="Shape and rate of the prior on the indices' precision.",
    )
    catch_cv: PositiveNumber = key(name="the catch's CV", about="CV of the recorded catch.")
    b2_cv: PositiveNumber = key(name="the spawning biomass's CV", about="CV of the process error in B2.")

    growth: PositiveNumber | None = key(
        None,
        name="growth",
        about="Yearly growth in log weight. Less gnomonic mortality, it replaces --g-median.",
        unit="a year",
    )
    hatchlings: Annotated[tuple[PositiveNumber, ...], Field(min_length=1)] = key(
        name="hatchlings",
        about="Hatchlings from a female. Mortality is averaged over these values.",
        unit="animals",
    )
    survivors: PositiveNumber = key(
        name="survivors", about="How many of those hatchlings live to spawn.", unit="animals"
    )
    lifespan_years: PositiveNumber = key(name="the lifespan", about="Age at spawning.", unit="years")
    first_interval_days: PositiveNumber = key(
        name="the first interval", about="Length of the first gnomonic interval.", unit="days"
    )
    intervals: Annotated[Count, Field(ge=2, le=1000)] = key(
        name="the number of intervals", about="Number of gnomonic intervals."
    )
    lengths: TablePath = key(
        None,
        name="observers' lengths",
        about="A table of year, month and length, from October and December. It gives --growth.",
    )
    length_exponent: Annotated[Number, Field(ge=1, le=4)] | None = key(
        None, name="the length–weight exponent", about="The b in weight = a·length^b. --lengths needs it."
    )

    @model_validator(mode="after")
    def _one_source_of_growth(self) -> Self:
        if self.lengths and self.growth is not None:
            raise problem(tr("give --lengths or --growth, not both."), "lengths")
        if bool(self.lengths) != (self.length_exponent is not None):
            message = tr("give --lengths together with --length-exponent, the b in weight = a·length^b.")
            raise problem(message, "length_exponent")
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.log_q_range[0] >= self.log_q_range[1]:
            raise problem(tr("the lower limit must come first."), "log_q_range")
        if min(self.hatchlings) <= self.survivors:
            raise problem(
                tr("each must be more than the {count:g} survivors.", count=self.survivors), "hatchlings"
            )
        if self.first_interval_days >= self.lifespan_years * DAYS_PER_YEAR:
            raise problem(tr("must be shorter than the lifespan."), "first_interval_days")
        g = self._prior_median_g()
        if not 0 < g < _LARGEST_G:
            message = tr(
                "gives g a median of {g:.3g}, but its lognormal prior needs one between 0 and {largest}. "
                "Check the growth and the mortality, which are yearly rates.",
                g=g,
                largest=_LARGEST_G,
            )
            raise problem(message, "g_median" if self.growth is None else "growth")
        return self

    @property
    def wanted_indices(self) -> tuple[str, ...]:
        """Those to fit, if the table has them."""
        return SURVEYS if self.survey_only else INDICES

    @property
    def idle(self) -> dict[str, str]:
        """The options that the others leave nothing to do, with the reason."""
        if self.growth is not None:
            return {"g_median": tr("Growth less mortality takes its place.")}
        of_mortality = ["hatchlings", "survivors", "lifespan_years", "first_interval_days", "intervals"]
        return dict.fromkeys(of_mortality, tr("Mortality is used only with --growth or --lengths."))

    def mortality(self) -> pd.DataFrame:
        """The yearly gnomonic mortality of the last interval of life, for each number of hatchlings."""
        rates = [
            last_interval_mortality(
                hatchlings, self.survivors, self.lifespan_years, self.first_interval_days, self.intervals
            )
            for hatchlings in self.hatchlings
        ]
        return pd.DataFrame({"hatchlings": self.hatchlings, "mortality": rates})

    def priors(self) -> TwoStagePriors:
        """The priors, with precisions and CVs turned into standard deviations of logs."""
        return TwoStagePriors(
            b1_t=LognormalPrior(self.b1_median_t, self.b1_precision**-0.5),
            g=LognormalPrior(self._prior_median_g(), self.g_precision**-0.5),
            exploitation_beta=self.exploitation_beta,
            log_q_range=self.log_q_range,
            precision_gamma=self.precision_gamma,
            catch_log_sd=float(log_sd(self.catch_cv)),
            b2_log_sd=float(log_sd(self.b2_cv)),
        )

    def _prior_median_g(self) -> float:
        if self.growth is None:
            return self.g_median
        return net_growth_rate(self.growth, float(self.mortality()["mortality"].mean()))
