"""The steps of a cohort fit: from its models to draws, checks and a scenario."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mse.assessment import smc
from mse.assessment.cohort import tables
from mse.assessment.cohort.checks import Checks
from mse.assessment.cohort.driver import DriverTest, weigh_driver
from mse.assessment.cohort.fishing import busy_part_months
from mse.assessment.cohort.model import CohortModel
from mse.assessment.cohort.posterior import PosteriorDraws, draw_hatches, sample_chains
from mse.assessment.cohort.prepare import CohortModels
from mse.assessment.cohort.prices import ObservedPrices, observed_prices
from mse.assessment.cohort.retrospective import retrospective_peels
from mse.assessment.cohort.scenario import draft_scenario, every_draw, with_average_hatching
from mse.assessment.cohort.species import Selectivity
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.notes import Note, Severity, caution, detail, texts
from mse.core.threads import Progress
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.inputs.today import SeriesName
from mse.operating_model.todays_stock import TodaysStock
from mse.simulation.equilibrium import Equilibrium
from mse.simulation.monthly_equilibrium import equilibrium_of_today

_STEPS = 100
_SAMPLING_STEPS = 85
_HATCHING_KEYS = (
    "recruitment.hatchlings",
    "recruitment.upwelling_cv",
    "recruitment.upwelling_autocorrelation",
)
_SUMMARISED_AS_HATCHING = ("hatch_sd", "hatch_autocorrelation")


@dataclass(frozen=True, kw_only=True)
class CohortEstimates:
    """What a cohort fit found."""

    scenario: Scenario
    draws: dict[str, Array]
    """The draws of each row of the summary, in the order of the scenario's draws."""
    draws_a_chain: int
    summary: pd.DataFrame
    fitted: pd.DataFrame
    states: pd.DataFrame
    past: pd.DataFrame
    prior: pd.DataFrame
    peels: pd.DataFrame
    measures: dict[str, float | str]
    notes: list[Note]
    driver: DriverTest | None


def estimate(models: CohortModels, seed: int, progress: Progress) -> CohortEstimates:
    """Sample each model, check the fit, and write its scenario.

    Raises
    ------
    InputError
        If the data cannot be fitted at all. A fit that fails its checks is returned, with a blocking note.
    """
    rng = np.random.default_rng(seed)
    model = models.first
    prices = observed_prices(model)
    chains = _sample(models, rng, progress)
    first_chains = next(iter(chains.values()))
    driver = weigh_driver(model, first_chains[:, -1])
    driver_index = driver.lagged if driver and driver.is_supported else None
    posteriors = {
        by: draw_hatches(replace(each, driver=driver_index), _points(chains[by]), rng)
        for by, each in models.by_selectivity.items()
    }
    species = models.prior if len(posteriors) > 1 else model.prior
    posterior = _combined(posteriors)
    draft = draft_scenario(species, model, posterior, prices, models.trips)
    scenario = draft.load()
    stock = equilibrium_of_today(every_draw(with_average_hatching(scenario), posterior.count))
    draws = _draws_to_summarise(scenario, stock, posterior)
    progress(_SAMPLING_STEPS + 5, _STEPS)

    fitted = tables.fitted_table(model, posterior, rng)
    prior = tables.prior_table(models.by_selectivity.values(), rng)
    peels = retrospective_peels(replace(model, driver=driver_index), first_chains, rng)
    checks = _check_posterior(models, chains, posterior, fitted)
    checks.retrospective(peels)
    if driver:
        checks.driver(driver)
    checks.todays_catch(_todays_catch_t(scenario, stock) / _mean_yearly_catch_t(model))
    grade = checks.grade(model, posterior.values["f_month"])
    notes = [*checks.notes, *_model_notes(model, posteriors, draws["spr"]), *prices.notes]
    draft.document["evidence"] = {
        "grade": grade,
        "blocking": texts(notes, Severity.BLOCKING),
        "cautions": texts(notes, Severity.CAUTION),
        "series": _series_collected(model, prices),
        "relative_catch": not model.records.catch_unit,
        "relative_prices": prices.mean is None and species.evidence.relative_prices,
    }
    finite_draws = {name: values for name, values in draws.items() if np.isfinite(values).all()}
    progress(_STEPS, _STEPS)
    return CohortEstimates(
        scenario=draft.load(),
        draws=finite_draws,
        draws_a_chain=first_chains.shape[1],
        summary=tables.summary_table(finite_draws, len(posteriors)),
        fitted=fitted,
        states=tables.states_table(model, posterior),
        past=tables.past_table(model, posterior),
        prior=prior,
        peels=peels,
        measures=checks.measures,
        notes=notes,
        driver=driver,
    )


def _sample(models: CohortModels, rng: np.random.Generator, progress: Progress) -> dict[Selectivity, Array]:
    """Each model's ``[chain, draw, axis]``."""
    chains: dict[Selectivity, Array] = {}

    def report(share: float) -> None:
        progress(int(_SAMPLING_STEPS * (len(chains) + share) / len(models.by_selectivity)), _STEPS)

    for by, model in models.by_selectivity.items():
        try:
            chains[by] = sample_chains(model, rng, model.options.effective_draws, report)
        except smc.NoFitError:
            raise InputError(
                tr(
                    "{source}: no draw of {species} could give these catches. Check that it grows past the "
                    "minimum size, and that --species is right.",
                    source=model.records.source,
                    species=model.prior.name,
                )
            ) from None
    return chains


