"""From a fit to a scenario, and back to the data."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomlkit

import mse
from data.examples.make_simple import morocco_season
from mse.assessment.conditioning.conditioner import Conditioner, models_that_condition
from mse.assessment.conditioning.hatching import scale_pulses
from mse.assessment.recruitment.condition import mean_curve
from mse.assessment.registry import models
from mse.inputs.draws import Draws
from mse.reporting.page import page_of
from tests.random_scenarios import fixed

ONE_KILO = {"weight_at_age_g": [0, 0] + [1000] * 10, "mature_weight_g": 500, "mature_steepness": 1}
NOW = fixed(now=(500, [], 0.9))


@pytest.fixture
def one_cohort(worked):
    """Hatched in January, 1 kg from March, and dead after December. Nothing else kills it."""
    seasons = {"all": {"months": list(range(1, 13)), "female": ONE_KILO, "male": ONE_KILO}}
    worked["stock"] |= {
        "lifespan_months": 12,
        "spawning_mortality": 0,
        "natural_mortality": 0,
        "seasons": seasons,
    }
    worked["recruitment"]["upwelling"] = [1] + [0] * 11
    return worked


def exact_season(shares=(0.2, 0.1, 0.3, 0.2, 0.1, 0.4), first_month=3):
    """A million animals, of which each month takes a share. The catch rate is in exact proportion to them."""
    shares = np.array(shares)
    stock = 1e6 * np.cumprod([1, *(1 - shares[:-1])])
    months = first_month + np.arange(len(shares))
    return pd.DataFrame({"year": 2020, "month": months, "catch_n": shares * stock, "effort": shares})


def flat_season():
    """The catch rate falls no more than it scatters."""
    catch_n = [1000, 1100, 900, 1080, 910, 990]
    return pd.DataFrame({"year": 2020, "month": range(3, 9), "catch_n": catch_n, "effort": 1})


def weekly_season(unit="catch_n"):
    """Thirty weeks from March: 100,000 animals, 60,000 more in the tenth week, and M = 0.05 a week."""
    rng, alive, catches = np.random.default_rng(1), 1e5, []
    effort = rng.uniform(20, 60, 30)
    for week in range(30):
        alive += 6e4 * (week == 9)
        catches.append(1e-3 * effort[week] * alive * np.exp(-0.025))
        alive = alive * np.exp(-0.05) - catches[-1] * np.exp(-0.025)
    noisy = np.array(catches) * rng.lognormal(0, 0.005, 30)
    return pd.DataFrame({"year": 2020, "week": range(10, 40), unit: noisy, "effort": effort})


def fit_weeks(table, **options):
    return mse.fit("generalized", table, recruit_at=19, alpha=1, beta=1, **options)


def todays(result, name="yield_t"):
    return result[(result["policy"] == "today") & (result["metric"] == name)]["mean"].item()


def drawn(result, key, count=None):
    draws = Draws.random(mse.load_scenario(result.facts["scenario"]), range(2000), 1)
    return draws[key] if count is None else draws.listed(key, count)


def metric(result, name):
    return result[result["metric"] == name].iloc[0]


def test_two_pulses_are_scaled_to_their_numbers():
    at_opening, later = np.array([[0.5, 0.1, 0.0]]), np.array([[0.0, 0.4, 0.2]])
    found = scale_pulses(np.array([[1.0, 2, 1]]), at_opening, later, np.array([70.0]), np.array([100.0]))
    np.testing.assert_allclose(found, [[100, 200, 100]])


def test_maturity_and_upwelling_are_drawn_by_row_from_files_beside_the_scenario(command):
    for model, start, new in (
        ("maturity", "mauritania", "a/one.toml"),
        ("upwelling", "a/one.toml", "b/two.toml"),
    ):
        assert command("fit", model, f"data/examples/{model}.csv", "--out", model)[0] == 0
        assert command("condition", start, model, "--out", new)[0] == 0
    scenario = mse.load_scenario("b/two.toml")
    draws, fitted = Draws.random(scenario, range(3000), 1), mse.load_result("maturity").tables["draws"]
    pair = [draws[f"stock.seasons.cold.female.{name}"] for name in ("mature_weight_g", "mature_steepness")]
    assert pair[0].mean() == pytest.approx(1300, rel=0.06)
    expected = fitted["mature_weight_g[female]"].corr(fitted["mature_steepness[female]"])
    assert np.corrcoef(pair)[0, 1] == pytest.approx(expected, abs=0.1)
    assert draws["recruitment.upwelling.4"].mean() / draws[
        "recruitment.upwelling.10"
    ].mean() == pytest.approx(1.3 / 0.7, rel=0.2)
    assert scenario.origin_of("recruitment.upwelling.4").kind == "calibrated"
    assert "unstated" not in set(mse.check("b/two.toml")["origin"])
    before = Path("a/one.toml").read_bytes()
    assert command("condition", "mauritania", "upwelling", "--out", "a/one.toml")[0] == 2
    assert Path("a/one.toml").read_bytes() == before


def test_leslies_stock_becomes_the_legal_numbers_at_the_opening(worked):
    stock = 1e6 * 0.8 ** np.arange(6)
    table = pd.DataFrame({"year": 2020, "month": range(3, 9), "catch_n": 0.2 * stock, "effort": 1})
    biology = {"weight_at_age_g": [0, 0] + [1000] * 10, "mature_weight_g": 500, "mature_steepness": 1}
    seasons = {"all": {"months": list(range(1, 13)), "female": biology, "male": biology}}
    spread = {"dist": "uniform", "low": 0, "high": 0.3}
    worked["stock"] |= {
        "lifespan_months": 12,
        "spawning_mortality": 0,
        "natural_mortality": spread,
        "seasons": seasons,
    }
    worked["recruitment"]["upwelling"] = [1] + [0] * 11
    policies = fixed(now=(500, [], 0.2))
    conditioned = mse.condition(worked, mse.fit("leslie", table), policies=policies).facts["scenario"]
    years = mse.run(conditioned, policies, replicates=20, years=1, settings={"management.biomass_month": 3})
    np.testing.assert_allclose(years.tables["trajectories"]["biomass_t"], 1000, rtol=1e-6)


def test_todays_f_is_the_one_that_takes_each_months_catch(one_cohort):
    one_cohort["implementation"] = {"max_f_month": 0.2}
    one_cohort["history_f_month"] = 2
    found = mse.condition(one_cohort, mse.fit("leslie", exact_season()), policies=NOW)
    expected = -np.log([0.8, 0.9, 0.7, 0.8, 0.9, 0.6])
    by_month = [expected.mean()] * 2 + list(expected) + [expected.mean()] * 4
    np.testing.assert_allclose(drawn(found, "today.f_month", 12)[0], by_month, rtol=1e-4)
    scenario, caught_t = found.facts["scenario"], 1000 * (1 - 0.8 * 0.9 * 0.7 * 0.8 * 0.9 * 0.6)
    assert scenario["today"]["closed_months"] == [1, 2, 9, 10, 11, 12]
    assert (found.facts["evidence"], found.facts["failed"]) == ("data", [])
    for result in (mse.grid(scenario, draws=5), mse.run(scenario, replicates=5, years=2)):
        assert result.record["inputs"]["policies"]["reference"] == "today"
        assert todays(result) == pytest.approx(caught_t, rel=1e-4)


def test_every_draw_lands_the_catch_though_animals_outlive_a_season(one_cohort):
    two_years = ONE_KILO | {"weight_at_age_g": [0, 0] + [1000] * 22}
    one_cohort["stock"]["seasons"]["all"] |= {"female": two_years, "male": two_years}
    mortality = {"dist": "uniform", "low": 0, "high": 0.08}
    one_cohort["stock"] |= {"lifespan_months": 24, "natural_mortality": mortality}
    table = exact_season([0.1] * 6)
    table["effort"] *= [1, 1.03, 0.97, 1.02, 0.98, 1]
    found = mse.condition(one_cohort, mse.fit("leslie", table), policies=NOW)
    years = mse.run(found.facts["scenario"], replicates=30, years=1).tables["trajectories"]
    landed_t = years.query("policy == 'today'")["yield_t"]
    np.testing.assert_allclose(landed_t, 1000 * (1 - 0.9**6), rtol=1e-4)
    assert np.ptp(drawn(found, "today.f_month.3")) > 0.02


def test_a_lower_limit_withholds_advice_until_a_rate_is_given(one_cohort, tmp_path):
    fit = mse.fit("leslie", flat_season())
    blocked = mse.condition(one_cohort, fit, policies=NOW, out=tmp_path / "new.toml")
    assert blocked.facts["evidence"] == "none" and "only a lower limit" in blocked.facts["failed"][0]
    assert "no advice can rest on it" in page_of(blocked).finding
    again = mse.condition(tmp_path / "new.toml", mse.fit("maturity", "data/examples/maturity.csv"))
    for scenario in (tmp_path / "new.toml", again.facts["scenario"]):
        for result in (mse.grid(scenario, draws=20), mse.run(scenario, replicates=5, years=2)):
            assert result.facts["recommended"] is None and "only a lower limit" in page_of(result).finding

    given = mse.condition(one_cohort, fit, policies=NOW, exploitation_rate=0.3, out=tmp_path / "rate.toml")
    assert (given.facts["evidence"], given.facts["failed"]) == ("assumptions", [])
    survival = np.exp(-drawn(given, "today.f_month", 12)[:, 2:8].sum(axis=1))
    assert np.median(1 - survival) == pytest.approx(0.3, abs=0.015)
    assert todays(mse.grid(tmp_path / "rate.toml", draws=20)) == pytest.approx(5.98, rel=1e-4)
    assert mse.repeat(tmp_path / "rate-report").facts["today"] == given.facts["today"]


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (exact_season().assign(mean_weight_g=2000), "The mean weight (g) diagnostic failed"),
        (
            pd.concat([exact_season(first_month=8)[:5], exact_season()[5:].assign(year=2021, month=1)]),
            "January",
        ),
    ],
)
def test_a_failed_diagnostic_is_a_blocking_caution(one_cohort, table, says):
    found = mse.condition(one_cohort, mse.fit("leslie", table), policies=NOW)
    assert says in " ".join(found.facts["scenario"]["evidence"]["blocking"])
    assert mse.grid(found.facts["scenario"], draws=5).facts["recommended"] is None


def test_todays_rules_can_be_given(command, one_cohort):
    Path("stock.toml").write_text(tomlkit.dumps(one_cohort), encoding="utf-8")
    mse.fit("leslie", exact_season([0.2] * 6), out="fit")
    start = "condition", "stock.toml", "fit", "--out", "new.toml", "--force"
    assert "--min-weight" in command(*start)[2]
    assert command(*start, "--min-weight", 750, "--closed-months", "August,10,11,12")[0] == 0
    scenario = mse.load_scenario("new.toml")
    assert (scenario.today.min_weight_g, scenario.today.closed_months) == (750, (8, 10, 11, 12))
    assert "values" not in tomlkit.parse(Path("new.toml").read_text(encoding="utf-8"))["today"]["f_month"][2]
    assert scenario.origin_of("today.min_weight_g").kind == "assumed"
    assert scenario.origin_of("today.f_month.3").kind == "calibrated"
    # March to July and September each take a fifth.
    assert todays(mse.grid("new.toml", draws=5)) == pytest.approx(1000 * (1 - 0.8**6), rel=1e-4)
    assert command(*start, "--min-weight", 750, "--closed-months", "none")[0] == 0
    assert todays(mse.grid("new.toml", draws=5)) == pytest.approx(1000 * (1 - 0.8**10), rel=1e-4)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"exploitation_rate": 40}, "exploitation_rate"),
        ({"closed_months": range(1, 13)}, "every month is closed"),
        ({"closed_months": range(3, 9)}, "all its catch was taken in months"),
        ({"closed_months": [13]}, "closed_months"),
        ({"min_weight": 1500}, "has none of 1,500 g or more"),
    ],
)
def test_bad_options_are_refused(one_cohort, options, says):
    with pytest.raises(mse.InputError, match=says):
        mse.condition(one_cohort, mse.fit("leslie", exact_season()), policies=NOW, **options)


def test_a_fit_without_catches_refuses_a_rate():
    with pytest.raises(mse.InputError, match="leave out --exploitation-rate"):
        mse.condition("morocco", mse.fit("maturity", "data/examples/maturity.csv"), exploitation_rate=0.3)


@pytest.mark.parametrize("dated", [True, False])
def test_a_new_m_keeps_a_curves_spawners_per_recruit(one_cohort, dated):
    one_cohort["stock"]["natural_mortality"] = 0.1
    curve = {"kind": "ricker", "a": 3, "Sr": 1e5, "recruit_age_months": 2}
    one_cohort["recruitment"] |= {"curve": curve, "spawner_count": "census", "census_month": 12}
    table = weekly_season("catch") if dated else weekly_season("catch").drop(columns="year")
    found = mse.condition(one_cohort, fit_weeks(table), policies=fixed(now=(500, [], 0.05)))
    mortality = drawn(found, "stock.natural_mortality")
    assert np.median(mortality) == pytest.approx(0.05 * 30 / 7, rel=0.1)
    # From the count of recruits in March to the census in December is nine months.
    fished = drawn(found, "today.f_month", 12)[:, 2:9].sum(axis=1) if dated else 9 * 0.05
    spawners = drawn(found, "recruitment.spawner_scale") * np.exp(-9 * mortality - fished)
    np.testing.assert_allclose(spawners, np.exp(-9 * 0.15), rtol=1e-6)


def test_a_new_m_keeps_the_recruits_of_a_stock_without_a_curve(one_cohort):
    found = mse.condition(one_cohort, fit_weeks(weekly_season("catch")), policies=NOW)
    hatchlings = drawn(found, "recruitment.hatchlings") * drawn(found, "recruitment.upwelling.1")
    recruits = hatchlings * np.exp(-2 * drawn(found, "stock.natural_mortality"))
    np.testing.assert_allclose(recruits, 1000, rtol=1e-6)


@pytest.mark.parametrize("with_curve", [True, False])
def test_a_generalized_fit_in_animals_lands_its_catch(one_cohort, with_curve):
    if with_curve:
        curve = {"kind": "beverton_holt", "b": 20, "Q": 100, "recruit_age_months": 2}
        one_cohort["recruitment"] |= {"curve": curve, "spawner_count": "census", "census_month": 12}
    table = weekly_season()
    found = mse.condition(
        one_cohort, fit_weeks(table, natural_mortality=0.05), policies=fixed(now=(500, [], 0.05))
    )
    assert found.facts["failed"] == []
    landed_t = todays(mse.grid(found.facts["scenario"], draws=200))
    assert landed_t == pytest.approx(table["catch_n"].sum() / 1000, rel=0.01)


@pytest.mark.slow
def test_a_two_stage_fit_lands_its_mean_catch():
    file = Path(__file__).parents[2] / "data" / "examples" / "two-stage.csv"
    fit = mse.fit("two-stage", file)
    found = [mse.condition("channel-cuttlefish", fit, exploitation_rate=rate) for rate in (None, 0.15)]
    for each in found:
        landed_t = todays(mse.grid(each.facts["scenario"], draws=200))
        assert landed_t == pytest.approx(pd.read_csv(file)["catch_t"].mean(), rel=1e-3)
    assert found[1].facts["today"]["f_month"][0] < found[0].facts["today"]["f_month"][0]


def test_the_fitted_median_curve_becomes_a_mean_curve():
    rng = np.random.default_rng(0)
    spawners = rng.uniform(50, 500, 400)
    recruits = spawners * np.exp(1.5 * (1 - spawners / 400)) * rng.lognormal(-0.125, 0.5, 400)
    table = pd.DataFrame({"spawners": spawners, "recruits": recruits})
    found = mse.condition("asturias", mse.fit("recruitment", table, curve="ricker", unit=1000))
    recruitment = mse.load_scenario(found.facts["scenario"]).recruitment
    points = [recruitment.curve.a.point(), recruitment.curve.Sr.point(), recruitment.deviation_cv.point()]
    assert points == pytest.approx([1.5, 400, np.sqrt(np.expm1(0.25))], rel=0.06)
    assert (
        recruitment.curve.recruit_share == mse.load_scenario("asturias").recruitment.curve.recruit_share < 1
    )


@pytest.mark.slow
def test_a_moroccan_season_gives_back_the_scenarios_catch():
    conditioned = mse.condition("morocco", mse.fit("depletion", morocco_season(seed=2))).facts["scenario"]
    policies = mse.load_policies("morocco-rules")
    only = {"format": 1, "reference": policies.reference, "policy": [policies.reference_policy()]}
    truth, found = (metric(mse.run(each, only), "yield_t") for each in ("morocco", conditioned))
    assert found["lower"] < truth["mean"] < found["upper"]


@pytest.mark.slow
def test_the_algarve_chain_lands_the_years_catch_and_gives_no_advice(real_data):
    columns = {
        "catch_kg": "catch_polyvalent_kg",
        "effort": "effort_polyvalent_trips",
        "mean_weight_kg": "mean_weight_loess_kg",
    }
    file = real_data / "algarve_octopus_monthly.csv"
    found = mse.condition(
        "morocco", mse.fit("depletion", file, columns=columns, hierarchy="M2", first_month=11, last_month=8)
    )
    grid = mse.grid(found.facts["scenario"], draws=200)
    yearly_t = pd.read_csv(file)["catch_polyvalent_kg"].mean() * 12 / 1000
    assert todays(grid) == pytest.approx(yearly_t, rel=0.25)
    assert grid.facts["recommended"] is None and "only a lower limit" in grid.notes[0]


def test_each_model_declares_its_own_conditioning():
    assert set(models_that_condition()) == set(models()) - {"production", "cpue"}
    for name in models_that_condition():
        assert isinstance(models()[name].optional_module("condition").CONDITIONER, Conditioner)


def test_a_model_without_conditioning_is_refused():
    fit = mse.fit("production", "data/examples/production.csv")
    with pytest.raises(mse.InputError, match=r"a production fit has nothing that .* Use one of: cohort, "):
        mse.condition("morocco", fit)


def test_notes_carry_their_severity_and_a_block_is_inherited(one_cohort):
    found = mse.condition(
        one_cohort, mse.fit("leslie", exact_season().assign(mean_weight_g=2000)), policies=NOW
    )
    notes = {note.code: note for note in found.note_data}
    missed = notes["condition_misses_mean_weight"]
    assert missed.severity == "blocking" and "1,000, 50% below the data's 2,000" in missed.text
    assert (missed.values["modelled"], missed.values["observed"]) == pytest.approx((1000, 2000))
    assert notes["condition_size_assumed"].severity == "caution"
    assert notes["condition_closure_assumed"].severity == "detail"
    again = mse.condition(found.facts["scenario"], mse.fit("maturity", "data/examples/maturity.csv"))
    assert again.note_data[0].severity == "blocking" and missed.text in again.notes[0]


def test_a_fit_stored_without_the_newer_facts_still_conditions(one_cohort):
    fit = mse.fit("leslie", exact_season())
    del fit.facts["counts_animals"]
    assert mse.condition(one_cohort, fit, policies=NOW).facts["failed"] == []


def test_the_mean_curve_lies_above_the_median_by_half_the_variance():
    sigma, spawners = np.array([0.6]), np.array([10.0, 400, 900])
    median = {"a": np.array([1.5]), "Sr": np.array([400.0])}
    mean = mean_curve(median, sigma)
    log_recruits = [curve["a"] * (1 - spawners / curve["Sr"]) for curve in (mean, median)]
    np.testing.assert_allclose(log_recruits[0] - log_recruits[1], 0.18)
    assert mean_curve({"b": np.array([2.0])}, sigma)["b"] == pytest.approx(2 * np.exp(0.18))


def test_a_fitted_curve_replaces_a_shipped_steepness_and_sets_the_scale():
    spawners = np.linspace(50, 500, 30)
    table = pd.DataFrame({"spawners": spawners, "recruits": 9 * spawners / (1 + spawners / 100)})
    table["recruits"] *= np.random.default_rng(0).lognormal(0, 0.1, 30)
    found = mse.condition("mauritania", mse.fit("recruitment", table, curve="beverton_holt", unit=1000))
    scenario = mse.load_scenario(found.facts["scenario"])
    assert (scenario.recruitment.steepness, scenario.scale) == (None, "real")
    assert "recruitment_replaces_steepness" in [note.code for note in found.note_data]
    assert scenario.remarks and all(each.startswith("Before conditioning") for each in scenario.remarks)


def test_only_a_fit_to_catches_makes_an_arbitrary_scale_real(one_cohort):
    one_cohort["scale"] = "arbitrary"
    to_catches = mse.condition(one_cohort, fit_weeks(weekly_season(), natural_mortality=0.05), policies=NOW)
    assert mse.load_scenario(to_catches.facts["scenario"]).scale == "real"
    maturity = mse.fit("maturity", Path(__file__).parents[2] / "data" / "examples" / "maturity.csv")
    to_maturity = mse.condition("mauritania", maturity)
    assert mse.load_scenario(to_maturity.facts["scenario"]).scale == "arbitrary"
    assert "condition_catch_moved" not in [note.code for note in to_maturity.note_data]


def test_the_age_at_legal_size_may_be_over_a_year(one_cohort):
    late = ONE_KILO | {"weight_at_age_g": [0] * 14 + [1000] * 4}
    one_cohort["stock"] |= {"lifespan_months": 18, "spawning_mortality": 0.1}
    one_cohort["stock"]["seasons"]["all"] |= {"female": late, "male": late}
    fit = mse.fit("recruitment", "data/examples/recruitment.csv", recruit_lag=1, curve="beverton_holt")
    notes = {note.code: note for note in mse.condition(one_cohort, fit, policies=NOW).note_data}
    assert notes["recruitment_age_and_unit"].values["age_months"] == 14
