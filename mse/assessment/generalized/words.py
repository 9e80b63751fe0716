"""What ``mse fit generalized`` says: its finding, warnings and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from mse.assessment.generalized.options import Options
from mse.assessment.generalized.search import Screen, SeasonFit
from mse.assessment.influence import emptied_warnings, influence_warning
from mse.assessment.summaries import estimate_in_words
from mse.core.messages import tr, translatable
from mse.core.notes import Note, caution, detail

_MOST_WARNINGS = 4
_STEP_NAMES = {"day": translatable("day"), "week": translatable("week"), "month": translatable("month")}
_STEP_TITLES = {"day": translatable("Day"), "week": translatable("Week"), "month": translatable("Month")}
_F_TITLES = {
    "day": translatable("F a day"),
    "week": translatable("F a week"),
    "month": translatable("F a month"),
}
_FLAGS_THAT_HOLD = {"M": "--natural-mortality", "beta": "--beta"}


def finding(
    fits: Sequence[SeasonFit], kept: Sequence[SeasonFit], summary: pd.DataFrame, in_animals: bool
) -> str:
    """The stock at the start of one season, or how many of several seasons could be fitted."""
    if len(fits) > 1:
        return tr(
            "{kept} of {seasons} seasons gave an estimate, and {sound} passed every check.",
            kept=len(kept),
            seasons=len(fits),
            sound=sum(fit.sound for fit in fits),
        )
    stock = estimate_in_words(summary, "N0")
    if in_animals:
        return tr("The stock at the start was {stock} animals.", stock=stock)
    return tr("The stock at the start was {stock}.", stock=stock)


def x_title(fits: Sequence[SeasonFit]) -> str:
    """The title of the axis of time."""
    periods = fits[0].periods
    if len(fits) == 1:
        return tr(_STEP_TITLES[periods.step])
    return tr("Season") if periods.year is None else tr("Year")


def f_title(step: str) -> str:
    """The title of the axis of fishing mortality."""
    return tr(_F_TITLES[step])


def warnings(fits: Sequence[SeasonFit], kept: Sequence[SeasonFit]) -> Iterator[Note]:
    """The seasons that gave no estimate, then the first few faults of the seasons' fits."""
    if left_out := [fit.label for fit in fits if fit not in kept]:
        yield caution(
            "generalized_seasons_left_out",
            "There is no estimate for {seasons:listed}. The seasons that remain may not be typical.",
            seasons=left_out,
        )
    faults = [_in_season(fit.label, note) for fit in fits for note in _faults(fit)]
    if len(fits) == 1 or len(faults) <= _MOST_WARNINGS:
        yield from faults
    else:
        yield from faults[: _MOST_WARNINGS - 1]
        yield caution("generalized_more_warnings", "There are more: the table of seasons lists them.")


def empty_recruit_rows(kept: Sequence[SeasonFit]) -> Iterator[Note]:
    """A warning for the seasons that gave an estimate, but not one that ``recruits.csv`` passes on."""
    if empty := [fit.label for fit in kept if not fit.sound]:
        yield caution(
            "generalized_recruits_left_empty",
            "recruits.csv leaves {seasons:listed} empty: a screen failed, or a pulse is not identified.",
            seasons=empty,
        )


def biomass_notes(fits: Sequence[SeasonFit]) -> Iterator[Note]:
    """What ``biomass.csv`` holds, and the seasons that it leaves empty."""
    yield detail(
        "generalized_biomass",
        "biomass.csv holds each season's initial biomass, for `mse fit production --error known`. Its standard "
        "errors take the mean weight as exact.",
    )
    if empty := [fit.label for fit in fits if not fit.sound]:
        yield detail(
            "generalized_biomass_left_empty",
            "biomass.csv has no biomass for {seasons:listed}: a screen failed, or N0 or a pulse is not identified.",
            seasons=empty,
        )


def notes(fits: Sequence[SeasonFit], options: Options, in_animals: bool) -> Iterator[Note]:
    """The units, and what the fit took as given."""
    yield detail(
        "generalized_units",
        "M and F are per {step}. Standard errors take the timings as known.",
        step=tr(_STEP_NAMES[fits[0].periods.step]),
    )
    if options.fixed:
        yield detail(
            "generalized_held_fixed",
            "Held fixed: {parameters:listed}. Intervals take this as exact.",
            parameters=[f"{name} = {value:g}" for name, value in options.fixed.items()],
        )
    models = [fit.best.model for fit in fits]
    if left_out := sum(int((model.season.effort > 0).sum() - model.used.sum()) for model in models):
        yield detail(
            "generalized_zero_catches",
            "{count} steps with effort but no catch were left out: this likelihood does not allow 0.",
            count=left_out,
        )
    if options.likelihood == "negative-binomial" and not in_animals:
        yield detail(
            "generalized_catch_as_count",
            "The negative binomial takes the catch as a count of single animals.",
        )


def _in_season(label: str, note: Note) -> Note:
    if not label:
        return note
    text = tr("Season {season}: {warning}", season=label, warning=note.text)
    return replace(note, text=text, values={**note.values, "season": label})


def _faults(fit: SeasonFit) -> Iterator[Note]:
    if fit.influence:
        is_robust = fit.best.model.likelihood.weights is not None
        fix = "" if is_robust else tr("--likelihood robust gives odd rows little weight.")
        yield influence_warning(fit.influence, fit.lines, "N0", fix, fit.periods.labels)
    yield from emptied_warnings(fit.emptied, fit.lines)
    if fit.unidentified:
        yield _unidentified(fit)
    if Screen.GRADIENT in fit.failed:
        yield caution(
            "generalized_not_converged",
            "The search did not converge (gradient {gradient:.2g}). Try other timings.",
            gradient=fit.best.largest_gradient,
        )
    if Screen.PLAUSIBLE_M in fit.failed:
        lowest, highest = fit.plausible_m
        yield caution(
            "generalized_implausible_m",
            "M lies outside the plausible {lowest:.2g} to {highest:.2g} a {step}, so abundance is doubtful too.",
            lowest=lowest,
            highest=highest,
            step=tr(_STEP_NAMES[fit.periods.step]),
        )
    if fit.rivals:
        yield caution(
            "generalized_rival_timings",
            "{count} other timing(s) fit about as well, which the standard errors do not allow for.",
            count=fit.rivals,
        )


def _unidentified(fit: SeasonFit) -> Note:
    if len(fit.unidentified) == 1:
        return caution(
            "generalized_one_unidentified",
            "{parameter} is not identified: the likelihood is a ridge, along which very different values fit "
            "about as well. {fix}",
            parameter=fit.unidentified[0],
            fix=_how_to_identify(fit),
        )
    return caution(
        "generalized_several_unidentified",
        "{parameters:listed} are not identified: the likelihood is a ridge, along which very different values "
        "fit about as well. {fix}",
        parameters=fit.unidentified,
        fix=_how_to_identify(fit),
    )


def _how_to_identify(fit: SeasonFit) -> str:
    match [flag for name, flag in _FLAGS_THAT_HOLD.items() if name not in fit.best.model.fixed]:
        case [one, other]:
            return tr("Hold what you know with {one} or {other}.", one=one, other=other)
        case [flag]:
            return tr("Hold what you know with {flag}.", flag=flag)
        case _:
            return tr("Check the pulses, or give more depletion.")
