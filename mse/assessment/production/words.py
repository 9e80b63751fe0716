"""What ``mse fit production`` says: its finding, and the checks behind its warnings and notes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mse.assessment.checks import ridge_warnings
from mse.assessment.production.equations import (
    FOX,
    SCHAEFER,
    SHAPE_RANGE,
    UNSTABLE_RATE,
    ProductionModel,
    Stability,
)
from mse.assessment.production.estimation import LikelihoodEstimate
from mse.assessment.production.known_errors import FilteredModel
from mse.assessment.production.options import Options
from mse.assessment.summaries import estimate_in_words
from mse.core.messages import tr, translatable
from mse.core.notes import Note, caution, detail

_LARGEST_GRADIENT = 0.01
_MOST_B0_OVER_K = 2
_NOTABLE_CHANCE = 0.1
_LEAST_CONTRAST = 1.5
"""The ratio of the highest index to the lowest."""
_LEAST_REVERSAL = 0.25
"""The share of its main move, in logs, that the index must undo if the data are not to be a one-way trip."""
_WIDE_INTERVAL = 10

_METHODS = {
    "observation": translatable("{model} with observation error, by maximum likelihood"),
    "process": translatable("{model} with process error, by maximum likelihood"),
    "both": translatable("{model} with process and observation error, Bayesian"),
    "known": translatable("{model} with known errors in biomass and process error, by maximum likelihood"),
}


def method(options: Options) -> str:
    """The model's name, and how it was fitted."""
    if options.p == SCHAEFER:
        model = tr("Schaefer's production model")
    elif options.p == FOX:
        model = tr("Fox's production model")
    else:
        model = tr("Pella and Tomlinson's production model")
    return tr(_METHODS[options.error], model=model)


def finding(summary: pd.DataFrame, catch_unit: str) -> str:
    """MSY, and mean latent productivity."""
    msy = estimate_in_words(summary, "MSY")
    if catch_unit:
        most = tr(
            "The maximum sustainable yield is {msy} {unit} a year.", msy=msy, unit=_unit_name(catch_unit)
        )
    else:
        most = tr("The maximum sustainable yield is {msy} a year.", msy=msy)
    usual = tr(
        "At the biomasses seen, the stock produced on average {latent_productivity}.",
        latent_productivity=estimate_in_words(summary, "latent_productivity"),
    )
    return f"{most} {usual}"


def biomass_title(catch_unit: str) -> str:
    """The title of the axis of biomass."""
    if catch_unit:
        return tr("Biomass ({unit})", unit=_unit_name(catch_unit))
    return tr("Biomass (in the catch's unit)")


def _unit_name(catch_unit: str) -> str:
    return tr("animals") if catch_unit == "animals" else catch_unit


def why_no_estimate(best: LikelihoodEstimate) -> Note | None:
    """The reason, if the search found no optimum. A shape at its limit still gives one."""
    if runaway := [name for name in best.at_limit if name != "p"]:
        return caution(
            "production_ran_to_limit",
            "The fit runs along a ridge to the limit of the search in {parameters:listed}: these data give no "
            "estimate. {fix}",
            fix=_how_to_get_an_estimate(best.model),
            parameters=_as_reported(runaway),
        )
    if best.covariance.flat:
        return caution(
            "production_flat_ridge",
            "The fit lies on a flat ridge, so it has no standard errors: these data give no estimate. {fix}",
            fix=_how_to_get_an_estimate(best.model),
        )
    if not best.largest_gradient < _LARGEST_GRADIENT:
        return caution(
            "production_not_converged",
            "The search did not converge (gradient {gradient:.2g}): these data give no estimate. {fix}",
            fix=_how_to_get_an_estimate(best.model),
            gradient=best.largest_gradient,
        )
    return None


def _how_to_get_an_estimate(model: ProductionModel) -> str:
    if "B0" in model.names:
        return tr(
            "If the series starts with the fishery, hold B0 at K with --start-unfished. Or try --error both, with "
            "priors for the stock."
        )
    return tr("Try --error both, with priors for the stock.")


def _as_reported(names: list[str]) -> list[str]:
    """The summary shows the rate of return as r."""
    return ["r" if name == "rate" else name for name in names]


