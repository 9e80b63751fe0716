"""Today's dates, days, vessels, trip limit and sizes reach a fitted scenario, which still lands the fitted catch."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mse
from mse.assessment.cohort.catch_rates import KILOS, catch_rates
from mse.assessment.cohort.fishing import busy_part_months
from mse.assessment.cohort.options import Options
from mse.assessment.cohort.prepare import cohort_models
from mse.assessment.cohort.scenario import every_draw, with_average_hatching
from mse.assessment.cohort.trips import trip_cv
from mse.assessment.option_values import default_options
from mse.inputs.draws import Draws
from mse.inputs.load import document_of
from mse.inputs.policy import Policy
from mse.inputs.validate import validate
from mse.operating_model import numpy_model
from mse.operating_model.life_table import life_table
from mse.simulation.monthly_equilibrium import equilibrium
from mse.tables.read import read_table
from tests.assessment.test_cohort_logbook import monthly, sales_of  # noqa: F401

CLOSED = "16 May to 30 June"
SPAN = [{"from": "16 May", "to": "30 Jun"}]


@pytest.fixture(scope="module")
def table():
    """Three years of the example, with the fishing of 16 May to 30 June taken out."""
    table = (
        pd.read_csv("data/examples/octopus-landings.csv")
        .iloc[:36, :5]
        .rename(columns={"effort": "effort_trips"})
    )
    share = table["month"].map({5: 15 / 31, 6: 0}).fillna(1)
    return table.assign(catch_kg=table["catch_kg"] * share, effort_trips=table["effort_trips"] * share)


@pytest.fixture(scope="module")
def species():
    """Nothing of its biology is uncertain, so a fit is quick."""
    scenario = mse.load_scenario("octopus-vulgaris")
    point = Draws.point(scenario)
    fixed = {key: float(point[key][0]) for key in scenario.uncertain() if key.startswith(("stock.", "gear."))}
    changes = fixed | {"stock.growth_groups": 3, "stock.length_weight": {"a": 0.00075, "b": 3}}
    return document_of(mse.load_scenario(scenario, changes)) | {"origins": {}}


def read(table, **options):
    given = default_options("cohort") | {"species": "octopus-vulgaris", "min_weight": 750} | options
    return cohort_models(read_table(table), [], validate(Options, given, "options"), 1)


def landings_t(fit):
    """``[draw, month]`` in an average year under today's rules."""
    scenario = with_average_hatching(mse.load_scenario(fit.facts["scenario"]))
    today = Policy.of_today(scenario.today)
    draws = every_draw(scenario, len(fit.tables["draws"]))
    return equilibrium(draws, today).landings_t(today).sum(axis=2)


@pytest.fixture(scope="module")
def fits(table, species):
    """The same draws, told of more and more of today's rules."""
    common = {"species": species, "effective_draws": 100, "threads": 1}
    limit_kg = 1.5 * (table["catch_kg"] / table["effort_trips"]).groupby(table["month"]).mean().max()
    rules = {"closed": CLOSED, "days_per_week": 5, "vessels": 300, "trip_limit": limit_kg, "min_length": 100}
    return (
        mse.fit("cohort", table, **common, min_weight=750, closed_months=[6]),
        mse.fit("cohort", table, **common, **rules),
    )


def test_todays_rules_land_the_fitted_catch(fits):
    by_whole_months, by_every_rule = map(landings_t, fits)
    assert not by_every_rule[:, 5].any()
    np.testing.assert_allclose(
        np.median(by_every_rule, axis=0), np.median(by_whole_months, axis=0), rtol=1e-3
    )
    plain_f, raised_f = (np.mean(fit.facts["scenario"]["today"]["f_month"][4]["values"]) for fit in fits)
    assert raised_f > 1.001 * plain_f * 31 / 15


def test_todays_rules_are_written_with_their_origins(fits, table):
    scenario = mse.load_scenario(fits[1].facts["scenario"])
    today = document_of(scenario.today)
    assert (today["closed"], today["days_per_week"], today["vessels"]) == (SPAN, 5, 300)
    assert today["min_length_mm"] == 100 and scenario.today.min_weight_g == pytest.approx(750)
    trips = table.groupby("month")["effort_trips"].mean()
    assert today["trips"][3:5] == pytest.approx([trips[4], trips[5] * 31 / 15], rel=1e-5)
    kinds = [scenario.origin_of(f"today.{key}").kind for key in ("trips", "trip_cv", "trip_limit_kg")]
    assert kinds == ["calibrated", "assumed", "assumed"] and today["trip_cv"] == 0.7
    assert "trips" not in fits[0].facts["scenario"]["today"]


