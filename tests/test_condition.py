"""From a fit to a scenario, and back to the data."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mse
from data.examples.make_simple import morocco_season
from mse.analysis.pulses import scale_pulses
from mse.spec.draws import Draws
from tests.random_scenarios import fixed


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


def test_the_fitted_median_curve_becomes_a_mean_curve():
    rng = np.random.default_rng(0)
    spawners = rng.uniform(50, 500, 400)
    recruits = spawners * np.exp(1.5 * (1 - spawners / 400)) * rng.lognormal(-0.125, 0.5, 400)
    table = pd.DataFrame({"spawners": spawners, "recruits": recruits})
    found = mse.condition("asturias", mse.fit("recruitment", table, curve="ricker", unit=1000))
    recruitment = mse.load_scenario(found.facts["scenario"]).recruitment
    points = [recruitment.curve.a.point(), recruitment.curve.Sr.point(), recruitment.deviation_cv.point()]
    assert points == pytest.approx([1.5, 400, np.sqrt(np.expm1(0.25))], rel=0.06)


@pytest.mark.slow
def test_a_moroccan_season_gives_back_the_scenarios_catch():
    conditioned = mse.condition("morocco", mse.fit("depletion", morocco_season(seed=2))).facts["scenario"]
    policies = mse.load_policies("morocco-rules")
    only = {"format": 1, "reference": policies.reference, "policy": [policies.reference_policy()]}
    truth, found = (metric(mse.run(each, only), "yield_t") for each in ("morocco", conditioned))
    assert found["lower"] < truth["mean"] < found["upper"]


@pytest.mark.slow
def test_the_algarve_chain_matches_the_catch_or_names_what_failed(real_data):
    columns = {
        "catch_kg": "catch_polyvalent_kg",
        "effort": "effort_polyvalent_trips",
        "mean_weight_kg": "mean_weight_loess_kg",
    }
    file = real_data / "algarve_octopus_monthly.csv"
    found = mse.condition(
        "morocco", mse.fit("depletion", file, columns=columns, hierarchy="M2", first_month=11, last_month=8)
    )
    shown = found.tables["beside_data"].query("series == 'Catch (t)'")
    close = abs(shown["fitted"].sum() / shown["observed"].sum() - 1) <= 0.25
    notes = mse.run(found.facts["scenario"], replicates=2, years=2).notes
    assert close != any("The catch (t) diagnostic failed" in note for note in notes)