def likelihood_warnings(best: LikelihoodEstimate) -> Iterator[Note]:
    """Reasons to doubt a maximum of the likelihood."""
    model = best.model
    if best.covariance.sd.all():
        yield from ridge_warnings(
            pd.DataFrame(best.covariance.correlation, columns=_as_reported(model.names))
        )
    if "p" in best.at_limit:
        yield caution(
            "production_shape_at_limit",
            "The shape p stopped at a limit of its range ({lowest:g} to {highest:g}), so the data do not "
            "determine it, and r depends on it. Fix it with --shape.",
            lowest=SHAPE_RANGE[0],
            highest=SHAPE_RANGE[1],
        )
    if best.optimum.starts_agreeing == 1:
        yield caution(
            "production_one_start",
            "Only one start reached this optimum, so a better one may have been missed.",
        )
    if not model.process_error:
        logs = best.optimum.parameters
        b0_over_k = float(model.parameter("B0", logs) / model.parameter("K", logs))
        if b0_over_k > _MOST_B0_OVER_K:
            yield caution(
                "production_starts_above_capacity",
                "B0 is {ratio:.1f} times K, so the model puts the early decline down to crowding and not to "
                "fishing. That is seldom true: --start-unfished holds B0 at K.",
                ratio=b0_over_k,
            )


def likelihood_notes(model: ProductionModel) -> Iterator[Note]:
    """The known weaknesses of a fit with one kind of error."""
    if model.starts_unfished:
        yield detail(
            "production_starts_unfished",
            "B0 is held at K. The intervals take it as certain that the stock was unfished in the first year.",
        )
    if model.fixed_shape is None:
        yield detail(
            "production_free_shape",
            "With p free, the errors and draws are rough. For better ones, fix --shape or use --error both.",
        )
    if model.process_error and not isinstance(model, FilteredModel):
        yield detail(
            "production_exact_index",
            "Process error takes the index as exact. Noise in it makes the stock look more productive than it is.",
        )


def errors_unused_note(column: str) -> Note:
    """That the table gives standard errors, which this kind of fit does not read."""
    return caution(
        "production_errors_unused",
        "The standard errors in {column} are not used. To use them, give --error known.",
        column=column,
    )


def default_priors_note(median_capacity: float) -> Note:
    """That the priors of a state-space fit are not the user's."""
    return detail(
        "production_default_priors",
        "The prior on K is scaled to the catch, with a median of {median:amount}. The default priors are "
        "assumed, not taken from this stock: change them to see how much they matter.",
        median=median_capacity,
    )


def fixed_note(model: ProductionModel) -> Note:
    """Which rows of the summary are not estimates."""
    return detail(
        "production_held_fixed", "Fixed, not estimated: {parameters:listed}.", parameters=list(model.fixed)
    )


def contrast_warnings(model: ProductionModel, cycles: bool) -> Iterator[Note]:
    """Whether the index moves enough, and both ways.

    Three-year means keep one odd year from being a recovery, but would hide the contrast that a cycle gives.
    """
    years = 1 if cycles else 3
    smooth = np.convolve(np.log(model.index[model.seen]), np.ones(years) / years, "valid")
    rise = (smooth - np.minimum.accumulate(smooth)).max()
    fall = (np.maximum.accumulate(smooth) - smooth).max()
    if np.ptp(smooth) < np.log(_LEAST_CONTRAST):
        yield caution(
            "production_little_contrast",
            "The index changes little, so the data hardly show how production depends on the size of the stock.",
        )
    elif rise < _LEAST_REVERSAL * fall:
        yield caution(
            "production_one_way_down",
            "The data are a one-way trip: the index falls and never turns far back. A large, slow stock and a "
            "small, productive one can both give that, so r and K are uncertain.",
        )
    elif fall < _LEAST_REVERSAL * rise:
        yield caution(
            "production_one_way_up",
            "The data are a one-way trip: the index rises and never turns far back. A large, slow stock and a "
            "small, productive one can both give that, so r and K are uncertain.",
        )


def stability_warnings(model: ProductionModel, stability: Stability) -> Iterator[Note]:
    """Whether the fitted stock would oscillate with no fishing, or well might."""
    symbol = "r" if model.fixed_shape == FOX else "r·(p − 1)"
    if stability.return_rate > UNSTABLE_RATE:
        yield caution(
            "production_unstable",
            "The fitted equilibrium is unstable: {symbol} is {rate:.2f}, above 2, so the unfished stock would "
            "oscillate. The model may be fitting noise; do not set a quota from its MSY.",
            symbol=symbol,
            rate=stability.return_rate,
        )
    elif stability.chance_unstable > _NOTABLE_CHANCE:
        yield caution(
            "production_may_be_unstable",
            "The equilibrium may be unstable: the chance that {symbol} exceeds 2 is {chance:chance}.",
            symbol=symbol,
            chance=stability.chance_unstable,
        )


def interval_warnings(summary: pd.DataFrame) -> Iterator[Note]:
    """Whether r, K or MSY is too uncertain to use."""
    main = summary[summary["parameter"].isin(["r", "K", "MSY"])]
    is_narrow = main["upper"] < _WIDE_INTERVAL * main["lower"]
    if wide := list(main["parameter"][~is_narrow]):
        yield caution(
            "production_wide_intervals",
            "The data hardly determine {parameters:listed}: the 95% interval spans over a factor of {factor}.",
            parameters=wide,
            factor=_WIDE_INTERVAL,
        )
