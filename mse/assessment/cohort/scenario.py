"""The scenario that a cohort fit writes. What was fitted is what it projects."""

from pathlib import Path

import numpy as np

from mse.assessment.cohort.dates import year_and_month
from mse.assessment.cohort.fishing import as_if_open, by_month_if_open
from mse.assessment.cohort.model import BIOLOGY_TABLES, CohortModel
from mse.assessment.cohort.posterior import PosteriorDraws
from mse.assessment.cohort.prices import ObservedPrices, matching_prices
from mse.assessment.cohort.species import with_origins_in_use
from mse.assessment.cohort.trips import FleetTrips
from mse.assessment.conditioning.draws_file import posterior_entry
from mse.assessment.trip_limit import TripLimit, as_written, assumed_cv_source, f_before_limit
from mse.core import streams
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.core.streams import lognormal_cv
from mse.inputs.draws import Draws
from mse.inputs.keys import covers, set_key
from mse.inputs.load import document_of
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.hatching import mean_hatchlings
from mse.operating_model.life_table import life_table
from mse.operating_model.todays_stock import TodaysStock

DRAWS_FILE = "scenario-draws.csv"
POLICIES_FILE = "policies.toml"

_STEEPNESS = {"dist": "uniform", "low": 0.5, "high": 1}
_ASSUMED_REPORTING = {"catch_cv": 0.05, "lag_months": 1}
_MOST_F_OVER_BUSIEST = 3.0
_FIGURES = 7
_OF_TRIPS = ("trips", "trip_cv", "trip_limit_kg")


class ScenarioDraft:
    """A scenario's document, into which values are written together with their origins.

    An array ``[draw]`` is written as a posterior, and one ``[draw, item]`` as a list of them.
    """

    def __init__(self, species: Scenario, source: str) -> None:
        self.document = document_of(species)
        self.document.setdefault("origins", {})
        self._source = source

    def write(self, key: str, value: object) -> None:
        """Set a value, which keeps the origin of the table that holds it."""
        set_key(self.document, key, _as_posteriors(key, value))

    def fitted(self, key: str, value: object) -> None:
        """Set a value that the fit gave."""
        self._write_with_origin(key, value, {"kind": "calibrated", "source": self._source})

    def assumed(self, key: str, value: object, reason: str) -> None:
        """Set a value that the data do not show."""
        self._write_with_origin(key, value, {"kind": "assumed", "source": reason})

    def _write_with_origin(self, key: str, value: object, origin: dict[str, str]) -> None:
        self.write(key, value)
        others = {name: each for name, each in self.document["origins"].items() if not covers(key, name)}
        self.document["origins"] = others | {key: origin}

    def load(self) -> Scenario:
        """The scenario as it now stands."""
        return with_origins_in_use(self.document, tr("the fitted scenario"))


def every_draw(scenario: Scenario, count: int) -> Draws:
    """Each of the fit's ``count`` draws once and in order, with the values that it did not fit drawn at random."""

    def uniforms(stream: str) -> Array:
        if stream == f"posterior:{DRAWS_FILE}":
            return (np.arange(count) + 0.5) / count
        return streams.uniforms(0, stream, range(count))[:, 0]

    return Draws(scenario, count, uniforms)


def with_average_hatching(scenario: Scenario) -> Scenario:
    """Every year hatches as usual. Steepness changes nothing today, and some draws may lack spawners for it."""
    changes = {"steepness": None, "upwelling_cv": 0.0, "deviation_cv": 0.0}
    recruitment = scenario.recruitment.model_copy(update=changes)
    return scenario.model_copy(update={"recruitment": recruitment})


