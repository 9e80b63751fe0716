"""What a depletion fit says: its method, finding, notes and warnings."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from mse.assessment.depletion.equations import NEARLY_EXACT, q_name
from mse.assessment.depletion.options import UNBOUNDED_INTERVAL, WIDE_INTERVAL, Hierarchy, Options
from mse.assessment.depletion.posterior import FittedSeason
from mse.assessment.summaries import estimate_in_words
from mse.core.messages import tr, translatable
from mse.core.notes import Note, Severity, caution, detail
from mse.core.streams import lognormal_cv

_NOISY_CV = 0.5
_MOSTLY_PRIOR = 0.5
_NEAR_LIMIT = 0.85
_METHODS: dict[Hierarchy, str] = {
    "M1": translatable("Bayesian state-space depletion model, {seasons} seasons independent (M1)"),
    "M2": translatable(
        "Bayesian state-space depletion model, {seasons} seasons with exchangeable N1 and q (M2)"
    ),
    "M3": translatable(
        "Bayesian state-space depletion model, {seasons} seasons with a random walk in q (M3)"
    ),
    "M4": translatable(
        "Bayesian state-space depletion model, {seasons} seasons with a random walk in N1 (M4)"
    ),
    "M5": translatable(
        "Bayesian state-space depletion model, {seasons} seasons with random walks in N1 and q (M5)"
    ),
    "shared": translatable("Bayesian state-space depletion model, {seasons} seasons with one q and one cv"),
}


def method(hierarchy: Hierarchy | None, seasons: int) -> str:
    """The model's name. One season has no hierarchy."""
    if hierarchy is None:
        return tr("Bayesian state-space depletion model")
    return tr(_METHODS[hierarchy], seasons=seasons)


def finding(summary: pd.DataFrame, season: str | None, exploitation_rate: float) -> str:
    """The last season's stock and its exploitation. ``season`` is its label, or None if it is the only one."""
    estimates = summary.set_index("parameter")
    ending = "" if season is None else f"[{season}]"
    n1 = estimates.loc[f"N1{ending}"]
    if n1.upper > UNBOUNDED_INTERVAL * n1.lower:
        return _lower_limit(season, n1.lower)
    second_pulse = estimate_in_words(summary, f"R{ending}") if f"R{ending}" in estimates.index else None
    sentences = [
        _recruitment(season, estimate_in_words(summary, f"N1{ending}"), second_pulse),
        tr("Fishing took about {rate:percent} of them.", rate=exploitation_rate),
    ]
    if "N1[next]" in estimates.index:
        sentences.append(
            tr("The next season should open with {n1}.", n1=estimate_in_words(summary, "N1[next]"))
        )
    return " ".join(sentences)


def _lower_limit(season: str | None, n1: float) -> str:
    if season is None:
        return tr(
            "The season probably opened with at least {n1:amount} animals. The data cannot say how many.",
            n1=n1,
        )
    return tr(
        "Season {season} probably opened with at least {n1:amount} animals. The data cannot say how many.",
        season=season,
        n1=n1,
    )


def _recruitment(season: str | None, n1: str, second_pulse: str | None) -> str:
    if season is None and second_pulse is None:
        return tr("The season opened with {n1} animals.", n1=n1)
    if season is None:
        return tr("The season opened with {n1} animals, and its second pulse was {r}.", n1=n1, r=second_pulse)
    if second_pulse is None:
        return tr("Season {season} opened with {n1} animals.", season=season, n1=n1)
    return tr(
        "Season {season} opened with {n1} animals, and its second pulse was {r}.",
        season=season,
        n1=n1,
        r=second_pulse,
    )


def notes(index_names: list[str], parameters: Collection[str], options: Options) -> Iterator[Note]:
    """How to read the parameters, and what the options assume."""
    if len(index_names) > 1:
        yield detail(
            "depletion_several_indices",
            "The catchabilities {parameters:listed} belong to {indices:listed}, in that order.",
            parameters=[q_name(index) for index in range(len(index_names))],
            indices=index_names,
        )
    if options.errors == "process":
        yield detail(
            "depletion_nearly_exact_index",
            "The index keeps an error {share:percent} as large as the process error, because an exact "
            "one often admits no positive stock.",
            share=NEARLY_EXACT,
        )
    if options.has_exploitation_hyperprior:
        yield caution(
            "depletion_exploitation_prior",
            "The seasons' mean exploitation rate has a prior with a median of {rate:percent} and a CV of "
            "{cv:g}. Where the catches leave little mark on the index, that prior sets the stock's size.",
            rate=options.exploitation_rate,
            cv=options.exploitation_cv,
        )
    if "N1[next]" in parameters and not options.has_hyperpriors:
        yield detail(
            "depletion_rough_next_season",
            "N1[next] takes the seasons' N1 as a sample from one lognormal. --hierarchy M2 models that properly.",
        )


