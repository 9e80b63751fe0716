"""The options of ``mse fit production``."""

from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from mse.assessment.annual import Step
from mse.assessment.options import SamplerOptions
from mse.assessment.production.equations import FOX, SCHAEFER, SHAPE_RANGE
from mse.assessment.production.facts import ErrorKind
from mse.assessment.production.state_space import Lognormal, StateSpacePriors
from mse.core.messages import tr
from mse.inputs.base import PositiveNumber, finite_number, key, problem

_SHAPES = {"schaefer": SCHAEFER, "fox": FOX, "pella-tomlinson": None}
_CAPACITY_OVER_CATCH = 8
_MedianAndLogSd = tuple[PositiveNumber, PositiveNumber]


def _shape(raw: object) -> str | float:
    if isinstance(raw, str):
        if raw.lower() in _SHAPES:
            return raw.lower()
    elif FOX <= finite_number(raw) <= SHAPE_RANGE[1]:
        return finite_number(raw)
    raise problem(
        tr(
            "{given!r} is no shape. Use {names}, or p from 1 to {largest:g}.",
            given=raw,
            names=", ".join(_SHAPES),
            largest=SHAPE_RANGE[1],
        )
    )


class Options(SamplerOptions):
    """The shape of the production curve, where the error lies, and the priors of the state-space model."""

    shape: Annotated[str | float, BeforeValidator(_shape)] = key(
        "schaefer",
        name="the production curve's shape",
        about="schaefer, fox, pella-tomlinson (which estimates p), or a value of p.",
    )
    error: ErrorKind = key(
        "observation",
        name="the kind of error",
        about="observation or process (maximum likelihood), both (Bayesian), or known, which reads each year's "
        "standard error from the table.",
    )
    q: PositiveNumber | None = key(
        None,
        name="catchability",
        about="A known catchability: 1 if the index is the biomass, as a column of biomass implies.",
    )
    step: Step = None

    rate_prior: _MedianAndLogSd = key(
        (0.5, 1.0),
        name="the prior on the rate of return",
        about="With --error both: MEDIAN,LOG_SD of the lognormal prior on r·(p − 1), or Fox's r.",
    )
    k_prior: _MedianAndLogSd | None = key(
        None,
        name="the prior on carrying capacity",
        about="With --error both: MEDIAN,LOG_SD of the lognormal prior on K; by default it is scaled to the catch.",
    )
    depletion_prior: _MedianAndLogSd = key(
        (0.8, 0.5),
        name="the prior on initial depletion",
        about="With --error both: MEDIAN,LOG_SD of the lognormal prior on B0 / K.",
    )
    process_sd_prior: _MedianAndLogSd = key(
        (0.1, 0.6),
        name="the prior on process error",
        about="With --error both: MEDIAN,LOG_SD of the lognormal prior on the process error.",
    )
    index_sd_prior: _MedianAndLogSd = key(
        (0.15, 0.6),
        name="the prior on observation error",
        about="With --error both: MEDIAN,LOG_SD of the lognormal prior on the index's error.",
    )

    start_unfished: bool = key(
        False,
        name="an unfished start",
        about="With --error observation: hold B0 at K, for a series that starts with the fishery.",
    )

    @model_validator(mode="after")
    def _has_a_first_biomass(self) -> Self:
        if self.start_unfished and self.error != "observation":
            message = tr(
                "needs --error observation. With --error both, give --depletion-prior 1,0.05 instead."
            )
            raise problem(message, "start_unfished")
        return self

    @property
    def idle(self) -> dict[str, str]:
        """The options that this kind of error does not use, with the reason."""
        if self.error == "both":
            return {}
        priors = [name for name in type(self).model_fields if name.endswith("_prior")]
        reason = tr("Only --error both has priors and a sampler.")
        return dict.fromkeys([*SamplerOptions.model_fields, *priors], reason)

    @property
    def p(self) -> float | None:
        """The shape as a number, or None if it is to be estimated."""
        return _SHAPES[self.shape] if isinstance(self.shape, str) else self.shape

    def priors(self, largest_catch: float) -> StateSpacePriors:
        """The priors of the state-space model."""
        capacity = self.k_prior or (_CAPACITY_OVER_CATCH * largest_catch, 1.0)
        return StateSpacePriors(
            rate=Lognormal(*self.rate_prior),
            K=Lognormal(*capacity),
            depletion=Lognormal(*self.depletion_prior),
            process_sd=Lognormal(*self.process_sd_prior),
            index_sd=Lognormal(*self.index_sd_prior),
        )