def test_the_policies_beside_a_fit_keep_todays_rules(fits):
    scenario = mse.load_scenario(fits[1].facts["scenario"])
    today, *others = mse.inputs.load.policies_for(scenario, None, "grid").policies()
    assert others and all(not today.calendar - each.calendar for each in others)
    assert {each.trip_limit_kg for each in others} == {scenario.today.trip_limit_kg}


@pytest.mark.slow
def test_a_fit_with_todays_rules_repeats(fits):
    assert mse.repeat(fits[1]).equals(fits[1])


@pytest.mark.parametrize(
    "written", [CLOSED, ["16 May–30 Jun"], "May 16 - June 30", "16 mayo al 30 junio", SPAN]
)
def test_dates_may_be_written_in_several_ways(table, written):
    assert read(table, closed=written).first.options.calendar.label == "16 May–30 Jun"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"closed": "16 May"}, "closed.*not two dates"),
        ({"closed": "1 Feb to 31 Feb"}, "no 31 Feb"),
        ({"closed": "1 May to 1 June, 20 May to 3 July"}, "overlap"),
        ({"closed": "1 Jan to 31 Dec"}, "nothing was caught in the open months"),
        ({"days_per_week": 8}, "days_per_week"),
        ({"trip_limit": 50}, "--trip-limit: the mean catch a trip in"),
        ({"trip_limit": 900, "trips": [1, 2]}, "twelve"),
        ({"max_weight": 3}, "--max-weight"),
        ({"min_length": 100}, "Keep one"),
        ({"min_length": 100, "min_weight": None}, "stock.length_weight"),
    ],
)
def test_bad_rules_are_refused(table, options, message):
    with pytest.raises(mse.InputError, match=message):
        read(table, **options)


def test_effort_is_taken_for_trips_only_if_something_says_so(table):
    unnamed = table.rename(columns={"effort_trips": "effort"})
    with pytest.raises(mse.InputError, match="--trips effort"):
        read(unnamed, trip_limit=5000)
    counted = read(unnamed, trip_limit=5000, trips="effort").trips.by_month
    np.testing.assert_allclose(counted, table.groupby("month")["effort_trips"].mean())
    spread = read(unnamed, trip_limit=5000, trips=4000).trips.by_month
    np.testing.assert_allclose(spread, 4000 * counted / counted[counted > 0].mean())


def test_a_closure_that_the_data_did_not_have_gives_a_caution(table):
    def notes(closed):
        model = read(table, closed=closed).first
        fishing = model.fishing
        return list(busy_part_months(model.records, fishing.effort, fishing.recent, model.options.calendar))

    assert "the catch of Mar" in notes("4 March to 31 March")[0].text and not notes(CLOSED)


def test_a_logbook_gives_its_trips_and_their_spread(monthly):  # noqa: F811
    trips = read(sales_of(monthly), trip_limit=1e7).trips
    np.testing.assert_allclose(trips.by_month, monthly.groupby("month")["effort"].mean())
    assert trips.are_counted and trips.cv_is_measured and 0.05 < trips.cv < 0.25


@pytest.mark.parametrize("limit_kg", [np.inf, 120])
def test_the_spread_of_trips_is_that_without_the_limit(limit_kg):
    rng = np.random.default_rng(0)
    month = rng.integers(24, size=20_000)
    catch_kg = rng.uniform(40, 120, 24)[month] * rng.lognormal(0, 0.6, len(month))
    trips = pd.DataFrame({"month": month, "catch_kg": np.minimum(catch_kg, limit_kg)})
    true = stats.lognorm(0.6)
    assert trip_cv(trips, limit_kg) == pytest.approx(true.std() / true.mean(), rel=0.03)


def test_the_fit_returns_animals_over_the_maximum(table):
    model = read(table, max_weight=2500).first
    life = life_table(Draws.point(model.prior))
    rates = catch_rates(life, 0, model.history, np.full(model.cohorts, 0.2))
    hatch = model.history.usual_hatch[np.argsort(model.hatch_months[:12] % 12)]
    cohorts = numpy_model.cohorts_of(life, hatch[None])
    yield_t = numpy_model.yearly_results(cohorts, 750, model.options.calendar, 0.2, 2500)[0, 0]
    assert 0.2 * rates[KILOS, :, -12:].sum() == pytest.approx(1000 * yield_t)