def prior_share_note(share: float) -> Note:
    """How much of the stock's size is prior: a caution if it is half or more."""
    text = tr(
        "About {share:.0%} of the estimate of the stock's size comes from the priors: if they put the stock at twice "
        "the size, N1 would be {rise:.0%} higher. Give what you know with --n1-mode or --exploitation-rate.",
        share=share,
        rise=2**share - 1,
    )
    return Note(
        "depletion_prior_share",
        Severity.CAUTION if share >= _MOSTLY_PRIOR else Severity.DETAIL,
        text,
        {"share": share},
    )


def warnings(fitted: list[FittedSeason], options: Options) -> Iterator[Note]:
    """The signs that the data do not measure the stock, or do not follow the model."""
    yield from _too_little_depletion(fitted)
    yield from _large_errors(fitted)
    yield from _pulse_at_limit(fitted, options.pulse_ratio_max)


def _interval_ratio(fitted: FittedSeason) -> float:
    lower, upper = np.quantile(fitted.n1, [0.025, 0.975])
    return upper / lower


def _too_little_depletion(fitted: list[FittedSeason]) -> Iterator[Note]:
    ratios = {each.season.label: _interval_ratio(each) for each in fitted}
    wide = [label for label, ratio in ratios.items() if ratio > WIDE_INTERVAL]
    if min(ratios.values()) > UNBOUNDED_INTERVAL:
        yield caution(
            "depletion_lower_limit_only",
            "There is too little depletion for the stock's size to be identified: the catches leave no clear mark "
            "on the index. The data give only a lower limit. N1, R, q and the exploitation rate are mostly the prior.",
        )
    elif wide and len(fitted) == 1:
        yield caution(
            "depletion_too_little",
            "There is too little depletion to measure the stock: N1's interval spans more than a "
            "factor of {factor}, and the prior sets its upper end. Such estimates tend to be too high.",
            factor=WIDE_INTERVAL,
        )
    elif wide:
        yield caution(
            "depletion_too_little_in_seasons",
            "There is too little depletion in {seasons:first_few} to measure the stock: N1's interval spans more "
            "than a factor of {factor}, and the prior sets its upper end. Such estimates tend to be too high.",
            seasons=wide,
            factor=WIDE_INTERVAL,
        )


def _large_errors(fitted: list[FittedSeason]) -> Iterator[Note]:
    noisy = [each.season.label for each in fitted if np.median(lognormal_cv(each.state.sigma)) > _NOISY_CV]
    if noisy and len(fitted) == 1:
        yield caution(
            "depletion_large_errors",
            "The errors have a CV above {cv}: the model explains little of the index.",
            cv=_NOISY_CV,
        )
    elif noisy:
        yield caution(
            "depletion_large_errors_in_seasons",
            "The errors have a CV above {cv} in {seasons:first_few}: the model explains little of the index.",
            cv=_NOISY_CV,
            seasons=noisy,
        )


def _pulse_at_limit(fitted: list[FittedSeason], limit: float) -> Iterator[Note]:
    pressing = [
        each.season.label
        for each in fitted
        if np.median(each.state.second_pulse / each.n1) > _NEAR_LIMIT * limit
    ]
    if pressing and len(fitted) == 1:
        yield caution(
            "depletion_pulse_at_limit",
            "The second pulse presses on its prior's limit, so R may be too low and N1 too high. "
            "Raise --pulse-ratio-max, or check the season's months.",
        )
    elif pressing:
        yield caution(
            "depletion_pulse_at_limit_in_seasons",
            "The second pulse presses on its prior's limit in {seasons:first_few}, so R may be too low and N1 too "
            "high. Raise --pulse-ratio-max, or check the season's months.",
            seasons=pressing,
        )
