"""``mse fit depletion``."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from mse.assessment.checks import check_chains, prior_warnings, ridge_warnings
from mse.assessment.depletion import words
from mse.assessment.depletion.data import FishingSeason, read_seasons
from mse.assessment.depletion.environment import environment_by_lag, environment_table
from mse.assessment.depletion.equations import DepletionPosterior, SeasonPriors, parameters_of
from mse.assessment.depletion.facts import DepletionFacts
from mse.assessment.depletion.forecast import forecast_tables, steps_ahead
from mse.assessment.depletion.options import Hierarchy, Options
from mse.assessment.depletion.posterior import (
    LEAST_SEASONS_TO_POOL,
    FittedSeason,
    deviance_terms,
    fitted_seasons,
    parameters_by_season,
)
from mse.assessment.depletion.priors import ChosenPriors, choose_priors, draw_from_priors, prior_share
from mse.assessment.depletion.tables import exploitation_table, indices_table, stock_table
from mse.assessment.facts import observed_season, season_facts
from mse.assessment.result import Fit, FitContext
from mse.assessment.summaries import draws_table, posterior_summary, time_title
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.core.notes import Severity
from mse.tables.table import Table

__all__ = ["Options", "fit"]

_PRIOR_DRAWS = 4000
_DRAWS_FOR_SEVERAL_SEASONS = 1000


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Estimate each season's recruitment from how its catches lower an index of abundance.

    Parameters
    ----------
    table : Table
        By week or month: the catch in animals (or a weight and a mean weight), and effort or indices.
    options : Options
        The seasons' months, natural mortality, the second pulse's timing, the priors and the sampler.
    context : FitContext
        The seed, the threads, and any environmental series.

    Returns
    -------
    Fit
        The posterior of the animals at the opening (``N1``) and in the second pulse (``R``), catchability (``q``)
        and the errors' ``cv``. Several seasons have their own, as in ``N1[2001]``.

    References
    ----------
    :cite:t:`robert2010`. The equations are in :mod:`mse.assessment.depletion.equations`.
    """
    seasons, index_names, reading_notes = read_seasons(table, options)
    hierarchy = _hierarchy(len(seasons), table, options)
    priors = choose_priors(seasons, index_names, options)
    # Both can refuse their input, which is better heard before the sampling.
    ahead = steps_ahead(seasons[-1], options) if options.forecasts else None
    environment = context.tables.get("environment")
    by_lag = None if environment is None else environment_by_lag(environment, seasons, options)

    state, divergences, hyperparameters = _sample(seasons, priors, hierarchy, options, context)
    if not options.has_second_pulse:
        state = state._replace(second_pulse=np.zeros_like(state.second_pulse))

    rng = np.random.default_rng([context.seed, 1])
    labels = [season.label for season in seasons]
    if hierarchy is None:
        parameters = parameters_of(state)
    else:
        parameters = parameters_by_season(state, hyperparameters, labels, options, rng)
    estimated = {name: draws for name, draws in parameters.items() if draws.any()}
    summary = posterior_summary(estimated)

    fitted = fitted_seasons(seasons, state)
    exploitation = exploitation_table(fitted)
    shown = [exploitation]
    stocks = [stock_table(each) for each in fitted]
    if ahead is not None:
        forecast, stock_ahead = forecast_tables(fitted[-1], ahead, rng)
        shown.append(forecast)
        stocks.append(stock_ahead)
    if by_lag is not None:
        shown.append(environment_table(by_lag, fitted))

    found = Fit(
        method=words.method(hierarchy, len(seasons)),
        finding=words.finding(
            summary, labels[-1] if hierarchy else None, exploitation.table["rate"].iloc[-1]
        ),
        summary=summary,
        draws=draws_table(parameters),
        fitted=pd.concat([indices_table(each, index_names, rng) for each in fitted], ignore_index=True),
        x_title=time_title(seasons[0].series),
        states=pd.concat(stocks, ignore_index=True),
        diagnostics=_information_criterion(fitted),
        notes=[*reading_notes, *priors.notes, *words.notes(index_names, parameters, options)],
        shown=shown,
        headline=["N1" if hierarchy is None else f"N1[{labels[-1]}]"],
        idle_options=options.idle,
        facts=_facts(seasons, hierarchy, options),
    )
    if priors.hyperpriors is None:
        found.prior = _prior_table(priors.by_season[-1], labels[-1], estimated, rng)
    _check(found, divergences, fitted, options)
    if priors.hyperpriors is None:
        linked = slice(None) if hierarchy == "shared" else slice(-1, None)
        _state_prior_share(
            found, prior_share([each.state for each in fitted[linked]], priors.by_season[linked])
        )
    return found