def draft_scenario(
    species: Scenario,
    model: CohortModel,
    posterior: PosteriorDraws,
    prices: ObservedPrices,
    trips: FleetTrips | None = None,
) -> ScenarioDraft:
    """All of the scenario but its evidence.

    Parameters
    ----------
    species
        The priors, with every kind of selectivity that the draws hold.
    model
        Any of the models that were fitted.
    posterior
        The draws of all of them.
    prices
        What the data say of prices.
    trips
        What they say of trips, if an option asks.

    Returns
    -------
    ScenarioDraft
    """
    data_name = Path(model.records.source).name
    draft = ScenarioDraft(species, tr("`mse fit {model}` on {data}", model="cohort", data=data_name))
    for key in ("evidence", "today", "fishery", "scale"):
        draft.document.pop(key, None)
    years = year_and_month(model.records.months)["year"]
    draft.document |= {
        "name": tr("{species}, fitted to {data}", species=species.name, data=data_name),
        "description": tr("Fitted to the monthly catches of {first}–{last}.", first=years[0], last=years[-1]),
        "caveats": [tr("Before the fit: {caveat}", caveat=caveat) for caveat in species.caveats],
    }
    if species.remarks:
        draft.document["remarks"] = [tr("Before the fit: {caveat}", caveat=each) for each in species.remarks]
    for key, values in posterior.values.items():
        if key.startswith(BIOLOGY_TABLES):
            draft.fitted(key, values)
    todays_f = _write_todays_fishery(draft, model, posterior)
    _write_past_fishing(draft, model, posterior)
    _write_hatching(draft, model, posterior)
    if trips:
        _write_trips(draft, model, posterior, trips, todays_f)
    _write_reporting(draft, species, model, posterior)
    _write_currency(draft, model, prices)
    if prices.mean is not None:
        _write_prices(draft, prices, posterior.count)
    _write_steepness(draft, species, posterior.count)
    return draft


def _write_todays_fishery(draft: ScenarioDraft, model: CohortModel, posterior: PosteriorDraws) -> Array:
    """Gives ``[draw, month]``: the mean F of the last three years, as it would be in a month open throughout."""
    options, records = model.options, model.records
    if_open = as_if_open(posterior.f_month[:, model.ages :], records, options.calendar)
    todays_f = by_month_if_open(if_open, records, model.fishing.recent, options.calendar)
    draft.fitted("today.f_month", todays_f)
    stated = {"min_weight_g": options.min_weight or 0, "closed_months": list(options.closed_months or ())}
    if options.min_length:
        del stated["min_weight_g"]
    for key, value in (stated | options.todays_keys).items():
        if key not in _OF_TRIPS:
            draft.assumed(f"today.{key}", value, tr("As stated for the fit"))
    _write_ceiling(draft, model, posterior, todays_f)
    return todays_f


def _write_ceiling(
    draft: ScenarioDraft, model: CohortModel, posterior: PosteriorDraws, todays_f: Array
) -> None:
    if model.prior.implementation.max_f_month is None:
        busiest = np.maximum(posterior.f_month[:, model.ages :].max(axis=1), todays_f.max(axis=1))
        reason = tr("Three times the busiest month of the data")
        draft.assumed("implementation.max_f_month", _MOST_F_OVER_BUSIEST * busiest, reason)


def _write_trips(
    draft: ScenarioDraft, model: CohortModel, posterior: PosteriorDraws, trips: FleetTrips, todays_f: Array
) -> None:
    """The fitted F is what a trip limit left, so today's is raised to what the fleet would apply without it."""
    options = model.options
    as_stated = tr("As stated for the fit")
    if trips.are_counted:
        draft.fitted("today.trips", as_written(trips.by_month))
    else:
        draft.assumed("today.trips", as_written(trips.by_month), as_stated)
    if trips.cv_is_measured:
        draft.fitted("today.trip_cv", trips.cv)
    else:
        draft.assumed(
            "today.trip_cv", trips.cv, assumed_cv_source() if options.trip_cv is None else as_stated
        )
    if options.trip_limit is None:
        return
    unlimited = with_average_hatching(draft.load())
    assert unlimited.today is not None
    draws = every_draw(unlimited, posterior.count)
    limit = TripLimit(options.trip_limit, trips.by_month, trips.cv)
    todays_f = f_before_limit(
        draws, mean_hatchlings(draws), Policy.of_today(unlimited.today), todays_f, limit
    )
    draft.fitted("today.f_month", todays_f)
    draft.assumed("today.trip_limit_kg", options.trip_limit, as_stated)
    _write_ceiling(draft, model, posterior, todays_f)


def _write_past_fishing(draft: ScenarioDraft, model: CohortModel, posterior: PosteriorDraws) -> None:
    dates = year_and_month(model.records.months)
    last_month = int(dates["month"][-1])
    draft.fitted("past", {"last_year": int(dates["year"][-1]), "last_month": last_month})
    draft.write("past.f_month", posterior.f_month[:, -model.ages :])
    min_weight_g = model.history.min_weight_g[-model.ages :]
    if (min_weight_g != (model.options.min_weight or 0)).any():
        draft.write("past.min_weight_g", min_weight_g.tolist())
    draft.assumed("management.first_month", last_month % 12 + 1, tr("The month after the data end"))