def _points(chains: Array) -> Array:
    """``[draw, axis]``, chain after chain."""
    count, draws_a_chain, axes = chains.shape
    return chains.reshape(count * draws_a_chain, axes)


def _combined(posteriors: dict[Selectivity, PosteriorDraws]) -> PosteriorDraws:
    """Under two selectivities, each draw says which it has, and takes the other's half-point from the other fit."""
    parts = list(posteriors.values())
    if len(parts) == 1:
        return parts[0]
    joined = PosteriorDraws.joined(parts)
    values = dict(joined.values)
    for part in parts:
        values |= {key: np.tile(draws, 2) for key, draws in part.values.items() if key not in joined.values}
    values["gear.by_age"] = np.repeat([float(by == "age") for by in posteriors], parts[0].count)
    return replace(joined, values=values)


def _draws_to_summarise(
    scenario: Scenario, stock: Equilibrium, posterior: PosteriorDraws
) -> dict[str, Array]:
    """F and SPR first, then the scenario's values, and then the errors."""
    values = posterior.values
    of_scenario = every_draw(scenario, posterior.count)
    draws = {"f_month": values["f_month"], "spr": TodaysStock.of(stock.draws, stock.life).spr}
    draws |= {key: each for key, each in values.items() if "." in key}
    draws |= {key: of_scenario[key] for key in _HATCHING_KEYS}
    return draws | {key: each for key, each in values.items() if key not in _SUMMARISED_AS_HATCHING}


def _check_posterior(
    models: CohortModels, chains: dict[Selectivity, Array], posterior: PosteriorDraws, fitted: pd.DataFrame
) -> Checks:
    checks = Checks(notes=list(models.notes))
    fewest = [smc.effective_size(each).min(initial=len(_points(each))) for each in chains.values()]
    checks.sampler(float(sum(fewest)))
    checks.series(fitted, float(np.median(posterior.values["catch_sd"])))
    if stated_g := models.first.options.mean_weight:
        checks.stated_weight(_recent_weight_g(models.first, posterior) / stated_g)
    for by, model in models.by_selectivity.items():
        checks.priors(model, _points(chains[by]))
    return checks


def _recent_weight_g(model: CohortModel, posterior: PosteriorDraws) -> float:
    catch = posterior.predicted["catch"][:, model.fishing.recent]
    weight_g = posterior.predicted["mean_weight_g"][:, model.fishing.recent]
    return float(np.mean(catch.sum(axis=1) / np.nansum(catch / weight_g, axis=1)))


def _todays_catch_t(scenario: Scenario, stock: Equilibrium) -> float:
    assert scenario.today is not None
    return float(stock.landings_t(Policy.of_today(scenario.today)).sum(axis=(1, 2)).mean())


def _mean_yearly_catch_t(model: CohortModel) -> float:
    by_month = pd.Series(model.fishing.catch).groupby(model.records.calendar).mean()
    return float(by_month.sum()) * model.records.kg_per_unit / 1000


def _model_notes(
    model: CohortModel, posteriors: dict[Selectivity, PosteriorDraws], spr: Array
) -> Iterator[Note]:
    f_month = np.median(next(iter(posteriors.values())).f_month[:, model.ages :], axis=0)
    yield from busy_part_months(model.records, f_month, model.fishing.recent, model.options.calendar)
    if len(posteriors) == 2:
        yield caution(
            "cohort_two_selectivities",
            "F is about {by_weight:.2g} a month if the gear selects by weight, and {by_age:.2g} if by age. Sizes "
            "seldom tell these apart, so both are carried, and advice must hold under each.",
            by_weight=np.median(posteriors["weight"].values["f_month"]),
            by_age=np.median(posteriors["age"].values["f_month"]),
        )
    elif model.sizes.classes is None and "weight" in posteriors:
        yield detail(
            "cohort_selects_by_weight",
            "There are no size classes, so the gear is taken to select by weight alone.",
        )
    elif model.sizes.classes is None and "age" in posteriors:
        yield detail(
            "cohort_selects_by_age", "There are no size classes, so the gear is taken to select by age alone."
        )
    if not (spr > 0).all():
        yield caution(
            "cohort_no_spawners",
            "This species has no spawners, so nothing here can show the harm of fishing them down. Give it a "
            "spawning_mortality, or count spawners by census.",
        )


def _series_collected(model: CohortModel, prices: ObservedPrices) -> list[SeriesName]:
    records = model.records
    collected: dict[SeriesName, bool] = {
        "catch": True,
        "effort": records.column("effort") is not None,
        "index": records.column("index") is not None,
        "mean_weight": model.sizes.has_weights,
        "sizes": model.sizes.classes is not None,
        "value": prices.seasonal is not None,
        "upwelling": "upwelling" in records.frame,
    }
    return [name for name, present in collected.items() if present]