def _hierarchy(seasons: int, table: Table, options: Options) -> Hierarchy | None:
    """None for one season."""
    if options.hierarchy is None:
        return "M1" if seasons > 1 else None
    least = LEAST_SEASONS_TO_POOL if options.has_hyperpriors else 2
    if seasons < least:
        message = tr(
            "{hierarchy} needs at least {least} seasons, and there are {seasons}. "
            "Mark seasons with --first-month and --last-month or a season column, or leave out --hierarchy.",
            hierarchy=options.hierarchy,
            least=least,
            seasons=seasons,
        )
        raise InputError(f"{table.source}: {message}")
    return options.hierarchy


def _sample(
    seasons: list[FishingSeason],
    priors: ChosenPriors,
    hierarchy: Hierarchy | None,
    options: Options,
    context: FitContext,
) -> DepletionPosterior:
    from mse.assessment.depletion import sampling  # Brings in JAX.

    data = [season.data for season in seasons]
    settings = options.sampler(context)
    if hierarchy is None:
        return sampling.sample_season(data[0], priors.by_season[0], settings, options.chains)
    if "draws" not in options.model_fields_set:
        settings = settings._replace(draws=_DRAWS_FOR_SEVERAL_SEASONS)
    if hierarchy == "M1":
        return sampling.sample_independently(data, priors.by_season, settings, options.chains)
    return sampling.sample_jointly(data, priors.by_season, priors.hyperpriors, settings, options.chains)


def _information_criterion(fitted: list[FittedSeason]) -> dict[str, float | str]:
    deviance, effective = np.sum([deviance_terms(each.state, each.season.data) for each in fitted], axis=0)
    return {translatable("DIC"): deviance + effective, translatable("Effective parameters"): effective}


def _prior_table(
    priors: SeasonPriors, label: str, estimated: Collection[str], rng: np.random.Generator
) -> pd.DataFrame:
    """Draws from one season's priors, under the names that its parameters have in the fit."""
    draws = parameters_of(draw_from_priors(priors, _PRIOR_DRAWS, rng))
    draws |= {f"{name}[{label}]": values for name, values in draws.items()}
    return pd.DataFrame({name: values for name, values in draws.items() if name in estimated})


def _check(found: Fit, divergences: int, fitted: list[FittedSeason], options: Options) -> None:
    check_chains(found, divergences)
    found.warnings += words.warnings(fitted, options)
    if found.prior is not None:
        found.warnings += prior_warnings(found.draws, found.prior)
    if len(fitted) == 1:
        found.warnings += ridge_warnings(found.draws[["N1", "q"]].corr(method="spearman"))


def _state_prior_share(found: Fit, share: float) -> None:
    found.diagnostics[translatable("Share of the stock's size that comes from the priors")] = share
    note = words.prior_share_note(share)
    (found.warnings if note.severity == Severity.CAUTION else found.notes).append(note)


def _facts(seasons: list[FishingSeason], hierarchy: Hierarchy | None, options: Options) -> DepletionFacts:
    observed = []
    for season in seasons:
        record = observed_season(season.series)
        record["months"] = season.months.tolist()
        record["catch_n"] = season.data.catch_n.tolist()
        observed.append(record)
    mortality = options.natural_mortality
    return DepletionFacts(
        step=seasons[0].step,
        first_month=int(np.bincount([season.months[0] for season in seasons]).argmax()),
        counts_animals=season_facts(seasons[0].series)["counts_animals"],
        observed=observed,
        seasons=[season.label for season in seasons],
        natural_mortality=list(mortality) if isinstance(mortality, tuple) else mortality,
        pulse=list(options.pulse),
        hierarchy=hierarchy,
    )