def _write_hatching(draft: ScenarioDraft, model: CohortModel, posterior: PosteriorDraws) -> None:
    usual = posterior.season[:, model.hatch_months % 12]
    # The first and last cohorts are hardly seen, so the mean is over those that lived their middle age in the data.
    seen = slice(model.ages // 2, model.ages // 2 + len(model.records.months))
    level = posterior.hatchlings[:, seen].sum(axis=1) / usual[:, seen].sum(axis=1)
    draft.fitted("recruitment.hatchlings", level)
    draft.fitted("recruitment.upwelling", posterior.season)
    draft.fitted("recruitment.upwelling_cv", lognormal_cv(posterior.values["hatch_sd"]))
    draft.fitted("recruitment.upwelling_autocorrelation", posterior.values["hatch_autocorrelation"])
    expected = usual * level[:, None]
    over_expected = np.divide(posterior.hatchlings, expected, out=np.ones_like(usual), where=usual > 0)
    draft.write("past.hatch", over_expected[:, -model.ages :])


def _write_reporting(
    draft: ScenarioDraft, species: Scenario, model: CohortModel, posterior: PosteriorDraws
) -> None:
    """How well a management procedure would see the stock: as well as the data did."""
    values = posterior.values
    if model.fishing.effort_is_known:
        draft.fitted("observation.index_cv", lognormal_cv(values["catch_sd"]))
    if "mean_weight_sd" in values:
        draft.fitted("observation.mean_weight_cv", lognormal_cv(values["mean_weight_sd"]))
    for name, value in _ASSUMED_REPORTING.items():
        if name not in species.observation.model_fields_set:
            draft.assumed(f"observation.{name}", value, tr("Prompt and fairly exact reports"))


def _write_currency(draft: ScenarioDraft, model: CohortModel, prices: ObservedPrices) -> None:
    with_value = model.records.tables.get("value")
    currency = model.options.currency or (with_value.currency if with_value else "")
    if currency or prices.mean is not None:
        draft.assumed("market.currency", currency or "units", tr("As stated for the fit"))


def _write_prices(draft: ScenarioDraft, prices: ObservedPrices, count: int) -> None:
    market = draft.document["market"]
    if prices.grades:
        market |= {"gutted_ratio": 1, "grades": prices.grades}
        market.pop("premium", None)
    if prices.seasonal is not None:
        market.pop("seasonal", None)
    unscaled = with_average_hatching(draft.load()).model_copy(update={"costs": None})
    by_grade, seasonal = matching_prices(every_draw(unscaled, count), prices)
    market.get("premium", {}).pop("ratio", None)
    for grade, price in zip(unscaled.market.ascending(), by_grade.T, strict=True):
        draft.write(f"market.grades.{grade.name}.price_per_kg", price)
    if prices.grades:
        draft.fitted("market.grades", market["grades"])
    else:
        reason = tr("The species' premium for size, at the fishery's mean price")
        draft.assumed("market.grades", market["grades"], reason)
    if seasonal is not None:
        draft.fitted("market.seasonal", [round(float(each), 4) for each in seasonal])


def _write_steepness(draft: ScenarioDraft, species: Scenario, count: int) -> None:
    """A stock–recruit curve needs spawners in every draw."""
    draws = every_draw(draft.load(), count)
    if not (TodaysStock.of(draws, life_table(draws)).spawner_biomass_t > 0).all():
        draft.document["recruitment"].pop("steepness", None)
    elif species.recruitment.steepness is None:
        draft.assumed("recruitment.steepness", _STEEPNESS, tr("Data seldom show it"))


def _as_posteriors(key: str, value: object) -> object:
    if not isinstance(value, np.ndarray):
        return value
    if value.ndim == 2:
        return [_as_posteriors(f"{key}.{place}", column) for place, column in enumerate(value.T, 1)]
    entry = posterior_entry(value, file=DRAWS_FILE, column=key, figures=_FIGURES)
    is_constant = min(entry["values"]) == max(entry["values"])
    return entry["values"][0] if is_constant else entry
